"""How early and how late a task can stand, by the work around it and by the rules.

Stations count from 0 here. Nothing here rules out any line.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import combinations, pairwise
from typing import NamedTuple

from fasopt.backend import Instance
from fasopt.constraints import Distance, DistinctStations, Places, SameStation, SumLimit
from fasopt_models import graph

# Gaps that contradict each other would push stations up for ever. Any pass leaves true bounds.
_MOST_PASSES = 30
_MOST_APART = 50  # tasks in a rule whose pairs are looked at


class Lag(NamedTuple):
    """The station of ``after`` is at least that of ``before`` plus ``stations``, of either sign."""

    before: int
    after: int
    stations: int


def lags_of(gap: Distance) -> Iterator[Lag]:
    before, after = gap.tasks
    yield Lag(before, after, gap.least)
    if gap.most is not None:
        yield Lag(after, before, -gap.most)


def amounts_of(limit: SumLimit, size: int) -> list[int]:
    """Each task's, with 0 for those that the rule does not name."""
    named = dict(zip(limit.tasks, limit.amounts, strict=True))
    return [named.get(task, 0) for task in range(size)]


class StationBounds:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._followers = graph.followers(instance)
        self._barred: dict[int, frozenset[int]] = {}
        allowed: dict[int, frozenset[int]] = {}
        for rule in instance.constraints:
            if isinstance(rule, Places):
                [task] = rule.tasks
                if rule.allowed:
                    allowed[task] = allowed.get(task, rule.stations) & rule.stations
                else:
                    self._barred[task] = self._barred.get(task, frozenset()) | rule.stations
        self._allowed = {j: sorted(own - self._barred.get(j, set())) for j, own in allowed.items()}

    @cached_property
    def lags(self) -> list[Lag]:
        """All that the precedences and the rules say of the difference of two stations."""
        lags = [Lag(before, after, 0) for before, after in self._instance.arcs]
        for rule in self._instance.constraints:
            if isinstance(rule, Distance):
                lags += lags_of(rule)
            elif isinstance(rule, SameStation):
                lags += (
                    lag for i, j in pairwise(rule.tasks) for lag in (Lag(i, j, 0), Lag(j, i, 0))
                )
            elif isinstance(rule, DistinctStations) and len(rule.tasks) <= _MOST_APART:
                # A follower that may not share a task's station stands after it.
                pairs = combinations(sorted(rule.tasks), 2)
                lags += (Lag(i, j, 1) for i, j in pairs if self._followers[i] >> j & 1)
        return sorted(lags)

    @cached_property
    def earliest(self) -> list[int]:
        """A task's station and those before it must hold the task and all its predecessors."""
        needs = self._stations_to_hold(graph.predecessors(self._instance))
        return self._raised([need - 1 for need in needs], self._next_place, backward=False)

    @cached_property
    def tails(self) -> list[int]:
        """The stations that must follow a task's own, to hold it and all its followers."""
        needs = self._stations_to_hold(self._followers)
        return self._raised([need - 1 for need in needs], lambda _, tail: tail, backward=True)

    @cached_property
    def machine_tails(self) -> list[int]:
        """Likewise, the machines that must follow the first of a task's station."""
        work = graph.totals(self._instance.times, self._followers)
        cycle_time = self._instance.cycle_time
        return [max(t, -(-w // cycle_time) - 1) for t, w in zip(self.tails, work, strict=True)]

    def latest(self, stations: int, machines: int) -> list[int]:
        """On a line within both limits. Each station before a task's has a machine at least."""
        negated = [
            max(tail + 1 - stations, more + 1 - machines)
            for tail, more in zip(self.tails, self.machine_tails, strict=True)
        ]
        raised = self._raised(negated, lambda j, k: -self._previous_place(j, -k), backward=True)
        return [-station for station in raised]

    def last_named(self, task: int) -> float:
        """The last station that the task's own rules allow."""
        return max(self._allowed[task], default=-1) if task in self._allowed else math.inf

    def opening(self, task: int, station: int) -> int | None:
        """The first station from this one on that the task's own rules allow, if any."""
        return None if station > self.last_named(task) else self._next_place(task, station)

    def _next_place(self, task: int, station: int) -> int:
        if task in self._allowed:
            places = self._allowed[task]
            return next(iter(places[bisect_left(places, station) :]), station)
        while station in self._barred.get(task, ()):
            station += 1
        return station

    def _previous_place(self, task: int, station: int) -> int:
        if task in self._allowed:
            places = self._allowed[task]
            return next(reversed(places[: bisect_right(places, station)]), station)
        while station in self._barred.get(task, ()):
            station -= 1
        return station

    def _stations_to_hold(self, sets: Sequence[int]) -> list[int]:
        instance = self._instance
        widest = max(instance.most_machines, default=1)
        limits: list[tuple[Sequence[int], int | None]] = [
            (instance.times, widest * instance.cycle_time),
            (instance.spaces, instance.staging),
            *(
                (amounts_of(rule, instance.size), rule.most * (widest if rule.per_machine else 1))
                for rule in instance.constraints
                if isinstance(rule, SumLimit)
            ),
        ]
        needs = [1] * instance.size
        for amounts, most in limits:
            if most:
                needs = list(map(max, needs, (-(-t // most) for t in graph.totals(amounts, sets))))
        return needs

    def _raised(
        self, values: list[int], adjust: Callable[[int, int], int], *, backward: bool
    ) -> list[int]:
        """Pass lower bounds along the lags. They end up rising along every precedence."""
        if not self._instance.constraints:
            return values
        lags = self.lags
        if backward:
            lags = sorted((Lag(j, i, stations) for i, j, stations in lags), reverse=True)
        values = [adjust(task, value) for task, value in enumerate(values)]
        for _ in range(_MOST_PASSES):
            before = list(values)
            for i, j, stations in lags:
                if values[i] + stations > values[j]:
                    values[j] = adjust(j, values[i] + stations)
            if values == before:
                return values
        for i, j in sorted(self._instance.arcs, reverse=backward):
            source, target = (j, i) if backward else (i, j)
            values[target] = max(values[target], values[source])
        return values
