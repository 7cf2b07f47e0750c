"""The complete search: best cost bound first, working on a layout only while it can still win."""

import heapq
import math
from collections.abc import Iterable
from fractions import Fraction
from itertools import count
from typing import NamedTuple

from fasopt.designing.evaluator import Candidate, LayoutEvaluator, cost_to_beat
from fasopt.designing.lower_bounds import LayoutBounds
from fasopt.designing.system import Layout


class CompleteSearch:
    """A search of the layouts that :class:`LayoutBounds` admits, less those in ``without``.

    It can be run again for more designs, and goes on from where it was.
    """

    def __init__(
        self,
        evaluator: LayoutEvaluator,
        *,
        lines: int = 1,
        slack: Fraction | None = None,
        without: Iterable[Layout] = (),
        duplicates: bool = True,
    ) -> None:
        self.candidates: dict[Layout, Candidate] = {}
        self._evaluator = evaluator
        self._queue = LayoutQueue(evaluator, LayoutBounds(evaluator, lines, slack, duplicates))
        self._without = set(without)
        self._finished: list[Layout] = []  # met their bound, or have no step left to close the gap

    def run(
        self, count: int, seconds: float, *, below: Fraction | float = math.inf
    ) -> list[Candidate]:
        """The ``count`` cheapest designs that cost less than ``below``. A step gets ``seconds``."""
        cutoff = min(below, cost_to_beat(self.candidates, count))
        while self._queue.bound < cutoff and self._evaluator.calls.remaining():
            if (layout := self._queue.step()) is not None:
                self._work_on(layout, seconds)
                cutoff = min(below, cost_to_beat(self.candidates, count))
        return [
            d for d in self._evaluator.ranked(self.candidates.values(), count) if d.cost < below
        ]

    def tighten(self, cost: Fraction | float) -> None:
        """Raise the bound towards ``cost`` as far as it goes without a solve."""
        while self._queue.bound < cost and self._evaluator.calls.remaining():
            if self._queue.step() is not None:
                return

    def lower_bound(self) -> Fraction | float:
        """Every layout is either finished or in the queue, so no design costs less."""
        bounds = filter(None, map(self._evaluator.bound, self._finished))
        return min([self._queue.bound, *bounds])

    def _work_on(self, layout: Layout, seconds: float) -> None:
        if layout in self._without:
            self._queue.pop()
            return
        if candidate := self._evaluator.candidate(layout):
            self.candidates[layout] = candidate
        if (candidate and candidate.cost <= self._queue.bound) or not self._evaluator.refine(
            layout, seconds
        ):
            self._finished.append(layout)
            self._queue.pop()
        elif candidate := self._evaluator.candidate(layout):
            self.candidates[layout] = candidate


class _Entry(NamedTuple):
    """A whole layout, or all that begin so and give the next type ``machines`` or more."""

    bound: Fraction
    arrival: int
    layout: Layout
    machines: int


class LayoutQueue:
    """Each layout that ``bounds`` admits is under exactly one entry, whose bound it cannot beat.

    An entry leaves only after those that replace it have come, so that ``bound`` is valid whenever
    Ctrl-C strikes.
    """

    def __init__(self, evaluator: LayoutEvaluator, bounds: LayoutBounds) -> None:
        self._evaluator = evaluator
        self._bounds = bounds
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
            for shape in self._bounds.shapes(len(layout), machines):
                self._enter((*layout, shape), bound)
            self._enter(layout, bound, machines + 1)
        elif (fresh := self._evaluator.bound(layout)) is not None and fresh <= bound:
            return layout
        else:
            self._enter(layout, bound)
        self.pop()
        return None

    def pop(self) -> None:
        heapq.heappop(self._heap)

    def _is_whole(self, layout: Layout) -> bool:
        return len(layout) == len(self._evaluator.types)

    def _enter(self, layout: Layout, known: Fraction, machines: int = 0) -> None:
        """``known`` is the bound of the entry that this one comes from, and holds for it too."""
        if self._is_whole(layout):
            bound = self._evaluator.bound(layout)
        else:
            machines = max(machines, self._bounds.least_machines(len(layout)))
            bound = self._bounds.of(layout, machines)
        if bound is not None:
            entry = _Entry(max(bound, known), next(self._arrivals), layout, machines)
            heapq.heappush(self._heap, entry)
