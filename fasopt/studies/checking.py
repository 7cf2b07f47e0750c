"""A given line: what it breaks, what it can make, and the best lines beside it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Unpack

from fasopt.api import public
from fasopt.errors import InputError, Interrupted, SolverError
from fasopt.exact import Number, plain, positive
from fasopt.problem import Problem, stations_by_task
from fasopt.result import Objective, Result, Status
from fasopt.solving.asking import Budget, check_options
from fasopt.solving.dispatch import prepare
from fasopt.solving.options import OptionKeywords, Options
from fasopt.solving.questions import solve
from fasopt.solving.registry import load
from fasopt.solving.solver import Solver
from fasopt.verifier import violations

_SHARED_KEYS = (
    *("stations", "machines", "station_machines", "cycle_time", "staging", "assignment", "loads"),
    *("product_loads", "overrun_chances", "efficiency", "balance_delay", "smoothness_index"),
    *("rules", "left_out", "solver", "seconds", "reason"),
)


@dataclass(frozen=True, kw_only=True, repr=False)
class Check(Result):
    """What :func:`check` returns: a ``Result`` for the line as it was given, valid or not.

    Its ``status`` is ``feasible`` if the line is valid, and otherwise ``unknown``.

    Attributes:
        problem: What the line was checked against.
        objective: What ``value`` gives: the line's length or, without a cycle time, its pace.
        status: See above.
        lower_bound: None; see ``best``.
        assignment: The line, without tasks that the problem does not have.
        solver: The backend that found ``best`` and ``fastest``.
        seconds: The time that they took.
        reason: Why they are missing, if they are.
        violations: Each limit, precedence and rule that the line breaks, in words.
        period: The working time for which ``output`` is given.
        best: The fewest stations at the problem's cycle time, if it has one.
        fastest: The smallest cycle time on as many stations as the line has.
        build_seconds: Unset, as no search made this line.
        found_by: Unset, as no search made this line.
        proven_by: Unset, as no search made this line.
        statistics: Unset, as no search made this line.
        history: Unset, as no search made this line.
        conflict: Unset, as no search made this line.
        length: Unset, as no search made this line.
        added_constraints: Unset, as no search made this line.
    """

    violations: tuple[str, ...] = ()
    period: Fraction | None = None
    best: Result | None = None
    fastest: Result | None = None

    def __repr__(self) -> str:
        return f"<Check of {self.stations} stations: {'; '.join(self.violations[:3]) or 'valid'}>"

    @property
    def valid(self) -> bool:
        return not self.violations

    @property
    def pace(self) -> Fraction:
        """The shortest cycle time that the bottleneck allows."""
        return max(station.pace for station in self.line)

    @property
    def output(self) -> Fraction | None:
        """The units that the bottleneck allows in the period."""
        return self.period / self.pace if self.period and self.pace else None

    @property
    def efficiency(self) -> float | None:
        """Work over machines × cycle time. An overloaded line runs at its bottleneck's pace."""
        capacity = (self.machines or 0) * max(self.pace, self.cycle_time or 0)
        return float(sum(station.load for station in self.line) / capacity) if capacity else None

    def to_dict(self) -> dict[str, Any]:
        """The object that ``--json`` prints."""
        line = super().to_dict()
        return {
            "valid": self.valid,
            "violations": list(self.violations),
            **{key: line[key] for key in _SHARED_KEYS},
            "bottleneck": self.bottleneck and self.bottleneck.number,
            "pace": plain(self.pace),
            "output": None if self.output is None else plain(self.output),
            "best": self.best and self.best.to_dict(),
            "fastest": self.fastest and self.fastest.to_dict(),
        }


@public
def check(
    problem: Problem,
    line: Mapping[str, int] | None = None,
    *,
    period: Number | None = None,
    solver: str | Solver = "auto",
    **options: Unpack[OptionKeywords],
) -> Check:
    """Judge a line: what it breaks, its bottleneck and output, and the best lines beside it.

    The verdict needs no solver. The time limit is for finding ``best`` and ``fastest``.

    Args:
        problem: The tasks and limits.
        line: Each task's station, counting from 1; by default the problem's ``current``.
        period: A working time, such as a shift, for which to give the output.
        solver: A name from :func:`solvers`, or a ``fasopt.backend.Solver`` object.

    Returns:
        The line with its ``violations``. One that is not ``valid`` is an answer, and no error.

    Raises:
        Interrupted: On Ctrl-C, with the verdict and the best lines so far.

    Examples:
        >>> tasks = [fasopt.Task("base", 4), fasopt.Task("arm", 3), fasopt.Task("bulb", 1)]
        >>> lamp = fasopt.Problem(tasks, [("base", "arm"), ("arm", "bulb")], cycle_time=5)
        >>> today = fasopt.check(lamp, {"base": 1, "arm": 1, "bulb": 2})
        >>> print(today.violations, today.fastest.cycle_time)
        ('station 1 needs time 7, above 5',) 4
    """
    backend, chosen = load(solver), Options(**options)
    check_options(backend, chosen)
    shift = None if period is None else positive(period, "the period")
    answer = replace(as_it_stands(problem, line, backend.name), period=shift)
    name = "best"
    try:
        prepare(backend, Objective.STATIONS, problem.features)
        budget, start = Budget(chosen), answer.assignment if answer.valid else None
        questions = [("best", None, 0.5), ("fastest", answer.machines, 1.0)]
        for name, stations, share in questions[0 if problem.cycle_time else 1 :]:
            own: Any = options | {"time_limit": budget.share(share).time_limit}
            found: Any = {
                name: solve(problem, solver=backend, stations=stations, start=start, **own)
            }
            answer = replace(answer, seconds=budget.spent, **found)
    except SolverError as error:
        return replace(answer, reason=str(error))
    except KeyboardInterrupt as interrupt:
        found = {name: interrupt.result} if isinstance(interrupt, Interrupted) else {}
        raise Interrupted(replace(answer, reason="interrupted", **found)) from None
    return answer


def as_it_stands(problem: Problem, line: Mapping[str, int] | None, solver: str) -> Check:
    """The verdict alone."""
    if line is None and not problem.current:
        raise InputError(
            "there is no current line; give the table a column such as 'Current station', "
            "or give --line FILE",
            file=problem.name or None,
        )
    given = stations_by_task(problem.current or {} if line is None else line)
    assignment = {task.id: given[task.id] for task in problem.tasks if task.id in given}
    if not assignment:
        raise InputError("the line gives none of the problem's tasks a station")
    faults = tuple(violations(problem, given))
    length = Objective.MACHINES if problem.duplicate else Objective.STATIONS
    return Check(
        problem=problem,
        objective=length if problem.cycle_time else Objective.CYCLE_TIME,
        status=Status.UNKNOWN if faults else Status.FEASIBLE,
        assignment=assignment,
        solver=solver,
        violations=faults,
    )
