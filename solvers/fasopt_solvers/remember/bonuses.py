"""The most bonus that the candidates can still bring to a load, by a knapsack on a coarse grid.

A guided beam rounds sizes to the nearest cell. That gives an estimate, which only serves to drop
loads that would miss its cutoff, and so marks it as lossy. A breadth-first pass takes dual weights
as bonuses and rounds sizes down. A load that fits then still fits, so its table is a true bound.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fasopt.compiled import Floats, Records, inner
from fasopt_solvers.remember.prepared import Prepared

MOST_WEIGHT = 2**23  # single precision is exact for whole sums up to twice this
_CELLS = 1024
_POINT = 50  # bits after the point, of sizes in cells
_MOST_FOR_A_CELL = 3.0  # that is charged for leaving it free, as it may be so by rounding alone


class Bonuses(NamedTuple):
    of: Floats  # per task; empty if the pass has no use for them
    per_time: int  # cells, in fixed point
    per_space: int
    rounding: int
    width: int  # a table has a row of time cells for each cell of space
    columns: NDArray[np.int32]  # of each cell
    best: NDArray[np.float32]  # [items from the end of the list, free cells]

    def estimate(self, bonus: Floats, time_rate: float, space_rate: float) -> None:
        """Take up a score, which also counts against a load the cells that it leaves free."""
        rows = np.arange(len(self.columns)) // self.width
        self.of[:], self.best[0] = bonus, 0
        for free, rate, scale in (
            (self.columns, time_rate, self.per_time),
            (rows, space_rate, self.per_space),
        ):
            price = min(_MOST_FOR_A_CELL, rate * 2**_POINT / max(1, scale))
            self.best[0] -= price * (free - 1).clip(0)


def empty_bonuses(prepared: Prepared, used: bool, nearest: bool) -> Bonuses:
    time, space = prepared.grid(_CELLS) if used else (0, 0)
    columns = np.arange((time + 1) * (space + 1), dtype=np.int32) % np.int32(time + 1)
    scales = (time << _POINT) // prepared.cycle_time, (space << _POINT) // max(1, prepared.staging)
    best = np.empty((prepared.size * used + 1, len(columns)), np.float32)
    best[0], rounding = 0, nearest << _POINT - 1
    return Bonuses(np.zeros(prepared.size * used), *scales, rounding, time + 1, columns, best)


@inner
def tabulate_bonuses(bonuses: Bonuses, items: Records, count: int) -> None:
    for row in range(1, count + 1):
        item = items[count - row]
        new, without, below = (
            bonuses.best[row],
            bonuses.best[count - item.skip],
            bonuses.best[row - 1],
        )
        shift, bonus = _cell(bonuses, item.time, item.space), np.float32(bonuses.of[item.task])
        column = bonuses.columns[shift]
        for cell in range(shift):
            new[cell] = without[cell]
        new, without, columns = new[shift:], without[shift:], bonuses.columns[shift:]
        for cell in range(len(new)):
            taken, left = below[cell] + bonus, without[cell]
            new[cell] = taken if (taken > left) & (columns[cell] >= column) else left


@inner
def best_bonus(bonuses: Bonuses, items_left: int, idle: int, spare: int) -> float:
    return float(bonuses.best[items_left, _cell(bonuses, idle, spare)])


@inner
def _cell(bonuses: Bonuses, time: int, space: int) -> int:
    row = space * bonuses.per_space + bonuses.rounding >> _POINT
    return row * bonuses.width + (time * bonuses.per_time + bonuses.rounding >> _POINT)
