"""What a station's mean load hides: each product's own load, and the spread of task times."""

import math
from collections.abc import Sequence
from fractions import Fraction

from fasopt.problem import Problem, Task


def product_loads(problem: Problem, tasks: Sequence[Task]) -> dict[str, Fraction]:
    """Each product's time for these tasks; nothing unless the problem mixes products."""
    mixed = problem.product_times if len(problem.products) > 1 else {}
    return {
        name: sum((times[task.id] for task in tasks), Fraction()) for name, times in mixed.items()
    }


def overrun_chance(problem: Problem, tasks: Sequence[Task], allowed: Fraction) -> float:
    """The share of units for which these tasks take longer than ``allowed``.

    Task times are independent and normal. A standard deviation belongs to the task's mean over the
    mix, and is scaled to each product's own time, as in a simulation.
    """
    weights = {product.name: product.weight for product in problem.products} or {"": Fraction(1)}
    chance = 0.0
    for name, times in problem.product_times.items():
        slack = allowed - sum(times[task.id] for task in tasks)
        spread = math.hypot(*(t.std_dev * times[t.id] / t.time for t in tasks if t.time))
        own = math.erfc(slack / spread / math.sqrt(2)) / 2 if spread else float(slack < 0)
        chance += float(weights[name] / sum(weights.values())) * own
    return chance
