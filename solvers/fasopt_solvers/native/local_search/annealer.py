"""The first placement, and the steps of the annealing."""

import math

from fasopt.compiled import Ints, inner, kernel
from fasopt_solvers.native.local_search.placement import (
    EARLIER,
    NONE,
    Placement,
    may_stand,
    put,
    shift,
    take,
    undo,
)
from fasopt_solvers.native.random_numbers import draw

_MOST_PUSHED = 6  # tasks that one shift may move
_STEPS_PER_FOCUS = 200
_NEAR = 3  # stations


@kernel
def start(line: Placement, order: Ints, wanted: Ints) -> bool:
    """Put each task at its wanted station or, for NONE, at the first where it adds least.

    ``order`` follows the precedences. False if the gaps and places cannot then be met.
    """
    run = line.run[0]
    for task in order:
        own = line.tasks[task]
        first = own.earliest
        for row in range(line.starts[EARLIER, task], line.starts[EARLIER, task + 1]):
            if line.tasks[line.arcs[row, 0]].station != NONE:
                first = max(first, line.tasks[line.arcs[row, 0]].station + line.arcs[row, 1])
        best, least = min(max(first, wanted[task]), own.latest), math.inf
        for station in range(first, own.latest + 1 if wanted[task] == NONE else 0):
            if least > 0 and may_stand(line, task, station):
                run.energy = 0.0
                put(line, task, station)
                if run.energy < least:
                    best, least = station, run.energy
                take(line, task)
        put(line, task, best)
    for task in order:
        run.trailed = 0
        if not shift(line, task, line.tasks[task].station, len(line.trail)):
            return False
    run.trailed = 0
    _keep_if_best(line)
    return True


@kernel
def anneal(line: Placement, steps: int) -> bool:
    """Shift a task, and half the time one of its new neighbours too. True at a better line.

    While limits are broken, the tasks are drawn from around one station that breaks some, and that
    station's price rises: so a fault that cannot be mended there is passed along.
    """
    run, last = line.run[0], len(line.stations) - 1
    for _ in range(steps):
        run.steps += 1
        if run.steps % _STEPS_PER_FOCUS == 0:
            _refocus(line)
        task = int(draw(run) * len(line.tasks))
        if run.broken and draw(run) < 0.9:
            offset = 0 if draw(run) < 0.5 else int(draw(run) * (2 * _NEAR + 1)) - _NEAR
            task = _any_at(line, min(max(run.focus + offset, 0), last))
        if task == NONE:
            continue
        home, target = line.tasks[task].station, _target(line, task)
        if target == home:
            continue
        other = _any_at(line, target) if draw(run) < 0.6 else NONE
        run.energy, run.trailed = 0.0, 0
        moved = shift(line, task, target, _MOST_PUSHED)
        if moved and other != NONE:
            back = home if draw(run) < 0.7 else _target(line, other)
            moved = shift(line, other, back, _MOST_PUSHED)
        if not moved or run.energy > -run.temperature * math.log(draw(run)):
            undo(line)
        elif _keep_if_best(line):
            return True
    return False


@inner
def _target(line: Placement, task: int) -> int:
    """Mostly a station that pushes nothing; else a neighbour, or where the task is today."""
    run, own = line.run[0], line.tasks[task]
    chance = draw(run)
    if chance < 0.15 and own.first_home < own.end_home:
        return min(max(int(line.homes[own.first_home]), own.earliest), own.latest)
    first, last = max(own.earliest, own.station - 2), min(own.latest, own.station + 2)
    if chance > 0.4:
        first, last = own.earliest, own.latest
        for row in range(line.starts[EARLIER, task], line.starts[EARLIER, task + 1]):
            first = max(first, line.tasks[line.arcs[row, 0]].station + line.arcs[row, 1])
        for row in range(line.starts[0, task], line.starts[0, task + 1]):
            last = min(last, line.tasks[line.arcs[row, 0]].station - line.arcs[row, 1])
        if chance > 0.55:
            first, last = max(first, own.station - 3 * _NEAR), min(last, own.station + 3 * _NEAR)
    return int(first + int(draw(run) * (last + 1 - first)))


@inner
def _any_at(line: Placement, station: int) -> int:
    task: int = line.stations[station].first
    for _ in range(int(draw(line.run[0]) * line.stations[station].count)):
        task = line.tasks[task].next
    return task


@inner
def _refocus(line: Placement) -> None:
    run, seen = line.run[0], 0
    for index in range(len(line.stations)):
        station = line.stations[index]
        station.price = 1 + (station.price - 1) * 0.998
        if station.broken:
            seen += 1
            run.focus = index if draw(run) * seen < 1 else run.focus
    if seen:
        line.stations[run.focus].price += 0.05


@inner
def _keep_if_best(line: Placement) -> bool:
    run = line.run[0]
    if run.broken or run.value >= run.best:
        return False
    run.best = run.value
    for task in range(len(line.tasks)):
        line.tasks[task].best = line.tasks[task].station
    return True
