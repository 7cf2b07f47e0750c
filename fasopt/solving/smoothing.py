"""Evening out a feasible line by local moves. It proves nothing."""

from collections.abc import Callable

from fasopt.constraints import Constraint
from fasopt.solving.instance import Instance, Line


def fill_empty_stations(instance: Instance, line: Line, stations: int) -> Line:
    """The line on exactly ``stations`` stations, none empty, while there are tasks enough.

    Splitting a load W into a and b never adds unevenness, since the distance from the mean m is
    convex: |m - a| + |m - b| <= |m - W| + |m - 0|. Nor can it raise a load or break a precedence.
    Splitting renumbers the later stations, so any but a plain line is left as it is.
    """
    if not instance.plain:
        return line
    tasks_at: dict[int, list[int]] = {}
    for task, station in enumerate(line):
        tasks_at.setdefault(station, []).append(task)
    groups = [tasks_at[station] for station in sorted(tasks_at)]
    while len(groups) < min(stations, instance.size):
        heaviest = max(
            (index for index, group in enumerate(groups) if len(group) > 1),
            key=lambda index: sum(instance.times[task] for task in groups[index]),
        )
        group = groups[heaviest]
        groups[heaviest : heaviest + 1] = group[: len(group) // 2], group[len(group) // 2 :]
    station_of = {task: station for station, group in enumerate(groups) for task in group}
    return tuple(station_of[task] for task in range(instance.size))


def smooth(instance: Instance, line: Line, stations: int, should_stop: Callable[[], bool]) -> Line:
    """Move and swap tasks for as long as that brings two loads closer together.

    Such a step never adds unevenness, and lowers the sum of squared loads, so the search ends.
    """
    if instance.most_machines:
        return line
    state = _Line(instance, fill_empty_stations(instance, line, stations), stations)
    improved = True
    while improved:
        improved = False
        for task in range(instance.size):
            if should_stop():
                return state.station
            improved |= state.improve(task)
    return state.station


class _Line:
    def __init__(self, instance: Instance, line: Line, stations: int) -> None:
        self.instance = instance
        self.station = list(line)
        self.loads = instance.loads(line, stations)
        self.staged = instance.staged(line, stations)
        self.tasks_at: list[list[int]] = [[] for _ in range(stations)]
        self.predecessors: list[list[int]] = [[] for _ in line]
        self.successors: list[list[int]] = [[] for _ in line]
        for task, station in enumerate(line):
            self.tasks_at[station].append(task)
        self.constraints: list[list[Constraint]] = [[] for _ in line]
        for each in instance.constraints:
            for task in each.tasks:
                self.constraints[task].append(each)
        for before, after in instance.arcs:
            self.predecessors[after].append(before)
            self.successors[before].append(after)

    def improve(self, task: int) -> bool:
        """Send ``task`` to a lighter station, alone or in exchange for a shorter one."""
        times, spaces, home = self.instance.times, self.instance.spaces, self.station[task]
        for target in self._window(task):
            gap = self.loads[home] - self.loads[target]
            moves = 0 < times[task] < gap and self._has_space(home, target, spaces[task])
            if moves and self._try({task: target}):
                return True
            for other in self.tasks_at[target] if gap > 1 else ():
                if (
                    0 < times[task] - times[other] < gap
                    and self._has_space(home, target, spaces[task] - spaces[other])
                    and home in self._window(other)
                    and other not in self.successors[task]
                    and other not in self.predecessors[task]
                    and self._try({task: target, other: home})
                ):
                    return True
        return False

    def _try(self, targets: dict[int, int]) -> bool:
        """Move the tasks, unless that breaks a rule."""
        if rules := [each for task in targets for each in self.constraints[task]]:
            after = [targets.get(task, station) for task, station in enumerate(self.station)]
            if not all(each.holds(after) for each in rules):
                return False
        for task, target in targets.items():
            self._move(task, target)
        return True

    def _window(self, task: int) -> range:
        first = max((self.station[other] for other in self.predecessors[task]), default=0)
        later = (self.station[other] for other in self.successors[task])
        return range(first, min(later, default=len(self.loads) - 1) + 1)

    def _has_space(self, source: int, target: int, moved: int) -> bool:
        fullest = max(self.staged[source] - moved, self.staged[target] + moved)
        return self.instance.staging is None or fullest <= self.instance.staging

    def _move(self, task: int, target: int) -> None:
        for station, sign in (self.station[task], -1), (target, 1):
            self.loads[station] += sign * self.instance.times[task]
            self.staged[station] += sign * self.instance.spaces[task]
        self.tasks_at[self.station[task]].remove(task)
        self.tasks_at[target].append(task)
        self.station[task] = target
