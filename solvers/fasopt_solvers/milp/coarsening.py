"""Exact answers from a floating-point engine, when a single unit is below its tolerances.

It takes 0.999999 for 1, so with coefficients in the millions it cannot tell a full station from
an overloaded one, and its bounds mean nothing. We give it the data rounded down to a coarser unit.
Every true line is still a line then, so its bounds hold. A line of its that is truly overloaded is
cut off by a cover inequality, whose coefficients are small, and it solves again.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from fasopt.backend import Instance, Line
from fasopt.constraints import SumLimit
from fasopt.result import Objective
from fasopt_models.frame import Frame
from fasopt_models.station_bounds import amounts_of
from fasopt_solvers.milp.engines import LARGEST_COEFFICIENT


class Cover(NamedTuple):
    """No station holds more than ``most`` of these tasks.

    With ``machines``, a station may hold them all, but only if it has at least that many.
    """

    tasks: tuple[int, ...]
    most: int
    machines: int = 0


class _Limit(NamedTuple):
    """Each task's amount of something, and what a station or each of its machines may have."""

    amounts: Sequence[int]
    most: int
    grows: bool
    largest_coefficient: int = LARGEST_COEFFICIENT

    @property
    def step(self) -> int:
        largest = max(self.most, *self.amounts) if self.amounts else self.most
        return max(1, -(-largest // self.largest_coefficient))

    def coarse(self) -> tuple[tuple[int, ...], int]:
        """A limit for each machine is rounded up, or k times the loss could exceed a whole step."""
        step = self.step
        most = -(-self.most // step) if self.grows else self.most // step
        return tuple(amount // step for amount in self.amounts), most


def _limit_of(rule: SumLimit, frame: Frame, largest: int) -> _Limit:
    """An amount that fits no station fits none when it is cut to just too much."""
    grows = rule.per_machine and frame.duplicated
    too_much = rule.most * (frame.widest if grows else 1) + 1
    return _Limit([min(amount, too_much) for amount in rule.amounts], rule.most, grows, largest)


class Coarsening:
    def __init__(self, exact: Frame, largest: int = LARGEST_COEFFICIENT) -> None:
        instance = exact.instance
        time = _Limit(instance.times, instance.cycle_time, exact.duplicated, largest)
        space = _Limit(instance.spaces, instance.staging or 0, False, largest)
        steps = [time.step, space.step if instance.staging else 1]
        constraints = []
        for rule in instance.constraints:
            if isinstance(rule, SumLimit):
                limit = _limit_of(rule, exact, largest)
                steps.append(limit.step)
                amounts, capacity = limit.coarse()
                rule = replace(rule, amounts=amounts, most=capacity)
            constraints.append(rule)
        self.lossless = max(steps) == 1
        (times, cycle_time), (spaces, staging) = time.coarse(), space.coarse()
        coarse = replace(
            instance,
            times=times,
            spaces=spaces if instance.staging else instance.spaces,
            cycle_time=cycle_time,
            staging=instance.staging and staging,
            constraints=tuple(constraints),
        )
        in_time = exact.objective in (Objective.CYCLE_TIME, Objective.DEVIATION)
        self._step = step = time.step if in_time else 1
        # Rounding moves |W - m × load| by at most the time lost overall plus m times the time lost
        # at that station: 2 m times the loss, over all stations.
        lost = sum(amount % step for amount in instance.times)
        self._slack = 2 * exact.last * lost if exact.objective is Objective.DEVIATION else 0
        most = None if exact.most is None else (exact.most + self._slack) // step
        least = exact.least // step
        same = coarse == instance
        self.frame = exact if same else replace(exact, instance=coarse, least=least, most=most)

    def exact_bound(self, bound: float) -> int:
        """What an engine's bound on the coarse objective proves of the true one.

        The objective is whole, so a bound rounds up, but 7.0000001 is 7 and must not become 8.
        """
        whole = math.ceil(bound - 1e-3 - 1e-9 * abs(bound))
        return whole * self._step - self._slack


def covers(instance: Instance, line: Line, machines: Sequence[int] = ()) -> Iterator[Cover]:
    """A cover for each limit that a station exceeds, with the ``machines`` that it was given."""
    limits = [_Limit(instance.times, instance.cycle_time, bool(machines))]
    if instance.staging is not None:
        limits.append(_Limit(instance.spaces, instance.staging, False))
    for rule in instance.constraints:
        if isinstance(rule, SumLimit):
            grows = rule.per_machine and bool(machines)
            limits.append(_Limit(amounts_of(rule, instance.size), rule.most, grows))
    for station in set(line):
        tasks = [task for task in range(instance.size) if line[task] == station]
        for amounts, most, grows, _ in limits:
            copies = machines[station] if grows else 1
            if sum(amounts[task] for task in tasks) > most * copies:
                core = _overload(amounts, most * copies, tasks)
                # Of a core and all tasks as large as any of it, as many weigh at least as much.
                larger = (j for j, amount in enumerate(amounts) if amount >= amounts[core[0]])
                members = core if grows else {*core, *larger}
                yield Cover(tuple(sorted(members)), len(core) - 1, copies + 1 if grows else 0)


def _overload(amounts: Sequence[int], capacity: int, tasks: list[int]) -> list[int]:
    """The largest of the tasks, down to the first that takes them over the capacity."""
    tasks = sorted(tasks, key=amounts.__getitem__, reverse=True)
    total = sum(amounts[task] for task in tasks)
    while total - amounts[tasks[-1]] > capacity:
        total -= amounts[tasks.pop()]
    return tasks
