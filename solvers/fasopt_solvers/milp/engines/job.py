"""What an engine is asked, and what it reports.

Each engine's module has ``run(job, report, should_stop)``, whose last news is an :class:`Ending`.
A status that the module does not know is a SolverError, and never a proof.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from fasopt.errors import SolverError
from fasopt_solvers.milp.program import Program


@dataclass(frozen=True)
class Job:
    program: Program
    seconds: float
    threads: int
    seed: int
    cutoff: float = math.inf  # solutions from this value up are of no interest
    asked_at: float = field(default_factory=time.time)  # a clock that processes share

    def early_deadline(self) -> float:
        """For an engine that tells nothing until it ends, and would be stopped unheard."""
        return self.asked_at + self.seconds - min(0.1 * self.seconds, 2.0)


@dataclass(frozen=True)
class Ending:
    """The last news. ``optimum`` is None if the run was cut short, and infinite if none exists."""

    optimum: float | None
    nodes: int


News: TypeAlias = NDArray[np.float64] | float | Ending  # a solution, a bound, or the end
Report: TypeAlias = Callable[[News], None]


def rising(report: Report) -> Callable[[float], None]:
    """Pass on each bound that beats the last. Engines write a missing one as a huge number."""
    best = -1e19

    def report_bound(bound: float) -> None:
        nonlocal best
        if best < bound < 1e19:
            report(best := bound)

    return report_bound


def beyond_licence(title: str, program: Program) -> SolverError:
    return SolverError(
        f"the model has {len(program.cost):,} variables and {len(program.row_lower):,} "
        f"constraints, too many for this size-limited licence of {title}; use a full licence, "
        "the smaller formulation windows, or the solver milp or milp:scip"
    )
