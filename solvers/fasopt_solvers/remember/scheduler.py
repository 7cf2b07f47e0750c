"""Sharing the work among the tactics, by steps and not by the clock, so that a run repeats."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from typing import Protocol

from fasopt.backend import Distance, Instance, Search
from fasopt_solvers.native.rules.reduction import NoLine
from fasopt_solvers.remember.beliefs import Beliefs
from fasopt_solvers.remember.prover import NO_LINE, Job, OutOfMemory
from fasopt_solvers.remember.rebalancing import Rebalancing
from fasopt_solvers.remember.tactics import Tactics


class Strategy(Protocol):
    """The jobs for a question, and which of their two shares applies."""

    @property
    def near(self) -> bool: ...

    def jobs(self) -> list[Job]: ...


class Scheduler:
    """A search that can be paused: each call of ``run`` or ``step`` goes on from the last."""

    def __init__(
        self,
        instance: Instance,
        search: Search,
        tactics: Callable[[Instance, Search], Strategy] | None = None,
    ) -> None:
        self._search = search
        self._jobs: list[Job] | None = None
        self._lock = threading.Lock()
        tactics = tactics or (Rebalancing if instance.current else Tactics)
        try:
            self._tactics = tactics(instance, search)
        except NoLine:
            search.refute(NO_LINE)
            self._jobs = []

    def run(self, *, seconds: float = math.inf, threads: int = 1) -> None:
        search, until = self._search, self._search.elapsed() + seconds
        if self._jobs is None:
            self._jobs = self._tactics.jobs()
        if threads == 1 or search.should_stop():
            self._work(until)
        else:
            self._work_in_threads(until, threads)
        if not self._jobs and not search.should_stop():
            search.explain("the memory limit was reached")

    def step(self) -> int | None:
        """After a ``run``, give a slice to the job that has had least. None if no job is free."""
        with self._lock:
            if not (jobs := self._jobs):
                return None
            jobs.remove(job := min(jobs, key=lambda job: job.charged))
        with suppress(StopIteration, OutOfMemory):
            steps = next(job.work)
            job.charge(steps, self._tactics.near)
            with self._lock:
                jobs.append(job)
            return steps
        return 0

    def _work(self, until: float) -> None:
        search = self._search
        while not search.should_stop() and search.elapsed() < until and self.step() is not None:
            pass

    def _work_in_threads(self, until: float, threads: int) -> None:
        """The kernels release the interpreter lock, so threads run side by side."""

        def work() -> None:
            try:
                self._work(until)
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
    sum(Beliefs(tactics.bounds, 2).refine(4, 1, 1))
