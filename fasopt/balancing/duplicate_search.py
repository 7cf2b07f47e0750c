"""Lines with duplicated stations: given the machines, the least sum of a price for each station.

Profiles compare only where all stations have equal machines, so that sum takes their place.
"""

import heapq
import math
import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache, partial
from itertools import chain
from typing import NamedTuple, TypeAlias

from fasopt.balancing.station_rules import StationRules, bits, line_of, members
from fasopt.constraints import Distance, SameStation
from fasopt.solving.instance import Instance, Line

Price: TypeAlias = Callable[[int, int], float]
"""Of a load on some machines; infinite if it is too heavy. Merging stations must not add to it."""

_ROUNDS = 6  # of cutting and moving without a gain, before the heuristic ends
_STEPS_PER_LOOK = 256
_MOST_STEPS = 1_000_000  # in trying every line; it bounds the memory too


class EquippedLine(NamedTuple):
    """A line, and the machines at each of its stations."""

    line: tuple[int, ...]
    machines: tuple[int, ...]


class _Load(NamedTuple):
    """The tasks of one station so far."""

    tasks: int = 0
    time: int = 0
    space: int = 0
    most_machines: int = 1
    copy_cost: float = 0


class _Stopped(Exception):
    pass


class DuplicateSearch:
    """For lines of exactly ``machines`` machines. Each machine pays its tasks' ``copy_costs``."""

    def __init__(
        self, instance: Instance, machines: int, price: Price, copy_costs: Sequence[float] = ()
    ) -> None:
        self.best: EquippedLine | None = None
        self.cost = math.inf
        self._instance = instance
        self._machines = machines
        self._price = cache(price)
        self._copy_costs = copy_costs or [0] * instance.size
        self._rules = StationRules(instance.constraints)
        self._pairs = [c for c in instance.constraints if isinstance(c, SameStation | Distance)]
        self._widest = min(machines, max(instance.most_machines))
        self._staging = instance.staging or sum(instance.spaces)
        self._before: list[list[int]] = [[] for _ in instance.times]
        self._after: list[list[int]] = [[] for _ in instance.times]
        for before, after in instance.arcs:
            self._before[after].append(before)
            self._after[before].append(after)
        self._needs = list(map(bits, self._before))
        self._should_stop: Callable[[], bool] = bool
        self._steps = 0

    def offer(self, equipped: EquippedLine) -> bool:
        """Keep a valid line if it is the cheapest so far."""
        loads = self._loads(equipped.line, len(equipped.machines))
        cost = sum(map(self._cost, loads, equipped.machines))
        if gain := cost < self.cost:
            self.best, self.cost = equipped, cost
        return gain

    def improve(self, start: Line | None, should_stop: Callable[[], bool]) -> None:
        """Cut an order of the tasks at the best places, move and swap tasks, and so on in turn."""
        self._should_stop, rng, rounds = should_stop, random.Random(0), 0
        order = self._order(start or range(self._instance.size), lambda: 0)
        with suppress(_Stopped):
            while rounds < _ROUNDS:
                cost = self.cost
                self._fill_stations(partial(self._runs, order))
                while self.best and self._move_tasks(self.best):
                    pass
                rounds = 0 if self.cost < cost else rounds + 1
                line = self.best.line if self.best else start or [0] * len(order)
                order = self._order(line, rng.random)

    def exhaust(self, should_stop: Callable[[], bool]) -> bool:
        """Try every line, and tell whether that was finished: ``best`` is then the cheapest."""
        last = self._steps + _MOST_STEPS
        self._should_stop = lambda: self._steps > last or should_stop()
        with suppress(_Stopped):
            self._fill_stations(self._subsets)
            return True
        return False

    def _fill_stations(self, next_loads: Callable[[int], Iterable[_Load]]) -> None:
        """Dynamic programming over the machines used and the tasks done."""
        everything = (1 << self._instance.size) - 1
        layers: list[dict[tuple[int, ...], _Partial]] = [{} for _ in range(self._machines)]
        layers[0][0,] = _Partial(0, sum(self._instance.times), (), ())
        for used, layer in enumerate(layers):
            for (done, *_), start in layer.items():
                for load in chain([_Load()] * self._rules.positional, next_loads(done)):
                    self._count_step()
                    for end in self._endings(start, done, load, self._machines - used):
                        if (total := sum(end.machines)) < self._machines:
                            key = end.path[-1], *self._rules.state(end.path)
                            if end.path[-1] != everything:
                                layers[total][key] = min(layers[total].get(key, end), end)
                        elif end.path[-1] == everything:
                            line = line_of(end.path, self._instance.size)
                            self.offer(EquippedLine(line, end.machines))
            layer.clear()

    def _endings(
        self, start: "_Partial", done: int, load: _Load, spare: int
    ) -> Iterator["_Partial"]:
        """The load as the next station, with each number of machines that may beat the best."""
        left, path = start.work_left - load.time, (*start.path, done | load.tasks)
        for machines in range(1, min(load.most_machines, spare) + 1):
            cost = start.cost + self._cost(load, machines)
            rest = self._price(left, spare - machines) if machines < spare else 0
            if (
                cost + rest < self.cost
                and self._rules.fits(load.tasks, len(start.path), machines)
                and self._rules.may_close(path)
            ):
                yield _Partial(cost, left, path, (*start.machines, machines))

    def _runs(self, order: Sequence[int], done: int) -> Iterator[_Load]:
        load = _Load()
        for task in order[done.bit_count() :]:
            if not self._fits_some_station(load := self._with(load, task)):
                return
            yield load

    def _subsets(self, done: int) -> Iterator[_Load]:
        stack = [_Load()]
        while stack:
            load = stack.pop()
            for task in range(load.tasks.bit_length(), self._instance.size):
                is_ready = not done >> task & 1 and not self._needs[task] & ~(done | load.tasks)
                if is_ready and self._fits_some_station(more := self._with(load, task)):
                    stack.append(more)
                    yield more

    def _move_tasks(self, equipped: EquippedLine) -> bool:
        """One pass of the moves and swaps that lower the cost. Tell whether there was one."""
        line, machines, times = list(equipped.line), equipped.machines, self._instance.times
        loads, price, gained = self._loads(line, len(machines)), self._price, False
        for task in range(len(line)):
            first = max((line[other] for other in self._before[task]), default=0)
            last = min((line[other] for other in self._after[task]), default=len(machines) - 1)
            for target in range(first, last + 1):
                home = line[task]
                for other in [None, *members(loads[target].tasks)] if target != home else ():
                    self._count_step()
                    time = times[task] - (0 if other is None else times[other])
                    copy = self._copy_costs[task] - (
                        0 if other is None else self._copy_costs[other]
                    )
                    change = copy * (machines[target] - machines[home])
                    for station, gain in (home, -time), (target, time):
                        old, count = loads[station].time, machines[station]
                        change += price(old + gain, count) - price(old, count)
                    moves = {task: target} if other is None else {task: target, other: home}
                    if change < 0 and self._try(line, machines, moves):
                        line, gained = [moves.get(t, at) for t, at in enumerate(line)], True
                        loads = self._loads(line, len(machines))
                        break
        return gained

    def _try(self, line: Line, machines: tuple[int, ...], moves: dict[int, int]) -> bool:
        moved = tuple(moves.get(task, station) for task, station in enumerate(line))
        if any(moved[before] > moved[after] for before, after in self._instance.arcs):
            return False
        loads = self._loads(moved, len(machines))
        return (
            all(loads[line[task]].tasks for task in moves)
            and all(
                load.space <= self._staging
                and count <= load.most_machines
                and self._rules.fits(load.tasks, station, count)
                for station, (load, count) in enumerate(zip(loads, machines, strict=True))
            )
            and all(rule.holds(moved) for rule in self._pairs)
            and self.offer(EquippedLine(moved, machines))
        )

    def _order(self, line: Line, tie_break: Callable[[], float]) -> list[int]:
        """The tasks station by station, each after its predecessors."""
        waiting = list(map(len, self._before))
        ready = sorted((line[t], tie_break(), t) for t, count in enumerate(waiting) if not count)
        order = []
        while ready:
            order.append(task := heapq.heappop(ready)[-1])
            for other in self._after[task]:
                waiting[other] -= 1
                if not waiting[other]:
                    heapq.heappush(ready, (line[other], tie_break(), other))
        return order

    def _with(self, load: _Load, task: int) -> _Load:
        instance = self._instance
        return _Load(
            load.tasks | 1 << task,
            load.time + instance.times[task],
            load.space + instance.spaces[task],
            max(load.most_machines, instance.most_machines[task]),
            load.copy_cost + self._copy_costs[task],
        )

    def _loads(self, line: Line, stations: int) -> list[_Load]:
        loads = [_Load()] * stations
        for task, station in enumerate(line):
            loads[station] = self._with(loads[station], task)
        return loads

    def _fits_some_station(self, load: _Load) -> bool:
        return load.space <= self._staging and self._price(load.time, self._widest) < math.inf

    def _cost(self, load: _Load, machines: int) -> float:
        return self._price(load.time, machines) + machines * load.copy_cost

    def _count_step(self) -> None:
        self._steps += 1
        if self._steps % _STEPS_PER_LOOK == 0 and self._should_stop():
            raise _Stopped


class _Partial(NamedTuple):
    """The first stations of a line: the tasks done after each, and its machines."""

    cost: float
    work_left: int
    path: tuple[int, ...]
    machines: tuple[int, ...]
