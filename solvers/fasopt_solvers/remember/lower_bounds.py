"""What is known about the lines that are still of interest: dual weights and station windows."""

import sys
from bisect import bisect_left

import numpy as np

from fasopt.compiled import Ints
from fasopt_solvers.native.rules.tables import seen_from
from fasopt_solvers.native.weights import DualWeights, parts, without_small
from fasopt_solvers.remember.prepared import BACKWARD, ENDS, FORWARD, Prepared
from fasopt_solvers.remember.tails import raise_tails, rooms

_MOST_ROUNDS = 100  # of carrying windows through deadlines and places
_MOST_PAIRS = 5 * 10**6  # of tasks, whose weights those rounds may add up


class LowerBounds:
    def __init__(self, prepared: Prepared) -> None:
        self.prepared = prepared
        self.valid_up_to = sys.maxsize  # stations; weights from clashes say nothing of longer lines
        self.tails = [np.ones(prepared.size, np.int64) for _ in ENDS]  # backward, they are heads
        self.weight_sets = [
            DualWeights(prepared.times, prepared.cycle_time),
            DualWeights(prepared.spaces, max(1, prepared.staging)),
        ]
        self._tails_by_length: dict[int, Ints] = {}
        self._fullest: dict[tuple[int, int], Ints] = {}  # by the end, and the length of the line
        others = []
        for sizes, capacity in prepared.resources():
            if sizes.max() > 1:
                self.weight_sets += [parts(sizes, capacity, count) for count in (2, 3)]
                others += [parts(sizes, capacity, count) for count in range(4, 12)]
                others.append(without_small(sizes, capacity, _best_threshold(sizes, capacity)))
        self.weight_sets += sorted(others, key=lambda w: -w.weights.sum() / w.capacity)[:3]
        sums = prepared.sums(per_machine=False) + prepared.sums(per_machine=True)
        self.weight_sets += [DualWeights(*limit) for limit in sums]

    def bound(self) -> int:
        """A task's head and tail overlap in its own station, of at most ``widest`` machines."""
        longest_path = (
            int((self.tails[FORWARD] + self.tails[BACKWARD]).max()) - self.prepared.widest
        )
        bound = max(1, longest_path, *(weights.stations() for weights in self.weight_sets))
        return min(bound, self.valid_up_to + 1)

    def bound_by_places(self, ceiling: int) -> int:
        """What leaves no room on some stations leaves none on fewer. So bisect, to ``ceiling``."""
        lengths = range(self.bound(), min(ceiling, self.valid_up_to) + 1)
        if not lengths or not self._has_room(lengths[-1]):
            return max(lengths.start, lengths.stop)
        if self._has_room(lengths[0]):
            return lengths[0]
        return lengths[bisect_left(lengths, True, 1, len(lengths) - 1, key=self._has_room)]

    def tighten(self) -> None:
        """Work out the windows afresh. Without rules, one pass reaches the fixed point."""
        for end in ENDS:
            self._settle(end, self.tails[end], None)
            tasks = self.prepared.direction(end).tasks
            tasks["tail"] = self.tails[end][tasks["origin"]]
        self._tails_by_length = {}

    def tails_within(self, end: int, stations: int) -> Ints:
        """The tails on exactly so many places, the last of which may be empty.

        A task that must stand early then has a long tail, whatever follows it.
        """
        if end == BACKWARD or not self.uses_places:
            return self.tails[end]
        known = self._tails_by_length
        if stations not in known:
            known[stations] = self._settle(end, self.tails[end].copy(), stations)
        return known[stations]

    def fullest(self, end: int, stations: int) -> Ints:
        """Per count k, the most time and space in the k stations at this end of such a line."""
        if (end, stations) not in self._fullest:
            tails = self.tails_within(1 - end, stations)
            room = rooms(
                *as_columns(self.weight_sets[:2]), tails, stations, self.prepared.widest > 1
            )
            self._fullest[end, stations] = room
        return self._fullest[end, stations]

    def limit_fullest(self, end: int, stations: int, count: int, most: Ints) -> bool:
        """Note the most that so many stations hold. True if that was not known."""
        known, capacities = self.fullest(end, stations), as_columns(self.weight_sets[:2])[1]
        further = most + np.arange(len(known) - count)[:, None] * capacities
        news = bool((most < known[count]).any())
        known[count:] = np.minimum(known[count:], further)
        return news

    @property
    def uses_places(self) -> bool:
        """Rules count stations and tails count machines, so they mix only if these are the same."""
        return self.prepared.reduced.has_places and self.prepared.widest == 1

    def _has_room(self, stations: int) -> bool:
        tails, (weights, capacities) = (
            self.tails_within(FORWARD, stations),
            as_columns(self.weight_sets),
        )
        return (tails + self.tails[BACKWARD]).max() - 1 <= stations and all(
            (weights.sum(axis=0) <= rooms(weights, capacities, each, stations, False)[-1]).all()
            for each in (tails, self.tails[BACKWARD])
        )

    def _settle(self, end: int, tails: Ints, stations: int | None) -> Ints:
        """A deadline's second task is at most so much nearer the far end than its first."""
        prepared, reduced, wide = self.prepared, self.prepared.reduced, self.prepared.widest > 1
        most = (stations or prepared.horizon) + 1
        deadlines = {} if wide else seen_from(reduced, end == BACKWARD)[1]
        placed = self.uses_places and (end == BACKWARD or stations is not None)
        columns = as_columns(self.weight_sets)
        for rounds in range(_MOST_ROUNDS):
            before = tails.copy()
            for (first, second), length in deadlines.items():
                tails[second] = max(tails[second], tails[first] - length)
            for task in reduced.only.keys() | reduced.never.keys() if placed else ():
                tails[task] = self._next_place(task, int(tails[task]), stations, most)
            if rounds and (np.array_equal(before, tails) or tails.max() >= most):
                break
            graph, lags = prepared.graph(end), prepared.lags[end]
            if (rounds + (stations is not None)) * prepared.size**2 > _MOST_PAIRS:  # by arcs alone
                nobody = np.zeros((prepared.size, 0), np.int64)
                graph, lags = graph._replace(followers=nobody), lags._replace(strict=nobody[:0])
            raise_tails(graph, lags, *columns, tails, most, wide)
        return tails

    def _next_place(self, task: int, tail: int, stations: int | None, most: int) -> int:
        """The least tail from this one on that the task's places allow; without a length, head."""
        reduced = self.prepared.reduced
        if task in reduced.only:
            allowed = (s + 1 if stations is None else stations - s for s in reduced.only[task])
            return min((each for each in allowed if each >= tail), default=most)
        while not reduced.allows(task, tail - 1 if stations is None else stations - tail):
            tail += 1
        return tail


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
