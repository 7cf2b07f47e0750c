"""The least that must change in today's line, and what each further move buys."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Unpack

from fasopt.api import public
from fasopt.errors import Interrupted
from fasopt.problem import MOST_TASKS, Problem
from fasopt.result import Objective, Result, Status
from fasopt.rules.base import whole_number
from fasopt.solving.asking import Budget, ask, check_options, check_stations, required_cycle_time
from fasopt.solving.conflicts import explained
from fasopt.solving.dispatch import prepare
from fasopt.solving.options import OptionKeywords, Options
from fasopt.solving.registry import load
from fasopt.solving.solver import Solver
from fasopt.solving.staircase import Staircase
from fasopt.studies.checking import Check, as_it_stands
from fasopt.verifier import violations

_MAIN_SHARE = 0.9  # of the time limit, so that there is always some for the steps
_STEPS_SHARE = 0.25  # at most, so that they do not hold up an answer that came at once


@dataclass(frozen=True, kw_only=True, repr=False)
class Rebalancing(Result):
    """What :func:`rebalance` returns: a ``Result`` for the new line, with ``moves`` and ``moved``.

    Attributes:
        problem: What was solved.
        objective: ``moves`` or, given ``most_moves``, ``cycle_time``.
        status: ``optimal`` only if the number of stations, where that was open, is proven too.
        lower_bound: On the objective, for lines within ``most_stations``.
        assignment: The new line.
        before: Today's line, with its ``violations``.
        most_stations: The stations (with duplicates, machines) that the new line could have.
        most_moves: The moves that it could make, if that was given.
        shortest: Where the stations were not given, the search for the fewest.
        steps: For 0, 1, 2... moves, the ``Result`` with the smallest cycle time.
        step_stations: The stations that those lines could have.
        seconds: The time that all the searches took.
        solver: As in ``Result``.
        reason: As in ``Result``.
        conflict: As in ``Result``.
        build_seconds: As in ``Result``.
        found_by: As in ``Result``.
        proven_by: As in ``Result``.
        statistics: As in ``Result``.
        history: As in ``Result``.
        length: As in ``Result``.
        added_constraints: As in ``Result``.
    """

    before: Check
    most_stations: int | None = None
    most_moves: int | None = None
    shortest: Result | None = None
    steps: Mapping[int, Result] = field(default_factory=dict)
    step_stations: int | None = None

    @property
    def placed(self) -> dict[str, int]:
        """The new tasks, with their stations. Placing one is no move."""
        return {t: to for t, to in self.assignment.items() if t not in self.before.assignment}

    def to_dict(self) -> dict[str, Any]:
        """The object that ``--json`` prints."""
        keys = "status", "cycle_time", "lower_bound", "assignment"
        steps = ((count, step.to_dict()) for count, step in self.steps.items())
        before = self.before.to_dict()
        return super().to_dict() | {
            "moves": self.moves,
            "moved": [{"task": t, "from": old, "to": new} for t, (old, new) in self.moved.items()],
            "placed": [{"task": task, "to": station} for task, station in self.placed.items()],
            "most_stations": self.most_stations,
            "most_moves": self.most_moves,
            "stations_bound": self.shortest and self.shortest.lower_bound,
            "before": {k: before[k] for k in ("valid", "violations", "stations", "loads", "pace")},
            "steps": [{"moves": count} | {k: step[k] for k in keys} for count, step in steps],
            "step_stations": self.step_stations,
        }


@public
def rebalance(
    problem: Problem,
    line: Mapping[str, int] | None = None,
    *,
    stations: int | None = None,
    most_moves: int | None = None,
    steps: int = 10,
    solver: str | Solver = "auto",
    **options: Unpack[OptionKeywords],
) -> Rebalancing:
    """Find the fewest moves from today's line to a valid one, and what each move buys.

    A move is a task whose station number changes. Placing a new task is none, and a station may
    end up empty.

    Args:
        problem: The tasks and limits.
        line: Today's station of each task; by default the problem's ``current``.
        stations: The most stations (with duplicates, machines) that the new line may have. By
            default the fewest possible or, with ``most_moves``, as many as today.
        most_moves: Find the smallest cycle time within so many moves instead. The problem's own
            cycle time is then left aside.
        steps: Also find the smallest cycle time within 0, 1, 2... up to so many moves, in at most
            a quarter of the time limit. With 0 this is left out.
        solver: A name from :func:`solvers`, or a ``fasopt.backend.Solver`` object.

    Returns:
        The verified line, its moves and a bound.

    Raises:
        Interrupted: On Ctrl-C, with the best answer so far.

    Examples:
        >>> tasks = [fasopt.Task("base", 4), fasopt.Task("arm", 3), fasopt.Task("bulb", 1)]
        >>> lamp = fasopt.Problem(tasks, [("base", "arm"), ("arm", "bulb")], cycle_time=5)
        >>> change = fasopt.rebalance(lamp, {"base": 1, "arm": 1, "bulb": 2})
        >>> print(change.status, change.moved, change.steps[1].cycle_time)
        optimal {'arm': (1, 2)} 4
    """
    backend, chosen = load(solver), Options(**options)
    check_options(backend, chosen)
    problem = problem if line is None else problem.replace(current=line)
    before = as_it_stands(problem, None, backend.name)
    steps = whole_number(steps, "the number of steps", 0, 500)
    if stations is not None:
        check_stations(stations)
    if most_moves is None:
        required_cycle_time(problem)
    else:
        most_moves = whole_number(most_moves, "the most moves", 0, 100 * MOST_TASKS)
    prepare(backend, Objective.MOVES, problem.features | {"moves"})
    if stations is None and most_moves is None:
        prepare(backend, Objective.STATIONS, problem.features)
    study = _Study(before, stations, most_moves, steps, backend, Budget(chosen))
    try:
        study.run()
    except KeyboardInterrupt:
        raise Interrupted(study.answer(interrupted=True)) from None
    return study.answer()


class _Study:
    """The searches in turn. What each has found is at hand at any moment."""

    def __init__(
        self,
        before: Check,
        stations: int | None,
        most_moves: int | None,
        steps: int,
        backend: Solver,
        budget: Budget,
    ) -> None:
        self.before, self.problem, self.backend, self.budget = (
            before,
            before.problem,
            backend,
            budget,
        )
        self.stations, self.most_moves, self.steps = stations, most_moves, steps
        self.step_stations = stations or before.machines or 1
        self.found: dict[Objective, Result] = {}
        self.staircase: Staircase | None = None

    def run(self) -> None:
        if self.most_moves is None:
            self._fewest_moves()
        else:
            self._fastest(self.most_moves)
        if self.staircase and self.steps:
            limit, left = self.budget.options.time_limit, self.budget.left
            share = min(1, _STEPS_SHARE * limit / left) if limit and 0 < left < math.inf else 1
            self.staircase.settle(self.staircase.counts, share=share)

    def _fewest_moves(self) -> None:
        start = self._today(self.stations)
        if self.stations is None:
            shortest = self._ask(Objective.STATIONS, 0.45, start)
            if shortest.machines is None:
                return
            self.stations = shortest.machines
            self.step_stations = max(self.step_stations, self.stations)
            start = self._today(self.stations) or shortest.assignment
        answer = self._ask(Objective.MOVES, _MAIN_SHARE if self.steps else 1, start)
        if self.steps and self.problem.total_time:
            own = [answer.moves] if answer.moves else []
            self._open_staircase([*range(self.steps + 1), *own]).keep(answer)

    def _fastest(self, most_moves: int) -> None:
        self.stations = self.step_stations
        staircase = self._open_staircase([*range(min(self.steps, most_moves) + 1), most_moves])
        staircase.settle([most_moves], share=_MAIN_SHARE)
        answer = staircase.results()[most_moves]
        if answer.moves:  # among the lines of this cycle time, the one that moves least
            tight, options = self.problem.replace(cycle_time=answer.value), self.budget.share(0.1)
            question = tight, Objective.MOVES, self.backend, options, self.stations
            staircase.keep(ask(*question, start=answer.assignment))

    def _today(self, stations: int | None) -> Mapping[str, int] | None:
        """Today's line, if it is a line within so many stations."""
        faults = violations(self.problem, self.before.assignment, stations)
        return None if next(faults, None) else self.before.assignment

    def _ask(self, objective: Objective, share: float, start: Mapping[str, int] | None) -> Result:
        backend, options = self.backend, self.budget.options
        own = replace(self.budget.share(share), progress=options.progress)
        try:
            answer = ask(self.problem, objective, backend, own, self.stations or 0, start=start)
            self.found[objective] = explained(answer, self.stations, backend, own)
        except Interrupted as interrupt:
            self.found[objective] = interrupt.result
            raise
        return self.found[objective]

    def _open_staircase(self, counts: list[int]) -> Staircase:
        stations, before = self.step_stations, self.before
        self.staircase = Staircase(
            self.problem, counts, self.backend, self.budget, stations=stations
        )
        at_own_pace = self.problem.replace(cycle_time=before.pace or None)
        if not next(violations(at_own_pace, before.assignment, stations), None):
            self.staircase.keep(replace(before, problem=at_own_pace))
        return self.staircase

    def answer(self, *, interrupted: bool = False) -> Rebalancing:
        steps = self.staircase.results(interrupted=interrupted) if self.staircase else {}
        shortest, line = self.found.get(Objective.STATIONS), self.found.get(Objective.MOVES)
        if self.most_moves is not None and steps:
            line = steps[self.most_moves]
        elif line is None:
            line = self._before_any_move(shortest)
        elif shortest and (shortest.lower_bound or 0) < (line.machines or 0):
            reason = line.reason or shortest.reason
            line = replace(line, status=Status.FEASIBLE, proven_by=None, reason=reason)
        line = replace(line, seconds=self.budget.spent)
        return Rebalancing(
            **{each.name: getattr(line, each.name) for each in fields(Result)},
            before=self.before,
            most_stations=self.stations,
            most_moves=self.most_moves,
            shortest=shortest,
            steps=_while_gaining(steps) if self.steps else {},
            step_stations=self.step_stations if steps and self.steps else None,
        )

    def _before_any_move(self, shortest: Result | None) -> Result:
        """The search for the fewest stations found no line, or was interrupted."""
        line = shortest or Result(
            problem=self.problem, status=Status.UNKNOWN, solver=self.backend.name
        )
        if line.status is Status.INFEASIBLE:
            return replace(line, objective=Objective.MOVES)
        status = Status.FEASIBLE if line.assignment else Status.UNKNOWN
        reason = line.reason or "interrupted"
        return replace(line, objective=Objective.MOVES, status=status, lower_bound=0, reason=reason)


def _while_gaining(steps: Mapping[int, Result]) -> dict[int, Result]:
    """Without the last steps, where they are proven to buy nothing more."""
    kept = list(steps.items())
    while (
        kept[1:] and kept[-2][1].value is not None and kept[-2][1].value == kept[-1][1].lower_bound
    ):
        kept.pop()
    return dict(kept)
