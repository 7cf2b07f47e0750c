"""Station windows: how far from an end of the line each task must stand."""

from typing import NamedTuple

import numpy as np

from fasopt.compiled import Ints, inner, kernel
from fasopt_solvers.native.bits import ONE, lowest
from fasopt_solvers.native.graph import Graph
from fasopt_solvers.native.rules.reduction import Pair
from fasopt_solvers.native.rules.tables import strict_followers


class Lags(NamedTuple):
    """Task j's are the rows ``starts[j]:starts[j + 1]`` of a later task and the stations to it."""

    starts: Ints
    rows: Ints
    strict: Ints  # a set per task, of those at later stations; no rows if there are no lags


def lags_of(graph: Graph, lags: dict[Pair, int]) -> Lags:
    rows = np.array(sorted((*pair, lag) for pair, lag in lags.items()), np.int64).reshape(-1, 3)
    starts = np.searchsorted(rows[:, 0], np.arange(len(graph.order) + 1))
    strict = strict_followers(graph, lags) if lags else graph.followers[:0]
    return Lags(starts, rows[:, 1:].copy(), strict)


def raise_tails(
    graph: Graph, lags: Lags, weights: Ints, capacities: Ints, tails: Ints, most: int, wide: bool
) -> None:
    """Raise each task's count of the stations from its own to the end, both included, to ``most``.

    Its followers with a tail of q or more stay out of the last q - 1 stations and stand no earlier
    than it does. So those q - 1 come on top of the stations that they and it need under any dual
    weights, one set to a column of ``weights``. Its own station comes on top of all that its
    strict followers need. Where stations may be ``wide``, tails count machines, and a station may
    reach into the last q - 1 of these: then only the total weight counts.
    """
    by_tail = np.zeros((most + 1, len(capacities)), np.int64)
    np.minimum(tails, most, out=tails)
    _raise_tails(graph, lags, weights, capacities, tails, by_tail, wide)


def rooms(weights: Ints, capacities: Ints, tails: Ints, stations: int, wide: bool) -> Ints:
    """Per count k up to ``stations``, the most weight that the last k stations can hold.

    They hold only tasks with a tail of at most k, and each adds at most its capacity.
    """
    arriving = np.zeros((stations + 2, len(capacities)), np.int64)
    np.add.at(arriving, np.minimum(tails, stations + 1), weights)
    ramp, arrived = np.arange(stations + 1)[:, None] * capacities, arriving[:-1].cumsum(axis=0)
    room: Ints = (
        np.minimum(arrived, ramp) if wide else np.minimum.accumulate(arrived - ramp, axis=0) + ramp
    )
    return room


@kernel
def _raise_tails(
    graph: Graph,
    lags: Lags,
    weights: Ints,
    capacities: Ints,
    tails: Ints,
    by_tail: Ints,
    wide: bool,
) -> None:
    for position in range(len(tails) - 1, -1, -1):
        task = graph.order[position]
        best = tails[task]
        for arc in range(graph.starts[task], graph.starts[task + 1]):
            best = max(best, tails[graph.successors[arc]])
        for row in range(lags.starts[task], lags.starts[task + 1]):
            best = max(best, tails[lags.rows[row, 0]] + lags.rows[row, 1])
        for strict in range(2 if len(lags.strict) else 1):
            members = lags.strict[task] if strict else graph.followers[task]
            longest = _sort_by_tail(members, weights, tails, by_tail, wide)
            best = max(best, longest + strict)
            for column in range(len(capacities)):
                weight, capacity = 0 if strict else weights[task, column], capacities[column]
                for tail in range(1 if wide else max(1, longest), 0, -1):
                    weight += by_tail[tail, column]
                    by_tail[tail, column] = 0
                    while weight > (best - strict - tail + 1) * capacity and best < len(by_tail):
                        best += 1
        tails[task] = min(best, len(by_tail) - 1)


@inner
def _sort_by_tail(tasks: Ints, weights: Ints, tails: Ints, by_tail: Ints, wide: bool) -> int:
    """Add up the tasks' weights by their tails, and return the longest tail."""
    longest = 0
    for word in range(len(tasks)):
        members = tasks[word]
        while members:
            task = 64 * word + lowest(members)
            members ^= ONE << (task & 63)
            longest, row = max(longest, tails[task]), 1 if wide else tails[task]
            for column in range(weights.shape[1]):
                by_tail[row, column] += weights[task, column]
    return longest
