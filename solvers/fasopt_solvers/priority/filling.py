"""A line that grows one task at a time, station after station."""

from bisect import insort
from collections.abc import Iterator, Sequence

from fasopt.backend import Instance


class Filling:
    """``ready`` holds the tasks whose predecessors are all placed, in the ranking's order."""

    def __init__(self, instance: Instance, ranking: Sequence[int]) -> None:
        self._instance = instance
        self._rank = {task: rank for rank, task in enumerate(ranking)}
        self._successors: list[list[int]] = [[] for _ in ranking]
        self._waiting = [0] * instance.size
        for before, after in instance.arcs:
            self._successors[before].append(after)
            self._waiting[after] += 1
        self.ready = [task for task in ranking if not self._waiting[task]]
        self.order: list[int] = []
        self.line = [0] * instance.size
        self.station = -1
        self.open_station()

    def open_station(self) -> None:
        self.station += 1
        self.time_left = self._instance.cycle_time
        self.space_left = self._instance.staging or sum(self._instance.spaces)

    def fitting(self) -> Iterator[int]:
        times, spaces = self._instance.times, self._instance.spaces
        time, space = self.time_left, self.space_left
        return (task for task in self.ready if times[task] <= time and spaces[task] <= space)

    def place(self, task: int) -> None:
        self.ready.remove(task)
        self.order.append(task)
        self.line[task] = self.station
        self.time_left -= self._instance.times[task]
        self.space_left -= self._instance.spaces[task]
        for after in self._successors[task]:
            self._waiting[after] -= 1
            if not self._waiting[after]:
                insort(self.ready, after, key=self._rank.__getitem__)
