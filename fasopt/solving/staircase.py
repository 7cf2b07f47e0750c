"""The smallest cycle time for each of several counts, of stations or of moves.

A backend is asked whether one count suffices at one cycle time. Its answer serves every count: a
line does for all the counts from its own up, and a bound refutes all those below it.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from fasopt.errors import InputError, Interrupted, VerificationError
from fasopt.problem import Problem
from fasopt.result import Objective, Result, Status
from fasopt.solving.asking import Budget, ask, misfit
from fasopt.solving.cycle_times import CycleTimes
from fasopt.solving.solver import Solver
from fasopt.verifier import verify
from fasopt.wording import counted

_FIRST_SLICE = 0.05  # seconds for one question, in the first round
_GROWTH = 4
_HARD = 0.5  # seconds
_AMPLE_SLICE = 3.0  # a backend that leaves this much unused has given up for another reason


class _Step(NamedTuple):
    cycle_time: Fraction
    used: int
    line: Result | None


class Staircase:
    """Counts are of stations (or machines) or, given ``stations``, of moves on that many."""

    def __init__(
        self,
        problem: Problem,
        counts: Iterable[int],
        backend: Solver,
        budget: Budget,
        *,
        stations: int = 0,
    ) -> None:
        if not problem.total_time:
            raise InputError("the tasks take no time, so there is no cycle time to shorten")
        self.counts = sorted(set(counts))
        self.on_change: Callable[[], None] = lambda: None
        self._problem, self._stations = problem.replace(cycle_time=None), stations
        self._backend, self._budget = backend, budget
        self._times = CycleTimes(problem, stations or self.counts[-1])
        self._next_change = cache(self._times.next_change)
        self._steps = dict.fromkeys(self.counts, _Step(self._times.beyond, 0, None))
        self.lower = {count: self._times.least(stations or count) for count in self.counts}
        self._tried: dict[tuple[int, Fraction], float] = {}  # in vain, for so many seconds
        self._out_of_time = False
        self._statistics: Counter[str] = Counter()

    def upper(self, count: int) -> Fraction | None:
        step = self._steps[count]
        return step.cycle_time if step.line else None

    def settle(
        self,
        counts: Iterable[int],
        *,
        share: float = 1,
        rounds: float = math.inf,
        ceiling: Callable[[int], Fraction | None] = lambda _: None,
    ) -> None:
        """Go round the counts with ever more time for a question, for a share of the time left.

        Only cycle times below a count's ``ceiling`` are of interest.
        """
        counts, until = list(counts), self._budget.spent + share * self._budget.left
        seconds = _FIRST_SLICE

        def top(count: int) -> Fraction:
            return min(self._steps[count].cycle_time, ceiling(count) or self._times.beyond)

        while rounds and self._budget.spent < until:
            self._out_of_time = False
            for count in counts:
                self._narrow(count, top, seconds, until)
            if all(self.lower[count] >= top(count) for count in counts):
                return
            if seconds > _AMPLE_SLICE and not self._out_of_time:
                return
            seconds, rounds = _GROWTH * seconds, rounds - 1

    def _narrow(
        self, count: int, top: Callable[[int], Fraction], seconds: float, until: float
    ) -> None:
        """Gallop up from the bound, which for stations is often tight, then bisect.

        A question that runs out of time proves nothing, and we look above it. Every proof needs
        the question just below the top, so that comes first: once questions are hard, while there
        is no line, and for moves, where one more often buys nothing.
        """
        times, high, left = self._times, top(count), until - self._budget.spent
        top_first = bool(self._stations) or high == times.beyond or seconds > _HARD
        if top_first and self.lower[count] < high and left > 0:
            settled = self._probe(count, times.below(high), min(seconds, left))
            if self._stations and not settled and seconds < _AMPLE_SLICE:
                return
        low, step = self.lower[count], high if self._stations else Fraction()
        while low < (high := top(count)) and (left := until - self._budget.spent) > 0:
            if (change := self._next_change(low)) < high:
                trial = times.below(change)  # no refutation reaches across a change
            else:
                middle = (low + times.below(high)) / 2
                trial = times.above(times.below(min(low + step, middle)))
            settled = self._probe(count, trial := max(low, trial), min(seconds, left))
            if trial < self._steps[count].cycle_time:
                low = max(self.lower[count], times.above(trial))
                least = max(times.above(low) - low, low / 2**16)
                step = 4 * step + least if settled else max(8 * step, low / 64)
        self._out_of_time |= self._budget.spent >= until

    def _probe(self, count: int, cycle_time: Fraction, seconds: float) -> bool:
        """Ask whether the count suffices, and say whether that was settled."""
        if self._tried.get((count, cycle_time), 0) >= seconds:
            self._out_of_time = True
            return False
        problem = self._problem.replace(cycle_time=cycle_time)
        objective = Objective.MOVES if self._stations else Objective.STATIONS
        options = replace(self._budget.options, time_limit=seconds, progress=None)
        try:
            answer = ask(problem, objective, self._backend, options, self._stations, goal=count)
        except Interrupted as interrupt:
            self.keep(interrupt.result)
            raise
        self._statistics.update(answer.statistics)
        needed = math.inf if answer.status is Status.INFEASIBLE else answer.lower_bound or 0
        self._refute(cycle_time, needed)
        self.keep(answer)
        if needed > count or self._steps[count].cycle_time <= cycle_time:
            return True
        if answer.seconds > seconds / 2:  # or else the backend gave up, and time would not help
            self._tried[count, cycle_time], self._out_of_time = seconds, True
        return False

    def _refute(self, cycle_time: Fraction, needed: float | Fraction) -> None:
        floor = Fraction()  # what more stations or moves cannot reach, fewer cannot either
        for count in reversed(self.counts):
            floor = max(floor, self.lower[count])
            if count < needed and floor <= cycle_time < self._next_change(floor):
                floor = self._times.above(cycle_time)
            self.lower[count] = floor

    def keep(self, line: Result) -> None:
        """A valid line also keeps its largest load a machine, at which no allowance is smaller."""
        if line.bottleneck is not None:
            used = (line.moves if self._stations else line.machines) or 0
            new = _Step(line.bottleneck.pace, used, line)
            for count, old in self._steps.items():
                if count >= used and new[:2] < old[:2]:
                    self._steps[count] = new
        for count, step in self._steps.items():
            if step.cycle_time < self.lower[count]:
                raise VerificationError(f"solver {self._backend.name}: a line contradicts a bound")
        self.on_change()

    def results(self, *, interrupted: bool = False) -> Mapping[int, Result]:
        return {count: self._result(count, interrupted) for count in self.counts}

    def _result(self, count: int, interrupted: bool) -> Result:
        cycle_time, _, line = self._steps[count]
        problem, proven, name = self._problem, self.lower[count] >= cycle_time, self._backend.name
        if line is not None:
            problem = problem.replace(cycle_time=cycle_time) if problem.duplicate else problem
            verify(problem, line.assignment, stations=self._stations or count)
        statuses = (
            (Status.FEASIBLE, Status.OPTIMAL) if line else (Status.UNKNOWN, Status.INFEASIBLE)
        )
        reason = None
        if not proven:
            late = self._out_of_time or not self._budget.left
            stopped = "the time limit was reached" if late else "the solver gave up"
            reason = "interrupted" if interrupted else stopped
        elif line is None:
            reason = misfit(problem) or f"no line has at most {self._allowance(count)}"
        return Result(
            problem=problem,
            objective=Objective.CYCLE_TIME,
            status=statuses[proven],
            lower_bound=None if proven and line is None else self.lower[count],
            assignment=line.assignment if line else {},
            solver=name,
            seconds=self._budget.spent,
            found_by=line.found_by if line else None,
            proven_by=name if proven else None,
            reason=reason,
            statistics=dict(self._statistics),
        )

    def _allowance(self, count: int) -> str:
        size = counted(self._stations or count, "machine" if self._problem.duplicate else "station")
        return f"{size} within {counted(count, 'move')}" if self._stations else size
