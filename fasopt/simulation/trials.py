"""Judging choices of buffers and pallets on common random numbers, with few replications."""

from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from itertools import islice, tee
from statistics import fmean
from typing import NamedTuple

from fasopt.simulation.intervals import estimate
from fasopt.simulation.loop import Loop
from fasopt.simulation.replication import Experiment, Replication, replicate, supply_for

_LOOKS = (3, 6, 12)  # the numbers of replications after which a clear case is closed
_ROUNDING = 1e-9  # a fixed-time loop that makes exactly the demand meets it


class Allocation(NamedTuple):
    buffers: tuple[int, ...]
    pallets: int

    def changed(self, buffer: int, places: int) -> "Allocation":
        buffers = list(self.buffers)
        buffers[buffer] += places
        return Allocation(tuple(buffers), self.pallets)


def reaches(rate: float, target: float) -> bool:
    return rate >= target * (1 - _ROUNDING)


class Trials:
    """Runs variants of one loop on the same units, and remembers every replication."""

    def __init__(self, loop: Loop, experiment: Experiment) -> None:
        self._loop = loop
        self._experiment = experiment
        self._replications = experiment.replications_for(loop)
        self._runs: dict[Allocation, tuple[list[float], Iterator[Replication]]] = {}
        self._anchor = [0.0] * self._replications  # the last choice that was run in full
        # Every choice gets the first replications. A copy of a tee replays what it has drawn.
        self._drawn = [tee(supply_for(loop, experiment, n), 1)[0] for n in range(_LOOKS[0])]

    def __len__(self) -> int:
        return len(self._runs)

    def rough_rate(self, choice: Allocation) -> float:
        """Enough to rank choices, whose errors are largely the same."""
        return fmean(self._rates(choice, _LOOKS[0]))

    def lower_limit(self, choice: Allocation) -> float:
        self._anchor = self._rates(choice, self._replications)
        return estimate(self._anchor).low

    def meets(self, choice: Allocation, target: float) -> bool:
        """Whether the lower confidence limit of the rate reaches the target.

        A few paired differences from the anchor predict that limit far better than a few rates.
        """
        margin = estimate(self._anchor).low - target
        for count in (count for count in _LOOKS if count < self._replications):
            pairs = zip(self._rates(choice, count), self._anchor, strict=False)
            gain = estimate([rate - anchor for rate, anchor in pairs])
            if abs(margin + gain.mean) > 1.5 * gain.half_width:
                return margin + gain.mean > 0
        return reaches(self.lower_limit(choice), target)

    def _rates(self, choice: Allocation, count: int) -> list[float]:
        if choice not in self._runs:
            loop = replace(self._loop, buffers=choice.buffers, pallets=choice.pallets)
            replays = [copy(supply) for supply in self._drawn]
            self._runs[choice] = [], replicate(loop, self._experiment, replays)
        rates, runs = self._runs[choice]
        rates += (run.rate for run in islice(runs, max(0, count - len(rates))))
        return rates[:count]
