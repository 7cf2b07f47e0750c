"""The judge of every line. It uses the exact input and shares nothing with any solver."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from numbers import Real

from fasopt.api import public
from fasopt.errors import VerificationError
from fasopt.exact import show
from fasopt.problem import Problem, Task
from fasopt.rules import ProductLimit
from fasopt.rules.base import Placement


@public
def verify(problem: Problem, assignment: Mapping[str, int], *, stations: int | None = None) -> None:
    """Check a line in exact arithmetic.

    Args:
        problem: The tasks and limits.
        assignment: Each task's station, counting from 1.
        stations: The most stations (with duplicates, machines) that the line may have.

    Raises:
        VerificationError: If the line is not feasible. It says what is broken.

    Examples:
        >>> pair = fasopt.Problem([fasopt.Task("a", 4), fasopt.Task("b", 3)], cycle_time=5)
        >>> fasopt.verify(pair, {"a": 1, "b": 2})
    """
    faults = list(violations(problem, assignment, stations))
    if faults:
        more = f"; and {len(faults) - 3} more" if len(faults) > 3 else ""
        raise VerificationError(f"the line is not feasible: {'; '.join(faults[:3])}{more}")


def violations(
    problem: Problem, assignment: Mapping[str, int], stations: int | None = None
) -> Iterator[str]:
    """All that is wrong with a line. Tasks without a proper station are left out of the rest."""
    given = {str(task): station for task, station in assignment.items()}
    ids = {task.id for task in problem.tasks}
    yield from (f"task {task.id} has no station" for task in problem.tasks if task.id not in given)
    line = {}
    for task, station in given.items():
        if task not in ids:
            yield f"there is no task {task}"
        elif not _is_station(station) or (stations and station > stations):
            yield f"task {task} is at station {station}, which does not exist"
        else:
            line[task] = int(station)
    for before, after in problem.precedences:
        if before in line and after in line and line[before] > line[after]:
            yield f"task {after} stands before its predecessor {before}"
    machines = station_machines(problem, line)
    for station, tasks in _tasks_at(problem, line).items():
        time = sum(task.time for task in tasks)
        limit = problem.cycle_time and machines[station] * problem.cycle_time
        if limit and time > limit:
            yield f"station {station} needs time {show(time)}, above {show(limit)}"
        if problem.staging and (space := sum(task.space for task in tasks)) > problem.staging:
            yield f"station {station} needs space {show(space)}, above {show(problem.staging)}"
    total = max(machines, default=0) + sum(count - 1 for count in machines.values())
    if stations and total > stations:
        yield f"the line needs {total} machines, more than {stations}"
    for rule in problem.rules:
        yield from rule.violations(Placement(line, machines, problem.product_times))


def station_machines(problem: Problem, line: Mapping[str, int]) -> dict[int, int]:
    """For each station with tasks, the machines that it needs, up to the most it may have."""
    if problem.duplicate is None:
        return dict.fromkeys(line.values(), 1)
    limits = [rule.most for rule in problem.rules if isinstance(rule, ProductLimit)]
    machines = {}
    for station, tasks in _tasks_at(problem, line).items():
        needs = [Fraction(1)]
        if problem.cycle_time:
            needs.append(sum(task.time for task in tasks) / problem.cycle_time)
        for times in problem.product_times.values() if limits else ():
            needs.append(sum(times[task.id] for task in tasks) / min(limits))
        machines[station] = min(math.ceil(max(needs)), max(map(problem.most_machines, tasks)))
    return machines


def _tasks_at(problem: Problem, line: Mapping[str, int]) -> dict[int, list[Task]]:
    tasks = defaultdict(list)
    for task in problem.tasks:
        if task.id in line:
            tasks[line[task.id]].append(task)
    return dict(sorted(tasks.items()))


def _is_station(number: object) -> bool:
    return isinstance(number, Real | Decimal) and 1 <= float(number) < math.inf and number % 1 == 0
