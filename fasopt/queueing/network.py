"""A line as a closed queueing network: exponential times, ample buffers, one class of pallet."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from fasopt.errors import InputError
from fasopt.exact import Number, exact, non_negative
from fasopt.queueing.convolution import Logs, add_node, empty_network, weights

MOST_PALLETS = 10_000


@dataclass(frozen=True)
class Node:
    """A station, or the handling system, in the steady state."""

    workload: Fraction
    servers: int
    utilisation: float  # the busy share of one server
    queue_length: float  # the mean number of pallets there, those in service included


@dataclass(frozen=True, init=False)
class Network:
    """Stations with their workloads and parallel machines, and the handling time of one round.

    In the methods, ``agvs=None`` gives each pallet its own AGV, so that none ever waits for one.
    """

    workloads: tuple[Fraction, ...]
    servers: tuple[int, ...]
    handling_time: Fraction

    def __init__(
        self,
        workloads: Iterable[Number],
        servers: Iterable[Number] | None = None,
        handling_time: Number = 0,
    ) -> None:
        loads = tuple(
            non_negative(workload, f"the workload of station {number}")
            for number, workload in enumerate(workloads, 1)
        )
        counts = tuple(
            _count(count, f"the servers of station {number}")
            for number, count in enumerate([1] * len(loads) if servers is None else servers, 1)
        )
        handling = non_negative(handling_time, "the handling time")
        if len(counts) != len(loads):
            raise InputError(
                f"give a server count for each workload: {len(loads)}, not {len(counts)}"
            )
        if not loads:
            raise InputError("there are no stations")
        if not handling and not any(loads):
            raise InputError("every workload is zero, so there is nothing to size")
        vars(self).update(workloads=loads, servers=counts, handling_time=handling)

    @property
    def bottleneck(self) -> int:
        """The first station, counting from 1, with the most work per machine."""
        paces = [load / count for load, count in zip(self.workloads, self.servers, strict=True)]
        return paces.index(max(paces)) + 1

    def throughputs(self, pallets: int, *, agvs: int | None = None) -> tuple[float, ...]:
        """Units per unit of time with 1, 2, ... ``pallets`` pallets."""
        constants = self._constants(pallets, agvs)
        return tuple((np.exp(-np.diff(constants)) / float(self._unit)).tolist())

    def throughput(self, pallets: int, *, agvs: int | None = None) -> float:
        """Units per unit of time."""
        return self.throughputs(pallets, agvs=agvs)[-1]

    def nodes(self, pallets: int, *, agvs: int | None = None) -> tuple[Node, ...]:
        """The handling system, and then stations 1, 2, ..."""
        rate = self.throughput(pallets, agvs=agvs)
        layout = [
            (self.handling_time, agvs or pallets),
            *zip(self.workloads, self.servers, strict=True),
        ]
        scaled = [(float(workload / self._unit), servers) for workload, servers in layout]
        lengths = _queue_lengths(scaled, empty_network(pallets))
        return tuple(
            Node(workload, servers, min(1.0, rate * float(workload / servers)), length)
            for (workload, servers), length in zip(layout, lengths, strict=True)
        )

    @property
    def _unit(self) -> Fraction:
        """The bottleneck's pace. Measured in it, the constants stay small and keep their digits."""
        index = self.bottleneck - 1
        return self.workloads[index] / self.servers[index] or self.handling_time

    def _constants(self, pallets: int, agvs: int | None) -> Logs:
        if _count(pallets, "the pallets") > MOST_PALLETS:
            raise InputError(f"there are {pallets:,} pallets; the limit is {MOST_PALLETS:,}")
        if agvs is not None and self.handling_time:
            _count(agvs, "the AGVs")
        unit = self._unit
        constants = weights(float(self.handling_time / unit), agvs, pallets)
        for workload, servers in zip(self.workloads, self.servers, strict=True):
            constants = add_node(constants, float(workload / unit), servers)
        return constants


def _count(value: Number, what: str) -> int:
    number = exact(value, what)
    if number.denominator != 1 or number < 1:
        raise InputError(f"{what} must be a whole number of at least 1, not {value}")
    return int(number)


def _queue_lengths(nodes: list[tuple[float, int]], others: Logs) -> list[float]:
    """P(n at a node) is proportional to f(n) × G(N - n) of the network without that node.

    Halving builds all those networks with M log M convolutions, and without a subtraction.
    """
    if len(nodes) == 1:
        logs = weights(*nodes[0], len(others) - 1) + others[::-1]
        return [float(np.average(np.arange(len(logs)), weights=np.exp(logs - logs.max())))]
    halves = nodes[: len(nodes) // 2], nodes[len(nodes) // 2 :]
    lengths = []
    for wanted, rest in halves, halves[::-1]:
        constants = others
        for node in rest:
            constants = add_node(constants, *node)
        lengths += _queue_lengths(wanted, constants)
    return lengths
