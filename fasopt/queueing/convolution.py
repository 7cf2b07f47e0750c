"""The normalising constants G(0), G(1), ... of a closed product-form network.

With n pallets at a node of workload W and S servers, the node weighs
f(n) = W^n / (min(1, S) × ... × min(n, S)). G is the convolution of the nodes' weights, and the
throughput with N pallets is G(N-1) / G(N). Every sum here has positive terms only, so nothing
cancels, as it does in mean value analysis; and logarithms cannot overflow.
"""

import math
from collections.abc import Iterable
from decimal import MAX_EMAX, MIN_EMIN, Decimal, localcontext
from fractions import Fraction
from operator import mul
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Logs: TypeAlias = NDArray[np.float64]

_DIGITS = 70
_SURE_DIGITS = 55  # what rounding leaves of them in the largest network


def empty_network(pallets: int) -> Logs:
    """Log G for up to ``pallets`` pallets and no node: there is nowhere for a pallet to be."""
    return np.where(np.arange(pallets + 1) == 0, 0.0, -np.inf)


def weights(workload: float, servers: int | None, pallets: int) -> Logs:
    """Log f, which is also log G of the node alone. Without ``servers`` it is a pure delay."""
    if workload == 0:
        return empty_network(pallets)
    busy = np.minimum(np.arange(1, pallets + 1), min(servers or pallets, pallets))
    return np.concatenate(([0.0], np.cumsum(np.log(workload / busy))))


def add_node(constants: Logs, workload: float, servers: int | None) -> Logs:
    """Log G with one more node, in time proportional to pallets × servers."""
    pallets = len(constants) - 1
    if workload == 0 or pallets == 0:
        return constants
    servers = min(servers or pallets, pallets)
    own = weights(workload, servers, servers)
    # From S - 1 pallets on the weights are geometric, which turns their sum into a running one.
    tilt = np.arange(pallets - servers + 2) * math.log(workload / servers)
    running = np.logaddexp.accumulate(constants[: len(tilt)] - tilt) + tilt
    joined = np.concatenate((np.full(servers - 1, -np.inf), own[servers - 1] + running))
    for held in range(servers - 1):
        np.logaddexp(joined[held:], own[held] + constants[: pallets + 1 - held], out=joined[held:])
    return joined


def sustains_unit_rate(nodes: Iterable[tuple[Fraction, int]], pallets: int) -> bool:
    """Whether G(N-1) >= G(N), for cases too close for floats. Exact ties do occur, and pass."""
    widest, *others = sorted(nodes, key=lambda node: -node[1])
    with localcontext(prec=_DIGITS, Emin=MIN_EMIN, Emax=MAX_EMAX):
        constants = _precise_weights(*widest, pallets)
        for workload, servers in others:
            constants = _add_node_precisely(constants, workload, min(servers, pallets))
        return constants[-2] >= constants[-1] * (1 - Decimal(10) ** -_SURE_DIGITS)


def _precise_weights(workload: Fraction, servers: int, pallets: int) -> list[Decimal]:
    own = [Decimal(1)]
    for held in range(1, pallets + 1):
        own.append(own[-1] * workload.numerator / (workload.denominator * min(held, servers)))
    return own


def _add_node_precisely(constants: list[Decimal], load: Fraction, servers: int) -> list[Decimal]:
    own = _precise_weights(load, servers, servers)
    ratio = Decimal(load.numerator) / (load.denominator * servers)
    joined, queued = [], Decimal(0)
    for pallets in range(len(constants)):
        if pallets >= servers:
            queued = queued * ratio + own[servers] * constants[pallets - servers]
        rest = reversed(constants[max(0, pallets - servers + 1) : pallets + 1])
        joined.append(sum(map(mul, own, rest), queued))
    return joined
