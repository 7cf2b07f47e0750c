"""Doing a campaign's runs on a Dask cluster. Only this process reads or writes files."""

import pickle
import time
import uuid
import warnings
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from dataclasses import dataclass

from distributed import Client, Future, KilledWorker

from fasopt.campaigns.execution import machine, remote
from fasopt.campaigns.execution.worker import Request
from fasopt.campaigns.planning import Run
from fasopt.campaigns.run_records import RunOutcome, RunRecord, RunStatus
from fasopt.errors import FasoptError, InputError, SolverError

SUBMISSIONS = 3  # times that Dask may give up on a run before we do
FETCH_SECONDS = 5.0
_POLL_SECONDS = 0.005
_CENSUS_SECONDS = 1.0


def run_on_cluster(
    runs: Sequence[Run], address: str, record: Callable[[RunRecord], None]
) -> Generator[RunRecord, None, None]:
    """Yield each row once it is recorded. Closing this cancels the runs that are under way."""
    client = _connect(address)
    try:
        dispatcher = _Dispatcher(client, runs)
        while dispatcher.waiting or dispatcher.submitted:
            for row in dispatcher.step():
                record(row)
                yield row
    except (CancelledError, OSError) as error:
        # Dask cancels every future when it loses the scheduler. That says nothing of any run.
        raise SolverError(
            f"lost the Dask scheduler at {address}. The finished runs are kept if there is an "
            "--out folder, and the same command resumes"
        ) from error
    finally:
        client.close()  # type: ignore[no-untyped-call]


def _connect(address: str) -> Client:
    if not address.strip():  # given no address, Dask would start a cluster of its own
        raise InputError("the scheduler's address is empty")
    try:
        # A notebook's own client must stay its default.
        return Client(address, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None


@dataclass(frozen=True)
class _Sealed:
    """A run that is done by unpickling it, so that Dask itself handles only bytes.

    Dask unpickles a task on arrival, where an error is not the task's: a worker that lacks fasopt
    would shut down, and the run would go on to take down the next.
    """

    request: Request
    campaign: str

    def __reduce__(self) -> tuple[Callable[..., RunOutcome | None], tuple[Request, str, str]]:
        return remote.perform, (self.request, self.campaign, machine.versions()["fasopt"])


class _Dispatcher:
    def __init__(self, client: Client, runs: Sequence[Run]) -> None:
        self.waiting = deque(runs)
        self.submitted: dict[Future[RunOutcome | None], Run] = {}
        self._client = client
        self._campaign = uuid.uuid4().hex
        self._submissions: Counter[str] = Counter()
        self._threads: int | None = None
        self._counted_at = -_CENSUS_SECONDS

    def step(self) -> Iterator[RunRecord]:
        """Keep the cluster fed, and yield the rows that are ready."""
        window = self._window()
        while self.waiting and len(self.submitted) < window:
            self._submit(self.waiting.popleft())
        ready = [future for future in self.submitted if future.status not in ("pending", "lost")]
        for future in ready:
            if (outcome := self._fetch(future)) is not None:
                yield self._release(future).row(outcome)
        if not ready:
            time.sleep(_POLL_SECONDS)

    def _window(self) -> int:
        """Two runs a thread, as workers come and go. Dask blames a worker's death on every task
        that it had been sent, begun or not, and the scheduler holds each one's instance.
        """
        if self._client.status != "running":
            raise CancelledError
        if time.monotonic() - self._counted_at >= _CENSUS_SECONDS:
            threads = self._client.scheduler_info(n_workers=0)["total_threads"]
            if threads == 0 and self._threads != 0:
                warnings.warn("the Dask scheduler has no workers; waiting for some", stacklevel=1)
            self._threads, self._counted_at = threads, time.monotonic()
        return 2 * max(1, self._threads or 0)

    def _submit(self, run: Run) -> None:
        self._submissions[run.key] += 1
        future = self._client.submit(
            pickle.loads,
            pickle.dumps(_Sealed(run.request(), self._campaign)),
            # Dask answers a key that it knows from memory, with another's result or an old error.
            key=f"fasopt-{uuid.uuid4().hex}",
            retries=0,  # these repeat exceptions, and ours are faults of the set-up
        )
        self.submitted[future] = run

    def _fetch(self, future: "Future[RunOutcome | None]") -> RunOutcome | None:
        """The outcome, or None if the run is to be done again."""
        try:
            outcome = future.result(timeout=FETCH_SECONDS)
        except TimeoutError:
            # The result died with its worker. Dask repeats the run; waiting would hold up the rest.
            return None
        except KilledWorker as error:
            # Dask counts deaths against allowed-failures, whatever the retries, and mostly they
            # are a batch system's doing. A run that keeps meeting them is charged at last.
            submissions = self._submissions[self.submitted[future].key]
            if submissions >= SUBMISSIONS:
                deaths = submissions * (error.allowed_failures + 1)
                reason = f"{deaths} Dask workers died while they held this run"
                return RunOutcome(status=RunStatus.CRASH, seconds=0, reason=reason)
            outcome = None
        except (FasoptError, CancelledError):
            raise
        except Exception as error:
            raise SolverError(
                f"the cluster could not start a run ({type(error).__name__}: {error}). "
                "Is the same fasopt installed on every worker?"
            ) from error
        if outcome is None:
            self.waiting.appendleft(self._release(future))
        return outcome

    def _release(self, future: "Future[RunOutcome | None]") -> Run:
        """Release the future: a result that Dask keeps is computed again if its worker dies."""
        future.release()  # type: ignore[no-untyped-call]
        return self.submitted.pop(future)
