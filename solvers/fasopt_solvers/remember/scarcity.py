"""How hard each task is to place, as a score for beams. It proves nothing.

Let each station draw its load by itself, with a chance in proportion to the product of its tasks'
weights, and fit the weights until each task is drawn once on average. A task that few loads can
take needs a large weight. The logarithms are the duals of the covering program under maximum
entropy: their sum over the tasks done estimates, but for a constant, the logarithm of the number
of ways to finish the line. Unlike the linear program's duals, they tell tasks apart even where
every station could be full.
"""

import math
from collections.abc import Generator
from functools import cache
from typing import NamedTuple

import numpy as np

from fasopt.backend import Instance
from fasopt.compiled import Floats, Ints, kernel
from fasopt_solvers.remember.prepared import Prepared
from fasopt_solvers.remember.scores import Score

_TABLE = 2**21  # cells of time, for all tasks together
_MOST_CELLS = 2**13
_ROUNDS = 20  # at most
_TOLERANCE = 0.03  # of a logarithm


class Scarcity(NamedTuple):
    logs: Floats  # per task, the logarithm of its weight
    price: float  # that of the factor by which a whole cycle of idle time makes a load unlikely

    def score(self, prepared: Prepared, end: int, rng: np.random.Generator) -> Score:
        """Work done, with a random share of the logarithms and a bonus for having followers."""
        times, shares = prepared.times, prepared.times / prepared.cycle_time
        bonus = self.logs - shares * (self.logs @ shares) / max(1e-9, float(shares @ shares))
        followed = prepared.graph(end).follower_sums(times) / max(1, times.sum())
        bonus += 10 ** rng.uniform(0.2, 1.1) * followed
        worth = shares + 10 ** rng.uniform(-0.2, 0.15) * bonus / self.price
        return Score(worth.clip(1e-4), 0.0, 3000)


def scarcity_of(
    prepared: Prepared, stations: int, start: Floats | None = None
) -> Generator[int, None, Scarcity]:
    """Fit the weights to the times alone, and yield the steps spent."""
    times, cycle_time = prepared.times, prepared.cycle_time
    cells = min(cycle_time, _MOST_CELLS, _TABLE // len(times))
    shares = times / cycle_time
    sizes = np.rint(shares * cells).astype(np.int64)
    slack = max(0.5, (stations - shares.sum()) * cells, stations * (cells < cycle_time) / 2)
    price, idle = math.log1p(stations / slack), np.arange(cells, -1, -1)
    table, ahead = np.zeros((len(times) + 1, cells + 1)), np.zeros(cells + 1)
    table[0] = np.where(idle <= slack, np.exp(-np.minimum(price * idle, 60)), math.exp(-60))
    logs = np.full(len(times), -math.log(stations)) if start is None else start
    chances = np.zeros(len(times))
    for _ in range(_ROUNDS):
        _draw(sizes, np.exp(logs), table, ahead, chances)
        errors = np.log(np.nan_to_num(stations * chances, nan=1.0).clip(0.05, 20))
        logs = logs - 0.8 * errors
        yield 1_000 + table.size // 25
        if abs(errors).max() < _TOLERANCE:
            break
    return Scarcity(logs, price * cells)


@cache
def compile_scarcity() -> None:
    toy = Instance(times=(1, 2), spaces=(1, 1), arcs=(), cycle_time=2)
    sum(scarcity_of(Prepared(toy), 2))


@kernel
def _draw(sizes: Ints, weights: Floats, table: Floats, ahead: Floats, chances: Floats) -> None:
    """Each task's chance to be in one station's load. ``table[0]`` weighs each total time.

    Row j of the table holds the weight of all ways to finish a load of each time with the tasks
    before j, and ``ahead`` the weight of all ways to begin one with the tasks after it.
    """
    for task in range(len(sizes)):
        old, new, weight = table[task], table[task + 1], weights[task]
        longer = old[sizes[task] :]
        for cell in range(len(old)):
            new[cell] = old[cell]
        for cell in range(len(longer)):
            new[cell] += weight * longer[cell]
    for cell in range(len(ahead)):
        ahead[cell] = cell == 0
    for task in range(len(sizes) - 1, -1, -1):
        longer, grown, weight = table[task, sizes[task] :], ahead[sizes[task] :], weights[task]
        chance = 0.0
        for cell in range(len(longer) - 1, -1, -1):
            chance += ahead[cell] * longer[cell]
            grown[cell] += weight * ahead[cell]
        chances[task] = weight * chance / table[len(sizes), 0]
