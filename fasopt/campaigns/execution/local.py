"""Doing a campaign's runs on this machine."""

import threading
import warnings
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from queue import Empty, SimpleQueue

from fasopt.campaigns.execution import machine
from fasopt.campaigns.execution.pool import WorkerPool
from fasopt.campaigns.planning import Run
from fasopt.campaigns.run_records import RunRecord
from fasopt.errors import InputError, InputWarning


def affordable_jobs(jobs: int, threads: int) -> int:
    """Runs that share a core would time each other, so there are never more than fit."""
    cores = machine.cores()
    if jobs < 1:
        raise InputError(f"the number of jobs must be at least 1, not {jobs}")
    if threads > cores:
        raise InputError(f"a run of {threads} threads does not fit the {cores} cores here")
    if jobs * threads > cores:
        fit = cores // threads
        warnings.warn(
            f"{jobs} jobs would need {jobs * threads} cores, and there are {cores}: running {fit}",
            InputWarning,
            3,
        )
    return min(jobs, cores // threads)


def run_locally(
    runs: Sequence[Run], jobs: int, record: Callable[[RunRecord], None]
) -> Generator[RunRecord, None, None]:
    """Yield each row once it is recorded. Closing this kills the runs that are under way."""
    pool, stop = WorkerPool(jobs), threading.Event()
    done: SimpleQueue[Future[RunRecord]] = SimpleQueue()

    def perform(run: Run) -> RunRecord:
        # Recorded on this thread, where Ctrl-C cannot come between a run and its row.
        record(row := run.row(pool.perform(run.request(), stop.is_set)))
        return row

    threads = ThreadPoolExecutor(jobs)
    try:
        for run in runs:
            threads.submit(perform, run).add_done_callback(done.put)
        for _ in runs:
            yield _next(done).result()
    finally:
        stop.set()
        threads.shutdown(cancel_futures=True)
        pool.close()


def _next(done: SimpleQueue[Future[RunRecord]]) -> Future[RunRecord]:
    """On Windows, only a wait that times out lets Ctrl-C in."""
    while True:
        with suppress(Empty):
            return done.get(timeout=0.2)
