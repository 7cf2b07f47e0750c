"""Stage three of the method: what ``design`` does with the buffer sizer that it is given.

The simulator comes later in the flow of data, so it is handed in and never imported. Our own sizer
brings a judge, which chooses the whole design. Any other is given the queueing model's designs.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Protocol

from fasopt.designing.complete import CompleteSearch
from fasopt.designing.evaluator import LayoutEvaluator
from fasopt.designing.outcome import Judgement
from fasopt.designing.system import Design, Layout, Plan

_MOST_RIVALS = 4  # further designs that are tried because they could still be cheaper
_MOST_RESCUES = 12  # further designs that are tried while none meets the demand
_SLACK_GAINED = 20  # each of those keeps its busiest machine one part in this many less busy


class BufferSizer(Protocol):
    """The form of :func:`fasopt.size_buffers`."""

    def __call__(
        self, design: Design, /, *, time_limit: float | None, progress: Callable[[str], None] | None
    ) -> Plan: ...


class Judge(Protocol):
    """A search by simulation."""

    timed_out: bool

    def run(self, evaluator: LayoutEvaluator, count: int) -> None: ...

    def ranked(self) -> list[Design]:
        """The designs confirmed so far, cheapest first."""

    def judgement(self, queueing: Design | None) -> Judgement: ...


def judge_of(sizer: BufferSizer) -> Judge | None:
    """That of ``size_buffers``, with any options that ``functools.partial`` has bound to it."""
    function, bound = (sizer.func, sizer.keywords) if isinstance(sizer, partial) else (sizer, {})
    options = {key: value for key, value in bound.items() if key not in ("time_limit", "progress")}
    judge: Callable[..., Judge] | None = getattr(function, "judge", None)
    return judge(**options) if judge else None


def meets_demand(design: Design) -> bool:
    return design.buffer_plan is not None and design.buffer_plan.meets_demand


class BufferStage:
    """Sizes the buffers of the queueing model's designs, and ranks them by the cost with them."""

    def __init__(self, evaluator: LayoutEvaluator, sizer: BufferSizer, seconds: float) -> None:
        self._evaluator = evaluator
        self._sizer = sizer
        self._seconds = seconds  # for a solve
        self._sized: list[Design] = []

    def ranked(self) -> list[Design]:
        return sorted(self._sized, key=lambda design: (not meets_demand(design), design.total_cost))

    def run(self, designs: list[Design]) -> None:
        """The first design is sized even if no time is left, so that there is an answer."""
        calls = self._evaluator.calls
        for position, design in enumerate(designs):
            if not position or calls.remaining():
                self._size(design)
        for _ in range(_MOST_RESCUES):
            if meets_demand(self.ranked()[0]) or not self._try_one_with_more_slack():
                break
        for _ in range(_MOST_RIVALS):
            if not meets_demand(self.ranked()[0]) or not self._try_a_rival():
                break

    def _try_one_with_more_slack(self) -> bool:
        slack = max(design.slack for design in self._sized)
        slack += (1 - slack) / _SLACK_GAINED
        search = CompleteSearch(self._evaluator, slack=slack, without=self._layouts())
        return self._try_first(search, math.inf)

    def _try_a_rival(self) -> bool:
        """Buffers only add cost, so a design can win only if it is cheaper without them."""
        search = CompleteSearch(self._evaluator, without=self._layouts())
        return self._try_first(search, self.ranked()[0].total_cost)

    def _try_first(self, search: CompleteSearch, below: Fraction | float) -> bool:
        candidates = search.run(1, self._seconds, below=below)
        if candidates:
            self._size(self._evaluator.build(candidates[0]))
        return bool(candidates)

    def _layouts(self) -> list[Layout]:
        return [design.shapes for design in self._sized]

    def _size(self, design: Design) -> None:
        calls, number = self._evaluator.calls, len(self._sized) + 1

        def announce(text: str) -> None:
            calls.announce(f"design {number}: {text}")

        announce("simulating (the first run compiles)")
        seconds = calls.remaining() / 2
        limit = None if seconds == math.inf else seconds
        plan = self._sizer(design, time_limit=limit, progress=announce)
        self._sized.append(replace(design, buffer_plan=plan))
