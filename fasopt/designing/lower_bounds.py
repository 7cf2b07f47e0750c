"""Cost bounds for layouts whose later machine types are still open."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cache

from fasopt.designing.evaluator import Layout, LayoutEvaluator
from fasopt.queueing.fleet import Offered, fewest_pallets, pallet_share


class LayoutBounds:
    """For the layouts with at least ``lines`` lines of each type, and more slack than ``slack``.

    Every line is taken at its ideal profile and no pallet waits for an AGV, since neither evener
    loads nor more servers can lower the throughput. What is cached stays valid when an ideal is
    later corrected; it is only weaker than it could be.
    """

    def __init__(self, evaluator: LayoutEvaluator, lines: int, slack: Fraction | None) -> None:
        self._evaluator = evaluator
        self._lines = lines
        self._slack = slack
        self._types = len(evaluator.balancers)
        self._pallets_unhindered = cache(self._find_pallets_unhindered)
        self._share = cache(self._find_share)
        self._least_outlay = cache(self._find_least_outlay)

    def least_machines(self, kind: int) -> int:
        evaluator = self._evaluator
        lines = evaluator.balancers[kind].fewest_lines(evaluator.specification.cycle_time)
        by_space = max(lines, self._lines) * evaluator.least_stations(kind)
        return max(math.ceil(evaluator.works[kind]), by_space)

    def shapes(self, kind: int, machines: int) -> Iterator[tuple[int, int]]:
        """The lines and stations that make up this many machines and could keep the pace."""
        known = self._evaluator.balancers[kind].cache
        for stations in range(1, min(machines, known.most_stations) + 1):
            lines, odd = divmod(machines, stations)
            if odd or lines < self._lines or (ideal := known.ideal(stations)) is None:
                continue
            spare = 1 - self._evaluator.utilisation(kind, lines, ideal)
            if spare >= 0 and (self._slack is None or spare > self._slack):
                yield lines, stations

    def of(self, start: Layout, machines: int) -> Fraction | None:
        """For the layouts that begin so and give the next type ``machines`` or more.

        It is the better of two bounds. In one, the open types have their fewest machines and yet
        no queues. In the other, each pays for its cheapest mix of machines and pallets.
        """
        evaluator, prices = self._evaluator, self._evaluator.prices
        pallets = self._pallets_unhindered(start)
        if pallets is None or (share := self._share(start, 0)) is None:
            return None
        later = range(len(start) + 1, self._types)
        settled, open_ = [*map(math.prod, start)], [machines, *map(self.least_machines, later)]
        agvs = max(1, math.ceil(self._handling(start)))
        unhindered = evaluator.machine_cost([*settled, *open_]) + prices.of(pallets, agvs).cost
        if not start:
            return unhindered  # nothing rests on it, and a single type needs no more
        shared_out = (
            evaluator.machine_cost(settled + [0] * len(open_))
            + prices.of(1, agvs).cost
            + prices.per_pallet * share
            + sum(self._least_outlay(kind, count) for kind, count in enumerate(open_, len(start)))
        )
        return max(unhindered, shared_out)

    def _handling(self, start: Layout) -> Fraction:
        later = map(self._evaluator.least_stations, range(len(start), self._types))
        return (sum(stations for _, stations in start) + sum(later)) * self._evaluator.move

    def _stations(self, part: Layout, first: int) -> list[Offered] | None:
        balancers = self._evaluator.balancers[first:]
        ideals = [b.cache.ideal(count) for b, (_, count) in zip(balancers, part, strict=False)]
        if None in ideals:
            return None
        return self._evaluator.offered(part, tuple(filter(None, ideals)), first)

    def _find_pallets_unhindered(self, start: Layout) -> int | None:
        stations = self._stations(start, 0)
        delay = sum(self._evaluator.works[len(start) :], self._handling(start))
        return None if stations is None else fewest_pallets(stations, delay)

    def _find_share(self, part: Layout, first: int) -> Fraction | None:
        """Of the types from ``first`` on that have these shapes, each station with its move."""
        stations = self._stations(part, first)
        if stations is None:
            return None
        return pallet_share(stations, len(stations) * self._evaluator.move)

    def _find_least_outlay(self, kind: int, machines: int) -> Fraction:
        """On a type's machines and its share of the pallets, with ``machines`` or more."""
        evaluator = self._evaluator
        cost, price = evaluator.specification.machine_types[kind].cost, evaluator.prices.per_pallet
        delay = evaluator.works[kind] + evaluator.least_stations(kind) * evaluator.move
        unhindered = price * (pallet_share([], delay) or 0)
        best: Fraction | float = math.inf
        while cost * machines + unhindered < best and evaluator.calls.remaining():
            for shape in self.shapes(kind, machines):
                if (share := self._share((shape,), kind)) is not None:
                    best = min(best, cost * machines + price * share)
            machines += 1
        return Fraction(min(best, cost * machines + unhindered))
