"""The rules, as a search that fills one station after another can check them. Sets are bits."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from typing import assert_never

from fasopt.constraints import (
    Constraint,
    Distance,
    DistinctStations,
    Places,
    SameStation,
    SumLimit,
    ValueLimit,
)


def members(tasks: int) -> list[int]:
    return [task for task in range(tasks.bit_length()) if tasks >> task & 1]


def bits(tasks: Iterable[int]) -> int:
    return sum(1 << task for task in tasks)


def line_of(path: Sequence[int], size: int) -> tuple[int, ...]:
    """The line of a path, which holds the tasks done after each station. The rest come last."""
    return tuple(_station(task, path) for task in range(size))


class StationRules:
    def __init__(self, constraints: Sequence[Constraint]) -> None:
        local = [rule for rule in constraints if not isinstance(rule, SameStation | Distance)]
        self._local = [(bits(rule.tasks), rule) for rule in local]
        self._groups = [bits(rule.tasks) for rule in constraints if isinstance(rule, SameStation)]
        self._last_places = [
            (rule.tasks[0], max(rule.stations))
            for rule in constraints
            if isinstance(rule, Places) and rule.allowed
        ]
        self._gaps = [rule for rule in constraints if isinstance(rule, Distance)]
        # Whether a station's number matters. If not, an empty station can always be dropped.
        self.positional = any(isinstance(rule, Places | Distance) for rule in constraints)

    def fits(self, tasks: int, station: int, machines: int = 1, *, new: int = -1) -> bool:
        """Whether a station may hold these tasks. If not, it may hold no more of them either.

        Where it is known to hold all but the ``new`` ones, only their rules need a look.
        """
        for named, rule in self._local:
            if not (here := tasks & named) & new:
                continue
            match rule:
                case DistinctStations():
                    fits = here.bit_count() == 1
                case Places():
                    fits = (station in rule.stations) == rule.allowed
                case ValueLimit():
                    fits = len(set(_of(here, rule.tasks, rule.values))) <= rule.most
                case SumLimit():
                    most = rule.most * (machines if rule.per_machine else 1)
                    fits = sum(_of(here, rule.tasks, rule.amounts)) <= most
                case _:
                    assert_never(rule)
            if not fits:
                return False
        return True

    def may_close(self, path: Sequence[int]) -> bool:
        """Whether the rules between stations hold, or still can, once the path's last is closed."""
        done, following = path[-1], len(path)
        if any(done & group not in (0, group) for group in self._groups):
            return False
        if any(last < following and not done >> task & 1 for task, last in self._last_places):
            return False
        for gap in self._gaps:
            # A task that is still to come is taken at the next station, the earliest it can have.
            first, second = (_station(task, path) for task in gap.tasks)
            if second < following and second - first < gap.least:
                return False
            if first < following and gap.most is not None and second - first > gap.most:
                return False
        return True

    def state(self, path: Sequence[int]) -> tuple[int, ...]:
        """All that the later stations need to know of a path, besides the tasks that it did."""
        if not self.positional:
            return ()
        ends = ([_station(task, path) for task in gap.tasks] for gap in self._gaps)
        return len(path), *(min(pair) for pair in ends if max(pair) == len(path))


def _of(here: int, tasks: Sequence[int], values: Sequence[int]) -> list[int]:
    return [value for task, value in zip(tasks, values, strict=True) if here >> task & 1]


def _station(task: int, path: Sequence[int]) -> int:
    return bisect_left(path, 1, key=lambda done: done >> task & 1)
