"""Every layout, in the order of its cost bound. There is no end to them."""

import heapq
import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import count
from typing import NamedTuple

from fasopt.designing.workshop import Layout, Workshop


class _Entry(NamedTuple):
    """A whole layout, or all that begin so and give the next type ``machines`` or more."""

    bound: Fraction
    arrival: int
    layout: Layout
    machines: int


class LayoutQueue:
    """The layouts with at least ``lines`` lines of each type that could have more than ``slack``.

    Each is under exactly one entry, whose bound it cannot beat. An entry leaves only after those
    that replace it have come, so that ``bound`` is valid whenever Ctrl-C strikes.
    """

    def __init__(
        self, workshop: Workshop, *, lines: int = 1, slack: Fraction | None = None
    ) -> None:
        self._workshop = workshop
        self._lines = lines
        self._slack = slack
        self._heap: list[_Entry] = []
        self._arrivals = count()
        self._open((), Fraction())

    @property
    def bound(self) -> Fraction | float:
        """No layout that is still here costs less."""
        return self._heap[0].bound if self._heap else math.inf

    def step(self) -> Layout | None:
        """The layout at the head, if its bound is up to date. Otherwise work towards one."""
        head = self._heap[0]
        if len(head.layout) < len(self._workshop.balancers):
            self._branch(head)
        else:
            bound = self._workshop.bound(head.layout)
            if bound is not None and bound <= head.bound:
                return head.layout
            if bound is not None:
                self._push(bound, head.layout)
        self.pop()
        return None

    def pop(self) -> None:
        heapq.heappop(self._heap)

    def _push(self, bound: Fraction, layout: Layout, machines: int = 0) -> None:
        heapq.heappush(self._heap, _Entry(bound, next(self._arrivals), layout, machines))

    def _open(self, start: Layout, floor: Fraction) -> None:
        """Enter the layouts that begin so. They are known to cost at least ``floor``."""
        workshop = self._workshop
        bound = workshop.partial_bound(start, self._lines)
        if bound is None:
            return
        whole = len(start) == len(workshop.balancers)
        machines = 0 if whole else workshop.least_machines(len(start), self._lines)
        self._push(max(bound, floor), start, machines)

    def _branch(self, entry: _Entry) -> None:
        """Split off the layouts with exactly that many machines. The rest pay for one more."""
        kind = len(entry.layout)
        for shape in self._shapes(kind, entry.machines):
            self._open((*entry.layout, shape), entry.bound)
        workshop = self._workshop
        if (bound := workshop.partial_bound(entry.layout, self._lines)) is not None:
            extra = entry.machines + 1 - workshop.least_machines(kind, self._lines)
            bound += extra * workshop.specification.machine_types[kind].cost
            self._push(max(bound, entry.bound), entry.layout, entry.machines + 1)

    def _shapes(self, kind: int, machines: int) -> Iterator[tuple[int, int]]:
        ledger = self._workshop.balancers[kind].ledger
        for stations in range(1, min(machines, ledger.instance.size) + 1):
            lines, odd = divmod(machines, stations)
            if odd or lines < self._lines or (ideal := ledger.ideal(stations)) is None:
                continue
            spare = 1 - self._workshop.utilisation(kind, lines, ideal)
            if spare >= 0 and (self._slack is None or spare > self._slack):
                yield lines, stations
