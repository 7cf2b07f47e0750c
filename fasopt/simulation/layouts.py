"""The layouts that could meet the demand, the most promising first.

The promise is a two-moment estimate of the cost. It only sets the order: what rules a layout out is
its bound, which holds however little the times vary.
"""

import heapq
import math
from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

from fasopt.balancing.balancer import Stage
from fasopt.designing import Design
from fasopt.designing.capacity_bound import fleet_bound
from fasopt.designing.duplicated_lines import Loading
from fasopt.designing.evaluator import LayoutEvaluator
from fasopt.designing.system import Cluster, Layout, Shape
from fasopt.designing.type_lines import TypeLines
from fasopt.simulation.confirmation import Confirmations
from fasopt.simulation.from_design import typical_variance

_BUSIEST = 0.995  # a fuller station counts as this full, since its queue is finite all the same
_OF_THE_LONGEST = 0.9  # the share of the longest queue that a closed loop is hoped to be spared
_MOST_VISITED = 20_000  # layouts, of which most are then ruled out by their bound
_SECONDS_TO_EVEN_OUT, _SECONDS_TO_FIT = 0.2, 0.5  # for each solve


class _Option(NamedTuple):
    estimate: float
    shape: Shape
    stations: int


class Layouts:
    def __init__(self, evaluator: LayoutEvaluator, tests: Confirmations) -> None:
        self._evaluator = evaluator
        self._tests = tests
        self._cluster = cache(self._find_cluster)
        self._variance = cache(self._find_variance)

    def promising(self, lines: int, ceiling: Callable[[], float]) -> Iterator[Layout]:
        """Those with at least ``lines`` lines of each type whose bound is under the ceiling."""
        evaluator = self._evaluator
        types, fleet = evaluator.types, float(evaluator.least_fleet().cost)
        least = [float(own.least_price(own.least_machines(lines), lines)) for own in types]

        def spare() -> float:
            return ceiling() - fleet - sum(least)

        supplies = [self._options(own, lines, spare) for own in types]
        options = [[first] if (first := next(each, None)) else [] for each in supplies]
        heap = [(0.0, (0,) * len(types), 0)] if all(options) else []
        for _ in range(_MOST_VISITED):
            if not heap:
                return
            estimate, places, changed = heapq.heappop(heap)
            chosen = [own[place] for own, place in zip(options, places, strict=True)]
            if self._bound(chosen) < ceiling():
                yield tuple(each.shape for each in chosen)
            # Only types from the last changed one on move, so that each layout comes once.
            for kind in range(changed, len(types)):
                own, place = options[kind], places[kind] + 1
                if place == len(own) and (following := next(supplies[kind], None)):
                    own.append(following)
                if place < len(own):
                    rise = own[place].estimate - own[place - 1].estimate
                    moved = (*places[:kind], place, *places[kind + 1 :])
                    heapq.heappush(heap, (estimate + rise, moved, kind))

    def design(self, layout: Layout) -> Design | None:
        """With the best lines that are soon found, if they keep the pace. It has no fleet yet."""
        clusters = []
        for own, shape in zip(self._evaluator.types, layout, strict=True):
            if (cluster := self._cluster(own, shape)) is None:
                return None
            clusters.append(cluster)
        given = self._evaluator.specification
        return Design(specification=given, machine_types=tuple(clusters), pallets=1, agvs=1)

    def _find_cluster(self, own: TypeLines, shape: Shape) -> Cluster | None:
        def fitting() -> list[Loading]:
            return [each for each in own.known(shape) if own.utilisation(shape, each) <= 1]

        allowance = self._evaluator.calls.allowance
        own.advance(shape, 0, to=Stage.HEURISTIC)
        if not fitting():
            own.advance(shape, allowance(_SECONDS_TO_FIT), to=Stage.FASTEST)
        if not fitting():
            return None
        own.advance(shape, allowance(_SECONDS_TO_EVEN_OUT), to=Stage.LEVELLED)
        if not (loadings := fitting()):
            return None
        best = min(loadings, key=lambda each: (self._estimate(own, shape, each, 0), each.loads))
        return own.cluster(shape, best)

    def _bound(self, options: list[_Option]) -> float:
        evaluator = self._evaluator
        pairs = zip(evaluator.types, options, strict=True)
        machines = sum(
            own.least_price(o.shape.lines * o.shape.machines, o.shape.lines) for own, o in pairs
        )
        return float(machines + fleet_bound(evaluator, sum(each.stations for each in options)))

    def _options(self, own: TypeLines, lines: int, spare: Callable[[], float]) -> Iterator[_Option]:
        """A type's shapes by their estimate, which is never below the price of the machines."""
        machines, heap = own.least_machines(lines), list[_Option]()
        least = own.least_price(machines, lines)
        while True:
            price = own.least_price(machines, lines)
            ended = machines > own.most_machines or price - least >= spare()
            while heap and (ended or heap[0].estimate <= price):
                yield heapq.heappop(heap)
            if ended:
                return
            for shape in own.shapes(machines, lines, None):
                if (ideal := own.ideal(shape)) is not None:
                    estimate = self._estimate(own, shape, ideal, _OF_THE_LONGEST)
                    heapq.heappush(heap, _Option(estimate, shape, len(ideal.loads)))
            machines += 1

    def _estimate(self, own: TypeLines, shape: Shape, loading: Loading, spared: float) -> float:
        """The price of the machines, of the moves, and of the pallets that wait, with their places.

        The queues are those of an open network (Allen and Cunneen, with Sakasegawa's formula). A
        closed loop is ``spared`` a share of the longest, whose pallets are missing elsewhere.
        """
        evaluator, kind = self._evaluator, own.kind
        given, nodes = evaluator.specification, own.offered(shape, loading)
        if shape.duplicated and not loading.line:  # the ideal pools them, which no line does
            nodes = [(own.work / shape.machines, shape.lines)] * shape.machines
        load = float(kind.problem.total_time) / len(nodes)
        up = float(kind.availability)
        variance = self._variance(own, len(nodes)) + 2 * load * up * (1 - up) * float(
            kind.mttr or 0
        )
        queues = []
        for offered, servers in nodes:
            busy = min(float(offered) / servers, _BUSIEST)
            queues.append(busy ** math.sqrt(2 * (servers + 1)) / (1 - busy))
        waiting = (sum(queues) - spared * max(queues)) * variance / load**2 if load else 0.0
        per_waiting = max(evaluator.prices.per_pallet + given.buffer_cost, kind.cost / 1000)
        moves = len(loading.loads) * evaluator.move * (given.pallet_cost + given.agv_cost)
        return float(own.price(shape, loading) + moves) + float(per_waiting) * waiting

    def _find_variance(self, own: TypeLines, stations: int) -> float:
        return typical_variance(
            own.kind.problem, stations, self._tests.order, self._tests.variation
        )
