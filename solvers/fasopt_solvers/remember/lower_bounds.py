"""What is known about the lines that are still of interest: dual weights and station windows."""

import sys

import numpy as np

from fasopt.compiled import Ints
from fasopt_solvers.native.weights import DualWeights, parts, without_small
from fasopt_solvers.remember.prepared import BACKWARD, ENDS, FORWARD, Prepared
from fasopt_solvers.remember.tails import raise_tails


class LowerBounds:
    def __init__(self, prepared: Prepared) -> None:
        self.prepared = prepared
        self.valid_up_to = sys.maxsize  # stations; weights from clashes say nothing of longer lines
        self.tails = [np.ones(prepared.size, np.int64) for _ in ENDS]  # backward, they are heads
        self.weight_sets = [
            DualWeights(prepared.times, prepared.cycle_time),
            DualWeights(prepared.spaces, max(1, prepared.staging)),
        ]
        others = []
        for sizes, capacity in prepared.resources():
            if sizes.max() > 1:
                self.weight_sets += [parts(sizes, capacity, count) for count in (2, 3)]
                others += [parts(sizes, capacity, count) for count in range(4, 12)]
                others.append(without_small(sizes, capacity, _best_threshold(sizes, capacity)))
        self.weight_sets += sorted(others, key=lambda w: -w.weights.sum() / w.capacity)[:3]

    def bound(self) -> int:
        longest_path = int((self.tails[FORWARD] + self.tails[BACKWARD]).max()) - 1
        bound = max(longest_path, *(weights.stations() for weights in self.weight_sets))
        return min(bound, self.valid_up_to + 1)

    def tighten(self) -> None:
        """Work out the windows afresh. One pass reaches the fixed point for these weights."""
        for end in ENDS:
            raise_tails(self.prepared.graph(end), *as_columns(self.weight_sets), self.tails[end])
            tasks = self.prepared.direction(end).tasks
            tasks["tail"] = self.tails[end][tasks["origin"]]


def as_columns(weight_sets: list[DualWeights]) -> tuple[Ints, Ints]:
    weights, capacities = zip(*weight_sets, strict=True)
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
