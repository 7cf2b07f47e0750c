"""Whether the given stations are enough at one cycle time: a search that goes slice by slice."""

import threading
from dataclasses import dataclass, field
from functools import partial
from math import inf

import numpy as np

from fasopt.backend import Instance, Search
from fasopt_solvers.remember.beliefs import Beliefs
from fasopt_solvers.remember.guided import guided_beams
from fasopt_solvers.remember.passes import Pass
from fasopt_solvers.remember.prover import Job
from fasopt_solvers.remember.relaxation import MOST_TASKS
from fasopt_solvers.remember.scheduler import Scheduler
from fasopt_solvers.remember.tactics import Tactics

_MOST_TO_A_STATION = 20  # tasks; with more, a full load is easy to find
_MOST_FOR_PROOFS = 300  # tasks; with more, a breadth-first pass ends at once or never


@dataclass
class Shared:
    """What the probes of one search have in common."""

    passes: list[Pass] = field(default_factory=list)  # and so one memory limit
    fitted: list[Beliefs] = field(default_factory=list)


class Probe:
    """It posts what it settles to the search for the smallest cycle time.

    For its first ``hopeful`` steps it does little else than look for a line.
    """

    def __init__(self, cycle_time: int, search: Search, shared: Shared, hopeful: int) -> None:
        self.cycle_time, self.steps, self._search = cycle_time, 0, search
        self.out_of_memory, self._threads, self._lock = False, 0, threading.Lock()
        instance = search.instance.with_cycle_time(cycle_time)
        self._own = search.probe(instance, search.stations)
        self._hopeful, self._doubt = hopeful, threading.Event()
        tactics = partial(Deciding, shared=shared, doubt=self._doubt)
        self._scheduler = Scheduler(instance, self._own, tactics)
        self._scheduler.run(seconds=0)
        self._post()

    @property
    def settled(self) -> bool:
        """By this probe or otherwise."""
        return not self._search.bound <= self.cycle_time < (self._search.value or 0)

    @property
    def resumable(self) -> bool:
        return not self.settled and not self.out_of_memory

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

    Proofs get their full share once there is ``doubt``. Beliefs know no rules, so under rules the
    tactics are those for the fewest stations.
    """

    def __init__(
        self,
        instance: Instance,
        search: Search,
        shared: Shared | None = None,
        doubt: threading.Event | None = None,
    ) -> None:
        super().__init__(instance, search)
        shared, self._doubt = shared or Shared(), doubt or threading.Event()
        self.passes, self._fitted, prepared = shared.passes, shared.fitted, self.prepared
        most_tasks = min(MOST_TASKS, _MOST_TO_A_STATION * self.aim)
        self._guided = not prepared.reduced.has_rules and prepared.size <= most_tasks

    @property
    def ceiling(self) -> int:
        return min(super().ceiling, self.aim) if self._guided else super().ceiling

    @property
    def near(self) -> bool:
        return self._doubt.is_set() if self._guided else super().near

    def _shared_out(self, rng: np.random.Generator) -> list[Job]:
        if not self._guided:
            return super()._shared_out(rng)
        small, pairs = self.prepared.size <= _MOST_FOR_PROOFS, self.prepared.size <= 3 * self.aim
        proof_share, proof_fade, guided_fade = (2.5, inf, 2e7) if small else (0.4, 2e6, inf)
        program_shares = 3.0 if small or pairs else 0.15, 1.0 if pairs else 0.3
        jobs = [Job(self.relax(), 15_000, *program_shares, inf if pairs else 2e7)]
        guided = guided_beams(self, rng.spawn(1)[0], self._fitted)
        jobs.append(Job(guided, 80_000, 1.5, 3.0, guided_fade))
        for end in reversed(self.prepared.ends):
            beams = self.beams(end, rng.spawn(1)[0])
            proof = self.breadth_first(end, rng.spawn(1)[0])
            jobs += [
                Job(beams, 0, 0.5, 0.8, 1e6 if small else 1e7),
                Job(proof, 40_000, proof_share, proof_share / 10, proof_fade),
                Job(self.value_correction(end), 200_000, 0.05, 0.1),
            ]
        return jobs
