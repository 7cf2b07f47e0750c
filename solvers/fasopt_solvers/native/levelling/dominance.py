"""Loads that need not be tried, because an exchange with a later station is never worse.

Time below the mean is free, and time above it costs the most that time costs anywhere. Each
exchange brings the load nearer to the mean without crossing it, or keeps its time and brings in a
task that dominates, so exchanges come to an end. None of this holds under rules.
"""

from fasopt.compiled import Ints, inner
from fasopt_solvers.native.bits import ONE, has, lowest
from fasopt_solvers.native.levelling.objective import Tasks
from fasopt_solvers.native.levelling.walk import Walk


@inner
def is_dominated(tasks: Tasks, walk: Walk) -> bool:
    """Whether the load as it stands need not be closed."""
    cursor, shape = walk.cursor[0], tasks.shape
    parent, state, ready = walk.states[0], walk.states[cursor.depth], walk.ready[cursor.depth]
    time, room = parent.time - state.time, shape.staging - (parent.space - state.space)
    free, surplus = max(0, shape.mean - time), time - shape.mean - 1 if cursor.unlimited else 0
    if _can_take_more(tasks, ready, free, room):
        return True
    for depth in range(cursor.depth, 0, -1):
        task = walk.choices[depth].task
        if _can_replace(tasks, ready, task, free, room):
            return True
        if _can_pass_on(tasks, walk.left, task, surplus):
            return True
    return False


@inner
def _can_take_more(tasks: Tasks, ready: Ints, free: int, room: int) -> bool:
    """Whether a ready task fits in ``free`` time and ``room``. Its own station only gains."""
    for word in range(len(ready)):
        members = ready[word]
        while members:
            bit = lowest(members)
            members ^= ONE << bit
            other = tasks.each[64 * word + bit]
            if other.time <= free and other.space <= room:
                return True
    return False


@inner
def _can_replace(tasks: Tasks, ready: Ints, task: int, free: int, room: int) -> bool:
    """Jackson's rule: whether a ready task that dominates this one fits in its place."""
    own = tasks.each[task]
    for word in range(len(ready)):
        members = tasks.dominators[task, word] & ready[word]
        while members:
            bit = lowest(members)
            members ^= ONE << bit
            other = tasks.each[64 * word + bit]
            if other.time - own.time <= free and other.space - own.space <= room:
                return True
    return False


@inner
def _can_pass_on(tasks: Tasks, left: Ints, task: int, surplus: int) -> bool:
    """Whether the task lies wholly above the mean, and no follower keeps it at this station.

    It costs no more at the next one. The caller knows that no limit stands in the way there.
    """
    if not 0 < tasks.each[task].time <= surplus:
        return False
    arc, end = tasks.graph.starts[task], tasks.graph.starts[task + 1]
    while arc < end and has(left, tasks.graph.successors[arc]):
        arc += 1
    return bool(arc == end)
