"""Quick lines, whose only job is to keep a model small. They prove nothing."""

import random
from bisect import insort
from collections.abc import Callable, Iterator, Sequence
from itertools import cycle, islice

from fasopt.backend import Instance, Line
from fasopt_models import graph
from fasopt_models.greedy_rules import MOST_MISFITS, RuledFiller

_RULED_PASSES = 8
_MOST_PLACEMENTS = 40_000  # over all shaken passes
_NOISE = 0.4


def greedy_lines(
    instance: Instance,
    *,
    shaken: bool = False,
    seed: int = 0,
    should_stop: Callable[[], bool] = lambda: False,
) -> Iterator[Line]:
    """A line for each priority rule from either end; if ``shaken``, more with noisy priorities.

    Under rules a pass may fail, and there may be no line at all.
    """
    rng = random.Random(seed)
    passes = min(4 * instance.size, _MOST_PLACEMENTS // instance.size) if shaken else 0
    if instance.constraints or instance.most_machines:
        yield from _under_rules(instance, passes, rng, should_stop)
        return
    yield _fill_stations(instance, [0] * instance.size)
    backward = graph.mirrored(instance)
    rules = []
    for view in (instance, backward):
        for priority in _priorities(view):
            rules.append((view, priority))
            yield _line(view, priority, view is backward)
    for view, priority in islice(cycle(rules), passes):
        yield _line(view, _noisy(priority, rng), view is backward)


def greedy_length(instance: Instance) -> int | None:
    """The length of the shortest greedy line, if there is one."""
    return min(map(instance.length, greedy_lines(instance, shaken=True)), default=None)


def _under_rules(
    instance: Instance, noisy_passes: int, rng: random.Random, should_stop: Callable[[], bool]
) -> Iterator[Line]:
    filler = RuledFiller(instance)
    priorities = [filler.critical_first(), *_priorities(instance)]
    for number, priority in enumerate(islice(cycle(priorities), _RULED_PASSES + noisy_passes // 2)):
        priority = priority if number < len(priorities) else _noisy(priority, rng)
        if (line := filler.fill(priority, widen=rng.random() < 0.5)) is not None:
            yield line
        if should_stop():
            return


def _noisy(priority: Sequence[float], rng: random.Random) -> list[float]:
    return [value * rng.uniform(1 - _NOISE, 1 + _NOISE) for value in priority]


def _line(view: Instance, priority: Sequence[float], backward: bool) -> Line:
    line = _fill_stations(view, priority)
    last = max(line)
    return [last - station for station in reversed(line)] if backward else line


def _priorities(instance: Instance) -> Iterator[Sequence[float]]:
    """Tasks that are large, or that hold up much work, go first."""
    yield instance.times
    following = graph.followers(instance)
    yield [tasks.bit_count() for tasks in following]
    yield graph.totals(instance.times, following)
    if instance.staging is not None and len(set(instance.spaces)) > 1:
        yield [
            time / instance.cycle_time + space / instance.staging
            for time, space in zip(instance.times, instance.spaces, strict=True)
        ]


def _fill_stations(instance: Instance, priority: Sequence[float]) -> Line:
    """Give each station in turn the most urgent free task that fits, until none does."""
    successors: list[list[int]] = [[] for _ in range(instance.size)]
    waiting = [0] * instance.size
    for before, after in instance.arcs:
        successors[before].append(after)
        waiting[after] += 1
    free = sorted((-priority[task], task) for task, count in enumerate(waiting) if count == 0)
    line, station = [0] * instance.size, 0
    while free:
        time, space = instance.cycle_time, instance.staging or sum(instance.spaces)
        while (position := _first_fit(instance, free, time, space)) is not None:
            _, task = free.pop(position)
            line[task] = station
            time -= instance.times[task]
            space -= instance.spaces[task]
            for after in successors[task]:
                waiting[after] -= 1
                if waiting[after] == 0:
                    insort(free, (-priority[after], after))
        station += 1
    return line


def _first_fit(
    instance: Instance, free: list[tuple[float, int]], time: int, space: int
) -> int | None:
    for position, (_, task) in enumerate(free[:MOST_MISFITS]):
        if instance.times[task] <= time and instance.spaces[task] <= space:
            return position
    return None
