"""Problem P.2 in the user's terms."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from enum import StrEnum
from fractions import Fraction
from typing import Any

from fasopt.api import public
from fasopt.errors import InputError
from fasopt.exact import Number, non_negative, plain, positive, show
from fasopt.queueing.fleet import FleetPrices, cheapest_fleet, saturated
from fasopt.queueing.network import MOST_PALLETS, Network, Node
from fasopt.result import Status


class AgvMode(StrEnum):
    DEDICATED = "dedicated"  # an AGV stays with each pallet
    SHARED = "shared"  # a pallet waits for the next free AGV

    @classmethod
    def of(cls, name: str) -> "AgvMode":
        try:
            return cls(name.strip().lower())
        except ValueError:
            raise InputError(f"the AGV mode must be dedicated or shared, not {name!r}") from None


@dataclass(frozen=True, kw_only=True)
class Sizing:
    """The cheapest pallets and AGVs that meet the demand, or the reason why there are none.

    Attributes:
        status: ``optimal``, ``infeasible``, or ``unknown`` where the limit on pallets is too low.
        pallets: The number of pallets.
        agvs: The number of AGVs.
        cost: The price of both.
        throughput: Units per period, by the queueing model.
        stations: Each station's ``workload``, ``servers``, ``utilisation`` and ``queue_length``.
        handling: The same for the AGVs.
        bottleneck: The station with the most work per machine, counting from 1.
        reason: Why there is no answer.

    Examples:
        >>> sizing = fasopt.size([4, 6], demand=100, period=500)
        >>> print(sizing.status, sizing.bottleneck)
        infeasible 2
    """

    status: Status
    pallets: int | None = None
    agvs: int | None = None
    cost: Fraction | None = None
    throughput: float | None = None
    stations: tuple[Node, ...] = field(default=(), repr=False)
    handling: Node | None = field(default=None, repr=False)
    bottleneck: int
    reason: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """The object that ``--json`` prints."""
        return {
            "status": str(self.status),
            "pallets": self.pallets,
            "agvs": self.agvs,
            "cost": None if self.cost is None else plain(self.cost),
            "throughput": self.throughput,
            "stations": [_node_dict(node) for node in self.stations],
            "handling": self.handling and _node_dict(self.handling),
            "bottleneck": self.bottleneck,
            "reason": self.reason,
        }


@public
def size(
    workloads: Iterable[Number],
    servers: Iterable[Number] | None = None,
    *,
    demand: Number,
    period: Number,
    handling_time: Number = 0,
    agv_mode: AgvMode | str = AgvMode.DEDICATED,
    pallet_cost: Number = 1,
    agv_cost: Number = 0,
) -> Sizing:
    """Find the cheapest pallets and AGVs with which given stations meet a demand.

    Of equally cheap answers, the one with the fewest pallets is returned.

    Args:
        workloads: Each station's time for a unit.
        servers: Each station's parallel machines; one by default.
        demand: Units per period.
        period: The machine time in a period.
        handling_time: A pallet's time on an AGV in one whole round.
        agv_mode: "dedicated" if an AGV stays with each pallet, or "shared".
        pallet_cost: The price of a pallet.
        agv_cost: The price of an AGV.

    Returns:
        A ``Sizing``. If the demand cannot be met, its ``reason`` names the bottleneck.

    Examples:
        >>> fasopt.size([4, 4], demand=100, period=500).pallets
        4
    """
    network = Network(workloads, servers, handling_time)
    period = positive(period, "the period")
    rate = positive(demand, "the demand") / period
    prices = FleetPrices(
        non_negative(pallet_cost, "the pallet cost"),
        non_negative(agv_cost, "the AGV cost"),
        shared=AgvMode.of(agv_mode) is AgvMode.SHARED,
    )
    loads = [workload * rate for workload in network.workloads]
    offered = list(zip(loads, network.servers, strict=True))
    handling = network.handling_time * rate
    fleet = cheapest_fleet(offered, handling, prices)
    if fleet is None:
        hopeless = saturated(offered, handling)
        return Sizing(
            status=Status.INFEASIBLE if hopeless else Status.UNKNOWN,
            bottleneck=network.bottleneck,
            reason=_shortfall(network, rate * period, period, hopeless=hopeless),
        )
    nodes = network.nodes(fleet.pallets, agvs=fleet.agvs)
    return Sizing(
        status=Status.OPTIMAL,
        pallets=fleet.pallets,
        agvs=fleet.agvs,
        cost=fleet.cost,
        throughput=network.throughput(fleet.pallets, agvs=fleet.agvs) * float(period),
        stations=nodes[1:],
        handling=nodes[0],
        bottleneck=network.bottleneck,
    )


def _shortfall(network: Network, demand: Fraction, period: Fraction, *, hopeless: bool) -> str:
    station = network.bottleneck
    workload, servers = network.workloads[station - 1], network.servers[station - 1]
    fault = "cannot be met" if hopeless else f"needs more than {MOST_PALLETS:,} pallets, the limit"
    if not workload:
        return f"a demand of {show(demand)} {fault}"
    capacity = period * servers / workload
    return (
        f"a demand of {show(demand)} {fault}: the bottleneck, station {station} (workload "
        f"{show(workload)}, servers {servers}), makes at most {show(capacity)} in a period"
        + (", and that only with endless pallets" if capacity == demand else "")
    )


def _node_dict(node: Node) -> dict[str, Any]:
    return asdict(node) | {"workload": plain(node.workload)}
