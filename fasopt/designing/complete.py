"""The complete search: best cost bound first, working on a layout only while it can still win."""

import math
from collections.abc import Iterable
from fractions import Fraction

from fasopt.designing.floors import Floors
from fasopt.designing.layouts import LayoutQueue
from fasopt.designing.workshop import Draft, Layout, Workshop, cost_to_beat


class CompleteSearch:
    """A search of the layouts that :class:`Floors` admits, less those in ``without``.

    It can be run again for more designs, and goes on from where it was.
    """

    def __init__(
        self,
        workshop: Workshop,
        *,
        lines: int = 1,
        slack: Fraction | None = None,
        without: Iterable[Layout] = (),
    ) -> None:
        self.drafts: dict[Layout, Draft] = {}
        self._workshop = workshop
        self._queue = LayoutQueue(workshop, Floors(workshop, lines, slack))
        self._without = set(without)
        self._finished: list[Layout] = []  # met their bound, or have no step left to close the gap

    def run(self, count: int, seconds: float, *, below: Fraction | float = math.inf) -> list[Draft]:
        """The ``count`` cheapest designs that cost less than ``below``. A step gets ``seconds``."""
        cutoff = min(below, cost_to_beat(self.drafts, count))
        while self._queue.bound < cutoff and self._workshop.desk.remaining():
            if (layout := self._queue.step()) is not None:
                self._work_on(layout, seconds)
                cutoff = min(below, cost_to_beat(self.drafts, count))
        return [d for d in self._workshop.ranked(self.drafts.values(), count) if d.cost < below]

    def tighten(self, cost: Fraction | float) -> None:
        """Raise the bound towards ``cost`` as far as it goes without a solve."""
        while self._queue.bound < cost and self._workshop.desk.remaining():
            if self._queue.step() is not None:
                return

    def lower_bound(self) -> Fraction | float:
        """Every layout is either finished or in the queue, so no design costs less."""
        bounds = filter(None, map(self._workshop.bound, self._finished))
        return min([self._queue.bound, *bounds])

    def _work_on(self, layout: Layout, seconds: float) -> None:
        if layout in self._without:
            self._queue.pop()
            return
        if draft := self._workshop.draft(layout):
            self.drafts[layout] = draft
        if (draft and draft.cost <= self._queue.bound) or not self._workshop.refine(
            layout, seconds
        ):
            self._finished.append(layout)
            self._queue.pop()
        elif draft := self._workshop.draft(layout):
            self.drafts[layout] = draft
