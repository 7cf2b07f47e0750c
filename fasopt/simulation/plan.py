"""``size_buffers``: search on one set of random numbers, and confirm on another."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from fasopt.designing import Design
from fasopt.exact import plain
from fasopt.queueing import AgvMode
from fasopt.queueing.network import MOST_PALLETS
from fasopt.simulation.buffer_search import BufferSearch
from fasopt.simulation.modelling import loop_of
from fasopt.simulation.options import check_options, whole
from fasopt.simulation.replication import Experiment, replicate
from fasopt.simulation.summary import Simulation, summarise
from fasopt.simulation.trials import Choice, Trials

_PALLET_FACTOR = 3  # a design that needs more than this many times its pallets lacks slack
_CONFIRMATIONS = 5
_SEARCH_STREAM = 1  # simulate() and the confirmations use stream 0


@dataclass(frozen=True, kw_only=True)
class BufferPlan:
    """The buffers and pallets that a heuristic search chose, with the run that confirmed them.

    If the demand is not met, nothing is bought, and ``simulation`` shows the most that was tried.
    """

    simulation: Simulation = field(repr=False)
    meets_demand: bool
    buffers: tuple[int, ...]  # the places before stations 2, 3, ...
    pallets: int
    reason: str | None = None  # why the demand is not met, or why the search stopped short
    trials: int = 0  # how many choices were simulated

    @property
    def places(self) -> int:
        return sum(self.buffers)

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
            "added_cost": plain(self.added_cost),
            "cost": plain(self.cost),
            "reason": self.reason,
            "trials": self.trials,
            "simulation": self.simulation.to_dict(),
        }


def plan_of(design: Design) -> BufferPlan | None:
    return design.buffer_plan if isinstance(design.buffer_plan, BufferPlan) else None


def size_buffers(
    design: Design,
    *,
    mix_order: str = "random",
    variation: str | float = "given",
    seed: int = 0,
    time_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> BufferPlan:
    """Cheap buffers, and added pallets, with which the lower confidence limit meets the demand.

    The search is a heuristic. Past ``time_limit`` seconds it stops economising and confirms what it
    has. The other options are those of :func:`simulate`.
    """
    order, spread = check_options(mix_order=mix_order, variation=variation)
    seed, loop = whole(seed, "the seed", 0), loop_of(design, order, spread)
    specification = design.specification
    # The same lengths for every number of pallets keep the random numbers common.
    lengths = Experiment().fixed_for(loop)
    search = BufferSearch(
        trials=Trials(loop, replace(lengths, seed=seed, stream=_SEARCH_STREAM)),
        pallets=range(design.pallets, min(_PALLET_FACTOR * design.pallets, MOST_PALLETS) + 1),
        place_cost=specification.buffer_cost,
        pallet_cost=_pallet_cost(design),
        target=float(1 / specification.cycle_time),
        deadline=math.inf if time_limit is None else time.monotonic() + time_limit,
        progress=lambda choice: progress(_worded(choice)) if progress else None,
    )

    def confirmed(buffers: tuple[int, ...] | None, pallets: int, attempt: int) -> Simulation:
        tried, fresh = (
            replace(loop, buffers=buffers, pallets=pallets),
            Experiment(seed=seed + attempt),
        )
        return summarise(design, tried, spread, fresh, list(replicate(tried, fresh)))

    return _confirmed_plan(search, Choice((0,) * (len(loop.machines) - 1), loop.pallets), confirmed)


def _confirmed_plan(
    search: BufferSearch,
    bare: Choice,
    confirm: Callable[[tuple[int, ...] | None, int, int], Simulation],
) -> BufferPlan:
    """A choice may owe its place to lucky numbers. If so, aim higher by what it fell short."""
    choice = bare
    for attempt in range(_CONFIRMATIONS):
        if (found := search.cheapest(choice)) is None:
            most = search.pallets[-1]
            simulation = confirm(None, most, attempt)
            reason = f"even unlimited buffers and {most:,} pallets do not safely meet the demand"
            break
        choice, simulation = found, confirm(*found, attempt)
        if simulation.meets_demand:
            return BufferPlan(
                simulation=simulation,
                meets_demand=True,
                buffers=choice.buffers,
                pallets=choice.pallets,
                reason="the time limit cut the buffer search short" if search.cut_short else None,
                trials=len(search.trials),
            )
        specification = simulation.design.specification
        shortfall = float((specification.demand - simulation.throughput.low) / specification.period)
        search.target = max(search.target, search.trials.lower_limit(choice)) + shortfall
    else:
        reason = f"{_CONFIRMATIONS} choices in turn fell short of the demand on fresh seeds"
    return BufferPlan(
        simulation=simulation,
        meets_demand=False,
        buffers=bare.buffers,
        pallets=bare.pallets,
        reason=reason,
        trials=len(search.trials),
    )


def _pallet_cost(design: Design) -> Fraction:
    specification = design.specification
    dedicated = specification.agv_mode is AgvMode.DEDICATED
    return specification.pallet_cost + specification.agv_cost * dedicated


def _worded(choice: Choice) -> str:
    return f"sizing buffers: {sum(choice.buffers)} places and {choice.pallets} pallets will do"
