"""The fewest stations, task by task, for complete anytime beam search.

A state is the tasks that are left, and the time and space that are free at the open station.
"""

import math
import time
from collections.abc import Callable, Sequence
from typing import Any

import didppy as dp

from fasopt.backend import Instance, Line

_OPEN = "open"


def run(
    instance: Instance,
    cutoff: int | None,
    deadline: float,
    threads: int,
    report: Callable[[Line | int], None],
) -> None:
    """Report lines of fewer than ``cutoff`` stations, and bounds. The first station is free."""
    model = _model(instance)
    solver = dp.CABS(
        model,
        primal_bound=None if cutoff is None else cutoff - 1,
        time_limit=None if deadline == math.inf else max(0.0, deadline - time.time()),
        threads=threads,
        quiet=True,
    )
    best, ended = cutoff or instance.size + 1, False
    while not ended:
        solution, ended = solver.search_next()
        if solution.transitions and solution.cost + 1 < best:
            best = solution.cost + 1
            report(_line(instance, solution.transitions))
        if solution.is_optimal or solution.is_infeasible:
            report(best)
        elif solution.best_bound is not None:
            report(min(best, solution.best_bound + 1))


def _model(instance: Instance) -> Any:
    model = dp.Model()
    tasks = model.add_object_type(number=instance.size)
    left = model.add_set_var(object_type=tasks, target=list(range(instance.size)))
    limits = [(instance.times, instance.cycle_time)]
    limits += [(instance.spaces, instance.staging)] if instance.staging else []
    rooms = [_add_resource(model, left, sizes, capacity) for sizes, capacity in limits]
    before: list[list[int]] = [[] for _ in range(instance.size)]
    for first, second in instance.arcs:
        before[second].append(first)
    predecessors = model.add_set_table(before, object_type=tasks)
    cost, blocked = dp.IntExpr.state_cost(), []
    for task in range(instance.size):
        ready = left.contains(task) & left.isdisjoint(predecessors[task])
        effects = [(left, left.remove(task))]
        for room, (sizes, _) in zip(rooms, limits, strict=True):
            ready &= room >= sizes[task]
            effects.append((room, room - sizes[task]))
        model.add_transition(
            dp.Transition(name=str(task), cost=cost, effects=effects, preconditions=[ready])
        )
        blocked.append(~ready)
    # A task that fits here can be moved here from a later station, so only a full one is closed.
    refill = [(room, capacity) for room, (_, capacity) in zip(rooms, limits, strict=True)]
    opening = dp.Transition(name=_OPEN, cost=1 + cost, effects=refill, preconditions=blocked)
    model.add_transition(opening, forced=True)
    model.add_base_case([left.is_empty()])
    return model


def _add_resource(model: Any, left: Any, sizes: Sequence[int], capacity: int) -> Any:
    """What is free of it, with two bounds on the stations still to open.

    What does not fit the open station needs new ones. And no station holds more than two halves,
    nor the open one any unless half of it is free.
    """
    if 2 * (sum(sizes) + capacity) < 2**31:
        room = model.add_int_resource_var(target=capacity, less_is_better=False)
        total = model.add_int_table(list(sizes))[left]
        model.add_dual_bound((total - room + capacity - 1) // capacity)
    else:  # its integers have 32 bits, but its doubles hold every sum of an instance exactly
        room = model.add_float_resource_var(target=capacity, less_is_better=False)
        total = model.add_float_table(list(sizes))[left]
        model.add_dual_bound(math.ceil((total - room) / capacity))
    halves = model.add_int_table([(2 * size > capacity) + (2 * size >= capacity) for size in sizes])
    model.add_dual_bound((halves[left] + 1) // 2 - (2 * room >= capacity).if_then_else(1, 0))
    return room


def _line(instance: Instance, transitions: Sequence[Any]) -> Line:
    line, station = [0] * instance.size, 0
    for transition in transitions:
        if transition.name == _OPEN:
            station += 1
        else:
            line[int(transition.name)] = station
    return line
