"""Why rules leave no line: the fewest that conflict, and the precedences and limits involved.

A set is only said to conflict when a backend has refuted it. So running out of time makes the
explanation longer than it need be, and never false.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

from fasopt.errors import Interrupted, SolverError
from fasopt.exact import show
from fasopt.problem import Problem
from fasopt.result import Conflict, Objective, Result, Status
from fasopt.rules import Capacity, ProductLimit, Rule
from fasopt.solving.asking import Budget, ask, misfit
from fasopt.solving.instance import Instance
from fasopt.solving.options import Options
from fasopt.solving.solver import Solver
from fasopt.verifier import violations
from fasopt.wording import counted

_Part = TypeVar("_Part")
_MOST_SECONDS = 20.0
_SHARE = 0.2  # of the time left, for one solve


def explained(
    result: Result, stations: int | None, solver: str | Solver, options: Options
) -> Result:
    """The result, with its conflict if it is infeasible because of its rules."""
    problem = result.problem
    if result.status is not Status.INFEASIBLE or not problem.rules or misfit(problem):
        return result
    if stations and problem.duplicate:  # a refutation at one cycle time says nothing of another
        return result
    finder = _Finder(stations, solver, Budget(options, spent=result.seconds, most=_MOST_SECONDS))
    try:
        conflict = finder.conflict(problem)
    except KeyboardInterrupt:
        raise Interrupted(result) from None
    if conflict is None:
        return result
    reason = "; ".join([str(conflict), *_too_large_alone(problem, conflict)])
    return replace(result, conflict=conflict, reason=reason, seconds=finder.budget.spent)


class _Finder:
    def __init__(self, stations: int | None, solver: str | Solver, budget: Budget) -> None:
        self.stations = stations
        self.solver = solver
        self.budget = budget

    def conflict(self, problem: Problem) -> Conflict | None:
        """None if there is no line even without the rules."""
        if self._refuted(problem.replace(rules=())):
            return None
        some = _irreducible(problem.rules, lambda some: self._refuted(problem.replace(rules=some)))
        rules, smallest = self._smallest(problem, some)
        problem, limits = problem.replace(rules=rules), []
        if self.stations and self._refuted(problem, any_length=True):
            self.stations = None
        elif self.stations:
            limits.append(f"the line has at most {counted(self.stations, 'station')}")
        for field, name in ("staging", "staging capacity"), ("cycle_time", "cycle time"):
            if (limit := getattr(problem, field)) is None:
                continue
            # With duplicates, a short cycle time also allows machines, so it cannot be dropped.
            fixed = problem.duplicate and field == "cycle_time"
            if not fixed and self._refuted(problem.replace(**{field: None})):
                problem = problem.replace(**{field: None})
            else:
                limits.append(f"the {name} is {show(limit)}")
        arcs: Sequence[tuple[str, str]] = ()
        if not self._refuted(problem.replace(precedences=())):
            arcs = _irreducible(
                problem.precedences, lambda some: self._refuted(problem.replace(precedences=some))
            )
        return Conflict(tuple(rules), tuple(arcs), tuple(limits), smallest)

    def _smallest(self, problem: Problem, known: Sequence[Rule]) -> tuple[Sequence[Rule], bool]:
        """Implicit hitting sets: every conflict holds one of the rules that any line breaks."""
        if len(known) == 1:
            return known, True
        broken_sets: list[list[Rule]] = []
        while (trial := self._hitting_set(broken_sets, len(known) - 1)) is not None:
            answer = self._ask(problem.replace(rules=trial))
            if answer is None or not answer.assignment:
                if answer is None or not self._is_refutation(answer):
                    return known, False
                return sorted(trial, key=problem.rules.index), True
            broken = _broken(problem, answer)
            for rule in list(broken):  # the fewer a line breaks, the more it tells
                if rule in broken:
                    kept = [each for each in problem.rules if each == rule or each not in broken]
                    better = self._ask(problem.replace(rules=kept))
                    broken = _broken(problem, better) if better and better.assignment else broken
            broken_sets.append(broken)
        return known, self.budget.left > 0

    def _hitting_set(self, sets: list[list[Rule]], most: int) -> list[Rule] | None:
        """The fewest rules that meet every set, if ``most`` will do and the time allows."""

        def extend(chosen: list[Rule], more: int) -> list[Rule] | None:
            missed = [each for each in sets if not any(rule in each for rule in chosen)]
            if not missed:
                return chosen
            options = min(missed, key=len) if more and self.budget.left else []
            return next(filter(None, (extend([*chosen, rule], more - 1) for rule in options)), None)

        found = (extend([], size) for size in range(most + 1))
        return next((rules for rules in found if rules is not None), None)

    def _refuted(self, problem: Problem, *, any_length: bool = False) -> bool:
        answer = self._ask(problem, any_length=any_length)
        return answer is not None and self._is_refutation(answer, any_length)

    def _is_refutation(self, answer: Result, any_length: bool = False) -> bool:
        too_long = self.stations and not any_length and (answer.lower_bound or 0) > self.stations
        return answer.status is Status.INFEASIBLE or bool(too_long)

    def _ask(self, problem: Problem, *, any_length: bool = False) -> Result | None:
        """Any line within the stations, or the proof that there is none; None without time."""
        if not self.budget.left:
            return None
        problem = problem.replace(cycle_time=problem.cycle_time or problem.total_time or 1)
        limit = None if any_length else self.stations
        goal = limit or Instance.of(problem).longest_line()
        try:
            options = self.budget.share(_SHARE)
            answer = ask(problem, Objective.STATIONS, self.solver, options, goal=goal)
        except SolverError:
            return None
        too_long = limit and (answer.machines or 0) > limit
        return replace(answer, assignment={}) if too_long else answer


def _irreducible(parts: Sequence[_Part], conflicts: Callable[[list[_Part]], bool]) -> list[_Part]:
    """Drop ever smaller runs of the parts, for as long as the rest still conflict."""
    kept, run = list(parts), len(parts)
    while run > 1:
        run, start = (run + 1) // 2, 0
        while start < len(kept):
            rest = kept[:start] + kept[start + run :]
            if rest and conflicts(rest):
                kept = rest
            else:
                start += run
    return kept


def _broken(problem: Problem, answer: Result) -> list[Rule]:
    own = answer.problem
    return [
        rule
        for rule in problem.rules
        if rule not in own.rules
        and next(violations(own.replace(rules=[rule]), answer.assignment), None)
    ]


def _too_large_alone(problem: Problem, conflict: Conflict) -> list[str]:
    """Name the task that breaks a limit by itself, where that is the whole conflict."""
    match conflict.rules:
        case [Capacity() as rule] if rule.amounts:
            amounts, what = rule.amounts, rule.name
        case [ProductLimit() as rule] if not problem.duplicate:
            amounts = max(problem.product_times.values(), key=lambda times: max(times.values()))
            what = "time"
        case _:
            return []
    task = max(amounts, key=amounts.__getitem__)
    return [f"task {task} alone has {what} {show(amounts[task])}"] * (amounts[task] > rule.most)
