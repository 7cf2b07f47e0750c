"""The ways to attack an instance. Each is a generator that yields the steps it has just spent."""

import math
from collections.abc import Generator, Iterator
from functools import cache

import numpy as np

from fasopt.backend import Instance, Line, Search
from fasopt_solvers.native.memory_limit import table_bytes
from fasopt_solvers.native.weights import DualWeights
from fasopt_solvers.remember.clashes import find_clashes
from fasopt_solvers.remember.cuts import learn_cuts
from fasopt_solvers.remember.expansion import EXHAUSTED, LINE, NEXT_LAYER, OUT_OF_ROOM
from fasopt_solvers.remember.lower_bounds import LowerBounds
from fasopt_solvers.remember.passes import Pass
from fasopt_solvers.remember.prepared import BACKWARD, FORWARD, Prepared
from fasopt_solvers.remember.relaxation import MOST_TASKS, Relaxation
from fasopt_solvers.remember.scores import Score, Scores, corrected

_SLICE = 100_000  # steps between looks at the clock: a few milliseconds
_SET_UP = 5_000  # what starting and ending a pass costs, in steps
_EFFORTS = 1, 4, 16, 64  # of pricing, for as long as the root program is unsolved


class OutOfMemory(Exception):
    """A pass has reached the memory limit. Its tactic ends, having proven nothing."""


class Tactics:
    def __init__(self, instance: Instance, search: Search) -> None:
        self.search = search
        self.prepared = prepared = Prepared(instance)
        self.bounds = LowerBounds(prepared)
        self._scores = cache(lambda end: Scores(prepared, end))
        self._relaxation: Relaxation | None = None
        self._duals: DualWeights | None = None
        self._passes: list[Pass] = []
        self._stations_left = [
            prepared.size,
            prepared.size,
        ]  # for the breadth-first pass from each end
        self._most_bytes = table_bytes(search)

    @property
    def ceiling(self) -> int:
        """The most stations that a line of interest may have. It never rises."""
        search = self.search
        if search.value is None:
            return self.prepared.size
        return min(search.value - 1, search.goal or search.value)

    def prove(self, bound: int) -> None:
        """Post a bound as it is, so that a false one meets a line and raises an error."""
        self.search.prove(bound)

    def first_line(self) -> Iterator[int]:
        yield from self._beam(
            FORWARD, self.ceiling, 1, self._scores(FORWARD).filling(self.search.bound)
        )

    def tighten(self) -> None:
        self.bounds.tighten()
        self.prove(self.bounds.bound())

    def beams(self, end: int, rng: np.random.Generator) -> Iterator[int]:
        """Aim at one station fewer, with a new score each time and more width after a miss."""
        width = 1
        while True:
            score = self._scores(end).drawn(self.ceiling, rng, self._duals)
            if not (yield from self._beam(end, self.ceiling, width, score)):
                width = math.ceil(1.5 * width)

    def value_correction(self, end: int) -> Iterator[int]:
        """Finish whole lines, however long, and learn from each which tasks are hard to place."""
        score, width = self._scores(end).longest_first(self.ceiling), 2.0
        while line := (yield from self._beam(end, self.prepared.size, int(width), score)):
            score, width = corrected(score, line), 1.12 * width

    def relax(self) -> Iterator[int]:
        """Solve the linear program at the root, and hand its duals to everything else."""
        if self.prepared.size > MOST_TASKS:
            return
        tails, longest = self.bounds.tails, self.ceiling  # clashes hold within this length only
        clashes = find_clashes(self.prepared, tails[BACKWARD], tails[FORWARD], longest)
        relaxation, everything = Relaxation(self.prepared, clashes), np.ones(self.prepared.size)
        best = max(self.bounds.weight_sets, key=lambda w: w.weights.sum() / w.capacity)
        for effort in _EFFORTS:
            relaxation, before = relaxation.copy(effort), best
            for steps, best in relaxation.solve(everything, 60, before):
                self.prove(min(best.stations(), longest + 1))
                yield steps
            self.bounds.valid_up_to = longest
            if best is not before:
                self.bounds.weight_sets.append(best)
                self.tighten()
            if best is not before or relaxation.solved:
                self._duals, self._relaxation = best, relaxation
            if relaxation.solved:
                return

    def breadth_first(self, end: int, rng: np.random.Generator) -> Iterator[int]:
        """Try every state within the bound: that finds an optimal line, or raises the bound.

        One end is often far easier, so the pass that is further on is charged half its steps.
        """
        unranked = Score(np.zeros(self.prepared.size), 0.0)
        while True:
            root = self._relaxation
            relaxation = root and root.copy()
            breadth = Pass(self.bounds, end, self.search.goal or self.search.bound, 0, unranked)
            for steps, outcome in self._run(breadth):
                self._stations_left[end] = breadth.stations_left
                yield steps // 2 if breadth.stations_left < self._stations_left[1 - end] else steps
                if root is not self._relaxation or breadth.target < self.search.bound:
                    break
                if outcome == NEXT_LAYER and relaxation:
                    yield from learn_cuts(breadth, relaxation, rng)

    def _beam(self, end: int, target: int, width: int, score: Score) -> Generator[int, None, Line]:
        """Returns the line found, which is empty after a miss."""
        beam = Pass(self.bounds, end, target, width, score)
        for steps, outcome in self._run(beam):
            yield steps
            if outcome == LINE:
                return beam.line()
        return ()

    def _run(self, one: Pass) -> Iterator[tuple[int, int]]:
        """Take a pass to its end in slices, posting its line or its proof."""
        self._passes.append(one)
        try:
            outcome, before = None, -_SET_UP
            while outcome not in (LINE, EXHAUSTED):
                spare = self._most_bytes - sum(other.bytes for other in list(self._passes))
                outcome = one.advance(_SLICE, spare / self.search.options.threads)
                self.search.statistics.update(one.take_counts())
                if outcome == OUT_OF_ROOM:
                    raise OutOfMemory
                if outcome == LINE:
                    self.search.offer(one.line())
                elif outcome == EXHAUSTED and not one.lossy:
                    self.prove(min(one.target, self.bounds.valid_up_to) + 1)
                yield one.steps - before + 500, outcome
                before = one.steps
        finally:
            self._passes.remove(one)
