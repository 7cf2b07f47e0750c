"""Simulated annealing by moves and swaps. It proves nothing, but is quickest where loads are many.

Space and precedences always hold. Some runs may overrun the cycle time on the way, for a penalty.
"""

import math
from typing import NamedTuple

import numpy as np

from fasopt.compiled import Ints, Records, fields, inner, kernel, records
from fasopt_solvers.native.levelling.objective import Shape, Tasks, excess
from fasopt_solvers.native.random_numbers import MODULUS, draw

NONE = -1
STATION = fields("time space first")
PLACE = fields("station next best")  # the tasks of a station form a linked list
RUN = fields(
    "excess "
    "overruns "  # stations above the cycle time
    "upper "  # the excess of the best line
    "bound "  # a lower bound, at which to stop
    "random",
    "temperature "
    "cooling "  # the factor on the temperature at each step
    "penalty "  # for each unit above the cycle time
    "scale",  # the distance from the mean at which its square begins to count
)


class Annealing(NamedTuple):
    run: Records  # one RUN
    stations: Records
    places: Records


def start_annealing(tasks: Tasks, line: Ints, steps: int, random: np.random.Generator) -> Annealing:
    """The start of a run of ``steps`` steps from a feasible line, under the numbers of ``tasks``.

    A run starts somewhere between warm enough to shift the present differences in load and hot
    enough to shift whole tasks: which is better depends on the instance.
    """
    state = Annealing(
        records(1, RUN), records(tasks.shape.stations, STATION), records(len(line), PLACE)
    )
    state.places["station"] = state.places["best"] = line
    state.stations["first"] = NONE
    _settle(tasks, state)
    run, shape = state.run[0], tasks.shape
    distance = 2 * run["excess"] / shape.stations**2 + 0.5  # of a typical load from the mean
    hottest = max(distance, 0.3 * shape.work / len(line))
    run["temperature"] = distance * (hottest / distance) ** random.random()
    run["cooling"] = (0.1 * distance / run["temperature"]) ** (1 / steps)
    run["scale"], run["random"] = 4 * distance, random.integers(1, MODULUS)
    # The more stations, the rarer the moment at which none overruns: so forbid it more often.
    run["penalty"] = 1e30 if random.random() < shape.stations / (shape.stations + 100) else 1
    return state


@kernel
def _settle(tasks: Tasks, state: Annealing) -> None:
    for task in range(len(state.places)):
        _join(tasks, state, task, state.places[task].station)
    state.run[0].upper = state.run[0].excess


@kernel
def anneal(tasks: Tasks, state: Annealing, steps: int) -> None:
    """Each step draws a task and a station for it, and tries the best exchange between them."""
    run = state.run[0]
    for _ in range(steps):
        if run.upper <= run.bound:
            return
        run.temperature *= run.cooling
        task = int(draw(run) * len(state.places))
        first, last = _window(tasks, state, task)
        if first == last:
            continue
        home, target = state.places[task].station, first + int(draw(run) * (last - first))
        target += target >= home
        _exchange(tasks, state, task, target, -run.temperature * math.log(draw(run)))
        if run.excess < run.upper and run.overruns == 0:
            run.upper = run.excess
            for other in range(len(state.places)):
                state.places[other].best = state.places[other].station


@inner
def _exchange(tasks: Tasks, state: Annealing, task: int, target: int, tolerance: float) -> None:
    """Send the task to ``target``, alone or for a task there, if the energy rises little enough."""
    shape, run, own = tasks.shape, state.run[0], tasks.each[task]
    home = state.places[task].station
    here, there = state.stations[home], state.stations[target]
    limit = _energy(shape, run, here.time) + _energy(shape, run, there.time) + tolerance
    state.places[task].station = target  # so that a partner's window allows for the move
    chosen, partner, other = False, NONE, NONE
    while True:
        time, space = own.time, own.space
        if other != NONE:
            time, space = time - tasks.each[other].time, space - tasks.each[other].space
        energy = _energy(shape, run, here.time - time) + _energy(shape, run, there.time + time)
        if energy < limit and max(here.space - space, there.space + space) <= shape.staging:
            first, last = (home, home) if other == NONE else _window(tasks, state, other)
            if first <= home <= last:
                chosen, partner, limit = True, other, energy
        other = there.first if other == NONE else state.places[other].next
        if other == NONE:
            break
    state.places[task].station = home
    if chosen:
        _move(tasks, state, task, target)
        if partner != NONE:
            _move(tasks, state, partner, home)


@inner
def _energy(shape: Shape, run: Records, load: int) -> float:
    """The square lets a surplus flow through stations that are heavy too, towards a light one."""
    distance = abs(load - shape.work / shape.stations)
    overrun = max(0, load - shape.cycle_time)
    return float(distance + distance * distance / run.scale + run.penalty * overrun)


@inner
def _window(tasks: Tasks, state: Annealing, task: int) -> tuple[int, int]:
    first, last = 0, tasks.shape.stations - 1
    for arc in range(tasks.reverse.starts[task], tasks.reverse.starts[task + 1]):
        first = max(first, state.places[tasks.reverse.successors[arc]].station)
    for arc in range(tasks.graph.starts[task], tasks.graph.starts[task + 1]):
        last = min(last, state.places[tasks.graph.successors[arc]].station)
    return first, last


@inner
def _move(tasks: Tasks, state: Annealing, task: int, target: int) -> None:
    place, own = state.places[task], tasks.each[task]
    station = state.stations[place.station]
    if station.first == task:
        station.first = place.next
    else:
        before = station.first
        while state.places[before].next != task:
            before = state.places[before].next
        state.places[before].next = place.next
    _load(tasks.shape, state.run[0], station, -own.time, -own.space)
    _join(tasks, state, task, target)


@inner
def _join(tasks: Tasks, state: Annealing, task: int, target: int) -> None:
    place, station = state.places[task], state.stations[target]
    place.station, place.next, station.first = target, station.first, task
    _load(tasks.shape, state.run[0], station, tasks.each[task].time, tasks.each[task].space)


@inner
def _load(shape: Shape, run: Records, station: Records, time: int, space: int) -> None:
    before, after = station.time, station.time + time
    run.excess += excess(shape, after) - excess(shape, before)
    run.overruns += int(after > shape.cycle_time) - int(before > shape.cycle_time)
    station.time = after
    station.space += space
