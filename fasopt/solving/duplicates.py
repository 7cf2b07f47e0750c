"""The smallest cycle time for some machines, where stations may be duplicated.

A shorter cycle time lets a long task have more machines, so fewer may do in all. A refutation
therefore only reaches down to the last cycle time at which some task's allowance changes.
"""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from fasopt.errors import InputError, Interrupted, VerificationError
from fasopt.problem import Problem, stations_by_task
from fasopt.result import Objective, Progress, Result, Status
from fasopt.solving.asking import Budget, ask, check_stations, misfit
from fasopt.solving.cycle_times import CycleTimes
from fasopt.solving.dispatch import prepare
from fasopt.solving.options import Options
from fasopt.solving.registry import load
from fasopt.solving.solver import Solver
from fasopt.verifier import verify


def fastest_with_duplicates(
    problem: Problem,
    machines: int,
    solver: str | Solver,
    options: Options,
    start: Mapping[str, int] | None = None,
) -> Result:
    """``start`` must be a line at the problem's own cycle time."""
    check_stations(machines)
    free, backend = problem.replace(cycle_time=None), load(solver)
    if not problem.total_time or misfit(free):
        return ask(free.replace(duplicate=None), Objective.CYCLE_TIME, backend, options, machines)
    prepare(backend, Objective.STATIONS, problem.features)
    bisection = _Bisection(free, machines, backend, Budget(options))
    if start is not None:
        try:
            verify(problem, start, stations=machines)
        except VerificationError as error:
            raise InputError(f"the start was refused: {error}") from None
        bisection.keep(
            replace(bisection.result(), problem=problem, assignment=stations_by_task(start))
        )
    try:
        bisection.run()
    except KeyboardInterrupt:
        raise Interrupted(replace(bisection.result(), reason="interrupted")) from None
    return bisection.result()


class _Bisection:
    """Every cycle time below ``bound`` is refuted. Only a load over a machine count is tried."""

    def __init__(self, problem: Problem, machines: int, backend: Solver, budget: Budget) -> None:
        self.problem, self.machines, self.backend, self.budget = problem, machines, backend, budget
        self.times = CycleTimes(problem, machines)
        self.bound = self.times.least(machines)
        self.best: Result | None = None
        self.upper = self.times.beyond  # then the best line's
        self.history: list[Progress] = []
        self.statistics: Counter[str] = Counter()

    def run(self) -> None:
        share, trial, step = 0.25, self.bound, self.bound / 64
        while self.best is None and self.bound <= trial < self.upper and self.budget.left:
            self._probe(trial, share)
            trial, step = self.times.above(trial + step), 2 * step
        while self.bound < self.upper and self.budget.left:
            low, timed_out = self.bound, False
            while low < self.upper and self.budget.left:
                top = self.times.next_change(low)
                trial = self.times.below(top if top < self.upper else (low + self.upper) / 2)
                timed_out |= not self._probe(trial := max(low, trial), share)
                low = self.times.above(trial) if trial < self.upper else low
            if not timed_out or (share == 1 and self.budget.left == math.inf):
                return
            share = min(1.0, 2 * share)

    def _probe(self, cycle_time: Fraction, share: float) -> bool:
        """Ask whether the machines suffice, and say whether that was settled."""
        problem, options = self.problem.replace(cycle_time=cycle_time), self.budget.share(share)
        answer = ask(problem, Objective.STATIONS, self.backend, options, goal=self.machines)
        self.statistics.update(answer.statistics)
        if (answer.machines or math.inf) <= self.machines:
            self.keep(answer)
        elif answer.status is not Status.INFEASIBLE and (answer.lower_bound or 0) <= self.machines:
            return False
        elif self.bound <= cycle_time < self.times.next_change(self.bound):
            self.bound = self.times.above(cycle_time)
            self._record()
        return True

    def keep(self, answer: Result) -> None:
        """The line also keeps its largest load a machine, at which no allowance is smaller."""
        self.upper = max(station.load / station.machines for station in answer.line)
        self.best = replace(answer, problem=self.problem.replace(cycle_time=self.upper))
        verify(self.best.problem, answer.assignment, stations=self.machines)
        if self.upper < self.bound:
            raise VerificationError(f"solver {self.backend.name}: a line contradicts its bound")
        self._record()

    def result(self) -> Result:
        best, proven = self.best, self.bound >= self.upper
        statuses = (
            (Status.FEASIBLE, Status.OPTIMAL) if best else (Status.UNKNOWN, Status.INFEASIBLE)
        )
        reason = None if best else f"no line has at most {self.machines} machines"
        return Result(
            problem=best.problem if best else self.problem,
            objective=Objective.CYCLE_TIME,
            status=statuses[proven],
            lower_bound=None if proven and not best else self.bound,
            assignment=best.assignment if best else {},
            solver=self.backend.name,
            seconds=self.budget.spent,
            found_by=best.found_by if best else None,
            proven_by=self.backend.name if proven else None,
            reason=reason if proven else "the time limit was reached",
            statistics=dict(self.statistics),
            history=tuple(self.history),
        )

    def _record(self) -> None:
        self.history.append(
            Progress(self.budget.spent, self.upper if self.best else None, self.bound)
        )
        if self.budget.options.progress is not None:
            self.budget.options.progress(self.history[-1])
