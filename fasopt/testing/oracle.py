"""The optimum by trying every load at every station. It uses no bound and no dominance rule."""

import math
from fractions import Fraction
from functools import cache

from fasopt.api import public
from fasopt.problem import Problem
from fasopt.result import Objective


@public
def brute_force(
    problem: Problem, *, objective: Objective = Objective.STATIONS, stations: int = 0
) -> Fraction | None:
    """Find the optimum by trying everything. Quick to about 10 tasks.

    Args:
        problem: The tasks and limits.
        objective: What to minimise.
        stations: How many there are, for the cycle time and the deviation.

    Returns:
        The best value, or None if there is no line.

    Examples:
        >>> print(fasopt.testing.brute_force(fasopt.testing.random_problem(0, tasks=1)))
        1
    """
    time, space = _closed_sets(problem)
    everything = max(time)
    cycle_time = None if objective is Objective.CYCLE_TIME else problem.cycle_time

    @cache
    def steps(done: int) -> list[tuple[int, Fraction]]:
        """Each set that one more station can reach, with that station's load."""
        return [
            (reached, time[reached] - time[done])
            for reached in time
            if reached & done == done != reached
            and (cycle_time is None or time[reached] - time[done] <= cycle_time)
            and (problem.staging is None or space[reached] - space[done] <= problem.staging)
        ]

    @cache
    def best(done: int, left: int) -> Fraction | float:
        if done == everything:
            return math.inf if left and objective is Objective.DEVIATION else 0
        if objective is Objective.STATIONS:
            return min((1 + best(reached, 0) for reached, _ in steps(done)), default=math.inf)
        if left == 0:
            return math.inf
        if objective is Objective.CYCLE_TIME:
            values = (max(load, best(reached, left - 1)) for reached, load in steps(done))
        else:
            mean = problem.total_time / stations
            values = (abs(mean - load) + best(reached, left - 1) for reached, load in steps(done))
        return min(values, default=math.inf)

    value = best(0, stations)
    return None if value == math.inf else Fraction(value)


def _closed_sets(problem: Problem) -> tuple[dict[int, Fraction], dict[int, Fraction]]:
    """The time and space of each set of tasks that holds its members' predecessors."""
    bit = {task.id: 1 << index for index, task in enumerate(problem.tasks)}
    time, space = {0: Fraction()}, {0: Fraction()}
    for task in problem.ordered_tasks:
        needs = sum(bit[before] for before, after in problem.precedences if after == task.id)
        for done in [done for done in time if done & needs == needs]:
            time[done | bit[task.id]] = time[done] + task.time
            space[done | bit[task.id]] = space[done] + task.space
    return time, space
