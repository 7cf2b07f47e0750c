"""Running passes, and proving bounds. Each tactic is a generator of the steps that it spends."""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from functools import cache, partial
from itertools import compress, permutations
from typing import Self

import numpy as np
from numpy.typing import NDArray

from fasopt.backend import Instance, Line, Search
from fasopt.compiled import Ints
from fasopt.solving.proof_log import LoggedWeights
from fasopt_solvers.native.memory_limit import table_bytes
from fasopt_solvers.native.weights import DualWeights
from fasopt_solvers.remember.clashes import find_clashes
from fasopt_solvers.remember.cuts import learn_cuts
from fasopt_solvers.remember.expansion import EXHAUSTED, LINE, NEXT_LAYER, OUT_OF_ROOM
from fasopt_solvers.remember.lifting import lift
from fasopt_solvers.remember.lower_bounds import LowerBounds
from fasopt_solvers.remember.passes import Pass
from fasopt_solvers.remember.prepared import BACKWARD, FORWARD, Prepared
from fasopt_solvers.remember.relaxation import MOST_TASKS, Relaxation
from fasopt_solvers.remember.scores import Score, Scores

SLICE = 100_000  # steps between looks at the clock: a few milliseconds
SET_UP = 5_000  # what starting and ending a pass costs, in steps
_EFFORTS = 1, 4, 16, 64  # of pricing, for as long as the root program is unsolved
_MOST_FOR_ROOMS = 300_000  # states in a layer times tasks; a checker must list them too
_NEAR = 2  # stations between line and bound, within which a proof is in reach
NO_LINE = "no line of any length keeps the rules"


class OutOfMemory(Exception):
    """A pass has reached the memory limit. Its tactic ends, having proven nothing."""


@dataclass(eq=False)
class Job:
    work: Iterator[int]
    charged: float  # the steps spent, each divided by the job's share, after a late start
    share_when_near: float
    share_when_far: float
    fades_after: float = math.inf  # steps, from which its shares shrink to a quarter
    spent: int = 0

    def charge(self, steps: int, near: bool) -> None:
        share = self.share_when_near if near else self.share_when_far
        self.spent += steps
        self.charged += steps / share * min(4, max(1, self.spent / self.fades_after))


class Prover:
    """The bounds and passes of one search, in the reduced numbering."""

    def __init__(self, instance: Instance, search: Search) -> None:
        self.search = search
        self.prepared = prepared = Prepared(instance)
        self.bounds = LowerBounds(prepared)
        self._scores = cache(lambda end: Scores(prepared, end))
        self._relaxation: Relaxation | None = None
        self._duals: DualWeights | None = None
        self.passes: list[Pass] = []  # those that share the memory limit
        self._stations_left = [prepared.horizon] * 2  # for the breadth-first pass from each end
        self._extra = prepared.reduced.extra_machines
        self._most_bytes = table_bytes(search)
        for dual_weights in self.bounds.weight_sets:
            self.record(dual_weights)

    @property
    def ceiling(self) -> int:
        """The most stations that a line of interest may have. It never rises."""
        search, horizon = self.search, self.prepared.horizon
        if search.value is None and not (search.goal and self.prepared.reduced.has_rules):
            return horizon
        better = math.inf if search.value is None else search.value - 1
        return max(0, min(horizon, int(min(better, search.goal or better)) - self._extra))

    @property
    def bound(self) -> int:
        return max(1, self.search.bound - self._extra)

    @property
    def aim(self) -> int:
        """The length that it would settle the question to reach."""
        goal = self.search.goal
        return (
            self.bound if goal is None else min(self.prepared.horizon, max(1, goal - self._extra))
        )

    @property
    def near(self) -> bool:
        return self.ceiling - self.aim < _NEAR

    @property
    def few_to_a_station(self) -> bool:
        """Whether stations hold so few tasks that how they pack matters most."""
        return self.prepared.size <= 4 * self.bound

    def part(self, inside: NDArray[np.bool_], stations: int) -> Self:
        """For some tasks on so many stations, without rules. They hold all between any two."""
        whole, number = self.prepared.reduced.instance, (inside.cumsum() - 1).tolist()
        instance = Instance(
            times=tuple(compress(whole.times, inside)),
            spaces=tuple(compress(whole.spaces, inside)),
            arcs=tuple((number[a], number[b]) for a, b in whole.arcs if inside[a] and inside[b]),
            cycle_time=whole.cycle_time,
            staging=whole.staging,
        )
        part = type(self)(instance, self.search.probe(instance, stations))
        part.passes = self.passes
        return part

    def prove(self, bound: int) -> None:
        """Post a bound as it is, so that a false one meets a line and raises an error."""
        if bound > self.prepared.horizon and self.prepared.reduced.has_rules:
            self.search.refute(NO_LINE)
        else:
            self.search.prove(bound + self._extra)

    def offer(self, line: Line) -> None:
        self.search.offer(self.prepared.reduced.original(line))

    def record(self, dual_weights: DualWeights, *, backward: bool | None = None) -> None:
        """Note weights for a certificate. All that a proof rests on must pass through here."""
        if self.search.proof_log is not None:
            weights = tuple(self.prepared.reduced.original(dual_weights.weights.tolist()))
            self.search.proof_log.dual_weights.append(
                LoggedWeights(weights, int(dual_weights.capacity), backward)
            )

    def tighten(self) -> None:
        self.bounds.tighten()
        self.prove(self.bounds.bound())
        if self.bounds.uses_places and not self.search.closed:
            self.prove(self.bounds.bound_by_places(self.ceiling))

    def relax(self) -> Iterator[int]:
        """Solve the linear program at the root, and hand its duals to everything else."""
        if self.prepared.size > MOST_TASKS or self.prepared.widest > 1:
            return
        longest = self.ceiling  # clashes hold within this length only
        heads, tails = (self.bounds.tails_within(end, longest) for end in (BACKWARD, FORWARD))
        clashes = find_clashes(self.prepared, heads, tails, longest)
        if self.prepared.spaces.max() > 1:  # a mere count of tasks is easy for the program
            yield from self._lift(clashes, longest)
        relaxation, everything = Relaxation(self.prepared, clashes), np.ones(self.prepared.size)
        best = max(self.bounds.weight_sets, key=lambda w: w.weights.sum() / w.capacity)
        for effort in _EFFORTS:
            relaxation, before = relaxation.copy(effort), best
            for steps, best in relaxation.solve(everything, 60, before):
                if best.stations() > self.bound:  # the search may end before the program does
                    self.record(best)
                self.prove(min(best.stations(), longest + 1))
                yield steps
            self.bounds.valid_up_to = longest  # also for the cuts that the program will give
            if best is not before:
                self._adopt(best, longest)
            if best is not before or relaxation.solved:
                self._duals, self._relaxation = best, relaxation
            if relaxation.solved:
                return

    def _lift(self, clashes: Ints, longest: int) -> Iterator[int]:
        """With few tasks to a station the program is quick, and should not wait for small ones."""
        for resource, other in permutations(self.bounds.weight_sets[:2]):
            lifted = yield from lift(resource, other, clashes, only_large=self.few_to_a_station)
            if (lifted.weights > resource.weights).any():
                self._adopt(lifted, longest)

    def _adopt(self, dual_weights: DualWeights, longest: int) -> None:
        self.bounds.valid_up_to = longest
        self.bounds.weight_sets.append(dual_weights)
        self.record(dual_weights)
        self.tighten()

    def breadth_first(self, end: int, rng: np.random.Generator) -> Iterator[int]:
        """Try every state within the bound: that finds an optimal line, or raises the bound."""
        unranked = Score(np.zeros(self.prepared.size), 0.0)
        while True:
            root = self._relaxation
            relaxation = root and root.copy()
            breadth = Pass(self.bounds, end, self.aim, 0, unranked)
            for steps, outcome in self.run(breadth):
                yield int(steps * self._handicap(breadth))
                if root is not self._relaxation or breadth.target < self.bound:
                    break
                if outcome == NEXT_LAYER:
                    self._limit_fullest(breadth)
                if outcome == NEXT_LAYER and relaxation:
                    record = partial(self.record, backward=end == BACKWARD)
                    yield from learn_cuts(breadth, relaxation, rng, record)

    def _handicap(self, breadth: Pass) -> float:
        """One end is often far easier, and often neither is in reach.

        So a pass pays half while it leads, and far more while it has much more to do than done.
        """
        self._stations_left[breadth.end] = breadth.stations_left
        leads = breadth.stations_left < self._stations_left[1 - breadth.end]
        to_come = breadth.steps_to_come() / (breadth.steps + 20 * SLICE)
        handicap = max(1, to_come / 8) ** 2
        return min(handicap / 2, 2) if leads else min(handicap, 16)

    def _limit_fullest(self, breadth: Pass) -> None:
        """Some state of the layer has done as much time as any line, and some as much space.

        That is because the dominance rules only ever exchange a task for one that is as large.
        """
        count, log = breadth.target - breadth.stations_left, self.search.proof_log
        if self.prepared.reduced.has_rules or breadth.lossy:
            return
        if breadth.layer_size * self.prepared.size > _MOST_FOR_ROOMS:
            return
        news = self.bounds.limit_fullest(breadth.end, breadth.target, count, breadth.fullest())
        if news and log is not None:
            log.end_stations[breadth.end] = max(log.end_stations[breadth.end], count)

    def any_line(self) -> Iterator[int]:
        """While there is no line, try every state at any length: only that shows there is none."""
        unranked = Score(np.zeros(self.prepared.size), 0.0)
        for steps, _ in self.run(Pass(self.bounds, FORWARD, self.ceiling, 0, unranked)):
            if self.search.line is not None:
                return
            yield steps

    def _beam(
        self, end: int, target: int, width: int, score: Score, most_moves: int = 0
    ) -> Generator[int, None, Line]:
        """Returns the line found, which is empty after a miss."""
        beam = Pass(self.bounds, end, target, width, score, most_moves)
        for steps, outcome in self.run(beam):
            yield steps
            if outcome == LINE:
                return beam.line()
        return ()

    def run(self, one: Pass) -> Iterator[tuple[int, int]]:
        """Take a pass to its end in slices, posting its line or its proof."""
        self.passes.append(one)
        try:
            outcome, before = None, -SET_UP
            while outcome not in (LINE, EXHAUSTED):
                spare = self._most_bytes - sum(other.bytes for other in list(self.passes))
                outcome = one.advance(SLICE, spare / self.search.options.threads)
                self.search.statistics.update(one.take_counts())
                if outcome == OUT_OF_ROOM:
                    raise OutOfMemory
                if outcome == LINE:
                    self.offer(one.line())
                elif outcome == EXHAUSTED and not one.lossy:
                    if self.search.proof_log is not None:
                        self.search.proof_log.backward = one.end == BACKWARD
                    self._exhausted(one)
                yield one.steps - before + 500, outcome
                before = one.steps
        finally:
            self.passes.remove(one)

    def _exhausted(self, one: Pass) -> None:
        self.prove(min(one.target, self.bounds.valid_up_to) + 1)
