"""A small dense revised simplex method for covering tasks with the fewest loads.

Nothing rests on its accuracy: its duals only suggest a weighting, whose capacity is then worked
out in whole numbers. It is ours because a search solves hundreds of these programs a second.
"""

from typing import NamedTuple

from fasopt.compiled import Floats, Ints, inner, kernel

_TOLERANCE = 1e-7


class Master(NamedTuple):
    """Cover each row with the fewest loads. Load k holds rows[starts[k]:starts[k + 1]]."""

    starts: Ints
    rows: Ints
    inverse: Floats  # of the basis, transposed
    values: Floats  # of the basic variables
    duals: Floats
    column: Floats  # scratch


@kernel
def optimise(master: Master, pivots: int) -> int:
    """Pivot from a feasible basis until none of the loads improves it. Returns the pivots made."""
    size, loads, start = len(master.duals), len(master.starts) - 1, 0
    for pivot in range(pivots):
        gain, surplus, entering = _TOLERANCE, -1, -1
        for row in range(size):
            if -master.duals[row] > gain:
                gain, surplus = -master.duals[row], row
        for seen in range(loads):
            if seen >= 4 * size and gain > 100 * _TOLERANCE:
                break  # partial pricing: the next pivot looks on from here
            start = start + 1 if start + 1 < loads else 0
            worth = -1.0
            for entry in range(master.starts[start], master.starts[start + 1]):
                worth += master.duals[master.rows[entry]]
            if worth > gain:
                gain, entering = worth, start
        if entering < 0 and surplus < 0:
            return pivot
        for basic in range(size):
            master.column[basic] = 0.0 if entering >= 0 else -master.inverse[surplus, basic]
        if entering >= 0:
            for entry in range(master.starts[entering], master.starts[entering + 1]):
                row = master.rows[entry]
                for basic in range(size):
                    master.column[basic] += master.inverse[row, basic]
        if not _exchange(master, gain):
            return pivot
    return pivots


@inner
def _exchange(master: Master, gain: float) -> bool:
    """Bring ``master.column`` into the basis."""
    size, column = len(master.duals), master.column
    leaving, step = -1, 1e30
    for basic in range(size):
        if column[basic] > 1e-6 and master.values[basic] < step * column[basic]:
            leaving, step = basic, master.values[basic] / column[basic]
    if leaving < 0:
        return False
    for basic in range(size):
        master.values[basic] = max(0.0, master.values[basic] - step * column[basic])
    master.values[leaving] = step
    for row in range(size):
        line = master.inverse[row]
        factor = line[leaving] / column[leaving]
        if abs(factor) > 1e-12:
            master.duals[row] -= gain * factor
            for basic in range(size):
                line[basic] -= factor * column[basic]
        line[leaving] = factor
    return True
