"""What one of several identical parallel lines must do, and why it may be unable to."""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction

from fasopt.problem import Problem
from fasopt.rules import ProductLimit


def of_one_line(problem: Problem, lines: int | None) -> Problem:
    """Each of ``lines`` lines has that many times the cycle time, and any product limit.

    With None there are lines without end, so that neither is left.
    """
    rules = [
        ProductLimit(lines * rule.most) if lines and isinstance(rule, ProductLimit) else rule
        for rule in problem.rules
        if lines or not isinstance(rule, ProductLimit)
    ]
    cycle_time = lines * problem.cycle_time if lines and problem.cycle_time else None
    return problem.replace(cycle_time=cycle_time, rules=rules)


def lines_for_products(
    problem: Problem, load: Callable[[Iterable[Fraction]], Fraction | int]
) -> int:
    """The fewest lines whose product limit admits this ``load`` of each product's task times."""
    limits = [rule.most for rule in problem.rules if isinstance(rule, ProductLimit)]
    if not limits:
        return 1
    times = [each.times for each in problem.products] or [tuple(t.time for t in problem.tasks)]
    return max(1, math.ceil(max(map(load, times)) / min(limits)))
