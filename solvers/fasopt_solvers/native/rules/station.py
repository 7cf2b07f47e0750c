"""The rules at the station being filled: who may stand here, who must, and what it leaves behind.

With rules, the set of done tasks no longer says all about a partial line. A state therefore has
further words: one with the moves paid, the station's number and its unfinished machines, and then
the *timers*, which count down the stations of each lag or deadline whose first task is done and
whose second is not. States that agree in all their words have the same completions.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fasopt.compiled import Ints, Records, fields, inner
from fasopt_solvers.native.bits import ONE, has, lowest
from fasopt_solvers.native.rules.moves import (
    Moves,
    count_load,
    open_moves,
)

STATION = fields(
    "number "  # from this end of the line, and no higher than ``last``
    "last "  # the first number from which all stations are alike
    "machines widest "  # here, and at most
    "unfinished "  # machines of the station before that no layer has counted yet
    "wide_for_time "  # whether only its time can make a load need more machines
    "cycle_time"
)
TASK = fields(
    "first_use end_use "  # its rows of ``uses``
    "first_lag end_lag "  # its rows of ``earlier``
    "places "  # its row of ``places``, or -1
    "movable "  # whether doing it sooner than some line does can never hurt that line
    "long time"
)
USE = fields("limit amount value")  # ``value`` is a row of ``counts``, or -1 in a sum
LIMIT = fields(
    "most per_machine used relief"  # how much a task that is still to join may lower ``used``
)
TIMER = fields(
    "first second length "
    "needs "  # for a deadline, the row of ``needs`` with its second task and those before it
    "started left"  # at this station
)
UNFINISHED = 2**16 - 1  # the bits of the first further word that count machines
ONE_MOVE = 2**32  # in that word
TIMERS_PER_WORD, _TIMER_BITS, _TIMER_MASK = 4, 15, 2**15 - 1


class Rules(NamedTuple):
    station: Records  # one STATION
    tasks: Records
    uses: Records
    limits: Records
    counts: Ints  # per value: the tasks in the load that have it
    earlier: Ints  # tasks that must be at an earlier station than another
    timers: Records
    needs: Ints
    places: NDArray[np.bool_]  # [row, station number]
    due_by: Ints  # rising numbers of stations
    due_sets: Ints  # for each: the tasks that must be within that many stations, and no fewer
    barred: Ints  # here, by a timer
    due: Ints  # here, by a timer or a place
    joinable: Ints  # the movable candidates of this station
    moves: Moves  # without homes, unless moves are limited

    @property
    def words(self) -> int:
        """How many a state has beyond its set."""
        return 1 + -(-len(self.timers) // TIMERS_PER_WORD)


@inner
def open_station(rules: Rules, done: Ints, words: Ints) -> None:
    """Take up a state, given its set and its further words."""
    station = rules.station[0]
    station.number, station.unfinished = words[0] % ONE_MOVE >> 16, words[0] & UNFINISHED
    if len(rules.moves.homes):
        open_moves(rules.moves, done, station.number, words[0] // ONE_MOVE)
    for word in range(len(rules.due)):
        rules.barred[word] = rules.due[word] = 0
    for index in range(len(rules.timers)):
        timer = rules.timers[index]
        shift = _TIMER_BITS * (index % TIMERS_PER_WORD)
        timer.left = words[1 + index // TIMERS_PER_WORD] >> shift & _TIMER_MASK
        timer.started = has(done, timer.first)
        if timer.left and timer.needs < 0:
            rules.barred[timer.second >> 6] |= ONE << (timer.second & 63)
        elif timer.left == 1:
            _make_due(rules, rules.needs[timer.needs], done)
    for row in range(len(rules.due_by)):
        if rules.due_by[row] == station.number + 1:
            _make_due(rules, rules.due_sets[row], done)


@inner
def _make_due(rules: Rules, tasks: Ints, done: Ints) -> None:
    for word in range(len(rules.due)):
        rules.due[word] |= tasks[word] & ~done[word]


@inner
def may_stand(rules: Rules, done: Ints, task: int) -> bool:
    """Whether the task may be at this station, given the tasks that the earlier ones did."""
    own, station = rules.tasks[task], rules.station[0]
    if has(rules.barred, task) or (own.long and station.machines > 1):
        return False
    if own.places >= 0 and not rules.places[own.places, station.number]:
        return False
    row = own.first_lag
    while row < own.end_lag and has(done, rules.earlier[row]):
        row += 1
    return bool(row == own.end_lag)


@inner
def fits(rules: Rules, task: int, hopeful: bool) -> bool:
    """Whether the load can take the task or, if ``hopeful``, could with a long task's relief."""
    for row in range(rules.tasks[task].first_use, rules.tasks[task].end_use):
        use = rules.uses[row]
        limit = rules.limits[use.limit]
        more = use.amount
        if use.value >= 0:  # ``amount`` counts the task's values under this limit, up to this row
            more = 0
            for other in range(row + 1 - use.amount, row + 1):
                more += rules.counts[rules.uses[other].value] == 0
        if limit.used + more > _most(rules, limit) + (limit.relief if hopeful else 0):
            return False
    return True


@inner
def always_fits(rules: Rules, task: int) -> bool:
    """Whether the task is movable, and no limit can shut it out however the load goes on."""
    own = rules.tasks[task]
    row = own.first_use
    while row < own.end_use and rules.uses[row].value >= 0 and rules.counts[rules.uses[row].value]:
        row += 1
    return bool(row == own.end_use and has(rules.joinable, task))


@inner
def load(rules: Rules, task: int, sign: int) -> None:
    """Add a task to the load or, with a sign of -1, take it out."""
    if len(rules.moves.homes):
        count_load(rules.moves, task, sign)
    for row in range(rules.tasks[task].first_use, rules.tasks[task].end_use):
        use = rules.uses[row]
        if use.value < 0:
            rules.limits[use.limit].used += sign * use.amount
        else:
            before = rules.counts[use.value]
            rules.counts[use.value] = before + sign
            rules.limits[use.limit].used += sign * (2 * before + sign == 1)


@inner
def within_limits(rules: Rules) -> bool:
    """Whether a load that was built hopefully got its relief. Such limits come first."""
    for row in range(len(rules.limits)):
        limit = rules.limits[row]
        if limit.relief == 0:
            break
        if limit.used > _most(rules, limit):
            return False
    return True


@inner
def _most(rules: Rules, limit: Records) -> int:
    return int(limit.most * (rules.station[0].machines if limit.per_machine else 1))


@inner
def close_station(rules: Rules, done: Ints, words: Ints) -> bool:
    """Write the next state's further words. False if it is sure to miss a deadline.

    It is, if the work that must precede a deadline is more than the stations up to it can hold.
    """
    station = rules.station[0]
    number, room = min(station.number + 1, station.last), station.cycle_time * station.widest
    for word in range(len(words)):
        words[word] = 0 if word else number << 16 | station.machines - 1
    for index in range(len(rules.timers)):
        timer = rules.timers[index]
        if has(done, timer.first) and not has(done, timer.second):
            left = max(0, timer.left - 1) if timer.started else timer.length
            work = 0 if timer.needs < 0 else _work(rules, rules.needs[timer.needs], done)
            if work > left * room or (left == 0 and timer.needs >= 0):
                return False
            words[1 + index // TIMERS_PER_WORD] |= left << _TIMER_BITS * (index % TIMERS_PER_WORD)
    work = 0
    for row in range(len(rules.due_by)):
        left = rules.due_by[row] - station.number - 1
        if left > 0:
            work += _work(rules, rules.due_sets[row], done)
            if work > left * room:
                return False
        elif left == 0:
            for word in range(len(rules.due)):
                if rules.due_sets[row, word] & ~done[word]:
                    return False
    return True


@inner
def _work(rules: Rules, tasks: Ints, done: Ints) -> int:
    work = 0
    for word in range(len(tasks)):
        members = tasks[word] & ~done[word]
        while members:
            bit = lowest(members)
            members ^= ONE << bit
            work += rules.tasks[64 * word + bit].time
    return work


@inner
def key_of(words: Ints) -> int:
    """Bits for a hash of a state's further words: below 2⁶¹, and zero for the first state's."""
    key = 0
    for word in range(len(words)):
        for shift in range(0, 60, 30):
            key = (key * 48271 + (words[word] >> shift & 2**30 - 1)) % (2**31 - 1)
    return key << 30 ^ key * 69621 % (2**31 - 1)
