"""``design --simulate``: simulation chooses the layout, tasks, pallets, AGVs and buffers together.

Layouts are screened on a short sample, the most promising first. Those that could be cheapest are
refined, and each that is to be reported is confirmed on fresh numbers.
"""

import heapq
import math
from dataclasses import replace
from itertools import islice
from typing import Any

from fasopt.designing import Design
from fasopt.designing.evaluator import LayoutEvaluator
from fasopt.designing.outcome import Judgement
from fasopt.designing.shortlist import redundancy
from fasopt.designing.system import Layout
from fasopt.simulation.budget import VisitBudget
from fasopt.simulation.buffer_plan import BufferPlan
from fasopt.simulation.confirmation import RISK, Confirmations
from fasopt.simulation.equipping import Equipping
from fasopt.simulation.layouts import Layouts
from fasopt.simulation.remarks import cautions, difference
from fasopt.simulation.replication import compile_simulator
from fasopt.simulation.task_moves import neighbours
from fasopt.simulation.trials import BUFFERS
from fasopt.wording import amount

# The visits of units to stations that each step may simulate, under the default time limit.
_TO_SCREEN, _TO_SCREEN_OTHERS, _TO_TRIM = 50e6, 15e6, 3e6
_FOR_CONTENDERS, _FOR_A_CONTENDER, _FOR_AN_ALTERNATIVE = 45e6, 25e6, 2e6
_FOR_TASK_MOVES = 10e6

_MOST_MISSES = 30  # layouts in a row that do not make the list, once it has an entry
_MOST_FAILURES = 300  # before it has one, while there is time
_HOPED_SAVING = 0.4  # from refining, as a share of what the equipment costs above its bound
_LENIENCY = 1.005  # a layout that is screened this much dearer than another may yet beat it
_NEIGHBOURS = 40  # tried for each task move


class DesignSearch:
    """It holds only confirmed designs, so it has an answer at any moment after the first."""

    def __init__(self, **options: Any) -> None:
        self._tests = Confirmations(**options)
        self._confirmed: dict[Layout, Design] = {}
        self._screened: dict[Layout, Equipping] = {}
        self._finished: set[Layout] = set()
        self._simulated: set[Layout] = set()
        self.timed_out = False
        compile_simulator()

    def ranked(self) -> list[Design]:
        """Of equally cheap designs, the one that makes more comes first."""
        return sorted(self._confirmed.values(), key=lambda d: (d.total_cost, -d.highest_demand))

    def judgement(self, queueing: Design | None) -> Judgement:
        best = self.ranked()[0]
        loop = self._tests.loop_of(best)
        return Judgement(
            queueing_design=queueing,
            difference=difference(best, queueing, loop),
            cautions=tuple(cautions(best, loop)),
            layouts=len(self._simulated),
            risk=RISK if loop.is_random else 0.0,
        )

    def run(self, evaluator: LayoutEvaluator, count: int) -> None:
        """One design is confirmed even if no time is left, so that there is an answer."""
        self._calls, self._layouts = evaluator.calls, Layouts(evaluator, self._tests)
        # This clock stands still while a backend compiles.
        self._budget = VisitBudget(seconds=self._calls.remaining(), clock=self._calls.elapsed)
        self._screen(1, 1, self._part(_TO_SCREEN, 0.45))
        self._refine_contenders(self._part(_FOR_CONTENDERS, 0.5))
        if count > 1 and self._confirmed:
            lines = redundancy(self.ranked()[0].shapes) + 1
            self._screen(lines, 1, self._part(_TO_SCREEN_OTHERS, 0.3))
            self._confirm_cheapest(lines, 1)
            self._screen(1, count, self._part(_TO_SCREEN_OTHERS, 0.3))
        self._confirm_cheapest(1, count)
        self.timed_out = self._budget.timed_out

    def _part(
        self, visits: float, share: float = 1.0, of: VisitBudget | None = None
    ) -> VisitBudget:
        return (of or self._budget).part(self._calls.allowance(visits), share)

    def _screen(self, lines: int, count: int, budget: VisitBudget) -> None:
        """Until the ``count`` cheapest with at least ``lines`` lines are likely to be in hand."""

        def ceiling() -> float:
            costs = [work.cost for work in self._with_lines(lines)]
            return heapq.nsmallest(count, costs)[-1] if len(costs) >= count else math.inf

        failures = 0
        for layout in self._layouts.promising(lines, lambda: _LENIENCY * ceiling()):
            is_wanting = not self._with_lines(lines) and self._budget.has_time()
            most_failures = _MOST_FAILURES if is_wanting else _MOST_MISSES
            if failures >= most_failures or (self._confirmed and not budget.lasts()):
                return
            if layout not in self._screened:
                failures = 0 if self._screen_one(layout, ceiling(), budget) else failures + 1

    def _screen_one(self, layout: Layout, ceiling: float, budget: VisitBudget) -> bool:
        if (design := self._layouts.design(layout)) is None:
            return False
        self._simulated.add(layout)
        self._announce("screening", design)
        work = Equipping(design, self._tests, budget)
        if not work.screen(_LENIENCY * ceiling):
            return False
        work.trim(self._part(_TO_TRIM, of=budget))
        if not self._confirmed:
            work.search.budget = self._part(_TO_TRIM, 0.2)
            started = self._calls.elapsed()
            if not work.calibrate() or not self._confirm(work):
                return False
            self._budget.keep_back(self._calls.elapsed() - started)  # for the last to be confirmed
        self._screened[layout] = work
        return work.cost < ceiling

    def _with_lines(self, lines: int) -> list[Equipping]:
        chosen = (work for layout, work in self._screened.items() if redundancy(layout) >= lines)
        return sorted(chosen, key=lambda work: work.cost)

    def _refine_contenders(self, budget: VisitBudget) -> None:
        for work in self._with_lines(1):
            least = work.cost_with(work.search.least)
            hope = work.cost - _HOPED_SAVING * (work.cost - least)
            refined = [self._screened[layout].cost for layout in self._finished]
            if hope < min(refined, default=math.inf) and budget.lasts():
                self._finish(work, self._part(_FOR_A_CONTENDER, 0.75, budget), move_tasks=True)

    def _confirm_cheapest(self, lines: int, count: int) -> None:
        while self._budget.lasts():
            works = self._with_lines(lines)[:count]
            waiting = (work for work in works if not self._is_confirmed(work))
            if (work := next(waiting, None)) is None:
                return
            if work.design.shapes in self._finished:
                self._confirm(work)
            else:
                self._finish(work, self._part(_FOR_AN_ALTERNATIVE, 0.3), move_tasks=False)

    def _finish(self, work: Equipping, budget: VisitBudget, *, move_tasks: bool) -> None:
        """Refine it, and confirm it at once if it is the cheapest yet."""
        layout = work.design.shapes
        work.search.budget = budget
        if not move_tasks or work.is_calibrated or work.calibrate():
            work.refine(lambda: self._announce("refining", work.design))
        if move_tasks and budget.lasts():
            work = self._with_tasks_moved(work, self._part(_FOR_TASK_MOVES, 0.15))
        work.search.budget = self._part(_FOR_AN_ALTERNATIVE * (1 + 4 * move_tasks))
        self._finished.add(layout)
        self._screened[layout] = work
        if not work.calibrate():
            self._drop(layout)
        elif work.cost < self.ranked()[0].total_cost and self._budget.lasts():
            self._confirm(work)
        work.release()

    def _with_tasks_moved(self, work: Equipping, budget: VisitBudget) -> Equipping:
        """Take each neighbouring line that is cheaper or faster, on the long sample too."""
        seen = [work.design.machine_types]
        while budget.lasts() and (work.choice != work.search.least or any(work.choice[BUFFERS:])):
            self._announce("moving tasks in", work.design)
            fresh = (each for each in neighbours(work.design) if each.machine_types not in seen)
            for design in islice(fresh, _NEIGHBOURS):
                seen.append(design.machine_types)
                if not budget.lasts():
                    return work
                if (rival := Equipping(design, self._tests, budget)).beats(work):
                    work = rival
                    break
            else:
                break
        return work

    def _is_confirmed(self, work: Equipping) -> bool:
        known = self._confirmed.get(work.design.shapes)
        return known is not None and known.total_cost <= work.cost * (1 + 1e-12)

    def _confirm(self, work: Equipping) -> bool:
        layout = work.design.shapes
        self._announce("confirming", work.design)
        work.search.budget = self._part(_FOR_AN_ALTERNATIVE)
        passed, run = work.confirm(insist=not self._confirmed)
        if not passed:
            self._drop(layout)
            return False
        plan = BufferPlan(
            simulation=run,
            meets_demand=True,
            buffers=work.choice[BUFFERS:],
            pallets=run.pallets,
            trials=len(work.search.trials),
        )
        design = replace(run.design, buffer_plan=plan)
        known = self._confirmed.get(layout, design)
        self._confirmed[layout] = min(design, known, key=lambda each: each.total_cost)
        return True

    def _drop(self, layout: Layout) -> None:
        self._screened.pop(layout, None)
        self._finished.discard(layout)

    def _announce(self, step: str, design: Design) -> None:
        best = [f"best confirmed {amount(each.total_cost)}" for each in self.ranked()[:1]]
        self._calls.announce("; ".join([f"{step} layout {design.layout_text}", *best]))
