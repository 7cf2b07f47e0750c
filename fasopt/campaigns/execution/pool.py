"""A fixed number of worker processes, each kept warm from one run to the next."""

from collections.abc import Callable
from contextlib import suppress
from queue import Empty, LifoQueue

from fasopt.campaigns.execution.process import WorkerProcess
from fasopt.campaigns.execution.watchdog import TICK, Abandoned, watch
from fasopt.campaigns.execution.worker import Request
from fasopt.campaigns.run_records import RunOutcome, RunStatus

# After these a process is dead, still busy, or not to be trusted with another run's clock.
_NOT_REUSABLE = (RunStatus.CRASH, RunStatus.HANG, RunStatus.MEMORY, RunStatus.OVERRUN)
_MOST_IDLE_MEMORY = 10**9  # bytes: more than any libraries take, so runs have leaked it


class WorkerPool:
    """Any number of threads may ask for runs; only ``size`` runs go on at once."""

    def __init__(self, size: int) -> None:
        self._places: LifoQueue[WorkerProcess | None] = LifoQueue()
        for _ in range(size):
            self._places.put(None)

    def perform(self, request: Request, abandoned: Callable[[], bool]) -> RunOutcome:
        """Raises Abandoned, with the run killed, soon after ``abandoned()`` becomes true."""
        process, reusable = self._take_place(abandoned), False
        try:
            if process is not None and not process.alive:
                process.kill()
                process = None
            process = process or WorkerProcess(request.options.threads)
            outcome = watch(process, request, abandoned)
            unfit = outcome.status in _NOT_REUSABLE or process.still_busy
            reusable = not unfit and process.memory() < _MOST_IDLE_MEMORY
            return outcome
        finally:
            if process is not None and not reusable:
                process.kill()
            self._places.put(process if reusable else None)

    def close(self) -> None:
        """End the processes that are idle. A later run starts a new one."""
        idle = []
        with suppress(Empty):
            while True:
                idle.append(self._places.get_nowait())
        for process in idle:
            if process is not None:
                process.kill()
            self._places.put(None)

    def _take_place(self, abandoned: Callable[[], bool]) -> WorkerProcess | None:
        while not abandoned():
            with suppress(Empty):
                return self._places.get(timeout=TICK)
        raise Abandoned
