"""What a formulation is built from: the data by task id, the stations on offer, the question."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from fasopt.backend import Instance
from fasopt.constraints import Distance, Places
from fasopt.result import Objective
from fasopt_models import graph
from fasopt_models.station_bounds import StationBounds

_Form = TypeVar("_Form")


@dataclass(frozen=True)
class Frame:
    """An instance on a line of at most ``length``, with an objective from ``least`` to ``most``.

    The length is in stations or, where these may be duplicated, in machines. A frame rules out no
    line within those limits: it uses no dominance rule and breaks no symmetry between tasks. So a
    model stays exact whatever constraints are added to it.
    """

    instance: Instance
    length: int
    objective: Objective = Objective.STATIONS
    least: int = 0
    most: int | None = None
    editable: bool = False  # users will add constraints, so a line must keep the model's numbers
    checkpoint: Callable[[], None] = lambda: None  # raises to abandon the building

    @cached_property
    def last(self) -> int:
        """The last station on offer."""
        return min(self.length, self.instance.most_stations()) if self.duplicated else self.length

    @property
    def stations(self) -> range:
        return range(1, self.last + 1)

    @property
    def duplicated(self) -> bool:
        return bool(self.instance.most_machines)

    @cached_property
    def features(self) -> frozenset[str]:
        """What a model needs rows for, beyond plain P.1."""
        kinds = {rule.kind for rule in self.instance.constraints}
        return frozenset(kinds | ({"duplicate"} if self.duplicated else set()))

    @property
    def names_places(self) -> bool:
        """Whether a rule may force a station to stay empty."""
        return any(isinstance(rule, Places | Distance) for rule in self.instance.constraints)

    def rules(self, kind: str, form: type[_Form]) -> Iterator[tuple[int, list[str], _Form]]:
        """The rules of a kind: each one's number from 1, its tasks, and the rule itself."""
        own = (rule for rule in self.instance.constraints if rule.kind == kind)
        for number, rule in enumerate(own, 1):
            self.checkpoint()
            tasks = [self.tasks[task] for task in rule.tasks]
            assert isinstance(rule, form)
            yield number, tasks, rule

    def rule_terms(self, *forms: type) -> int:
        """The size of one row per rule over all its tasks' windows; by default for every form."""
        rules = (r for r in self.instance.constraints if not forms or isinstance(r, forms))
        return sum(len(self._windows[self.tasks[task]]) for rule in rules for task in rule.tasks)

    @cached_property
    def widest(self) -> int:
        """The most machines that any station may have."""
        return max(self.instance.most_machines, default=1)

    @property
    def most_load(self) -> int:
        return self.widest * self.instance.cycle_time

    @cached_property
    def allowances(self) -> dict[int, list[str]]:
        """For each allowance of machines but the largest, the tasks that allow more."""
        most = self._by_task(self.instance.most_machines)
        levels = sorted(set(most.values()))[:-1]
        return {level: [j for j in self.tasks if most[j] > level] for level in levels}

    @cached_property
    def current(self) -> dict[str, int]:
        """Where moves are counted, the station today of each task that has one."""
        return {j: k + 1 for j, k in self._by_task(self.instance.current).items() if k >= 0}

    @cached_property
    def tasks(self) -> tuple[str, ...]:
        return self.instance.ids or tuple(str(task + 1) for task in range(self.instance.size))

    @cached_property
    def time(self) -> dict[str, int]:
        return self._by_task(self.instance.times)

    @cached_property
    def space(self) -> dict[str, int]:
        return self._by_task(self.instance.spaces)

    @cached_property
    def long_tasks(self) -> set[str]:
        """The tasks that take over half of the largest load, no two of which share a station."""
        return {j for j in self.tasks if 2 * self.time[j] > self.most_load}

    @cached_property
    def arcs(self) -> list[tuple[str, str]]:
        return [(self.tasks[i], self.tasks[j]) for i, j in self.instance.arcs]

    @cached_property
    def direct_arcs(self) -> list[tuple[str, str]]:
        return [(self.tasks[i], self.tasks[j]) for i, j in graph.direct_arcs(self.instance)]

    @cached_property
    def earliest(self) -> dict[str, int]:
        return self._by_task(station + 1 for station in self._bounds.earliest)

    @cached_property
    def tail(self) -> dict[str, int]:
        """The stations that must follow a task's own."""
        return self._by_task(self._bounds.tails)

    @cached_property
    def latest(self) -> dict[str, int]:
        return self._by_task(k + 1 for k in self._bounds.latest(self.last, self.length))

    def window(self, task: str) -> range:
        """The stations where a task can stand.

        If there is none, we leave it one, and the engine finds for itself that no line fits.
        """
        self.checkpoint()
        return self._windows[task]

    def candidates(self, station: int) -> list[str]:
        """The tasks that can stand at a station."""
        self.checkpoint()
        return [task for task, window in self._windows.items() if station in window]

    @cached_property
    def placements(self) -> int:
        """The number of pairs of a task and a station in its window."""
        return sum(map(len, self._windows.values()))

    @cached_property
    def label(self) -> dict[str, str]:
        """For each task a distinct name, close to its id, that every model file format takes."""
        labels: dict[str, str] = {}
        for position, task in enumerate(self.tasks, 1):
            letters = unicodedata.normalize("NFKD", task).encode("ascii", "ignore").decode()
            plain = "_".join(re.findall("[A-Za-z0-9]+", letters))[:40]
            # An id that was changed may have become another; none that is kept has a full stop.
            labels[task] = plain if plain == task else f"{plain}.{position}"
        return labels

    @cached_property
    def _windows(self) -> dict[str, range]:
        first = {j: min(self.earliest[j], self.last) for j in self.tasks}
        return {j: range(k, max(k, self.latest[j]) + 1) for j, k in first.items()}

    @cached_property
    def _bounds(self) -> StationBounds:
        return StationBounds(self.instance)

    def _by_task(self, values: Iterable[int]) -> dict[str, int]:
        return dict(zip(self.tasks, values, strict=True))
