"""Ordering a precedence graph, without recursion."""

import heapq
import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any

from fasopt.errors import InputError


def arcs_of(precedences: Any) -> Iterator[tuple[str, str]]:
    """Pairs of ids as text, from pairs or from the edges of a NetworkX graph."""
    if hasattr(precedences, "is_directed"):
        if not precedences.is_directed():
            raise InputError("the graph is undirected, so it does not say which task comes first")
        precedences = precedences.edges()
    for pair in precedences:
        try:
            before, after = pair
        except (TypeError, ValueError):
            raise InputError(f"a precedence is a pair (before, after), not {pair!r:.80}") from None
        yield str(before), str(after)


def topological_order(ids: Sequence[str], arcs: Iterable[tuple[str, str]]) -> list[int]:
    """Positions in ``ids`` such that every arc points forward, as near the given order as can be.

    Raises an InputError that shows a cycle if there is one.
    """
    position = {task: index for index, task in enumerate(ids)}
    successors: list[list[int]] = [[] for _ in ids]
    waiting = [0] * len(ids)
    for before, after in arcs:
        successors[position[before]].append(position[after])
        waiting[position[after]] += 1
    ready = [task for task, count in enumerate(waiting) if count == 0]
    order = []
    while ready:
        order.append(task := heapq.heappop(ready))
        for successor in successors[task]:
            waiting[successor] -= 1
            if waiting[successor] == 0:
                heapq.heappush(ready, successor)
    if len(order) < len(ids):
        cycle = [ids[task] for task in _cycle(successors, waiting)]
        shown = cycle if len(cycle) <= 30 else [*cycle[:15], "...", *cycle[-15:]]
        raise InputError(f"the precedences form a cycle: {' -> '.join(shown)}")
    return order


def order_strength(ids: Sequence[str], arcs: Collection[tuple[str, str]]) -> float:
    """The share of all pairs of tasks whose order is fixed, directly or through others."""
    rank = {ids[position]: rank for rank, position in enumerate(topological_order(ids, arcs))}
    followers = [0] * len(ids)  # as bit sets
    for before, after in sorted(((rank[a], rank[b]) for a, b in arcs), reverse=True):
        followers[before] |= followers[after] | 1 << after
    return sum(bits.bit_count() for bits in followers) / max(1, math.comb(len(ids), 2))


def _cycle(successors: list[list[int]], waiting: list[int]) -> list[int]:
    """Every task left waiting has a predecessor left waiting, so walking back must loop."""
    stuck = [task for task, count in enumerate(waiting) if count]
    predecessor = {successor: task for task in stuck for successor in successors[task]}
    step: dict[int, int] = {}
    task = stuck[0]
    while task not in step:
        step[task] = len(step)
        task = predecessor[task]
    return [task, *reversed(list(step)[step[task] :])]
