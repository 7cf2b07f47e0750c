"""Problem P.2 in the user's terms."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from enum import StrEnum
from fractions import Fraction
from typing import Any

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
    """The cheapest pallets and AGVs that meet the demand, or the reason why there are none."""

    status: Status
    pallets: int | None = None
    agvs: int | None = None
    cost: Fraction | None = None
    throughput: float | None = None  # per period
    stations: tuple[Node, ...] = field(default=(), repr=False)
    handling: Node | None = field(default=None, repr=False)
    bottleneck: int  # the station with the most work per machine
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
    """The cheapest pallets and AGVs with which the stations make ``demand`` units in ``period``.

    ``servers`` are each station's parallel machines, one by default. ``handling_time`` is a
    pallet's time on an AGV in one whole round. Of equally cheap answers, the one with the fewest
    pallets is returned.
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
