"""The search kernel: expand a layer of states into the next, station by station."""

from typing import NamedTuple

import numpy as np

from fasopt.compiled import Ints, Records, fields, inner, kernel
from fasopt_solvers.native.bits import ONE, has, lowest
from fasopt_solvers.native.rules.moves import (
    close_moves,
)
from fasopt_solvers.native.rules.station import (
    ONE_MOVE,
    Rules,
    close_station,
    key_of,
    open_station,
)
from fasopt_solvers.remember.available import TaskStatus, toggle
from fasopt_solvers.remember.bonuses import MOST_WEIGHT, tabulate_bonuses
from fasopt_solvers.remember.candidates import Candidates, list_candidates, tabulate
from fasopt_solvers.remember.direction import Direction
from fasopt_solvers.remember.loads import (
    FINISHED,
    NO_CUTOFF,
    PAUSED,
    Loads,
    abandon,
    begin,
    next_load,
)
from fasopt_solvers.remember.memory import (
    Memory,
    add,
    crowded,
    dominated,
    find,
    rank,
    reindex,
    turn_layer,
)

PLAN = fields(
    "target "  # the most stations that a line may have
    "layer "  # stations used by the states being expanded
    "state "  # the one being expanded
    "step_limit give_up "  # the steps allowed for one state, and the step at which they run out
    "extensions "  # how often the step limit may start again, while this state has no load to show
    "weight_sets "  # how many columns of the limits are in use
    "plenty "  # the number of available tasks from which only some are tried
    "compare "  # whether to look for states that outdo each other
    "guided "  # whether the score has bonuses, and so changes with each layer
    "column "  # of the dual weights that are tabulated as bonuses instead; 0 for none
    "expanded dominated bounded",  # counts of states
    "move_price "  # the score that a move costs, paid or owed
    "machine_worth",  # the score that each unfinished machine of a station is taken to earn
)
OUT_OF_STEPS, OUT_OF_ROOM, NEXT_LAYER, LINE, EXHAUSTED = range(5)
TIME, SPACE = range(2)  # the first two columns


class Limits(NamedTuple):
    """Dual weights, one set to a column. What is left to do must fit the stations that are left."""

    weights: Ints  # per task
    room: Ints  # per number of stations at the far end: the most weight that they can hold
    rest: Ints  # the weight of the tasks left by the state being expanded
    after: Ints  # the same, after the load in hand
    cuts: Ints  # how many states each column has cut


@kernel
def advance(
    direction: Direction,
    rules: Rules | None,
    status: TaskStatus,
    candidates: Candidates,
    loads: Loads,
    memory: Memory,
    limits: Limits,
    plans: Records,
    steps: int,
) -> int:
    """Work for about ``steps`` steps, and say why it stopped. On LINE, the last state is whole."""
    plan, cursor, extent = plans[0], loads.cursor[0], memory.extent[0]
    stop = cursor.steps + steps
    while cursor.steps < stop:
        turning = cursor.depth < 0 and plan.state == extent.split
        if turning:
            cursor.lossy |= turn_layer(memory, cursor.cutoff)
            cursor.cutoff = NO_CUTOFF
            plan.layer += 1
            if extent.first == extent.split or plan.layer >= plan.target:
                return EXHAUSTED
        if turning or crowded(memory):
            reindex(memory)
        if turning and (len(memory.best) == 0 or plan.guided):
            return NEXT_LAYER
        if crowded(memory) or extent.count + 1 >= len(memory.states):
            return OUT_OF_ROOM
        if cursor.depth < 0 and not _open_station(
            direction, rules, status, candidates, loads, memory, limits, plan
        ):
            _move_on(rules, plan)
            continue
        cursor.pause = min(stop, plan.give_up)
        outcome = next_load(direction, rules, status, candidates, loads)
        if outcome == FINISHED:
            _move_on(rules, plan)
        elif outcome != PAUSED:
            if _keep(direction, rules, status, loads, memory, limits, plan):
                return LINE
        elif cursor.steps >= plan.give_up:
            plan.give_up += plan.step_limit
            plan.extensions -= 1
            if plan.extensions < 0:
                cursor.lossy = 1
                abandon(loads, candidates)
    return OUT_OF_STEPS


@inner
def _move_on(rules: Rules | None, plan: Records) -> None:
    """To the same state with one more machine at its next station, or else to the next state."""
    if rules is not None:
        station = rules.station[0]
        if station.machines < min(station.widest, plan.target - plan.layer):
            station.machines += 1
            return
        station.machines = 1
    plan.state += 1


@inner
def _open_station(
    direction: Direction,
    rules: Rules | None,
    status: TaskStatus,
    candidates: Candidates,
    loads: Loads,
    memory: Memory,
    limits: Limits,
    plan: Records,
) -> bool:
    """Start on the loads of the next state, unless it is hopeless."""
    cursor, state = loads.cursor[0], memory.states[plan.state]
    left, machines, least_time = plan.target - plan.layer, 1, 0
    cursor.steps += 4 + _move(direction, status, limits, memory.sets[plan.state], plan.weight_sets)
    if rules is not None:
        words, station = status.done[len(status.available) :], rules.station[0]
        for word in range(len(words)):
            words[word] = memory.sets[plan.state, len(status.available) + word]
        open_station(rules, status.done, words)
        cursor.steps += 4 + len(rules.timers) // 2 + len(rules.moves.homes) // 8
        machines = station.machines
        least_time = (
            ((machines - 1) * direction.cycle_time + 1) * (machines > 1) * station.wide_for_time
        )
        if station.unfinished:  # this layer counts one of its machines, and adds no task
            key, station.machines = state.key ^ key_of(words), station.widest
            words[0] -= 1
            score = state.score + plan.machine_worth
            _remember(status, loads, memory, key ^ key_of(words), plan, score)
            return False
    if _overflows(limits, limits.rest, left, plan.weight_sets):
        plan.bounded += 1
        return False
    if plan.compare and dominated(direction, rules, status, memory, state.key):
        cursor.steps += 10
        plan.dominated += 1
        return False
    possible = list_candidates(direction, rules, status, candidates, plan)
    cursor.lossy |= candidates.shape[0].thinned
    if not possible:
        plan.bounded += 1
        return False
    capacity = candidates.shape[0].capacity
    least_time = max(least_time, limits.rest[TIME] - limits.room[left - machines, TIME])
    least_space = max(0, limits.rest[SPACE] - limits.room[left - machines, SPACE])
    leeway = capacity - least_time
    if len(memory.best):
        leeway = min(leeway, capacity >> 6)  # a beam soon wants only its fullest loads
    tabulate(direction, candidates, loads.rates, leeway >> 4)
    cursor.least_bonus = limits.rest[plan.column] - limits.room[left - machines, plan.column]
    cursor.has_bonuses = plan.column > 0 and 0 < cursor.least_bonus < MOST_WEIGHT
    for position in range(candidates.shape[0].count * cursor.has_bonuses):
        task = candidates.items[position].task
        candidates.bonuses.of[task] = limits.weights[task, plan.column]
    if plan.guided:
        cursor.has_bonuses, cursor.least_bonus = 1, -np.inf
    if cursor.has_bonuses:
        tabulate_bonuses(candidates.bonuses, candidates.items, candidates.shape[0].count)
        cursor.steps += 2 * candidates.shape[0].count
    score = state.score - (machines - 1) * plan.machine_worth
    begin(direction, loads, capacity, least_time, least_space, score)
    cursor.steps += candidates.shape[0].count * (2 + candidates.shape[0].words // 8)
    plan.give_up = cursor.steps + plan.step_limit + 2 * candidates.shape[0].count
    if plan.guided:  # the best states come first, and set the cutoff for the rest
        plan.give_up += 20 * plan.step_limit // (plan.state - memory.extent[0].first + 1)
    plan.extensions = 8
    cursor.lenient = len(memory.best) > 0  # else a beam may run out of steps before its first load
    plan.expanded += 1
    return True


@inner
def _move(
    direction: Direction, status: TaskStatus, limits: Limits, members: Ints, weight_sets: int
) -> int:
    """Bring the done tasks to a set, and count those that differed: neighbours differ little."""
    moves = 0
    for word in range(len(status.available)):
        differences = members[word] ^ status.done[word]
        while differences:
            task = 64 * word + lowest(differences)
            differences ^= ONE << (task & 63)
            sign = 1 if has(status.done, task) else -1
            toggle(direction, status, task)
            for column in range(weight_sets):
                limits.rest[column] += sign * limits.weights[task, column]
            moves += 1
    return moves


@inner
def _overflows(limits: Limits, weights: Ints, stations: int, weight_sets: int) -> bool:
    shortfall = 0
    for column in range(weight_sets):
        shortfall |= limits.room[stations, column] - weights[column]
    if shortfall >= 0:
        return False
    column = 0
    while weights[column] <= limits.room[stations, column]:
        column += 1
    limits.cuts[column] += 1
    return True


@inner
def _keep(
    direction: Direction,
    rules: Rules | None,
    status: TaskStatus,
    loads: Loads,
    memory: Memory,
    limits: Limits,
    plan: Records,
) -> bool:
    """Remember the state that the load in hand leads to, and say whether it ends the line."""
    cursor, key = loads.cursor[0], memory.states[plan.state].key
    cursor.steps += 2
    for column in range(plan.weight_sets):
        limits.after[column] = limits.rest[column]
    for depth in range(1, cursor.depth + 1):
        task = loads.frames[depth].task
        key ^= direction.tasks[task].key
        for column in range(plan.weight_sets):
            limits.after[column] -= limits.weights[task, column]
    machines, score = (
        1 if rules is None else rules.station[0].machines,
        loads.frames[cursor.depth].score + loads.frames[cursor.depth].bonus,
    )
    if _overflows(limits, limits.after, plan.target - plan.layer - machines, plan.weight_sets):
        plan.bounded += 1
        return False
    if rules is not None:
        words = status.done[len(status.available) :]
        cursor.steps += 2 + len(rules.timers) // 2 + len(rules.due_by) * len(status.available)
        if not close_station(rules, status.done, words):
            plan.bounded += 1
            return False
        if len(rules.moves.homes):
            tally, (paid, owed) = rules.moves.tally[0], close_moves(rules.moves, status.done)
            score -= plan.move_price * (paid + owed - tally.paid - tally.owed)
            words[0] += paid * ONE_MOVE
            if paid + owed > tally.most:
                plan.bounded += 1
                return False
        key ^= key_of(memory.sets[plan.state, len(status.available) :]) ^ key_of(words)
    plan.extensions = cursor.lenient = 0
    if not _remember(status, loads, memory, key, plan, score):
        return False
    anything_left = 0
    for word in range(len(status.available)):
        anything_left |= status.available[word]
    return anything_left == 0


@inner
def _remember(
    status: TaskStatus, loads: Loads, memory: Memory, key: int, plan: Records, score: float
) -> bool:
    """Add the state in hand to the next layer, unless it was reached with no more stations."""
    cursor, slot = loads.cursor[0], find(memory, status.done, key)
    if memory.table[slot]:
        return False
    if score <= cursor.cutoff:
        cursor.lossy = 1
        return False
    cursor.steps += len(status.done) // 2
    add(memory, slot, status.done, key, plan.state, score)
    if len(memory.best) and rank(memory, score):
        cursor.cutoff = memory.best[0]
    return True
