"""The rules that a design file states, and the machine types that get them."""

from collections.abc import Mapping
from fractions import Fraction

from fasopt.errors import InputError
from fasopt.exact import Number, positive
from fasopt.problem import Problem
from fasopt.readers.machine_types import rule_within
from fasopt.rules import ProductLimit, Rule


def shared_out(rule: Rule, problems: Mapping[str, Problem]) -> dict[str, Rule]:
    """What the rule asks of each of these machine types.

    Every type that has all of its tasks gets it whole. Otherwise each gets its own tasks' part, if
    the rule is of a kind that can be parted.
    """
    ids = {name: {task.id for task in problem.tasks} for name, problem in problems.items()}
    if whole := [name for name, own in ids.items() if own.issuperset(rule.task_ids)]:
        return dict.fromkeys(whole, rule)
    types = {}
    for task in rule.task_ids:
        owners = [name for name, own in ids.items() if task in own]
        if not owners:
            where = f"machine type {next(iter(ids))}" if len(ids) == 1 else "any machine type"
            raise InputError(f"there is no task {task} in {where}")
        if len(owners) > 1:
            raise InputError(
                f"several machine types have a task {task}; "
                "put the rule under one of them, as [[machine_types.rules]]"
            )
        types[task] = owners[0]
    return {name: part for name in ids if (part := rule_within(rule, types, name))}


def product_limit(given: Number, cycle_time: Fraction) -> ProductLimit:
    """From a time, or from a share of the cycle time such as "110%"."""
    text = str(given).strip()
    if text.endswith("%"):
        return ProductLimit(positive(text[:-1].strip(), "the product limit") * cycle_time / 100)
    return ProductLimit(text)
