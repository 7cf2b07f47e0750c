"""One instance of a campaign with its question, and the variants that the options make of it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from typing import Any

from fasopt.campaigns.features import Features, instance_hash
from fasopt.campaigns.questions import Question
from fasopt.campaigns.run_records import Bounds
from fasopt.exact import Number
from fasopt.problem import Problem
from fasopt.result import Objective
from fasopt.rules import Gap


@dataclass(frozen=True)
class Case:
    """One question about one problem, with what its suite says of the optimum."""

    name: str
    problem: Problem
    bounds: Bounds | None = None  # None where no suite lists it
    aliases: tuple[str, ...] = ()  # other files that hold the same instance
    question: Question = field(default_factory=Question)

    @cached_property
    def hash(self) -> str:
        return instance_hash(self.problem, self.question)

    @cached_property
    def features(self) -> Features:
        return Features.of(self.problem, self.question)


@dataclass(frozen=True, kw_only=True)
class Variants:
    """What replaces each instance's own, in every combination. An empty list keeps its own."""

    cycle_times: Sequence[Number] = ()
    stagings: Sequence[Number | None] = ()
    duplicates: Sequence[int | str | None] = ()
    objectives: Sequence[Objective] = ()
    stations: Sequence[int] = ()
    strict: bool = False

    def of(self, case: Case) -> Iterator[Case]:
        own = with_strict_arcs(case.problem) if self.strict else case.problem
        limits: dict[str, Sequence[Any]] = {
            "cycle_time": self.cycle_times,
            "staging": self.stagings,
            "duplicate": self.duplicates,
        }
        limits = {name: values for name, values in limits.items() if values}
        for values in product(*limits.values()):
            problem = own.replace(**dict(zip(limits, values, strict=True))) if values else own
            for question in self._questions(case):
                posed = question.posed(problem)
                # A suite's bounds hold only for the limits and the question that it gives.
                same = question == case.question and posed == question.posed(own)
                bounds = case.bounds if same else None
                yield replace(case, problem=posed, question=question, bounds=bounds)

    def _questions(self, case: Case) -> Iterator[Question]:
        own = case.question
        objectives: Sequence[Objective | None] = self.objectives
        stations: Sequence[int | None] = self.stations
        for objective in objectives or [None if own.fewest_stations else own.objective]:
            for count in stations or [own.stations]:
                yield Question.of(case.problem, objective, count)


def with_strict_arcs(problem: Problem) -> Problem:
    """No task shares a station with a predecessor: bin packing with precedences."""
    gaps = (Gap(before, after, least=1) for before, after in problem.precedences)
    return problem.replace(rules=[*problem.rules, *gaps])
