"""Where a layout gets its cost bound and its design. Both searches use it."""

import heapq
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from fasopt.balancing.balancer import Stage
from fasopt.balancing.solver_calls import SolverCalls
from fasopt.designing.duplicated_lines import Loading, PalletPrices
from fasopt.designing.specification import Specification
from fasopt.designing.system import Design, Layout, Shape
from fasopt.designing.type_lines import TypeLines
from fasopt.queueing import AgvMode, Network
from fasopt.queueing.fleet import Fleet, FleetPrices, Offered, cheapest_fleet

# Of the busiest machines, in the layouts that need no solve.
_QUICK_UTILISATIONS = tuple(Fraction(percent, 100) for percent in (98, 95, 90, 80, 60))


class Candidate(NamedTuple):
    """A design in brief: enough to rank it, and to build it if it is wanted."""

    cost: Fraction
    shapes: Layout
    loadings: tuple[Loading, ...]
    fleet: Fleet


def cost_to_beat(candidates: Mapping[Layout, Candidate], count: int) -> Fraction | float:
    """The cost of the last of the ``count`` cheapest; infinite while there are fewer."""
    costs = heapq.nsmallest(count, (each.cost for each in candidates.values()))
    return costs[-1] if len(costs) == count else math.inf


class LayoutEvaluator:
    def __init__(self, specification: Specification, calls: SolverCalls) -> None:
        self.specification = specification
        self.calls = calls
        self.prices = FleetPrices(
            specification.pallet_cost,
            specification.agv_cost,
            shared=specification.agv_mode is AgvMode.SHARED,
        )
        self.move = specification.transfer_time / specification.cycle_time  # as an offered load
        # Even free pallets are limited, so the heuristic for duplicates must prefer short queues.
        pallet = float(
            self.prices.per_pallet or min(k.cost for k in specification.machine_types) / 1000
        )
        guide = PalletPrices(
            pallet, float(self.move * (specification.pallet_cost + specification.agv_cost))
        )
        self.types = [
            TypeLines(kind, specification.cycle_time, guide, calls)
            for kind in specification.machine_types
        ]
        self._fleets: dict[tuple[Layout, tuple[Loading, ...]], Fleet | None] = {}

    def least_fleet(self) -> Fleet:
        """A bound for every layout: no pallet waits, and each type has its fewest stations."""
        stations = sum(each.least_stations for each in self.types)
        work = sum((each.work for each in self.types), Fraction())
        return self.prices.least(work, stations * self.move)

    def offered(self, layout: Layout, loadings: Sequence[Loading], first: int = 0) -> list[Offered]:
        """The stations of the machine types from ``first`` on."""
        parts = zip(self.types[first:], layout, loadings, strict=False)
        return [node for each, shape, loading in parts for node in each.offered(shape, loading)]

    def bound(self, layout: Layout) -> Fraction | None:
        """No assignment of tasks makes this layout cheaper. None if none meets the demand."""
        ideals = [each.ideals(shape) for each, shape in self._parts(layout)]
        return min((each.cost for each in self._candidates(layout, ideals)), default=None)

    def candidate(self, layout: Layout, *, by_the_report: bool = False) -> Candidate | None:
        """The layout with the known lines that make it cheapest, and then most productive.

        ``by_the_report`` allows only the lines that the balancing procedure would choose.
        """
        known = [
            each.known(shape, by_the_report=by_the_report) for each, shape in self._parts(layout)
        ]
        return next(iter(self.ranked(self._candidates(layout, known), 1)), None)

    def quick_layouts(self) -> Iterator[Layout]:
        """Layouts that need no solve, for a search that was stopped early."""
        for utilisation in _QUICK_UTILISATIONS:
            shapes = [each.quick_shape(utilisation) for each in self.types]
            if None not in shapes:
                yield tuple(filter(None, shapes))

    def refine(self, layout: Layout, seconds: float) -> bool:
        """Take the cheapest step left for one of the layout's lines. False if none is left."""
        lines, shape = min(self._parts(layout), key=lambda part: part[0].stage(part[1]))
        if (stage := lines.stage(shape)) is Stage.ENUMERATED:
            return False
        lines.advance(shape, seconds, to=Stage(stage + 1))
        return True

    def balance(self, layout: Layout, seconds: float) -> None:
        """Finish the paper's balancing procedure for each of the layout's lines."""
        for each, shape in self._parts(layout):
            each.advance(shape, seconds, to=Stage.LEVELLED)

    def ranked(self, candidates: Iterable[Candidate], count: int) -> list[Candidate]:
        """The ``count`` cheapest. Of equally cheap ones, those with the higher throughput."""
        ordered = sorted(candidates)
        if len(ordered) < 2:
            return ordered
        close = [each for each in ordered if each.cost <= ordered[:count][-1].cost]
        return sorted(close, key=lambda each: (each.cost, -self._throughput(each)))[:count]

    def build(self, candidate: Candidate) -> Design:
        parts = zip(self.types, candidate.shapes, candidate.loadings, strict=True)
        return Design(
            specification=self.specification,
            machine_types=tuple(each.cluster(shape, loading) for each, shape, loading in parts),
            pallets=candidate.fleet.pallets,
            agvs=candidate.fleet.agvs,
        )

    def _parts(self, layout: Layout) -> list[tuple[TypeLines, Shape]]:
        return list(zip(self.types, layout, strict=True))

    def _candidates(
        self, layout: Layout, choices: Sequence[Sequence[Loading]]
    ) -> Iterator[Candidate]:
        for loadings in product(*choices):
            if (layout, loadings) not in self._fleets:
                offered = self.offered(layout, loadings)
                fleet = cheapest_fleet(offered, len(offered) * self.move, self.prices)
                self._fleets[layout, loadings] = fleet
            if fleet := self._fleets[layout, loadings]:
                cost = sum(map(TypeLines.price, self.types, layout, loadings), fleet.cost)
                yield Candidate(cost, layout, loadings, fleet)

    def _throughput(self, candidate: Candidate) -> float:
        loads, servers = zip(*self.offered(candidate.shapes, candidate.loadings), strict=True)
        network = Network(loads, servers, len(loads) * self.move)
        return round(network.throughput(candidate.fleet.pallets, agvs=candidate.fleet.agvs), 10)
