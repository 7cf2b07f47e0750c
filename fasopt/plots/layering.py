"""Where the tasks of a precedence graph go: in layers, with every arc pointing to a later one."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from statistics import fmean

from fasopt.problem import Problem

_SWEEPS = 6


@dataclass(frozen=True)
class Layering:
    """Points are the problem's ordered tasks and then any bends. An arc is a path of points."""

    layer: list[int]
    room: list[float]  # that a point takes across its layer: 1 for a task
    paths: list[list[int]]

    @cached_property
    def rows(self) -> list[list[int]]:
        rows: list[list[int]] = [[] for _ in range(max(self.layer) + 1)]
        for point, place in enumerate(self.layer):
            rows[place].append(point)
        return rows

    @property
    def depth(self) -> int:
        return len(self.rows)

    @cached_property
    def breadth(self) -> float:
        return max(sum(self.room[point] for point in row) for row in self.rows)

    @cached_property
    def offsets(self) -> list[float]:
        """Each centre, from 0 to the breadth: sweeps move it towards the mean of its neighbours."""
        steps = sorted({step for path in self.paths for step in pairwise(path)})
        before, after = _neighbours(len(self.layer), steps)
        both = [left + right for left, right in zip(before, after, strict=True)]
        rows, offsets = [row.copy() for row in self.rows], [self.breadth / 2] * len(self.layer)
        for order, pulls in [(rows, before), (rows[::-1], after)] * _SWEEPS + [(rows, both)] * 4:
            for row in order:
                wish = {p: fmean([offsets[other] for other in pulls[p] or [p]]) for p in row}
                row.sort(key=wish.__getitem__)
                centres = _spread([wish[p] for p in row], [self.room[p] for p in row], self.breadth)
                for point, centre in zip(row, centres, strict=True):
                    offsets[point] = centre
        return offsets


def essential_arcs(problem: Problem) -> list[tuple[int, int]]:
    """The arcs that no chain of others implies, by position in the ordered tasks."""
    position = {task.id: index for index, task in enumerate(problem.ordered_tasks)}
    arcs = [(position[before], position[after]) for before, after in problem.precedences]
    reach, kept = [0] * len(position), []
    # Last tasks first, nearest successor first: a chain to a successor starts at a nearer one.
    for before, after in sorted(arcs, key=lambda arc: (-arc[0], arc[1])):
        if not reach[before] >> after & 1:
            reach[before] |= reach[after] | 1 << after
            kept.append((before, after))
    return sorted(kept)


def arrange(tasks: int, arcs: list[tuple[int, int]], *, widest: int, bend: float) -> Layering:
    """At most ``widest`` tasks to a layer. A long arc takes ``bend`` room in each that it crosses.

    Arcs to one task share their bends. With no room for bends, arcs run straight, behind the tasks.
    """
    layer = _layers(tasks, arcs, widest)
    bends: dict[tuple[int, int], int] = {}  # by layer and the task that it leads to
    paths = []
    for before, after in arcs:
        crossed = range(layer[before] + 1, layer[after]) if bend else ()
        between = [bends.setdefault((place, after), tasks + len(bends)) for place in crossed]
        paths.append([before, *between, after])
    room = [1.0] * tasks + [bend] * len(bends)
    return Layering(layer + [place for place, _ in bends], room, paths)


def _layers(tasks: int, arcs: list[tuple[int, int]], widest: int) -> list[int]:
    """Each task as early as there is room; then a first task moves up to its nearest successor."""
    before, after = _neighbours(tasks, arcs)
    layer: list[int] = []
    filled: Counter[int] = Counter()
    for task in range(tasks):
        place = max((layer[other] + 1 for other in before[task]), default=0)
        while filled[place] >= widest:
            place += 1
        layer.append(place)
        filled[place] += 1
    for task in range(tasks):
        if after[task] and not before[task]:
            filled[layer[task]] -= 1
            latest = min(layer[other] for other in after[task]) - 1
            layer[task] = next(at for at in range(latest, -1, -1) if filled[at] < widest)
            filled[layer[task]] += 1
    rank = {place: index for index, place in enumerate(sorted(set(layer)))}
    return [rank[place] for place in layer]


def _neighbours(
    points: int, arcs: list[tuple[int, int]]
) -> tuple[list[list[int]], list[list[int]]]:
    before: list[list[int]] = [[] for _ in range(points)]
    after: list[list[int]] = [[] for _ in range(points)]
    for tail, head in arcs:
        before[head].append(tail)
        after[tail].append(head)
    return before, after


def _spread(wishes: list[float], rooms: list[float], breadth: float) -> list[float]:
    """The centres nearest the sorted wishes that do not overlap, by pooling adjacent violators."""
    packed, used = [], 0.0
    pools: list[tuple[float, int]] = []  # the summed shift that its members wish, and their number
    for wish, room in zip(wishes, rooms, strict=True):
        packed.append(used + room / 2)
        used += room
        total, count = wish - packed[-1], 1
        while pools and pools[-1][0] / pools[-1][1] > total / count:
            other_total, other_count = pools.pop()
            total, count = total + other_total, count + other_count
        pools.append((total, count))
    shifts = [min(max(total / n, 0), breadth - used) for total, n in pools for _ in range(n)]
    return [centre + shift for centre, shift in zip(packed, shifts, strict=True)]
