"""The linear program that covers the tasks with the fewest loads, by column generation.

A load here fits both time and space and holds no clashing pair, so the duals weigh the two limits
and the precedences together. They are rounded to whole weights, and the capacity is that of the
heaviest load, found exactly: the weighting is valid however inexact the duals were.
"""

from collections.abc import Iterator

import numpy as np

from fasopt.compiled import Floats, Ints, records
from fasopt_solvers.native.weights import Weighting
from fasopt_solvers.remember.pricing import CHOICE, ITEM, Knapsack, heaviest_loads
from fasopt_solvers.remember.shop import Shop
from fasopt_solvers.remember.simplex import Master, optimise

MOST_TASKS = 1500  # the basis inverse and the clashes are dense
_SCALE = 2**20  # the weight of a dual of one
_PIVOTS = 400  # between looks at the clock
_PRICING_STEPS = 2000  # per first item; past them the table's bound stands in


class Relaxation:
    """It keeps the loads that it has generated, so later solves are quick."""

    def __init__(self, shop: Shop, clashes: Ints) -> None:
        self._shop = shop
        order = np.lexsort((-shop.spaces, -shop.times))
        self._items = records(shop.size, ITEM)
        self._items["time"], self._items["space"] = shop.times[order], shop.spaces[order]
        self._items["row"] = order
        space_shift = (shop.staging // 16).bit_length()
        spaces = (shop.staging >> space_shift) + 1
        time_shift = (shop.cycle_time // max(128, 1024 // spaces)).bit_length()
        table = np.zeros((shop.size + 1, spaces, (shop.cycle_time >> time_shift) + 1), np.int64)
        choices = records(shop.size, CHOICE)
        self._knapsack = Knapsack(
            shop.cycle_time, shop.staging, time_shift, space_shift, clashes, table, choices
        )
        self._found = np.zeros((shop.size, shop.size + 1), np.int64)
        self._starts, self._rows = np.arange(shop.size + 1), np.arange(shop.size)

    def copy(self) -> "Relaxation":
        """One for another thread, with the same loads."""
        twin = Relaxation(self._shop, self._knapsack.clashes)
        twin._starts, twin._rows = self._starts, self._rows
        return twin

    def solve(self, demand: Floats, rounds: int) -> Iterator[tuple[int, Weighting]]:
        """Yield the steps just spent, and the weighting that makes ``demand`` heaviest so far."""
        size = len(demand)
        values = demand + 1e-4 * np.random.default_rng(0).random(size)  # against degeneracy
        basis = np.eye(size), values, np.ones(size), np.zeros(size)
        best = Weighting(np.zeros(size, np.int64), 1)
        for _ in range(rounds):
            master = Master(self._starts, self._rows, *basis)
            for _ in range(1 + 20 * size // _PIVOTS):
                pivots = optimise(master, _PIVOTS)
                yield pivots * size * (1 + size // 400), best
                if pivots < _PIVOTS:
                    break
            weighting, improving = self._price(master.duals)
            best = max(best, weighting, key=lambda w: (demand * w.weights).sum() / w.capacity)
            yield 3000 + self._knapsack.table.size // 20 + size * size, best
            if not improving:
                return

    def _price(self, duals: Floats) -> tuple[Weighting, bool]:
        """The duals as a weighting, and whether any loads were added that improve the program."""
        weights = (np.nan_to_num(duals).clip(0, 1) * _SCALE).astype(np.int64)
        self._items["weight"] = weights[self._items["row"]]
        capacity, count = heaviest_loads(
            self._knapsack, self._items, _SCALE + 64, self._found, _PRICING_STEPS
        )
        loads = self._found[:count]
        lengths = loads.argmin(axis=1)
        self._rows = np.append(self._rows, loads[np.arange(loads.shape[1]) < lengths[:, None]])
        self._starts = np.append(self._starts, self._starts[-1] + lengths.cumsum())
        return Weighting(weights, int(capacity)), count > 0
