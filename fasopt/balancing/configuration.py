"""Identical parallel lines, and the tasks of each of their stations."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from fasopt.errors import VerificationError
from fasopt.exact import plain
from fasopt.problem import Problem
from fasopt.result import Objective, Result, Station, Status
from fasopt.verifier import verify


@dataclass(frozen=True, kw_only=True)
class Configuration:
    """Identical copies of one verified line, which share the demand.

    Attributes:
        problem: What one copy solves: its cycle time is ``lines`` times that of the whole.
        lines: The number of copies.
        assignment: Each task's station, counting from 1.
        evenest: Whether its cycle time, and its deviation at that, are proven to be the least.
        length: The number of stations, where that was given and rules leave the last ones empty.
        equipped: Each station's machines, where a design chose them. Otherwise a duplicated
            station has as many as its load needs.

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
    length: int | None = field(default=None, repr=False)
    equipped: tuple[int, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        verify(self.problem, self.assignment)
        for station, machines in zip(self._needed.line, self.equipped, strict=bool(self.equipped)):
            most = max(map(self.problem.most_machines, station.tasks), default=1)
            if not station.machines <= machines <= most:
                raise VerificationError(f"station {station.number} cannot have {machines} machines")

    @cached_property
    def result(self) -> Result:
        """One line, as the functions that print, write and draw a result take it."""
        result = replace(self._needed)
        if self.equipped:  # in place of the stations that the result would work out for itself
            pairs = zip(result.line, self.equipped, strict=True)
            vars(result)["line"] = tuple(replace(each, machines=count) for each, count in pairs)
        return result

    @cached_property
    def _needed(self) -> Result:
        return Result(
            problem=self.problem,
            objective=Objective.STATIONS if self.problem.cycle_time else Objective.CYCLE_TIME,
            status=Status.FEASIBLE,
            lower_bound=1 if self.problem.cycle_time else 0,
            assignment=self.assignment,
            solver="",
            length=self.length,
        )

    @property
    def line(self) -> tuple[Station, ...]:
        return self.result.line

    @property
    def stations(self) -> int:
        return len(self.line)

    @property
    def servers(self) -> tuple[int, ...]:
        """The machines that share each station's work, over all the lines."""
        return tuple(self.lines * station.machines for station in self.line)

    @property
    def machines(self) -> int:
        return sum(self.servers)

    @property
    def loads(self) -> tuple[Fraction, ...]:
        return tuple(station.load for station in self.line)

    @property
    def smallest_cycle_time(self) -> Fraction:
        """The largest load for one machine: one line can run no faster."""
        return max(station.load / station.machines for station in self.line)

    @property
    def deviation(self) -> Fraction:
        """The sum over one line's machines of |mean load - load|."""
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
            "station_machines": [station.machines for station in self.line],
            "rules": [str(rule) for rule in self.problem.rules],
            "assignment": dict(self.assignment),
        }
