"""Quick lines that are close to the current one. Like the greedy lines, they prove nothing.

A beam search fills the stations in turn. For each number of moves it keeps the partial line that
has done most work, since a line that saves moves now may have no room for its last tasks.
"""

import random
from collections.abc import Callable, Iterator
from heapq import heapify, heappop, heappush
from typing import NamedTuple

from fasopt.backend import Instance, Line

_WIDTHS = (3, 8, 20, 40)  # of the beam, and also how many loads each partial line tries


class _Partial(NamedTuple):
    moves: int  # of the tasks placed, and of those whose station has passed without them
    work: int
    placed: int  # a bit for each task
    ready: tuple[int, ...]
    loads: tuple[tuple[int, ...], ...]


def nearby_lines(
    instance: Instance, stations: int, seed: int, should_stop: Callable[[], bool]
) -> Iterator[Line]:
    """Lines on at most ``stations``. Only time and space guide it, so under rules it may fail."""
    beam = _Beam(instance, stations, random.Random(seed))
    for width in _WIDTHS:
        if width < instance.size:
            for line in beam.lines(width, should_stop):
                if instance.admits(line) and instance.length(line) <= stations:
                    yield line


class _Beam:
    def __init__(self, instance: Instance, stations: int, rng: random.Random) -> None:
        self._instance, self._stations, self._rng = instance, stations, rng
        self._needs = [0] * instance.size
        self._successors: list[list[int]] = [[] for _ in range(instance.size)]
        for before, after in sorted(set(instance.arcs)):
            self._needs[after] |= 1 << before
            self._successors[before].append(after)
        self._at_home = [0] * stations
        for task, home in enumerate(instance.current):
            if 0 <= home < stations:
                self._at_home[home] |= 1 << task

    def lines(self, width: int, should_stop: Callable[[], bool]) -> Iterator[Line]:
        instance = self._instance
        ready = tuple(task for task, needs in enumerate(self._needs) if not needs)
        beam, work = [_Partial(0, 0, 0, ready, ())], sum(instance.times)
        for station in range(self._stations):
            least = work - (self._stations - station - 1) * instance.cycle_time
            due, best = self._due(station), dict[int, _Partial]()
            for partial in beam:
                if should_stop():
                    return
                for attempt in range(max(width, 6)):
                    child = self._extend(partial, station, due, shaken=attempt > 0)
                    if not child.ready:
                        yield _line(child, instance.size)
                    elif child.work >= max(least, best.get(child.moves, child).work):
                        best[child.moves] = child
            beam = []
            for _, child in sorted(best.items()):
                if not beam or child.work > beam[-1].work:
                    beam.append(child)
            if len(beam) > width:
                beam = [beam[i * (len(beam) - 1) // (width - 1)] for i in range(width)]

    def _due(self, station: int) -> list[int]:
        """The last station at which each task makes no task that can still stay move."""
        due = [home if home >= station else self._stations for home in self._instance.current]
        for task in reversed(range(len(due))):
            due[task] = min([due[task], *(due[after] for after in self._successors[task])])
        return due

    def _extend(self, partial: _Partial, station: int, due: list[int], *, shaken: bool) -> _Partial:
        """The tasks that are due go first, then those that have moved anyway, then some others."""
        instance, draw = self._instance, self._rng.random
        homes, times, spaces = instance.current, instance.times, instance.spaces
        early = int(3 * draw()) if shaken else 0  # how many may come from later stations
        put_off = 0.2 * draw() if shaken else 0

        def entry(task: int) -> tuple[float, int]:
            if station < homes[task] < self._stations:
                return 3 + draw(), task
            if due[task] > station:
                return 2 + draw() - 1 / (due[task] - station), task
            return (4 if draw() < put_off else draw()), task

        time, space = instance.cycle_time, instance.staging or sum(spaces)
        moves, placed, load, left = partial.moves, partial.placed, [], []
        heapify(queue := [entry(task) for task in partial.ready])
        while queue:
            _, task = heappop(queue)
            is_early = station < homes[task] < self._stations
            if times[task] > time or spaces[task] > space or (is_early and not early):
                left.append(task)
                continue
            time, space, placed = time - times[task], space - spaces[task], placed | 1 << task
            moves, early = moves + is_early, early - is_early
            load.append(task)
            for after in self._successors[task]:
                if not self._needs[after] & ~placed:
                    heappush(queue, entry(after))
        moves += (self._at_home[station] & ~placed).bit_count()
        work = partial.work + instance.cycle_time - time
        return _Partial(moves, work, placed, tuple(left), (*partial.loads, tuple(load)))


def _line(partial: _Partial, size: int) -> Line:
    line = [0] * size
    for station, load in enumerate(partial.loads):
        for task in load:
            line[task] = station
    return line
