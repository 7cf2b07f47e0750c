"""The tactics that look for lines, and the share of the work that every tactic gets."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from fasopt_solvers.native.local_search import LocalSearch
from fasopt_solvers.remember.guided import LONG_LINE, guided_beams
from fasopt_solvers.remember.passes import MOST_WIDTH
from fasopt_solvers.remember.prepared import BACKWARD, FORWARD
from fasopt_solvers.remember.prover import SET_UP, SLICE, Job, OutOfMemory, Prover
from fasopt_solvers.remember.relaxation import MOST_TASKS
from fasopt_solvers.remember.scores import corrected

ANNEALING_SLICE = 4_000  # its own steps, which take as long


class Tactics(Prover):
    def jobs(self) -> list[Job]:
        """The cheap first moves, which settle most instances; then the jobs for the rest."""
        search, prepared, has_rules = self.search, self.prepared, self.prepared.reduced.has_rules
        self.prove(self.bounds.bound())
        if has_rules and not search.closed:
            self.tighten()  # without windows, a first line is a matter of luck
        if search.line is None and not search.closed:
            with suppress(OutOfMemory):
                any(search.should_stop() for _ in self.first_line())
        if search.line is None and not (has_rules and search.closed):
            line = prepared.reduced.next_fit()
            if not has_rules or search.instance.admits(prepared.reduced.original(line)):
                self.offer(line)
        if search.should_stop():
            return []
        if not has_rules:
            self.tighten()
        return self._shared_out(np.random.default_rng(search.options.seed))

    def _shared_out(self, rng: np.random.Generator) -> list[Job]:
        search, prepared, has_rules = self.search, self.prepared, self.prepared.reduced.has_rules
        if few_to_a_station := self.few_to_a_station:
            jobs = [Job(self.relax(), 15_000, 3.0, 1.0)]
        else:
            jobs = [Job(self.relax(), 15_000, 0.5, 0.5, math.inf if has_rules else 5e6)]
        guided, long = prepared.size <= MOST_TASKS and not has_rules, prepared.size >= LONG_LINE
        # Guided beams take over from the others, but later where most stations hold a mere pair.
        # On a short line of pairs it is usually the proof that is missing, so all beams fade soon.
        pairs = prepared.size < 2.5 * self.bound
        start, guided_share, fade = (4e6, 2.5, 1e7 if long else 2e6) if pairs else (5e5, 3.5, 1e6)
        guided_fade = fade if pairs and not long else math.inf
        fade = fade if guided else math.inf
        for end in reversed(prepared.ends):
            for _ in range(max(1, search.options.threads // 3)):
                jobs.append(Job(self.beams(end, rng.spawn(1)[0]), 0, 1.0, 0.4, fade))
        if guided:
            beams = guided_beams(self, rng.spawn(1)[0], [])
            jobs.append(Job(beams, start, guided_share, guided_share, guided_fade))
        if guided and long and few_to_a_station:
            jobs.append(Job(self.stretches(rng.spawn(1)[0]), 10_000_000, 2.0, 2.0))
        breadth_shares = (1.0, 0.15) if prepared.size <= MOST_TASKS else (0.1, 0.02)
        for end in prepared.ends:
            jobs.append(Job(self.breadth_first(end, rng.spawn(1)[0]), 40_000, *breadth_shares))
            share = 0.5 if few_to_a_station else 0.15
            if end == FORWARD or not prepared.reduced.has_places:
                jobs.append(Job(self.value_correction(end), 60_000, share, 4 * share, fade))
        if has_rules and prepared.widest == 1:
            jobs.append(Job(self.annealing(rng.spawn(1)[0]), 0, 1.0, 2.0))
        if search.line is None and search.goal is None:
            jobs.append(Job(self.any_line(), 40_000, 0.3, 0.3))
        return jobs

    def first_line(self) -> Iterator[int]:
        yield from self._beam(FORWARD, self.ceiling, 1, self._scores(FORWARD).filling(self.bound))

    def beams(self, end: int, rng: np.random.Generator) -> Iterator[int]:
        """Aim at one station fewer, with a new score each time and more width after a miss."""
        width = 1
        while True:
            score = self._scores(end).drawn(self.ceiling, rng, self._duals)
            if not (yield from self._beam(end, self.ceiling, width, score)):
                width = min(MOST_WIDTH, math.ceil(1.5 * width))

    def stretches(self, rng: np.random.Generator) -> Iterator[int]:
        """Solve runs of stations afresh, where the duals say that a station could be spared."""
        while True:
            if (duals := self._duals) is None:
                yield 10 * SLICE
                continue
            line = np.array(self.prepared.reduced.reduced(self.search.line or ()))
            slack = np.append(0, 1 - np.bincount(line, duals.weights) / duals.capacity).cumsum()
            count = int(rng.integers(len(slack) // 8, 2 * len(slack) // 5) + 1)
            first = int(
                (slack[count:] - slack[:-count] + 0.6 * rng.random(len(slack) - count)).argmax()
            )
            inside = (first <= line) & (line < first + count)
            rest = self.part(inside, count - 1)
            search, part, jobs, spent = rest.search, rest.prepared, rest.jobs(), 0
            while jobs and spent < 30_000 * part.size and not search.closed:
                job = min(jobs, key=lambda job: job.charged)
                if (steps := next(job.work, None)) is None:
                    jobs.remove(job)
                else:
                    job.charge(steps, near=False)
                    spent += steps
                    yield steps
            if search.value is not None and search.value < count:
                line[line >= first + count] -= count - search.value
                line[inside] = first + np.array(search.line)
                self.offer(line.tolist())
            yield 500 * part.size

    def value_correction(self, end: int) -> Iterator[int]:
        """Finish whole lines, however long, and learn from each which tasks are hard to place."""
        score, width = self._scores(end).longest_first(self.ceiling), 2.0
        while line := (yield from self._beam(end, self.prepared.horizon, int(width), score)):
            score, width = corrected(score, line), min(MOST_WIDTH, 1.12 * width)

    def annealing(self, rng: np.random.Generator) -> Iterator[int]:
        """Mend lines that break limits: at first ever longer ones, then ones a station shorter."""
        search, reduced = self.search, self.prepared.reduced
        local, slack, steps = LocalSearch(reduced), 2 + self.bound // 16, 200 * self.prepared.size
        while True:
            line = search.line if rng.random() < 0.7 else None
            target = min(self.ceiling, self.bound + slack if search.line is None else self.ceiling)
            windows = (
                self.bounds.tails[BACKWARD] - 1,
                target - self.bounds.tails_within(FORWARD, target),
            )
            begun = target > 0 and local.begin(target, windows, line and reduced.reduced(line), rng)
            temperature = 10 ** rng.uniform(-1.5, -0.8)
            for _ in range(0, steps if begun else 0, ANNEALING_SLICE):
                if local.best is not None or target > self.ceiling:
                    break
                local.anneal(ANNEALING_SLICE, temperature)
                yield SLICE
            if begun and local.best is not None:
                self.offer(local.best)
            else:
                slack, steps = 2 * slack, steps + steps // 2
            yield SET_UP + 100 * self.prepared.size + (0 if begun else steps)
