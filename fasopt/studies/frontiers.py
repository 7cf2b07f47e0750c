"""The smallest cycle time for each number of stations, and the most efficient of them (SALBP-E)."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from typing import Any, Unpack

from fasopt.api import public
from fasopt.errors import CallError, InputError, Interrupted
from fasopt.exact import Number, plain, positive
from fasopt.problem import Problem
from fasopt.result import Objective, Progress, Result, Status
from fasopt.rules.base import whole_number
from fasopt.solving.asking import Budget, check_options
from fasopt.solving.conflicts import explained
from fasopt.solving.dispatch import prepare
from fasopt.solving.options import OptionKeywords, Options
from fasopt.solving.registry import load
from fasopt.solving.solver import Solver
from fasopt.solving.staircase import Staircase

_MOST_COUNTS = 500
_AROUND = 4  # counts to either side of the one that the cycle time needs, by default
_MOST_BY_DEFAULT = 20


@dataclass(frozen=True, kw_only=True)
class Frontier:
    """What :func:`frontier` returns.

    Attributes:
        problem: What was studied.
        lines: For each number of stations (with duplicates, machines), the ``Result`` with the
            smallest cycle time on at most so many.
        period: The working time for which ``output`` is given.
        solver: The backend's name.
        seconds: The time taken.
    """

    problem: Problem
    lines: Mapping[int, Result]
    period: Fraction | None = None
    solver: str
    seconds: float = 0.0

    def __repr__(self) -> str:
        counts = f"{min(self.lines)} to {max(self.lines)}"
        return f"<Frontier of {counts} stations: {self.status}, best {self.best}>"

    def idle_time(self, stations: int) -> Fraction | None:
        """Stations × cycle time - work, for one of the counts."""
        cycle_time = self.lines[stations].value
        return None if cycle_time is None else stations * cycle_time - self.problem.total_time

    def efficiency(self, stations: int) -> float | None:
        """Work over stations × cycle time, for one of the counts."""
        cycle_time = self.lines[stations].value
        return (
            None if cycle_time is None else float(self.problem.total_time / stations / cycle_time)
        )

    def output(self, stations: int) -> Fraction | None:
        """The units that one of the counts makes in the period."""
        cycle_time = self.lines[stations].value
        return self.period / cycle_time if self.period and cycle_time else None

    @property
    def best(self) -> int | None:
        """The count whose line has the least idle time; the fewest, among equals."""
        idle = ((self.idle_time(count), count) for count in self.lines)
        return min((pair for pair in idle if pair[0] is not None), default=(None, None))[1]

    @property
    def lower_bound(self) -> Fraction | None:
        """No line with one of these counts has less idle time."""
        bounds = (n * line.lower_bound for n, line in self.lines.items() if line.lower_bound)
        return min((bound - self.problem.total_time for bound in bounds), default=None)

    @property
    def proven(self) -> bool:
        """Whether ``best`` is proven to have the least idle time. Other lines may still be open."""
        return self.best is not None and self.idle_time(self.best) == self.lower_bound

    @property
    def status(self) -> Status:
        """How far the search for ``best`` got."""
        if self.best is None:
            return Status.INFEASIBLE if self.lower_bound is None else Status.UNKNOWN
        return Status.OPTIMAL if self.proven else Status.FEASIBLE

    @property
    def enough(self) -> int | None:
        """The least count whose line keeps the problem's own cycle time."""
        wanted = self.problem.cycle_time or 0
        fast = (n for n, line in self.lines.items() if line.value and line.value <= wanted)
        return min(fast, default=None)

    def to_records(self) -> list[dict[str, Any]]:
        """A flat record for each count, with ordinary numbers, ready for a data frame."""
        return [
            {
                "stations": count,
                "cycle_time": _plain(line.value),
                "status": str(line.status),
                "lower_bound": _plain(line.lower_bound),
                "idle_time": _plain(self.idle_time(count)),
                "efficiency": self.efficiency(count),
                "output": _plain(self.output(count)),
            }
            for count, line in self.lines.items()
        ]

    def to_dict(self) -> dict[str, Any]:
        """The object that ``--json`` prints. ``best`` is "optimal" only if it is proven best."""
        keys = "assignment", "loads", "machines", "station_machines", "reason"
        wholes = (line.to_dict() for line in self.lines.values())
        lines = {
            record["stations"]: record | {key: whole[key] for key in keys}
            for record, whole in zip(self.to_records(), wholes, strict=True)
        }
        conflict = self.lines[max(self.lines)].conflict
        return {
            "status": str(self.status),
            "proven": self.proven,
            "best": None if self.best is None else lines[self.best] | {"status": str(self.status)},
            "lower_bound": _plain(self.lower_bound),
            "enough": self.enough,
            "period": _plain(self.period),
            "lines": list(lines.values()),
            "solver": self.solver,
            "seconds": self.seconds,
            "rules": [str(rule) for rule in self.problem.rules],
            "conflict": conflict and conflict.parts(),
            "left_out": list(self.problem.left_out),
        }


def _plain(number: Fraction | int | None) -> int | float | None:
    return None if number is None else plain(number)


@public
def frontier(
    problem: Problem,
    *,
    stations: Iterable[int] | None = None,
    period: Number | None = None,
    solver: str | Solver = "auto",
    **options: Unpack[OptionKeywords],
) -> Frontier:
    """Find the smallest cycle time for each number of stations, and the most efficient (SALBP-E).

    The time limit is for all of them. It goes first to proving which line has the least idle
    time, and that idle time is what ``progress`` reports.

    Args:
        problem: The tasks and limits. Its cycle time is no limit here.
        stations: The counts, such as ``range(5, 13)``; with duplicates, of machines. By default
            those around what the problem's cycle time needs or, without one, from 2 up.
        period: A working time, such as a shift, for which to give each line's output.
        solver: A name from :func:`solvers`, or a ``fasopt.backend.Solver`` object.

    Returns:
        A line and a bound for each count, and the best count.

    Raises:
        Interrupted: On Ctrl-C, with the frontier so far.

    Examples:
        >>> kettle = fasopt.read("instances/kettle.csv", staging=6)
        >>> steps = fasopt.frontier(kettle, stations=range(4, 7), period=28800)
        >>> print(steps.lines[4].cycle_time, int(steps.output(4)), steps.proven)
        78 369 True
    """
    counts = _counts(problem, stations)
    shift = None if period is None else positive(period, "the period")
    backend, chosen = load(solver), Options(**options)
    check_options(backend, chosen)
    prepare(backend, Objective.STATIONS, problem.features)
    budget = Budget(chosen)
    staircase = Staircase(problem, counts, backend, budget)

    def answer(lines: Mapping[int, Result]) -> Frontier:
        return Frontier(
            problem=problem, lines=lines, period=shift, solver=backend.name, seconds=budget.spent
        )

    try:
        _search(staircase, budget, problem.total_time)
        lines, most = dict(staircase.results()), max(counts)
        lines[most] = explained(lines[most], most, backend, chosen)
    except KeyboardInterrupt:
        raise Interrupted(answer(staircase.results(interrupted=True))) from None
    return answer(lines)


def _search(staircase: Staircase, budget: Budget, work: Fraction) -> None:
    counts, said = staircase.counts, []

    def least_capacity() -> Fraction | None:
        capacities = (n * upper for n in counts if (upper := staircase.upper(n)))
        return min(capacities, default=None)

    def to_beat(count: int) -> Fraction | None:
        capacity = least_capacity()
        return capacity and capacity / count

    def by_promise() -> list[int]:
        return sorted(counts, key=lambda count: count * staircase.lower[count])

    def report() -> None:
        capacity, bound = least_capacity(), min(n * staircase.lower[n] for n in counts)
        if budget.options.progress and (capacity, bound) not in said:
            said.append((capacity, bound))
            budget.options.progress(
                Progress(budget.spent, capacity and capacity - work, bound - work)
            )

    staircase.on_change = report
    staircase.settle(by_promise(), ceiling=to_beat, share=0.5, rounds=2)
    # Should the proof take all the time, or be interrupted, every count still has a fair line.
    staircase.settle(counts, share=0.15, rounds=1)
    staircase.settle(by_promise(), ceiling=to_beat)
    staircase.settle(counts)


def _counts(problem: Problem, stations: Iterable[int] | None) -> list[int]:
    if isinstance(stations, str):  # whose characters would be taken for counts
        raise CallError(f"frontier() needs numbers as stations, as range(5, 13), not {stations!r}")
    if stations is not None:
        given = islice(stations, _MOST_COUNTS + 1)
        counts = [whole_number(count, "a number of stations", 1) for count in given]
        if not 0 < len(counts) <= _MOST_COUNTS:
            raise InputError(f"a frontier takes from 1 to {_MOST_COUNTS} numbers of stations")
        return counts
    if problem.cycle_time:
        needed = math.ceil(problem.total_time / problem.cycle_time)
        return _counts(problem, range(max(2, needed - _AROUND), needed + _AROUND + 1))
    longest = max(task.time for task in problem.tasks) or 1
    useful = math.ceil(problem.total_time / longest) + _AROUND // 2
    return list(range(2, min(useful, _MOST_BY_DEFAULT) + 1))
