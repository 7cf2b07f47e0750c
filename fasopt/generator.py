"""Random problems, made as in section 7 of Lee and Johnson (1988)."""

import math
import random
from fractions import Fraction

from fasopt.api import public
from fasopt.errors import InputError
from fasopt.exact import Number, exact, show
from fasopt.problem import MOST_TASKS, Problem, Task
from fasopt.readers.size_limits import MOST_ARCS

_LONGEST_TIME = 10**9


@public
def generate(
    tasks: int,
    *,
    seed: int = 0,
    min_time: int = 1,
    max_time: int = 10,
    density: Number = 0.1,
    cycle_time: Number | None = None,
    staging: Number | None = None,
) -> Problem:
    """Tasks 1 to ``tasks``, with whole times drawn evenly from ``min_time`` to ``max_time``.

    A seed gives the same problem on every Python version, and the same times at every density.

    Args:
        tasks: How many.
        seed: For the random draws.
        min_time: The shortest time that may be drawn.
        max_time: The longest.
        density: The share of all pairs of tasks that get an arc, from the lower number to the
            higher. Each pair is as likely as any other, and arcs that follow from others count too.
        cycle_time: Stored with the problem.
        staging: Likewise. Each task takes a space of 1.

    Returns:
        The problem, with a name that tells these settings.

    Examples:
        >>> len(fasopt.generate(20, density=0.1).precedences)
        19
    """
    if not 1 <= tasks <= MOST_TASKS:
        raise InputError(f"the number of tasks must be from 1 to {MOST_TASKS:,}, not {tasks}")
    if not 0 <= min_time <= max_time <= _LONGEST_TIME:
        raise InputError(
            f"the shortest and longest time must be in that order, from 0 to {_LONGEST_TIME:,}, "
            f"not {min_time} and {max_time}"
        )
    if seed < 0:
        raise InputError(f"the seed must not be negative, but is {seed}")
    share = exact(density, "the density")
    pairs = math.comb(tasks, 2)
    arcs = _count_arcs(pairs, share)
    rng = random.Random(seed)
    times = [min_time + _below(rng, max_time - min_time + 1) for _ in range(tasks)]
    return Problem(
        [Task(number, time) for number, time in enumerate(times, 1)],
        sorted(map(_pair, _sample(rng, pairs, arcs))),
        cycle_time=cycle_time,
        staging=staging,
        name=f"n{tasks}-t{min_time}-{max_time}-d{show(share)}-s{seed}",
    )


def _count_arcs(pairs: int, density: Fraction) -> int:
    if not 0 <= density <= 1:
        raise InputError(f"the density must be from 0 to 1, not {show(density)}")
    arcs = math.floor(pairs * density + Fraction(1, 2))
    if arcs > MOST_ARCS:
        raise InputError(
            f"a density of {show(density)} makes {arcs:,} arcs; the limit is {MOST_ARCS:,}. "
            f"Use a density of at most {MOST_ARCS * 1000 // pairs / 1000}"
        )
    return arcs


def _below(rng: random.Random, end: int) -> int:
    """Of the methods of Random, Python promises a lasting sequence for random() alone."""
    return int(rng.random() * end)


def _sample(rng: random.Random, population: int, count: int) -> set[int]:
    """Floyd's algorithm: every subset is equally likely, for one draw a member."""
    chosen: set[int] = set()
    for last in range(population - count, population):
        drawn = _below(rng, last + 1)
        chosen.add(last if drawn in chosen else drawn)
    return chosen


def _pair(index: int) -> tuple[int, int]:
    """The pair at this index in (1, 2), (1, 3), (2, 3), (1, 4), ..."""
    earlier = (math.isqrt(8 * index + 1) + 1) // 2
    return index - math.comb(earlier, 2) + 1, earlier + 1
