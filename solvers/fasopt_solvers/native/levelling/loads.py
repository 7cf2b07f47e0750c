"""From one layer to the next: every load of the next station, depth first by rising number.

Whatever is dropped for want of width or of steps leaves its bound in ``dropped``. So the guides
here (rank, cutoff, allowance) decide how soon an answer comes, and never whether it is true.

Under rules a load may be empty, the last station is filled like any other, no task stands in for
another, and a state's set is followed by its further words.
"""

from typing import NamedTuple

import numpy as np

from fasopt.compiled import Ints, Records, fields, inner, kernel, records
from fasopt_solvers.native.bits import ONE, flip, has, lowest, words_for
from fasopt_solvers.native.levelling.layers import EMPTY, STATE, GrowingLayer, Layer, slot_of
from fasopt_solvers.native.levelling.objective import (
    PRICE_BITS,
    PRICE_SETS,
    Tasks,
    excess,
    least_excess,
)
from fasopt_solvers.native.rules.station import (
    Rules,
    close_station,
    fits,
    load,
    may_stand,
    open_station,
)

PAUSED, FULL, DONE = range(3)
NONE = -1
_NOTHING = -2  # as the task of a load: the station stays empty
_SHARE = 8  # a parent may use this part of the steps that the layer has left

CURSOR = fields(
    "stations "  # still to fill, the next one included
    "parent depth "  # the row being expanded, and the tasks in its load; -1 between rows
    "heaviest "  # the largest load that is worth trying there
    "budget allowance "  # steps left for the layer, and for this parent
    "children "  # rows in use in the new layer
    "upper "  # the excess to beat
    "starved "  # whether some parent ran out of steps
    "dropped "  # the least bound of anything dropped
    "last_parent last_stations",  # where the best line was completed
    "cutoff",  # the rank to beat
)
CHOICE = fields("task tried")


class Walk(NamedTuple):
    cursor: Records  # one CURSOR
    states: Records  # [depth]: the STATE that the load would lead to
    choices: Records  # [depth]
    ready: Ints  # [depth]: the tasks that are left and have no predecessor left
    priced_rest: Ints  # [depth, column]: the price of the tasks and the stations left
    left: Ints
    last_left: Ints  # what the best line leaves to its last station
    done: Ints  # two rows, for the rules: the tasks done before this station, and with its load


def new_walk(size: int, further_words: int) -> Walk:
    ready, done = (np.zeros((rows, words_for(size)), np.int64) for rows in (size + 1, 2))
    left, last_left = np.zeros((2, words_for(size) + further_words), np.int64)
    states, choices = records(size + 1, STATE), records(size + 1, CHOICE)
    priced_rest = np.zeros((size + 1, PRICE_SETS), np.int64)
    return Walk(records(1, CURSOR), states, choices, ready, priced_rest, left, last_left, done)


@kernel
def expand(
    tasks: Tasks, rules: Rules | None, parents: Layer, growing: GrowingLayer, walk: Walk, steps: int
) -> int:
    """Go on for at most ``steps`` steps. After FULL, make room in the new layer and call again."""
    cursor = walk.cursor[0]
    for _ in range(steps):
        if cursor.depth < 0:
            cursor.parent += 1
            if cursor.parent == len(parents.states):
                return DONE
            _enter(tasks, rules, parents, walk)
        elif cursor.allowance <= 0 or walk.states[0].bound >= cursor.upper:
            cursor.dropped = min(cursor.dropped, walk.states[0].bound)
            cursor.starved |= cursor.allowance <= 0
            while cursor.depth >= 0:
                _take_back(rules, walk)
        else:
            task = _next_task(tasks, rules, walk)
            if task == NONE:
                _take_back(rules, walk)
                continue
            _add(tasks, rules, walk, task)
            _consider(tasks, rules, growing, walk)
            if cursor.children == len(growing.layer.states):
                return FULL
    return PAUSED


@inner
def _enter(tasks: Tasks, rules: Rules | None, parents: Layer, walk: Walk) -> None:
    """Start on the next parent, with an empty load."""
    cursor, shape = walk.cursor[0], tasks.shape
    walk.states[0] = parents.states[cursor.parent]
    walk.choices[0].tried = NONE
    cursor.depth, cursor.allowance = 0, cursor.budget // _SHARE
    affordable = (shape.work + cursor.upper - 1 - walk.states[0].excess) // shape.stations
    cursor.heaviest = min(shape.cycle_time, affordable)
    for word in range(len(walk.left)):
        walk.left[word] = parents.sets[cursor.parent, word]
    for word in range(walk.ready.shape[1]):
        walk.ready[0, word], walk.done[0, word] = 0, ~walk.left[word]
    if rules is not None:
        open_station(rules, walk.done[0], walk.left[walk.done.shape[1] :])
        walk.choices[0].tried = _NOTHING
    for column in range(PRICE_SETS):
        walk.priced_rest[0, column] = (cursor.stations - 1) * tasks.prices[-1, column]
    for task in range(len(tasks.each) if cursor.allowance else 0):
        if has(walk.left, task):
            if _is_ready(tasks, walk.left, task):
                flip(walk.ready[0], task)
            for column in range(PRICE_SETS):
                walk.priced_rest[0, column] += tasks.prices[task, column]


@inner
def _is_ready(tasks: Tasks, left: Ints, task: int) -> bool:
    arc, end = tasks.reverse.starts[task], tasks.reverse.starts[task + 1]
    while arc < end and not has(left, tasks.reverse.successors[arc]):
        arc += 1
    return bool(arc == end)


@inner
def _next_task(tasks: Tasks, rules: Rules | None, walk: Walk) -> int:
    cursor = walk.cursor[0]
    parent, state, ready = walk.states[0], walk.states[cursor.depth], walk.ready[cursor.depth]
    idle = cursor.heaviest - (parent.time - state.time)
    room = tasks.shape.staging - (parent.space - state.space)
    start = walk.choices[cursor.depth].tried + 1
    if start < 0:
        return _NOTHING
    mask = -ONE << (start & 63)
    for word in range(start >> 6, len(ready)):
        members = ready[word] & mask
        mask = -ONE
        while members:
            bit = lowest(members)
            members ^= ONE << bit
            task = 64 * word + bit
            has_room = tasks.each[task].time <= idle and tasks.each[task].space <= room
            if rules is None:
                if has_room and not _passes_over_twin(tasks, ready, task):
                    return task
            elif has_room and may_stand(rules, walk.done[0], task) and fits(rules, task, False):
                return task
    return NONE


@inner
def _passes_over_twin(tasks: Tasks, ready: Ints, task: int) -> bool:
    """Whether a lower ready task of the same size has all this one's followers.

    The two could change places, and no load would change: so only the lower need go first.
    """
    own = tasks.each[task]
    for word in range((task >> 6) + 1):
        members = tasks.dominators[task, word] & ready[word]
        while members:
            bit = lowest(members)
            members ^= ONE << bit
            other = tasks.each[64 * word + bit]
            if 64 * word + bit < task and other.time == own.time and other.space == own.space:
                return True
    return False


@inner
def _add(tasks: Tasks, rules: Rules | None, walk: Walk, task: int) -> None:
    cursor = walk.cursor[0]
    depth = cursor.depth = cursor.depth + 1
    cursor.budget -= 1
    cursor.allowance -= 1
    walk.choices[depth - 1].tried = walk.choices[depth].task = walk.choices[depth].tried = task
    walk.states[depth] = walk.states[depth - 1]
    if rules is not None:
        if task == _NOTHING:
            walk.choices[0].tried, walk.choices[1].tried = NONE, len(tasks.each)
            for column in range(PRICE_SETS):
                walk.priced_rest[1, column] = walk.priced_rest[0, column]
            return
        load(rules, task, 1)
    elif tasks.each[task].time == tasks.each[task].space == 0:
        walk.choices[depth - 1].tried = len(tasks.each)  # it is never better left for later
    state, own = walk.states[depth], tasks.each[task]
    state.tasks -= 1
    state.time -= own.time
    state.space -= own.space
    state.label ^= own.label
    state.difficulty -= own.difficulty
    if own.time > tasks.shape.mean:
        state.longs -= 1
        state.long_time -= own.time
    for column in range(PRICE_SETS):
        walk.priced_rest[depth, column] = (
            walk.priced_rest[depth - 1, column] - tasks.prices[task, column]
        )
    flip(walk.left, task)
    ready = walk.ready[depth]
    for word in range(len(ready)):
        ready[word] = walk.ready[depth - 1, word]
    flip(ready, task)
    for arc in range(tasks.graph.starts[task], tasks.graph.starts[task + 1]):
        successor = tasks.graph.successors[arc]
        if has(walk.left, successor) and _is_ready(tasks, walk.left, successor):
            flip(ready, successor)


@inner
def _take_back(rules: Rules | None, walk: Walk) -> None:
    cursor = walk.cursor[0]
    task = walk.choices[cursor.depth].task
    if cursor.depth and task != _NOTHING:
        flip(walk.left, task)
        if rules is not None:
            load(rules, task, -1)
    cursor.depth -= 1


@inner
def _consider(tasks: Tasks, rules: Rules | None, growing: GrowingLayer, walk: Walk) -> None:
    """Close the station on the load as it stands, and keep the outcome if it is promising."""
    cursor, shape = walk.cursor[0], tasks.shape
    state, later = walk.states[cursor.depth], cursor.stations - 1
    time = walk.states[0].time - state.time
    state.excess = walk.states[0].excess + excess(shape, time)
    filled = state.excess + least_excess(shape, later, state.time, state.longs, state.long_time)
    dearest = 0
    for column in range(PRICE_SETS):
        dearest = max(dearest, walk.priced_rest[cursor.depth, column])
    priced = state.excess - (-dearest >> PRICE_BITS)
    state.bound = max(walk.states[0].bound, filled, priced)
    state.rank = state.bound + state.difficulty
    if time > shape.mean and (filled >= cursor.upper or filled + state.difficulty >= cursor.cutoff):
        # Each further unit costs here the most that it could save later: ``filled`` only rises.
        cursor.dropped = min(cursor.dropped, max(walk.states[0].bound, filled))
        walk.choices[cursor.depth].tried = len(tasks.each)
    elif state.bound >= cursor.upper or state.rank >= cursor.cutoff:
        cursor.dropped = min(cursor.dropped, state.bound)
    elif state.time <= later * shape.cycle_time and state.space <= later * shape.staging:
        if rules is not None:
            for word in range(walk.done.shape[1]):
                walk.done[1, word] = ~walk.left[word]
            if not close_station(rules, walk.done[1], walk.left[walk.done.shape[1] :]):
                return
        if state.tasks == 0 or (rules is None and later == 1):  # ``filled`` is then exact
            cursor.upper = filled
            cursor.last_parent, cursor.last_stations = cursor.parent, cursor.stations
            for word in range(len(walk.left)):
                walk.last_left[word] = walk.left[word]
        else:
            _keep(growing, walk, state)


@inner
def _keep(growing: GrowingLayer, walk: Walk, state: Records) -> None:
    """Of two ways to leave the same tasks, only the one with less excess matters."""
    cursor = walk.cursor[0]
    slot = slot_of(growing, state.label, walk.left)
    row = growing.slots[slot]
    if row == EMPTY:
        row = growing.slots[slot] = cursor.children
        cursor.children += 1
        for word in range(len(walk.left)):
            growing.layer.sets[row, word] = walk.left[word]
    elif growing.layer.states[row].excess <= state.excess:
        return
    state.parent = cursor.parent
    growing.layer.states[row] = state
