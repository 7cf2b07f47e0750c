"""Whether the given stations are enough at one cycle time: a search that goes slice by slice."""

import threading
from collections.abc import Generator, Iterator
from functools import partial

import numpy as np

from fasopt.backend import Instance, Line, Search
from fasopt_solvers.remember.expansion import LINE
from fasopt_solvers.remember.passes import MOST_WIDTH, Pass
from fasopt_solvers.remember.prepared import FORWARD
from fasopt_solvers.remember.prover import Job
from fasopt_solvers.remember.scarcity import Scarcity, scarcity_of
from fasopt_solvers.remember.scheduler import Scheduler
from fasopt_solvers.remember.tactics import Tactics, part_of

_MOST_TO_A_STATION = 20  # tasks; with more, none is scarce
_MOST_FOR_PROOFS = 300  # tasks; with more, a breadth-first pass ends at once or never
_LAG = 3  # stations by which a breadth-first pass may trail the other before it gives way
_RETRIES = 2  # on what a beam has left, before the next starts afresh


class Probe:
    """It posts what it settles to the search for the smallest cycle time.

    For its first ``hopeful`` steps it does little else than look for a line.
    """

    def __init__(self, cycle_time: int, search: Search, passes: list[Pass], hopeful: int) -> None:
        self.cycle_time, self.steps, self._search = cycle_time, 0, search
        self.out_of_memory, self._threads, self._lock = False, 0, threading.Lock()
        instance = search.instance.with_cycle_time(cycle_time)
        self._own = search.probe(instance, search.stations)
        self._hopeful, self._doubt = hopeful, threading.Event()
        tactics = partial(Deciding, passes=passes, doubt=self._doubt)
        self._scheduler = Scheduler(instance, self._own, tactics)
        self._scheduler.run(seconds=0)
        self._post()

    @property
    def settled(self) -> bool:
        """By this probe or otherwise."""
        return not self._search.bound <= self.cycle_time < (self._search.value or 0)

    def advance(self) -> int:
        """Work for a slice, and return its steps."""
        with self._lock:
            self._threads += 1
        steps = self._scheduler.step()
        self._post()
        with self._lock:
            self._threads -= 1
            self.out_of_memory = steps is None and not self._threads  # else they hold the jobs
            self.steps += steps or 0
        if self.steps >= self._hopeful:
            self._doubt.set()
        return steps or 0

    def _post(self) -> None:
        """A line for one cycle time is one for every longer, so a refutation covers all below."""
        own = self._own
        if own.ruled_out:
            self._search.prove(self.cycle_time + 1)
        elif own.closed and own.line is not None:
            self._search.offer(own.line)


class Deciding(Tactics):
    """Only a line within the goal is of use, and it has hardly any time to spare.

    Proofs get their full share once there is ``doubt``. Scarcity knows only time, so with a staging
    limit or rules the tactics are those for the fewest stations.
    """

    def __init__(
        self, instance: Instance, search: Search, passes: list[Pass], doubt: threading.Event
    ) -> None:
        super().__init__(instance, search)
        self._passes = passes  # of all probes, which so share one memory limit
        self._doubt, prepared = doubt, self.prepared
        time_alone = not prepared.staging and not prepared.reduced.has_rules
        self._by_scarcity = time_alone and prepared.size <= _MOST_TO_A_STATION * self.aim

    @property
    def ceiling(self) -> int:
        return min(super().ceiling, self.aim) if self._by_scarcity else super().ceiling

    @property
    def near(self) -> bool:
        return self._doubt.is_set() if self._by_scarcity else super().near

    def jobs(self) -> list[Job]:
        usual, size = super().jobs(), self.prepared.size
        if not usual or not self._by_scarcity:
            return usual
        rng = np.random.default_rng(self.search.options.seed)
        program_share = 3.0 if size <= 3 * self.aim else 0.15
        proof_share = 0.6 if size <= _MOST_FOR_PROOFS else 0.05
        jobs = [Job(self.relax(), 15_000, program_share, program_share / 3)]
        for _ in range(self.search.options.threads):
            jobs.append(Job(self._scarce_first(rng.spawn(1)[0]), 80_000, 1.6, 3.0))
        for end in reversed(self.prepared.ends):
            jobs += [
                Job(self.beams(end, rng.spawn(1)[0]), 0, 0.2, 0.4),
                Job(self._proving(end, rng.spawn(1)[0]), 40_000, proof_share, proof_share / 5),
                Job(self.value_correction(end), 200_000, 0.05, 0.1),
            ]
        return jobs

    def _proving(self, end: int, rng: np.random.Generator) -> Iterator[int]:
        for steps in self.breadth_first(end, rng):
            lag = self._stations_left[end] - self._stations_left[1 - end]
            yield 3 * steps if lag >= _LAG else steps

    def _scarce_first(self, rng: np.random.Generator) -> Iterator[int]:
        """Ever wider beams from each end in turn, that spend the tasks which few loads can take."""
        scarcity, width = (yield from scarcity_of(self.prepared, self.aim)), 4.0
        while True:
            for end in self.prepared.ends:
                if line := (yield from self.attempt(scarcity, end, int(width), _RETRIES, rng)):
                    self.offer(line)
                width = min(MOST_WIDTH, 1.4 * width)

    def attempt(
        self, scarcity: Scarcity, end: int, width: int, retries: int, rng: np.random.Generator
    ) -> Generator[int, None, Line]:
        """After a miss, keep the beam's first stations, and try the rest from its other end."""
        beam = Pass(self.bounds, end, self.aim, width, scarcity.score(self.prepared, end, rng))
        for steps, outcome in self._run(beam):
            yield steps
            if outcome == LINE:
                return beam.line()
        kept = min(self.aim - beam.stations_left - 1, int(self.aim * rng.uniform(0.15, 0.6)))
        if not retries or kept < 1 or width < 8:
            return ()
        line = np.array(beam.line())  # what it has not done stands one past its last station
        depths = line if end == FORWARD else line.max() - line
        if not (left := depths >= kept).any():
            return ()
        part = part_of(self.prepared.reduced.instance, left)
        search = self.search.probe(part, self.aim - kept)
        rest = Deciding(part, search, self._passes, self._doubt)
        rest.tighten()
        yield 400 * part.size
        if search.closed:
            return ()
        scarcity = yield from scarcity_of(rest.prepared, rest.aim, scarcity.logs[left])
        if found := (yield from rest.attempt(scarcity, 1 - end, width, retries - 1, rng)):
            stations = np.array(rest.prepared.reduced.original(found))
            line = depths if end == FORWARD else self.aim - 1 - depths
            line[left] = stations + kept * (end == FORWARD)
            return list(line.tolist())
        return ()
