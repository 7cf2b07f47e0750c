"""Problem P.1 in a backend's terms: whole numbers, and tasks numbered along the precedences."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TypeAlias

from fasopt.errors import InputError
from fasopt.problem import Problem

Line: TypeAlias = Sequence[int]
"""Each task's station, counting from 0."""

# Times 10,000 stations this still fits 64 bits with room for a few sums: kernels cannot overflow.
MOST_UNITS = 10**14


@dataclass(frozen=True, kw_only=True)
class Instance:
    """Tasks 0 to n-1, with every arc from a lower number to a higher.

    A backend is only asked about an instance in which each task fits an empty station. Times and
    spaces may be zero. ``staging`` is None where there is no limit.
    """

    times: tuple[int, ...]
    spaces: tuple[int, ...]
    arcs: tuple[tuple[int, int], ...]
    cycle_time: int
    staging: int | None = None
    ids: tuple[str, ...] = ()
    time_unit: Fraction = Fraction(1)  # one whole unit, in the user's units
    space_unit: Fraction = Fraction(1)
    features: frozenset[str] = frozenset()  # as in Problem.features

    @classmethod
    def of(cls, problem: Problem) -> "Instance":
        """Scale a problem. A missing or ample cycle time becomes the total work."""
        tasks = problem.ordered_tasks
        number = {task.id: index for index, task in enumerate(tasks)}
        times, time_unit = _scale([task.time for task in tasks], "times")
        spaces, space_unit = _scale([task.space for task in tasks], "staging spaces")
        staging = _capacity(problem.staging, space_unit, sum(spaces))
        return cls(
            times=times,
            spaces=spaces,
            arcs=tuple((number[before], number[after]) for before, after in problem.precedences),
            cycle_time=_capacity(problem.cycle_time, time_unit, sum(times)),
            staging=None if problem.staging is None else staging,
            ids=tuple(number),
            time_unit=time_unit,
            space_unit=space_unit,
            features=problem.features,
        )

    @property
    def size(self) -> int:
        return len(self.times)

    @property
    def plain(self) -> bool:
        """Whether this is plain P.1, where a station has no identity.

        Only then does a line always exist, and stay one when a station is split or an empty one
        is dropped, so that stations need never outnumber tasks.
        """
        return not self.features

    def most_stations(self) -> int:
        """A length within which there is a best line, if there is any line."""
        return self.size

    def next_fit(self, cycle_time: int | None = None) -> Line:
        """The tasks in order, with a new station whenever the next does not fit.

        It heeds time and space alone, so it is sure to be a line only if the instance is plain.
        """
        cycle_time = self.cycle_time if cycle_time is None else cycle_time
        staging = self.staging or sum(self.spaces)
        line, station, load, staged = [], 0, 0, 0
        for time, space in zip(self.times, self.spaces, strict=True):
            if load + time > cycle_time or staged + space > staging:
                station, load, staged = station + 1, 0, 0
            line.append(station)
            load, staged = load + time, staged + space
        return line

    def compact(self, line: Line) -> Line:
        """The line without its empty stations, where it may be renumbered."""
        if not self.plain:
            return line
        rank = {station: rank for rank, station in enumerate(sorted(set(line)))}
        return tuple(rank[station] for station in line)

    def with_cycle_time(self, cycle_time: int) -> "Instance":
        return replace(self, cycle_time=cycle_time)

    def loads(self, line: Line, stations: int = 0) -> list[int]:
        """Each station's time, padded with empty stations to ``stations``."""
        return _totals(self.times, line, stations)

    def staged(self, line: Line, stations: int = 0) -> list[int]:
        """Each station's space, padded likewise."""
        return _totals(self.spaces, line, stations)

    def admits(self, line: Line) -> bool:
        return (
            len(line) == self.size
            and min(line) >= 0
            and all(line[before] <= line[after] for before, after in self.arcs)
            and max(self.loads(line)) <= self.cycle_time
            and (self.staging is None or max(self.staged(line)) <= self.staging)
        )

    def unevenness(self, line: Line, stations: int) -> int:
        """Σ |total work - stations × load|: the deviation of the loads, made whole."""
        work = sum(self.times)
        return sum(abs(work - stations * load) for load in self.loads(line, stations))

    def least_unevenness(self, stations: int) -> int:
        """The unevenness of loads that differ by at most one unit, which no line can beat."""
        heavier = sum(self.times) % stations
        return 2 * heavier * (stations - heavier)

    def assignment(self, line: Line) -> dict[str, int]:
        """A line in the user's terms: their ids, and stations counting from 1."""
        return {task: station + 1 for task, station in zip(self.ids, line, strict=True)}

    def line(self, assignment: Mapping[str, int]) -> Line:
        return tuple(assignment[task] - 1 for task in self.ids)


def _scale(values: list[Fraction], what: str) -> tuple[tuple[int, ...], Fraction]:
    """The values as multiples of the largest unit that measures them all."""
    denominator = math.lcm(*{value.denominator for value in values})
    whole = [value.numerator * (denominator // value.denominator) for value in values]
    divisor = math.gcd(*whole) or 1
    if sum(whole) // divisor > MOST_UNITS:
        raise InputError(
            f"the {what} are too precise for their size: made whole, they add up to more than "
            f"{MOST_UNITS:.0e}. Round them to fewer digits"
        )
    return tuple(value // divisor for value in whole), Fraction(divisor, denominator)


def _capacity(limit: Fraction | None, unit: Fraction, total: int) -> int:
    """Loads are whole units, so rounding down loses no line; nor does a cap at the total."""
    return max(1, total if limit is None else min(total, limit // unit))


def _totals(amounts: Sequence[int], line: Line, stations: int) -> list[int]:
    totals = [0] * max(stations, max(line) + 1)
    for amount, station in zip(amounts, line, strict=True):
        totals[station] += amount
    return totals
