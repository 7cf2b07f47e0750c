"""``design``: run a search, and say what it has proven."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Unpack

from fasopt.api import public
from fasopt.balancing.solver_calls import DEFAULT_SECONDS, NoLine, SolverCalls
from fasopt.designing.buffers import BufferSizer, BufferStage, Judge, judge_of, meets_demand
from fasopt.designing.capacity_bound import capacity_bound
from fasopt.designing.complete import CompleteSearch
from fasopt.designing.evaluator import Candidate, LayoutEvaluator, cost_to_beat
from fasopt.designing.existence import obstacle
from fasopt.designing.file import read_design
from fasopt.designing.outcome import Outcome, Strategy
from fasopt.designing.paper import PaperLoop
from fasopt.designing.shortlist import redundancy, shortlist
from fasopt.designing.specification import Specification
from fasopt.designing.system import Design, Layout
from fasopt.errors import InputError, Interrupted, VerificationError
from fasopt.files import StrPath
from fasopt.queueing import MOST_PALLETS
from fasopt.result import Status
from fasopt.solving.asking import misfit
from fasopt.solving.options import OptionKeywords, Options
from fasopt.solving.solver import Solver

MOST_ALTERNATIVES = 100
_UNCONFIRMED = "interrupted before simulation confirmed a design"

# What one solve may take, by what depends on it.
_SECONDS_FOR_THE_BEST = 5.0
_SECONDS_IN_THE_PAPER_LOOP = 2.0  # as in the paper
_SECONDS_FOR_AN_ALTERNATIVE = 1.0
_SECONDS_TO_POLISH = 0.5  # a design whose cost is settled; evener loads only add throughput


@public
def design(
    specification: Specification | StrPath,
    *,
    search: Strategy | str = Strategy.COMPLETE,
    solver: str | Solver = "auto",
    alternatives: int = 4,
    buffers: BufferSizer | None = None,
    on_step: Callable[[str], None] | None = None,
    **options: Unpack[OptionKeywords],
) -> Outcome:
    """Find the cheapest machines, pallets and AGVs that meet a demand.

    The time limit is for everything together, and is 60 seconds unless given.

    Args:
        specification: A ``Specification``, or the path of a design file.
        search: "complete", which bounds the cost of every layout, or "paper", the paper's loop.
        solver: A backend's name, or a ``backend.Solver``.
        alternatives: How many of the next cheapest layouts to keep.
        buffers: Give ``fasopt.size_buffers`` to let simulation choose the layout, pallets, AGVs
            and buffers; ``functools.partial`` sets its options. Another function of that form is
            given the queueing model's designs, which are then ranked by their cost with buffers.
        on_step: A function to call with a few words at the start of each step.

    Returns:
        An ``Outcome``: the best design, its alternatives, and a lower bound on the cost.

    Raises:
        Interrupted: On Ctrl-C. Its ``result`` is the ``Outcome`` so far.

    Examples:
        >>> lamp = fasopt.Problem([fasopt.Task("base", 4), fasopt.Task("arm", 4)], staging=1)
        >>> robot = fasopt.MachineType("robot", lamp, cost=900)
        >>> plant = fasopt.Specification([robot], demand=100, period=500, pallet_cost=50)
        >>> outcome = fasopt.design(plant)
        >>> print(outcome.status, outcome.best.layout, outcome.best.pallets, outcome.best.cost)
        optimal ((1, 2),) 4 2000
    """
    if search not in list(Strategy):
        raise InputError(f"the search must be complete or paper, not {search!r}")
    if not 0 <= alternatives <= MOST_ALTERNATIVES:
        raise InputError(f"alternatives must be from 0 to {MOST_ALTERNATIVES}, not {alternatives}")
    if not isinstance(specification, Specification):
        specification = read_design(specification)
    if search == Strategy.PAPER and any(k.problem.duplicate for k in specification.machine_types):
        raise InputError("the paper's loop duplicates no stations; use the complete search")
    options.setdefault("time_limit", DEFAULT_SECONDS)
    settings = Options(**options)
    if buffers and on_step:
        on_step("loading the simulator (it compiles, on its first run only)")
    judge = judge_of(buffers) if buffers else None  # before the clock starts
    evaluator = LayoutEvaluator(specification, SolverCalls(solver, settings, on_step))
    run = _DesignRun(evaluator, Strategy(search), 0 if judge else alternatives, judge)
    if refusal := run.refusal():
        return refusal
    try:
        with evaluator.calls.keeping_back(3 / 4 if judge else 1 / 3 if buffers else 0):
            run.search()
        if judge is not None:
            run.simulate(judge, 1 + alternatives)
        elif buffers is not None:
            run.size_buffers(buffers)
    except KeyboardInterrupt:
        evaluator.calls.stop()
        run.stopped = _UNCONFIRMED if judge and not judge.ranked() else "interrupted"
        raise Interrupted(run.outcome()) from None
    return run.outcome()


class _DesignRun:
    """One search, which can give its outcome so far at any moment."""

    def __init__(
        self, evaluator: LayoutEvaluator, strategy: Strategy, alternatives: int, judge: Judge | None
    ) -> None:
        self.evaluator = evaluator
        self.calls = evaluator.calls
        self.strategy = strategy
        self.count = 1 + alternatives
        self.candidates: dict[Layout, Candidate] = {}
        self.complete: CompleteSearch | None = None
        self.buffers: BufferStage | None = None
        self.judge = judge
        self._queueing: list[Design] = []  # the best by the queueing model, for the judge
        self.stopped: str | None = None
        self.no_line: NoLine | None = None
        self.unduplicated: CompleteSearch | None = None

    def refusal(self) -> Outcome | None:
        """The outcome, if it is plain that there will be no design."""
        for kind in self.evaluator.specification.machine_types:
            if reason := misfit(kind.problem.replace(cycle_time=None)):
                return self._outcome(Status.INFEASIBLE, f"{kind.name}: {reason}", [])
        if self.evaluator.least_fleet().pallets > MOST_PALLETS:
            reason = (
                f"the demand needs more than {MOST_PALLETS:,} pallets, the limit; is the period in "
                "the tasks' unit?"
            )
            return self._outcome(Status.UNKNOWN, reason, [])
        return None

    def search(self) -> None:
        for own in self.evaluator.types:
            if why := obstacle(own, self.calls.allowance(_SECONDS_IN_THE_PAPER_LOOP)):
                self.no_line = why._replace(reason=f"{own.kind.name}: {why.reason}")
                return
        self.complete = CompleteSearch(self.evaluator)
        if self.strategy is Strategy.PAPER:
            loop = PaperLoop(self.evaluator, self.calls.allowance(_SECONDS_IN_THE_PAPER_LOOP))
            self.candidates = loop.candidates
            self.complete.tighten(math.inf)  # so that a loop that is cut short has a fair bound
            loop.run(self.count)
            self.complete.tighten(cost_to_beat(self.candidates, 1))
        else:
            self._search_completely(self.complete)
        if not self.calls.remaining():
            self.stopped = "the time limit was reached"

    def _search_completely(self, complete: CompleteSearch) -> None:
        self.candidates = complete.candidates
        if any(own.kind.problem.duplicate for own in self.evaluator.types):
            # These have the stronger bound, so their proof must not wait for the others.
            self.unduplicated = CompleteSearch(self.evaluator, duplicates=False)
            self.unduplicated.candidates = self.candidates
            with self.calls.keeping_back(1 / 2):
                self.unduplicated.run(1, self.calls.allowance(_SECONDS_FOR_THE_BEST))
        best = complete.run(1, self.calls.allowance(_SECONDS_FOR_THE_BEST))
        seconds = self.calls.allowance(_SECONDS_FOR_AN_ALTERNATIVE)
        if best and self.count > 1:
            best = complete.run(self.count, seconds)
            sturdier = CompleteSearch(self.evaluator, lines=redundancy(best[0].shapes) + 1)
            self.candidates.update(
                {candidate.shapes: candidate for candidate in sturdier.run(1, seconds)}
            )
        for candidate in self._shortlist():
            self.evaluator.balance(candidate.shapes, _SECONDS_TO_POLISH)

    def simulate(self, judge: Judge, count: int) -> None:
        if not self.no_line:
            self._queueing = [self.evaluator.build(each) for each in self._shortlist()[:1]]
            self.count, self.stopped = count, None
            judge.run(self.evaluator, count)
            if not self.calls.remaining():
                self.stopped = "the time limit was reached"
            elif judge.timed_out:
                self.stopped = "the time limit cut some steps short"

    def size_buffers(self, sizer: BufferSizer) -> None:
        if not self.no_line and (candidates := self._shortlist()):
            seconds = self.calls.allowance(_SECONDS_FOR_AN_ALTERNATIVE)
            self.buffers = BufferStage(self.evaluator, sizer, seconds)
            self.buffers.run([self.evaluator.build(candidate) for candidate in candidates])
            if not self.calls.remaining():
                self.stopped = "the time limit was reached"

    def _shortlist(self) -> list[Candidate]:
        """The designs to report, with the best lines known by now."""
        evaluator, layouts = self.evaluator, set(self.candidates)
        if self.stopped or not layouts:
            layouts.update(evaluator.quick_layouts())
        paper = self.strategy is Strategy.PAPER
        candidates = list(
            filter(None, (evaluator.candidate(each, by_the_report=paper) for each in layouts))
        )
        ranked = evaluator.ranked(candidates, self.count)
        return shortlist(ranked + sorted(set(candidates) - set(ranked)), self.count)

    def outcome(self) -> Outcome:
        if self.no_line:
            return self._outcome(self.no_line.status, self.no_line.reason, [])
        if self.judge and (confirmed := self.judge.ranked()):
            return self._judged(self.judge, shortlist(confirmed, self.count))
        if self.judge and self.stopped != _UNCONFIRMED:
            reason = "in simulation, none that was tried met the demand"
            return self._outcome(Status.UNKNOWN, reason, [])
        if self.buffers is not None and (sized := self.buffers.ranked()):
            designs = shortlist(sized, self.count)
        else:
            designs = [self.evaluator.build(candidate) for candidate in self._shortlist()]
        if not designs:
            reason = self.stopped or f"none was found with at most {MOST_PALLETS:,} pallets"
            if not self.stopped and any(own.kind.most_lines for own in self.evaluator.types):
                reason += (
                    " and within most_lines; a machine that is never idle needs endless pallets"
                )
            return self._outcome(Status.UNKNOWN, reason, [])
        best, bound = designs[0], self._lower_bound(min(design.cost for design in designs))
        if best.buffer_plan is not None and not meets_demand(best):
            reason = self.stopped or "in simulation, none that was tried met the demand"
            return self._outcome(Status.UNKNOWN, reason, designs, bound)
        status = Status.OPTIMAL if best.total_cost == bound else Status.FEASIBLE
        return self._outcome(status, self.stopped, designs, bound)

    def _judged(self, judge: Judge, designs: list[Design]) -> Outcome:
        bound = capacity_bound(self.evaluator, designs[0].total_cost)
        status = Status.OPTIMAL if designs[0].total_cost == bound else Status.FEASIBLE
        judgement = judge.judgement(next(iter(self._queueing), None))
        outcome = self._outcome(status, self.stopped, designs, bound)
        return replace(outcome, judgement=judgement, beats_unduplicated=False)

    def _lower_bound(self, cheapest: Fraction) -> Fraction:
        bound = (self.complete or CompleteSearch(self.evaluator)).lower_bound()
        if bound > cheapest:
            raise VerificationError("the cost bound lies above a verified design")
        return Fraction(bound)

    def _outcome(
        self,
        status: Status,
        reason: str | None,
        designs: list[Design],
        bound: Fraction | None = None,
    ) -> Outcome:
        return Outcome(
            specification=self.evaluator.specification,
            search=self.strategy,
            status=status,
            best=designs[0] if designs else None,
            alternatives=tuple(designs[1:]),
            lower_bound=bound,
            unproven=tuple(
                doubt for each in self.evaluator.types for doubt in each.balancer.doubts()
            ),
            reason=reason,
            conflict=self.no_line.conflict if self.no_line else None,
            beats_unduplicated=bool(
                designs and self.unduplicated and designs[0].cost <= self.unduplicated.lower_bound()
            ),
            solver=self.calls.backend.name,
            seconds=self.calls.elapsed(),
        )
