"""An instance as arrays, with a view from each end of the line."""

from functools import cached_property
from math import isqrt

import numpy as np

from fasopt.backend import Instance
from fasopt.compiled import Ints
from fasopt_solvers.native.graph import Graph, graph_of
from fasopt_solvers.native.rules.reduction import reduce
from fasopt_solvers.native.rules.tables import RuleTables, seen_from
from fasopt_solvers.remember.direction import Direction, direction_of, longest_first
from fasopt_solvers.remember.tails import Lags, lags_of

FORWARD, BACKWARD = ENDS = range(2)
_MOST_SUMS = 4  # that give bounds; the kernels enforce all


class Prepared:
    """The reduced tasks. Where staging cannot bind, the capacity and every space are zero.

    A line's length here leaves out ``reduced.extra_machines``. Raises NoLine as ``reduce`` does.
    """

    def __init__(self, original: Instance) -> None:
        self.reduced = reduced = reduce(original)
        instance, self.widest = reduced.instance, reduced.widest
        self.size = instance.size
        self.cycle_time = instance.cycle_time
        self.times: Ints = np.array(instance.times, np.int64)
        self.spaces: Ints = np.array(instance.spaces, np.int64)
        self.staging = instance.staging or 0
        most_tasks = np.searchsorted(
            np.sort(self.times).cumsum(), self.widest * self.cycle_time, "right"
        )
        if not self.staging or np.sort(self.spaces)[::-1][:most_tasks].sum() <= self.staging:
            self.staging, self.spaces = 0, np.zeros_like(self.spaces)
        self.homes = [
            (at, t) for at, t in zip(original.current, reduced.merged, strict=False) if at >= 0
        ]
        self.numbered = reduced.has_places or bool(original.current)  # stations differ by number
        # If there is a line, there is one within this length.
        self.horizon = original.most_stations() if self.widest == 1 else original.longest_line()
        # From the far end, a station's number is unknown unless each has one machine.
        self.ends = ENDS[:1] if self.numbered and self.widest > 1 else ENDS
        self._forward = graph_of(instance)
        self._views: dict[int, tuple[Direction, RuleTables | None]] = {}

    def grid(self, cells: int) -> tuple[int, int]:
        """Into how many parts to cut a station's time and space, for about so many cells."""
        space = min(self.staging, max(isqrt(cells), cells // (self.cycle_time + 1)) - 1)
        return min(self.cycle_time, cells // (space + 1) - 1), space

    @cached_property
    def _backward(self) -> Graph:
        return self._forward.reversed()

    def graph(self, end: int) -> Graph:
        return self._forward if end == FORWARD else self._backward

    def direction(self, end: int) -> Direction:
        return self._view(end)[0]

    def rule_tables(self, end: int) -> RuleTables | None:
        return self._view(end)[1]

    def _view(self, end: int) -> tuple[Direction, RuleTables | None]:
        if end not in self._views:
            graph, tables = self.graph(end), None
            origin = longest_first(graph, self.times, self.spaces)
            if self.reduced.has_rules or self.numbered:
                reverse = self.graph(1 - end)
                tables = RuleTables(self.reduced, graph, reverse, origin, backward=end == BACKWARD)
            sizes = self.times, self.spaces, self.cycle_time, self.staging
            self._views[end] = direction_of(graph, origin, sizes, tables), tables
        return self._views[end]

    @cached_property
    def lags(self) -> list[Lags]:
        """From each end."""
        return [
            lags_of(self.graph(end), seen_from(self.reduced, end == BACKWARD)[0]) for end in ENDS
        ]

    def resources(self) -> list[tuple[Ints, int]]:
        """The sizes and the capacity of each sum that no station exceeds, however many machines."""
        found = [(self.times, self.cycle_time)] if self.widest == 1 else []
        found += [(self.spaces, self.staging)] if self.staging else []
        return found + self.sums(per_machine=False)

    def sums(self, *, per_machine: bool) -> list[tuple[Ints, int]]:
        """The few tightest limits that rules put on sums, of those that grow or that do not."""
        limits = [
            limit
            for limit in self.reduced.sums
            if limit.most and min(limit.amounts.values()) >= 0
            if per_machine == (limit.per_machine and self.widest > 1)
        ]
        limits.sort(key=lambda limit: -sum(limit.amounts.values()) / limit.most)
        tasks = range(self.size)
        return [
            (np.array([amounts.get(task, 0) for task in tasks], np.int64), most)
            for amounts, most, _ in limits[:_MOST_SUMS]
        ]
