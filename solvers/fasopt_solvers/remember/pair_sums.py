"""Subset sums in two dimensions: the pairs of time and space that the candidates can add up to.

Where both limits are tight, a load must be nearly full in both, and the sums of each alone hardly
narrow the search. The table is exact if the limits are at most ``_CELLS`` units. Otherwise sizes
are rounded to the nearest cell, and only a beam that has a tolerance, and so is lossy anyway,
uses it.
"""

from typing import NamedTuple

import numpy as np

from fasopt.compiled import Ints, Records, fields, inner, records
from fasopt_solvers.native.bits import ONE, highest
from fasopt_solvers.remember.direction import Direction

_CELLS = 256
_LEAST_STAGING = 32  # below which the tables of space against time do as well
_MOST_ITEMS = 96  # at the end of the list; more of them can add up to almost anything
_SHAPE = fields(
    "time_shift space_shift "
    "blur "  # 1 if sizes are rounded, so that a sum may be a cell off
    "count",  # the length of the list
    "space_price "  # what a free unit of space is worth in idle time
    "tolerance "  # how much more than the fullest load a load may waste, in idle time
    "most_waste",
)


class PairSums(NamedTuple):
    shape: Records
    bits: Ints  # [items from the end, word of time, cell of space]; no rows if it is not used


def empty_pair_sums(
    direction: Direction, widest: int, wanted: bool, space_price: float, tolerance: float
) -> PairSums:
    shape, staging, time = records(1, _SHAPE), direction.staging, widest * direction.cycle_time
    shifts = (time // _CELLS).bit_length(), (staging // _CELLS).bit_length()
    shape["time_shift"], shape["space_shift"], shape["blur"] = *shifts, any(shifts)
    shape["space_price"], shape["tolerance"] = space_price, tolerance
    used = wanted and staging >= _LEAST_STAGING and (not any(shifts) or tolerance < np.inf)
    words, cells = ((time >> shifts[0]) + 1) // 64 + 1, (staging >> shifts[1]) + 2
    return PairSums(shape, np.zeros(((_MOST_ITEMS + 1) * used, words, cells), np.int64))


@inner
def tabulate_pairs(pairs: PairSums, items: Records, count: int, time: int, space: int) -> bool:
    """Fill the table, and set the most that a load may waste. True if that may drop a load."""
    shape, bits = pairs.shape[0], pairs.bits
    shape.count, bits[0, 0, 0] = count, 1
    for row in range(1, min(count + 1, len(bits))):
        item = items[count - row]
        length = (2 * item.time >> shape.time_shift) + 1 >> 1
        size = (2 * item.space >> shape.space_shift) + 1 >> 1
        whole, shift = length >> 6, length & 63
        for word in range(bits.shape[1]):
            new, without = bits[row, word], bits[count - item.skip, word]
            for cell in range(len(new)):
                new[cell] = without[cell]
            new = new[size:]
            if word >= whole:
                source = bits[row - 1, word - whole]
                for cell in range(len(new)):
                    new[cell] |= source[cell] << shift
            if word > whole and shift:
                source, low = bits[row - 1, word - whole - 1], ~(-ONE << shift)
                for cell in range(len(new)):
                    new[cell] |= source[cell] >> 64 - shift & low
    least = 0.0
    if count < len(bits):
        least = np.inf
        for cell in range(space >> shape.space_shift, -1, -1):
            idle = time - (
                _longest(pairs, count, cell, time >> shape.time_shift) << shape.time_shift
            )
            least = min(least, idle + shape.space_price * (space - (cell << shape.space_shift)))
    shape.most_waste = least + shape.tolerance
    return bool(shape.blur or shape.tolerance < np.inf)


@inner
def offers_pair(
    pairs: PairSums, position: int, idle: int, most_idle: int, spare: int, least_space: int
) -> bool:
    """Whether the items from ``position`` on may take that much space, and leave so little idle."""
    shape = pairs.shape[0]
    row = shape.count - position
    if row >= len(pairs.bits):
        return True
    most = (idle >> shape.time_shift) + shape.blur
    for cell in range((spare >> shape.space_shift) + shape.blur, -1, -1):
        free = max(0, spare - (cell + shape.blur << shape.space_shift))
        allowed = min(most_idle, shape.most_waste - shape.space_price * free)
        if allowed < 0 or spare - free < least_space:
            break
        longest = _longest(pairs, row, cell, most)
        if longest >= 0 and idle - (longest + shape.blur << shape.time_shift) <= allowed:
            return True
    return False


@inner
def _longest(pairs: PairSums, row: int, cell: int, most: int) -> int:
    """The most cells of time, up to ``most``, that go with this space; far below zero if none."""
    word = most >> 6
    bits = pairs.bits[row, word, cell] & ~(-ONE << (most & 63) << 1)
    while bits == 0 and word:
        word -= 1
        bits = pairs.bits[row, word, cell]
    return 64 * word + highest(bits) if bits else -_CELLS * _CELLS // 8
