"""What a design search returns."""

import math
from dataclasses import dataclass, field
from enum import StrEnum
from fractions import Fraction
from typing import Any

from fasopt.designing.degeneracy import degeneracies
from fasopt.designing.shortlist import redundancy
from fasopt.designing.specification import Specification
from fasopt.designing.system import Design
from fasopt.exact import plain
from fasopt.result import Conflict, Status
from fasopt.wording import amount, counted


class Strategy(StrEnum):
    COMPLETE = "complete"  # every layout, best cost bound first
    PAPER = "paper"  # the paper's loop over falling cycle times


@dataclass(frozen=True, kw_only=True)
class Judgement:
    """What goes with designs that simulation chose."""

    queueing_design: Design | None  # the cheapest by the queueing model, to compare with
    difference: str  # why the best design differs from it, in a few sentences
    cautions: tuple[str, ...]
    layouts: int  # how many were simulated
    risk: float  # the chance that any design that was passed truly falls short of the demand

    @property
    def assurance(self) -> str:
        """How far the confirmations can be trusted, in a sentence."""
        tried = f"The search simulated {counted(self.layouts, 'layout')}"
        if not self.risk:
            return f"{tried}, with nothing random in them."
        return (
            f"{tried}, and confirmed its designs on fresh random numbers. At most 1 search in "
            f"{1 / self.risk:.0f} passes any design whose mean output is below the demand."
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            "queueing_design": self.queueing_design and self.queueing_design.to_dict(),
            "difference": self.difference,
            "layouts": self.layouts,
            "risk": self.risk,
        }


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """The cheapest design found, its alternatives, and a cost below which there is no design.

    The bound, and so the status ``optimal``, covers every number of lines and stations and every
    assignment of tasks, with throughput as the queueing model gives it. Where simulation chose the
    designs, it is a weaker bound that holds however the times vary.

    Attributes:
        specification: What was asked for.
        search: The search that ran.
        status: It is ``optimal`` if the best design's cost equals the lower bound.
        best: The cheapest design found, if there is one.
        alternatives: Designs of other layouts, cheapest first.
        lower_bound: No design costs less.
        unproven: Each balancing step that ended without its proof, in words.
        reason: Why there is no design, or why the search stopped short.
        solver: The backend's name.
        seconds: The time taken, without imports and compilation.
        conflict: Where rules leave a machine type no line, those that conflict.
        beats_unduplicated: Where stations may be duplicated, whether it is proven that no design
            without duplicates costs less than the best.
        judgement: Where simulation chose the designs: the ``queueing_design``, the ``difference``
            in words, the number of ``layouts`` simulated, and the ``risk`` of a false pass.

    Examples:
        >>> lamp = fasopt.Problem([fasopt.Task("base", 4), fasopt.Task("arm", 4)], staging=1)
        >>> robot = fasopt.MachineType("robot", lamp, cost=900)
        >>> plant = fasopt.Specification([robot], demand=100, period=500, pallet_cost=50)
        >>> outcome = fasopt.design(plant, alternatives=1)
        >>> print(outcome.lower_bound, outcome.gap, len(outcome.designs))
        2000 0.0 2
    """

    specification: Specification = field(repr=False)
    search: Strategy
    status: Status
    best: Design | None = None
    alternatives: tuple[Design, ...] = field(default=(), repr=False)
    lower_bound: Fraction | None = None
    unproven: tuple[str, ...] = ()
    reason: str | None = None
    solver: str
    seconds: float = 0.0
    conflict: Conflict | None = None
    beats_unduplicated: bool = False
    judgement: Judgement | None = field(default=None, repr=False)

    @property
    def designs(self) -> tuple[Design, ...]:
        """The best design and then the alternatives."""
        return () if self.best is None else (self.best, *self.alternatives)

    @property
    def reliable(self) -> Design | None:
        """The cheapest alternative that takes more machine failures to stop than the best does."""
        lines = redundancy(self.best.layout) if self.best else 0
        return next((each for each in self.alternatives if redundancy(each.layout) > lines), None)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Where a missing price, limit or variation makes the answer one no plant would build."""
        cautions = self.judgement.cautions if self.judgement else ()
        return (*cautions, *degeneracies(self.designs)) if self.designs else ()

    @property
    def gap(self) -> float | None:
        """The largest share of the best design's cost that another design could save."""
        if self.best is None or self.lower_bound is None:
            return None
        return float(1 - self.lower_bound / self.best.total_cost)

    @property
    def steps_proven(self) -> bool:
        """Whether the search ran to its end, and each of its solves to a proof."""
        return not self.unproven and (self.reason is None or self.status is Status.INFEASIBLE)

    @property
    def proof(self) -> str:
        """What is known of the best design, in a sentence."""
        if self.best is None or self.lower_bound is None:
            return f"No design: {self.reason}."
        bound, plan = amount(self.lower_bound), self.best.buffer_plan
        if plan is not None and not plan.meets_demand:
            return f"No design is confirmed: {self.reason}."
        if self.judgement and self.status is Status.OPTIMAL:
            return (
                "Proven cheapest: however little times vary, no design meets the demand for less."
            )
        if self.judgement:
            return (
                "Cheapest found by simulation: the search is a heuristic, but however little times "
                f"vary, no design costs less than {bound}, so at most {_percent(self.gap or 0)} "
                "could be saved."
            )
        if self.status is Status.OPTIMAL:
            return "Proven cheapest: under the queueing model, no design meets the demand for less."
        if plan is None and self.beats_unduplicated:
            return (
                "Not proven cheapest: no design without duplicated stations costs less, and none "
                f"with them less than {bound}, so at most {_percent(self.gap or 0)} could be saved."
            )
        if plan is None:
            return (
                f"Not proven cheapest: no design costs less than {bound}, "
                f"so at most {_percent(self.gap or 0)} could be saved."
            )
        if self.best.cost == self.lower_bound:
            return (
                f"Proven cheapest before buffers, at {bound}, under the queueing model; "
                "the buffers come from a heuristic search."
            )
        return (
            "Cheapest found with buffers, which come from a heuristic search; before buffers, "
            f"no design costs less than {bound} under the queueing model."
        )

    def to_dict(self) -> dict[str, Any]:
        """The object that ``--json`` prints."""
        return {
            "status": str(self.status),
            "search": str(self.search),
            "lower_bound": None if self.lower_bound is None else plain(self.lower_bound),
            "proof": self.proof,
            "gap": self.gap,
            "steps_proven": self.steps_proven,
            "unproven": list(self.unproven),
            "reason": self.reason,
            "conflict": self.conflict and self.conflict.parts(),
            "left_out": list(self.specification.left_out),
            "warnings": list(self.warnings),
            "judgement": self.judgement and self.judgement.to_dict(),
            "solver": self.solver,
            "seconds": self.seconds,
            "best": self.best and self.best.to_dict(),
            "reliable": self.reliable and self.designs.index(self.reliable) + 1,
            "alternatives": [design.to_dict() for design in self.alternatives],
        }


def _percent(share: float) -> str:
    """Rounded up, so that "at most" stays true."""
    return f"{math.ceil(round(1000 * share, 9)) / 10:g}%"
