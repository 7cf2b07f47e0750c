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
    """``lines`` copies of one verified line. The problem's cycle time is that of one copy."""

    problem: Problem = field(repr=False)
    lines: int
    assignment: Mapping[str, int] = field(repr=False)
    evenest: bool = False  # proven to have the smallest cycle time, and the least deviation at it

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
