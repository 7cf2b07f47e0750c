"""Every random number of a replication, drawn for each unit in the order of loading.

The k-th unit gets the same product and times whatever the buffers and pallets, so loops that differ
only in those are compared on common random numbers.

A machine fails only while it works, after an exponential time, and resumes its unit. So the
failures that a unit meets at a station are a Poisson number, and repairs only lengthen its stay.
"""

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from fasopt.compiled import Floats, Ints
from fasopt.simulation.loop import Loop, MixOrder

_BLOCK = 1024  # units drawn at a time: it bounds memory, and the wait for Ctrl-C


class Units(NamedTuple):
    product: Ints
    service: Floats  # [unit, station], with the repairs
    transfer: Floats  # [unit, station that it leaves]
    repair: Floats  # [unit, station]


def draw_units(loop: Loop, seed: np.random.SeedSequence) -> Iterator[Units]:
    """Blocks of units, without end."""
    for_mix, for_service, for_transfer, for_repairs = map(np.random.default_rng, seed.spawn(4))
    fixed, shape, scale = _gamma_parameters(loop)
    shares = np.array([float(model.share) for model in loop.models])
    even = loop.mix_order is MixOrder.EVEN
    for products in _interleaved(shares) if even else _independent(shares, for_mix):
        service = fixed[products] + scale[products] * for_service.standard_gamma(shape[products])
        transfer = np.full_like(service, loop.transfer_time)
        if loop.exponential_transfers:
            transfer *= for_transfer.standard_exponential(transfer.shape)
        repair = _repairs(loop, service, for_repairs)
        yield Units(products, service + repair, transfer, repair)


def _repairs(loop: Loop, work: Floats, rng: np.random.Generator) -> Floats:
    repair = np.zeros_like(work)
    if loop.breakdowns:
        rates, means = np.array(loop.breakdowns).T
        failures = rng.poisson(work * rates)
        units, stations = np.nonzero(failures)
        repair[units, stations] = means[stations] * rng.standard_gamma(failures[units, stations])
    return repair


def _independent(shares: Floats, rng: np.random.Generator) -> Iterator[Ints]:
    thresholds = np.cumsum(shares)[:-1]
    while True:
        yield np.searchsorted(thresholds, rng.random(_BLOCK), side="right").astype(np.int64)


def _interleaved(shares: Floats) -> Iterator[Ints]:
    """Webster's sequence: a product's k-th unit is due at position (k + 1/2) / share."""
    for block in count():
        first, last = (np.ceil(shares * _BLOCK * end - 0.5) for end in (block, block + 1))
        due = [(np.arange(a, b) + 0.5) / s for a, b, s in zip(first, last, shares, strict=True)]
        products = np.repeat(np.arange(len(shares), dtype=np.int64), [len(d) for d in due])
        # Rounding lets equal positions tie the same way every time round.
        yield products[np.argsort(np.concatenate(due).round(6), kind="stable")]


def _gamma_parameters(loop: Loop) -> tuple[Floats, Floats, Floats]:
    """By product and station: a fixed time, or else a gamma's shape and scale; the rest are 0.

    A gamma time is never negative, and is exponential where its variance is its mean squared.
    """
    means = np.array([model.means for model in loop.models], dtype=float)
    variances = np.array([model.variances for model in loop.models], dtype=float)
    varying = (variances > 0) & (means > 0)
    scale = np.divide(variances, means, out=np.zeros_like(means), where=varying)
    shape = np.divide(means, scale, out=np.zeros_like(means), where=varying)
    return np.where(varying, 0.0, means), shape, scale
