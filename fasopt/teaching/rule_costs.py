"""What the rules cost: the optimum without them all, and without each one alone."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from fasopt.result import Objective, Result, Status
from fasopt.rules import Rule
from fasopt.solving.asking import Budget, ask
from fasopt.solving.solver import Solver


@dataclass(frozen=True)
class RuleCost:
    """What dropping one rule, and keeping all the others, would do.

    Attributes:
        rule: The rule.
        saves: Whether the line would be shorter, or would exist where now there is none. True and
            False are proven, and None means that the time did not suffice to tell.
        stations: The shortest line found without it, in machines where stations are duplicated.
    """

    rule: Rule
    saves: bool | None
    stations: int | None

    def to_dict(self) -> dict[str, Any]:
        words = {"rule": str(self.rule), "kind": self.rule.kind}
        return words | {"saves": self.saves, "stations": self.stations}


def without(
    dropped: Sequence[Rule],
    result: Result,
    solver: str | Solver,
    budget: Budget,
    share: float,
    goal: int | None = None,
) -> Result:
    """The result's problem solved again without some rules. Its own line is still a line."""
    gone = set(dropped)
    problem = result.problem.replace(rules=[r for r in result.problem.rules if r not in gone])
    options, start = budget.share(share), result.assignment or None
    return ask(problem, Objective.STATIONS, solver, options, start=start, goal=goal)


def rule_costs(
    result: Result,
    unruled: Result,
    solver: str | Solver,
    budget: Budget,
    on_step: Callable[[str], None],
) -> Iterator[RuleCost]:
    """In the order of the rules.

    If dropping several rules together saves nothing, then dropping one of them saves nothing. So
    the rules are halved only for as long as a half might save something.
    """
    rules, done = result.problem.rules, 0
    least, most = _range(result)
    own = None if most == math.inf else int(most)
    pending = [rules]
    while pending:
        group, relaxed = pending.pop(), unruled
        if len(group) < len(rules) and budget.left:
            on_step(f"rule {done + 1} of {len(rules)}")
            goal = own - 1 if own and len(group) > 1 else None
            relaxed = without(group, result, solver, budget, 1 / (len(pending) + 2), goal)
        elif len(group) < len(rules):
            yield from (RuleCost(rule, None, own) for rule in group)
            continue
        bound, found = _range(relaxed)
        if bound >= most:
            yield from (RuleCost(rule, False, own) for rule in group)
        elif len(group) == 1:
            yield RuleCost(
                group[0], found < least or None, None if found == math.inf else int(found)
            )
        else:
            pending += group[len(group) // 2 :], group[: len(group) // 2]
            continue
        done += len(group)


def _range(result: Result) -> tuple[float, float]:
    """Between which the optimum lies. It is infinite where there is no line."""
    if result.status is Status.INFEASIBLE:
        return math.inf, math.inf
    return float(result.lower_bound or 0), math.inf if result.value is None else float(result.value)
