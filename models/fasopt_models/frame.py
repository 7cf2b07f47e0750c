"""What a formulation is built from: the data by task id, the stations on offer, the question."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

from fasopt.backend import Instance
from fasopt.result import Objective
from fasopt_models import graph


@dataclass(frozen=True)
class Frame:
    """An instance on stations 1 to ``last``, with an objective between ``least`` and ``most``.

    A frame rules out no line within those limits: it uses no dominance rule and breaks no
    symmetry between tasks. So a model stays exact whatever constraints are added to it.
    """

    instance: Instance
    last: int
    objective: Objective = Objective.STATIONS
    least: int = 0
    most: int | None = None
    editable: bool = False  # users will add constraints, so no station may be left empty
    checkpoint: Callable[[], None] = lambda: None  # raises to abandon the building

    @property
    def stations(self) -> range:
        return range(1, self.last + 1)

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
        """The tasks that take over half of the cycle time, no two of which share a station."""
        return {j for j in self.tasks if 2 * self.time[j] > self.instance.cycle_time}

    @cached_property
    def arcs(self) -> list[tuple[str, str]]:
        return [(self.tasks[i], self.tasks[j]) for i, j in self.instance.arcs]

    @cached_property
    def direct_arcs(self) -> list[tuple[str, str]]:
        return [(self.tasks[i], self.tasks[j]) for i, j in graph.direct_arcs(self.instance)]

    @cached_property
    def earliest(self) -> dict[str, int]:
        """A task's station and those before it must hold the task and all its predecessors."""
        return self._by_task(reversed(graph.stations_from(graph.mirrored(self.instance))))

    @cached_property
    def tail(self) -> dict[str, int]:
        """The stations that must follow a task's own, to hold it and all its followers."""
        return self._by_task(need - 1 for need in graph.stations_from(self.instance))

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
        return {j: range(k, max(k, self.last - self.tail[j]) + 1) for j, k in first.items()}

    def _by_task(self, values: Iterable[int]) -> dict[str, int]:
        return dict(zip(self.tasks, values, strict=True))
