"""Running a loop: a warm-up, then a measured stretch, once for each replication."""

import math
from collections import Counter, deque
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from fasopt.compiled import Floats
from fasopt.errors import InputError
from fasopt.simulation.agenda import integrals
from fasopt.simulation.draws import Units, draw_units
from fasopt.simulation.events import (
    LOADED,
    LOADED_PALLETS,
    MADE,
    MOVING_AGVS,
    REMEMBERED,
    State,
    advance,
    initial_state,
)
from fasopt.simulation.loop import Loop, MixOrder, ProductTimes

# Rare long repairs make a run far noisier than task times do, so they lengthen it by default.
_UNITS_PER_VARIANCE = 50_000  # twenty such runs have a standard error of about 0.1%
_MOST_VISITS = 200_000  # of units to stations in one such run, unless that leaves too few
_FEWEST_UNITS = 10_000
_FEWEST_FAILURES = 10  # in a run, or Student's interval misleads; worth ten times the visits


@dataclass(frozen=True, kw_only=True)
class Experiment:
    """How long and how often to run. Lengths count units made; None suits them to the loop."""

    seed: int = 0
    replications: int = 20
    units: int | None = None
    warm_up: int | None = None

    def warm_up_for(self, loop: Loop) -> int:
        if self.warm_up is not None:
            return self.warm_up
        return max(500, 10 * loop.pallets, _units_for_breakdowns(loop) // 10)

    def units_for(self, loop: Loop) -> int:
        units = self.units or max(5000, 20 * loop.pallets, _units_for_breakdowns(loop))
        if loop.is_random:
            return units
        # A run with nothing random falls into a cycle, and has no interval to cover the error of
        # stopping part of the way through it. These are the cycles that it tends to have.
        cycle = loop.pallets
        mix = [model.share.denominator for model in loop.models if loop.mix_order is MixOrder.EVEN]
        for factor in (*mix, *loop.machines, loop.agvs or 1):
            if math.lcm(cycle, factor) <= units:
                cycle = math.lcm(cycle, factor)
        return cycle * math.ceil(units / cycle)

    def replications_for(self, loop: Loop) -> int:
        return self.replications if loop.is_random else 1


def _units_for_breakdowns(loop: Loop) -> int:
    """The variance is that of the time between units, if each stop of a machine cost its share."""
    if not loop.breakdowns:
        return 0
    stations = list(zip(loop.loads, loop.machines, loop.breakdowns, strict=True))
    if not (failures := sum(load * each.rate for load, _, each in stations)):
        return 0
    pace = max(load / machines for load, machines, _ in stations)
    variance = sum(
        2 * load * each.rate * (each.repair / k / pace) ** 2 for load, k, each in stations
    )
    most, wanted = max(_MOST_VISITS / len(stations), _FEWEST_UNITS), _UNITS_PER_VARIANCE * variance
    units = min(wanted, max(most, min(10 * most, _FEWEST_FAILURES / failures)))
    return 1000 * round(units / 1000)


class Replication(NamedTuple):
    """Averages over the measured time. Rates are in units per unit of time."""

    rate: float
    product_rates: Floats
    work_in_process: float
    moving_agvs: float
    busy: Floats  # machines, by station
    blocked: Floats
    down: Floats
    periods: Counter[int]  # how many whole periods had each output


def replicate(loop: Loop, experiment: Experiment) -> Iterator[Replication]:
    warm_up, units = experiment.warm_up_for(loop), experiment.units_for(loop)
    for number in range(experiment.replications_for(loop)):
        seed = np.random.SeedSequence(experiment.seed, spawn_key=(0, number))
        yield measure(loop, draw_units(loop, seed), warm_up, units)


def compile_simulator() -> None:
    """Do now what the first run would, so that no time limit pays for it."""
    loop = Loop(
        machines=(1,), buffers=(), pallets=1, models=(ProductTimes("", Fraction(1), (1,), (0,)),)
    )
    next(replicate(loop, Experiment(units=1, warm_up=0)))


class Run:
    """A loop in motion, which can be taken on from one number of units made to the next."""

    def __init__(self, loop: Loop, supply: Iterator[Units]) -> None:
        self.state = initial_state(loop)
        self._supply = supply
        self._block = next(supply)

    def times_until(self, goal: int) -> Iterator[Floats]:
        """Go on until ``goal`` units are made in all, and give the time of each, in pieces."""
        state = self.state
        while (made := state.tally[MADE]) < goal:
            if state.tally[LOADED] == len(self._block.product):
                self._block, state.tally[LOADED] = next(self._supply), 0
            first = made % REMEMBERED
            advance(state, self._block, min(goal, made - first + REMEMBERED))
            yield state.made_at[first : first + state.tally[MADE] - made].copy()


def measure(loop: Loop, supply: Iterator[Units], warm_up: int, units: int) -> Replication:
    """One replication on the given units."""
    held, repairs = np.zeros((2, len(loop.machines)))

    def tallied() -> Iterator[Units]:
        for block in supply:
            held[:] += block.service.sum(axis=0)
            repairs[:] += block.repair.sum(axis=0)
            yield block

    run = Run(loop, tallied() if loop.breakdowns else supply)
    deque(run.times_until(warm_up), maxlen=0)
    before, outputs = _read(run.state), Counter[int]()
    start = before[0][0]
    for times in run.times_until(warm_up + units):
        # A period includes its end. The slack keeps a unit that is due just then from the next.
        periods, counts = np.unique(
            np.ceil((times - start) / loop.period - 1e-9), return_counts=True
        )
        outputs.update(dict(zip(periods.astype(int).tolist(), counts.tolist(), strict=True)))
    elapsed, *changes = (end - begin for begin, end in zip(before, _read(run.state), strict=True))
    if not elapsed[0]:
        raise InputError(f"all {units:,} measured units were finished at once; measure more units")
    made, totals, busy, blocked = (np.maximum(change / elapsed, 0) for change in changes)
    down = busy * np.divide(repairs, held, out=np.zeros_like(held), where=held > 0)
    whole = int(elapsed[0] / loop.period)
    frequencies = Counter(count for period, count in outputs.items() if 1 <= period <= whole)
    frequencies[0] += whole - frequencies.total()
    return Replication(
        rate=float(units / elapsed[0]),
        product_rates=made,
        work_in_process=float(totals[LOADED_PALLETS]),
        moving_agvs=float(totals[MOVING_AGVS]),
        busy=busy - down,
        blocked=blocked,
        down=down,
        periods=frequencies,
    )


def _read(state: State) -> list[Floats]:
    gauges = state.totals, state.busy, state.blocked
    areas = [integrals(gauge, state.clock[0]) for gauge in gauges]
    return [state.clock.copy(), state.made.astype(float), *areas]
