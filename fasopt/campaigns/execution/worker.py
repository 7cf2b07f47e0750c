"""The inside of a worker process: it takes requests from a pipe, and answers on another."""

import faulthandler
import gc
import os
import pickle
import sys
import threading
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias, cast

import psutil

from fasopt.campaigns.questions import Question
from fasopt.campaigns.run_records import RunOptions, RunOutcome, RunStatus, Step
from fasopt.child_process import connect_to_parent
from fasopt.errors import FasoptError, InputError, SolverError, VerificationError
from fasopt.exact import plain
from fasopt.problem import Problem
from fasopt.result import Progress, Result
from fasopt.solving import registry
from fasopt.solving.options import OptionKeywords
from fasopt.solving.solver import Solver


@dataclass(frozen=True)
class Request:
    problem: Problem
    solver: str
    version: str
    pickled: bytes | None
    options: RunOptions
    question: Question = field(default_factory=Question)
    line: dict[str, int] | None = None  # to certify, in place of solving


class Started(NamedTuple):
    """The backend is warm, and the run's clock starts."""

    memory: int  # bytes in use before the run
    pid: int  # on Windows, the process that was started may be only a launcher of this one


class Improved(NamedTuple):
    """Sent as it happens, so that a run that is killed still leaves its trace."""

    step: Step


class SetUpFault(NamedTuple):
    """A fault of the set-up and not of the run, which stops the campaign and leaves no row."""

    reason: str


class StillBusy(NamedTuple):
    """The run has left a thread at work, which would take a core from the next run."""


Message: TypeAlias = Started | Improved | SetUpFault | StillBusy | RunOutcome

_FAILURES: dict[type[Exception], RunStatus] = {
    VerificationError: RunStatus.INVALID,
    SolverError: RunStatus.REFUSED,
    MemoryError: RunStatus.MEMORY,
}
_WORTH_COLLECTING = 0.1  # seconds: a longer run may leave garbage that the next would pay for
# Windows counts processor time in ticks of 15.6 ms, so a shorter sample may miss a busy thread.
_SAMPLE_SECONDS = {"win32": 0.05}


def serve() -> None:
    """Answer requests until the pipe closes."""
    requests, send = connect_to_parent()
    faulthandler.enable()
    warm: set[tuple[str, str]] = set()
    for request in requests:
        answer = _answer(request, warm, send)
        if not _falls_quiet():
            send(StillBusy())
        send(answer)
        if isinstance(answer, RunOutcome) and answer.seconds > _WORTH_COLLECTING:
            gc.collect()


def _answer(
    request: Request, warm: set[tuple[str, str]], send: Callable[[Message], None]
) -> RunOutcome | SetUpFault:
    try:
        backend = _backend(request, check=(request.solver, request.version) not in warm)
    except (FasoptError, ImportError, AttributeError) as error:
        return SetUpFault(str(error))
    start = time.perf_counter()
    try:
        question = request.question if request.line is None else Question()
        question.prepare(request.problem, backend)
        if (request.solver, request.version) not in warm:
            warm.add((request.solver, request.version))
            gc.freeze()  # or each collection walks the libraries again, on some run's clock
        send(Started(psutil.Process().memory_info().rss, os.getpid()))
        start = time.perf_counter()
        if request.line is not None:
            from fasopt.campaigns.execution.checking import check_optimum

            return check_optimum(request.problem, request.question, request.line, request.options)
        options = cast(OptionKeywords, dict(vars(request.options)))
        options["progress"] = lambda progress: send(Improved(_step(progress)))
        result = question.answer(request.problem, backend, options)
    except Exception as error:
        if isinstance(error, InputError) and request.options.settings and request.line is None:
            return SetUpFault(str(error))  # only the backend knows which values its settings take
        return _failure(error, time.perf_counter() - start)
    return _outcome(result)


def _falls_quiet() -> bool:
    """Give an engine that is winding down half a second. Threads that only wait do no harm."""
    sample = _SAMPLE_SECONDS.get(sys.platform, 0.01)
    for _ in range(round(0.5 / sample)):
        if threading.active_count() == 1:
            return True
        used = time.process_time()
        time.sleep(sample)
        if time.process_time() - used < sample / 10:
            return True
    return False


def _backend(request: Request, *, check: bool) -> Solver:
    """A new object for each run, so that no run learns from another."""
    if request.line is not None:
        return registry.load("remember")  # which makes the certificates
    if request.pickled is not None:
        return registry.load(pickle.loads(request.pickled))
    backend = registry.load(request.solver)
    if check and backend.version() != request.version:
        raise SolverError(
            f"a worker has {request.solver} {backend.version()}, "
            f"but the campaign was started with {request.version}"
        )
    return backend


def _step(progress: Progress) -> Step:
    value = None if progress.value is None else plain(progress.value)
    return round(progress.seconds, 6), value, plain(progress.lower_bound)


def _outcome(result: Result) -> RunOutcome:
    return RunOutcome(
        status=RunStatus(result.status),
        stations=result.machines,
        value=None if result.value is None else plain(result.value),
        lower_bound=None if result.lower_bound is None else plain(result.lower_bound),
        seconds=round(result.seconds, 6),
        build_seconds=round(result.build_seconds, 6),
        reason=result.reason,
        assignment=dict(result.assignment),
        statistics={str(name): int(count) for name, count in result.statistics.items()},
    )


def _failure(error: Exception, seconds: float) -> RunOutcome:
    known = (status for kind, status in _FAILURES.items() if isinstance(error, kind))
    status = next(known, RunStatus.ERROR)
    reason = str(error)
    if not isinstance(error, FasoptError):
        frame = traceback.extract_tb(error.__traceback__)[-1]
        reason = f"{type(error).__name__}: {error} (in {frame.name}, line {frame.lineno})"
    return RunOutcome(status=status, seconds=round(seconds, 6), reason=reason)
