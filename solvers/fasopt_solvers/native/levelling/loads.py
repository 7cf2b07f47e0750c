"""From one layer to the next: every load of the next station, depth first.

Whatever is dropped for want of width or of steps leaves its bound in ``dropped``. So the guides
here (rank, cutoff, allowance) decide how soon an answer comes, and never whether it is true.

Under rules a load may be empty, the last station is filled like any other, no load dominates
another, and a state's set is followed by its further words.
"""

from fasopt.compiled import Records, inner, kernel
from fasopt_solvers.native.bits import flip, has
from fasopt_solvers.native.levelling.candidates import add_up, can_total, is_ready, list_candidates
from fasopt_solvers.native.levelling.dominance import is_dominated
from fasopt_solvers.native.levelling.far_end import Table, look_up
from fasopt_solvers.native.levelling.layers import EMPTY, GrowingLayer, Layer, slot_of
from fasopt_solvers.native.levelling.objective import (
    PRICE_BITS,
    PRICE_SETS,
    Tasks,
    excess,
    least_excess,
    trimmings,
)
from fasopt_solvers.native.levelling.walk import Walk
from fasopt_solvers.native.levelling.window import narrow_window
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
_WORDS_PER_STEP = 64  # of subset sums, which take about as long


@kernel
def expand(
    tasks: Tasks,
    rules: Rules | None,
    parents: Layer,
    growing: GrowingLayer,
    far: Table,
    walk: Walk,
    steps: int,
) -> int:
    """Go on for at most ``steps`` steps. After FULL, make room in the new layer and call again."""
    cursor = walk.cursor[0]
    pause, resumed = cursor.budget - steps, True
    while cursor.budget > pause:
        entering = cursor.depth < 0
        if entering:
            cursor.parent += 1
            if cursor.parent == len(parents.states):
                return DONE
            _enter(tasks, parents, walk)
        if entering or resumed:  # the cutoff may have fallen
            narrow_window(tasks.shape, far, walk)
            resumed = False
        if cursor.allowance <= 0 or cursor.lightest > cursor.heaviest:
            if cursor.lightest <= cursor.heaviest:
                cursor.dropped = min(cursor.dropped, walk.states[0].bound)
            while cursor.depth >= 0:
                _take_back(rules, walk)
        elif entering:
            _open(tasks, rules, parents, walk)
        else:
            task = _next_task(tasks, rules, walk)
            if task == NONE:
                _take_back(rules, walk)
                continue
            _add(tasks, rules, walk, task)
            _consider(tasks, rules, growing, far, walk)
            if cursor.children == len(growing.layer.states):
                return FULL
    return PAUSED


@inner
def _enter(tasks: Tasks, parents: Layer, walk: Walk) -> None:
    """Start on the next parent, with every load that the cycle time allows."""
    cursor, shape = walk.cursor[0], tasks.shape
    walk.states[0] = parents.states[cursor.parent]
    parent = walk.states[0]
    cursor.depth, cursor.allowance = 0, min(cursor.most_allowance, cursor.budget // _SHARE)
    affordable = (shape.work + cursor.upper - 1 - parent.excess) // shape.stations
    cursor.unlimited = affordable <= shape.cycle_time and parent.space <= shape.staging
    unavoidable = parent.time - (cursor.stations - 1) * shape.cycle_time
    cursor.lightest = min(max(0, unavoidable), shape.mean + 1)
    cursor.heaviest = min(shape.cycle_time, affordable)


@inner
def _open(tasks: Tasks, rules: Rules | None, parents: Layer, walk: Walk) -> None:
    """Set up the parent's next station, with an empty load."""
    cursor, candidates = walk.cursor[0], walk.candidates
    walk.choices[0].position = walk.choices[0].load = walk.choices[0].needed = 0
    for word in range(len(walk.left)):
        walk.left[word] = parents.sets[cursor.parent, word]
    for word in range(walk.ready.shape[1]):
        walk.ready[0, word], walk.done[0, word] = 0, ~walk.left[word]
    if rules is not None:
        open_station(rules, walk.done[0], walk.left[walk.done.shape[1] :])
        walk.choices[0].position = _NOTHING
    for column in range(PRICE_SETS):
        walk.priced_rest[0, column] = (cursor.stations - 1) * tasks.prices[-1, column]
    for task in range(len(tasks.each)):
        if has(walk.left, task):
            if is_ready(tasks, walk.left, task):
                flip(walk.ready[0], task)
            for column in range(PRICE_SETS):
                walk.priced_rest[0, column] += tasks.prices[task, column]
    list_candidates(tasks, walk.left, walk.ready[0], cursor.heaviest, candidates)
    words = add_up(candidates, cursor.lightest, cursor.heaviest)
    cursor.budget -= 1 + (words + 8 * len(tasks.each)) // _WORDS_PER_STEP


@inner
def _next_task(tasks: Tasks, rules: Rules | None, walk: Walk) -> int:
    """The next candidate that can lead into the window. Notes in the next choice where it does."""
    cursor, shape, candidates = walk.cursor[0], tasks.shape, walk.candidates
    parent, state, choice = walk.states[0], walk.states[cursor.depth], walk.choices[cursor.depth]
    if choice.position == _NOTHING:
        choice.position = walk.choices[1].load = walk.choices[1].needed = 0
        walk.choices[1].position = len(tasks.each)
        return _NOTHING
    idle = shape.cycle_time - (parent.time - state.time)
    room = shape.staging - (parent.space - state.space)
    if rules is None and cursor.unlimited and choice.load > shape.mean:
        idle = 0  # any further work could be passed on to the next station
    most = cursor.heaviest - choice.load
    while choice.position < candidates.sizes[0].items:
        position, needed = choice.position, choice.needed
        least = max(cursor.lightest, needed) - choice.load
        if not can_total(candidates, position, least, most):
            break
        item = candidates.items[position]
        task, own, choice.position = item.task, tasks.each[item.task], item.skip
        if own.time > idle or own.space > room or not has(walk.ready[cursor.depth], task):
            continue
        if rules is not None:
            if not (may_stand(rules, walk.done[0], task) and fits(rules, task, False)):
                continue
        elif own.time == own.space == 0:
            choice.position = len(tasks.each)  # it is never better left for later
        elif parent.space <= shape.staging:
            choice.needed = max(needed, shape.mean + 1 - own.time)
        if can_total(candidates, position + 1, least - item.time, most - item.time):
            following = walk.choices[cursor.depth + 1]
            following.position, following.needed = position + 1, needed
            following.load = choice.load + item.time
            return int(task)
    return NONE


@inner
def _add(tasks: Tasks, rules: Rules | None, walk: Walk, task: int) -> None:
    cursor = walk.cursor[0]
    depth = cursor.depth = cursor.depth + 1
    cursor.budget -= 1
    cursor.allowance -= 1
    walk.choices[depth].task = task
    walk.states[depth] = walk.states[depth - 1]
    if rules is not None:
        if task == _NOTHING:
            for column in range(PRICE_SETS):
                walk.priced_rest[1, column] = walk.priced_rest[0, column]
            return
        load(rules, task, 1)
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
        if has(walk.left, successor) and is_ready(tasks, walk.left, successor):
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
def _consider(
    tasks: Tasks, rules: Rules | None, growing: GrowingLayer, far: Table, walk: Walk
) -> None:
    """Close the station on the load as it stands, and keep the outcome if it is promising."""
    cursor, shape = walk.cursor[0], tasks.shape
    state, later = walk.states[cursor.depth], cursor.stations - 1
    parent, choice = walk.states[0], walk.choices[cursor.depth]
    if choice.load < max(cursor.lightest, choice.needed):
        return
    state.excess = parent.excess + excess(shape, parent.time - state.time)
    filled = state.excess + least_excess(shape, later, state.time, state.longs, state.long_time)
    trimmed = trimmings(shape, state)
    forced = state.excess + shape.stations * trimmed + look_up(far, state.time - trimmed)
    dearest = 0
    for column in range(PRICE_SETS):
        dearest = max(dearest, walk.priced_rest[cursor.depth, column])
    priced = state.excess - (-dearest >> PRICE_BITS)
    state.bound = max(parent.bound, filled, forced, priced)
    uneven = cursor.thrift * abs(shape.stations * choice.load - shape.work)
    state.rank = state.bound + state.difficulty + uneven
    if state.bound >= cursor.upper or state.rank >= cursor.cutoff:
        cursor.dropped = min(cursor.dropped, state.bound)
    elif state.time <= later * shape.cycle_time and state.space <= later * shape.staging:
        if rules is None:
            if is_dominated(tasks, walk):
                return
        else:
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
            cursor.relief = max(cursor.relief, parent.difficulty - state.difficulty)
            _keep(growing, walk, state, uneven)


@inner
def _keep(growing: GrowingLayer, walk: Walk, state: Records, uneven: float) -> None:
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
    growing.layer.states[row].difficulty += uneven
