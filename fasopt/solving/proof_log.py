"""What a search notes down for a certificate. The checker takes none of it on trust."""

from dataclasses import dataclass, field
from typing import NamedTuple


class LoggedWeights(NamedTuple):
    """A weight for each task, and the most that one station holds in a line within the goal."""

    weights: tuple[int, ...]
    capacity: int
    backward: bool | None = None  # for a cut, the direction of the pass that learned it


@dataclass
class ProofLog:
    dual_weights: list[LoggedWeights] = field(default_factory=list)  # each may rest on earlier ones
    backward: bool = False  # the direction of the last pass that proved a bound
