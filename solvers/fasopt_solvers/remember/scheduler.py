"""Sharing the work among the tactics, by steps and not by the clock, so that a run repeats."""

import math
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import cache

import numpy as np

from fasopt.backend import Distance, Instance, Search
from fasopt_solvers.native.rules.reduction import NoLine
from fasopt_solvers.remember.prepared import FORWARD
from fasopt_solvers.remember.relaxation import MOST_TASKS
from fasopt_solvers.remember.tactics import NO_LINE, OutOfMemory, Tactics

_NEAR = 2  # stations between line and bound, within which a proof is in reach


@dataclass(eq=False)
class _Job:
    work: Iterator[int]
    charged: float  # the steps spent, each divided by the job's share, after a late start
    share_when_near: float
    share_when_far: float


class Scheduler:
    """A search that can be paused: each call of ``run`` goes on from the last."""

    def __init__(self, instance: Instance, search: Search) -> None:
        self._search = search
        self._jobs: list[_Job] | None = None
        self._lock = threading.Lock()
        try:
            self._tactics = Tactics(instance, search)
        except NoLine:
            search.refute(NO_LINE)
            self._jobs = []

    def run(self, *, seconds: float = math.inf, threads: int = 1) -> None:
        search, until = self._search, self._search.elapsed() + seconds
        if self._jobs is None:
            self._jobs = self._open()
        if threads == 1 or search.should_stop():
            self._work(self._jobs, until)
        else:
            self._work_in_threads(self._jobs, until, threads)
        if not self._jobs and not search.should_stop():
            search.explain("the memory limit was reached")

    def _open(self) -> list[_Job]:
        """The cheap first moves, which settle most instances; then the jobs for the rest."""
        search, tactics = self._search, self._tactics
        tactics.prove(tactics.bounds.bound())
        prepared, has_rules = tactics.prepared, tactics.prepared.reduced.has_rules
        if has_rules and not search.closed:
            tactics.tighten()  # without windows, a first line is a matter of luck
        if search.line is None and not search.closed:
            with suppress(OutOfMemory):
                any(search.should_stop() for _ in tactics.first_line())
        if search.line is None and not has_rules:
            tactics.offer(prepared.reduced.instance.next_fit())
        if search.should_stop():
            return []
        if not has_rules:
            tactics.tighten()
        rng = np.random.default_rng(search.options.seed)
        few_to_a_station = prepared.size <= 4 * tactics.bound
        program_share = 3.0 if few_to_a_station else 0.5
        jobs = [_Job(tactics.relax(), 15_000, program_share, min(1.0, program_share))]
        for end in reversed(prepared.ends):
            for _ in range(max(1, search.options.threads // 3)):
                jobs.append(_Job(tactics.beams(end, rng.spawn(1)[0]), 0, 1.0, 0.4))
        breadth_shares = (0.8, 0.15) if prepared.size <= MOST_TASKS else (0.1, 0.02)
        for end in prepared.ends:
            jobs.append(_Job(tactics.breadth_first(end, rng.spawn(1)[0]), 40_000, *breadth_shares))
            share = 0.5 if few_to_a_station else 0.15
            if end == FORWARD or not prepared.reduced.has_places:
                jobs.append(_Job(tactics.value_correction(end), 60_000, share, 4 * share))
        if has_rules and prepared.widest == 1:
            jobs.append(_Job(tactics.annealing(rng.spawn(1)[0]), 0, 1.0, 2.0))
        if search.line is None and search.goal is None:
            jobs.append(_Job(tactics.any_line(), 40_000, 0.3, 0.3))
        return jobs

    def _work(self, jobs: list[_Job], until: float) -> None:
        """Give a slice to the job that has had least, again and again."""
        search = self._search
        while not search.should_stop() and search.elapsed() < until:
            with self._lock:
                if not jobs:
                    return
                jobs.remove(job := min(jobs, key=lambda job: job.charged))
            with suppress(StopIteration, OutOfMemory):
                steps = next(job.work)
                near = self._tactics.ceiling - self._tactics.aim < _NEAR
                job.charged += steps / (job.share_when_near if near else job.share_when_far)
                with self._lock:
                    jobs.append(job)

    def _work_in_threads(self, jobs: list[_Job], until: float, threads: int) -> None:
        """The kernels release the interpreter lock, so threads run side by side."""

        def work() -> None:
            try:
                self._work(jobs, until)
            except BaseException:
                self._search.cancel()
                raise

        with ThreadPoolExecutor(threads - 1) as pool:
            helpers = [pool.submit(work) for _ in range(threads - 1)]
            work()
        for helper in helpers:
            helper.result()


@cache
def warm_up(rules: bool = False) -> None:
    """Compile or load the kernels, by running each on a toy. Those for rules are separate."""
    gaps = (Distance("gap", (0, 2), 1, None),) * rules
    toy = Instance(
        times=(3, 4, 5), spaces=(1, 1, 1), arcs=((0, 1),), cycle_time=7, constraints=gaps
    )
    tactics = Tactics(toy, Search(toy))
    tactics.tighten()
    sum(tactics.relax())
    sum(tactics.first_line())
