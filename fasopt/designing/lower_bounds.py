"""Cost bounds for layouts whose later machine types are still open."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cache

from fasopt.designing.evaluator import LayoutEvaluator
from fasopt.designing.system import Layout, Shape
from fasopt.queueing.fleet import Offered, fewest_pallets, pallet_share, saturated


class LayoutBounds:
    """For the layouts with at least ``lines`` lines of each type, and more slack than ``slack``.

    Every line is taken at its ideal profile and no pallet waits for an AGV, since neither evener
    loads nor more servers can lower the throughput. What is cached stays valid when an ideal is
    later corrected; it is only weaker than it could be.
    """

    def __init__(
        self,
        evaluator: LayoutEvaluator,
        lines: int,
        slack: Fraction | None,
        duplicates: bool = True,
    ) -> None:
        self._evaluator = evaluator
        self._lines = lines
        self._slack = slack
        self._duplicates = duplicates
        self._types = evaluator.types
        self._pallets_unhindered = cache(self._find_pallets_unhindered)
        self._share = cache(self._find_share)
        self._least_outlay = cache(self._find_least_outlay)

    def least_machines(self, kind: int) -> int:
        return self._types[kind].least_machines(self._lines)

    def shapes(self, kind: int, machines: int) -> Iterator[Shape]:
        """The shapes that make up this many machines and could keep the pace."""
        shapes = self._types[kind].shapes(machines, self._lines, self._slack)
        return (shape for shape in shapes if self._duplicates or not shape.duplicated)

    def of(self, start: Layout, machines: int) -> Fraction | None:
        """For the layouts that begin so and give the next type ``machines`` or more.

        It is the better of two bounds. In one, the open types have their fewest machines and yet
        no queues. In the other, each pays for its cheapest mix of machines and pallets.
        """
        prices, first = self._evaluator.prices, len(start)
        pallets = self._pallets_unhindered(start)
        if pallets is None or (share := self._share(start, 0)) is None:
            return None
        open_ = {kind: self.least_machines(kind) for kind in range(first, len(self._types))}
        open_[first] = machines
        if not all(self._has_a_shape(kind, count) for kind, count in open_.items()):
            return None
        settled = sum(
            each.least_price(shape.lines * shape.machines, shape.lines)
            for each, shape in zip(self._types, start, strict=False)
        )
        agvs = max(1, math.ceil(self._handling(start)))
        unhindered = prices.of(pallets, agvs).cost + sum(
            self._types[kind].least_price(count, self._lines) for kind, count in open_.items()
        )
        if not start:
            return unhindered  # nothing rests on it, and a single type needs no more
        outlays = [self._least_outlay(kind, count) for kind, count in open_.items()]
        shared_out = prices.of(1, agvs).cost + prices.per_pallet * share + sum(outlays)
        return settled + max(unhindered, shared_out)

    def _has_a_shape(self, kind: int, machines: int) -> bool:
        """With ``machines`` or more. Only a limit on the lines can leave a type without one."""
        own = self._types[kind]
        elsewhere = sum(
            (each.work for each in self._types if each is not own), self._evaluator.move
        )
        return own.most_machines == math.inf or any(
            not saturated(own.offered(shape, ideal), elsewhere)
            for count in range(machines, int(own.most_machines) + 1)
            for shape in self.shapes(kind, count)
            for ideal in own.ideals(shape)
        )

    def _handling(self, start: Layout) -> Fraction:
        later = sum(each.least_stations for each in self._types[len(start) :])
        return (len(self._stations(start, 0) or ()) + later) * self._evaluator.move

    def _stations(self, part: Layout, first: int) -> list[Offered] | None:
        ideals = [each.ideal(shape) for each, shape in zip(self._types[first:], part, strict=False)]
        if None in ideals:
            return None
        return self._evaluator.offered(part, tuple(filter(None, ideals)), first)

    def _find_pallets_unhindered(self, start: Layout) -> int | None:
        stations = self._stations(start, 0)
        delay = sum((each.work for each in self._types[len(start) :]), self._handling(start))
        return None if stations is None else fewest_pallets(stations, delay)

    def _find_share(self, part: Layout, first: int) -> Fraction | None:
        """Of the types from ``first`` on that have these shapes, each station with its move."""
        stations = self._stations(part, first)
        if stations is None:
            return None
        return pallet_share(stations, len(stations) * self._evaluator.move)

    def _find_least_outlay(self, kind: int, machines: int) -> Fraction:
        """On a type's machines and its share of the pallets, with ``machines`` or more."""
        evaluator, own = self._evaluator, self._types[kind]
        price = evaluator.prices.per_pallet
        unhindered = price * (pallet_share([], own.work + own.least_stations * evaluator.move) or 0)
        best: Fraction | float = math.inf
        while (rest := own.least_price(machines, self._lines) + unhindered) < best:
            if machines > own.most_machines or not evaluator.calls.remaining():
                break
            for shape in self.shapes(kind, machines):
                if (share := self._share((shape,), kind)) is not None:
                    best = min(best, own.least_price(machines, shape.lines) + price * share)
            machines += 1
        return Fraction(min(best, rest))
