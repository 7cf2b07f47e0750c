"""Trying a search's dual weights in the checker, to keep those that it needs and can confirm."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from fasopt.certificates.checker import Json, Problem, Refutation, Rejected
from fasopt.errors import VerificationError
from fasopt.solving.proof_log import LoggedWeights, Prices, ProofLog

_KNAPSACK_SECONDS = 0.05  # for each task; weights that take longer to confirm are left out
_SEARCH_SECONDS = 10.0  # for both directions together; a longer search is left to the check
_HEAD_START = 0.1  # seconds of search in remember's own direction, which most often suffice


class Proof(NamedTuple):
    rounds: list[list[Json]]
    backward: bool = False
    confirmed: bool = True  # whether the checker has come to its end
    far_stations: int = 0
    branches: tuple[Json, ...] = ()


class DryRun(Refutation):
    """A refutation that drops what it cannot confirm, and notes which limits decide anything.

    Wherever a weight exceeds its room, it does so under one of the needed limits. With those alone
    the checker therefore takes the very same steps.
    """

    def __init__(self, problem: Problem, cycle_time: Fraction, stations: int, backward: bool):
        super().__init__(problem, cycle_time, stations, backward)
        self.backward, self.cancelled, self.searching = backward, False, threading.Event()
        self._needed = set(range(len(self.limits)))
        self._round_of: dict[int, int] = {}  # for each limit that was suggested
        self._rounds = self._needed_guards = self._far_stations = 0
        self._branches: list[Json] = []

    def attempt(self, log: ProofLog, ids: tuple[str, ...], deadline: float) -> Proof | None:
        """None if it was stopped before the search. Raises Rejected if a line is left open."""
        self.deadline, self._far_stations = deadline, log.end_stations[not self.backward]
        self._branches = [] if self.backward else _branches(log, ids)
        try:
            self.refute(_rounds(log, ids, self), self._far_stations, self._branches)
        except (TimeoutError, MemoryError):
            self._needed.update(self._round_of)
            return self._proof(confirmed=False) if self.searching.is_set() else None
        finally:
            self.searching.set()
        return self._proof(confirmed=True)

    def tick(self) -> None:
        if self.cancelled or time.monotonic() > self.deadline:
            raise TimeoutError

    def closed(self) -> bool:
        if closed := super().closed():
            self._needed.add(len(self.limits) - 1)  # confirm adds none after it
        return closed

    def narrow(self) -> None:
        self._rounds, self._needed_guards = self._rounds + 1, 0
        super().narrow()

    def within(self, weight: int, room: int) -> bool:
        exceeded = ~(room + self.guards - weight) & self.guards
        if exceeded and not exceeded & self._needed_guards:
            places = [p for p in range(len(self.limits)) if exceeded & self._guard(p)]
            self._needed.add(next((p for p in places if p in self._needed), places[0]))
            self._needed_guards = sum(map(self._guard, self._needed))
        return not exceeded

    def confirm(self, weights: list[int], capacity: int) -> None:
        if sum(weights) <= capacity or (weights, capacity) in self.limits or self.closed():
            return
        deadline, place = self.deadline, len(self.limits)
        self.deadline = min(deadline, time.monotonic() + 1 + _KNAPSACK_SECONDS * len(weights))
        with suppress(Rejected, TimeoutError):
            super().confirm(weights, capacity)
            self._round_of[place] = self._rounds
        self.deadline = deadline
        self.tick()

    def branch(self, nodes: list[Json]) -> None:
        try:
            super().branch(nodes)
        except Rejected:  # they rest on windows from weights that were left out
            self._branches = []
            self.search(self._far_stations)

    def search(self, far_stations: int) -> None:
        self.searching.set()
        self.deadline = min(self.deadline, time.monotonic() + _SEARCH_SECONDS)
        super().search(far_stations)

    def _guard(self, place: int) -> int:
        return 1 << self.width * (place + 1) - 1

    def _proof(self, *, confirmed: bool) -> Proof:
        rounds: list[list[Json]] = [[] for _ in range(self._rounds)]
        for place in sorted(self._needed & self._round_of.keys()):
            weights, capacity = self.limits[place]
            by_task = {task: w for task, w in zip(self.ids, weights, strict=True) if w}
            rounds[self._round_of[place] - 1].append({"capacity": capacity, "weights": by_task})
        proof = Proof([each for each in rounds if each], self.backward, confirmed)
        if super().closed():
            return proof
        if self._branches:
            return proof._replace(branches=tuple(self._branches))
        return proof._replace(far_stations=self._far_stations)


def run_dry(
    problem: Problem,
    cycle_time: Fraction,
    stations: int,
    log: ProofLog,
    ids: tuple[str, ...],
    deadline: float,
) -> Proof | None:
    """The proof in the direction that ends first; if neither does, in the search's own."""
    own, other = (
        DryRun(problem, cycle_time, stations, backward)
        for backward in (log.backward, not log.backward)
    )

    def attempt(one: DryRun, rival: DryRun) -> Proof | None:
        proof = one.attempt(log, ids, deadline)
        rival.cancelled |= proof is not None and proof.confirmed
        return proof

    # Threads take turns under the interpreter's lock, which is all that a fair race needs.
    with ThreadPoolExecutor(1) as pool:
        try:
            first = pool.submit(attempt, own, other)
            first.add_done_callback(lambda _: own.searching.set())
            own.searching.wait()
            with suppress(TimeoutError):
                first.result(_HEAD_START)
            second = None if other.cancelled else attempt(other, own)
            proofs = first.result(), second
        except Rejected:
            raise VerificationError("the checker found a line that remember ruled out") from None
        finally:
            own.cancelled = True
    return max(filter(None, proofs), key=lambda proof: proof.confirmed, default=None)


def _rounds(log: ProofLog, ids: tuple[str, ...], one: DryRun) -> list[list[Json]]:
    """First weights that may settle it alone; then each of the root's, and last the cuts."""

    def entry(each: LoggedWeights) -> Json:
        return {"capacity": each.capacity, "weights": dict(zip(ids, each.weights, strict=True))}

    logged = dict.fromkeys(log.dual_weights)
    roots = [each for each in logged if each.backward is None]
    alone = [entry(each) for each in roots if sum(each.weights) > one.stations * each.capacity]
    cuts = [entry(each) for each in logged if each.backward == one.backward]
    return [alone, *([entry(each)] for each in roots), cuts]


def _branches(log: ProofLog, ids: tuple[str, ...]) -> list[Json]:
    def entry(node: tuple[int, int] | Prices) -> Json:
        if not isinstance(node, Prices):
            return {"task": ids[node[0]], "station": node[1]}
        orders = [[ids[j], k, ids[i], later, price] for j, k, i, later, price in node.orders]
        return {"spans": [list(span) for span in node.spans], "orders": orders}

    return [entry(node) for node in log.branches]
