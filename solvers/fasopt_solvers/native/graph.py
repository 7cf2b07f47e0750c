"""The precedence graph as arrays: its closure, its reduction, and Jackson's dominance."""

from itertools import chain
from typing import NamedTuple

import numpy as np

from fasopt.backend import Instance
from fasopt.compiled import Ints, kernel
from fasopt_solvers.native.bits import ONE, flip, has, lowest, words_for


class Graph(NamedTuple):
    """Task j's direct successors are ``successors[starts[j]:starts[j + 1]]``, none redundant."""

    starts: Ints
    successors: Ints
    followers: Ints  # a set per task: all that must come after it
    order: Ints  # the tasks in a topological order

    def arcs(self) -> Ints:
        tails = np.repeat(np.arange(len(self.order)), np.diff(self.starts))
        return np.column_stack((tails, self.successors))

    def reversed(self) -> "Graph":
        """The same tasks, with every arc turned round."""
        return _build(self.arcs()[:, ::-1], self.order[::-1].copy())

    def renumbered(self, old: Ints) -> "Graph":
        """The graph whose task j is this one's task ``old[j]``. Any permutation will do."""
        new = np.argsort(old)
        return _build(new[self.arcs()], new[self.order])

    def follower_sums(self, amounts: Ints) -> Ints:
        """For each task, the total of ``amounts`` over its followers."""
        sums = np.zeros(len(amounts), np.int64)
        _sum_members(self.followers, amounts, sums)
        return sums


def graph_of(instance: Instance) -> Graph:
    ends = np.fromiter(chain.from_iterable(instance.arcs), np.int64, 2 * len(instance.arcs))
    return _build(ends.reshape(-1, 2), np.arange(instance.size, dtype=np.int64))


def dominators(graph: Graph, reverse: Graph, times: Ints, spaces: Ints) -> Ints:
    """For each task j, the set of tasks h that it is never worse to have done in its place.

    That holds if h is as long, takes as much space, and has all of j's followers: wherever h
    would have gone, j then fits and precedes nothing too late. Of two tasks alike in all three,
    the lower number dominates, so that no two dominate each other.
    """
    found = np.full_like(graph.followers, -1)
    _find_dominators(graph, reverse.followers, times, spaces, found)
    return found


def _build(arcs: Ints, order: Ints) -> Graph:
    size = len(order)
    arcs = arcs[np.argsort(arcs[:, 0] * size + np.argsort(order)[arcs[:, 1]], kind="stable")]
    tails, heads = arcs[:, 0].copy(), arcs[:, 1].copy()
    followers = np.zeros((size, words_for(size)), np.int64)
    needed = np.zeros(len(arcs), np.int64)
    everyone = np.arange(size + 1)
    _close(Graph(np.searchsorted(tails, everyone), heads, followers, order), needed)
    kept = needed.nonzero()
    return Graph(np.searchsorted(tails[kept], everyone), heads[kept], followers, order)


@kernel
def _close(graph: Graph, needed: Ints) -> None:
    """Successors come in topological order, so one that already follows is redundant."""
    for position in range(len(graph.order) - 1, -1, -1):
        task = graph.order[position]
        for arc in range(graph.starts[task], graph.starts[task + 1]):
            successor = graph.successors[arc]
            if not has(graph.followers[task], successor):
                needed[arc] = 1
                flip(graph.followers[task], successor)
                for word in range(graph.followers.shape[1]):
                    graph.followers[task, word] |= graph.followers[successor, word]


@kernel
def _sum_members(sets: Ints, amounts: Ints, sums: Ints) -> None:
    for row in range(len(sets)):
        total = 0
        for word in range(sets.shape[1]):
            members = sets[row, word]
            while members:
                bit = lowest(members)
                members ^= ONE << bit
                total += amounts[64 * word + bit]
        sums[row] = total


@kernel
def _find_dominators(graph: Graph, ancestors: Ints, times: Ints, spaces: Ints, found: Ints) -> None:
    for task in range(len(times)):
        for word in range(found.shape[1]):
            members = found[task, word] & ~ancestors[task, word]
            for arc in range(graph.starts[task], graph.starts[task + 1]):
                members &= ancestors[graph.successors[arc], word]
            found[task, word] = 0
            while members:
                bit = lowest(members)
                members ^= ONE << bit
                other = 64 * word + bit
                if other >= len(times):
                    break
                if times[other] < times[task] or spaces[other] < spaces[task]:
                    continue
                wins = other < task or times[other] > times[task] or spaces[other] > spaces[task]
                for arc in range(graph.starts[other], graph.starts[other + 1]):
                    if wins:
                        break
                    wins = not has(graph.followers[task], graph.successors[arc])
                if wins:
                    found[task, word] |= ONE << bit
