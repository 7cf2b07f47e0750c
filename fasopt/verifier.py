"""The judge of every line. It uses the exact input and shares nothing with any solver."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from fractions import Fraction

from fasopt.api import public
from fasopt.errors import VerificationError
from fasopt.problem import Problem


@public
def verify(problem: Problem, assignment: Mapping[str, int], *, stations: int | None = None) -> None:
    """Check a line in exact arithmetic.

    Args:
        problem: The tasks and limits.
        assignment: Each task's station, counting from 1.
        stations: The most stations that the line may have.

    Raises:
        VerificationError: If the line is not feasible. It says what is broken.

    Examples:
        >>> pair = fasopt.Problem([fasopt.Task("a", 4), fasopt.Task("b", 3)], cycle_time=5)
        >>> fasopt.verify(pair, {"a": 1, "b": 2})
    """
    faults = list(_placement_faults(problem, assignment, stations))
    faults = faults or list(_constraint_faults(problem, assignment))
    if faults:
        more = f"; and {len(faults) - 3} more" if len(faults) > 3 else ""
        raise VerificationError(f"the line is not feasible: {'; '.join(faults[:3])}{more}")


def _placement_faults(
    problem: Problem, assignment: Mapping[str, int], stations: int | None
) -> Iterator[str]:
    ids = {task.id for task in problem.tasks}
    yield from (f"task {task} has no station" for task in sorted(ids - assignment.keys()))
    for task, station in assignment.items():
        if task not in ids:
            yield f"there is no task {task}"
        elif station != int(station) or station < 1 or (stations and station > stations):
            yield f"task {task} is at station {station}, which does not exist"


def _constraint_faults(problem: Problem, assignment: Mapping[str, int]) -> Iterator[str]:
    for before, after in problem.precedences:
        if assignment[before] > assignment[after]:
            yield f"task {after} stands before its predecessor {before}"
    time: defaultdict[int, Fraction] = defaultdict(Fraction)
    space: defaultdict[int, Fraction] = defaultdict(Fraction)
    for task in problem.tasks:
        time[assignment[task.id]] += task.time
        space[assignment[task.id]] += task.space
    for what, used, limit in (
        ("time", time, problem.cycle_time),
        ("space", space, problem.staging),
    ):
        for station, amount in used.items():
            if limit is not None and amount > limit:
                yield f"station {station} needs {what} {amount}, above {limit}"
