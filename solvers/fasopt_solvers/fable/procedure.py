"""The tree procedure: depth first, a task at a time, in rising number within a station."""

from fasopt.compiled import Ints, Records, inner, kernel
from fasopt_solvers.fable.bounds import cut_by_bounds, cut_by_ration
from fasopt_solvers.fable.dominance import cut_by_dominance
from fasopt_solvers.fable.labels import cut_by_label
from fasopt_solvers.fable.tree import (
    ASSIGN,
    BACKTRACK,
    CLOSE,
    INCUMBENT,
    LINE,
    SPACE,
    TIME,
    WEIGHT_SETS,
    NumberedTasks,
    Tree,
    note,
)
from fasopt_solvers.native.bits import ONE, flip, lowest

PAUSED, FOUND, EXHAUSTED = range(3)
NONE = -1


@kernel
def explore(numbered: NumberedTasks, tree: Tree, table: Ints, steps: int) -> int:
    """Go on for at most ``steps`` steps, each down to a new node or back up from one.

    FOUND leaves a better line on the path. The next call carries on from there.
    """
    state = tree.state[0]
    for _ in range(steps):
        node = tree.path[state.depth]
        task = _next_task(numbered, tree, node)
        if task != NONE and node.bound > state.target:
            note(tree, INCUMBENT, node.bound, state.target, 0)
            task = NONE
        if task != NONE:
            node = _assign(numbered, tree, node, task)
            if state.depth == len(tree.waiting):  # a line, and its parent's bound was low enough
                state.target = node.station - 1
                note(tree, LINE, node.station, 0, 0)
                return FOUND
            if not _fathom(numbered, tree, table, node):
                continue
        if state.depth == 0:
            return EXHAUSTED
        _backtrack(numbered, tree, node)
    return PAUSED


@inner
def _next_task(numbered: NumberedTasks, tree: Tree, node: Records) -> int:
    """The lowest ready task above the last one tried that fits the node's open station."""
    idle, room = numbered.capacities[TIME], numbered.capacities[SPACE]
    if not node.closed:
        idle, room = idle - node.time, room - node.space
    start = node.tried + 1
    mask = -ONE << (start & 63)
    for word in range(start >> 6, len(tree.ready)):
        members = tree.ready[word] & mask
        mask = -ONE
        while members:
            bit = lowest(members)
            members ^= ONE << bit
            task = 64 * word + bit
            if numbered.weights[task, TIME] <= idle and numbered.weights[task, SPACE] <= room:
                return task
    return NONE


@inner
def _assign(numbered: NumberedTasks, tree: Tree, parent: Records, task: int) -> Records:
    """Make the child of ``parent`` that assigns ``task``, and go down to it."""
    state = tree.state[0]
    state.depth += 1
    node = tree.path[state.depth]
    node.task = node.tried = parent.tried = task
    node.time, node.space = numbered.weights[task, TIME], numbered.weights[task, SPACE]
    if parent.closed:
        node.station, node.first = parent.station + 1, state.depth
    else:
        node.station, node.first = parent.station, parent.first
        node.time += parent.time
        node.space += parent.space
    node.closed = 0
    node.bound = max(parent.bound, node.station)
    node.label = parent.label ^ numbered.labels[task]
    flip(tree.done, task)
    flip(tree.ready, task)
    for column in range(WEIGHT_SETS):
        tree.left[column] -= numbered.weights[task, column]
    for arc in range(numbered.starts[task], numbered.starts[task + 1]):
        successor = numbered.successors[arc]
        tree.waiting[successor] -= 1
        if tree.waiting[successor] == 0:
            flip(tree.ready, successor)
    note(tree, ASSIGN, task, node.station, 0)
    return node


@inner
def _fathom(numbered: NumberedTasks, tree: Tree, table: Ints, node: Records) -> bool:
    """Close the station if no higher task fits it, and say whether some rule cuts the node."""
    if _next_task(numbered, tree, node) == NONE:
        node.closed, node.tried = 1, NONE
        node.bound = max(node.bound, node.station + 1)
        note(tree, CLOSE, node.station, 0, 0)
    return (
        cut_by_dominance(numbered, tree, node)
        or cut_by_bounds(numbered, tree, node)
        or cut_by_ration(numbered, tree, node)
        or cut_by_label(tree, table, node)
    )


@inner
def _backtrack(numbered: NumberedTasks, tree: Tree, node: Records) -> None:
    task = node.task
    note(tree, BACKTRACK, task, node.station, 0)
    for arc in range(numbered.starts[task], numbered.starts[task + 1]):
        successor = numbered.successors[arc]
        if tree.waiting[successor] == 0:
            flip(tree.ready, successor)
        tree.waiting[successor] += 1
    for column in range(WEIGHT_SETS):
        tree.left[column] += numbered.weights[task, column]
    flip(tree.done, task)
    flip(tree.ready, task)
    tree.state[0].depth -= 1
