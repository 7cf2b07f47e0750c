"""A backend and one clock, shared by the many solves of a balance or a design."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

from fasopt.errors import VerificationError
from fasopt.problem import Problem
from fasopt.result import Conflict, Objective, Result, Status
from fasopt.solving.asking import check_options
from fasopt.solving.conflicts import explained
from fasopt.solving.dispatch import prepare
from fasopt.solving.instance import Instance
from fasopt.solving.options import Options
from fasopt.solving.registry import load
from fasopt.solving.search import Search
from fasopt.solving.solver import Solver

DEFAULT_SECONDS = 60.0


class NoLine(NamedTuple):
    status: Status  # infeasible only with a proof
    reason: str
    conflict: Conflict | None = None


class SolverCalls:
    """``options.time_limit`` is for all solves together. ``announce`` hears of each step."""

    def __init__(
        self, solver: str | Solver, options: Options, announce: Callable[[str], None] | None = None
    ) -> None:
        self.backend = load(solver)
        check_options(self.backend, options)
        self.announce = announce or (lambda _: None)
        self._options = options
        self._limit = math.inf if options.time_limit is None else options.time_limit
        self._prepared: set[tuple[Objective, frozenset[str]]] = set()
        self._start = time.perf_counter()

    def elapsed(self) -> float:
        """Seconds so far, imports and compilation left out."""
        return time.perf_counter() - self._start

    def remaining(self) -> float:
        return max(0.0, self._limit - self.elapsed())

    def stop(self) -> None:
        """End the time at once."""
        self._limit = 0.0

    @contextmanager
    def keeping_back(self, share: float) -> Iterator[None]:
        """Within the block, the time ends early by this share of the limit."""
        whole = self._limit
        self._limit = (1 - share) * whole
        try:
            yield
        finally:
            self._limit = whole

    def allowance(self, seconds: float) -> float:
        """The time for a step that gets ``seconds`` by default. It grows with a longer limit."""
        return seconds * max(1.0, self._limit / DEFAULT_SECONDS)

    def timer(self, seconds: float) -> Callable[[], bool]:
        """A function that tells when ``seconds``, or all the time, have passed."""
        end = min(self.elapsed() + seconds, self._limit)
        return lambda: self.elapsed() >= end

    @contextmanager
    def solving(
        self,
        step: str,
        instance: Instance,
        objective: Objective,
        seconds: float | None,
        *,
        stations: int = 0,
        goal: int | None = None,
    ) -> Iterator[Search]:
        """The search of one step. It takes at most half of the time left, or with None all."""
        self._prepare(objective, instance.features)
        self.announce(step)
        seconds = self.remaining() if seconds is None else min(seconds, self.remaining() / 2)
        options = replace(self._options, time_limit=None if seconds == math.inf else seconds)
        search = Search(instance, options, objective=objective, stations=stations, goal=goal)
        try:
            yield search
        except KeyboardInterrupt:
            search.cancel()
            raise
        except VerificationError as error:
            raise VerificationError(f"solver {self.backend.name}: {error}") from error

    def no_line(self, problem: Problem, *, refuted: bool, stations: int | None = None) -> NoLine:
        """What to say of a problem without a line: where that is proven, the rules in conflict."""
        if not refuted:
            why = " in time" if not self.remaining() else f" by solver {self.backend.name}"
            return NoLine(Status.UNKNOWN, f"no line was found{why}; one may still exist")
        self.announce("finding the rules that conflict")
        bare = Result(problem=problem, status=Status.INFEASIBLE, solver="", seconds=self.elapsed())
        options = replace(self._options, time_limit=self._limit)  # zero after Ctrl-C
        result = explained(bare, stations, self.backend, options)
        cause = "no line keeps the rules and limits"
        if stations and not result.conflict:
            cause = (
                "the staging capacity needs more stations"
                if not problem.rules
                else f"{cause} on so few stations"
            )
        return NoLine(Status.INFEASIBLE, result.reason or cause, result.conflict)

    def _prepare(self, objective: Objective, features: frozenset[str]) -> None:
        if (objective, features) not in self._prepared:
            self.announce(f"loading {self.backend.name} (it may compile, on its first run only)")
            before = time.perf_counter()
            prepare(self.backend, objective, features)
            self._start += time.perf_counter() - before
            self._prepared.add((objective, features))
