"""What a Dask worker does with a run. All that it needs comes with the request."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from distributed import Status, get_worker

from fasopt.campaigns.execution import machine
from fasopt.campaigns.execution.crew import Crew
from fasopt.campaigns.execution.watchdog import Abandoned
from fasopt.campaigns.execution.worker import Request
from fasopt.campaigns.rows import Outcome
from fasopt.errors import SolverError

LINGER = 15.0  # seconds that warm processes wait for another run: a killed client says no goodbye


def perform(request: Request, campaign: str, fasopt_version: str) -> Outcome | None:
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

    with _crew(f"{campaign} at {worker.address}", cores // threads) as crew:
        try:
            return crew.perform(request, abandoned)
        except Abandoned:
            return None


@dataclass
class _Engagement:
    crew: Crew
    runs: int = 0
    farewell: threading.Timer | None = None


_engagements: dict[str, _Engagement] = {}
_lock = threading.Lock()


@contextmanager
def _crew(name: str, size: int) -> Iterator[Crew]:
    """One crew for each campaign, since HiGHS keeps its first thread count for good."""
    with _lock:
        engagement = _engagements.setdefault(name, _Engagement(Crew(size)))
        engagement.runs += 1
        if engagement.farewell is not None:
            engagement.farewell.cancel()
    try:
        yield engagement.crew
    finally:
        with _lock:
            engagement.runs -= 1
            if engagement.runs == 0:
                engagement.farewell = threading.Timer(LINGER, _dismiss, [name])
                engagement.farewell.daemon = True
                engagement.farewell.start()


def _dismiss(name: str) -> None:
    with _lock:
        if name in _engagements and _engagements[name].runs == 0:
            _engagements.pop(name).crew.dismiss()
