"""The system that is simulated, as plain numbers. Stations count from 0 here."""

import math
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction
from typing import NamedTuple


class MixOrder(StrEnum):
    RANDOM = "random"  # each unit is drawn by the weights, independently
    EVEN = "even"  # the products are interleaved as evenly as their weights allow
    AGGREGATE = "aggregate"  # every unit is the weighted average product


@dataclass(frozen=True)
class ProductTimes:
    """One product: its share of the mix, and the mean and variance of its time at each station."""

    name: str
    share: Fraction
    means: tuple[float, ...]
    variances: tuple[float, ...]


class Breakdowns(NamedTuple):
    """Of each machine of a station. Times to failure and repair times are exponential."""

    rate: float = 0.0  # failures per unit of working time
    repair: float = 0.0  # the mean


class Moments(NamedTuple):
    """Of the time that a unit holds a station's machine, over the mix and with repairs."""

    mean: float
    variance: float


@dataclass(frozen=True, kw_only=True)
class Loop:
    """Pallets that visit every station in turn, and then the load/unload area.

    ``buffers`` holds the places before each station but the first, whose buffer is that area;
    None is unlimited. With ``agvs`` at None, each pallet has its own. ``breakdowns`` has an entry
    for each station, or is empty if no machine fails.
    """

    machines: tuple[int, ...]
    buffers: tuple[int, ...] | None
    pallets: int
    models: tuple[ProductTimes, ...]
    agvs: int | None = None
    transfer_time: float = 0.0
    exponential_transfers: bool = False
    mix_order: MixOrder = MixOrder.RANDOM
    breakdowns: tuple[Breakdowns, ...] = ()
    period: float = math.inf

    @property
    def is_disturbed(self) -> bool:
        """Whether some time varies or some machine fails."""
        return (
            any(any(model.variances) for model in self.models)
            or (self.exponential_transfers and self.transfer_time > 0)
            or bool(self.breakdowns)
        )

    @property
    def is_random(self) -> bool:
        return self.is_disturbed or (self.mix_order is MixOrder.RANDOM and len(self.models) > 1)

    @property
    def loads(self) -> list[float]:
        """Each station's mean working time for a unit."""
        times = ([float(model.share) * mean for mean in model.means] for model in self.models)
        return [math.fsum(column) for column in zip(*times, strict=True)]

    def moments(self) -> list[Moments]:
        found = []
        for station, load in enumerate(self.loads):
            rate, repair = self.breakdowns[station] if self.breakdowns else Breakdowns()
            variance = sum(
                float(model.share) * (model.variances[station] + (model.means[station] - load) ** 2)
                for model in self.models
            )
            stretch = 1 + rate * repair
            of_repairs = 2 * load * rate * repair**2
            found.append(Moments(load * stretch, variance * stretch**2 + of_repairs))
        return found
