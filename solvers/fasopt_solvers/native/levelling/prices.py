"""Bounds from packing alone: the linear program over all loads, precedences and space left out.

Give each task any price, and a station the least by which a load's excess exceeds its price.
Then any tasks on m stations have an excess of at least their price plus that of m stations. The
simplex method only looks for good prices; a station's is found in whole numbers, so rounding cannot
make it false.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fasopt.compiled import Ints, kernel
from fasopt_solvers.native.levelling.objective import PRICE_BITS, Shape, excess
from fasopt_solvers.native.simplex import Basis, exchange

_MOST_CELLS = 2_000_000  # of the knapsack; this also keeps excess × _UNIT within 64 bits
_UNIT = 1 << PRICE_BITS
_UNREACHED = -(2**62)


class DualPrices(NamedTuple):
    prices: Ints  # for each task of the instance
    station_price: int

    def bound(self, pool: Ints, stations: int) -> int:
        return -(-(int(self.prices[pool].sum()) + stations * self.station_price) // _UNIT)


class Pricer:
    """Finds dual prices, for as much effort as it has been credited with, in steps of a pass."""

    def __init__(self, shape: Shape, times: Ints) -> None:
        self._shape, self._times = shape, times
        self._distinct, self._kinds = np.unique(times, return_inverse=True)
        self._dearest = 2**60 // (len(times) * shape.stations)  # so that no sum overflows
        self.credit = 0
        self.solved = 0

    def can_afford(self, heaviest: int) -> bool:
        return len(self._times) * heaviest <= _MOST_CELLS and self.credit >= self._effort(heaviest)

    def _effort(self, heaviest: int) -> int:
        """A few pivots for each row, each with a knapsack and an update of the inverse."""
        rows = len(self._distinct) + 1
        return rows * (600 + (len(self._times) * heaviest + rows**2) // 4)

    def solve(
        self, pool: Ints, stations: int, heaviest: int, should_stop: Callable[[], bool]
    ) -> DualPrices:
        """The prices that best bound the tasks of ``pool`` on ``stations`` stations.

        They hold for any other tasks too, on every line that has no load above ``heaviest``.
        """
        self.credit -= self._effort(heaviest)
        self.solved += 1
        duals = DualPrices(np.zeros_like(self._times), 0)
        if len(pool) >= stations:
            for duals in self._generate_columns(pool, stations, heaviest):  # noqa: B007
                if should_stop():
                    break
        return duals

    def _generate_columns(self, pool: Ints, stations: int, heaviest: int) -> Iterator[DualPrices]:
        """The revised simplex method, with a row for each distinct time and one for the stations.

        At first each task stands alone, and the further stations that this takes are hired dearly.
        """
        shape, times, distinct, kinds = self._shape, self._times, self._distinct, self._kinds
        knapsack = _Knapsack(
            np.zeros(heaviest + 1, np.int64), np.zeros((len(times), heaviest + 1), np.bool_)
        )
        demand = np.append(np.bincount(kinds[pool], minlength=len(distinct)), stations)
        inverse = np.eye(len(demand))
        inverse[:-1, -1], inverse[-1, -1] = 1, -1
        costs = np.append((shape.stations * distinct - shape.work).clip(0), 4.0 * shape.work)
        basis = Basis(inverse, demand @ inverse, inverse @ costs, np.zeros(len(demand)))
        for _ in range(20 * len(demand)):  # an end to any cycling
            prices = (basis.duals * _UNIT).astype(np.int64).clip(-self._dearest, self._dearest)
            column, prices = np.zeros(len(demand), np.int64), prices[kinds]
            yield DualPrices(
                prices, int(_station_price(shape, times, prices, kinds, knapsack, column))
            )
            cost = max(0, shape.stations * int(distinct @ column[:-1]) - shape.work)
            basis.column[:], gain = column @ inverse, float(basis.duals @ column - cost)
            if gain < 1e-4 or not exchange(basis, gain):
                return


class _Knapsack(NamedTuple):
    worth: Ints  # [load]: the highest price of any tasks that take exactly this time
    taken: NDArray[np.bool_]  # [task, load]


@kernel
def _station_price(
    shape: Shape, times: Ints, prices: Ints, kinds: Ints, knapsack: _Knapsack, column: Ints
) -> int:
    """A knapsack for the dearest load of each time. The column sets a station's price."""
    worth, taken = knapsack
    for load in range(len(worth)):
        worth[load] = _UNREACHED if load else 0
    for task in range(len(times)):
        for load in range(len(worth) - 1, times[task] - 1, -1):
            before = worth[load - times[task]]
            taken[task, load] = before != _UNREACHED and before + prices[task] > worth[load]
            if taken[task, load]:
                worth[load] = before + prices[task]
    station_price = best = 0
    for load in range(len(worth)):
        if excess(shape, load) * _UNIT - worth[load] < station_price:
            station_price, best = excess(shape, load) * _UNIT - worth[load], load
    for task in range(len(times) - 1, -1, -1):
        if taken[task, best]:
            column[kinds[task]] += 1
            best -= times[task]
    column[-1] = 1
    return station_price
