"""An instance as seen from one end of the line."""

from typing import NamedTuple

import numpy as np

from fasopt.compiled import Ints, Records, fields, records
from fasopt_solvers.native.bits import pack, unpack
from fasopt_solvers.native.graph import Graph, dominators
from fasopt_solvers.native.rules.tables import RuleTables

_TASK = fields(
    "time space "
    "first end "  # its direct successors are successors[first:end]
    "predecessors "  # how many direct ones it has
    "key "  # random bits; a set's key is the exclusive or of its members'
    "tail "  # the fewest stations from its own to the far end, both counted
    "head "  # the same from this end; only used under rules
    "origin"  # its number in the instance
)
_MOST_FOR_DOMINANCE = 3000  # tasks; with more, the rule costs more than it saves


class Direction(NamedTuple):
    """Tasks are numbered from the longest to the shortest. Without staging, spaces are zero."""

    cycle_time: int
    staging: int
    tasks: Records
    successors: Ints
    dominators: Ints  # a set per task: those that Jackson's rule prefers to it
    dominated: Ints  # the transpose


def longest_first(graph: Graph, times: Ints, spaces: Ints) -> Ints:
    return np.lexsort((-graph.follower_sums(times + 1), -spaces, -times))


def direction_of(
    graph: Graph, origin: Ints, sizes: tuple[Ints, Ints, int, int], tables: RuleTables | None
) -> Direction:
    """The view along ``graph``: pass the reversed graph for the view from the far end."""
    (times, spaces, cycle_time, staging), size = sizes, len(origin)
    graph = graph.renumbered(origin)
    tasks = records(size, _TASK)
    tasks["time"], tasks["space"], tasks["origin"] = times[origin], spaces[origin], origin
    tasks["first"], tasks["end"] = graph.starts[:-1], graph.starts[1:]
    tasks["predecessors"] = np.bincount(graph.successors, minlength=size)
    tasks["key"] = np.random.default_rng(0).integers(2**63, size=size)
    tasks["tail"] = 1
    if size <= _MOST_FOR_DOMINANCE:
        better = dominators(graph, graph.reversed(), times[origin], spaces[origin])
        if tables is not None:
            better &= pack(tables.may_swap())
        worse = pack(unpack(better, size).T)
    else:
        better = worse = np.zeros((size, 0), np.int64)
    return Direction(cycle_time, staging, tasks, graph.successors, better, worse)
