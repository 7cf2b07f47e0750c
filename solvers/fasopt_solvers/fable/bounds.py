"""The four bounds, each for time and for space, and the heuristic's ration."""

import numpy as np

from fasopt.compiled import Records, inner
from fasopt_solvers.fable.tree import (
    INCUMBENT,
    ONE_MACHINE,
    RATION,
    WEIGHT_SETS,
    WORK,
    NumberedTasks,
    Tree,
    note,
    uses,
)
from fasopt_solvers.native.bits import ONE, has, lowest

PASSED_OVER = 2  # in place of a resource, where the one-machine bound rests on one task


@inner
def cut_by_bounds(numbered: NumberedTasks, tree: Tree, node: Records) -> bool:
    """Whether every line below the node has more stations than the target."""
    target = tree.state[0].target
    if node.closed and _too_heavy(numbered, tree, node, target):
        return True
    if uses(tree, ONE_MACHINE):
        if node.closed:
            for resource in range(2):
                if _too_late(numbered, tree, node, target, resource):
                    return True
        elif _passed_over(numbered, tree, node, target):
            return True
    return node.bound > target and note(tree, INCUMBENT, node.bound, target, 0)


@inner
def _too_heavy(numbered: NumberedTasks, tree: Tree, node: Records, target: int) -> bool:
    """Work, halves and thirds: no station holds more than its capacity under any dual weights."""
    for column in range(WEIGHT_SETS):
        rule, left = WORK + column // 2, tree.left[column]
        if uses(tree, rule):
            if left > (target - node.station) * numbered.capacities[column]:
                return note(tree, rule, column, left, 0)
            _raise_floor(node, left, numbered.capacities[column])
    return False


@inner
def _too_late(
    numbered: NumberedTasks, tree: Tree, node: Records, target: int, resource: int
) -> bool:
    """One machine: see the rest of the line as one stretch of time, or of space.

    The tasks with a tail of q or more must all be done before the last q of it.
    """
    capacity = numbered.capacities[resource]
    stretch = (target - node.station) * capacity
    total = longest = 0
    for rank in range(len(tree.waiting)):
        task = numbered.tails.order[resource, rank]
        if not has(tree.done, task):
            total += numbered.weights[task, resource]
            longest = max(longest, total + numbered.tails.amounts[resource, task])
            if longest > stretch:
                return note(tree, ONE_MACHINE, resource, task, total)
    _raise_floor(node, longest, capacity)
    return False


@inner
def _passed_over(numbered: NumberedTasks, tree: Tree, node: Records, target: int) -> bool:
    """A ready task below the node's own cannot join the open station: its tail starts later."""
    for word in range((node.task >> 6) + 1):
        members = tree.ready[word]
        while members:
            bit = lowest(members)
            members ^= ONE << bit
            task = 64 * word + bit
            if task > node.task:
                break
            if node.station + numbered.tails.needs[task] > target:
                return note(tree, ONE_MACHINE, PASSED_OVER, task, numbered.tails.needs[task])
    return False


@inner
def _raise_floor(node: Records, left: int, capacity: int) -> None:
    if left > (node.bound - node.station) * capacity:
        node.bound = node.station + (left + capacity - 1) // capacity


@inner
def cut_by_ration(numbered: NumberedTasks, tree: Tree, node: Records) -> bool:
    """The heuristic: k of the target's m stations may leave only k / m of its slack unused.

    Put another way, they must hold k / m of all the time and of all the space.
    """
    if not (node.closed and uses(tree, RATION)):
        return False
    target = tree.state[0].target
    for resource in range(2):
        share = np.float64(numbered.totals[resource]) * (target - node.station)  # may pass 64 bits
        if np.float64(tree.left[resource]) * target > share:
            return note(tree, RATION, resource, tree.left[resource], target)
    return False
