"""The smallest cycle time: one probe near the bound, one near the best line, and an annealing."""

import math
import threading
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fasopt.backend import Instance, Search
from fasopt_solvers.native.local_search.squeezing import Squeezing
from fasopt_solvers.remember.cycle_time_probe import Probe, Shared
from fasopt_solvers.remember.prover import SLICE, Job

_SET_UP = 600  # steps for each task: what starting a probe costs
_PATIENCE = 10  # set-ups that a probe is given at least, before one nearer its edge takes over
_QUICK = 4 * SLICE
_EXCHANGES = 7_000  # that take as long as a slice, with three tasks to a station


@dataclass(eq=False)
class _Side:
    """The edge of the open cycle times at the bound, or the one just under the best line."""

    upper: bool
    stride: int  # how far from the edge to probe
    patience: int  # steps
    probe: Probe | None = None
    given_up: bool = False


class CycleTimes:
    """The scheduler's jobs, for a search that has a line."""

    near = True

    def __init__(self, instance: Instance, search: Search) -> None:
        self._search = search
        search.prove(max(*instance.times, -(-sum(instance.times) // search.stations)))
        self._set_up = _SET_UP * instance.size
        patience = SLICE + _PATIENCE * self._set_up
        self._sides = _Side(False, 0, patience), _Side(True, instance.cycle_time, patience)
        self._reach = 1 + search.bound // 64  # how far above the bound the upper side may probe
        self._shared = Shared()
        self._paused: list[Probe] = []  # a side that draws back often comes to them again
        self._hard, self._lock = False, threading.Lock()

    def jobs(self) -> list[Job]:
        search = self._search
        if search.instance.plain:
            self._cut_in_order()
        jobs, (lower, upper) = [], self._sides
        for _ in range(search.options.threads):
            jobs.append(Job(self._probing(lower), 0, 1.0, 1.0, 30_000_000))
            jobs.append(Job(self._once_hard(self._probing(upper)), 0, 1.0, 1.0))
        if search.instance.plain and search.stations > 1:
            share = min(2.0, search.instance.size / 400)
            jobs.append(Job(self._once_hard(self._squeezing()), 5 * self._set_up, share, share))
        return jobs

    @property
    def _last(self) -> int:
        """The longest cycle time that is still open."""
        return (self._search.value or 0) - 1

    def _cut_in_order(self) -> None:
        """A fair line at once, for where the first probes take long."""
        search, cut = self._search, self._search.instance.next_fit
        open_ = range(search.bound, self._last + 1)
        if open_ and cut(open_[-1])[-1] < search.stations:
            first = bisect_left(open_, True, key=lambda each: cut(each)[-1] < search.stations)
            search.offer(cut(open_[first]))

    def _once_hard(self, work: Iterator[int]) -> Iterator[int]:
        """While every probe is quick, the lower side is quickest alone."""
        while not self._hard:
            yield SLICE
        yield from work

    def _probing(self, side: _Side) -> Iterator[int]:
        while not side.given_up:
            with self._lock:
                steps = 0 if self._goes_on(side) else self._replace_probe(side)
                probe = side.probe
                self._hard |= side.given_up or (probe is not None and probe.steps > _QUICK)
            yield steps or (probe.advance() if probe else 0) or SLICE // 10

    def _goes_on(self, side: _Side) -> bool:
        """A probe at the edge must be settled sooner or later, so it is never dropped."""
        if (probe := side.probe) is None or probe.settled:
            return False
        if probe.cycle_time == (self._last if side.upper else self._search.bound):
            side.given_up = probe.out_of_memory
            return True
        return probe.steps < side.patience and not probe.out_of_memory

    def _replace_probe(self, side: _Side) -> int:
        """Stride out while probes are settled, and draw back where one is not. Returns steps."""
        search, old = self._search, side.probe
        low, high = search.bound, self._last
        if old and old.settled:
            side.stride = 3 * side.stride + 2
            side.patience = max(side.patience, 2 * old.steps)
        elif old:
            side.stride = (high - old.cycle_time if side.upper else old.cycle_time - low) // 3
            side.patience += side.patience // 2
        if old and side.upper and old.cycle_time <= high:
            self._reach *= 4
        side.probe = None
        self._paused = [each for each in (*self._paused, old) if each and each.resumable][-2:]
        if low > high:
            return 0
        side.stride = min(side.stride, (high - low) // 2)
        cycle_time = min(high - side.stride, low + self._reach) if side.upper else low + side.stride
        for other in (self._sides[not side.upper].probe, *self._paused):
            if other and other.cycle_time == cycle_time:
                side.probe = other
                return 0
        hopeful = 2 * side.patience if side.upper and low < high else 0
        side.probe = Probe(cycle_time, search, self._shared, hopeful)
        return self._set_up

    def _squeezing(self) -> Iterator[int]:
        """Anneal the best line, ever longer, each time with other temperatures and surcharges."""
        search, rng = self._search, np.random.default_rng(self._search.options.seed)
        slices = 5 + search.instance.size / 20
        cost = int(SLICE * min(3, 0.5 + search.instance.size / search.stations / 6))
        while search.line is not None and not all(side.given_up for side in self._sides):
            line = Squeezing(search.instance, search.stations, search.line, rng)
            gap = self._last - search.bound
            hottest = max(1, min(gap, search.bound / 50) / 4) * 10 ** rng.uniform(0, 0.7)
            rise = 10 ** rng.uniform(-2.5, -1)
            decay = rise * 10 ** rng.uniform(-1.2, -0.2)
            for temperature in np.geomspace(hottest, hottest / 8, math.ceil(slices)):
                cycle_time = self._last - (self._last - search.bound) // 4
                line.anneal(cycle_time, _EXCHANGES, temperature, rise, decay)
                if line.largest_load <= self._last:
                    search.offer(line.line)
                yield cost
            slices *= 1.2
