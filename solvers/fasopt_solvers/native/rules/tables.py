"""A reduced instance's rules as arrays, seen from one end of the line."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fasopt.compiled import Ints, Records, records
from fasopt_solvers.native.bits import pack, unpack, words_for
from fasopt_solvers.native.graph import Graph
from fasopt_solvers.native.rules.moves import (
    TALLY,
    Moves,
)
from fasopt_solvers.native.rules.reduction import Pair, Reduced
from fasopt_solvers.native.rules.station import LIMIT, STATION, TASK, TIMER, USE, Rules


class RuleTables:
    """``graph`` runs from this end and ``reverse`` from the other, in the reduced numbering.

    The kernels' task k is the reduced instance's ``origin[k]``.
    """

    def __init__(
        self, reduced: Reduced, graph: Graph, reverse: Graph, origin: Ints, *, backward: bool
    ) -> None:
        self.reduced, self._origin, self._backward = reduced, origin, backward
        self._graph, self._reverse = graph, reverse
        self._number = origin.argsort().tolist()
        self.lags, self.deadlines = seen_from(reduced, backward)
        self._placed = sorted(reduced.only.keys() | reduced.never.keys())
        tasks = records(len(origin), TASK)
        tasks["time"], tasks["places"] = reduced.instance.times, -1
        tasks["long"][list(reduced.long)] = 1
        tasks["places"][self._placed] = range(len(self._placed))
        # Doing a task sooner can only hurt by starting a deadline, or by taking its relief along.
        self._relieving = [t for limit in reduced.sums for t, a in limit.amounts.items() if a < 0]
        tasks["movable"] = 1
        tasks["movable"][[first for first, _ in self.deadlines] + self._relieving] = 0
        self._movable = tasks["movable"] == 1
        self._uses, self._limits, self._values = self._station_limits(tasks)
        earlier = sorted((second, self._number[first]) for first, second in self.lags)
        _set_ranges(tasks, "lag", [second for second, _ in earlier])
        self._earlier = np.array([first for _, first in earlier], np.int64)
        self._tasks = tasks[origin]
        self._timers, self._needs = self._timer_rows()

    def rules(
        self,
        stations: int,
        tails: Ints | None = None,
        homes: Sequence[Pair] = (),
        most_moves: int = 0,
    ) -> Rules:
        """Fresh tables for a search of ``stations`` places, the last of which may be empty.

        ``tails`` has the fewest stations from each task's to the far end, both counted.
        ``homes`` has pairs of a station from this end and a task, of which ``most_moves`` may part.
        """
        reduced, station = self.reduced, records(1, STATION)
        named = (max(each) + 1 for each in (*reduced.only.values(), *reduced.never.values()))
        last = stations if self._backward and self._placed else min(stations, max(named, default=0))
        last = stations if homes else last
        station["last"], station["machines"], station["widest"] = last, 1, reduced.widest
        station["cycle_time"] = reduced.instance.cycle_time
        station["wide_for_time"] = not any(limit.per_machine for limit in reduced.sums)
        places = np.ones((len(self._placed), last + 1), np.bool_)
        latest = np.full(len(self._origin), last + 1) if tails is None else stations + 1 - tails
        for row, task in enumerate(self._placed):
            listed = np.array(list(reduced.only.get(task) or reduced.never[task]))
            listed = stations - 1 - listed if self._backward else listed
            places[row] = task not in reduced.only
            places[row, listed[(listed >= 0) & (listed < last)]] = task in reduced.only
            if tails is None and task in reduced.only:
                needed = self._with_ancestors(task)
                latest[needed] = latest[needed].clip(max=listed.max() + 1)
        due_by = np.unique(latest[latest <= last])
        due_sets = pack(latest[self._origin] == due_by[:, None])
        barred, due, joinable = np.zeros((3, due_sets.shape[1]), np.int64)
        return Rules(
            station=station,
            tasks=self._tasks,
            uses=self._uses,
            limits=self._limits.copy(),
            counts=np.zeros(self._values, np.int64),
            earlier=self._earlier,
            timers=self._timers.copy(),
            needs=self._needs,
            places=places,
            due_by=due_by,
            due_sets=due_sets,
            barred=barred,
            due=due,
            joinable=joinable,
            moves=self._moves(stations, homes, most_moves),
        )

    def _moves(self, stations: int, homes: Sequence[Pair], most: int) -> Moves:
        instance, tally = self.reduced.instance, records(1, TALLY)
        tally["most"], tally["capacity"] = most, self.reduced.widest * instance.cycle_time
        rows = [  # a merged task's time counts once at each home
            (home, self._number[task], 0 if copy else instance.times[task])
            for (home, task), count in Counter(homes).items()
            for copy in range(count)
        ]
        table = np.array(sorted(rows, key=lambda row: (row[0], -row[2])), np.int64).reshape(-1, 3)
        by_task = table[table[:, 1].argsort()]
        reached, passed = np.full((2, words_for(instance.size)), -1, np.int64)
        return Moves(
            tally=tally,
            homes=table,
            first_home=np.searchsorted(table[:, 0], np.arange(stations + 2)),
            starts=np.searchsorted(by_task[:, 1], np.arange(instance.size + 1)),
            stations=by_task[:, 0].copy(),
            owed=np.zeros(stations if homes else 0, np.int64),
            reached=reached,
            passed=passed,
        )

    def may_swap(self) -> NDArray[np.bool_]:
        """[j, h], in the kernels' numbers: whether the rules let j take h's later place.

        Then h must be movable, and j free of places, deadlines and long lags. And h must use as
        much of each limit, and lie a station or more before each task that j must.
        """
        size = len(self._origin)
        allowed = np.repeat(self._movable[None], size, axis=0)
        allowed[self._placed + self._relieving + [second for _, second in self.deadlines]] = False
        strictly = unpack(strict_followers(self._graph, self.lags), size).T.copy()
        for (first, second), lag in self.lags.items():
            allowed[first] &= strictly[second] if lag == 1 else False
        tables = [
            dict.fromkeys(self.reduced.long, 1),
            *(limit.amounts for limit in self.reduced.sums),
        ]
        for limit in self.reduced.values:
            having = defaultdict(list)
            for task, values in limit.values.items():
                for value in values:
                    having[value].append(task)
            tables += [dict.fromkeys(tasks, 1) for tasks in having.values()]
        for table in tables:
            amounts, users = np.zeros(size, np.int64), list(table)
            amounts[users] = list(table.values())
            allowed[users] &= amounts >= amounts[users, None]
        return allowed[np.ix_(self._origin, self._origin)]

    def _station_limits(self, tasks: Records) -> tuple[Records, Records, int]:
        sums = sorted(self.reduced.sums, key=lambda limit: min(limit.amounts.values()))
        limits = [(s.most, s.per_machine, 0, -min(0, *s.amounts.values())) for s in sums]
        uses = [(t, row, a, -1) for row, s in enumerate(sums) for t, a in s.amounts.items() if a]
        counts = 0
        for values, most in self.reduced.values:
            for task, own in values.items():
                uses += [(task, len(limits), k, counts + value) for k, value in enumerate(own, 1)]
            limits.append((most, False, 0, 0))
            counts += 1 + max(map(max, values.values()))
        uses.sort()
        _set_ranges(tasks, "use", [use[0] for use in uses])
        return _rows([use[1:] for use in uses], USE), _rows(limits, LIMIT), counts

    def _timer_rows(self) -> tuple[Records, Ints]:
        """A lag of one needs no timer: its first task was done before this station, or not."""
        timers = [(*pair, lag - 1, -1) for pair, lag in self.lags.items() if lag > 1]
        timers += [(*pair, most, row) for row, (pair, most) in enumerate(self.deadlines.items())]
        needs = np.zeros((len(self.deadlines), len(self._origin)), np.bool_)
        for row, (_, second) in enumerate(self.deadlines):
            needs[row] = self._with_ancestors(second)[self._origin]
        rows = [
            (self._number[a], self._number[b], length, row, 0, 0) for a, b, length, row in timers
        ]
        return _rows(rows, TIMER), pack(needs)

    def _with_ancestors(self, task: int) -> NDArray[np.bool_]:
        members = unpack(self._reverse.followers[task], len(self._origin))
        members[task] = True
        return members


def seen_from(reduced: Reduced, backward: bool) -> tuple[dict[Pair, int], dict[Pair, int]]:
    """The lags and the deadlines. From the far end, the two tasks of each change roles."""
    step = -1 if backward else 1
    lags, deadlines = (
        {(pair[::step][0], pair[::step][1]): length for pair, length in table.items()}
        for table in (reduced.lags, reduced.deadlines)
    )
    return lags, deadlines


def strict_followers(graph: Graph, lags: dict[Pair, int]) -> Ints:
    """A set per task: those that stand at a later station, by a lag somewhere between them."""
    strict = np.zeros_like(graph.followers)
    for first, second in lags:
        strict[first] |= graph.followers[second]
        strict[first, second >> 6] |= np.int64(1) << (second & 63)
    for task in graph.order[::-1].tolist() if lags else ():
        for successor in graph.successors[graph.starts[task] : graph.starts[task + 1]].tolist():
            strict[task] |= strict[successor]
    return strict


def _set_ranges(tasks: Records, what: str, owners: list[int]) -> None:
    starts = np.searchsorted(owners, np.arange(len(tasks) + 1))
    tasks[f"first_{what}"], tasks[f"end_{what}"] = starts[:-1], starts[1:]


def _rows(rows: Sequence[tuple[int, ...]], kind: np.dtype[Any]) -> Records:
    table = records(len(rows), kind)
    table[:] = np.array(rows, kind)
    return table
