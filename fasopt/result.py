"""What a solve returns."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from typing import Any

from fasopt.exact import plain, show
from fasopt.overruns import overrun_chance, product_loads
from fasopt.problem import Problem, Task
from fasopt.rules import Rule
from fasopt.verifier import station_machines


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
    MACHINES = "machines"  # in place of stations, where these may be duplicated
    MOVES = "moves"  # tasks that leave their current station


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
        machines: How many machines or people work here, each on a unit of their own.
    """

    number: int
    tasks: tuple[Task, ...]
    load: Fraction
    space: Fraction
    machines: int = 1

    @property
    def pace(self) -> Fraction:
        """The time between two units that leave it at full speed: its load over its machines."""
        return self.load / self.machines


@dataclass(frozen=True)
class Conflict:
    """Why there is no line: these cannot all hold. ``str(conflict)`` says so in a sentence.

    Attributes:
        rules: The rules in conflict.
        precedences: The pairs ``(before, after)`` that take part.
        limits: In words, the limits that take part, such as the cycle time.
        smallest: Whether it is proven that no fewer of the problem's rules conflict.
    """

    rules: tuple[Rule, ...]
    precedences: tuple[tuple[str, str], ...] = ()
    limits: tuple[str, ...] = ()
    smallest: bool = False

    def parts(self) -> list[str]:
        arcs = [f"task {before} comes before task {after}" for before, after in self.precedences]
        return [*map(str, self.rules), *arcs, *self.limits]

    def __str__(self) -> str:
        parts = self.parts()
        if len(parts) == 1:
            return f"no line can keep the rule that {parts[0]}"
        shown = "; ".join(parts if len(parts) <= 30 else [*parts[:29], f"{len(parts) - 29} more"])
        return f"these cannot all hold: {shown}"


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
        conflict: Where rules leave no line, those that conflict.
        length: The stations that the question fixed, if it did; rules may leave the last empty.
        added_constraints: How many the user added to a model. The bound holds only under them.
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
    conflict: Conflict | None = None
    length: int | None = None
    added_constraints: int = 0

    def __repr__(self) -> str:
        figures = {self.objective: self.value, "lower bound": self.lower_bound}
        known = [f"{what} {show(figure)}" for what, figure in figures.items() if figure is not None]
        parts = filter(None, [self.status, *known, self.reason])
        return f"<Result of {self.solver} in {self.seconds:.3f} s: {', '.join(parts)}>"

    @property
    def stations(self) -> int | None:
        """The line's length: its highest station."""
        return max(*self.assignment.values(), self.length or 0) if self.assignment else None

    @property
    def machines(self) -> int | None:
        """As many as stations, unless some are duplicated. An empty station counts as one."""
        return sum(station.machines for station in self.line) or None

    @property
    def moved(self) -> dict[str, tuple[int, int]]:
        """Each task that leaves its current station, with that station and its new one."""
        current = self.problem.current or {}
        pairs = {t: (current[t], to) for t, to in self.assignment.items() if t in current}
        return {task: (old, new) for task, (old, new) in pairs.items() if old != new}

    @property
    def moves(self) -> int | None:
        """How many tasks leave their current station."""
        return len(self.moved) if self.assignment else None

    @cached_property
    def line(self) -> tuple[Station, ...]:
        """The stations in order; empty without a line."""
        groups: list[list[Task]] = [[] for _ in range(self.stations or 0)]
        for task in self.problem.ordered_tasks if groups else ():
            if task.id in self.assignment:  # a line under check may lack some
                groups[self.assignment[task.id] - 1].append(task)
        machines = station_machines(self.problem, self.assignment)
        return tuple(
            Station(
                number,
                tuple(tasks),
                load=sum((task.time for task in tasks), Fraction()),
                space=sum((task.space for task in tasks), Fraction()),
                machines=machines.get(number, 1),
            )
            for number, tasks in enumerate(groups, 1)
        )

    @property
    def bottleneck(self) -> Station | None:
        """The first of the stations with the largest load a machine."""
        return max(self.line, key=lambda station: station.pace, default=None)

    @cached_property
    def cycle_time(self) -> Fraction | None:
        """The problem's cycle time or, where that was the unknown, the largest load a machine."""
        if self.objective is Objective.CYCLE_TIME:
            return self.bottleneck.pace if self.bottleneck else None
        return self.problem.cycle_time

    def time_allowed(self, station: Station) -> Fraction:
        """What a station has for a unit: a cycle time for each of its machines."""
        return station.machines * (self.cycle_time or max(each.load for each in self.line))

    @cached_property
    def product_loads(self) -> Mapping[str, tuple[Fraction, ...]]:
        """On a mixed-model line, each product's own load at each station."""
        loads = [product_loads(self.problem, station.tasks) for station in self.line]
        return {name: tuple(each[name] for each in loads) for name in (loads[0] if loads else ())}

    @cached_property
    def overrun_chances(self) -> tuple[float, ...]:
        """With standard deviations, the share of units that overrun at each station."""
        line = self.line if any(task.std_dev for task in self.problem.tasks) else ()
        return tuple(overrun_chance(self.problem, s.tasks, self.time_allowed(s)) for s in line)

    @property
    def deviation(self) -> Fraction | None:
        """The sum over machines of |mean load - load|."""
        if not self.line:
            return None
        mean = self.problem.total_time / (self.machines or 1)
        return sum((abs(each.machines * mean - each.load) for each in self.line), Fraction())

    @property
    def value(self) -> int | Fraction | None:
        """What the line achieves on the objective that ``lower_bound`` bounds."""
        value: int | Fraction | None = getattr(self, self.objective)
        return value

    @property
    def efficiency(self) -> float | None:
        """Total work over machines × cycle time."""
        if not self.machines or not self.cycle_time:
            return None
        return float(self.problem.total_time / (self.machines * self.cycle_time))

    @property
    def balance_delay(self) -> float | None:
        """The idle share of the line: one less its efficiency."""
        return None if self.efficiency is None else 1 - self.efficiency

    @property
    def smoothness_index(self) -> float | None:
        """The root of the summed squares of each station's distance from the largest load."""
        loads = [each.pace for each in self.line for _ in range(each.machines)]
        largest = max(loads, default=0)
        return math.hypot(*(largest - load for load in loads)) if loads else None

    def to_records(self) -> list[dict[str, Any]]:
        """A flat record for each task, with ordinary numbers, ready for a data frame."""
        return [
            {
                "task": task.id,
                "name": task.name,
                "time": plain(task.time),
                "space": plain(task.space),
                "station": station.number,
                "station_load": plain(station.load),
                "station_machines": station.machines,
            }
            for station in self.line
            for task in station.tasks
        ]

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
            "machines": self.machines,
            "station_machines": [station.machines for station in self.line],
            "product_loads": {
                name: [plain(load) for load in loads] for name, loads in self.product_loads.items()
            },
            "overrun_chances": list(self.overrun_chances),
            "rules": [str(rule) for rule in self.problem.rules],
            "conflict": self.conflict and self.conflict.parts(),
            "added_constraints": self.added_constraints,
            "left_out": list(self.problem.left_out),
        }
