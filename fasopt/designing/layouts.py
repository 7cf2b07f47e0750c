"""Every layout, in the order of its cost bound. There is no end to them."""

import heapq
import math
from fractions import Fraction
from itertools import count
from typing import NamedTuple

from fasopt.designing.floors import Floors
from fasopt.designing.workshop import Layout, Workshop


class _Entry(NamedTuple):
    """A whole layout, or all that begin so and give the next type ``machines`` or more."""

    bound: Fraction
    arrival: int
    layout: Layout
    machines: int


class LayoutQueue:
    """Each layout that ``floors`` admits is under exactly one entry, whose bound it cannot beat.

    An entry leaves only after those that replace it have come, so that ``bound`` is valid whenever
    Ctrl-C strikes.
    """

    def __init__(self, workshop: Workshop, floors: Floors) -> None:
        self._workshop = workshop
        self._floors = floors
        self._heap: list[_Entry] = []
        self._arrivals = count()
        self._enter((), Fraction())

    @property
    def bound(self) -> Fraction | float:
        """No layout that is still here costs less."""
        return self._heap[0].bound if self._heap else math.inf

    def step(self) -> Layout | None:
        """The layout at the head, if its bound is up to date. Otherwise work towards one."""
        bound, _, layout, machines = self._heap[0]
        if not self._is_whole(layout):
            for shape in self._floors.shapes(len(layout), machines):
                self._enter((*layout, shape), bound)
            self._enter(layout, bound, machines + 1)
        elif (fresh := self._workshop.bound(layout)) is not None and fresh <= bound:
            return layout
        else:
            self._enter(layout, bound)
        self.pop()
        return None

    def pop(self) -> None:
        heapq.heappop(self._heap)

    def _is_whole(self, layout: Layout) -> bool:
        return len(layout) == len(self._workshop.balancers)

    def _enter(self, layout: Layout, known: Fraction, machines: int = 0) -> None:
        """``known`` is the bound of the entry that this one comes from, and holds for it too."""
        if self._is_whole(layout):
            bound = self._workshop.bound(layout)
        else:
            machines = max(machines, self._floors.least_machines(len(layout)))
            bound = self._floors.of(layout, machines)
        if bound is not None:
            entry = _Entry(max(bound, known), next(self._arrivals), layout, machines)
            heapq.heappush(self._heap, entry)
