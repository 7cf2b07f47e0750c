"""Watching one run, so that whatever its backend does ends as an outcome."""

import math
import time
from collections.abc import Callable
from dataclasses import replace

from fasopt.campaigns.execution import machine
from fasopt.campaigns.execution.process import Died, WorkerProcess
from fasopt.campaigns.execution.worker import Improved, Request, SetUpFault, Started
from fasopt.campaigns.run_records import RunOptions, RunOutcome, RunStatus, Step
from fasopt.errors import SolverError

TICK = 0.05  # seconds between looks
WARM_UP = 600.0  # seconds for importing and compiling, on a machine that may be slow and busy
HANG_GRACE = 3.0  # seconds, beyond 1.25 × the time limit
_GB = 10**9


class Abandoned(Exception):
    """Nobody wants this run's outcome any more."""


def watch(process: WorkerProcess, request: Request, abandoned: Callable[[], bool]) -> RunOutcome:
    """Have the process do the run. After a hang, or if this raises, it may still be at it."""
    dog = _Watchdog(process, request.options)
    process.send(request)
    try:
        while (outcome := dog.look()) is None:
            if abandoned():
                raise Abandoned
    except Died as death:
        outcome = dog.verdict(RunStatus.CRASH, str(death))
        if death.from_outside:
            _wait_for_our_turn(abandoned)
    return replace(
        outcome, trace=tuple(dog.trace), versions=machine.versions(), hardware=machine.hardware()
    )


def _wait_for_our_turn(abandoned: Callable[[], bool]) -> None:
    """A batch system ends a job's processes one by one. If we are next, the run must get no row."""
    for _ in range(round(2 / TICK)):
        if abandoned():
            raise Abandoned
        time.sleep(TICK)


class _Watchdog:
    def __init__(self, process: WorkerProcess, options: RunOptions) -> None:
        self.trace: list[Step] = []
        self._process = process
        self._options = options
        self._limit = math.inf if options.time_limit is None else options.time_limit
        self._most_seconds, self._most_memory = WARM_UP, math.inf
        self._seconds = self._weighed_at = 0.0
        self._looked = time.monotonic()

    def look(self) -> RunOutcome | None:
        """Wait a tick at most, and return the outcome once there is one."""
        message = self._process.receive(TICK)
        # A long gap means that we were suspended, which is no fault of the backend.
        now = time.monotonic()
        self._seconds += min(1.0, now - self._looked)
        self._looked = now
        if isinstance(message, RunOutcome):
            return self._punctual(message)
        if isinstance(message, SetUpFault):
            raise SolverError(message.reason)
        if isinstance(message, Started):
            self._seconds = self._weighed_at = 0.0
            self._most_seconds = 1.25 * self._limit + HANG_GRACE
            self._most_memory = message.memory + (1.25 * self._options.memory_limit + 0.1) * _GB
        elif isinstance(message, Improved):
            self.trace.append(message.step)
        return self._excess()

    def verdict(self, status: RunStatus, reason: str) -> RunOutcome:
        return RunOutcome(status=status, seconds=round(self._seconds, 6), reason=reason)

    def _excess(self) -> RunOutcome | None:
        if self._seconds > self._most_seconds:
            return self.verdict(
                RunStatus.HANG, f"killed after {self._seconds:.1f} s with no answer"
            )
        thorough = self._seconds - self._weighed_at > 0.5
        if thorough:
            self._weighed_at = self._seconds
        if (memory := self._process.memory(with_children=thorough)) > self._most_memory:
            reason = f"killed at {memory / _GB:.2f} GB; the limit is {self._options.memory_limit:g}"
            return self.verdict(RunStatus.MEMORY, reason)
        return None

    def _punctual(self, outcome: RunOutcome) -> RunOutcome:
        """A late answer keeps its line and its bound, but must not win a comparison."""
        if outcome.status.failed or outcome.seconds <= 1.1 * self._limit + 1:
            return outcome
        reason = f"answered {outcome.status} after {outcome.seconds:.1f} s"
        return replace(outcome, status=RunStatus.OVERRUN, reason=reason)
