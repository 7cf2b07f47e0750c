"""The tasks that the next station could take, and what any tail of that list can add up to.

The list is a forest in preorder: each task comes below the last of its predecessors to be listed.
Leaving a task out then skips its whole subtree, and the tables below respect that, so they rarely
promise a load that the precedences forbid. They may promise too much, never too little.
"""

from typing import NamedTuple

import numpy as np

from fasopt.compiled import Floats, Ints, Records, fields, inner, records
from fasopt_solvers.native.bits import ONE, has, highest, lowest, population
from fasopt_solvers.native.rules.moves import (
    homes_here,
)
from fasopt_solvers.native.rules.station import (
    Rules,
    may_stand,
)
from fasopt_solvers.remember.available import TaskStatus
from fasopt_solvers.remember.bonuses import Bonuses
from fasopt_solvers.remember.direction import Direction

_ITEM = fields(
    "task time space "
    "parent skip "  # positions: the item above it, and the first one past its subtree
    "due "  # whether the task's tail leaves it no later station
    "homes home_time "  # the tasks from here on whose home is this station, and their time
    "shortest",  # the least time from here on
    "best_rate",  # the greatest score per unit of time from here on
)
_MARK = fields("position released chain_time chain_space")  # per task, while it is being listed
_SHAPE = fields(
    "capacity "  # the station's time: the cycle time for each of its machines
    "count thinned time_shift words space_shift cells"
)
_TIME_CELLS = 2**14
_SPACE_CELLS = 32
_NEVER = 2**60


class Candidates(NamedTuple):
    shape: Records
    items: Records
    marks: Records
    pending: Ints
    sums: Ints  # per position, as bits: the times, in cells, that the items from there can total
    least: Ints  # per position and amount of space: the least time that takes at least that much
    most: Ints  # the same: the most time that takes at most that much
    bonuses: Bonuses


def empty_candidates(direction: Direction, widest: int, bonuses: Bonuses) -> Candidates:
    size = len(direction.tasks)
    shape = records(1, _SHAPE)
    shape["space_shift"] = shift = (direction.staging // _SPACE_CELLS).bit_length()
    shape["cells"] = cells = (direction.staging >> shift) + 2
    words = min(widest * direction.cycle_time // 64 + 1, _TIME_CELLS // 64, max(16, 2**16 // size))
    return Candidates(
        shape,
        records(size + 1, _ITEM),
        records(size, _MARK),
        np.zeros(size, np.int64),
        np.zeros((size + 1, words), np.int64),
        np.zeros((size + 1, cells), np.int64),
        np.zeros((size + 1, cells), np.int64),
        bonuses,
    )


@inner
def list_candidates(
    direction: Direction,
    rules: Rules | None,
    status: TaskStatus,
    candidates: Candidates,
    plan: Records,
) -> bool:
    """Fill the list, and say whether every task that is due can be on it.

    Where more than ``plan.plenty`` tasks are available, the list is thinned to a spread of about
    that many, from the longest to the shortest.
    """
    count = top = available = unlisted = 0
    machines = 1 if rules is None else rules.station[0].machines
    left, later = plan.target - plan.layer, plan.target - plan.layer - machines
    capacity = candidates.shape[0].capacity = machines * direction.cycle_time
    for word in range(len(status.available)):
        available += population(status.available[word])
        if rules is not None:
            rules.joinable[word] = 0
            unlisted += population(rules.due[word])
    stride = 1 + available // plan.plenty
    candidates.shape[0].thinned = stride > 1
    possible = True
    for word in range(len(status.available) - 1, -1, -1):
        roots = status.available[word]
        while roots:
            task = 64 * word + highest(roots)
            roots ^= ONE << (task & 63)
            available -= 1
            if stride > 1 and available % stride and not _is_due(direction, rules, task, later):
                candidates.marks[task].position = len(candidates.items)
            else:
                _push_root(candidates, top, task, plan.guided)
                top += 1
    while top:
        top -= 1
        task = candidates.pending[top]
        facts, mark = direction.tasks[task], candidates.marks[task]
        time, space = mark.chain_time + facts.time, mark.chain_space + facts.space
        parent, mark.position = mark.position, -1
        may_join = time <= capacity and space <= direction.staging
        if rules is not None:
            may_join &= facts.head <= plan.layer + 1 and may_stand(rules, status.done, task)
        if facts.tail > (left if may_join else later):
            possible = False
        if not may_join:
            continue
        if rules is not None:
            movable = rules.tasks[task].movable << (task & 63)
            rules.joinable[task >> 6] |= movable & rules.moves.reached[task >> 6]
            unlisted -= has(rules.due, task)
        item = candidates.items[count]
        item.task, item.time, item.space, item.parent = task, facts.time, facts.space, parent
        item.skip, item.due = count + 1, _is_due(direction, rules, task, later)
        mark.position = count
        for arc in range(facts.end - 1, facts.first - 1, -1):
            successor = direction.successors[arc]
            below = candidates.marks[successor]
            below.released += 1
            below.chain_time = max(below.chain_time, time)
            below.chain_space = max(below.chain_space, space)
            if below.released == status.waiting[successor]:
                below.position = count
                candidates.pending[top] = successor
                top += 1
        count += 1
    candidates.shape[0].count = count
    candidates.items[count].homes = candidates.items[count].home_time = 0
    for position in range(count - 1, -1, -1):
        item = candidates.items[position]
        if rules is not None:
            homes, following = homes_here(rules.moves, item.task), candidates.items[position + 1]
            item.homes = following.homes + homes
            item.home_time = following.home_time + (item.time if homes else 0)
        if item.parent >= 0:
            candidates.items[item.parent].skip = max(candidates.items[item.parent].skip, item.skip)
        for arc in range(direction.tasks[item.task].first, direction.tasks[item.task].end):
            below = candidates.marks[direction.successors[arc]]
            below.released = below.chain_time = below.chain_space = 0
    return possible and unlisted == 0


@inner
def _push_root(candidates: Candidates, top: int, task: int, guided: bool) -> None:
    """The longest task is listed first or, in a guided beam, the one with the largest bonus."""
    pending, bonuses = candidates.pending, candidates.bonuses.of
    while guided and top and bonuses[pending[top - 1]] > bonuses[task]:
        pending[top] = pending[top - 1]
        top -= 1
    pending[top], candidates.marks[task].position = task, -1


@inner
def _is_due(direction: Direction, rules: Rules | None, task: int, later: int) -> bool:
    if rules is not None:  # noqa: SIM102 - Numba only prunes a test for None that stands alone
        if has(rules.due, task):
            return True
    return bool(direction.tasks[task].tail > later)


@inner
def tabulate(direction: Direction, candidates: Candidates, rates: Floats, precision: int) -> None:
    """Fill the tables, with cells of time no wider than ``precision`` if they have the room."""
    shape = candidates.shape[0]
    shift = 0
    while 2 << shift <= precision or shape.capacity >> shift >= 64 * candidates.sums.shape[1]:
        shift += 1
    shape.time_shift, shape.words = shift, (shape.capacity >> shift >> 6) + 1
    end = shape.count
    candidates.items[end].shortest, candidates.items[end].best_rate = _NEVER, 0.0
    for word in range(shape.words):
        candidates.sums[end, word] = word == 0
    for cell in range(shape.cells):
        candidates.least[end, cell], candidates.most[end, cell] = _NEVER if cell else 0, 0
    for position in range(end - 1, -1, -1):
        item, following = candidates.items[position], candidates.items[position + 1]
        item.shortest = min(item.time, following.shortest)
        item.best_rate = max(rates[item.task], following.best_rate)
        _add_time(candidates, position)
        if direction.staging:
            _add_space(candidates, position)


@inner
def _add_time(candidates: Candidates, position: int) -> None:
    shape, item = candidates.shape[0], candidates.items[position]
    sums, below, without = (
        candidates.sums[position],
        candidates.sums[position + 1],
        candidates.sums[item.skip],
    )
    for word in range(shape.words):
        sums[word] = without[word]
    # A time that is not a whole number of cells may carry a sum into either of two cells.
    for cells in range(item.time >> shape.time_shift, 1 - (-item.time >> shape.time_shift)):
        whole, bits = cells >> 6, cells & 63
        if whole == shape.words:
            break
        sums[whole] |= below[0] << bits
        target, source, low = sums[whole + 1 : shape.words], below[1:], ~(-ONE << bits)
        for word in range(len(target)):
            target[word] |= source[word] << bits | below[word] >> 1 >> (63 - bits) & low


@inner
def _add_space(candidates: Candidates, position: int) -> None:
    shape, item = candidates.shape[0], candidates.items[position]
    down, up = item.space >> shape.space_shift, -(-item.space >> shape.space_shift)
    for cell in range(shape.cells):
        taken = item.time + candidates.least[position + 1, max(0, cell - up)]
        candidates.least[position, cell] = min(candidates.least[item.skip, cell], taken)
        taken = item.time + candidates.most[position + 1, cell - down] if cell >= down else 0
        candidates.most[position, cell] = max(candidates.most[item.skip, cell], taken)


@inner
def offers_time(candidates: Candidates, position: int, least: int, most: int) -> bool:
    """Whether the items from ``position`` on may total a time from ``least`` to ``most``."""
    first, last = least >> candidates.shape[0].time_shift, most >> candidates.shape[0].time_shift
    word = first >> 6
    bits = candidates.sums[position, word] & -ONE << (first & 63)
    while bits == 0 and word < last >> 6:
        word += 1
        bits = candidates.sums[position, word]
    return bool(bits != 0 and 64 * word + lowest(bits) <= last)


@inner
def offers_space(candidates: Candidates, position: int, space: int, time: int) -> bool:
    """Whether the items from ``position`` on may take at least ``space`` within ``time``."""
    cell = -(-max(space, 0) >> candidates.shape[0].space_shift)
    return bool(candidates.least[position, cell] <= time)
