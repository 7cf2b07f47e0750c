"""What the last stations of the line force, as a bound for a pass that starts at the first.

An exact layer of the opposite pass lists what its stations can hold, and at what excess. The tasks
that a state has left do no better than the best of these, with the rest spread evenly over the
stations between. That lets the two ends share tasks, which can only lower the bound.
Times are trimmed.

The dominance rules do no harm. Each gives those stations more time at no more excess, or less time
and the full price of it less, and neither can raise the bound.
"""

from typing import NamedTuple

import numpy as np

from fasopt.compiled import Ints, Records, inner
from fasopt_solvers.native.levelling.objective import Shape

_TABLE_BITS = 8


class Table(NamedTuple):
    """``least[k]`` bounds the excess of a trimmed time of ``start + (k << shift)`` or more."""

    start: int
    shift: int
    least: Ints


NO_TABLE = Table(0, 0, np.zeros(1 << _TABLE_BITS, np.int64))


@inner
def look_up(table: Table, trimmed_time: int) -> int:
    row = (trimmed_time - table.start) >> table.shift
    return int(table.least[min(max(row, 0), len(table.least) - 1)])


class FarEnd:
    """The exact layers from one end. They speak for every line that beats the best."""

    def __init__(self, shape: Shape) -> None:
        self._shape = shape
        self._layers: list[tuple[Ints, Ints]] = []  # the trimmed times held, and their excess
        self._tables: dict[int, Table] = {}

    def add(self, root: Records, states: Records, upper: int) -> None:
        """Note the next layer. Its times are rounded up, to keep them few.

        A pass leaves no station empty before its last, but a line may. Its end then holds what
        the layer before lists, as long as the shortfall of that stays below ``upper``.
        """
        shape, trimmings = self._shape, self._trimmings(root) - self._trimmings(states)
        held, excess = self._layers[-1] if self._layers else np.zeros((2, 1), np.int64)
        shortfall = excess + (len(self._layers) + 1) * shape.work - shape.stations * held
        held = np.append(held[shortfall < upper], root["time"] - states["time"] - trimmings)
        excess = np.append(excess[shortfall < upper], states["excess"] - shape.stations * trimmings)
        shift = _shift_for(int(np.ptp(held)))
        least = np.full(1 + (1 << _TABLE_BITS), np.iinfo(np.int64).max)
        np.minimum.at(least[1:], (held.max() - held) >> shift, excess)
        least = np.minimum.accumulate(least)
        rows = np.flatnonzero(least[1:] < least[:-1])  # less time is of use only with less excess
        self._layers.append((held.max() - (rows << shift), least[1:][rows]))
        self._tables.clear()

    def table(self, stations: int, upper: int) -> Table:
        """For the last ``stations`` stations. It reaches as far as an excess of ``upper``."""
        known = min(stations, len(self._layers))
        if known == 0:
            return NO_TABLE
        if stations not in self._tables:
            shape, between = self._shape, stations - known
            held, excess = self._layers[known - 1]
            start = int(held.min()) + between * shape.mean
            shift = _shift_for(int(np.ptp(held)) + between + upper // shape.stations + 1)
            times = start + (np.arange(1 << _TABLE_BITS) << shift)
            overflow = (times - between * shape.mean - held[:, None]).clip(0)
            discount = shape.work - shape.stations * shape.mean
            filled = shape.stations * overflow - discount * np.minimum(overflow, between)
            least = (excess[:, None] + filled).min(axis=0)
            self._tables[stations] = Table(start, shift, least)
        return self._tables[stations]

    def _trimmings(self, states: Records) -> Ints:
        trimmings: Ints = states["long_time"] - states["longs"] * (self._shape.mean + 1)
        return trimmings


def _shift_for(span: int) -> int:
    return max(0, span.bit_length() - _TABLE_BITS)
