"""Random rules, long tasks and current lines for small problems. They may leave no line."""

import random
from collections.abc import Iterator
from fractions import Fraction

from fasopt import rules
from fasopt.problem import Problem, Product


def with_features(problem: Problem, rng: random.Random, features: set[str]) -> Problem:
    if "product_limit" in features and rng.random() < 0.85:
        problem = _with_products(problem, rng)
    drawn = [
        rule for kind in rules.KINDS if kind in features for rule in _rules(kind, problem, rng)
    ]
    problem = problem.replace(rules=drawn) if drawn else problem
    if "duplicate" in features:
        assert problem.cycle_time is not None
        shorter = problem.cycle_time * Fraction(rng.choice([1, 3, 3, 4, 5, 7, 10]), 10)
        problem = problem.replace(cycle_time=shorter, duplicate=rng.choice(["needed", 2, 2, 3]))
    if "moves" in features:
        last, order = rng.randint(1, len(problem.tasks)), problem.ordered_tasks
        places = [rng.randint(1, last) for _ in order]
        places = sorted(places) if rng.random() < 0.7 else places
        current = {t.id: at for t, at in zip(order, places, strict=True) if rng.random() < 0.9}
        problem = problem.replace(current=current)
    return problem


def _with_products(problem: Problem, rng: random.Random) -> Problem:
    """Two products whose mean times are the tasks'."""
    shares = [Fraction(rng.choice([0, 1, 2, 2, 3, 4]), 2) for _ in problem.tasks]
    first = [task.time * share for task, share in zip(problem.tasks, shares, strict=True)]
    second = [2 * task.time - time for task, time in zip(problem.tasks, first, strict=True)]
    return problem.replace(products=[Product("a", 1, first), Product("b", 1, second)])


def _rules(kind: str, problem: Problem, rng: random.Random) -> Iterator[rules.Rule]:
    ids = [task.id for task in problem.ordered_tasks]
    for number in range(rng.choice([1, 1, 2, 3] if kind in ("apart", "not_at", "gap") else [1, 2])):
        some = [task for task in ids if rng.random() < 0.8]
        first = rng.randrange(len(ids))
        stations = [max(1, first + rng.randint(-2, 3)) for _ in range(rng.randint(1, 3))]
        if kind == "at":
            yield rules.At(ids[first], stations)
        elif kind == "not_at":
            yield rules.NotAt(ids[first], [rng.randint(1, 3), *stations[1:]])
        elif kind == "kinds":
            values = {task: rng.choice("LLRRXY") for task in some}
            yield rules.Kinds(f"tool {number}", values, most=rng.choice([1, 1, 2]))
        elif kind == "capacity":
            most = rng.randint(2, 12)
            amounts = {
                task: Fraction(rng.randint(0, 2 * most + (rng.random() < 0.1)), 2) for task in some
            }
            yield rules.Capacity(f"effort {number}", amounts, most)
        elif kind == "product_limit":
            yield rules.ProductLimit(_longest(problem) * Fraction(rng.randint(19, 36), 20) or 1)
        elif len(ids) > 1:
            yield _between_tasks(kind, ids, rng)


def _longest(problem: Problem) -> Fraction:
    return max(time for times in problem.product_times.values() for time in times.values())


def _between_tasks(kind: str, ids: list[str], rng: random.Random) -> rules.Rule:
    chosen = rng.sample(ids, min(len(ids), rng.choice([2, 2, 2, 3])))
    if kind != "gap":
        return rules.Together(chosen) if kind == "together" else rules.Apart(chosen)
    before, after = sorted(chosen[:2], key=ids.index) if rng.random() < 0.8 else chosen[:2]
    least = rng.choice([-2, -1, 0, 0, 1, 1, 1, 2, 3])
    most = rng.choice([None, None, least, least + 1, least + 1, least + 2])
    return rules.Gap(before, after, least=least, most=most)
