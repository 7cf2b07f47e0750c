"""What a file holds, and how it was understood."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, Unpack

from fasopt.api import public
from fasopt.exact import plain
from fasopt.precedence import order_strength
from fasopt.problem import Problem, Task
from fasopt.readers.keywords import ReadKeywords
from fasopt.readers.log import FileLayout
from fasopt.readers.pipeline import Paths, Reading
from fasopt.serialisation import rule_to_dict


@dataclass(frozen=True, kw_only=True)
class Inspection:
    """What :func:`inspect` found.

    Attributes:
        problem: What :func:`read` would return.
        files: How each file was understood.
        machine_types: The number of tasks of each type.
        warnings: Those that :func:`read` would give.

    Examples:
        >>> fasopt.inspect("instances/kettle.csv", cycle_time=60).oversized
        ()
    """

    problem: Problem
    files: tuple[FileLayout, ...]
    machine_types: Mapping[str, int]
    warnings: tuple[str, ...]

    @property
    def longest_task(self) -> Task:
        """The first of the tasks that take longest."""
        return max(self.problem.tasks, key=lambda task: task.time)

    @property
    def total_space(self) -> Fraction:
        """The staging space of all the tasks."""
        return sum((task.space for task in self.problem.tasks), Fraction())

    @cached_property
    def order_strength(self) -> float:
        """The share of all pairs of tasks whose order is fixed, directly or through others."""
        return order_strength([task.id for task in self.problem.tasks], self.problem.precedences)

    @property
    def bounds(self) -> dict[str, int]:
        """Lower bounds on the stations, or machines, from the limits on time and space."""
        problem, bounds = self.problem, {}
        if problem.cycle_time is not None:
            times = [task.time for task in problem.tasks]
            machines = math.ceil(problem.total_time / problem.cycle_time)
            bounds["time"] = machines if problem.duplicate else _stations(times, problem.cycle_time)
        if problem.staging is not None:
            bounds["space"] = _stations([task.space for task in problem.tasks], problem.staging)
        return bounds

    @property
    def oversized(self) -> tuple[Task, ...]:
        """The tasks that fit no station."""
        cycle_time, staging = self.problem.cycle_time or math.inf, self.problem.staging or math.inf
        cycle_time = math.inf if self.problem.duplicate else cycle_time
        return tuple(t for t in self.problem.tasks if t.time > cycle_time or t.space > staging)

    def to_dict(self) -> dict[str, Any]:
        """The object that ``--json`` prints."""
        problem = self.problem
        return {
            "tasks": len(problem.tasks),
            "total_time": plain(problem.total_time),
            "arcs": len(problem.precedences),
            "order_strength": self.order_strength,
            "longest_time": plain(self.longest_task.time),
            "total_space": plain(self.total_space),
            "cycle_time": problem.cycle_time and plain(problem.cycle_time),
            "staging": problem.staging and plain(problem.staging),
            "lower_bound": max(self.bounds.values(), default=None),
            "bounds": self.bounds,
            "oversized": [task.id for task in self.oversized],
            "products": [
                {"name": p.name, "weight": plain(p.weight), "total_time": plain(sum(p.times))}
                for p in problem.products
            ],
            "machine_types": dict(self.machine_types),
            "rules": [rule_to_dict(rule) for rule in problem.rules],
            "current": problem.current and dict(problem.current),
            "duplicate": problem.duplicate,
            "left_out": list(problem.left_out),
            "files": [asdict(layout) for layout in self.files],
            "warnings": list(self.warnings),
        }


@public
def inspect(path: Paths, **options: Unpack[ReadKeywords]) -> Inspection:
    """Read as :func:`fasopt.read` does, and report on it. Warnings are returned, not raised.

    Args:
        path: The file or files, as for :func:`read`.

    Returns:
        The problem, how each file was understood, and the warnings.

    Examples:
        >>> found = fasopt.inspect("instances/kettle.csv")
        >>> found.files[0].format, found.warnings
        ('csv', ())
    """
    reading = Reading.of(path, options)
    problem = reading.one_line()
    types = (reading.draft.machine_types.get(task.id) for task in problem.tasks)
    return Inspection(
        problem=problem,
        files=tuple(log.layout for log in reading.logs if log.layout.format),
        machine_types=Counter(filter(None, types)),
        warnings=tuple(reading.warnings),
    )


def _stations(amounts: list[Fraction], capacity: Fraction) -> int:
    """Stations must hold the total, and no two amounts above half a station can share one."""
    large = sum(2 * amount > capacity for amount in amounts)
    return max(1, math.ceil(sum(amounts) / capacity), large)
