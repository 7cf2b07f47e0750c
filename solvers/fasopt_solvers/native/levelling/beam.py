"""The dynamic program over stations, keeping only the best states of each layer.

A pass that drops nothing which could beat the best line is a proof.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fasopt.backend import Search
from fasopt.compiled import Ints, records
from fasopt_solvers.native.bits import pack, unpack
from fasopt_solvers.native.levelling.far_end import NO_TABLE, FarEnd, Table
from fasopt_solvers.native.levelling.layers import (
    STATE,
    GrowingLayer,
    Layer,
    Trail,
    new_growing_layer,
    reindex,
)
from fasopt_solvers.native.levelling.loads import DONE, FULL, expand
from fasopt_solvers.native.levelling.objective import PRICE_BITS, PRICE_SETS, Tasks, least_excess
from fasopt_solvers.native.levelling.prices import DualPrices
from fasopt_solvers.native.levelling.walk import new_walk
from fasopt_solvers.native.memory_limit import table_bytes
from fasopt_solvers.native.rules.station import Rules

_STEPS_PER_STATE = 32
_LEAST_WIDTH, _MOST_WIDTH = 256, 2**19  # wider, and sorting a layer could overrun a time limit


class BestState(NamedTuple):
    """What the best state of a layer had left to do, and its bound on the excess of that."""

    left: Ints
    old: Ints
    stations: int
    bound: int

    def pool(self) -> Ints:
        return self.old[unpack(self.left, len(self.old))]


@dataclass(frozen=True, kw_only=True)
class PassResult:
    bound: int  # on the excess of the tasks of the pass
    places: Ints | None = None  # their stations, counted from the beam's end, if they got better
    steps: int = 0
    best_states: Sequence[BestState] = ()
    at_its_widest: bool = False  # more steps would not let it keep more


class Beam:
    """Passes from one end of the line. It takes and gives tasks under the instance's numbers."""

    def __init__(self, tasks: Tasks, rules: Rules | None, search: Search, slice_steps: int) -> None:
        self.tasks, self._rules = tasks, rules
        self._search = search
        self._slice_steps = slice_steps
        self._walk = new_walk(len(tasks.each), rules.words if rules else 0)
        self.cursor = self._walk.cursor[0]
        self._columns = cycle(range(1, PRICE_SETS))
        self._followed = tasks.graph.follower_sums(tasks.each["time"].copy())
        # A state is held up to six times over while a layer is made, and its set once per layer.
        # The exact passes from both ends keep theirs meanwhile, and take thrice as much together.
        set_bytes = self._walk.left.nbytes + 8
        state_bytes = 6 * (STATE.itemsize + set_bytes) + tasks.shape.stations * set_bytes
        affordable = table_bytes(search) // (4 * state_bytes)
        self.most_width = max(_LEAST_WIDTH, min(affordable, _MOST_WIDTH))
        self.far_end = FarEnd(tasks.shape)

    def use_prices(self, duals: DualPrices, *, for_good: bool) -> None:
        """Bound states by these prices too, in place of the oldest."""
        column = 0 if for_good else next(self._columns)
        self.tasks.prices[:-1, column] = duals.prices[self.tasks.each["old"]]
        self.tasks.prices[-1, column] = duals.station_price

    def aim(self, gap: float, random: np.random.Generator) -> None:
        """Favour states that are rid of long tasks, much-followed ones and, if it binds, space.

        That is worth about ``gap``, the excess per station that may still be gained. The weights,
        and the steps that one state may take, are drawn anew, so that no two passes fail alike.
        """
        each, shape = self.tasks.each, self.tasks.shape
        share = each["time"] / max(1, shape.mean)
        space = each["space"] / shape.staging
        difficulty = share**2 + space * (space.sum() / shape.stations) ** 4
        difficulty += 2 ** random.uniform(-2, 3) * share.mean() * self._followed / shape.work
        difficulty -= share * difficulty.sum() / share.sum()  # plain work is for the bound to judge
        each["difficulty"] = difficulty * (0.01 + gap * 2 ** random.uniform(-1, 5))
        self.cursor["most_allowance"] = len(each) / shape.stations * 2 ** random.uniform(4, 9)
        self.cursor["thrift"] = 2 ** random.uniform(-7, -1)

    def run(self, inside: NDArray[np.bool_], stations: int, upper: int, steps: int) -> PassResult:
        """Put the tasks marked ``inside`` on ``stations`` stations, with an excess below ``upper``.

        They must include every task that lies between two of them. A layer may take ``steps``.
        """
        cursor, old = self.cursor, self.tasks.each["old"]
        cursor["upper"] = cursor["dropped"] = upper
        width = min(steps // _STEPS_PER_STATE, self.most_width)
        growing = new_growing_layer(2 * width, len(self._walk.left))
        layer = self.root(inside[old], stations)
        trail, best_states, spent = [], [], 0
        whole_line = stations == self.tasks.shape.stations
        for left in range(stations, 0 if self._rules else 1, -1):
            best = layer.states[0]
            trail.append((layer.sets, layer.states["parent"].copy()))
            best_states.append(
                BestState(layer.sets[0].copy(), old, left, best["bound"] - best["excess"])
            )
            cursor["budget"] = steps
            self.start_layer(left)
            far = self.far_end.table(left - 1, upper) if whole_line else NO_TABLE
            layer = self._next_layer(layer, growing, far)
            spent += steps - int(cursor["budget"])
            if not len(layer.states):
                break
        return PassResult(
            bound=int(min(cursor["dropped"], cursor["upper"])),
            places=self.retrace(trail, stations) if cursor["upper"] < upper else None,
            steps=spent,
            best_states=best_states,
            at_its_widest=width == self.most_width,
        )

    def root(self, members: NDArray[np.bool_], stations: int) -> Layer:
        each, shape, prices = self.tasks.each[members], self.tasks.shape, self.tasks.prices
        longs = each["time"][each["time"] > shape.mean]
        root = records(1, STATE)
        for total in "time", "space", "difficulty":
            root[total] = each[total].sum()
        root["tasks"], root["longs"], root["long_time"] = len(each), len(longs), longs.sum()
        root["label"] = np.bitwise_xor.reduce(each["label"])
        priced_rest = prices[:-1][members].sum(axis=0) + stations * prices[-1]
        filled = least_excess(shape, stations, root["time"][0], len(longs), longs.sum())
        root["bound"] = max(filled, -(-priced_rest.max() >> PRICE_BITS))
        further = self._rules.words if self._rules else 0
        return Layer(root, np.pad(pack(members[None]), ((0, 0), (0, further))))

    def start_layer(self, stations: int, parent: int = 0, children: int = 0) -> None:
        """Set the walk before row ``parent``, with ``stations`` still to fill."""
        cursor = self.cursor
        cursor["stations"], cursor["parent"], cursor["depth"] = stations, parent - 1, -1
        cursor["children"], cursor["cutoff"], cursor["relief"] = children, np.inf, -1e300
        if self._rules:  # a walk that was broken off may have left a load behind
            self._rules.limits["used"] = self._rules.counts[:] = 0

    def expand(self, parents: Layer, growing: GrowingLayer, far: Table, steps: int) -> int:
        steps = min(steps, self._slice_steps)
        return expand(self.tasks, self._rules, parents, growing, far, self._walk, steps)

    def _next_layer(self, parents: Layer, growing: GrowingLayer, far: Table) -> Layer:
        """The best children, best first. If the time runs out, the parents count as dropped."""
        cursor, children = self.cursor, growing.layer
        reindex(growing, 0)
        while self._search.remaining():
            outcome = self.expand(parents, growing, far, self._slice_steps)
            if outcome == DONE:
                rows = self._better_half(children)
                return children.take(rows[children.states["rank"][rows].argsort()])
            if outcome == FULL:
                kept = children.take(rows := self._better_half(children))
                children.states[: len(rows)], children.sets[: len(rows)] = kept
                cursor["children"], cursor["cutoff"] = len(rows), kept.states["rank"].max()
                reindex(growing, len(rows))
        cursor["dropped"] = min(cursor["dropped"], parents.states["bound"].min())
        return children.take(np.arange(0))

    def _better_half(self, children: Layer) -> Ints:
        cursor, width = self.cursor, len(children.states) // 2
        states = children.states[: cursor["children"]]
        if len(states) <= width:
            return np.arange(len(states))
        rows: Ints = states["rank"].argpartition(width)
        cursor["dropped"] = min(cursor["dropped"], states["bound"][rows[width:]].min())
        return rows[:width]

    def retrace(self, trail: Trail, stations: int) -> Ints:
        """A task's station is the number of stations after which it was still left."""
        size, row = len(self.tasks.each), self.cursor["last_parent"]
        places = unpack(self._walk.last_left, size).astype(np.int64)
        for sets, parents in trail[stations - self.cursor["last_stations"] : 0 : -1]:
            places += unpack(sets[row], size)
            row = parents[row]
        return places.take(np.argsort(self.tasks.each["old"]))
