"""The tasks as arrays, and the objective.

What the heavy stations have too much, the light ones have too little. So the unevenness is twice
the *excess*, Σ max(0, stations × load - work), and the excess is what every kernel here counts.

A task's *trimmed* time is at most the first whole number above the mean. What it has beyond that
costs the same wherever it stands.
"""

from typing import NamedTuple

import numpy as np

from fasopt.backend import Instance
from fasopt.compiled import Ints, Records, fields, inner, kernel, records
from fasopt_solvers.native.graph import Graph, dominators
from fasopt_solvers.native.renumbering import hardest_first, resources

TASK = fields(
    "time space "
    "label "  # a random number; a set of tasks hashes to the exclusive or of its members'
    "old",  # the task's number in the instance
    "difficulty",  # how much a search should like to have it placed; only a guide
)
LABEL_BITS = 31
PRICE_BITS = 20  # a price is in 2**-20 of a unit of excess
PRICE_SETS = 16  # that are applied at once


class Shape(NamedTuple):
    stations: int
    work: int
    mean: int  # work / stations, rounded down
    cycle_time: int
    staging: int


class Tasks(NamedTuple):
    """The tasks as seen from one end of the line, numbered so that every arc points forward."""

    shape: Shape
    each: Records  # a TASK for each
    graph: Graph
    reverse: Graph
    dominators: Ints
    prices: Ints  # [task, column], and a station's in a last row; see prices.py


def tasks_of(instance: Instance, stations: int, graph: Graph) -> Tasks:
    """``graph`` is the instance's own, or its reverse to fill the line from the back."""
    sizes, capacities = resources(instance)
    work = sum(instance.times)
    shape = Shape(stations, work, work // stations, *capacities.tolist())
    old = hardest_first(graph, sizes, np.array([shape.mean + 1, shape.staging]))
    times, spaces = sizes.take(old, axis=1)
    graph = graph.renumbered(old)
    reverse = graph.reversed()
    each = records(len(old), TASK)
    each["time"], each["space"], each["old"] = times, spaces, old
    each["label"] = np.random.default_rng(0).integers(2**LABEL_BITS, size=len(old))
    prices = np.zeros((len(old) + 1, PRICE_SETS), np.int64)
    return Tasks(shape, each, graph, reverse, dominators(graph, reverse, times, spaces), prices)


@inner
def excess(shape: Shape, load: int) -> int:
    return max(0, shape.stations * load - shape.work)


@inner
def trimmings(shape: Shape, state: Records) -> int:
    """The time that the state's long tasks have beyond their trimmed times."""
    return int(state.long_time - state.longs * (shape.mean + 1))


@kernel
def least_excess(shape: Shape, stations: int, time: int, longs: int, long_time: int) -> int:
    """The water-filling bound for tasks of ``time`` in all, ``longs`` of them above the mean.

    Each long task brings its own excess, and at best has a station of its own. Spread the rest over
    the other stations in whole units: they take the rounded-down mean for nothing, then one unit
    each at a discount, and every further unit at the full price.
    """
    others = stations - longs
    overflow = time - long_time - others * shape.mean
    discount = shape.work - shape.stations * shape.mean
    filled = shape.stations * overflow - discount * min(overflow, others)
    return shape.stations * long_time - longs * shape.work + max(0, filled)
