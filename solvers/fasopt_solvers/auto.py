"""``auto``: ``remember``, joined by CP-SAT if it struggles. They share lines and bounds."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import Any, cast

from fasopt.backend import Instance, Line, Objective, Search, Solver
from fasopt.errors import SolverError
from fasopt.solving.bisection import find_line
from fasopt_solvers.cpsat import CpSatSolver
from fasopt_solvers.remember import RememberSolver

_HEAD_START = 1.0  # seconds for remember alone, so that easy instances never import OR-Tools
_FIRST_TURN = 10.0  # the same, where the two must share one thread
_SHORTEST_TURN = 2.0  # with less time than this, CP-SAT hardly gets past its presolve
_MOST_TASKS = 300  # beyond which CP-SAT adds nothing


class AutoSolver(Solver):
    name = "auto"
    supports = RememberSolver.supports | CpSatSolver.supports

    def version(self) -> str:
        return f"remember {RememberSolver().version()}; {CpSatSolver().version()}"

    def prepare(self, objective: Objective = Objective.STATIONS) -> None:
        RememberSolver().prepare(objective)

    def prepare_features(self, objective: Objective, features: frozenset[str]) -> None:
        RememberSolver().prepare_features(objective, features)

    def fewest_stations(self, instance: Instance, search: Search) -> None:
        from fasopt_solvers.remember.scheduler import Scheduler

        scheduler = Scheduler(instance, _turn(search, "remember"))
        _share(search, scheduler.run, partial(CpSatSolver().fewest_stations, instance))

    def smallest_cycle_time(self, instance: Instance, stations: int, search: Search) -> None:
        from fasopt_solvers.remember.cycle_time import CycleTimes
        from fasopt_solvers.remember.scheduler import Scheduler

        if search.line is None:
            find_line(self.fewest_stations, instance, stations, search)
        if search.line is not None:
            scheduler = Scheduler(instance, _turn(search, "remember"), CycleTimes)
            cpsat = partial(CpSatSolver().smallest_cycle_time, instance, stations)
            _share(search, scheduler.run, cpsat)

    def fewest_moves(self, instance: Instance, stations: int, search: Search) -> None:
        from fasopt_solvers.remember.scheduler import Scheduler

        scheduler = Scheduler(instance, _turn(search, "remember"))
        _share(search, scheduler.run, partial(CpSatSolver().fewest_moves, instance, stations))

    def evenest_loads(self, instance: Instance, stations: int, search: Search) -> None:
        def remember(*, seconds: float, threads: int) -> None:
            turn = _turn(search, "remember", seconds=seconds, threads=threads)
            RememberSolver().evenest_loads(instance, stations, turn)

        _share(search, remember, partial(CpSatSolver().evenest_loads, instance, stations))


def _share(search: Search, remember: Callable[..., None], cpsat: Callable[[Search], None]) -> None:
    threads = search.options.threads
    seconds = _HEAD_START if threads > 1 else _FIRST_TURN
    if search.instance.size > _MOST_TASKS or search.remaining() < seconds + 2 * _SHORTEST_TURN:
        remember(seconds=math.inf, threads=threads)
        return
    remember(seconds=seconds, threads=threads)
    if not search.should_stop() and CpSatSolver().unavailable():  # looking for it takes a while
        remember(seconds=math.inf, threads=threads)
        return
    if threads > 1 and not search.should_stop():
        with ThreadPoolExecutor(1) as pool:
            try:
                helper = pool.submit(_try, cpsat, _turn(search, "cpsat", threads=threads // 2))
                remember(seconds=math.inf, threads=threads - threads // 2)
                helper.result()
            except BaseException:
                search.cancel()
                raise
    while not search.should_stop():
        turn = min(seconds, search.remaining()) / 2
        if turn < _SHORTEST_TURN or not _try(cpsat, _turn(search, "cpsat", seconds=turn)):
            remember(seconds=math.inf, threads=threads)
            return
        seconds *= 3
        remember(seconds=seconds, threads=threads)


def _try(cpsat: Callable[[Search], None], turn: Search) -> bool:
    """Run CP-SAT, and say whether it could take the model."""
    try:
        CpSatSolver().prepare()
        cpsat(turn)
    except SolverError:
        return False
    except BaseException:
        turn.cancel()
        raise
    return True


class _Turn:
    """A view of a search for one method: its posts bear its name, and its time may end sooner."""

    def __init__(self, search: Search, name: str, seconds: float, threads: int) -> None:
        self._search, self._name = search, name
        self._until = search.elapsed() + seconds
        self.options = replace(search.options, threads=threads or search.options.threads)

    def __getattr__(self, attribute: str) -> Any:
        return getattr(self._search, attribute)

    def offer(self, line: Line, *, by: str | None = None) -> bool:
        return self._search.offer(line, by=self._name)

    def prove(self, bound: int, *, by: str | None = None) -> None:
        self._search.prove(bound, by=self._name)

    def refute(self, reason: str, *, by: str | None = None) -> None:
        self._search.refute(reason, by=self._name)

    def built(self) -> None:
        """A model built midway is part of the search, and no preparation for it."""

    def remaining(self) -> float:
        return max(0.0, min(self._search.remaining(), self._until - self._search.elapsed()))

    def should_stop(self) -> bool:
        return self._search.closed or self.remaining() == 0


def _turn(search: Search, name: str, *, seconds: float = math.inf, threads: int = 0) -> Search:
    return cast(Search, _Turn(search, name, seconds, threads))
