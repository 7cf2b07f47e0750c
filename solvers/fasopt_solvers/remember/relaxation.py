"""The linear program that covers the tasks with the fewest loads, by column generation.

A load here fits both time and space and holds no clashing pair, so the duals weigh the two limits
and the precedences together. They are rounded to whole weights, and the capacity is an exact bound
on the heaviest load: the weights are valid however inexact the duals were.
"""

from collections.abc import Iterator

import numpy as np

from fasopt.compiled import Floats, Ints, records
from fasopt_solvers.native.simplex import Basis, cover
from fasopt_solvers.native.weights import DualWeights
from fasopt_solvers.remember.prepared import Prepared
from fasopt_solvers.remember.pricing import ITEM, heaviest_loads, knapsack_of

MOST_TASKS = 1500  # the basis inverse and the clashes are dense
_SCALE = 2**20  # the weight of a dual of one
_PIVOTS = 400  # between looks at the clock
_PRICING_STEPS = 200_000  # at an effort of one; past them the table's bound stands in


class Relaxation:
    """It keeps the loads that it has generated, so later solves are quick."""

    def __init__(self, prepared: Prepared, clashes: Ints, effort: int = 1) -> None:
        self.solved = False  # whether the last solve reached the program's optimum
        self.steps_per_solve = 0  # as its user last counted them
        self._prepared, self._effort = prepared, effort
        self._knapsack = knapsack_of(
            prepared, clashes, cells=min(2048 * effort, 2**22 // prepared.size)
        )
        self._items = records(prepared.size, ITEM)
        self._found = np.zeros((prepared.size, prepared.size + 1), np.int64)
        self._starts, self._rows = np.arange(prepared.size + 1), np.arange(prepared.size)

    def copy(self, effort: int = 1) -> "Relaxation":
        """One with the same loads, for another thread or for pricing with more effort."""
        twin = Relaxation(self._prepared, self._knapsack.clashes, effort)
        twin._starts, twin._rows = self._starts, self._rows
        return twin

    def solve(
        self, demand: Floats, rounds: int, best: DualWeights | None = None
    ) -> Iterator[tuple[int, DualWeights]]:
        """Yield the steps just spent, and the weights that make ``demand`` heaviest so far.

        Duals swing wildly from round to round. Given valid weights to beat, pricing is first
        tried halfway towards them, which calms them (Wentges' smoothing).
        """
        size, pulls = len(demand), (0.0,) if best is None else (0.6, 0.0)
        best = best or DualWeights(np.zeros(size, np.int64), 1)
        values = demand + 1e-4 * np.random.default_rng(0).random(size)  # against degeneracy
        basis = Basis(np.eye(size), values, np.ones(size), np.zeros(size))
        for _ in range(rounds):
            known = len(self._starts)
            for _ in range(1 + 20 * size // _PIVOTS):
                pivots = cover(self._starts, self._rows, basis, _PIVOTS)
                yield pivots * size * (1 + size // 1000), best
                if pivots < _PIVOTS:
                    break
            for pull in pulls:
                duals = pull * best.weights / best.capacity + (1 - pull) * basis.duals
                dual_weights, steps = self._price(duals)
                best = max(
                    best, dual_weights, key=lambda w: (demand * w.weights).sum() / w.capacity
                )
                yield steps, best
                if len(self._starts) > known:
                    break
            else:
                self.solved = dual_weights.capacity <= 1.001 * _SCALE
                return

    def _price(self, duals: Floats) -> tuple[DualWeights, int]:
        """Add the loads that these duals overprice. Returns whole weights, and the steps."""
        prepared, items = self._prepared, self._items
        weights = (np.nan_to_num(duals).clip(0, 1) * _SCALE).astype(np.int64)
        order = np.lexsort((-prepared.times, -weights))
        items["row"], items["weight"] = order, weights[order]
        items["time"], items["space"] = prepared.times[order], prepared.spaces[order]
        capacity, count, steps = heaviest_loads(
            self._knapsack, items, _SCALE + 64, self._found, _PRICING_STEPS * self._effort
        )
        loads = self._found[:count]
        lengths = loads.argmin(axis=1)
        self._rows = np.append(self._rows, loads[np.arange(loads.shape[1]) < lengths[:, None]])
        self._starts = np.append(self._starts, self._starts[-1] + lengths.cumsum())
        return DualWeights(
            weights, int(capacity)
        ), 2000 + steps // 6 + self._knapsack.table.size // 40
