"""A line, with each station's totals and how far they exceed their limits."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fasopt.compiled import Ints, Records, fields, inner

NONE = -1
LATER, EARLIER = 0, 1
RUN = fields(
    "broken "  # limits exceeded, over all stations
    "value best "  # of the objective, now and on the best line that broke none
    "work "  # the total time if the loads are to be even, else 0
    "trailed "  # entries of ``trail`` in use
    "focus random steps",
    "energy "  # the change since the move began
    "value_price temperature",
)
TASK = fields(
    "station next previous "  # the tasks of a station form a linked list
    "best earliest latest "
    "first_use end_use first_home end_home "
    "places"  # its row of ``allowed``, or NONE
)
STATION = fields("first count broken", "price")  # the price of exceeding a limit here
LIMIT = fields("most first_value end_value", "unit")  # ``unit`` is a typical task's amount


class Placement(NamedTuple):
    run: Records  # one RUN
    tasks: Records
    stations: Records
    limits: Records  # time is the first
    uses: Ints  # rows of a limit, an amount, and a value or NONE
    totals: Ints  # [station, limit]
    counts: Ints  # [station, value]
    homes: Ints  # the current stations of the tasks that were merged into one
    starts: Ints  # [way, task]: its rows of ``arcs``
    arcs: Ints  # a task that is pushed along, and the stations that it keeps ahead
    allowed: NDArray[np.bool_]  # [row, station]
    trail: Ints  # a task and the station that it left


@inner
def put(line: Placement, task: int, station: int) -> None:
    own, place = line.tasks[task], line.stations[station]
    own.station, own.next, own.previous = station, place.first, NONE
    if place.first != NONE:
        line.tasks[place.first].previous = task
    place.first = task
    _count(line, task, 1)


@inner
def take(line: Placement, task: int) -> None:
    own = line.tasks[task]
    if own.previous == NONE:
        line.stations[own.station].first = own.next
    else:
        line.tasks[own.previous].next = own.next
    if own.next != NONE:
        line.tasks[own.next].previous = own.previous
    _count(line, task, -1)


@inner
def _count(line: Placement, task: int, sign: int) -> None:
    run, own = line.run[0], line.tasks[task]
    at, place, value = own.station, line.stations[own.station], 0
    place.count += sign
    for row in range(own.first_home, own.end_home):
        value += sign * (line.homes[row] != at)
    for row in range(own.first_use, own.end_use):
        which, amount, kind = line.uses[row, 0], sign * line.uses[row, 1], line.uses[row, 2]
        limit, before = line.limits[which], line.totals[at, which]
        if kind == NONE:
            after = before + amount
            old, new = max(0, before - limit.most), max(0, after - limit.most)
            if which == 0 and run.work:
                stations = len(line.stations)
                value += abs(stations * after - run.work) - abs(stations * before - run.work)
        else:
            line.counts[at, kind] += sign
            old = before
            new = after = _outnumbered(line, at, limit)
        line.totals[at, which] = after
        if old != new:
            broken = int(new > 0) - int(old > 0)
            place.broken += broken
            run.broken += broken
            run.energy += place.price * (0.7 * (new - old) / limit.unit + 0.3 * broken)
    run.value += value
    run.energy += run.value_price * value


@inner
def _outnumbered(line: Placement, station: int, limit: Records) -> int:
    """The tasks whose value is not among the commonest that the station may have."""
    counts, present, tasks = line.counts[station], 0, 0
    for value in range(limit.first_value, limit.end_value):
        present += counts[value] > 0
    level = 0
    while present > limit.most:
        level += 1
        for value in range(limit.first_value, limit.end_value):
            if counts[value] == level and present > limit.most:
                present, tasks = present - 1, tasks + level
    return tasks


@inner
def shift(line: Placement, task: int, station: int, most_moves: int) -> bool:
    """Move a task, and push others the same way as far as they must go. False if that fails."""
    run, done = line.run[0], line.run[0].trailed
    way = LATER if station >= line.tasks[task].station else EARLIER
    sign, limit = 1 - 2 * way, min(len(line.trail), done + most_moves)
    if done >= limit or not _advance(line, task, station, sign):
        return False
    while done < run.trailed:
        pusher, done = line.trail[done, 0], done + 1
        for row in range(line.starts[way, pusher], line.starts[way, pusher + 1]):
            other, needed = line.arcs[row, 0], line.tasks[pusher].station + sign * line.arcs[row, 1]
            behind = sign * (needed - line.tasks[other].station) > 0
            if behind and (run.trailed >= limit or not _advance(line, other, needed, sign)):
                return False
    return True


@inner
def _advance(line: Placement, task: int, station: int, sign: int) -> bool:
    run, own = line.run[0], line.tasks[task]
    while own.earliest <= station <= own.latest and not may_stand(line, task, station):
        station += sign
    if not own.earliest <= station <= own.latest:
        return False
    line.trail[run.trailed, 0], line.trail[run.trailed, 1] = task, own.station
    run.trailed += 1
    take(line, task)
    put(line, task, station)
    return True


@inner
def may_stand(line: Placement, task: int, station: int) -> bool:
    row = line.tasks[task].places
    return bool(row == NONE or line.allowed[row, station])


@inner
def undo(line: Placement) -> None:
    run = line.run[0]
    while run.trailed:
        run.trailed -= 1
        take(line, line.trail[run.trailed, 0])
        put(line, line.trail[run.trailed, 0], line.trail[run.trailed, 1])
