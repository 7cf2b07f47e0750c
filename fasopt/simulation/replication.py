"""Running a loop: a warm-up, then a measured stretch, once for each replication."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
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
    State,
    advance,
    initial_state,
)
from fasopt.simulation.loop import Loop, MixOrder


@dataclass(frozen=True, kw_only=True)
class Experiment:
    """How long and how often to run. Lengths count units made; None suits them to the pallets.

    Experiments on different streams share no random numbers, whatever their seeds.
    """

    seed: int = 0
    stream: int = 0
    replications: int = 20
    units: int | None = None
    warm_up: int | None = None

    def warm_up_for(self, loop: Loop) -> int:
        return max(500, 10 * loop.pallets) if self.warm_up is None else self.warm_up

    def units_for(self, loop: Loop) -> int:
        units = self.units or max(5000, 20 * loop.pallets)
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

    def fixed_for(self, loop: Loop) -> "Experiment":
        """With the lengths that suit this loop, whatever loop is then run."""
        return replace(self, units=self.units_for(loop), warm_up=self.warm_up_for(loop))

    def replications_for(self, loop: Loop) -> int:
        return self.replications if loop.is_random else 1


class Replication(NamedTuple):
    """Averages over the measured time. Rates are in units per unit of time."""

    rate: float
    product_rates: Floats
    work_in_process: float
    moving_agvs: float
    busy: Floats  # machines, by station
    blocked: Floats


def supply_for(loop: Loop, experiment: Experiment, number: int) -> Iterator[Units]:
    seed = np.random.SeedSequence(experiment.seed, spawn_key=(experiment.stream, number))
    return draw_units(loop, seed)


def replicate(
    loop: Loop, experiment: Experiment, drawn: Sequence[Iterator[Units]] = ()
) -> Iterator[Replication]:
    """``drawn`` may hold the supplies of the first replications, to save drawing them again."""
    for number in range(experiment.replications_for(loop)):
        units = drawn[number] if number < len(drawn) else supply_for(loop, experiment, number)
        yield measure(loop, units, experiment.warm_up_for(loop), experiment.units_for(loop))


def measure(loop: Loop, supply: Iterator[Units], warm_up: int, units: int) -> Replication:
    """One replication on the given units."""
    state, block = initial_state(loop), next(supply)
    readings = []
    for goal in warm_up, warm_up + units:
        while state.tally[MADE] < goal:
            if state.tally[LOADED] == len(block.product):
                block, state.tally[LOADED] = next(supply), 0
            advance(state, block, goal)
        readings.append(_read(state))
    elapsed, *changes = (end - start for start, end in zip(*readings, strict=True))
    if not elapsed[0]:
        raise InputError(f"all {units:,} measured units were finished at once; measure more units")
    made, totals, busy, blocked = (np.maximum(change / elapsed, 0) for change in changes)
    rate, work_in_process = float(units / elapsed[0]), float(totals[LOADED_PALLETS])
    return Replication(rate, made, work_in_process, float(totals[MOVING_AGVS]), busy, blocked)


def _read(state: State) -> list[Floats]:
    gauges = state.totals, state.busy, state.blocked
    areas = [integrals(gauge, state.clock[0]) for gauge in gauges]
    return [state.clock.copy(), state.made.astype(float), *areas]
