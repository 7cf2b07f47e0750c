"""Identical parallel lines, and the tasks of each of their stations."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

from fasopt.exact import plain
from fasopt.problem import Problem
from fasopt.result import Result, Station, Status
from fasopt.verifier import verify


@dataclass(frozen=True, kw_only=True)
class Configuration:
    """Identical copies of one verified line, which share the demand.

    Attributes:
        problem: What one copy solves: its cycle time is ``lines`` times that of the whole.
        lines: The number of copies.
        assignment: Each task's station, counting from 1.
        evenest: Whether its cycle time, and its deviation at that, are proven to be the least.

    Examples:
        >>> tasks = [fasopt.Task("base", 4), fasopt.Task("arm", 3), fasopt.Task("bulb", 1)]
        >>> lamp = fasopt.Problem(tasks, [("base", "arm"), ("arm", "bulb")], cycle_time=7)
        >>> [found] = fasopt.balance(lamp).configurations
        >>> print(found.lines, found.stations, found.smallest_cycle_time)
        1 2 4
    """

    problem: Problem = field(repr=False)
    lines: int
    assignment: Mapping[str, int] = field(repr=False)
    evenest: bool = False

    def __post_init__(self) -> None:
        verify(self.problem, self.assignment)

    @cached_property
    def result(self) -> Result:
        """One line, as the functions that print, write and draw a result take it."""
        return Result(
            problem=self.problem,
            status=Status.FEASIBLE,
            lower_bound=1,
            assignment=self.assignment,
            solver="",
        )

    @property
    def line(self) -> tuple[Station, ...]:
        return self.result.line

    @property
    def stations(self) -> int:
        return len(self.line)

    @property
    def machines(self) -> int:
        return self.lines * self.stations

    @property
    def loads(self) -> tuple[Fraction, ...]:
        return tuple(station.load for station in self.line)

    @property
    def smallest_cycle_time(self) -> Fraction:
        """The largest load: one line can run no faster."""
        return max(self.loads)

    @property
    def deviation(self) -> Fraction:
        """The sum over stations of |mean load - load|."""
        return self.result.deviation or Fraction()

    def to_dict(self) -> dict[str, Any]:
        """The object that ``--json`` prints."""
        cycle_time = self.problem.cycle_time
        return {
            "lines": self.lines,
            "stations": self.stations,
            "machines": self.machines,
            "cycle_time": None if cycle_time is None else plain(cycle_time),
            "smallest_cycle_time": plain(self.smallest_cycle_time),
            "deviation": plain(self.deviation),
            "evenest": self.evenest,
            "loads": [plain(load) for load in self.loads],
            "assignment": dict(self.assignment),
        }
