"""The three questions: scale the problem, ask a backend, verify what it says."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Unpack

from fasopt.api import public
from fasopt.errors import InputError, Interrupted, VerificationError
from fasopt.exact import show
from fasopt.problem import Problem
from fasopt.result import Objective, Progress, Result, Status
from fasopt.solving.dispatch import check_support, dispatch
from fasopt.solving.instance import Instance
from fasopt.solving.options import OptionKeywords, Options
from fasopt.solving.registry import load
from fasopt.solving.search import Search
from fasopt.solving.smoothing import fill_empty_stations
from fasopt.solving.solver import Solver
from fasopt.verifier import verify


@public
def solve(
    problem: Problem,
    *,
    solver: str | Solver = "auto",
    stations: int | None = None,
    start: Mapping[str, int] | None = None,
    **options: Unpack[OptionKeywords],
) -> Result:
    """Find the fewest stations (SALBP-1) or, given ``stations``, the least cycle time (SALBP-2).

    Args:
        problem: The tasks and limits. With ``stations``, its cycle time is left aside.
        solver: A name from :func:`solvers`, or a ``fasopt.backend.Solver`` object.
        stations: The most stations that the line may have.
        start: A feasible ``{task: station}`` to improve on.

    Returns:
        The verified line and its bound. An infeasible problem is an answer too; see ``status``.

    Raises:
        Interrupted: On Ctrl-C, with the best result so far.

    Examples:
        >>> kettle = fasopt.read("instances/kettle.csv", cycle_time=60, staging=6)
        >>> fasopt.solve(kettle, time_limit=10).stations
        6
        >>> print(fasopt.solve(kettle, stations=4).cycle_time)
        78
    """
    if stations is None:
        return ask(problem, Objective.STATIONS, solver, Options(**options), start=start)
    free = problem.replace(cycle_time=None)
    return ask(free, Objective.CYCLE_TIME, solver, Options(**options), stations, start=start)


@public
def level(
    problem: Problem,
    *,
    stations: int,
    solver: str | Solver = "auto",
    start: Mapping[str, int] | None = None,
    **options: Unpack[OptionKeywords],
) -> Result:
    """Smooth the workload: minimise Σ |mean load - load| within the cycle time.

    Args:
        problem: The tasks and limits.
        stations: How many stations the line has.
        solver: A name from :func:`solvers`, or a ``fasopt.backend.Solver`` object.
        start: A feasible ``{task: station}`` to improve on.

    Returns:
        The verified line, with a bound on its ``deviation``.

    Examples:
        >>> kettle = fasopt.read("instances/kettle.csv", cycle_time=60, staging=6)
        >>> sorted(int(station.load) for station in fasopt.level(kettle, stations=6).line)
        [48, 48, 50, 50, 50, 52]
    """
    if stations > len(problem.tasks):
        raise InputError(f"{len(problem.tasks)} tasks cannot fill {stations} stations")
    return ask(problem, Objective.DEVIATION, solver, Options(**options), stations, start=start)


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
    check_support(backend, problem.features)
    if reason := misfit(problem):
        return Result(
            problem=problem,
            objective=objective,
            status=Status.INFEASIBLE,
            solver=backend.name,
            reason=reason,
        )
    backend.prepare(objective)
    run = _Solve(problem, objective, backend, options, stations, goal)
    if start is not None:
        try:
            verify(problem, start, stations=stations)
        except VerificationError as error:
            raise InputError(f"the start was refused: {error}") from None
        run.start_from(start)
    try:
        dispatch(backend, run.search)
    except KeyboardInterrupt:
        run.search.cancel()
        raise Interrupted(replace(run.result(), reason="interrupted")) from None
    except VerificationError as error:
        raise VerificationError(f"solver {backend.name}: {error}") from error
    return run.result()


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
    if objective is not Objective.STATIONS and stations < 1:
        raise InputError(f"the number of stations must be at least 1, not {stations}")
    if objective is not Objective.CYCLE_TIME:
        required_cycle_time(problem)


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
        if problem.cycle_time is not None and task.time > problem.cycle_time:
            longest = max(problem.tasks, key=lambda task: task.time)
            return (
                f"task {longest.id} takes {show(longest.time)}, longer than the cycle time "
                f"{show(problem.cycle_time)}; {-(-longest.time // problem.cycle_time)} parallel "
                "lines would give it time enough (fasopt balance --parallel)"
            )
        if problem.staging is not None and task.space > problem.staging:
            return (
                f"task {task.id} needs staging space {show(task.space)}, more than the "
                f"capacity {show(problem.staging)}"
            )
    return None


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
        self.search = Search(
            instance,
            options,
            objective=objective,
            stations=min(stations, instance.most_stations()),
            goal=goal,
            on_change=self._record,
        )

    def start_from(self, start: Mapping[str, int]) -> None:
        instance = self.search.instance
        self.search.offer(instance.compact(instance.line(start)), by="start")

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
            objective=search.objective,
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
        )

    def _unscale(self, value: int) -> int | Fraction:
        search = self.search
        if search.objective is Objective.STATIONS:
            return value
        divisor = search.stations if search.objective is Objective.DEVIATION else 1
        return value * search.instance.time_unit / divisor

    def _record(self, search: Search) -> None:
        value = None if search.value is None else self._unscale(search.value)
        self.history.append(Progress(search.elapsed(), value, self._unscale(search.bound)))
        if search.options.progress is not None:
            search.options.progress(self.history[-1])
