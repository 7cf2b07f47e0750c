"""Before the search: duration incrementing, renumbering, and the bounds at the root."""

import numpy as np

from fasopt.backend import Instance
from fasopt.compiled import Ints
from fasopt_solvers.fable.labels import LABEL_BITS
from fasopt_solvers.fable.settings import Settings
from fasopt_solvers.fable.tails import tails_of
from fasopt_solvers.fable.tree import SPACE, TIME, NumberedTasks
from fasopt_solvers.native.graph import dominators, graph_of
from fasopt_solvers.native.renumbering import hardest_first, resources
from fasopt_solvers.native.weights import DualWeights, halves, thirds


def number_tasks(instance: Instance, settings: Settings) -> NumberedTasks:
    sizes, capacities = resources(instance)
    if settings.incrementing:
        sizes[:, _loners(sizes, capacities)] = [[instance.cycle_time], [instance.staging or 0]]
    graph = graph_of(instance)
    old = hardest_first(graph, sizes, capacities) if settings.renumbering else graph.order
    graph, sizes = graph.renumbered(old), sizes.take(old, axis=1)
    reverse = graph.reversed()
    weight_sets = [
        weigh(sizes[resource], int(capacities[resource]))
        for weigh in (DualWeights, halves, thirds)
        for resource in (TIME, SPACE)
    ]
    weights = np.column_stack([column.weights for column in weight_sets])
    return NumberedTasks(
        weights=weights,
        capacities=np.array([column.capacity for column in weight_sets], np.int64),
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


def root_bounds(numbered: NumberedTasks, settings: Settings) -> dict[str, int]:
    """The stations that each bound that is on asks for, before any task is assigned."""
    counts = -(-numbered.totals // numbered.capacities)
    bounds = dict(zip(("work", "halves", "thirds"), counts.reshape(3, 2).max(axis=1), strict=True))
    bounds["one_machine"] = max(_one_machine(numbered, TIME), _one_machine(numbered, SPACE))
    return {rule: int(bound) for rule, bound in bounds.items() if rule in settings.rules}


def _one_machine(numbered: NumberedTasks, resource: int) -> int:
    """The line holds each task between its head and its tail, and all of them by head or tail."""
    sizes = numbered.weights[:, resource]
    span = (numbered.heads.amounts[resource] + sizes + numbered.tails.amounts[resource]).max()
    for ends in numbered.heads, numbered.tails:
        order = ends.order[resource]
        span = max(span, (sizes[order].cumsum() + ends.amounts[resource, order]).max())
    return -(-int(span) // int(numbered.capacities[resource]))


def _loners(sizes: Ints, capacities: Ints) -> list[int]:
    """The tasks that fit a station with no other. Enlarging one to fill it rules out no line."""
    rooms = capacities[:, None] - sizes
    # Two tasks of at most half a station always fit, which settles most tasks at once.
    small = (sizes <= rooms).all(axis=0)
    loners = []
    for task in np.flatnonzero(~small).tolist() if small.sum() > 1 else range(sizes.shape[1]):
        fits = (sizes[TIME] <= rooms[TIME, task]) & (sizes[SPACE] <= rooms[SPACE, task])
        fits[task] = False
        if not fits.any():
            loners.append(task)
    return loners
