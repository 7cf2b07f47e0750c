"""Seeded problems in which space is as tight as time."""

import random

from fasopt import Problem, Task


def two_limit_problem(seed, size=8, limit=40, largest=2 / 3):
    rng = random.Random(seed)
    sizes = [rng.randint(0, int(limit * largest)) for _ in range(size)]
    tasks = [Task(j, sizes[j], space=sizes[-1 - j]) for j in range(size)]
    arcs = [(rng.randrange(max(0, j - 3), j), j) for j in range(1, size) if rng.random() < 0.8]
    return Problem(tasks, arcs, cycle_time=limit, staging=limit)
