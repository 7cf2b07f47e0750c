"""Judging choices of AGVs, pallets and buffers on one sample of units."""

import math
from dataclasses import replace
from itertools import cycle
from typing import NamedTuple, TypeAlias

import numpy as np

from fasopt.compiled import Floats
from fasopt.simulation.budget import VisitBudget
from fasopt.simulation.draws import Units, draw_units
from fasopt.simulation.loop import Breakdowns, Loop
from fasopt.simulation.replication import Experiment, Run, replicate

Choice: TypeAlias = tuple[int, ...]
"""The shared AGVs (0 if they are dedicated), the pallets, and the places of each buffer."""

AGVS, PALLETS, BUFFERS = 0, 1, 2  # where they stand in a choice

_BATCHES = 40
_MOST_FAILURES = 4  # for each unit of a sample; more are drawn as this many longer ones


class Measurement(NamedTuple):
    rate: float
    spread: float  # the relative standard error of the rate over n units, times √n


def equipped(loop: Loop, choice: Choice) -> Loop:
    agvs, pallets, *buffers = choice
    return replace(loop, agvs=agvs or None, pallets=pallets, buffers=tuple(buffers))


class Trials:
    """Runs variants of one loop on common random numbers, which no confirmation sees.

    The sample is adjusted so that each station gets exactly its expected work and repairs. That
    removes most of the error of a short run. It would spoil an interval, but a search needs none.
    """

    def __init__(self, loop: Loop, units: int, seed: int, stream: int) -> None:
        self._loop = loop
        self._warm_up, self._units = max(300, units // 8), units
        self._seed = np.random.SeedSequence(seed, spawn_key=(stream,))
        self._blocks: list[Units] = []
        self._measurements: dict[Choice, Measurement] = {}

    def __len__(self) -> int:
        return len(self._measurements)

    def measure(self, choice: Choice, budget: VisitBudget) -> Measurement:
        if choice not in self._measurements:
            self._measurements[choice] = self._run(equipped(self._loop, choice), budget)
        return self._measurements[choice]

    def _run(self, loop: Loop, budget: VisitBudget) -> Measurement:
        if not loop.is_random:  # the very run that would confirm it
            budget.spend(Experiment().units_for(loop) * len(loop.machines))
            return Measurement(next(replicate(loop, Experiment())).rate, 0.0)
        self._blocks = self._blocks or self._sample()
        # With many pallets the line takes longer to fill. The sample then comes round again.
        rounds = 1 + 4 * loop.pallets // self._units
        warm_up = self._warm_up if self._warm_up >= 2 * loop.pallets else 2 * loop.pallets
        goal = warm_up + self._units + (rounds - 1) * (self._warm_up + self._units)
        budget.spend(goal * len(loop.machines))
        times = np.concatenate([*Run(loop, cycle(self._blocks)).times_until(goal)])[warm_up - 1 :]
        size = (len(times) - 1) // _BATCHES
        batches = np.diff(times[::size])
        spread = float(batches.std(ddof=1) / batches.mean()) * math.sqrt(size)
        return Measurement((len(times) - 1) / float(times[-1] - times[0]), spread)

    def _sample(self) -> list[Units]:
        loop, (for_units, *for_stations) = self._loop, self._seed.spawn(1 + len(self._loop.loads))
        supply, drawn, count = draw_units(replace(loop, breakdowns=()), for_units), [], 0
        while count < self._warm_up + self._units:
            drawn.append(next(supply))
            count += len(drawn[-1].product)
        whole = Units(*map(np.concatenate, zip(*drawn, strict=True)))
        parts = slice(self._warm_up), slice(self._warm_up, self._warm_up + self._units)
        blocks = [Units._make(array[part] for array in whole) for part in parts]
        for station, (load, seed) in enumerate(zip(loop.loads, for_stations, strict=True)):
            for block, own in zip(blocks, seed.spawn(2), strict=True):
                if (work := block.service[:, station]).any():
                    work *= load / work.mean()
                    if loop.breakdowns and loop.breakdowns[station].rate:
                        work += _even_repairs(work, loop.breakdowns[station], own)
        return blocks


def _even_repairs(work: Floats, breakdowns: Breakdowns, seed: np.random.SeedSequence) -> Floats:
    """The expected number of failures, at random moments, with each quantile of repair once."""
    worked = np.cumsum(work)
    expected = float(worked[-1]) * breakdowns.rate
    count = min(max(1, round(expected)), _MOST_FAILURES * len(work))
    moments, ranks = np.random.default_rng(seed).random((count, 2)).T
    lengths = -np.log((np.argsort(np.argsort(ranks)) + 0.5) / count)
    lengths *= expected * breakdowns.repair / lengths.sum()
    units = np.searchsorted(worked, moments * worked[-1])
    return np.bincount(units, lengths, len(work)).astype(float)
