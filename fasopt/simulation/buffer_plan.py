"""What a search by simulation chose for one design."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from fasopt.designing import Design
from fasopt.exact import plain
from fasopt.queueing import AgvMode
from fasopt.simulation.summary import Simulation


@dataclass(frozen=True, kw_only=True)
class BufferPlan:
    """The buffers and pallets that a heuristic search chose, with the run that confirmed them.

    Attributes:
        simulation: That run. If the demand is not met, it shows the most that was tried.
        meets_demand: Whether the demand is met. If not, nothing is bought.
        buffers: The places before stations 2, 3, ...
        pallets: Never fewer than the design's own.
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


def _pallet_cost(design: Design) -> Fraction:
    specification = design.specification
    dedicated = specification.agv_mode is AgvMode.DEDICATED
    return specification.pallet_cost + specification.agv_cost * dedicated
