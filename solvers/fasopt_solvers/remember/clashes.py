"""Pairs of tasks that the precedences or the rules keep from sharing a station."""

import numpy as np

from fasopt.compiled import Ints, kernel
from fasopt_solvers.native.bits import ONE, has, lowest, unpack
from fasopt_solvers.remember.prepared import BACKWARD, FORWARD, Prepared


def find_clashes(prepared: Prepared, heads: Ints, tails: Ints, stations: int) -> Ints:
    """A symmetric matrix with 1 for each pair that no line of at most ``stations`` puts together.

    A station that holds a task and one of its followers holds every task between them, which must
    fit. And two tasks cannot meet if one's head and the other's tail add up to more than the line.
    Nor can they if a lag lies between them, or if the two by themselves break a limit.
    """
    clashes = (tails[:, None] + heads - 1 > stations).astype(np.int64)
    followers, ancestors = prepared.graph(FORWARD).followers, prepared.graph(BACKWARD).followers
    for sizes, capacity in prepared.resources():
        _mark_long_spans(followers, ancestors, sizes, capacity, clashes)
    reduced = prepared.reduced
    if reduced.lags:
        clashes |= unpack(prepared.lags[FORWARD].strict, prepared.size)
    for amounts, most, _ in reduced.sums:
        tasks, sizes = np.ix_(*[list(amounts)] * 2), np.array(list(amounts.values()))
        clashes[tasks] |= sizes[:, None] + sizes > most - min(0, sizes.min())
    for values, most in reduced.values:
        kinds = {kind: row for row, kind in enumerate({frozenset(own) for own in values.values()})}
        too_many = np.array([[len(one | other) > most for one in kinds] for other in kinds])
        rows = [kinds[frozenset(own)] for own in values.values()]
        clashes[np.ix_(*[list(values)] * 2)] |= too_many[np.ix_(rows, rows)]
    np.fill_diagonal(clashes, 0)
    return clashes | clashes.T


@kernel
def _mark_long_spans(
    followers: Ints, ancestors: Ints, sizes: Ints, capacity: int, clashes: Ints
) -> None:
    for first in range(len(sizes)):
        for last in range(len(sizes)):
            if has(followers[first], last):
                span = sizes[first] + sizes[last]
                for word in range(followers.shape[1]):
                    between = followers[first, word] & ancestors[last, word]
                    while between and span <= capacity:
                        bit = lowest(between)
                        between ^= ONE << bit
                        span += sizes[64 * word + bit]
                clashes[first, last] |= span > capacity
