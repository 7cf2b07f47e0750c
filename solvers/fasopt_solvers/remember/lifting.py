"""Lifted sizes: a task that is in no full load is charged for what it must leave free.

Raising a size by the least that any load with that task leaves free keeps every load within the
capacity. So the lifted sizes are dual weights, and each task is lifted on top of those before it.
They matter where stations hold too many tasks for the linear program to be solved in time.
"""

from collections.abc import Generator

import numpy as np

from fasopt.compiled import Ints
from fasopt_solvers.native.weights import DualWeights

_MOST_CELLS = 2**16  # a knapsack has one for each unit that its task leaves free


def lift(
    resource: DualWeights, other: DualWeights, clashes: Ints, *, only_large: bool
) -> Generator[int, None, DualWeights]:
    """Yields the steps spent. A load keeps both capacities, and holds no pair that clashes."""
    sizes, capacity = resource.weights.copy(), resource.capacity
    large = (2 * sizes > capacity) | (2 * other.weights > other.capacity)
    tasks = np.flatnonzero((large | (not only_large)) & (capacity - sizes < _MOST_CELLS))
    for task in tasks[np.argsort(-other.weights[tasks], kind="stable")]:
        room, other_room = capacity - sizes[task], other.capacity - other.weights[task]
        joins = (clashes[task] == 0) & (sizes > 0) & (sizes <= room) & (other.weights <= other_room)
        joins[task] = False
        least = np.full(room + 1, other_room + 1)  # of the other resource, for exactly each amount
        least[0] = tried = 0
        for partner in np.flatnonzero(joins):
            if least[room] <= other_room:
                break
            size, tried = sizes[partner], tried + 1
            np.minimum(least[size:], least[:-size] + other.weights[partner], out=least[size:])
        sizes[task] += room - np.flatnonzero(least <= other_room)[-1]
        yield 500 + tried * (100 + int(room) // 30)
    return DualWeights(sizes, capacity)
