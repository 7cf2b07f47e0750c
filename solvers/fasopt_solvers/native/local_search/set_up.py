"""A reduced instance as the annealing's arrays."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from fasopt.backend import Instance, Line
from fasopt.compiled import Ints, records
from fasopt_solvers.native.local_search.annealer import anneal, start
from fasopt_solvers.native.local_search.placement import LIMIT, NONE, RUN, STATION, TASK, Placement
from fasopt_solvers.native.random_numbers import MODULUS
from fasopt_solvers.native.rules.reduction import Reduced, reduce

_MOST_CELLS = 2**24  # of the tables by station


class LocalSearch:
    """Each station has one machine. With no objective, the first line that is found is the last.

    ``current`` makes it minimise the moves from those stations of the original tasks, and
    ``even`` the unevenness.
    """

    def __init__(
        self, reduced: Reduced, *, current: Sequence[int] = (), even: bool = False
    ) -> None:
        self._reduced, instance = reduced, reduced.instance
        self._work = sum(instance.times) * even
        self._tasks = tasks = records(instance.size, TASK)
        self._placed = sorted(reduced.only.keys() | reduced.never.keys())
        tasks["places"] = NONE
        tasks["places"][self._placed] = range(len(self._placed))
        sums = reduced.all_sums()
        uses = [(t, row, a, NONE) for row, s in enumerate(sums) for t, a in s.amounts.items() if a]
        limits = [(s.most, 0, 0, _typical(list(s.amounts.values()))) for s in sums]
        self._values = 0
        for values, most in reduced.values:
            uses += [
                (t, len(limits), 0, self._values + v) for t, own in values.items() for v in own
            ]
            first, self._values = self._values, self._values + 1 + max(map(max, values.values()))
            limits.append((most, first, self._values, 1.0))
        self._limits = records(len(limits), LIMIT)
        self._limits[:] = np.array(limits, LIMIT)
        starts, self._uses = _by_task(uses, 4, instance.size)
        tasks["first_use"], tasks["end_use"] = starts[:-1], starts[1:]
        homes = [(task, at) for task, at in zip(reduced.merged, current, strict=False) if at >= 0]
        starts, rows = _by_task(homes, 2, instance.size)
        tasks["first_home"], tasks["end_home"], self._homes = starts[:-1], starts[1:], rows.ravel()
        distances = dict.fromkeys(instance.arcs, 0) | reduced.lags
        arcs = [(*pair, lag) for pair, lag in distances.items()]
        arcs += [(second, first, -most) for (first, second), most in reduced.deadlines.items()]
        later, earlier = (
            _by_task(a, 3, instance.size) for a in (arcs, [(b, a, d) for a, b, d in arcs])
        )
        self._starts = np.array([later[0], earlier[0] + len(arcs)])
        self._arcs = np.concatenate((later[1], earlier[1]))
        self._line: Placement

    def begin(
        self, stations: int, windows: tuple[Ints, Ints], line: Line | None, rng: np.random.Generator
    ) -> bool:
        """Start afresh, within each task's earliest and latest station, and near a given line."""
        reduced, tasks, size = self._reduced, self._tasks.copy(), len(self._tasks)
        earliest, latest = windows
        columns = len(self._limits) + self._values + len(self._placed) // 8
        if (earliest > latest).any() or stations * columns > _MOST_CELLS:
            return False
        tasks["earliest"], tasks["latest"], tasks["station"] = earliest, latest, NONE
        allowed = np.ones((len(self._placed), stations), np.bool_)
        for row, task in enumerate(self._placed):
            allowed[row] = task not in reduced.only
            listed = [s for s in reduced.only.get(task) or reduced.never[task] if s < stations]
            allowed[row, listed] = task in reduced.only
        run, places = records(1, RUN), records(stations, STATION)
        places["first"], places["price"] = NONE, 1.0
        run["work"], run["value"], run["best"] = self._work, stations * self._work, 2**62
        run["random"] = rng.integers(1, MODULUS)
        self._line = Placement(
            run=run,
            tasks=tasks,
            stations=places,
            limits=self._limits,
            uses=self._uses,
            totals=np.zeros((stations, len(self._limits)), np.int64),
            counts=np.zeros((stations, self._values), np.int64),
            homes=self._homes,
            starts=self._starts,
            arcs=self._arcs,
            allowed=allowed,
            trail=np.zeros((20 * size, 2), np.int64),
        )
        wanted = np.full(size, NONE) if line is None else np.array(line, np.int64)
        return bool(start(self._line, latest.argsort(kind="stable"), wanted))

    def anneal(self, steps: int, temperature: float, value_price: float = 0.0) -> Line | None:
        """Go on for at most these steps, and give the best line if it is new.

        A limit that is exceeded by a typical task costs about 1, and a unit of the objective
        ``value_price``.
        """
        run = self._line.run
        run["temperature"], run["value_price"] = temperature, value_price
        stop, found = int(run["steps"][0]) + steps, False
        while run["steps"][0] < stop and run["best"][0] > 0:
            found |= anneal(self._line, stop - int(run["steps"][0]))
        return self.best if found else None

    @property
    def value(self) -> int:
        """That of the best line."""
        return int(self._line.run["best"][0])

    @property
    def best(self) -> Line | None:
        return self._line.tasks["best"].tolist() if self._line.run["best"][0] < 2**62 else None


@cache
def compile_local_search() -> None:
    search = LocalSearch(reduce(Instance(times=(1, 1), spaces=(1, 1), arcs=(), cycle_time=1)))
    search.begin(1, (np.zeros(2, np.int64),) * 2, None, np.random.default_rng(0))
    search.anneal(1, 1.0)


def _typical(amounts: list[int]) -> float:
    return max(1.0, sum(map(abs, amounts)) / max(1, sum(map(bool, amounts))))


def _by_task(rows: Sequence[tuple[int, ...]], columns: int, size: int) -> tuple[Ints, Ints]:
    """Where each task's rows start, and the rows without the task that leads them."""
    table = np.array(sorted(rows), np.int64).reshape(-1, columns)
    return np.searchsorted(table[:, 0], np.arange(size + 1)), table[:, 1:].copy()
