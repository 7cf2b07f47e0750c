"""One design: its machines, the tasks of each, and its pallets and AGVs."""

import math
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, Protocol, TypeAlias

from fasopt.balancing import Configuration
from fasopt.designing.specification import MachineType, Specification
from fasopt.exact import plain
from fasopt.queueing import AgvMode, Network


class Shape(NamedTuple):
    """A type's parallel lines and the machines of each: its stations, unless ``duplicated``."""

    lines: int
    machines: int
    duplicated: bool = False


Layout: TypeAlias = tuple[Shape, ...]
"""A shape for each machine type, or for the first few."""


@dataclass(frozen=True, kw_only=True)
class Cluster(Configuration):
    """The machines of one type in a design: a ``Configuration`` with the type's name.

    Attributes:
        name: The machine type's name.
        problem: What one of its lines solves.
        lines: The number of identical lines.
        assignment: Each task's station, counting from 1.
        evenest: Whether its cycle time, and its deviation at that, are proven to be the least.
        length: Unused in a design, which has no empty station at its end.
        equipped: Each station's machines in one line, where some station is duplicated.

    Examples:
        >>> lamp = fasopt.Problem([fasopt.Task("base", 4), fasopt.Task("arm", 4)], staging=1)
        >>> robot = fasopt.MachineType("robot", lamp, cost=900)
        >>> plant = fasopt.Specification([robot], demand=100, period=500, pallet_cost=50)
        >>> best = fasopt.design(plant).best
        >>> print(best.machine_types[0].name, best.machine_types[0].machines)
        robot 2
    """

    name: str

    def to_dict(self) -> dict[str, Any]:
        return {"name": self.name, **super().to_dict()}


@dataclass(frozen=True)
class Costs:
    machines: tuple[Fraction, ...]  # of each machine type
    pallets: Fraction
    agvs: Fraction
    tooling: Fraction = Fraction()  # of every copy of every task

    @property
    def total(self) -> Fraction:
        return sum(self.machines, self.pallets + self.agvs + self.tooling)


class Plan(Protocol):
    """What ranking needs of a :class:`fasopt.simulation.BufferPlan`, which a later stage makes."""

    @property
    def meets_demand(self) -> bool: ...

    @property
    def buffers(self) -> tuple[int, ...]: ...

    @property
    def pallets(self) -> int: ...

    @property
    def agvs(self) -> int: ...

    @property
    def cost(self) -> Fraction: ...

    def to_dict(self) -> dict[str, Any]: ...


@dataclass(frozen=True, kw_only=True)
class Design:
    """One system that meets the demand: its machines and their tasks, its pallets and its AGVs.

    Attributes:
        specification: What it was designed for.
        machine_types: A ``Cluster`` of machines for each type, in visiting order.
        pallets: The number of pallets.
        agvs: The number of AGVs, which equals the pallets where they are dedicated.
        buffer_plan: The ``BufferPlan``, once buffers have been sized.

    Examples:
        >>> lamp = fasopt.Problem([fasopt.Task("base", 4), fasopt.Task("arm", 4)], staging=1)
        >>> robot = fasopt.MachineType("robot", lamp, cost=900)
        >>> plant = fasopt.Specification([robot], demand=100, period=500, pallet_cost=50)
        >>> best = fasopt.design(plant).best
        >>> print(best.cost, best.pallets, round(best.throughput))
        2000 4 100
    """

    specification: Specification = field(repr=False)
    machine_types: tuple[Cluster, ...]
    pallets: int
    agvs: int
    buffer_plan: Plan | None = field(default=None, repr=False)

    @property
    def layout(self) -> tuple[tuple[int, int], ...]:
        """Lines and stations of each machine type."""
        return tuple((cluster.lines, cluster.stations) for cluster in self.machine_types)

    @property
    def layout_text(self) -> str:
        """As in "2×4, 1×3+1", where the last line has three stations and one machine more."""
        return ", ".join(
            f"{each.lines}×{each.stations}" + (f"+{more}" if more else "")
            for each in self.machine_types
            for more in [each.machines // each.lines - each.stations]
        )

    @property
    def shapes(self) -> Layout:
        """The layout as the searches name it. No two designs of one search share it."""
        return tuple(
            Shape(each.lines, each.machines // each.lines, max(each.servers) > each.lines)
            for each in self.machine_types
        )

    @property
    def machines(self) -> int:
        return sum(cluster.machines for cluster in self.machine_types)

    @property
    def tooled_copies(self) -> int:
        """The copies of tasks whose tooling has a price."""
        return sum(
            servers * bool(kind.tooling_of([task]))
            for kind, cluster in self._pairs
            for station, servers in zip(cluster.line, cluster.servers, strict=True)
            for task in station.tasks
        )

    @property
    def costs(self) -> Costs:
        specification = self.specification
        pairs = self._pairs
        return Costs(
            tuple(kind.cost * cluster.machines for kind, cluster in pairs),
            specification.pallet_cost * self.pallets,
            specification.agv_cost * self.agvs,
            sum(
                (
                    servers * kind.tooling_of(station.tasks)
                    for kind, cluster in pairs
                    for station, servers in zip(cluster.line, cluster.servers, strict=True)
                ),
                Fraction(),
            ),
        )

    @property
    def cost(self) -> Fraction:
        """Of machines, tooling, pallets and AGVs: without what a buffer plan adds."""
        return self.costs.total

    @property
    def total_cost(self) -> Fraction:
        """With the buffers and the pallets that simulation added, where it ran."""
        return self.cost if self.buffer_plan is None else self.buffer_plan.cost

    @cached_property
    def network(self) -> Network:
        """The stations of all types in visiting order, each with a server for every machine.

        Machines fail only while they work, so a unit's mean time at one, repairs included, is the
        load divided by the availability.
        """
        workloads = [load / kind.availability for kind, each in self._pairs for load in each.loads]
        servers = [count for cluster in self.machine_types for count in cluster.servers]
        return Network(workloads, servers, self.specification.transfer_time * len(workloads))

    @cached_property
    def throughput(self) -> float:
        """Units per period, by the queueing model."""
        return self.throughputs(self.pallets)[-1]

    @property
    def highest_demand(self) -> Fraction:
        """The most that it makes in a period, rounded down to a whole unit or to three digits.

        After a simulation it is the lower confidence limit, and otherwise the queueing model's.
        """
        plan, demand = self.buffer_plan, self.specification.demand
        rate = self.throughput
        if plan is not None:  # that of another sizer than ours may tell only of the demand
            rate = getattr(plan, "assured_throughput", float(demand) * plan.meets_demand)
        scale = Fraction(10) ** max(0, 2 - math.floor(math.log10(rate or 1)))
        highest = math.floor(rate * (1 + 1e-12) * scale) / scale
        return max(highest, demand) if rate >= demand * (1 - 1e-9) else highest

    def throughputs(self, pallets: int) -> tuple[float, ...]:
        """Units per period with 1, 2, ... ``pallets`` pallets. Shared AGVs keep their number."""
        shared = self.specification.agv_mode is AgvMode.SHARED
        rates = self.network.throughputs(pallets, agvs=self.agvs if shared else None)
        return tuple(rate * float(self.specification.period) for rate in rates)

    @property
    def slack(self) -> Fraction:
        """The share of its time that the busiest machine has to spare at the demand."""
        pace = max(
            each.smallest_cycle_time / each.lines / k.availability for k, each in self._pairs
        )
        return 1 - pace / self.specification.cycle_time

    @property
    def _pairs(self) -> list[tuple[MachineType, Cluster]]:
        return list(zip(self.specification.machine_types, self.machine_types, strict=True))

    def as_bought(self) -> "Design":
        """The design with the pallets and AGVs that its buffer plan added, and without the plan."""
        if (plan := self.buffer_plan) is None:
            return self
        return replace(self, pallets=plan.pallets, agvs=plan.agvs, buffer_plan=None)

    def to_dict(self) -> dict[str, Any]:
        """The object that ``--json`` prints. Its costs and counts include the buffer plan's."""
        bought = self.as_bought()
        costs = bought.costs
        return {
            "cost": plain(self.total_cost),
            "pallets": bought.pallets,
            "agvs": bought.agvs,
            "throughput": bought.throughput,
            "highest_demand": plain(self.highest_demand),
            "slack": float(self.slack),
            "costs": {
                "machines": plain(sum(costs.machines)),
                "tooling": plain(costs.tooling),
                "pallets": plain(costs.pallets),
                "agvs": plain(costs.agvs),
                "buffers": plain(self.total_cost - costs.total),
            },
            "machine_types": [cluster.to_dict() for cluster in self.machine_types],
            "buffer_plan": None if self.buffer_plan is None else self.buffer_plan.to_dict(),
        }
