"""The smallest cycle time for some machines, where stations may be duplicated.

A shorter cycle time lets a long task have more machines, so fewer may do in all. A refutation
therefore only reaches down to the last cycle time at which some task's allowance changes.
"""

from collections.abc import Mapping
from dataclasses import replace

from fasopt.errors import InputError, Interrupted, VerificationError
from fasopt.problem import Problem, stations_by_task
from fasopt.result import Objective, Progress, Result, Status
from fasopt.solving.asking import Budget, ask, check_stations, misfit
from fasopt.solving.dispatch import prepare
from fasopt.solving.options import Options
from fasopt.solving.registry import load
from fasopt.solving.solver import Solver
from fasopt.solving.staircase import Staircase
from fasopt.verifier import verify


def fastest_with_duplicates(
    problem: Problem,
    machines: int,
    solver: str | Solver,
    options: Options,
    start: Mapping[str, int] | None = None,
) -> Result:
    """``start`` must be a line at the problem's own cycle time."""
    check_stations(machines)
    free, backend = problem.replace(cycle_time=None), load(solver)
    if not problem.total_time or misfit(free):
        # No station needs a second machine, or none can be helped by one.
        single = ask(free.replace(duplicate=None), Objective.CYCLE_TIME, backend, options, machines)
        return replace(single, problem=free)
    prepare(backend, Objective.STATIONS, problem.features)
    budget = Budget(options)
    staircase = Staircase(free, [machines], backend, budget)
    history: list[Progress] = []

    def record() -> None:
        now = staircase.upper(machines), staircase.lower[machines]
        if not history or now != (history[-1].value, history[-1].lower_bound):
            history.append(Progress(budget.spent, *now))
            if options.progress is not None:
                options.progress(history[-1])

    def result(*, interrupted: bool) -> Result:
        return replace(staircase.results(interrupted=interrupted)[machines], history=tuple(history))

    staircase.on_change = record
    try:
        if start is not None:
            staircase.keep(_start(problem, start, machines))
        staircase.settle([machines])
    except KeyboardInterrupt:
        raise Interrupted(result(interrupted=True)) from None
    return result(interrupted=False)


def _start(problem: Problem, line: Mapping[str, int], machines: int) -> Result:
    try:
        verify(problem, line, stations=machines)
    except VerificationError as error:
        raise InputError(f"the start was refused: {error}") from None
    return Result(
        problem=problem,
        objective=Objective.CYCLE_TIME,
        status=Status.FEASIBLE,
        lower_bound=0,
        assignment=stations_by_task(line),
        solver="start",
        found_by="start",
    )
