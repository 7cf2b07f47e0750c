"""Dual weights: a weight per task, and a capacity that no station's load can exceed.

Any set of tasks then needs at least its total weight over the capacity in stations. Each function
here takes one resource, time or space.
"""

from typing import NamedTuple

import numpy as np

from fasopt.compiled import Ints


class DualWeights(NamedTuple):
    weights: Ints
    capacity: int

    def stations(self) -> int:
        """The lower bound for all the tasks."""
        return -(-int(self.weights.sum()) // self.capacity)


def halves(sizes: Ints, capacity: int) -> DualWeights:
    """A station holds one task above half its capacity, or two of exactly half."""
    return parts(sizes, capacity, 2)


def thirds(sizes: Ints, capacity: int) -> DualWeights:
    """A station holds one task above two thirds, two above one third, or three of a third."""
    return parts(sizes, capacity, 3)


def parts(sizes: Ints, capacity: int, count: int) -> DualWeights:
    """Fekete and Schepers' rounding of each size to whole ``count``-ths of the capacity.

    A size that is a whole number of parts keeps its share. Any other is rounded down to whole
    parts, worth 1 / (count - 1) each: a load that holds one has at most count - 1 whole parts.
    """
    whole, rest = np.divmod(sizes * count, capacity)
    return DualWeights(whole * np.where(rest == 0, count - 1, count), count * (count - 1))


def without_small(sizes: Ints, capacity: int, small: int) -> DualWeights:
    """Forget sizes below ``small``; one that leaves less room than that then stands alone.

    Valid for ``small`` up to half the capacity, so that two such large sizes never share.
    """
    weights = np.where(sizes > capacity - small, capacity, np.where(sizes < small, 0, sizes))
    return DualWeights(weights, capacity)
