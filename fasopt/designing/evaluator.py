"""Where a layout gets its cost bound and its design. Both searches use it."""

import heapq
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import product
from typing import NamedTuple, TypeAlias

from fasopt.balancing.balancer import Balancer, Stage
from fasopt.balancing.profiles import Profile
from fasopt.balancing.solver_calls import SolverCalls
from fasopt.designing.specification import Specification
from fasopt.designing.system import Cluster, Design
from fasopt.queueing import AgvMode, Network
from fasopt.queueing.fleet import Fleet, FleetPrices, Offered, cheapest_fleet

Layout: TypeAlias = tuple[tuple[int, int], ...]
"""Lines and stations for each machine type, or for the first few."""

Loading: TypeAlias = tuple[Profile, ...]
"""A profile for each machine type."""

# Of the busiest machines, in the layouts that need no solve.
_QUICK_UTILISATIONS = tuple(Fraction(percent, 100) for percent in (98, 95, 90, 80, 60))


class Candidate(NamedTuple):
    """A design in brief: enough to rank it, and to build it if it is wanted."""

    cost: Fraction
    layout: Layout
    loading: Loading
    fleet: Fleet


def cost_to_beat(candidates: Mapping[Layout, Candidate], count: int) -> Fraction | float:
    """The cost of the last of the ``count`` cheapest; infinite while there are fewer."""
    costs = heapq.nsmallest(count, (candidate.cost for candidate in candidates.values()))
    return costs[-1] if len(costs) == count else math.inf


class LayoutEvaluator:
    def __init__(self, specification: Specification, calls: SolverCalls) -> None:
        self.specification = specification
        self.calls = calls
        self.balancers = [
            Balancer(kind.problem, calls, kind.name) for kind in specification.machine_types
        ]
        self.prices = FleetPrices(
            specification.pallet_cost,
            specification.agv_cost,
            shared=specification.agv_mode is AgvMode.SHARED,
        )
        # Offered loads: how many machines or AGVs something keeps busy at the demand.
        self._unit_loads = [each.unit / specification.cycle_time for each in self.balancers]
        self.works = [
            each.cache.work * load
            for each, load in zip(self.balancers, self._unit_loads, strict=True)
        ]
        self.move = specification.transfer_time / specification.cycle_time
        self._fleets: dict[tuple[Layout, Loading], Fleet | None] = {}

    def settle_staging(self, seconds: float) -> None:
        """Ask how few stations each type can have however slow the line: every bound uses it."""
        for balancer in self.balancers:
            balancer.fewest_stations(balancer.cache.work, seconds)

    def least_stations(self, kind: int) -> int:
        cache = self.balancers[kind].cache
        return cache.least_stations(cache.work)

    def least_fleet(self) -> Fleet:
        """A bound for every layout: no pallet waits, and each type has its fewest stations."""
        stations = sum(map(self.least_stations, range(len(self.balancers))))
        return self.prices.least(sum(self.works, Fraction()), stations * self.move)

    def machine_cost(self, machines: Iterable[int]) -> Fraction:
        pairs = zip(self.specification.machine_types, machines, strict=True)
        return sum((kind.cost * count for kind, count in pairs), Fraction())

    def utilisation(self, kind: int, lines: int, profile: Profile) -> Fraction:
        """Of the busiest machine, at the demand."""
        return profile[0] * self._unit_loads[kind] / lines

    def offered(self, layout: Layout, loading: Loading, first: int = 0) -> list[Offered]:
        """The stations of the machine types from ``first`` on."""
        return [
            (load * self._unit_loads[kind], lines)
            for kind, ((lines, _), profile) in enumerate(zip(layout, loading, strict=True), first)
            for load in profile
        ]

    def bound(self, layout: Layout) -> Fraction | None:
        """No assignment of tasks makes this layout cheaper. None if none meets the demand."""
        ideals = [each.ideals(stations) for each, stations in self._parts(layout)]
        return min((candidate.cost for candidate in self._candidates(layout, ideals)), default=None)

    def candidate(self, layout: Layout, *, by_the_report: bool = False) -> Candidate | None:
        """The layout with the known lines that make it cheapest, and then most productive.

        ``by_the_report`` allows only the lines that the balancing procedure would choose.
        """
        fronts = [each.cache.front(stations) for each, stations in self._parts(layout)]
        if not all(front.lines for front in fronts):
            return None
        choices = [[front.best] if by_the_report else list(front.lines) for front in fronts]
        return next(iter(self.ranked(self._candidates(layout, choices), 1)), None)

    def quick_layouts(self) -> Iterator[Layout]:
        """Layouts that need no solve, for a search that was stopped early: few stations each."""
        profiles = []
        for balancer in self.balancers:
            stations = balancer.fewest_stations(balancer.cache.work, 0).stations
            balancer.advance(stations, 0, to=Stage.HEURISTIC)
            profiles.append(balancer.cache.front(stations).best)
        for utilisation in _QUICK_UTILISATIONS:
            yield tuple(
                (max(1, math.ceil(self.utilisation(kind, 1, profile) / utilisation)), len(profile))
                for kind, profile in enumerate(profiles)
            )

    def refine(self, layout: Layout, seconds: float) -> bool:
        """Take the cheapest step left for one of the layout's lines. False if none is left."""
        balancer, stations = min(self._parts(layout), key=lambda part: part[0].stage(part[1]))
        if (stage := balancer.stage(stations)) is Stage.ENUMERATED:
            return False
        balancer.advance(stations, seconds, to=Stage(stage + 1))
        return True

    def balance(self, layout: Layout, seconds: float) -> None:
        """Finish the report's balancing procedure for each of the layout's lines."""
        for balancer, stations in self._parts(layout):
            balancer.advance(stations, seconds, to=Stage.LEVELLED)

    def ranked(self, candidates: Iterable[Candidate], count: int) -> list[Candidate]:
        """The ``count`` cheapest. Of equally cheap ones, those with the higher throughput."""
        candidates = sorted(candidates)
        if len(candidates) < 2:
            return candidates
        close = [
            candidate for candidate in candidates if candidate.cost <= candidates[:count][-1].cost
        ]
        return sorted(close, key=lambda candidate: (candidate.cost, -self._throughput(candidate)))[
            :count
        ]

    def build(self, candidate: Candidate) -> Design:
        specification = self.specification
        clusters = tuple(
            Cluster(name=kind.name, **balancer.describe(lines, profile, specification.cycle_time))
            for kind, balancer, (lines, _), profile in zip(
                specification.machine_types,
                self.balancers,
                candidate.layout,
                candidate.loading,
                strict=True,
            )
        )
        return Design(
            specification=specification,
            machine_types=clusters,
            pallets=candidate.fleet.pallets,
            agvs=candidate.fleet.agvs,
        )

    def _parts(self, layout: Layout) -> list[tuple[Balancer, int]]:
        return [(each, count) for each, (_, count) in zip(self.balancers, layout, strict=True)]

    def _candidates(
        self, layout: Layout, choices: Sequence[Sequence[Profile]]
    ) -> Iterator[Candidate]:
        machine_cost = self.machine_cost(map(math.prod, layout))
        for loading in product(*choices):
            if (layout, loading) not in self._fleets:
                offered = self.offered(layout, loading)
                fleet = cheapest_fleet(offered, len(offered) * self.move, self.prices)
                self._fleets[layout, loading] = fleet
            if fleet := self._fleets[layout, loading]:
                yield Candidate(machine_cost + fleet.cost, layout, loading, fleet)

    def _throughput(self, candidate: Candidate) -> float:
        loads, servers = zip(*self.offered(candidate.layout, candidate.loading), strict=True)
        network = Network(loads, servers, len(loads) * self.move)
        return round(network.throughput(candidate.fleet.pallets, agvs=candidate.fleet.agvs), 10)
