"""The optimum by trying every load at every station.

It uses no bound and no dominance rule, and checks each kind of rule with code of its own.
"""

import math
from fractions import Fraction
from functools import cache

from fasopt import rules
from fasopt.api import public
from fasopt.problem import Problem, Task
from fasopt.result import Objective

_Distances = frozenset[tuple[str, int]]


@public
def brute_force(
    problem: Problem, *, objective: Objective = Objective.STATIONS, stations: int = 0
) -> Fraction | None:
    """Find the optimum by trying everything. Quick to about 10 tasks.

    Args:
        problem: The tasks and limits.
        objective: What to minimise.
        stations: How many there may be, for any objective but their number.

    Returns:
        The best value, or None if there is no line.

    Examples:
        >>> print(fasopt.testing.brute_force(fasopt.testing.random_problem(0, tasks=1)))
        1
    """
    if objective is Objective.CYCLE_TIME and problem.duplicate:
        return _fastest_with_duplicates(problem, stations)
    if objective is Objective.CYCLE_TIME:
        problem = problem.replace(cycle_time=None)
    fewest = objective in (Objective.STATIONS, Objective.MACHINES)
    time, unit = _closed_sets(problem)
    everything = max(time)
    uneven, timed = objective is Objective.DEVIATION, objective is Objective.CYCLE_TIME
    current = problem.current or {}
    by_place = bool(problem.rules) or objective is Objective.MOVES
    gaps = [rule for rule in problem.rules if isinstance(rule, rules.Gap)]
    places = [rule for rule in problem.rules if isinstance(rule, rules.At | rules.NotAt)]
    # Past these, no rule tells one station number, or one distance, from the next.
    beyond = 1 + max([0, *(rule.stations[-1] for rule in places), *current.values()])
    far = 1 + max([0, *(abs(end or 0) for gap in gaps for end in (gap.least, gap.most))])

    @cache
    def members(tasks: int) -> dict[str, Task]:
        return {task.id: task for index, task in enumerate(problem.tasks) if tasks >> index & 1}

    @cache
    def steps(done: int) -> list[tuple[int, int]]:
        """Each set that one more station can reach, with that station's machines."""
        return [
            (reached, machines)
            for reached in time
            if reached & done == done and (by_place or reached != done)
            if (machines := machines_for(reached ^ done))
        ]

    @cache
    def machines_for(tasks: int) -> int:
        return _machines(problem, members(tasks))

    @cache
    def cost(load: int, tasks: int, station: int) -> int:
        """A deviation is multiplied by the stations, so that it is whole."""
        if uneven:
            return abs(time[everything] - stations * load)
        if objective is Objective.MOVES:
            return sum(current.get(task, station) != station for task in members(tasks))
        return machines_for(tasks) if fewest else load

    @cache
    def in_place(tasks: int, station: int) -> bool:
        own = (rule for rule in places if rule.task in members(tasks))
        return all((station in rule.stations) == isinstance(rule, rules.At) for rule in own)

    @cache
    def after(reached: int, tasks: int, back: _Distances) -> _Distances | None:
        """How far back, from the next station, each task stands whose partner in a gap is to come.

        None if this station's tasks break a gap.
        """
        known, kept = dict(back) | dict.fromkeys(members(tasks), 0), set()
        for gap in gaps:
            pair = {gap.before, gap.after}
            if not pair <= members(reached).keys():
                kept |= pair & known.keys()
            elif pair & members(tasks).keys():
                distance = known[gap.before] - known[gap.after]
                if distance < gap.least or (gap.most is not None and distance > gap.most):
                    return None
        return frozenset((task, min(far, known[task] + 1)) for task in kept)

    @cache
    def best(done: int, station: int, left: int, back: _Distances) -> float:
        if done == everything:
            return left * time[everything] if uneven else 0
        least, following = math.inf, min(station + 1, beyond)
        for reached, machines in steps(done):
            tasks = reached ^ done
            if (fewest or machines <= left) and (not places or in_place(tasks, station)):
                distances = after(reached, tasks, back) if gaps else back
                state = reached, following, 0 if fewest else left - machines, distances
                if distances is None or state == (done, station, left, back):
                    continue
                if (rest := best(*state)) < least:
                    own = cost(time[reached] - time[done], tasks, station)
                    least = min(least, max(own, rest) if timed else own + rest)
        return least

    value = best(0, 1, 0 if fewest else stations, frozenset())
    if value == math.inf:
        return None
    return Fraction(value) * (unit / stations if uneven else unit if timed else 1)


def _machines(problem: Problem, tasks: dict[str, Task]) -> int:
    """The fewest machines with which one station can do these tasks; 0 if it cannot."""
    if problem.staging is not None and sum(task.space for task in tasks.values()) > problem.staging:
        return 0
    limits = [(sum(task.time for task in tasks.values()), problem.cycle_time)]
    for rule in problem.rules:
        match rule:
            case rules.Together() if 0 < len(tasks.keys() & rule.tasks) < len(rule.tasks):
                return 0
            case rules.Apart() if len(tasks.keys() & rule.tasks) > 1:
                return 0
            case rules.Kinds() if len(set(map(rule.values.get, tasks)) - {None}) > rule.most:
                return 0
            case rules.Capacity() if sum(rule.amounts.get(task, 0) for task in tasks) > rule.most:
                return 0
            case rules.ProductLimit():
                for times in [p.times for p in problem.products] or [
                    tuple(t.time for t in problem.tasks)
                ]:
                    own = zip(problem.tasks, times, strict=True)
                    limits.append((sum(time for task, time in own if task.id in tasks), rule.most))
    most = problem.duplicate if isinstance(problem.duplicate, int) else 1
    if problem.duplicate and problem.cycle_time and tasks:
        most = max(most, *(math.ceil(task.time / problem.cycle_time) for task in tasks.values()))
    enough = (k for k in range(1, most + 1) if all(c is None or t <= k * c for t, c in limits))
    return next(enough, 0)


def _fastest_with_duplicates(problem: Problem, machines: int) -> Fraction | None:
    """The cycle time is some station's load over its machines: try each, from the least."""
    time, unit = _closed_sets(problem)
    loads = {time[b] - time[a] for a in time for b in time if a & b == a} - {0}
    for cycle_time in sorted({load * unit / k for load in loads for k in range(1, machines + 1)}):
        if cycle_time * machines >= problem.total_time:
            fewest = brute_force(problem.replace(cycle_time=cycle_time))
            if fewest is not None and fewest <= machines:
                return cycle_time
    return (
        None
        if loads or (brute_force(problem.replace(cycle_time=1)) or math.inf) > machines
        else Fraction()
    )


def _closed_sets(problem: Problem) -> tuple[dict[int, int], Fraction]:
    """The time of each set of tasks that holds its members' predecessors, in whole units."""
    bit = {task.id: 1 << index for index, task in enumerate(problem.tasks)}
    unit = Fraction(1, math.lcm(*(task.time.denominator for task in problem.tasks)))
    time = {0: 0}
    for task in problem.ordered_tasks:
        needs = sum(bit[before] for before, after in problem.precedences if after == task.id)
        own = task.time // unit
        time |= {done | bit[task.id]: time[done] + own for done in time if done & needs == needs}
    return time, unit
