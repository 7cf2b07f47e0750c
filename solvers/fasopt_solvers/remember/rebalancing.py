"""The fewest moves: the same passes, on a fixed number of stations and with a limit on moves."""

import math
from collections.abc import Iterator

import numpy as np

from fasopt.backend import Instance, Search
from fasopt_solvers.native.local_search import LocalSearch
from fasopt_solvers.remember.passes import MOST_WIDTH, Pass
from fasopt_solvers.remember.prepared import BACKWARD, FORWARD
from fasopt_solvers.remember.prover import SLICE, Job
from fasopt_solvers.remember.scores import Score
from fasopt_solvers.remember.tactics import ANNEALING_SLICE, Tactics


class Rebalancing(Tactics):
    """``ceiling`` and ``prove`` still speak of stations; the search's values are moves."""

    def __init__(self, instance: Instance, search: Search) -> None:
        super().__init__(instance, search)
        self._stations = max(0, search.stations - self.prepared.reduced.extra_machines)

    @property
    def ceiling(self) -> int:
        return self._stations

    @property
    def near(self) -> bool:
        return self._most_moves - self.search.bound < 4

    @property
    def _most_moves(self) -> int:
        """The most that a line of interest may have."""
        search = self.search
        better = search.instance.size if search.value is None else search.value - 1
        return better if search.goal is None else min(better, search.goal)

    def prove(self, bound: int) -> None:
        if bound > self._stations:
            self.search.refute(
                f"no line that keeps the limits fits {self.search.stations} stations"
            )

    def jobs(self) -> list[Job]:
        self.prove(self.bounds.bound())
        if not self.search.closed:
            self.tighten()
        if self.search.should_stop():
            return []
        rng = np.random.default_rng(self.search.options.seed)
        jobs = [Job(self.relax(), 15_000, 0.3, 0.3)]
        for end in self.prepared.ends:
            jobs.append(Job(self._beams(end, rng.spawn(1)[0]), 0, 0.4, 0.15))
            jobs.append(Job(self._raise_bound(end), 0, 1.0, 0.6))
        if self.prepared.widest == 1:
            jobs.append(Job(self._annealing(rng.spawn(1)[0]), 0, 0.6, 1.0))
        return jobs

    def _exhausted(self, one: Pass) -> None:
        if one.most_moves >= self.search.instance.size:
            self.prove(self._stations + 1)
        else:
            self.search.prove(one.most_moves + 1)

    def _raise_bound(self, end: int) -> Iterator[int]:
        """Try every state within the bound. While there is no line, double it instead."""
        search, unranked, reach = self.search, Score(np.zeros(self.prepared.size), 0.0), 0
        while True:
            most, blind = search.bound if search.goal is None else search.goal, search.line is None
            most = max(most, min(self._most_moves, reach)) if blind else most
            for steps, _ in self.run(Pass(self.bounds, end, self._stations, 0, unranked, most)):
                yield steps
                if most < search.bound or (blind and search.line is not None):
                    break
            reach = 2 * reach + 1

    def _beams(self, end: int, rng: np.random.Generator) -> Iterator[int]:
        width = 4
        while True:
            score = self._scores(end).drawn(self._stations, rng, self._duals)
            score = score._replace(move_price=10 ** rng.uniform(-2, -0.5), step_limit=3000)
            if not (yield from self._beam(end, self._stations, width, score, self._most_moves)):
                width = min(MOST_WIDTH, math.ceil(1.5 * width))

    def _annealing(self, rng: np.random.Generator) -> Iterator[int]:
        """From the current line or the best, ever longer, each time at another temperature."""
        search, reduced, slices = self.search, self.prepared.reduced, 2 + self.prepared.size / 2
        local = LocalSearch(reduced, current=search.instance.current)
        while True:
            line = search.line if search.line and rng.random() < 0.3 else search.instance.current
            tails = self.bounds.tails_within(FORWARD, self._stations)
            windows = self.bounds.tails[BACKWARD] - 1, self._stations - tails
            if not local.begin(self._stations, windows, reduced.reduced(line), rng):
                return
            temperature, found = rng.uniform(0.05, 0.11), local.best
            price = temperature * rng.uniform(2.8, 4.2)
            for _ in range(int(slices)):
                if found := local.anneal(ANNEALING_SLICE, temperature, price) or found:
                    self.offer(found)
                    found = None
                yield SLICE
            slices *= 1.3
