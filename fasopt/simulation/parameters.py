"""The options of a simulation, and their checks."""

from collections.abc import Iterable
from enum import StrEnum
from typing import TypeAlias

from fasopt.errors import InputError
from fasopt.exact import Number, exact
from fasopt.simulation.loop import MixOrder

Buffers: TypeAlias = int | str | Iterable[int]

MOST_PLACES = 10_000  # in one buffer: there are never more pallets
_LARGEST_VARIATION = 10  # beyond it, a few rare draws hold all the time and intervals mislead


class Variation(StrEnum):
    GIVEN = "given"  # the tasks' standard deviations; a task without one takes a fixed time
    FIXED = "fixed"
    EXPONENTIAL = "exponential"  # station and transfer times, as the queueing model has them


def check_options(
    *, mix_order: str = "random", variation: str | float = "given"
) -> tuple[MixOrder, Variation | float]:
    """The two options, understood. A number is every task's coefficient of variation."""
    try:
        order = MixOrder(str(mix_order).strip().lower())
    except ValueError:
        choices = ", ".join(MixOrder)
        raise InputError(f"the mix order must be one of {choices}, not {mix_order!r}") from None
    text = str(variation).strip().lower()
    try:
        return order, Variation(text) if text.isalpha() else _coefficient(text)
    except ValueError:
        raise InputError(
            f"the variation must be {', '.join(Variation)}, or a coefficient of variation from 0 "
            f"to {_LARGEST_VARIATION} such as 0.2, not {variation!r}"
        ) from None


def _coefficient(text: str) -> float:
    if not 0 <= float(text) <= _LARGEST_VARIATION:
        raise ValueError(text)
    return float(text)


def whole(value: Number, what: str, least: int, most: int | None = None) -> int:
    number = exact(value, what)
    if number.denominator != 1 or number < least or (most is not None and number > most):
        span = f"of at least {least:,}" if most is None else f"from {least:,} to {most:,}"
        raise InputError(f"{what} must be a whole number {span}, not {value}")
    return int(number)


def buffer_sizes(buffers: Buffers, stations: int) -> tuple[int, ...] | None:
    """The places before stations 2, 3, ...; None for unlimited. One number stands for all."""
    if str(buffers).strip().lower() in ("unlimited", "inf"):
        return None
    parts: Iterable[Number]
    if isinstance(buffers, str):
        parts = [part.strip() for part in buffers.split(",")]
    else:
        parts = buffers if isinstance(buffers, Iterable) else [buffers]
    sizes = tuple(whole(part, "the places in a buffer", 0, MOST_PLACES) for part in parts)
    if len(sizes) == 1:
        return sizes * (stations - 1)
    if len(sizes) != stations - 1:
        raise InputError(
            f"{len(sizes)} buffer sizes were given, but the design has {stations - 1} buffers, one "
            "before each station but the first; give that many, one for all, or 'unlimited'"
        )
    return sizes
