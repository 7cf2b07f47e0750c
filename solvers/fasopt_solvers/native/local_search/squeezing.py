"""A line on given stations, to be brought within a shorter cycle time by exchanges."""

from functools import cache

import numpy as np

from fasopt.backend import Instance, Line
from fasopt.compiled import records
from fasopt_solvers.native.graph import graph_of
from fasopt_solvers.native.local_search import exchanges
from fasopt_solvers.native.random_numbers import MODULUS


class Squeezing:
    """For a plain instance. It starts from a line that keeps the staging limit."""

    def __init__(
        self, instance: Instance, stations: int, line: Line, rng: np.random.Generator
    ) -> None:
        forward = graph_of(instance)
        backward = forward.reversed()
        run, tasks = records(1, exchanges.RUN), records(instance.size, exchanges.TASK)
        run["staging"], run["random"] = instance.staging or 0, rng.integers(1, MODULUS)
        tasks["time"], tasks["space"] = instance.times, instance.spaces if instance.staging else 0
        tasks["station"] = line
        totals = records(stations, exchanges.STATION)
        for total, amounts in ("load", tasks["time"]), ("staged", tasks["space"]), ("count", 1):
            np.add.at(totals[total], tasks["station"], amounts)
        counts, offered = totals["count"], 2 * exchanges.MOST_OFFERED
        members = np.zeros((stations, 2 * counts.max() + 2 * offered), np.int64)
        members[np.arange(members.shape[1]) < counts[:, None]] = np.argsort(line, kind="stable")
        self._line = exchanges.Overloads(
            *(run, tasks, totals, members, np.zeros(stations, np.int64)),
            np.array([forward.starts, backward.starts + len(forward.successors)]),
            np.concatenate((forward.successors, backward.successors)),
            np.zeros(offered, np.int64),
            records(2**offered + 1, exchanges.EXCHANGE),
        )

    def anneal(
        self, cycle_time: int, steps: int, temperature: float, rise: float, decay: float
    ) -> None:
        """Go on for these steps, or until no station exceeds the cycle time.

        A unit of overload costs 1 and its station's surcharge. That grows by ``rise`` at each try
        to relieve the station, and loses the part ``decay`` when one of its tasks is drawn.
        """
        run, stations = self._line.run, self._line.stations
        over = np.flatnonzero(stations["load"] > cycle_time)
        run["cycle_time"], run["overloaded"] = cycle_time, len(over)
        run["temperature"], run["rise"], run["decay"] = temperature, rise, decay
        self._line.overloaded[: len(over)] = over
        stations["rank"] = -1
        stations["rank"][over] = range(len(over))
        exchanges.exchange(self._line, steps)

    @property
    def largest_load(self) -> int:
        return int(self._line.stations["load"].max())

    @property
    def line(self) -> Line:
        return list(self._line.tasks["station"].tolist())


@cache
def compile_squeezing() -> None:
    toy = Instance(times=(1, 1), spaces=(1, 1), arcs=(), cycle_time=2)
    Squeezing(toy, 2, (0, 0), np.random.default_rng(0)).anneal(1, 1, 1.0, 0.0, 0.0)
