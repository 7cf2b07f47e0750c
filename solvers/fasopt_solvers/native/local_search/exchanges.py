"""Annealing on the overload: two stations at a time exchange any few of their tasks.

Overload grows dearer where it lasts, so that it is passed on to where it can be mended.
Precedences and the staging limit always hold. It knows no rules, and proves nothing.
"""

import math
from typing import NamedTuple

from fasopt.compiled import Ints, Records, fields, inner, kernel
from fasopt_solvers.native.random_numbers import draw

LATER, EARLIER = 0, 1
MOST_OFFERED = 4  # tasks, by each of the two stations
RUN = fields(
    "cycle_time staging "
    "overloaded "  # how many stations are
    "offered exchanges "  # the entries in use of ``offers`` and ``exchanges``
    "random",
    "temperature rise decay",
)
TASK = fields("time space station bit")  # the bit is zero unless the task is on offer
STATION = fields(
    "load staged count rank",  # rank: its place among the overloaded, or -1
    "surcharge",  # on each unit of overload here, which else costs 1
)
EXCHANGE = fields("tasks time space")  # bits of the offers, and what the later station gains


class Overloads(NamedTuple):
    run: Records  # one RUN
    tasks: Records
    stations: Records
    members: Ints  # [station, place]
    overloaded: Ints
    starts: Ints  # [way, task]: its entries of ``neighbours``
    neighbours: Ints  # direct successors, then direct predecessors
    offers: Ints
    exchanges: Records


@kernel
def exchange(line: Overloads, steps: int) -> None:
    """Try so many pairs of stations, or fewer if no station is overloaded any more."""
    run = line.run[0]
    for _ in range(steps):
        if run.overloaded == 0:
            return
        task = int(draw(run) * len(line.tasks))
        line.stations[line.tasks[task].station].surcharge *= 1 - run.decay
        if draw(run) < 0.5:
            home = line.overloaded[int(draw(run) * run.overloaded)]
            task = line.members[home, int(draw(run) * line.stations[home].count)]
            line.stations[home].surcharge += run.rise
        home, other = line.tasks[task].station, _partner(line, task)
        if home == other:
            continue
        early, late = min(home, other), max(home, other)
        run.offered, run.exchanges = 0, 1
        for way in range(2):
            _offer(line, late if way else early, early if way else late, way)
        chosen = _choose(line, early, late)
        for index in range(run.offered):
            task = line.offers[index]
            line.tasks[task].bit = 0
            if chosen >> index & 1:
                _move(line, task, early + late - line.tasks[task].station)


@inner
def _partner(line: Overloads, task: int) -> int:
    """A station that the task could reach, if those that share its own came along."""
    home, first, last = line.tasks[task].station, 0, len(line.stations) - 1
    for arc in range(line.starts[LATER, task], line.starts[LATER, task + 1]):
        station = line.tasks[line.neighbours[arc]].station
        last = min(last, max(station, home + 1))
    for arc in range(line.starts[EARLIER, task], line.starts[EARLIER, task + 1]):
        station = line.tasks[line.neighbours[arc]].station
        first = max(first, min(station, home - 1))
    other = first + int(draw(line.run[0]) * (last - first))
    return int(min(last, other + (other >= home)))


@inner
def _offer(line: Overloads, home: int, other: int, way: int) -> None:
    """Add to each exchange so far each task of ``home`` that may then go to ``other``.

    Of its neighbours that way, those short of ``other`` must come along, and those there stay.
    """
    run, sign, count = line.run[0], 1 - 2 * way, line.stations[home].count
    place, most = int(draw(run) * count), run.offered + MOST_OFFERED
    for _ in range(min(count, 4 * MOST_OFFERED)):
        place = place + 1 if place + 1 < count else 0
        task, along, staying, free = line.members[home, place], 0, 0, run.offered < most
        for arc in range(line.starts[way, task], line.starts[way, task + 1]):
            neighbour = line.tasks[line.neighbours[arc]]
            if neighbour.station == other:
                staying |= neighbour.bit
            elif sign * neighbour.station < sign * other:
                along |= neighbour.bit
                free &= neighbour.bit != 0
        if not free:
            continue
        own = line.tasks[task]
        own.bit, line.offers[run.offered] = 1 << run.offered, task
        run.offered += 1
        size, bit, time, space = run.exchanges, own.bit, sign * own.time, sign * own.space
        for index in range(size):
            old, new = line.exchanges[index], line.exchanges[size]
            new.tasks, new.time, new.space = old.tasks | bit, old.time + time, old.space + space
            size += old.tasks & (along | staying) == along
        run.exchanges = size


@inner
def _choose(line: Overloads, early: int, late: int) -> int:
    """Any of the exchanges that add no more overload than a random allowance, or else none."""
    run, giver, taker = line.run[0], line.stations[early], line.stations[late]
    given, taken = giver.load - run.cycle_time, taker.load - run.cycle_time
    early_price, late_price = 1 + giver.surcharge, 1 + taker.surcharge
    allowed = early_price * max(0, given) + late_price * max(0, taken)
    allowed -= run.temperature * math.log(draw(run))
    chosen = seen = 0
    for index in range(1, run.exchanges):
        each = line.exchanges[index]
        cost = early_price * max(0, given - each.time) + late_price * max(0, taken + each.time)
        if cost <= allowed and (
            giver.staged - run.staging <= each.space <= run.staging - taker.staged
        ):
            seen += 1
            chosen = each.tasks if draw(run) * seen < 1 else chosen
    full = max(giver.count, taker.count) + MOST_OFFERED > line.members.shape[1]
    return 0 if full else chosen


@inner
def _move(line: Overloads, task: int, station: int) -> None:
    own, place = line.tasks[task], 0
    members = line.members[own.station]
    while members[place] != task:
        place += 1
    members[place] = members[line.stations[own.station].count - 1]
    line.members[station, line.stations[station].count] = task
    for sign in range(-1, 2, 2):
        _count(line, own.station if sign < 0 else station, own, sign)
    own.station = station


@inner
def _count(line: Overloads, index: int, task: Records, sign: int) -> None:
    run, station = line.run[0], line.stations[index]
    station.count += sign
    station.load += sign * task.time
    station.staged += sign * task.space
    if station.load > run.cycle_time and station.rank < 0:
        station.rank, line.overloaded[run.overloaded] = run.overloaded, index
        run.overloaded += 1
    elif station.load <= run.cycle_time and station.rank >= 0:
        run.overloaded -= 1
        last = line.overloaded[station.rank] = line.overloaded[run.overloaded]
        line.stations[last].rank, station.rank = station.rank, -1
