"""Enumerating the loads of one station: maximal, undominated, and full enough.

Both dominance rules turn any line into one as short whose next load passes them:

- Maximal loads: an available task that still fits may as well be done here.
- Jackson: if a task's dominator is available and fits in its place, the two may swap.

Under rules, the task that comes forward must be *movable* (it starts no deadline), may stand here,
and fits every limit. What it leaves behind is still a load, as no limit is hurt by losing a task.
``RuleTables.may_swap`` says which tasks may go later in its place.
"""

from typing import Any, NamedTuple

from fasopt.compiled import Floats, Records, fields, inner, records
from fasopt_solvers.native.bits import ONE, highest
from fasopt_solvers.native.rules.moves import (
    homes_here,
    is_unowed,
    spare_moves,
)
from fasopt_solvers.native.rules.station import (
    Rules,
    always_fits,
    fits,
    load,
    within_limits,
)
from fasopt_solvers.remember.available import TaskStatus, toggle
from fasopt_solvers.remember.bonuses import best_bonus
from fasopt_solvers.remember.candidates import Candidates, offers_space, offers_time
from fasopt_solvers.remember.direction import Direction

_FRAME = fields(
    "task applied "  # the task that this frame added, and whether it counts as done yet
    "position "  # the next item to decide on; past the end once the frame is spent
    "idle spare "  # the time and space still free
    "most_idle "  # the most time that may be left idle in the end
    "passed_time passed_space",  # the shortest task that was left out although it fitted
    "score bonus",  # the score leaves out the bonus
)
_CURSOR = fields(
    "depth "  # -1 between stations
    "most_spare "  # the most space that may be left free
    "lenient "  # whether to let a finished load pass without Jackson's rule
    "has_bonuses "  # whether they are tabulated for this station
    "steps pause "  # work done, and when to hand back
    "lossy",  # whether the cutoff has discarded anything
    "least_bonus "  # that a load must have, if bonuses are dual weights
    "cutoff "  # the score that a load must beat
    "space_rate",  # score per unit of space
)
FOUND, PAUSED, FINISHED = range(3)
NO_CUTOFF = -1.0


class Loads(NamedTuple):
    cursor: Records
    frames: Records
    rates: Floats  # per task: score per unit of its time


def empty_loads(rates: Floats, space_rate: float) -> Loads:
    cursor = records(1, _CURSOR)
    cursor["depth"], cursor["cutoff"], cursor["space_rate"] = -1, NO_CUTOFF, space_rate
    return Loads(cursor, records(len(rates) + 1, _FRAME), rates)


@inner
def begin(
    direction: Direction,
    loads: Loads,
    capacity: int,
    least_time: int,
    least_space: int,
    score: float,
) -> None:
    cursor, frame = loads.cursor[0], loads.frames[0]
    cursor.depth, cursor.most_spare = 0, direction.staging - least_space
    frame.position, frame.applied, frame.score, frame.bonus = 0, 1, score, 0
    frame.idle, frame.spare = capacity, direction.staging
    frame.most_idle = capacity - least_time
    frame.passed_time, frame.passed_space = capacity + 1, 0


@inner
def next_load(
    direction: Direction,
    rules: Rules | None,
    status: TaskStatus,
    candidates: Candidates,
    loads: Loads,
) -> int:
    """On FOUND, the done tasks include the load, whose tasks are those of frames 1 to depth."""
    cursor, count = loads.cursor[0], candidates.shape[0].count
    while cursor.steps < cursor.pause:
        cursor.steps += 1
        frame = loads.frames[cursor.depth]
        alive = frame.position <= count and _promising(direction, candidates, cursor, frame)
        if cursor.depth and alive != (frame.applied == 1):
            toggle(direction, status, frame.task)
            frame.applied = 1
            if rules is not None:
                load(rules, frame.task, 1 if alive else -1)
        if not alive:
            cursor.depth -= 1
            if cursor.depth < 0:
                return FINISHED
            continue
        position = _next_fitting(rules, status, candidates, frame)
        if position < count:
            _branch(direction, rules, status, candidates, loads, position)
        else:
            frame.position = count + 1
            if position == count and _acceptable(direction, rules, status, candidates, loads):
                return FOUND
    return PAUSED


@inner
def abandon(loads: Loads, candidates: Candidates) -> None:
    """Spend every frame, so that the enumeration unwinds and finishes."""
    for depth in range(loads.cursor[0].depth + 1):
        loads.frames[depth].position = candidates.shape[0].count + 1


@inner
def _promising(
    direction: Direction, candidates: Candidates, cursor: Records, frame: Records
) -> bool:
    """Whether the items left may complete this part of a load."""
    position, idle, most_idle = frame.position, frame.idle, frame.most_idle
    best_rate, space = candidates.items[position].best_rate, frame.spare - cursor.most_spare
    wanted = cursor.cutoff - frame.score
    if cursor.has_bonuses:
        items_left = candidates.shape[0].count - position
        bonus = frame.bonus + best_bonus(candidates.bonuses, items_left, idle, frame.spare)
        if bonus < cursor.least_bonus:
            return False
        wanted -= bonus
    if wanted >= 0:  # the rest must earn that much: what it cannot by one resource, by the other
        cursor.lossy = 1
        by_time, by_space = best_rate * idle, cursor.space_rate * frame.spare
        if wanted >= by_time + by_space:
            return False
        if wanted > by_space:
            most_idle = min(most_idle, idle - int((wanted - by_space) / best_rate))
        if wanted > by_time:
            space = max(space, min(frame.spare, 1 + int((wanted - by_time) / cursor.space_rate)))
    if direction.staging == 0:
        most_idle = min(most_idle, frame.passed_time - 1)
    elif not offers_space(candidates, position, space, idle):
        return False
    elif not offers_space(candidates, position, frame.spare - frame.passed_space + 1, idle):
        most_idle = min(most_idle, frame.passed_time - 1)  # only time can shut that task out
    needed = idle - most_idle
    if needed <= 0:
        return True
    if (
        direction.staging
        and candidates.most[position, frame.spare >> candidates.shape[0].space_shift] < needed
    ):
        return False
    return needed <= idle and offers_time(candidates, position, needed, idle)


@inner
def _next_fitting(
    rules: Rules | None, status: TaskStatus, candidates: Candidates, frame: Records
) -> int:
    """The next item that can join: the end if none can, and past it if a due one cannot."""
    position: int = frame.position
    count: int = candidates.shape[0].count
    while candidates.items[position].shortest <= frame.idle:
        item = candidates.items[position]
        if item.time <= frame.idle and item.space <= frame.spare and not status.waiting[item.task]:
            if rules is None:
                return position
            spare = 1
            if len(rules.moves.homes):  # of the tasks at home that are to come, one may not fit
                spare = spare_moves(rules.moves, item.homes - (item.home_time > frame.idle))
            if spare < 0:
                return count + 1
            if fits(rules, item.task, True) and (spare or not is_unowed(rules.moves, item.task)):
                return position
        if item.due:
            return count + 1
        position = item.skip
    return count


@inner
def _branch(
    direction: Direction,
    rules: Rules | None,
    status: TaskStatus,
    candidates: Candidates,
    loads: Loads,
    position: int,
) -> None:
    """Push a frame that takes the item, and turn the current one into the frame that does not."""
    cursor, item = loads.cursor[0], candidates.items[position]
    frame, child = loads.frames[cursor.depth], loads.frames[cursor.depth + 1]
    cursor.depth += 1
    child.task, child.applied, child.position = item.task, 0, position + 1
    child.idle, child.spare = frame.idle - item.time, frame.spare - item.space
    child.score = frame.score + loads.rates[item.task] * item.time + cursor.space_rate * item.space
    child.bonus = frame.bonus + (candidates.bonuses.of[item.task] if cursor.has_bonuses else 0.0)
    child.passed_time, child.passed_space = frame.passed_time, frame.passed_space
    child.most_idle = frame.most_idle
    rival = _shortest_dominator(direction, rules, status, item.task, 0)
    if (
        rival >= 0
        and candidates.marks[rival].position < position
        and _stays_open(rules, rival, item.task)
    ):
        child.most_idle = min(child.most_idle, direction.tasks[rival].time - item.time - 1)
    frame.position = candidates.shape[0].count + 1 if item.due else item.skip
    if item.time < frame.passed_time and _stays_open(rules, item.task, -1):
        frame.passed_time, frame.passed_space = item.time, item.space


@inner
def _stays_open(rules: Rules | None, task: int, leaving: int) -> bool:
    """Whether only time and space can excuse a load for having left this task out."""
    if rules is None:
        return True
    return always_fits(rules, task) and (leaving < 0 or _saves_moves(rules, task, leaving))


@inner
def _saves_moves(rules: Rules, task: int, leaving: int) -> bool:
    """A task with no later home costs nothing to bring forward, and may be at home here."""
    return homes_here(rules.moves, task) >= homes_here(rules.moves, leaving)


@inner
def _movable(rules: Rules | None, status: TaskStatus, word: int) -> Any:
    """A word of the available tasks that could be brought forward to this station."""
    if rules is None:
        return status.available[word]
    return status.available[word] & rules.joinable[word]


@inner
def _may_join(rules: Rules | None, task: int, leaving: int) -> bool:
    """Whether the limits let a task join the load, in place of another if that is not -1."""
    if rules is None:
        return True
    if leaving < 0:
        return fits(rules, task, False)
    load(rules, leaving, -1)
    joins = fits(rules, task, False)
    load(rules, leaving, 1)
    return joins and _saves_moves(rules, task, leaving)


@inner
def _shortest_dominator(
    direction: Direction, rules: Rules | None, status: TaskStatus, task: int, spare: int
) -> int:
    """The shortest available dominator that needs at most ``spare`` more space, or -1."""
    for word in range(min(task >> 6, direction.dominators.shape[1] - 1), -1, -1):
        rivals = direction.dominators[task, word] & _movable(rules, status, word)
        while rivals:
            bit = highest(rivals)
            rivals ^= ONE << bit
            if direction.tasks[64 * word + bit].space - direction.tasks[task].space <= spare:
                return 64 * word + bit
    return -1


@inner
def _acceptable(
    direction: Direction,
    rules: Rules | None,
    status: TaskStatus,
    candidates: Candidates,
    loads: Loads,
) -> bool:
    cursor = loads.cursor[0]
    frame = loads.frames[cursor.depth]
    if frame.idle > frame.most_idle or frame.spare > cursor.most_spare:
        return False
    if frame.score + frame.bonus <= cursor.cutoff:
        cursor.lossy = 1
        return False
    if rules is not None:  # noqa: SIM102
        if not within_limits(rules) or spare_moves(rules.moves, 0) < 0:
            return False
    if candidates.shape[0].thinned:  # a task that would improve the load may not be on the list
        return True
    if _any_fits(direction, rules, status, frame.idle, frame.spare):
        return False
    for depth in range(1, 0 if cursor.lenient else cursor.depth + 1):
        task = loads.frames[depth].task
        rival = _shortest_dominator(direction, rules, status, task, frame.spare)
        longer = direction.tasks[rival].time - direction.tasks[task].time
        if rival >= 0 and longer <= frame.idle and _may_join(rules, rival, task):
            return False
    return True


@inner
def _any_fits(
    direction: Direction, rules: Rules | None, status: TaskStatus, idle: int, spare: int
) -> bool:
    for word in range(len(status.available) - 1, -1, -1):
        members = _movable(rules, status, word)
        while members:
            bit = highest(members)
            members ^= ONE << bit
            if direction.tasks[64 * word + bit].time > idle:
                return False
            if direction.tasks[64 * word + bit].space <= spare and _may_join(
                rules, 64 * word + bit, -1
            ):
                return True
    return False
