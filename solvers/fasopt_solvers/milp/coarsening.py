"""Exact answers from a floating-point engine, when a single unit is below its tolerances.

HiGHS takes 0.999999 for 1, so with coefficients in the millions it cannot tell a full station from
an overloaded one, and its bounds mean nothing. We give it the data rounded down to a coarser unit.
Every true line is still a line then, so its bounds hold. A line of its that is truly overloaded is
cut off by a cover inequality, whose coefficients are all 1, and it solves again.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from fasopt.backend import Instance, Line
from fasopt.result import Objective
from fasopt_models.frame import Frame

LARGEST_COEFFICIENT = 200_000


class Cover(NamedTuple):
    """No station holds more than ``most`` of these tasks."""

    tasks: tuple[int, ...]
    most: int


class Coarsening:
    def __init__(self, exact: Frame) -> None:
        instance = exact.instance
        self._exact = exact
        self._time_step = -(-instance.cycle_time // LARGEST_COEFFICIENT)
        space_step = -(-(instance.staging or 1) // LARGEST_COEFFICIENT)
        self.lossless = self._time_step == space_step == 1
        coarse = replace(
            instance,
            times=tuple(time // self._time_step for time in instance.times),
            spaces=tuple(space // space_step for space in instance.spaces),
            cycle_time=instance.cycle_time // self._time_step,
            staging=instance.staging and instance.staging // space_step,
        )
        self._step = 1 if exact.objective is Objective.STATIONS else self._time_step
        # Rounding moves |W - m × load| by at most the time lost overall plus m times the time lost
        # at that station: 2 m times the loss, over all stations.
        lost = sum(time % self._time_step for time in instance.times)
        self._slack = 2 * exact.last * lost if exact.objective is Objective.DEVIATION else 0
        most = None if exact.most is None else (exact.most + self._slack) // self._step
        least = exact.least // self._step
        self.frame = (
            exact if self.lossless else replace(exact, instance=coarse, least=least, most=most)
        )

    def exact_bound(self, bound: float) -> int:
        """What a bound from HiGHS on the coarse objective proves of the true one.

        The objective is whole, so a bound rounds up, but 7.0000001 is 7 and must not become 8.
        """
        whole = math.ceil(bound - 1e-3 - 1e-9 * abs(bound))
        return whole * self._step - self._slack


def covers(instance: Instance, line: Line) -> Iterator[Cover]:
    """A cover for each limit that a station of the line exceeds."""
    for station in set(line):
        tasks = [task for task in range(instance.size) if line[task] == station]
        for amounts, capacity in (
            (instance.times, instance.cycle_time),
            (instance.spaces, instance.staging),
        ):
            if capacity is not None and sum(amounts[task] for task in tasks) > capacity:
                yield _cover(amounts, capacity, tasks)


def _cover(amounts: Sequence[int], capacity: int, tasks: list[int]) -> Cover:
    """Drop the tasks that the overload does not need, then add all that are as large as any left.

    Whichever of the result are chosen, as many as were left weigh at least as much as those.
    """
    tasks = sorted(tasks, key=amounts.__getitem__, reverse=True)
    total = sum(amounts[task] for task in tasks)
    while total - amounts[tasks[-1]] > capacity:
        total -= amounts[tasks.pop()]
    larger = (task for task, amount in enumerate(amounts) if amount >= amounts[tasks[0]])
    return Cover(tuple(sorted({*tasks, *larger})), len(tasks) - 1)
