"""One question to one backend: scale the problem, ask, and verify what it says."""

import math
import time
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from fasopt.errors import InputError, Interrupted, VerificationError
from fasopt.exact import show
from fasopt.problem import Problem, stations_by_task
from fasopt.result import Objective, Progress, Result, Status
from fasopt.solving.dispatch import check_support, dispatch, prepare
from fasopt.solving.instance import Instance
from fasopt.solving.options import Options
from fasopt.solving.registry import load
from fasopt.solving.search import Search
from fasopt.solving.smoothing import fill_empty_stations
from fasopt.solving.solver import Solver
from fasopt.verifier import verify


def ask(
    problem: Problem,
    objective: Objective,
    solver: str | Solver,
    options: Options,
    stations: int = 0,
    *,
    start: Mapping[str, int] | None = None,
    goal: int | None = None,
) -> Result:
    """Put one question to one backend. For ``goal``, see :class:`Search`."""
    backend = load(solver)
    _check_question(problem, objective, stations)
    check_options(backend, options)
    features = problem.features | ({"moves"} if objective is Objective.MOVES else set())
    check_support(backend, features)
    if reason := misfit(problem):
        return Result(
            problem=problem,
            objective=_as_reported(problem, objective),
            status=Status.INFEASIBLE,
            solver=backend.name,
            reason=reason,
        )
    prepare(backend, objective, features)
    run = _Solve(problem, objective, backend, options, stations, goal)
    if start is not None:
        try:
            verify(problem, start, stations=stations)
        except VerificationError as error:
            raise InputError(f"the start was refused: {error}") from None
        run.start_from(stations_by_task(start))
    try:
        dispatch(backend, run.search)
    except KeyboardInterrupt:
        run.search.cancel()
        raise Interrupted(replace(run.result(), reason="interrupted")) from None
    except VerificationError as error:
        raise VerificationError(f"solver {backend.name}: {error}") from error
    return run.result()


def _as_reported(problem: Problem, objective: Objective) -> Objective:
    counts_machines = problem.duplicate and objective is Objective.STATIONS
    return Objective.MACHINES if counts_machines else objective


def check_options(backend: Solver, options: Options) -> None:
    """Refuse a formulation or a setting that the backend does not have."""
    for what, asked, offered in (
        ("formulation", filter(None, [options.formulation]), backend.formulations),
        ("setting", options.settings, backend.settings),
    ):
        for name in asked:
            if name not in offered:
                choice = f"choose from {', '.join(offered)}" if offered else "it has none"
                raise InputError(f"solver {backend.name} has no {what} {name!r}; {choice}")


def _check_question(problem: Problem, objective: Objective, stations: int) -> None:
    if objective is not Objective.STATIONS:
        check_stations(stations)
    if objective is not Objective.CYCLE_TIME:
        required_cycle_time(problem)


def check_stations(stations: int) -> None:
    if stations < 1:
        raise InputError(f"the number of stations must be at least 1, not {stations}")


def required_cycle_time(problem: Problem) -> Fraction:
    if problem.cycle_time is None:
        raise InputError(
            "there is no cycle time; give --cycle-time, or --demand with --period",
            file=problem.name or None,
        )
    return problem.cycle_time


def misfit(problem: Problem) -> str | None:
    """Why some task fits no station, if one does not."""
    for task in problem.tasks:
        if problem.cycle_time and task.time > problem.cycle_time and not problem.duplicate:
            longest = max(problem.tasks, key=lambda task: task.time)
            copies = -(-longest.time // problem.cycle_time)
            return (
                f"task {longest.id} takes {show(longest.time)}, longer than the cycle time "
                f"{show(problem.cycle_time)}; {copies} machines at its station would give it time "
                f"enough (--duplicate needed), as would {copies} parallel lines (fasopt balance "
                "--parallel)"
            )
        if problem.staging is not None and task.space > problem.staging:
            return (
                f"task {task.id} needs staging space {show(task.space)}, more than the "
                f"capacity {show(problem.staging)}"
            )
    return None


class Budget:
    """One time limit for several solves."""

    def __init__(self, options: Options, *, spent: float = 0.0, most: float = math.inf) -> None:
        self.options = options
        limit = math.inf if options.time_limit is None else options.time_limit
        self._limit = min(limit, spent + most)
        self._start = time.perf_counter() - spent

    @property
    def spent(self) -> float:
        return time.perf_counter() - self._start

    @property
    def left(self) -> float:
        return max(0.0, self._limit - self.spent)

    def share(self, part: float) -> Options:
        """The options for a solve that may take this part of the time left."""
        seconds = None if self.left == math.inf else part * self.left
        return replace(self.options, time_limit=seconds, progress=None)


class _Solve:
    """One backend at work on one question, and the way back to the user's units."""

    def __init__(
        self,
        problem: Problem,
        objective: Objective,
        backend: Solver,
        options: Options,
        stations: int,
        goal: int | None,
    ) -> None:
        self.problem = problem
        self.backend = backend
        self.history: list[Progress] = []
        instance = Instance.of(problem)
        if objective is Objective.MOVES:
            current = tuple(instance.line(problem.current or {}))
            instance = replace(instance, current=current, features=instance.features | {"moves"})
        if objective is not Objective.DEVIATION:
            stations = min(stations, instance.longest_line())
        self.search = Search(
            instance,
            options,
            objective=objective,
            stations=stations,
            goal=goal,
            on_change=self._record,
        )

    def start_from(self, start: Mapping[str, int]) -> None:
        instance, line = self.search.instance, self.search.instance.line(start)
        keeps_places = self.search.objective is Objective.DEVIATION and not instance.plain
        self.search.offer(line if keeps_places else instance.compact(line), by="start")

    def result(self) -> Result:
        search, name = self.search, self.backend.name
        assignment = {}
        if (line := search.line) is not None:
            if search.objective is Objective.DEVIATION:
                line = fill_empty_stations(search.instance, line, search.stations)
                search.offer(line, by=search.found_by)
            placed = search.instance.assignment(line)
            assignment = {task.id: placed[task.id] for task in self.problem.tasks}
            verify(self.problem, assignment, stations=search.stations)
        status = search.status
        proven = status in (Status.OPTIMAL, Status.INFEASIBLE)
        reason = None if status is Status.OPTIMAL else search.reason
        if not proven and reason is None and search.remaining() == 0:
            reason = "the time limit was reached"
        return Result(
            problem=self.problem,
            objective=_as_reported(self.problem, search.objective),
            status=status,
            lower_bound=None if status is Status.INFEASIBLE else self._unscale(search.bound),
            assignment=assignment,
            solver=name,
            seconds=search.elapsed(),
            build_seconds=search.build_seconds,
            found_by=(search.found_by or name) if assignment else None,
            proven_by=(search.proven_by or name) if proven else None,
            reason=reason,
            statistics=dict(search.statistics),
            history=tuple(self.history),
            length=search.stations if search.objective is Objective.DEVIATION else None,
        )

    def _unscale(self, value: int) -> int | Fraction:
        search = self.search
        if search.objective in (Objective.STATIONS, Objective.MOVES):
            return value
        divisor = search.stations if search.objective is Objective.DEVIATION else 1
        return value * search.instance.time_unit / divisor

    def _record(self, search: Search) -> None:
        value = None if search.value is None else self._unscale(search.value)
        self.history.append(Progress(search.elapsed(), value, self._unscale(search.bound)))
        if search.options.progress is not None:
            search.options.progress(self.history[-1])
