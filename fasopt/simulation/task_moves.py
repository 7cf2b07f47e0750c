"""Lines that differ from a design's by one task, or by a swap of two.

Even mean loads are not always best in the real plant. Products differ, and a station without a
buffer loses a transfer time to each unit, which the first station never does.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np

from fasopt.compiled import Floats
from fasopt.designing import Cluster, Design
from fasopt.errors import VerificationError


def neighbours(design: Design) -> Iterator[Design]:
    """The valid ones, those with the least sum of squared station times over the mix first."""
    moves = [
        (rise, kind, changes)
        for kind, cluster in enumerate(design.machine_types)
        for rise, changes in _moves(cluster)
    ]
    for _, kind, changes in sorted(moves, key=lambda move: move[:2]):
        clusters = list(design.machine_types)
        assignment = {**clusters[kind].assignment, **changes}
        try:
            clusters[kind] = replace(clusters[kind], assignment=assignment, evenest=False)
        except VerificationError:  # a rule forbids it
            continue
        yield replace(design, machine_types=tuple(clusters))


def _moves(cluster: Cluster) -> Iterator[tuple[float, dict[str, int]]]:
    """Those that keep the precedences, the staging space and the pace, and empty no station."""
    problem, at, line = cluster.problem, cluster.assignment, cluster.line
    averages = tuple(task.time for task in problem.tasks)
    by_product = [product.times for product in problem.products] or [averages]
    weights = np.array([float(product.weight) for product in problem.products] or [1.0])
    weights /= weights.sum()
    assert problem.cycle_time is not None
    scaled = np.array(by_product, dtype=float).T / float(problem.cycle_time)
    times = {task.id: own for task, own in zip(problem.tasks, scaled, strict=True)}
    spaces = {task.id: float(task.space) for task in problem.tasks}
    loads = {each.number: sum(times[task.id] for task in each.tasks) for each in line}
    earliest, latest = dict.fromkeys(at, 1), dict.fromkeys(at, len(line))
    for before, after in problem.precedences:
        earliest[after] = max(earliest[after], at[before])
        latest[before] = min(latest[before], at[after])

    def rise(station: int, time: Floats, space: float) -> float:
        own = line[station - 1]
        old, new = loads[station] / own.machines, (loads[station] + time) / own.machines
        crowded = problem.staging is not None and float(own.space) + space > problem.staging + 1e-9
        if crowded or weights @ new > 1 + 1e-9:
            return np.inf
        return own.machines * float(weights @ (new**2 - old**2))

    def move(source: int, target: int, time: Floats, space: float) -> float:
        return rise(source, -time, -space) + rise(target, time, space)

    for task, home in at.items():
        for target in range(earliest[task], latest[task] + 1):
            if target == home or len(line[home - 1].tasks) == 1 or not times[task].any():
                continue
            if (change := move(home, target, times[task], spaces[task])) < np.inf:
                yield change, {task: target}
    for one, other in combinations(at, 2):
        here, there = at[one], at[other]
        fit = earliest[one] <= there <= latest[one] and earliest[other] <= here <= latest[other]
        if here == there or not fit or not (time := times[one] - times[other]).any():
            continue
        if (change := move(here, there, time, spaces[one] - spaces[other])) < np.inf:
            yield change, {one: there, other: here}
