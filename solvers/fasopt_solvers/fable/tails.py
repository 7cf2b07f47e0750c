"""Tails: how much of the line must lie behind each task. On the reversed graph they are heads."""

from typing import NamedTuple

import numpy as np

from fasopt.compiled import Ints, inner, kernel
from fasopt_solvers.native.bits import has
from fasopt_solvers.native.graph import Graph


class Tails(NamedTuple):
    amounts: Ints  # [resource, task], idle time and unused space included
    order: Ints  # [resource]: the tasks by falling tail
    needs: Ints  # stations from the task's own to the end of the line


def tails_of(graph: Graph, sizes: Ints, capacities: Ints) -> Tails:
    """``sizes`` is [resource, task]."""
    tails = Tails(np.zeros_like(sizes), np.zeros_like(sizes), np.zeros_like(graph.order))
    _find_tails(graph, sizes, capacities, tails)
    return tails


@kernel
def _find_tails(graph: Graph, sizes: Ints, capacities: Ints, tails: Tails) -> None:
    """Work back from the end of the line, so that a task's followers have their tails already."""
    for known in range(len(graph.order)):
        task = graph.order[len(graph.order) - 1 - known]
        needs = 1
        for arc in range(graph.starts[task], graph.starts[task + 1]):
            needs = max(needs, tails.needs[graph.successors[arc]])
        for resource in range(len(sizes)):
            amounts, order = tails.amounts[resource], tails.order[resource]
            amounts[task] = _span(graph.followers[task], sizes[resource], amounts, order, known)
            needs = max(needs, -(-(amounts[task] + sizes[resource, task]) // capacities[resource]))
        tails.needs[task] = needs
        for resource in range(len(sizes)):
            # The stations after the task's own lie wholly behind it, whichever resource needs them.
            amounts, order = tails.amounts[resource], tails.order[resource]
            amounts[task] = max(amounts[task], (needs - 1) * capacities[resource])
            _insert(order, known, amounts, task)


@inner
def _span(tasks: Ints, sizes: Ints, amounts: Ints, order: Ints, known: int) -> int:
    """What the tasks take on one machine: those with a tail of q or more lie before the last q."""
    total = longest = 0
    for rank in range(known):
        task = order[rank]
        if has(tasks, task):
            total += sizes[task]
            longest = max(longest, total + amounts[task])
    return longest


@inner
def _insert(order: Ints, known: int, amounts: Ints, task: int) -> None:
    place = known
    while place and amounts[order[place - 1]] < amounts[task]:
        order[place] = order[place - 1]
        place -= 1
    order[place] = task
