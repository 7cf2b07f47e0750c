"""The event loop. There are two events: a pallet arrives at a station, and a machine finishes it.

A pallet leaves its machine only when it has claimed room at the next station, and keeps that claim
until it leaves that station in turn. Station 0 has room for every pallet, so the last station is
never blocked and no circle of waiting can close. docs/simulation.md has the rules in full.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fasopt.compiled import Floats, Ints, inner, kernel
from fasopt.simulation.agenda import (
    NOBODY,
    Agenda,
    Gauges,
    Queues,
    agenda_of_all,
    empty_queues,
    gauges_at_zero,
    join,
    schedule,
    shift,
    take,
    take_soonest,
)
from fasopt.simulation.draws import Units
from fasopt.simulation.loop import Loop

EMPTY = -1  # the product on a pallet that carries none
LOADED, MADE = 0, 1  # the entries of State.tally: units taken from this block, and made in all
LOADED_PALLETS, MOVING_AGVS = 0, 1  # the entries of State.totals
REMEMBERED = 4096  # the units whose times State.made_at holds


class Pallets(NamedTuple):
    station: Ints  # where it is, or is going
    in_service: NDArray[np.bool_]
    product: Ints
    service: Floats  # [pallet, station]
    transfer: Floats


class State(NamedTuple):
    machines: Ints
    room: Ints  # a station's machines and buffer places that nobody has claimed
    agvs: int
    pallets: Pallets
    agenda: Agenda
    for_machine: Queues
    for_room: Queues  # finished pallets that block a machine, by the station that they are at
    for_agv: Queues
    busy: Gauges  # working, or under repair
    blocked: Gauges
    totals: Gauges
    made: Ints  # by product
    made_at: Floats  # by the unit's number, modulo REMEMBERED
    tally: Ints
    clock: Floats  # one entry


def initial_state(loop: Loop) -> State:
    """An empty line, with every pallet about to arrive at the load/unload area."""
    count, stations = loop.pallets, len(loop.machines)
    machines = np.array(loop.machines, np.int64)
    places = [count] * stations if loop.buffers is None else [count, *loop.buffers]
    agvs = count if loop.agvs is None else loop.agvs
    return State(
        machines=machines,
        room=machines + np.array(places, np.int64),
        agvs=agvs,
        pallets=Pallets(
            station=np.zeros(count, np.int64),
            in_service=np.zeros(count, np.bool_),
            product=np.full(count, EMPTY, np.int64),
            service=np.zeros((count, stations)),
            transfer=np.zeros((count, stations)),
        ),
        agenda=agenda_of_all(count),
        for_machine=empty_queues(stations, count),
        for_room=empty_queues(stations, count),
        for_agv=empty_queues(1, count),
        busy=gauges_at_zero(stations),
        blocked=gauges_at_zero(stations),
        totals=gauges_at_zero(2),
        made=np.zeros(len(loop.models), np.int64),
        made_at=np.zeros(REMEMBERED),
        tally=np.zeros(2, np.int64),
        clock=np.zeros(1),
    )


@kernel
def advance(state: State, units: Units, goal: int) -> None:
    """Run until ``goal`` units are made or the block is used up. An event loads one at most."""
    while state.tally[MADE] < goal and state.tally[LOADED] < len(units.product):
        now = state.clock[0] = state.agenda.time[0]
        pallet = take_soonest(state.agenda)
        station = state.pallets.station[pallet]
        if state.pallets.in_service[pallet]:
            _finish(state, pallet, station, now)
        else:
            _arrive(state, pallet, station, now)
        # A departure frees a machine, and room that may let a blocked pallet upstream depart.
        while True:
            departed = _depart(state, station, now)
            _start(state, units, station, now)
            if not departed or station == 0:
                break
            station -= 1
        _dispatch(state, now)


@inner
def _finish(state: State, pallet: int, station: int, now: float) -> None:
    """The pallet blocks its machine until it departs, which may be at once."""
    state.pallets.in_service[pallet] = False
    shift(state.busy, station, -1, now)
    shift(state.blocked, station, 1, now)
    join(state.for_room, station, pallet)


@inner
def _arrive(state: State, pallet: int, station: int, now: float) -> None:
    product = state.pallets.product[pallet]
    if product != EMPTY:  # else the run has just begun, and no AGV brought it
        shift(state.totals, MOVING_AGVS, -1, now)
        if station == 0:
            state.made[product] += 1
            state.made_at[state.tally[MADE] % REMEMBERED] = now
            state.tally[MADE] += 1
            shift(state.totals, LOADED_PALLETS, -1, now)
    join(state.for_machine, station, pallet)


@inner
def _depart(state: State, station: int, now: float) -> bool:
    """Send on the pallet that has been finished longest, if there is room for it."""
    following = station + 1 if station + 1 < len(state.machines) else 0
    if state.blocked.level[station] == 0 or state.room[following] == 0:
        return False
    pallet = take(state.for_room, station)
    shift(state.blocked, station, -1, now)
    state.room[station] += 1
    state.room[following] -= 1
    state.pallets.station[pallet] = following
    join(state.for_agv, 0, pallet)
    return True


@inner
def _start(state: State, units: Units, station: int, now: float) -> None:
    """Put the pallet that has waited longest on a machine, if one is free."""
    if state.busy.level[station] + state.blocked.level[station] == state.machines[station]:
        return
    pallet = take(state.for_machine, station)
    if pallet == NOBODY:
        return
    if station == 0:
        _load(state.pallets, pallet, units, state.tally[LOADED])
        state.tally[LOADED] += 1
        shift(state.totals, LOADED_PALLETS, 1, now)
    state.pallets.in_service[pallet] = True
    shift(state.busy, station, 1, now)
    schedule(state.agenda, pallet, now + state.pallets.service[pallet, station])


@inner
def _load(pallets: Pallets, pallet: int, units: Units, unit: int) -> None:
    pallets.product[pallet] = units.product[unit]
    for station in range(units.service.shape[1]):
        pallets.service[pallet, station] = units.service[unit, station]
        pallets.transfer[pallet, station] = units.transfer[unit, station]


@inner
def _dispatch(state: State, now: float) -> None:
    """Give the free AGVs to the pallets that have waited longest."""
    while state.totals.level[MOVING_AGVS] < state.agvs and state.for_agv.first[0] != NOBODY:
        pallet = take(state.for_agv, 0)
        shift(state.totals, MOVING_AGVS, 1, now)
        origin = state.pallets.station[pallet] - 1  # -1 is the last station
        schedule(state.agenda, pallet, now + state.pallets.transfer[pallet, origin])
