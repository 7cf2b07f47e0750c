"""What a Dask worker does with a run. All that it needs comes with the request."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from distributed import Status, get_worker

from fasopt.campaigns.execution import machine
from fasopt.campaigns.execution.pool import WorkerPool
from fasopt.campaigns.execution.watchdog import Abandoned
from fasopt.campaigns.execution.worker import Request
from fasopt.campaigns.run_records import RunOutcome
from fasopt.errors import SolverError

LINGER = 15.0  # seconds that warm processes wait for another run: a killed client says no goodbye


def perform(request: Request, campaign: str, fasopt_version: str) -> RunOutcome | None:
    """The run goes to a process of ours, so a backend's crash never costs Dask a worker."""
    if (own := machine.versions()["fasopt"]) != fasopt_version:
        raise SolverError(f"a worker has fasopt {own}, but the campaign has {fasopt_version}")
    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    # Dask gives each task one thread, however many the task goes on to use.
    cores, threads = min(worker.state.nthreads, machine.cores()), request.options.threads
    if threads > cores:
        raise SolverError(f"a run of {threads} threads does not fit a Dask worker of {cores}")

    def abandoned() -> bool:
        """Dask cannot stop a task that has begun: it only marks it, and waits for it to end."""
        return task.state == "cancelled" or worker.status in (Status.closing, Status.closed)

    with _pool(f"{campaign} at {worker.address}", cores // threads) as pool:
        try:
            return pool.perform(request, abandoned)
        except Abandoned:
            return None


@dataclass
class _SharedPool:
    pool: WorkerPool
    runs: int = 0
    idle_timer: threading.Timer | None = None


_shared_pools: dict[str, _SharedPool] = {}
_lock = threading.Lock()


@contextmanager
def _pool(name: str, size: int) -> Iterator[WorkerPool]:
    """One pool for each campaign, since HiGHS keeps its first thread count for good."""
    with _lock:
        shared = _shared_pools.setdefault(name, _SharedPool(WorkerPool(size)))
        shared.runs += 1
        if shared.idle_timer is not None:
            shared.idle_timer.cancel()
    try:
        yield shared.pool
    finally:
        with _lock:
            shared.runs -= 1
            if shared.runs == 0:
                shared.idle_timer = threading.Timer(LINGER, _close, [name])
                shared.idle_timer.daemon = True
                shared.idle_timer.start()


def _close(name: str) -> None:
    with _lock:
        if name in _shared_pools and _shared_pools[name].runs == 0:
            _shared_pools.pop(name).pool.close()
