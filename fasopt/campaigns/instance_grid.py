"""Generated instances: every combination of a few values of what makes an instance hard."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

from fasopt.campaigns.features import digest
from fasopt.errors import InputError
from fasopt.generator import generate
from fasopt.problem import Problem

CYCLE_TIME = 1000


@dataclass(frozen=True, kw_only=True)
class Grid:
    """Generator settings for :func:`fasopt.bench`. Iterating over it makes the problems.

    Attributes:
        tasks: The numbers of tasks.
        task_size: The mean task times over the cycle time, which is 1,000.
        tightness: The stations that space needs over those that time needs; 0 is no staging limit.
        density: As in :func:`fasopt.generate`. None gives a like order strength at every size.
        instances: How many problems each combination of those four gets.
        seed: Another seed gives another set of problems.

    Examples:
        >>> [problem.name for problem in fasopt.Grid(tasks=[20], tightness=[0, 1])]
        ['n20-size0.25-tight0-0.1', 'n20-size0.25-tight1-0.1']
    """

    tasks: Sequence[int]
    task_size: Sequence[float] = (0.25,)
    tightness: Sequence[float] = (0,)
    density: Sequence[float | None] = (None,)
    instances: int = 1
    seed: int = 0

    def __post_init__(self) -> None:
        if self.instances < 1:
            raise InputError(f"the number of instances must be at least 1, not {self.instances}")
        for size in self.task_size:
            if not 0.001 <= size <= 1:
                raise InputError(f"a task size must be from 0.001 to 1, not {size}")
        for tightness in self.tightness:
            if not (tightness == 0 or 0.001 <= tightness <= 1000):
                raise InputError(f"a tightness must be 0, or from 0.001 to 1000, not {tightness}")

    def __iter__(self) -> Iterator[Problem]:
        settings = product(self.tasks, self.task_size, self.tightness, self.density)
        for (tasks, size, tightness, density), copy in product(settings, range(self.instances)):
            arcs = "" if density is None else f"-density{density:g}"
            name = f"n{tasks}-size{size:g}-tight{tightness:g}{arcs}-{self.seed}.{copy + 1}"
            yield _problem(name, tasks, size, tightness, density)


def _problem(name: str, tasks: int, size: float, tight: float, density: float | None) -> Problem:
    mean = size * CYCLE_TIME
    spread = min(0.8 * mean, CYCLE_TIME - mean)
    problem = generate(
        tasks,
        # Seeded by its name, an instance stays the same when the grid around it grows.
        seed=int(digest(name)[:8], 16),
        min_time=max(1, round(mean - spread)),
        max_time=round(mean + spread),
        density=_moderate_density(tasks) if density is None else density,
        cycle_time=CYCLE_TIME,
    )
    stations = max(1, float(problem.total_time) / CYCLE_TIME)
    staging = max(1, round(tasks / (stations * tight))) if tight else None
    return problem.replace(staging=staging, name=name)


def _moderate_density(tasks: int) -> float:
    """A random graph's order strength passes from near 0 to near 1 as its density passes
    ln(n) / n, so one density for all sizes would make the large graphs all but chains.
    """
    return round(min(1, 1.4 * math.log(max(2, tasks)) / max(2, tasks)), 6)
