"""What is known about the lines that are still of interest: weightings and station windows."""

import numpy as np

from fasopt.compiled import Ints
from fasopt_solvers.native.weights import Weighting, parts, without_small
from fasopt_solvers.remember.shop import BACKWARD, ENDS, FORWARD, Shop
from fasopt_solvers.remember.tails import raise_tails


class Ledger:
    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.tails = [np.ones(shop.size, np.int64) for _ in ENDS]  # backward, they are heads
        self.weightings = [
            Weighting(shop.times, shop.cycle_time),
            Weighting(shop.spaces, max(1, shop.staging)),
        ]
        others = []
        for sizes, capacity in shop.resources():
            if sizes.max() > 1:
                self.weightings += [parts(sizes, capacity, count) for count in (2, 3)]
                others += [parts(sizes, capacity, count) for count in range(4, 12)]
                others.append(without_small(sizes, capacity, _best_threshold(sizes, capacity)))
        self.weightings += sorted(others, key=lambda w: -w.weights.sum() / w.capacity)[:3]

    def bound(self) -> int:
        longest_path = int((self.tails[FORWARD] + self.tails[BACKWARD]).max()) - 1
        return max(longest_path, *(weighting.stations() for weighting in self.weightings))

    def tighten(self) -> None:
        """Work out the windows afresh. One pass reaches the fixed point for these weightings."""
        for end in ENDS:
            raise_tails(self.shop.graph(end), *as_columns(self.weightings), self.tails[end])
            tasks = self.shop.side(end).tasks
            tasks["tail"] = self.tails[end][tasks["origin"]]


def as_columns(weightings: list[Weighting]) -> tuple[Ints, Ints]:
    weights, capacities = zip(*weightings, strict=True)
    return np.column_stack(weights), np.array(capacities, np.int64)


def _best_threshold(sizes: Ints, capacity: int) -> int:
    """The threshold at which ``without_small`` gives the most total weight."""
    smalls = np.append(capacity + 1 - sizes, 0)
    smalls = smalls[2 * smalls <= capacity]
    ordered = np.sort(sizes)
    sums = np.concatenate(([0], ordered.cumsum()))
    low = np.searchsorted(ordered, smalls)
    high = np.searchsorted(ordered, capacity - smalls, "right")
    return int(smalls[(sums[high] - sums[low] + (len(sizes) - high) * capacity).argmax()])
