"""A backend and one clock, shared by the many solves of a balance or a design."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from fasopt.errors import VerificationError
from fasopt.result import Objective
from fasopt.solving.asking import check_options
from fasopt.solving.instance import Instance
from fasopt.solving.options import Options
from fasopt.solving.registry import load
from fasopt.solving.search import Search
from fasopt.solving.solver import Solver

DEFAULT_SECONDS = 60.0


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
        self._prepared: set[Objective] = set()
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
        seconds: float,
        *,
        stations: int = 0,
        goal: int | None = None,
    ) -> Iterator[Search]:
        """The search of one step. It takes at most half of the time left, to leave some."""
        self._prepare(objective)
        self.announce(step)
        seconds = min(seconds, self.remaining() / 2)
        options = replace(self._options, time_limit=None if seconds == math.inf else seconds)
        search = Search(instance, options, objective=objective, stations=stations, goal=goal)
        try:
            yield search
        except KeyboardInterrupt:
            search.cancel()
            raise
        except VerificationError as error:
            raise VerificationError(f"solver {self.backend.name}: {error}") from error

    def _prepare(self, objective: Objective) -> None:
        if objective not in self._prepared:
            self.announce(f"loading {self.backend.name} (it may compile, on its first run only)")
            before = time.perf_counter()
            self.backend.prepare(objective)
            self._start += time.perf_counter() - before
            self._prepared.add(objective)
