"""What a design search returns."""

import math
from dataclasses import dataclass, field
from enum import StrEnum
from fractions import Fraction
from typing import Any

from fasopt.designing.degeneracy import degeneracies
from fasopt.designing.specification import Specification
from fasopt.designing.system import Design
from fasopt.exact import plain
from fasopt.result import Conflict, Status
from fasopt.wording import amount


class Strategy(StrEnum):
    COMPLETE = "complete"  # every layout, best cost bound first
    PAPER = "paper"  # the report's loop over falling cycle times


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """The cheapest design found, its alternatives, and a cost below which there is no design.

    The bound, and so the status ``optimal``, covers every number of lines and stations and every
    assignment of tasks, with throughput as the queueing model gives it. No bound covers buffers, so
    a design that needs to buy some is only ``feasible``.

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

    @property
    def designs(self) -> tuple[Design, ...]:
        """The best design and then the alternatives."""
        return () if self.best is None else (self.best, *self.alternatives)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Where a missing price or limit has made the answer one that no plant would build."""
        return tuple(degeneracies(self.designs)) if self.designs else ()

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
            "solver": self.solver,
            "seconds": self.seconds,
            "best": self.best and self.best.to_dict(),
            "alternatives": [design.to_dict() for design in self.alternatives],
        }


def _percent(share: float) -> str:
    """Rounded up, so that "at most" stays true."""
    return f"{math.ceil(round(1000 * share, 9)) / 10:g}%"
