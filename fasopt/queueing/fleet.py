"""The cheapest pallets and AGVs that sustain a rate.

Workloads here are *offered loads*: workload × demand per unit of time, the number of servers that
a node keeps busy at the demand. The demand is then a throughput of 1.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import numpy as np

from fasopt.queueing.convolution import Logs, add_node, sustains_unit_rate, weights
from fasopt.queueing.network import MOST_PALLETS

Offered: TypeAlias = tuple[Fraction, int]
"""A node's offered load and its servers."""

_TOO_CLOSE = 1e-9  # well above the rounding error of log G at the most pallets


class Fleet(NamedTuple):
    """Ordered so that the least is the cheapest, and then the one with the fewest pallets."""

    cost: Fraction
    pallets: int
    agvs: int


@dataclass(frozen=True)
class FleetPrices:
    pallet: Fraction
    agv: Fraction
    shared: bool

    def of(self, pallets: int, agvs: int) -> Fleet:
        """``agvs`` counts only where they are shared."""
        agvs = agvs if self.shared else pallets
        return Fleet(self.pallet * pallets + self.agv * agvs, pallets, agvs)

    @property
    def per_pallet(self) -> Fraction:
        return self.pallet if self.shared else self.pallet + self.agv

    def least(self, work: Fraction, handling: Fraction) -> Fleet:
        """The asymptotic bounds: by Little's law, these many are busy even if none ever waits."""
        return self.of(max(1, math.ceil(work + handling)), max(1, math.ceil(handling)))


def cheapest_fleet(
    stations: Sequence[Offered], handling: Fraction, prices: FleetPrices
) -> Fleet | None:
    """Solve P.2. None means that no number of pallets up to MOST_PALLETS is enough.

    Throughput never falls with one more pallet or AGV. So each number of AGVs has a fewest
    pallets, and none has fewer than unlimited AGVs do: that ends the enumeration.
    """
    network = _Stations(stations)
    fewest = network.fewest_pallets(handling)
    if fewest is None or not prices.shared:
        return None if fewest is None else prices.of(fewest, fewest)
    best = None
    for agvs in range(min(fewest, max(1, math.ceil(handling))), fewest + 1):
        if best is not None and prices.of(fewest, agvs) >= best:
            break
        if (pallets := network.fewest_pallets(handling, agvs)) is not None:
            fleet = prices.of(pallets, agvs)
            best = min(best or fleet, fleet)
    return best


def fewest_pallets(stations: Sequence[Offered], delay: Fraction) -> int | None:
    """The fewest pallets if, outside ``stations``, they never wait."""
    return _Stations(stations).fewest_pallets(delay)


def pallet_share(stations: Sequence[Offered], delay: Fraction) -> Fraction | None:
    """What a part of a network adds to its pallets at least: it needs 1 + its parts' shares.

    The demand is met once G has stopped rising. The share is the largest c such that, up to 2c,
    the ratios G(n+1) / G(n) lie above those of some log-concave sequence that is symmetric about c.
    Convolution keeps that order and adds the centres, so the whole G still rises at their sum.
    None means that the part alone cannot meet the demand.
    """
    network = _Stations(stations)
    if (fewest := network.fewest_pallets(delay)) is None:
        return None
    if fewest == 1:
        return Fraction()
    ratios = np.diff(network.constants(delay, 2 * fewest))

    def too_wide(width: int) -> bool:
        return bool((ratios[:width] + ratios[width - 1 :: -1]).min() <= _TOO_CLOSE)

    return Fraction(bisect_left(range(1, 2 * fewest), True, key=too_wide), 2)


def saturated(nodes: Sequence[Offered], delay: Fraction = Fraction()) -> bool:
    """Whether no number of pallets sustains the demand.

    A node that the demand keeps fully busy must never be starved. That is possible only where a
    pallet has nowhere else to be.
    """
    alone = not delay and sum(1 for load, _ in nodes if load) == 1
    return any(load > servers or (load == servers and not alone) for load, servers in nodes)


class _Stations:
    """The stations of a network, to be tried with one handling system after another."""

    def __init__(self, stations: Sequence[Offered]) -> None:
        self._stations = list(stations)
        self._work = sum((load for load, _ in stations), Fraction())
        self._constants: dict[Fraction, Logs] = {}

    def fewest_pallets(self, handling: Fraction, agvs: int | None = None) -> int | None:
        queues = self._stations if agvs is None else [*self._stations, (handling, agvs)]
        delay = handling if agvs is None else Fraction()
        least = max(1, math.ceil(self._work + handling))
        if least > MOST_PALLETS or saturated(queues, delay):
            return None
        horizon = 32 + 3 * least // 2
        while True:
            horizon = min(horizon, MOST_PALLETS)
            constants = self.constants(delay, horizon)
            if agvs is not None:
                constants = add_node(constants, float(handling), agvs)
            pallets = _first_sustained(constants, [*queues, (delay, horizon)] if delay else queues)
            if pallets is not None or horizon == MOST_PALLETS:
                return pallets
            horizon *= 3

    def constants(self, delay: Fraction, pallets: int) -> Logs:
        """Log G of the stations and a pure delay."""
        if len(self._constants.get(delay, ())) <= pallets:
            constants = weights(float(delay), None, pallets)
            for load, servers in self._stations:
                constants = add_node(constants, float(load), servers)
            self._constants[delay] = constants
        return self._constants[delay][: pallets + 1]


def _first_sustained(constants: Logs, nodes: Sequence[Offered]) -> int | None:
    """The fewest pallets with a throughput of at least 1. Floats decide only what is clear."""
    if constants[-1] == -np.inf:
        return 1  # no work at all
    margins = -np.diff(constants)
    low, high = (
        int(np.argmax(np.append(margins, np.inf) > edge)) + 1 for edge in (-_TOO_CLOSE, _TOO_CLOSE)
    )
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if sustains_unit_rate(nodes, middle) else (middle + 1, high)
    return low if low <= len(margins) else None
