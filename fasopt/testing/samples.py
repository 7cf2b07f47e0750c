"""Seeded random problems that lean towards the cases where solvers go wrong."""

import random
from collections.abc import Iterable
from fractions import Fraction
from itertools import combinations, pairwise

from fasopt.api import public
from fasopt.problem import Problem, Task
from fasopt.testing.random_rules import with_features


@public
def random_problem(
    seed: int, *, tasks: int | None = None, huge: bool = False, features: Iterable[str] = ()
) -> Problem:
    """Draw a small problem, which is feasible unless its rules conflict.

    Seeds cover no arcs, one chain, equal times, zero times, exact halves and thirds of the cycle,
    decimals, a staging capacity of 1, and unequal spaces.

    Args:
        seed: The same seed gives the same problem.
        tasks: How many; by default from 1 to 8.
        huge: Whether times have 12 digits, and a single unit decides what fits.
        features: Kinds of rule to draw, "duplicate" for long tasks and a policy, and "moves" for a
            current line.

    Returns:
        The problem.

    Examples:
        >>> len(fasopt.testing.random_problem(1, tasks=5).tasks)
        5
    """
    rng = random.Random(seed)
    size = tasks or rng.choice([1, 2, 3, 4, 5, 6, 6, 7, 7, 7, 8, 8, 8, 8])
    cycle_time = rng.choice([6, 12, 12, 30, 60, rng.randint(5, 40)])
    times = _times(rng, size, cycle_time)
    if huge:
        times = [max(0, time * 10**10 + rng.randint(-1, 1)) for time in times]
        cycle_time = max(cycle_time * 10**10, *times)
    unit = Fraction(1, 1 if huge else rng.choice([1, 1, 1, 10]))
    spaces, staging = _spaces(rng, size)
    ids = [f"t{number}" for number in rng.sample(range(1, size + 1), size)]
    made = [Task(ids[i], times[i] * unit, space=spaces[i]) for i in rng.sample(range(size), size)]
    problem = Problem(
        made, _arcs(rng, ids), cycle_time=cycle_time * unit, staging=staging, name=f"seed {seed}"
    )
    return with_features(problem, rng, set(features))


def _times(rng: random.Random, size: int, cycle_time: int) -> list[int]:
    half, third = cycle_time // 2, cycle_time // 3
    pool = rng.choice(
        [
            range(1, cycle_time + 1),
            range(2 * third + 1),
            range(1, half + 1),
            range(cycle_time // 4, 2 * third + 1),
            [half, third, 2 * third, half + 1, third + 1, cycle_time // 6],
            [0, 0, 1, half, third, cycle_time],
            [rng.randint(0, cycle_time)],
        ]
    )
    return [rng.choice(pool) for _ in range(size)]


def _spaces(rng: random.Random, size: int) -> tuple[list[int], int | None]:
    if rng.random() < 0.6:
        return [1] * size, rng.choice([None, None, None, 1, 2, 2, 3, 3, 4])
    staging = rng.randint(2, 9)
    least, most = rng.choice([(0, staging), (1, staging), (0, staging // 2 + 1)])
    return [rng.randint(least, most) for _ in range(size)], staging


def _arcs(rng: random.Random, ids: list[str]) -> list[tuple[str, str]]:
    if rng.random() < 0.07:
        return list(pairwise(ids))
    density = rng.choice([0, 0.1, 0.2, 0.3, 0.5]) * min(1, 10 / len(ids))
    arcs = [arc for arc in combinations(ids, 2) if rng.random() < density]
    rng.shuffle(arcs)
    return arcs
