"""Where each task stands in the lines of a given length, estimated by belief propagation.

Every task has a belief: a chance for each station. Every arc and every station is a constraint,
which tells its tasks how well each place suits it, given the beliefs of the others. After some
rounds the messages estimate in how many ways a line can be finished from any set of done tasks,
and the logarithm of that is a sum over the tasks. It is the score of a beam, and proves nothing.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from fasopt.compiled import Floats
from fasopt_solvers.remember.lower_bounds import LowerBounds, as_columns
from fasopt_solvers.remember.messages import Grid, Marginals, pass_arcs, pass_stations
from fasopt_solvers.remember.prepared import BACKWARD, ENDS, FORWARD
from fasopt_solvers.remember.scores import Score

_MOST_PLACES = 128  # on a longer line, neighbouring stations share a belief
_MOST_PRICE = 3.0  # of a unit left free
_MOST_BONUS = 25.0


class Beliefs:
    """Besides the messages, time and space each have a price: what a unit left free costs."""

    def __init__(
        self,
        bounds: LowerBounds,
        stations: int,
        start: "Beliefs | None" = None,
        part: tuple[NDArray[np.bool_] | slice, slice] = np.s_[:, :],
    ) -> None:
        """Messages begin as those of ``start``, for that ``part`` of its tasks and stations."""
        self.cells = self.groups = 0  # of the last refinement
        self._prepared = prepared = bounds.prepared
        self.stations, size = stations, prepared.size
        resources, self._limits = as_columns(bounds.weight_sets[:2])
        self._sizes = resources.astype(float)
        tails, heads = (bounds.tails_within(end, stations) for end in ENDS)
        places = min(stations, _MOST_PLACES)
        edges = np.arange(places + 1) * stations / places
        fields = np.ones((size, places))
        fields *= (heads[:, None] - 1 < edges[1:]) & (edges[:-1] < stations + 1 - tails[:, None])
        if start is not None:
            there = (np.arange(start.stations) + 0.5)[part[1]] / start._marginals.stations
            known = start._marginals.fields[part[0]]
            known = known[:, there[np.arange(places) * len(there) // places].astype(int)]
            fields *= np.where(known > 0, known, 1.0)
        beliefs = fields / fields.sum(axis=1, keepdims=True).clip(1e-300)
        work = np.zeros(size, np.int64), np.zeros(size)
        self._marginals: Marginals = Marginals(beliefs, fields, stations / places, *work)
        self._slack = (stations * self._limits - resources.sum(axis=0)).clip(0) + 0.5
        half = stations // 2
        room = sum(bounds.fullest(end, stations)[half] for end in ENDS)
        unforced = self._slack - (2 * half * self._limits - room)
        self._prices = np.log1p(stations / unforced.clip(self._slack / 10 + 0.5))
        graph = prepared.graph(FORWARD)
        arcs, rank = graph.arcs(), graph.order.argsort()
        arcs = np.column_stack((np.arange(len(arcs)), arcs))
        self._arcs = (
            arcs[rank[arcs[:, 1]].argsort()],
            arcs[(-rank[arcs[:, 2]]).argsort()][:, [0, 2, 1]].copy(),
        )
        self._messages = np.ones((2, len(arcs), places))
        for _ in range(1 if start is None else 3):
            self._pass_arcs()

    def refine(self, cells: int, groups: int, rounds: int) -> Iterator[int]:
        """Pass messages, with stations in so many groups and cells. Yields the steps spent."""
        prepared, places = self._prepared, self._marginals.fields.shape[1]
        self.cells, self.groups = cells, groups
        shape = np.array(prepared.grid(cells)) + 1
        cell_sizes = self._limits / (shape - 1).clip(1)
        free = np.indices(shape[::-1])[::-1].reshape(2, -1)
        tables = (np.zeros((rows, free.shape[1]), np.float32) for rows in (prepared.size + 1, 2))
        grid = Grid(free[0].astype(np.int32), int(shape[0]), self._sizes / cell_sizes, *tables)
        cost = free.shape[1] * (1 + 2 ** (cell_sizes > 1).sum()) / 150 + 5
        edges = np.unique(np.rint(np.linspace(0, places, groups + 1)).astype(int)).tolist()
        for _ in range(rounds):
            time, space = map(_weights_of_free_cells, self._prices * cell_sizes, cell_sizes, shape)
            grid.ways[0] = np.outer(space, time).ravel()
            unused, steps = np.zeros(2), self._messages.size // 8
            for first, end in pairwise(edges):
                steps += 200 + int(cost * pass_stations(grid, self._marginals, first, end))
                loads = grid.begun[0, ::-1] * grid.ways[0].astype(float)
                unused += (end - first) * (free @ loads) / loads.sum()
                if steps > 100_000:
                    yield steps
                    steps = 0
            self._correct_prices(unused * self._marginals.stations * cell_sizes)
            self._pass_arcs()
            yield steps + 3_000

    def scores(self, end: int) -> list[Score]:
        """For each station from this end: how much having done a task eases what is left."""
        turn = slice(None, None, 1 if end == FORWARD else -1)
        beliefs, fields = (each[:, turn] for each in self._marginals[:2])
        arcs, from_followers = self._arcs[end], np.zeros_like(fields)
        np.add.at(from_followers, arcs[:, 1], np.log(self._messages[1 - end, arcs[:, 0], turn]))
        ways = np.log(fields + 1e-300) + from_followers
        later = np.logaddexp.accumulate(ways[:, ::-1], axis=1)[:, ::-1]
        before = 0.5 - 0.5 / self._marginals.stations  # messages are for the middle of a place
        from_followers[:, 1:] -= before * np.diff(from_followers)
        bonuses = (from_followers - later).clip(-_MOST_BONUS, _MOST_BONUS).T
        # Row p is for having done a task before place p. Nothing is left after the last station.
        bonuses = np.vstack((bonuses, bonuses[-1] * (len(bonuses) < self.stations)))
        tilts = [
            self._fit(bonus, here * (bonus < 5)).clip(-0.9 * self._prices)
            for bonus, here in zip(bonuses[1:], beliefs.T, strict=True)
        ]
        scores = []
        for station in range(self.stations):
            place, part = divmod((station + 1) * len(tilts) - 1, self.stations)
            before_it, after_it = bonuses[place : place + 2]
            bonus = before_it + (part + 1) / self.stations * (after_it - before_it)
            time_rate, space_rate = self._prices + tilts[place]
            bonus -= self._sizes @ tilts[place]
            scores.append(Score(time_rate * self._prepared.times, space_rate, bonus=bonus))
        return scores

    def _pass_arcs(self) -> None:
        for end in (BACKWARD, FORWARD):
            along, against = self._messages[end], self._messages[1 - end]
            pass_arcs(self._arcs[end], self._marginals, along, against, end == BACKWARD)

    def _correct_prices(self, unused: Floats) -> None:
        """Move into the prices what all stations agree on, and make the waste meet the slack."""
        beliefs, fields = self._marginals[:2]
        tilt = self._fit((beliefs * np.log(fields + 1e-300)).sum(axis=1), np.ones(len(fields)))
        fields *= np.exp(-self._sizes @ tilt)[:, None]
        prices = (self._prices - tilt).clip(self._prices / 2)
        prices *= ((unused + 0.5) / self._slack) ** 0.3
        self._prices = prices.clip(None, (20 * self.stations / self._slack).clip(0, _MOST_PRICE))

    def _fit(self, values: Floats, weights: Floats) -> Floats:
        """The prices of time and space that explain the values best, by least squares."""
        shares = self._sizes / self._limits
        weighted = shares.T * weights
        fitted = np.linalg.solve(weighted @ shares + 1e-3 * np.eye(2), weighted @ values)
        return np.asarray(fitted / self._limits)


def _weights_of_free_cells(price: float, units: float, cells: int) -> Floats:
    """A load's weight falls with what it leaves free: exponentially, until it is very small.

    Each cell stands for the amounts around it. The constant keeps the weights in single precision.
    """
    free = np.linspace(0, cells - 1, int(min(units, 64) * (cells - 1) + 0.5) + 1)
    weights = np.exp(30 - np.minimum(30 * np.log1p(price * free / 30), 65))
    below, part = np.divmod(free, 1)
    below = below.astype(int)
    total = np.zeros(cells + 1) + np.bincount(below, weights * (1 - part), cells + 1)
    return (total + np.bincount(below + 1, weights * part, cells + 1))[:cells]
