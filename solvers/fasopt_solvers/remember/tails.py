"""Station windows: how far from an end of the line each task must stand."""

import numpy as np

from fasopt.compiled import Ints, kernel
from fasopt_solvers.native.bits import ONE, lowest
from fasopt_solvers.native.graph import Graph


def raise_tails(graph: Graph, weights: Ints, capacities: Ints, tails: Ints) -> None:
    """Raise each task's count of the stations from its own to the end, both included.

    Its followers with a tail of q or more stay out of the last q - 1 stations and stand no earlier
    than it does. So those q - 1 come on top of the stations that they and it need under any
    dual weights, one set to a column of ``weights``.
    """
    by_tail = np.zeros((len(tails) + 2, len(capacities)), np.int64)
    _raise_tails(graph, weights, capacities, tails, by_tail)


def rooms(weights: Ints, capacities: Ints, tails: Ints, stations: int) -> Ints:
    """Per count k up to ``stations``, the most weight that the last k stations can hold.

    They hold only tasks with a tail of at most k, and each adds at most its capacity.
    """
    arriving = np.zeros((stations + 2, len(capacities)), np.int64)
    np.add.at(arriving, np.minimum(tails, stations + 1), weights)
    ramp = np.arange(stations + 1)[:, None] * capacities
    room: Ints = np.minimum.accumulate(arriving[:-1].cumsum(axis=0) - ramp, axis=0) + ramp
    return room


@kernel
def _raise_tails(graph: Graph, weights: Ints, capacities: Ints, tails: Ints, by_tail: Ints) -> None:
    for position in range(len(tails) - 1, -1, -1):
        task = graph.order[position]
        longest = 1
        for word in range(graph.followers.shape[1]):
            members = graph.followers[task, word]
            while members:
                follower = 64 * word + lowest(members)
                members ^= ONE << (follower & 63)
                longest = max(longest, tails[follower])
                for column in range(len(capacities)):
                    by_tail[tails[follower], column] += weights[follower, column]
        best = max(tails[task], longest)
        for column in range(len(capacities)):
            weight, capacity = weights[task, column], capacities[column]
            for tail in range(longest, 0, -1):
                weight += by_tail[tail, column]
                by_tail[tail, column] = 0
                while weight > (best - tail + 1) * capacity:
                    best += 1
        tails[task] = best
