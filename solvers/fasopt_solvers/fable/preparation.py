"""Before the search: duration incrementing, renumbering, and the bounds at the root."""

import heapq

import numpy as np

from fasopt.backend import Instance
from fasopt.compiled import Ints
from fasopt_solvers.fable.labels import LABEL_BITS
from fasopt_solvers.fable.settings import Settings
from fasopt_solvers.fable.tails import tails_of
from fasopt_solvers.fable.tree import SPACE, TIME, Layout
from fasopt_solvers.native.graph import Graph, dominators, graph_of
from fasopt_solvers.native.weights import Weighting, halves, thirds

_WEIGHT_OF_FOLLOWERS = 0.1  # in a task's priority, against its own size


def lay_out(instance: Instance, settings: Settings) -> Layout:
    spaces = instance.spaces if instance.staging else (0,) * instance.size
    sizes = np.array([instance.times, spaces], np.int64)
    capacities = np.array([instance.cycle_time, instance.staging or 1], np.int64)
    if settings.incrementing:
        sizes[:, _loners(sizes, capacities)] = [[instance.cycle_time], [instance.staging or 0]]
    graph = graph_of(instance)
    old = _renumber(graph, sizes, capacities) if settings.renumbering else graph.order
    graph, sizes = graph.renumbered(old), sizes.take(old, axis=1)
    reverse = graph.reversed()
    weightings = [
        weigh(sizes[resource], int(capacities[resource]))
        for weigh in (Weighting, halves, thirds)
        for resource in (TIME, SPACE)
    ]
    weights = np.column_stack([weighting.weights for weighting in weightings])
    return Layout(
        weights=weights,
        capacities=np.array([weighting.capacity for weighting in weightings], np.int64),
        totals=weights.sum(axis=0),
        starts=graph.starts,
        successors=graph.successors,
        ancestors=reverse.followers,
        dominators=dominators(graph, reverse, sizes[TIME], sizes[SPACE]),
        heads=tails_of(reverse, sizes, capacities),
        tails=tails_of(graph, sizes, capacities),
        labels=np.random.default_rng(0).integers(2**LABEL_BITS, size=len(old), dtype=np.int64),
        old=old,
    )


def root_bounds(layout: Layout, settings: Settings) -> dict[str, int]:
    """The stations that each bound that is on asks for, before any task is assigned."""
    counts = -(-layout.totals // layout.capacities)
    bounds = dict(zip(("work", "halves", "thirds"), counts.reshape(3, 2).max(axis=1), strict=True))
    bounds["one_machine"] = max(_one_machine(layout, TIME), _one_machine(layout, SPACE))
    return {rule: int(bound) for rule, bound in bounds.items() if rule in settings.rules}


def _one_machine(layout: Layout, resource: int) -> int:
    """The line holds each task between its head and its tail, and all of them by head or tail."""
    sizes = layout.weights[:, resource]
    span = (layout.heads.amounts[resource] + sizes + layout.tails.amounts[resource]).max()
    for ends in layout.heads, layout.tails:
        order = ends.order[resource]
        span = max(span, (sizes[order].cumsum() + ends.amounts[resource, order]).max())
    return -(-int(span) // int(layout.capacities[resource]))


def _loners(sizes: Ints, capacities: Ints) -> list[int]:
    """The tasks that fit a station with no other. Enlarging one to fill it rules out no line."""
    rooms = capacities[:, None] - sizes
    # Two tasks of at most half a station always fit, which settles most tasks at once.
    small = (sizes <= rooms).all(axis=0)
    loners = []
    for task in np.flatnonzero(~small).tolist() if small.sum() > 1 else range(len(small)):
        fits = (sizes[TIME] <= rooms[TIME, task]) & (sizes[SPACE] <= rooms[SPACE, task])
        fits[task] = False
        if not fits.any():
            loners.append(task)
    return loners


def _renumber(graph: Graph, sizes: Ints, capacities: Ints) -> Ints:
    """A topological order that takes the largest and most followed of the ready tasks first."""
    priorities = np.zeros(len(graph.order))
    for amounts, capacity in zip(sizes, capacities, strict=True):
        priorities += (amounts + _WEIGHT_OF_FOLLOWERS * graph.follower_sums(amounts)) / capacity
    keys = (-priorities).tolist()
    starts, successors = graph.starts.tolist(), graph.successors.tolist()
    waiting = np.bincount(graph.successors, minlength=len(keys)).tolist()
    ready = sorted((keys[task], task) for task, count in enumerate(waiting) if count == 0)
    order = []
    while ready:
        order.append(task := heapq.heappop(ready)[1])
        for successor in successors[starts[task] : starts[task + 1]]:
            waiting[successor] -= 1
            if waiting[successor] == 0:
                heapq.heappush(ready, (keys[successor], successor))
    return np.array(order, np.int64)
