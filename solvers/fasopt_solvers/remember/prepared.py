"""An instance as arrays, with a view from each end of the line."""

from functools import cached_property

import numpy as np

from fasopt.backend import Instance
from fasopt.compiled import Ints
from fasopt_solvers.native.graph import Graph, graph_of
from fasopt_solvers.remember.direction import Direction, direction_of

FORWARD, BACKWARD = ENDS = range(2)


class Prepared:
    """Where staging cannot bind, the capacity and every space are zero."""

    def __init__(self, instance: Instance) -> None:
        self.size = instance.size
        self.cycle_time = instance.cycle_time
        self.times: Ints = np.array(instance.times, np.int64)
        self.spaces: Ints = np.array(instance.spaces, np.int64)
        self.staging = instance.staging or 0
        most_tasks = np.searchsorted(np.sort(self.times).cumsum(), self.cycle_time, "right")
        if not self.staging or np.sort(self.spaces)[::-1][:most_tasks].sum() <= self.staging:
            self.staging, self.spaces = 0, np.zeros_like(self.spaces)
        self._forward = graph_of(instance)
        self._directions: dict[int, Direction] = {}

    @cached_property
    def _backward(self) -> Graph:
        return self._forward.reversed()

    def graph(self, end: int) -> Graph:
        return self._forward if end == FORWARD else self._backward

    def direction(self, end: int) -> Direction:
        if end not in self._directions:
            sizes = self.times, self.spaces, self.cycle_time, self.staging
            self._directions[end] = direction_of(self.graph(end), *sizes)
        return self._directions[end]

    def resources(self) -> list[tuple[Ints, int]]:
        """The sizes and the capacity for time, and for space if it can bind."""
        both = [(self.times, self.cycle_time), (self.spaces, self.staging)]
        return both if self.staging else both[:1]
