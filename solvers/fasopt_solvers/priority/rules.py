"""The textbook's priority rules. Each ranks the tasks, and ties go to the one that comes first."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from fasopt.backend import Instance
from fasopt_models import graph


class Rule(NamedTuple):
    title: str
    choice: str  # which task it takes
    measure: str  # what it ranks by, if it ranks
    values: Callable[[Instance], Sequence[int]]
    in_time: bool = False  # whether the values are times
    by_columns: bool = False

    def ranking(self, instance: Instance) -> list[int]:
        values, times = self.values(instance), instance.times
        if self.by_columns:
            return sorted(range(instance.size), key=lambda task: (values[task], -times[task]))
        return sorted(range(instance.size), key=lambda task: -values[task])


def _positional_weights(instance: Instance) -> list[int]:
    return graph.totals(instance.times, graph.followers(instance))


def _follower_counts(instance: Instance) -> list[int]:
    return [tasks.bit_count() - 1 for tasks in graph.followers(instance)]


def _columns(instance: Instance) -> list[int]:
    columns = [1] * instance.size
    for before, after in sorted(instance.arcs):
        columns[after] = max(columns[after], columns[before] + 1)
    return columns


def _times(instance: Instance) -> Sequence[int]:
    return instance.times


COMSOAL = Rule("COMSOAL", "one at random", "", _times)
RULES = {
    "positional_weight": Rule(
        "Ranked positional weight",
        "the one whose time, with that of all its followers, is largest",
        "weight",
        _positional_weights,
        in_time=True,
    ),
    "longest_task": Rule("Longest task", "the longest", "time", _times, in_time=True),
    "most_followers": Rule(
        "Most followers", "the one that most tasks must follow", "followers", _follower_counts
    ),
    "kilbridge_wester": Rule(
        "Kilbridge and Wester",
        "the longest in the first column of the precedence graph",
        "column",
        _columns,
        by_columns=True,
    ),
    "comsoal": COMSOAL,
}
