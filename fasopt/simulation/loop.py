"""The system that is simulated, as plain numbers. Stations count from 0 here."""

from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction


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


@dataclass(frozen=True, kw_only=True)
class Loop:
    """Pallets that visit every station in turn, and then the load/unload area.

    ``buffers`` holds the places before each station but the first, whose buffer is that area;
    None is unlimited. With ``agvs`` at None, each pallet has its own.
    """

    machines: tuple[int, ...]
    buffers: tuple[int, ...] | None
    pallets: int
    models: tuple[ProductTimes, ...]
    agvs: int | None = None
    transfer_time: float = 0.0
    exponential_transfers: bool = False
    mix_order: MixOrder = MixOrder.RANDOM

    @property
    def is_random(self) -> bool:
        return (
            any(any(model.variances) for model in self.models)
            or (self.exponential_transfers and self.transfer_time > 0)
            or (self.mix_order is MixOrder.RANDOM and len(self.models) > 1)
        )
