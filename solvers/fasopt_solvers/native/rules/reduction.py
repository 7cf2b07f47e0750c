"""An instance with rules, reduced to four forms: lags, deadlines, places and station limits.

Two steps change the tasks, and neither loses or gains a line:

- Tasks that the precedences and rules tie to one station become one task.
- A *long* task, which needs all the machines that its station may have, gives up a cycle time for
  each machine but one. Those machines are counted apart, and the station is then like any other.
  No two long tasks can share: they would need a machine more than either allows.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple, assert_never

from fasopt.backend import (
    Distance,
    DistinctStations,
    Instance,
    Line,
    Places,
    SameStation,
    SumLimit,
    ValueLimit,
)
from fasopt.precedence import topological_order

Pair = tuple[int, int]


class NoLine(Exception):
    """The rules contradict each other or a limit, whatever the line's length."""


class Sum(NamedTuple):
    amounts: dict[int, int]  # only a long task's can be negative
    most: int
    per_machine: bool = False


class Values(NamedTuple):
    values: dict[int, set[int]]
    most: int


@dataclass(kw_only=True)
class Reduced:
    """``instance`` is plain, but for times above the cycle time where ``widest`` allows them."""

    instance: Instance
    merged: list[int]  # each original task's number here
    widest: int = 1  # the machines that a station without a long task may have
    extra_machines: int = 0  # those that the long tasks gave up
    long: set[int] = field(default_factory=set)
    lags: dict[Pair, int] = field(default_factory=dict)  # the second is at least so much later
    deadlines: dict[Pair, int] = field(default_factory=dict)  # and here at most so much
    only: dict[int, frozenset[int]] = field(default_factory=dict)  # stations
    never: dict[int, frozenset[int]] = field(default_factory=dict)
    sums: list[Sum] = field(default_factory=list)
    values: list[Values] = field(default_factory=list)

    @property
    def has_places(self) -> bool:
        return bool(self.only or self.never)

    @property
    def has_rules(self) -> bool:
        """Whether anything is left that ``instance`` does not say."""
        rules = self.lags, self.deadlines, self.sums, self.values
        return any(rules) or self.has_places or self.widest > 1

    def allows(self, task: int, station: int) -> bool:
        return station in self.only.get(task, (station,)) and station not in self.never.get(
            task, ()
        )

    def all_sums(self) -> list[Sum]:
        """Time, then the rules' sums, then space if it is limited."""
        instance = self.instance
        sums = [Sum(dict(enumerate(instance.times)), instance.cycle_time, True), *self.sums]
        if instance.staging:
            sums.append(Sum(dict(enumerate(instance.spaces)), instance.staging))
        return sums

    def next_fit(self) -> Line:
        """The tasks in order, with a new station at each limit or lag. It may break other rules."""
        instance = self.instance
        if not self.has_rules:
            return instance.next_fit()
        sums = self.all_sums()
        waits = defaultdict(list)
        for (first, second), lag in self.lags.items():
            waits[second].append((first, lag))
        line: list[int] = []
        station, load = 0, []
        for task in range(instance.size):
            load.append(task)
            full = any(sum(s.amounts.get(t, 0) for t in load) > s.most for s in sums) or any(
                len(set().union(*(v.values.get(t, ()) for t in load))) > v.most for v in self.values
            )
            earliest = max(
                [station + (full and task > 0), *(line[t] + lag for t, lag in waits[task])]
            )
            if earliest > station:
                station, load = earliest, [task]
            line.append(station)
        return line

    def original(self, line: Line) -> Line:
        return [line[task] for task in self.merged]

    def reduced(self, line: Line) -> Line:
        stations = dict(zip(self.merged, line, strict=True))
        return [stations[task] for task in range(self.instance.size)]


def reduce(instance: Instance) -> Reduced:
    """Raises NoLine where that is plain to see."""
    if not instance.constraints and not instance.most_machines:
        return Reduced(instance=instance, merged=list(range(instance.size)))
    distances = _least_distances(instance)
    merged = _merge(instance.size, [pair for pair, least in distances.items() if least >= 0])
    between: dict[Pair, int] = {}
    for (first, second), least in distances.items():
        pair = merged[first], merged[second]
        if pair[0] != pair[1]:
            between[pair] = max(least, between.get(pair, least))
        elif least > 0:
            raise NoLine
    times, spaces = (_totals(merged, enumerate(a)) for a in (instance.times, instance.spaces))
    tasks = range(max(merged) + 1)
    reduced = Reduced(
        instance=Instance(
            times=tuple(times[task] for task in tasks),
            spaces=tuple(spaces[task] for task in tasks),
            arcs=tuple(pair for pair, least in between.items() if least >= 0),
            cycle_time=instance.cycle_time,
            staging=instance.staging,
        ),
        merged=merged,
        lags={pair: least for pair, least in between.items() if least > 0},
        deadlines={pair[::-1]: -least for pair, least in between.items() if least < 0},
    )
    _check_distances(len(tasks), between)
    _add_constraints(reduced, instance)
    if instance.most_machines:
        _shorten_long_tasks(reduced, instance)
    _check_each_task_fits(reduced)
    reduced.sums = [s for s in reduced.sums if sum(max(0, a) for a in s.amounts.values()) > s.most]
    reduced.values = [v for v in reduced.values if len(set().union(*v.values.values())) > v.most]
    _use_space_for_a_sum(reduced)
    return reduced


def _least_distances(instance: Instance) -> dict[Pair, int]:
    """For pairs of tasks, the least that the second's station less the first's can be."""
    found = [(arc, 0) for arc in instance.arcs]
    for each in instance.constraints:
        if isinstance(each, SameStation):
            found += [
                (pair, 0) for pair in zip(each.tasks, each.tasks[1:] + each.tasks[:1], strict=True)
            ]
        elif isinstance(each, Distance):
            found.append((each.tasks, each.least))
            found += [] if each.most is None else [(each.tasks[::-1], -each.most)]
    return dict(sorted(found, key=lambda item: item[1]))  # the greatest stays


def _merge(size: int, arcs: list[Pair]) -> list[int]:
    """Number the strongly connected components along the arcs, by Kosaraju's two searches."""
    forward, backward = defaultdict(list), defaultdict(list)
    for before, after in arcs:
        forward[before].append(after)
        backward[after].append(before)
    finished, seen = [], set()
    stack = [(-1, iter(range(size)))]
    while stack:
        task = next((task for task in stack[-1][1] if task not in seen), None)
        if task is None:
            finished.append(stack.pop()[0])
        else:
            seen.add(task)
            stack.append((task, iter(forward[task])))
    root: dict[int, str] = {}
    for first in reversed(finished[:-1]):
        pending = [first]
        while pending:
            if (task := pending.pop()) not in root:
                root[task] = str(first)
                pending += backward[task]
    roots = list(dict.fromkeys(root[task] for task in range(size)))
    order = topological_order(roots, {(root[a], root[b]) for a, b in arcs if root[a] != root[b]})
    number = {roots[position]: index for index, position in enumerate(order)}
    return [number[root[task]] for task in range(size)]


def _totals(merged: list[int], amounts: Iterable[Pair]) -> dict[int, int]:
    totals: defaultdict[int, int] = defaultdict(int)
    for task, amount in amounts:
        totals[merged[task]] += amount
    return dict(totals)


def _check_distances(size: int, between: dict[Pair, int]) -> None:
    """Bellman and Ford: a longest path takes each deadline at most once, unless there is none."""
    earliest, arcs = [0] * size, sorted(between.items())
    for _ in range(2 + sum(least < 0 for least in between.values())):
        before = list(earliest)
        for (first, second), least in arcs:
            earliest[second] = max(earliest[second], earliest[first] + least)
        if earliest == before:
            return
    raise NoLine


def _add_constraints(reduced: Reduced, instance: Instance) -> None:
    merged = reduced.merged
    for each in instance.constraints:
        match each:
            case Places(allowed=True):
                task = merged[each.tasks[0]]
                reduced.only[task] = each.stations & reduced.only.get(task, each.stations)
            case Places():
                task = merged[each.tasks[0]]
                reduced.never[task] = each.stations.union(reduced.never.get(task, ()))
            case DistinctStations():
                reduced.sums.append(Sum(_totals(merged, ((task, 1) for task in each.tasks)), 1))
            case SumLimit():
                amounts = _totals(merged, zip(each.tasks, each.amounts, strict=True))
                grows = each.per_machine and bool(instance.most_machines)
                reduced.sums.append(Sum(amounts, each.most, grows))
            case ValueLimit():
                values = defaultdict(set)
                for task, value in zip(each.tasks, each.values, strict=True):
                    values[merged[task]].add(value)
                reduced.values.append(Values(dict(values), each.most))
            case SameStation() | Distance():
                pass  # merged, or turned into lags and deadlines
            case _:
                assert_never(each)
    for task in reduced.only.keys() & reduced.never.keys():
        reduced.only[task] -= reduced.never.pop(task)


def _shorten_long_tasks(reduced: Reduced, instance: Instance) -> None:
    times, cycle_time = list(reduced.instance.times), instance.cycle_time
    allowed = [1] * len(times)
    for task, most in zip(reduced.merged, instance.most_machines, strict=True):
        allowed[task] = max(allowed[task], most)
    reduced.long = {
        t for t, most in enumerate(allowed) if most > 1 and times[t] > (most - 1) * cycle_time
    }
    for task, most in enumerate(allowed):
        if task not in reduced.long:
            reduced.widest = max(reduced.widest, most)
            continue
        reduced.extra_machines += most - 1
        times[task] -= (most - 1) * cycle_time
        for limit in reduced.sums:
            if limit.per_machine:
                limit.amounts[task] = limit.amounts.get(task, 0) - (most - 1) * limit.most
    reduced.sums.append(Sum(dict.fromkeys(reduced.long, 1), 1))
    reduced.instance = replace(reduced.instance, times=tuple(times))


def _check_each_task_fits(reduced: Reduced) -> None:
    sums = reduced.all_sums()
    sums += [Sum({t: len(own) for t, own in v.values.items()}, v.most) for v in reduced.values]
    for amounts, most, per_machine in sums:
        relief = -min(0, *amounts.values(), 0)
        for task, amount in amounts.items():
            wide = most * (reduced.widest if per_machine else 1)
            if amount > (most if task in reduced.long else max(wide, most + relief)):
                raise NoLine
    if not all(reduced.only.values()):
        raise NoLine


def _use_space_for_a_sum(reduced: Reduced) -> None:
    """The searches know most about time and space. If space is free, the tightest sum takes it."""
    instance = reduced.instance
    usable = [
        limit
        for limit in reduced.sums
        if limit.most > 1 and min(limit.amounts.values()) >= 0
        if not (limit.per_machine and reduced.widest > 1)
    ]
    if usable and (instance.staging is None or sum(instance.spaces) <= instance.staging):
        tightest = max(usable, key=lambda limit: sum(limit.amounts.values()) / limit.most)
        reduced.sums.remove(tightest)
        spaces = tuple(tightest.amounts.get(task, 0) for task in range(instance.size))
        reduced.instance = replace(instance, spaces=spaces, staging=tightest.most)
