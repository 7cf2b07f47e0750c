"""The state of one solve: a backend posts lines and bounds, and never sets a status."""

import math
import threading
import time
from collections import Counter
from collections.abc import Callable

from fasopt.errors import VerificationError
from fasopt.result import Objective, Status
from fasopt.solving.instance import Instance, Line
from fasopt.solving.options import Options
from fasopt.solving.proof_log import ProofLog


class Search:
    """The best line and bound so far, and the clock. Safe to share between threads.

    Values and bounds are whole numbers: stations (or machines, where stations may be duplicated),
    units of cycle time, :meth:`Instance.unevenness`, or moves. With a ``goal``, the only question
    is whether a line of at most that value exists, and the search closes once that is settled.
    """

    def __init__(
        self,
        instance: Instance,
        options: Options | None = None,
        *,
        objective: Objective = Objective.STATIONS,
        stations: int = 0,
        goal: int | None = None,
        on_change: Callable[["Search"], None] | None = None,
    ) -> None:
        self.instance = instance
        self.options = options or Options()
        self.objective = objective
        self.stations = stations  # the most that a line may use, where that is given
        self.goal = goal
        self.line: Line | None = None
        self.value: int | None = None
        self.bound = 1 if objective is Objective.STATIONS else 0
        self.found_by: str | None = None
        self.proven_by: str | None = None
        self.reason: str | None = None
        self.statistics: Counter[str] = Counter()
        self.build_seconds = 0.0
        self.proof_log: ProofLog | None = None  # set where a certificate is being made
        self._refuted = False
        self._on_change = on_change
        self._lock = threading.RLock()
        self._cancelled = threading.Event()
        self._start = time.perf_counter()
        limit = self.options.time_limit
        self._deadline = math.inf if limit is None else self._start + limit

    def offer(self, line: Line, *, by: str | None = None) -> bool:
        """Post a line, and learn whether it is the best so far. An infeasible one is an error."""
        line = tuple(map(int, line))
        if not self.instance.admits(line) or 0 < self.stations < self.instance.length(line):
            raise VerificationError("the backend returned a line that breaks a constraint")
        if self.objective is not Objective.DEVIATION:
            line = self.instance.compact(line)
        value = self._evaluate(line)
        with self._lock:
            if self.value is not None and value >= self.value:
                return False
            self.line, self.value, self.found_by = line, value, by
            self._changed()
        return True

    def prove(self, bound: int, *, by: str | None = None) -> None:
        """Post a proof that no line has a value below ``bound``."""
        with self._lock:
            if bound > self.bound:
                self.bound, self.proven_by = int(bound), by
                self._changed()

    def refute(self, reason: str, *, by: str | None = None) -> None:
        """Post a proof that there is no line at all."""
        with self._lock:
            self._refuted, self.reason, self.proven_by = True, reason, by
            self._changed()

    def explain(self, reason: str) -> None:
        """Say why the search will end unproven, where that is not the time limit."""
        self.reason = reason

    def built(self) -> None:
        """Mark the end of model building."""
        self.build_seconds = self.elapsed()

    def elapsed(self) -> float:
        return time.perf_counter() - self._start

    def remaining(self) -> float:
        """Seconds left, which may be infinite."""
        return 0.0 if self._cancelled.is_set() else max(0.0, self._deadline - time.perf_counter())

    def cancel(self) -> None:
        """End the time at once, for every thread that works on this search or its probes."""
        self._cancelled.set()

    @property
    def closed(self) -> bool:
        """Whether the question is settled."""
        if self.ruled_out:
            return True
        return self.value is not None and self.value <= max(self.bound, self.goal or 0)

    @property
    def ruled_out(self) -> bool:
        """Whether it is proven that there is no line, or none that meets the goal."""
        return self._refuted or (self.goal is not None and self.bound > self.goal)

    def should_stop(self) -> bool:
        return self.closed or self.remaining() == 0

    @property
    def status(self) -> Status:
        if self.value is None:
            return Status.INFEASIBLE if self._refuted else Status.UNKNOWN
        return Status.OPTIMAL if self.value == self.bound else Status.FEASIBLE

    def probe(self, instance: Instance, goal: int, *, seconds: float = math.inf) -> "Search":
        """A search on this one's clock for whether ``instance`` fits ``goal`` stations."""
        probe = Search(instance, self.options, goal=goal)
        probe._deadline = min(self._deadline, probe._start + seconds)
        probe._cancelled = self._cancelled
        probe.statistics = self.statistics
        return probe

    def _evaluate(self, line: Line) -> int:
        if self.objective is Objective.STATIONS:
            return self.instance.length(line)
        if self.objective is Objective.MOVES:
            return self.instance.moves(line)
        if self.objective is Objective.CYCLE_TIME:
            return max(self.instance.loads(line))
        return self.instance.unevenness(line, self.stations)

    def _changed(self) -> None:
        if self.value is not None and (self._refuted or self.bound > self.value):
            claim = "that there is no line" if self._refuted else f"a bound of {self.bound}"
            raise VerificationError(
                f"the backend claimed {claim}, but a verified line achieves {self.value}"
            )
        if self._on_change is not None:
            self._on_change(self)
