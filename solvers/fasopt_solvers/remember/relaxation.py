"""The linear program that covers the tasks with the fewest loads, by column generation.

A load here fits both time and space and holds no clashing pair, so the duals weigh the two limits
and the precedences together. They are rounded to whole weights, and the capacity is an exact bound
on the heaviest load: the weighting is valid however inexact the duals were.
"""

from collections.abc import Iterator

import numpy as np

from fasopt.compiled import Floats, Ints, records
from fasopt_solvers.native.weights import Weighting
from fasopt_solvers.remember.pricing import ITEM, heaviest_loads, knapsack_of
from fasopt_solvers.remember.shop import Shop
from fasopt_solvers.remember.simplex import Master, optimise

MOST_TASKS = 1500  # the basis inverse and the clashes are dense
_SCALE = 2**20  # the weight of a dual of one
_PIVOTS = 400  # between looks at the clock
_PRICING_STEPS = 200_000  # at an effort of one; past them the table's bound stands in


class Relaxation:
    """It keeps the loads that it has generated, so later solves are quick."""

    def __init__(self, shop: Shop, clashes: Ints, effort: int = 1) -> None:
        self.solved = False  # whether the last solve reached the program's optimum
        self._shop, self._effort = shop, effort
        self._knapsack = knapsack_of(shop, clashes, cells=min(2048 * effort, 2**22 // shop.size))
        self._items = records(shop.size, ITEM)
        self._found = np.zeros((shop.size, shop.size + 1), np.int64)
        self._starts, self._rows = np.arange(shop.size + 1), np.arange(shop.size)

    def copy(self, effort: int = 1) -> "Relaxation":
        """One with the same loads, for another thread or for pricing with more effort."""
        twin = Relaxation(self._shop, self._knapsack.clashes, effort)
        twin._starts, twin._rows = self._starts, self._rows
        return twin

    def solve(
        self, demand: Floats, rounds: int, best: Weighting | None = None
    ) -> Iterator[tuple[int, Weighting]]:
        """Yield the steps just spent, and the weighting that makes ``demand`` heaviest so far.

        Duals swing wildly from round to round. Given a valid weighting to beat, pricing is first
        tried halfway towards it, which calms them (Wentges' smoothing).
        """
        size, pulls = len(demand), (0.0,) if best is None else (0.6, 0.0)
        best = best or Weighting(np.zeros(size, np.int64), 1)
        values = demand + 1e-4 * np.random.default_rng(0).random(size)  # against degeneracy
        basis = np.eye(size), values, np.ones(size), np.zeros(size)
        for _ in range(rounds):
            master = Master(self._starts, self._rows, *basis)
            for _ in range(1 + 20 * size // _PIVOTS):
                pivots = optimise(master, _PIVOTS)
                yield pivots * size * (1 + size // 1000), best
                if pivots < _PIVOTS:
                    break
            for pull in pulls:
                duals = pull * best.weights / best.capacity + (1 - pull) * master.duals
                weighting, steps = self._price(duals)
                best = max(best, weighting, key=lambda w: (demand * w.weights).sum() / w.capacity)
                yield steps, best
                if len(self._starts) > len(master.starts):
                    break
            else:
                self.solved = weighting.capacity <= 1.001 * _SCALE
                return

    def _price(self, duals: Floats) -> tuple[Weighting, int]:
        """Add the loads that these duals overprice. Returns them as a weighting, and the steps."""
        shop, items = self._shop, self._items
        weights = (np.nan_to_num(duals).clip(0, 1) * _SCALE).astype(np.int64)
        order = np.lexsort((-shop.times, -weights))
        items["row"], items["weight"] = order, weights[order]
        items["time"], items["space"] = shop.times[order], shop.spaces[order]
        capacity, count, steps = heaviest_loads(
            self._knapsack, items, _SCALE + 64, self._found, _PRICING_STEPS * self._effort
        )
        loads = self._found[:count]
        lengths = loads.argmin(axis=1)
        self._rows = np.append(self._rows, loads[np.arange(loads.shape[1]) < lengths[:, None]])
        self._starts = np.append(self._starts, self._starts[-1] + lengths.cumsum())
        return Weighting(
            weights, int(capacity)
        ), 2000 + steps // 6 + self._knapsack.table.size // 40
