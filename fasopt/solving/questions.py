"""The fewest stations, the smallest cycle time, and the evenest loads."""

from collections.abc import Mapping
from typing import Unpack

from fasopt.api import public
from fasopt.errors import InputError
from fasopt.problem import Problem
from fasopt.result import Objective, Result
from fasopt.rules.base import MOST_STATIONS
from fasopt.solving.asking import ask
from fasopt.solving.conflicts import explained
from fasopt.solving.duplicated_work import with_less_duplication
from fasopt.solving.duplicates import fastest_with_duplicates
from fasopt.solving.options import OptionKeywords, Options
from fasopt.solving.solver import Solver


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
        stations: The most stations that the line may have; with duplicates, machines.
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
    chosen = Options(**options)
    if stations is None:
        result = ask(problem, Objective.STATIONS, solver, chosen, start=start)
    elif problem.duplicate:
        result = fastest_with_duplicates(problem, stations, solver, chosen, start)
    else:
        free = problem.replace(cycle_time=None)
        result = ask(free, Objective.CYCLE_TIME, solver, chosen, stations, start=start)
    if problem.duplicate:
        result = with_less_duplication(result, solver, chosen)
    return explained(result, stations, solver, chosen)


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
    if problem.duplicate:
        raise InputError("loads cannot be levelled over duplicated stations; use balance")
    if stations > len(problem.tasks) and not problem.rules:
        raise InputError(f"{len(problem.tasks)} tasks cannot fill {stations} stations")
    if stations > MOST_STATIONS:
        raise InputError(f"{stations:,} stations are more than the limit, {MOST_STATIONS:,}")
    chosen = Options(**options)
    result = ask(problem, Objective.DEVIATION, solver, chosen, stations, start=start)
    return explained(result, stations, solver, chosen)
