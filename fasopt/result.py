"""What a solve returns."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from typing import Any

from fasopt.exact import plain, show
from fasopt.problem import Problem, Task


class Status(StrEnum):
    """How far a question was answered. Each member equals its name in lower case."""

    OPTIMAL = "optimal"  # a verified line that meets a proven bound
    FEASIBLE = "feasible"  # a verified line, with a valid bound below it
    INFEASIBLE = "infeasible"  # proven to have no line
    UNKNOWN = "unknown"  # stopped before any line was found


class Objective(StrEnum):
    """What was minimised. Each member equals its name in lower case."""

    STATIONS = "stations"
    CYCLE_TIME = "cycle_time"
    DEVIATION = "deviation"  # the sum over stations of |mean load - load|


@dataclass(frozen=True)
class Progress:
    """A moment at which the line or the bound improved.

    Attributes:
        seconds: The time since the solve began.
        value: What the best line achieves, in the user's units, if there is one.
        lower_bound: The best bound.
    """

    seconds: float
    value: int | Fraction | None
    lower_bound: int | Fraction


@dataclass(frozen=True)
class Station:
    """One station of a line.

    Attributes:
        number: Its place, counting from 1.
        tasks: Its tasks, in an order in which they can be done.
        load: Their total time.
        space: Their total staging space.
    """

    number: int
    tasks: tuple[Task, ...]
    load: Fraction
    space: Fraction


@dataclass(frozen=True, kw_only=True)
class Result:
    """A verified line, if one was found, and a lower bound on the objective.

    Attributes:
        problem: What was solved.
        objective: What was minimised.
        status: ``optimal``, ``feasible``, ``infeasible`` or ``unknown``.
        lower_bound: No line does better than this on the objective.
        assignment: Each task's station, counting from 1; empty without a line.
        solver: The backend's name.
        seconds: The time taken, with model building, and without imports and compilation.
        build_seconds: The part of that which built the model.
        found_by: The method within the backend that found the line.
        proven_by: The one that completed the proof.
        reason: Why there is no line, or why the search stopped short.
        statistics: The backend's own counts.
        history: Each improvement of the line or the bound.
    """

    problem: Problem
    objective: Objective = Objective.STATIONS
    status: Status
    lower_bound: int | Fraction | None = None
    assignment: Mapping[str, int] = field(default_factory=dict)
    solver: str
    seconds: float = 0.0
    build_seconds: float = 0.0
    found_by: str | None = None
    proven_by: str | None = None
    reason: str | None = None
    statistics: Mapping[str, int] = field(default_factory=dict)
    history: tuple[Progress, ...] = ()

    def __repr__(self) -> str:
        figures = {self.objective: self.value, "lower bound": self.lower_bound}
        known = [f"{what} {show(figure)}" for what, figure in figures.items() if figure is not None]
        parts = filter(None, [self.status, *known, self.reason])
        return f"<Result of {self.solver} in {self.seconds:.3f} s: {', '.join(parts)}>"

    @property
    def stations(self) -> int | None:
        return max(self.assignment.values(), default=None)

    @cached_property
    def line(self) -> tuple[Station, ...]:
        """The stations in order; empty without a line."""
        groups: list[list[Task]] = [[] for _ in range(self.stations or 0)]
        for task in self.problem.ordered_tasks if groups else ():
            groups[self.assignment[task.id] - 1].append(task)
        return tuple(
            Station(
                number,
                tuple(tasks),
                load=sum((task.time for task in tasks), Fraction()),
                space=sum((task.space for task in tasks), Fraction()),
            )
            for number, tasks in enumerate(groups, 1)
        )

    @property
    def cycle_time(self) -> Fraction | None:
        """The problem's cycle time or, where that was the unknown, the largest load."""
        if self.objective is Objective.CYCLE_TIME:
            return max((station.load for station in self.line), default=None)
        return self.problem.cycle_time

    @property
    def deviation(self) -> Fraction | None:
        """The sum over stations of |mean load - load|."""
        if not self.line:
            return None
        mean = self.problem.total_time / len(self.line)
        return sum((abs(mean - station.load) for station in self.line), Fraction())

    @property
    def value(self) -> int | Fraction | None:
        """What the line achieves on the objective that ``lower_bound`` bounds."""
        value: int | Fraction | None = getattr(self, self.objective)
        return value

    @property
    def efficiency(self) -> float | None:
        """Total work over stations × cycle time."""
        if not self.stations or not self.cycle_time:
            return None
        return float(self.problem.total_time / (self.stations * self.cycle_time))

    @property
    def balance_delay(self) -> float | None:
        """The idle share of the line: one less its efficiency."""
        return None if self.efficiency is None else 1 - self.efficiency

    @property
    def smoothness_index(self) -> float | None:
        """The root of the summed squares of each station's distance from the largest load."""
        loads = [station.load for station in self.line]
        largest = max(loads, default=0)
        return math.hypot(*(largest - load for load in loads)) if loads else None

    def to_dict(self) -> dict[str, Any]:
        """The object that ``--json`` prints."""
        numbers = {
            "cycle_time": self.cycle_time,
            "staging": self.problem.staging,
            "lower_bound": self.lower_bound,
            "deviation": self.deviation,
        }
        return {
            "status": str(self.status),
            "objective": str(self.objective),
            "stations": self.stations,
            **{key: None if number is None else plain(number) for key, number in numbers.items()},
            "assignment": dict(self.assignment),
            "loads": [plain(station.load) for station in self.line],
            "efficiency": self.efficiency,
            "balance_delay": self.balance_delay,
            "smoothness_index": self.smoothness_index,
            "solver": self.solver,
            "found_by": self.found_by,
            "proven_by": self.proven_by,
            "reason": self.reason,
            "seconds": self.seconds,
            "statistics": dict(self.statistics),
        }
