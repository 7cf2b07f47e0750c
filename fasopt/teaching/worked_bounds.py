"""Lower bounds on the number of stations, with their arithmetic in the user's units.

These are for reading. No solver uses them.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from fasopt.exact import show
from fasopt.problem import Problem
from fasopt.rules import Apart, Capacity, Kinds, ProductLimit, Rule


@dataclass(frozen=True)
class Bound:
    name: str
    value: int
    arithmetic: str


def packing_bounds(problem: Problem) -> Iterator[Bound]:
    """The three bounds that ignore precedences, for time and for any limited space."""
    for resource, amounts, capacity in (
        ("time", [task.time for task in problem.tasks], problem.cycle_time),
        ("space", [task.space for task in problem.tasks], problem.staging),
    ):
        if capacity is not None:
            total = sum(amounts, Fraction())
            arithmetic = f"ceil({show(total)} / {show(capacity)})"
            yield Bound(f"total {resource}", math.ceil(total / capacity), arithmetic)
            if resource == "space" or not problem.duplicate:  # machines pool their time
                yield _halves(resource, amounts, capacity)
                yield _thirds(resource, amounts, capacity)


def rule_bounds(problem: Problem) -> Iterator[Bound]:
    """For each kind of rule that limits what one station holds, the best that any one gives."""
    best: dict[str, Bound] = {}
    for rule in problem.rules:
        for what, total, most in _shared_out(rule, problem):
            arithmetic = f"ceil({show(total)} / {show(most)}), for {what}"
            bound = Bound(rule.kind.replace("_", " "), math.ceil(total / (most or 1)), arithmetic)
            if most and (rule.kind not in best or bound.value > best[rule.kind].value):
                best[rule.kind] = bound
    yield from best.values()


def _shared_out(rule: Rule, problem: Problem) -> Iterator[tuple[str, Fraction, Fraction]]:
    """Something of which the line has a total, and each station or machine only so much."""
    match rule:
        case Apart():
            yield "tasks to keep apart", Fraction(len(rule.tasks)), Fraction(1)
        case Kinds():
            values = Fraction(len(set(rule.values.values())))
            yield f"the values of {rule.name}", values, Fraction(rule.most)
        case Capacity():
            yield rule.name, sum(rule.amounts.values(), Fraction()), rule.most
        case ProductLimit():
            for name, times in problem.product_times.items():
                yield name or "the product", sum(times.values(), Fraction()), rule.most


def precedence_bound(windows: Mapping[str, range], tail: Mapping[str, int]) -> Bound:
    """A line reaches a task's earliest station, and then goes on for all that must follow it."""
    task = max(windows, key=lambda task: windows[task].start + tail[task])
    earliest = windows[task].start
    arithmetic = f"{earliest} up to task {task} + {tail[task]} after it"
    return Bound("precedences", earliest + tail[task], arithmetic)


def _halves(resource: str, amounts: Sequence[Fraction], capacity: Fraction) -> Bound:
    """A station holds one task above half of its capacity, or two of exactly half."""
    half = capacity / 2
    return _weighed(
        f"halves of {resource}",
        (Fraction(1), sum(amount > half for amount in amounts), f"over {show(half)}"),
        (Fraction(1, 2), amounts.count(half), f"of {show(half)}"),
    )


def _thirds(resource: str, amounts: Sequence[Fraction], capacity: Fraction) -> Bound:
    """However a station is filled, these weights add up to at most 1."""
    low, high = capacity / 3, 2 * capacity / 3
    between = sum(low < amount < high for amount in amounts)
    return _weighed(
        f"thirds of {resource}",
        (Fraction(1), sum(amount > high for amount in amounts), f"over {show(high)}"),
        (Fraction(2, 3), amounts.count(high), f"of {show(high)}"),
        (Fraction(1, 2), between, f"between {show(low)} and {show(high)}"),
        (Fraction(1, 3), amounts.count(low), f"of {show(low)}"),
    )


def _weighed(name: str, *classes: tuple[Fraction, int, str]) -> Bound:
    """Each class of tasks has a weight, a count and a description."""
    present = [(weight, count, size) for weight, count, size in classes if count]
    if not present:
        return Bound(name, 0, "no task is large enough to count")
    terms = " + ".join(f"{count} × {weight}" for weight, count, _ in present)
    sizes = ", ".join(f"{count} {size}" for _, count, size in present)
    value = math.ceil(sum(weight * count for weight, count, _ in present))
    return Bound(name, value, f"ceil({terms}), with {sizes}")
