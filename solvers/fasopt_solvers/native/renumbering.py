"""The order in which a search that takes tasks by rising number should meet them."""

import heapq

import numpy as np

from fasopt.backend import Instance
from fasopt.compiled import Ints
from fasopt_solvers.native.graph import Graph

_WEIGHT_OF_FOLLOWERS = 0.1  # in a task's priority, against its own size


def resources(instance: Instance) -> tuple[Ints, Ints]:
    """Sizes as [resource, task] and a station's capacities, time first. Free space counts as 0."""
    spaces = instance.spaces if instance.staging else (0,) * instance.size
    capacities = instance.cycle_time, instance.staging or 1
    return np.array([instance.times, spaces], np.int64), np.array(capacities, np.int64)


def hardest_first(graph: Graph, sizes: Ints, capacities: Ints) -> Ints:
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
