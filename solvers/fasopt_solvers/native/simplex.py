"""A small dense revised simplex method, for the master programs of column generation.

Nothing rests on its accuracy: its duals only suggest weights or prices, which are then checked in
whole numbers. It is ours because a search solves hundreds of these programs a second.
"""

from typing import NamedTuple

from fasopt.compiled import Floats, Ints, kernel

_TOLERANCE = 1e-7


class Basis(NamedTuple):
    inverse: Floats  # transposed
    values: Floats  # of the basic variables
    duals: Floats
    column: Floats  # the entering one, in terms of the basis


@kernel
def cover(starts: Ints, rows: Ints, basis: Basis, pivots: int) -> int:
    """Cover each row with the fewest loads, from a feasible basis. Returns the pivots made.

    Load k holds ``rows[starts[k]:starts[k + 1]]``.
    """
    size, loads, start = len(basis.duals), len(starts) - 1, 0
    for pivot in range(pivots):
        gain, surplus, entering = _TOLERANCE, -1, -1
        for row in range(size):
            if -basis.duals[row] > gain:
                gain, surplus = -basis.duals[row], row
        for seen in range(loads):
            if seen >= 4 * size and gain > 100 * _TOLERANCE:
                break  # partial pricing: the next pivot looks on from here
            start = start + 1 if start + 1 < loads else 0
            worth = -1.0
            for entry in range(starts[start], starts[start + 1]):
                worth += basis.duals[rows[entry]]
            if worth > gain:
                gain, entering = worth, start
        if entering < 0 and surplus < 0:
            return pivot
        for basic in range(size):
            basis.column[basic] = 0.0 if entering >= 0 else -basis.inverse[surplus, basic]
        if entering >= 0:
            for entry in range(starts[entering], starts[entering + 1]):
                row = rows[entry]
                for basic in range(size):
                    basis.column[basic] += basis.inverse[row, basic]
        if not exchange(basis, gain):
            return pivot
    return pivots


@kernel
def exchange(basis: Basis, gain: float) -> bool:
    """Bring ``basis.column`` into the basis. Its reduced cost is ``-gain``."""
    size, column = len(basis.duals), basis.column
    leaving, step = -1, 1e30
    for basic in range(size):
        if column[basic] > 1e-6 and basis.values[basic] < step * column[basic]:
            leaving, step = basic, basis.values[basic] / column[basic]
    if leaving < 0:
        return False
    for basic in range(size):
        basis.values[basic] = max(0.0, basis.values[basic] - step * column[basic])
    basis.values[leaving] = step
    for row in range(size):
        line = basis.inverse[row]
        factor = line[leaving] / column[leaving]
        if abs(factor) > 1e-12:
            basis.duals[row] -= gain * factor
            for basic in range(size):
                line[basic] -= factor * column[basic]
        line[leaving] = factor
    return True
