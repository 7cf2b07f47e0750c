"""Jackson's two rules and the first-station rule.

One argument covers these and labeling, alone and in any company. Write a line as its tasks station
by station, with a mark after each station that sorts above every task: the tree meets lines in
the dictionary order of these words. A rule cuts a line only if it can turn it into one that comes
earlier and has no more stations. So no rule cuts the first of the optimal lines.
"""

from fasopt.compiled import Records, inner
from fasopt_solvers.fable.tree import (
    FIRST_STATION,
    JACKSON_1,
    JACKSON_2,
    SPACE,
    TIME,
    NumberedTasks,
    Tree,
    note,
    uses,
)
from fasopt_solvers.native.bits import ONE, has, lowest


@inner
def cut_by_dominance(numbered: NumberedTasks, tree: Tree, node: Records) -> bool:
    depth = tree.state[0].depth
    # An open station may yet fill up, so a swap is sure to fit only if it takes nothing more.
    idle, room, first = 0, 0, depth
    if node.closed:
        idle, room = numbered.capacities[TIME] - node.time, numbered.capacities[SPACE] - node.space
        first = node.first
        if uses(tree, JACKSON_1) and _has_room_for_more(numbered, tree, idle, room):
            return True
    if uses(tree, JACKSON_2):
        for level in range(depth, first - 1, -1):
            if _can_be_replaced(numbered, tree, tree.path[level].task, idle, room):
                return True
    return (
        bool(node.closed) and uses(tree, FIRST_STATION) and _was_tried_first(numbered, tree, node)
    )


@inner
def _has_room_for_more(numbered: NumberedTasks, tree: Tree, idle: int, room: int) -> bool:
    """Jackson 1. Moving a ready task forward into this station only lightens a later one."""
    for word in range(len(tree.ready)):
        members = tree.ready[word]
        while members:
            bit = lowest(members)
            members ^= ONE << bit
            other = 64 * word + bit
            if numbered.weights[other, TIME] <= idle and numbered.weights[other, SPACE] <= room:
                return note(tree, JACKSON_1, other, idle, room)
    return False


@inner
def _can_be_replaced(numbered: NumberedTasks, tree: Tree, task: int, idle: int, room: int) -> bool:
    """Jackson 2. ``task`` can take the later place of a ready task that dominates it.

    Only a lower number may replace a higher: that makes the line an earlier one, and it means
    that the other task was passed over and cannot join this station as well.
    """
    most_time, most_space = (
        numbered.weights[task, TIME] + idle,
        numbered.weights[task, SPACE] + room,
    )
    for word in range((task >> 6) + 1):
        members = numbered.dominators[task, word] & tree.ready[word]
        while members:
            bit = lowest(members)
            members ^= ONE << bit
            other = 64 * word + bit
            if other > task:
                break
            fits = numbered.weights[other, TIME] <= most_time
            if fits and numbered.weights[other, SPACE] <= most_space:
                return note(tree, JACKSON_2, other, task, idle)
    return False


@inner
def _was_tried_first(numbered: NumberedTasks, tree: Tree, node: Records) -> bool:
    """A load that needs no earlier task can move to the front of the line.

    The tree has been there already if the load starts with a lower number than station 1 does.
    """
    if tree.path[node.first].task >= tree.path[1].task:
        return False
    for level in range(node.first, tree.state[0].depth + 1):
        for earlier in range(1, node.first):
            if has(numbered.ancestors[tree.path[level].task], tree.path[earlier].task):
                return False
    return note(tree, FIRST_STATION, 0, 0, 0)
