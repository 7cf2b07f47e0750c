"""``size_buffers``: search on one set of random numbers, and confirm on another."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import count
from typing import Any

from fasopt.api import public
from fasopt.designing import Design
from fasopt.exact import plain
from fasopt.queueing import AgvMode
from fasopt.queueing.network import MOST_PALLETS
from fasopt.simulation.buffer_search import BufferSearch
from fasopt.simulation.from_design import loop_of
from fasopt.simulation.loop import Loop
from fasopt.simulation.parameters import Variation, check_options, whole
from fasopt.simulation.replication import Experiment, replicate
from fasopt.simulation.summary import Simulation, summarise
from fasopt.simulation.trials import Allocation, Trials

_PALLET_FACTOR = 3  # a design that needs more than this many times its pallets lacks slack
_CONFIRMATIONS = 5
_SEARCH_STREAM = 1  # simulate() and the confirmations use stream 0


@dataclass(frozen=True, kw_only=True)
class BufferPlan:
    """The buffers and pallets that a heuristic search chose, with the run that confirmed them.

    Attributes:
        simulation: That run. If the demand is not met, it shows the most that was tried.
        meets_demand: Whether the demand is met. If not, nothing is bought.
        buffers: The places before stations 2, 3, ...
        pallets: Never fewer than the queueing model asks for.
        spare_pallets: How many of those the simulation meets the demand without.
        reason: Why the demand is not met, or why the search stopped short.
        trials: How many choices were simulated.

    Examples:
        >>> lamp = fasopt.Problem([fasopt.Task("base", 4), fasopt.Task("arm", 4)], staging=1)
        >>> robot = fasopt.MachineType("robot", lamp, cost=900)
        >>> plant = fasopt.Specification([robot], demand=100, period=500, pallet_cost=50)
        >>> best = fasopt.design(plant).best
        >>> plan = fasopt.size_buffers(best)
        >>> print(plan.meets_demand, plan.places, plan.cost)
        True 0 2000
    """

    simulation: Simulation = field(repr=False)
    meets_demand: bool
    buffers: tuple[int, ...]
    pallets: int
    spare_pallets: int = 0
    reason: str | None = None
    trials: int = 0

    @property
    def places(self) -> int:
        return sum(self.buffers)

    @property
    def assured_throughput(self) -> float:
        """The lower confidence limit of the simulated units per period."""
        return self.simulation.throughput.low

    @property
    def agvs(self) -> int:
        design = self.simulation.design
        return design.agvs if design.specification.agv_mode is AgvMode.SHARED else self.pallets

    @property
    def added_pallets(self) -> int:
        return self.pallets - self.simulation.design.pallets

    @property
    def added_cost(self) -> Fraction:
        """Of the buffer places and the added pallets, with their AGVs if those are dedicated."""
        design = self.simulation.design
        places = design.specification.buffer_cost * self.places
        return places + _pallet_cost(design) * self.added_pallets

    @property
    def spare_cost(self) -> Fraction:
        """What leaving out the spare pallets would save."""
        return _pallet_cost(self.simulation.design) * self.spare_pallets

    @property
    def cost(self) -> Fraction:
        return self.simulation.design.cost + self.added_cost

    def to_dict(self) -> dict[str, Any]:
        return {
            "meets_demand": self.meets_demand,
            "heuristic": True,
            "buffers": list(self.buffers),
            "places": self.places,
            "pallets": self.pallets,
            "agvs": self.agvs,
            "added_pallets": self.added_pallets,
            "spare_pallets": self.spare_pallets,
            "added_cost": plain(self.added_cost),
            "cost": plain(self.cost),
            "reason": self.reason,
            "trials": self.trials,
            "simulation": self.simulation.to_dict(),
        }


def plan_of(design: Design) -> BufferPlan | None:
    return design.buffer_plan if isinstance(design.buffer_plan, BufferPlan) else None


@public
def size_buffers(
    design: Design,
    *,
    mix_order: str = "random",
    variation: str | float = "given",
    seed: int = 0,
    time_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> BufferPlan:
    """Find cheap buffers and added pallets with which a design meets its demand in simulation.

    The search is a heuristic. A choice counts if the lower confidence limit meets the demand.

    Args:
        design: The design, as the queueing model sized it.
        mix_order: The order of the products: "random", "even", or "aggregate" for the average one.
        variation: Of the task times: "given" (their standard deviations), "fixed", "exponential",
            or every task's coefficient of variation.
        seed: The same seed gives the same figures.
        time_limit: Seconds after which it stops economising, and confirms what it has.
        progress: A function to call with a few words at each better choice.

    Returns:
        A ``BufferPlan``, with the simulation that confirmed it.

    Examples:
        >>> lamp = fasopt.Problem([fasopt.Task("base", 4), fasopt.Task("arm", 4)], staging=1)
        >>> robot = fasopt.MachineType("robot", lamp, cost=900)
        >>> plant = fasopt.Specification([robot], demand=100, period=500, pallet_cost=50)
        >>> best = fasopt.design(plant).best
        >>> fasopt.size_buffers(best).buffers
        (0,)
    """
    order, spread = check_options(mix_order=mix_order, variation=variation)
    seed, loop = whole(seed, "the seed", 0), loop_of(design, order, spread)
    # The same lengths for every number of pallets keep the random numbers common.
    experiment = Experiment(seed=seed, stream=_SEARCH_STREAM).fixed_for(loop)
    search = BufferSearch(
        trials=Trials(loop, experiment),
        pallets=range(design.pallets, min(_PALLET_FACTOR * design.pallets, MOST_PALLETS) + 1),
        place_cost=design.specification.buffer_cost,
        pallet_cost=_pallet_cost(design),
        target=float(1 / design.specification.cycle_time),
        deadline=math.inf if time_limit is None else time.monotonic() + time_limit,
        progress=lambda choice: progress(_worded(choice)) if progress else None,
    )
    return _Planner(design, loop, spread, search, seeds=count(seed)).plan()


@dataclass(frozen=True)
class _Planner:
    design: Design
    loop: Loop
    variation: Variation | float
    search: BufferSearch
    seeds: Iterator[int]  # each confirmation takes the next

    def plan(self) -> BufferPlan:
        """A choice may owe its place to lucky numbers. If so, aim higher by what it fell short."""
        search, choice = self.search, self._nothing_added()
        for _ in range(_CONFIRMATIONS):
            if (found := search.cheapest(choice)) is None:
                most = search.pallets[-1]
                reason = f"even unlimited buffers and {most:,} pallets do not assure the demand"
                return self._failure(self._confirmation(None, most), reason)
            choice, simulation = found, self._confirmation(*found)
            if simulation.meets_demand:
                return self._success(choice, simulation)
            demand, period = self.design.specification.demand, self.design.specification.period
            shortfall = float((demand - simulation.throughput.low) / period)
            search.target = max(search.target, search.trials.lower_limit(choice)) + shortfall
        reason = f"{_CONFIRMATIONS} choices in turn fell short of the demand on fresh seeds"
        return self._failure(simulation, reason)

    def _nothing_added(self) -> Allocation:
        return Allocation((0,) * (len(self.loop.machines) - 1), self.loop.pallets)

    def _confirmation(self, buffers: tuple[int, ...] | None, pallets: int) -> Simulation:
        loop = replace(self.loop, buffers=buffers, pallets=pallets)
        fresh = Experiment(seed=next(self.seeds))
        return summarise(self.design, loop, self.variation, fresh, list(replicate(loop, fresh)))

    def _success(self, choice: Allocation, simulation: Simulation) -> BufferPlan:
        reason = "the time limit cut the buffer search short" if self.search.cut_short else None
        fewer = range(self.search.fewest_pallets(choice), choice.pallets)[:_CONFIRMATIONS]
        enough = (n for n in fewer if self._confirmation(choice.buffers, n).meets_demand)
        return BufferPlan(
            simulation=simulation,
            meets_demand=True,
            buffers=choice.buffers,
            pallets=choice.pallets,
            spare_pallets=choice.pallets - next(enough, choice.pallets),
            reason=reason,
            trials=len(self.search.trials),
        )

    def _failure(self, simulation: Simulation, reason: str) -> BufferPlan:
        buffers, pallets = self._nothing_added()
        return BufferPlan(
            simulation=simulation,
            meets_demand=False,
            buffers=buffers,
            pallets=pallets,
            reason=reason,
            trials=len(self.search.trials),
        )


def _pallet_cost(design: Design) -> Fraction:
    specification = design.specification
    dedicated = specification.agv_mode is AgvMode.DEDICATED
    return specification.pallet_cost + specification.agv_cost * dedicated


def _worded(choice: Allocation) -> str:
    return f"sizing buffers: {sum(choice.buffers)} places and {choice.pallets} pallets will do"
