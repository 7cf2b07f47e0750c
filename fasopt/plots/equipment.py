"""What a design buys, with its buffer plan if it has one: the facts that several charts draw."""

from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple, cast

from fasopt.plots import style

if TYPE_CHECKING:
    from fasopt.designing import Design
    from fasopt.simulation import BufferPlan

_MACHINE_COLOURS = (style.BLUE, style.GREEN, style.PURPLE, "#4aa8d0", "#8aa832", "#1d4570")
BUFFER_COLOUR = "#d9667b"


class Item(NamedTuple):
    name: str
    quantity: int
    price: Fraction
    colour: str

    @property
    def cost(self) -> Fraction:
        return self.quantity * self.price


def machine_colour(index: int) -> str:
    return _MACHINE_COLOURS[index % len(_MACHINE_COLOURS)]


def buffer_plan(design: "Design") -> "BufferPlan | None":
    """A cast and not a check, so that drawing does not load the simulator."""
    return cast("BufferPlan | None", design.buffer_plan)


def falls_short(design: "Design") -> bool:
    return design.buffer_plan is not None and not design.buffer_plan.meets_demand


def items(design: "Design") -> list[Item]:
    """The same items in the same order for every design of one specification."""
    specification, plan = design.specification, buffer_plan(design)
    fleet = plan or design
    copies = design.tooled_copies
    kinds = zip(specification.machine_types, design.machine_types, strict=True)
    return [
        *(
            Item(f"Machines: {kind.name}", cluster.machines, kind.cost, machine_colour(index))
            for index, (kind, cluster) in enumerate(kinds)
        ),
        Item("Tooling", copies, design.costs.tooling / (copies or 1), "#7a8490"),
        Item("Pallets", fleet.pallets, specification.pallet_cost, style.ORANGE),
        Item("AGVs", fleet.agvs, specification.agv_cost, "#8c6d46"),
        Item("Buffer places", plan.places if plan else 0, specification.buffer_cost, BUFFER_COLOUR),
    ]
