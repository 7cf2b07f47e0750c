"""The four bounds, each for time and for space, and the heuristic's ration."""

import numpy as np

from fasopt.compiled import Records, inner
from fasopt_solvers.fable.tree import (
    INCUMBENT,
    ONE_MACHINE,
    RATION,
    WEIGHTINGS,
    WORK,
    Layout,
    Tree,
    note,
    uses,
)
from fasopt_solvers.native.bits import ONE, has, lowest

PASSED_OVER = 2  # in place of a resource, where the one-machine bound rests on one task


@inner
def cut_by_bounds(layout: Layout, tree: Tree, node: Records) -> bool:
    """Whether every line below the node has more stations than the target."""
    target = tree.state[0].target
    if node.closed and _too_heavy(layout, tree, node, target):
        return True
    if uses(tree, ONE_MACHINE):
        if node.closed:
            for resource in range(2):
                if _too_late(layout, tree, node, target, resource):
                    return True
        elif _passed_over(layout, tree, node, target):
            return True
    return node.floor > target and note(tree, INCUMBENT, node.floor, target, 0)


@inner
def _too_heavy(layout: Layout, tree: Tree, node: Records, target: int) -> bool:
    """Work, halves and thirds: no station holds more than its capacity of any weighting."""
    for weighting in range(WEIGHTINGS):
        rule, left = WORK + weighting // 2, tree.left[weighting]
        if uses(tree, rule):
            if left > (target - node.station) * layout.capacities[weighting]:
                return note(tree, rule, weighting, left, 0)
            _raise_floor(node, left, layout.capacities[weighting])
    return False


@inner
def _too_late(layout: Layout, tree: Tree, node: Records, target: int, resource: int) -> bool:
    """One machine: see the rest of the line as one stretch of time, or of space.

    The tasks with a tail of q or more must all be done before the last q of it.
    """
    capacity = layout.capacities[resource]
    stretch = (target - node.station) * capacity
    total = longest = 0
    for rank in range(len(tree.waiting)):
        task = layout.tails.order[resource, rank]
        if not has(tree.done, task):
            total += layout.weights[task, resource]
            longest = max(longest, total + layout.tails.amounts[resource, task])
            if longest > stretch:
                return note(tree, ONE_MACHINE, resource, task, total)
    _raise_floor(node, longest, capacity)
    return False


@inner
def _passed_over(layout: Layout, tree: Tree, node: Records, target: int) -> bool:
    """A ready task below the node's own cannot join the open station: its tail starts later."""
    for word in range((node.task >> 6) + 1):
        members = tree.ready[word]
        while members:
            bit = lowest(members)
            members ^= ONE << bit
            task = 64 * word + bit
            if task > node.task:
                break
            if node.station + layout.tails.needs[task] > target:
                return note(tree, ONE_MACHINE, PASSED_OVER, task, layout.tails.needs[task])
    return False


@inner
def _raise_floor(node: Records, left: int, capacity: int) -> None:
    if left > (node.floor - node.station) * capacity:
        node.floor = node.station + (left + capacity - 1) // capacity


@inner
def cut_by_ration(layout: Layout, tree: Tree, node: Records) -> bool:
    """The heuristic: k of the target's m stations may leave only k / m of its slack unused.

    Put another way, they must hold k / m of all the time and of all the space.
    """
    if not (node.closed and uses(tree, RATION)):
        return False
    target = tree.state[0].target
    for resource in range(2):
        share = np.float64(layout.totals[resource]) * (target - node.station)  # may pass 64 bits
        if np.float64(tree.left[resource]) * target > share:
            return note(tree, RATION, resource, tree.left[resource], target)
    return False
