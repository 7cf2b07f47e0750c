"""The inside of a worker process: it takes requests from a pipe, and answers on another."""

import faulthandler
import gc
import os
import pickle
import threading
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import psutil

from fasopt.campaigns.rows import Outcome, RunOptions, RunStatus
from fasopt.errors import FasoptError, InputError, SolverError, VerificationError
from fasopt.problem import Problem
from fasopt.result import Progress, Result
from fasopt.solving import registry
from fasopt.solving.questions import solve
from fasopt.solving.solver import Solver


@dataclass(frozen=True)
class Request:
    problem: Problem
    solver: str
    version: str
    pickled: bytes | None
    options: RunOptions


class Started(NamedTuple):
    """The backend is warm, and the run's clock starts."""

    memory: int  # bytes in use before the run


class Improved(NamedTuple):
    """Sent as it happens, so that a run that is killed still leaves its trace."""

    step: tuple[float, int | None, int]


class Unfit(NamedTuple):
    """A fault of the set-up and not of the run, which stops the campaign and leaves no row."""

    reason: str


class Restless(NamedTuple):
    """The run has left a thread at work, which would take a core from the next run."""


Message: TypeAlias = Started | Improved | Unfit | Restless | Outcome

_FAILURES: dict[type[Exception], RunStatus] = {
    VerificationError: RunStatus.INVALID,
    SolverError: RunStatus.REFUSED,
    MemoryError: RunStatus.MEMORY,
}
_WORTH_COLLECTING = 0.1  # seconds: a longer run may leave garbage that the next would pay for


def serve() -> None:
    """Answer requests until the pipe closes."""
    # The pipes move to descriptors of their own, where a backend's printing cannot reach them.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    faulthandler.enable()
    sending = threading.Lock()

    def send(message: Message) -> None:
        with sending:
            replies.write(pickle.dumps(message))
            replies.flush()

    warm: set[tuple[str, str]] = set()
    while requests.peek(1):
        answer = _answer(pickle.load(requests), warm, send)
        if not _falls_quiet():
            send(Restless())
        send(answer)
        if isinstance(answer, Outcome) and answer.seconds > _WORTH_COLLECTING:
            gc.collect()


def _answer(
    request: Request, warm: set[tuple[str, str]], send: Callable[[Message], None]
) -> Outcome | Unfit:
    try:
        backend = _backend(request, check=(request.solver, request.version) not in warm)
    except (FasoptError, ImportError, AttributeError) as error:
        return Unfit(str(error))
    start = time.perf_counter()
    try:
        if (request.solver, request.version) not in warm:
            backend.prepare()
            warm.add((request.solver, request.version))
            gc.freeze()  # or each collection walks the libraries again, on some run's clock
        send(Started(psutil.Process().memory_info().rss))
        start = time.perf_counter()
        result = solve(
            request.problem,
            solver=backend,
            progress=lambda progress: send(Improved(_step(progress))),
            **vars(request.options),
        )
    except Exception as error:
        if isinstance(error, InputError) and request.options.settings:
            return Unfit(str(error))  # only the backend knows which values its settings take
        return _failure(error, time.perf_counter() - start)
    return _outcome(result)


def _falls_quiet() -> bool:
    """Give an engine that is winding down half a second. Threads that only wait do no harm."""
    for _ in range(50):
        if threading.active_count() == 1:
            return True
        used = time.process_time()
        time.sleep(0.01)
        if time.process_time() - used < 0.001:
            return True
    return False


def _backend(request: Request, *, check: bool) -> Solver:
    """A new object for each run, so that no run learns from another."""
    if request.pickled is not None:
        return registry.load(pickle.loads(request.pickled))
    backend = registry.load(request.solver)
    if check and backend.version() != request.version:
        raise SolverError(
            f"a worker has {request.solver} {backend.version()}, "
            f"but the campaign was started with {request.version}"
        )
    return backend


def _step(progress: Progress) -> tuple[float, int | None, int]:
    stations = None if progress.value is None else int(progress.value)
    return round(progress.seconds, 6), stations, int(progress.lower_bound)


def _outcome(result: Result) -> Outcome:
    return Outcome(
        status=RunStatus(result.status),
        stations=result.stations,
        lower_bound=None if result.lower_bound is None else int(result.lower_bound),
        seconds=round(result.seconds, 6),
        build_seconds=round(result.build_seconds, 6),
        reason=result.reason,
        assignment=dict(result.assignment),
        statistics={str(name): int(count) for name, count in result.statistics.items()},
    )


def _failure(error: Exception, seconds: float) -> Outcome:
    known = (status for kind, status in _FAILURES.items() if isinstance(error, kind))
    status = next(known, RunStatus.ERROR)
    reason = str(error)
    if not isinstance(error, FasoptError):
        frame = traceback.extract_tb(error.__traceback__)[-1]
        reason = f"{type(error).__name__}: {error} (in {frame.name}, line {frame.lineno})"
    return Outcome(status=status, seconds=round(seconds, 6), reason=reason)
