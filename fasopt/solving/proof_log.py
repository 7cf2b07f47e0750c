"""What a search notes down for a certificate. The checker takes none of it on trust."""

from dataclasses import dataclass, field
from typing import NamedTuple


class LoggedWeights(NamedTuple):
    """A weight for each task, and the most that one station holds in a line within the goal."""

    weights: tuple[int, ...]
    capacity: int
    backward: bool | None = None  # for a cut, the direction of the pass that learned it


class Prices(NamedTuple):
    """Rows that cannot all hold. Stations count from one, and each row ends in its price."""

    spans: list[tuple[int, ...]]  # 0 for time or 1 for space; the station before it, and its last
    orders: list[tuple[int, ...]]  # if this task is done by this station, then that one by that


# In preorder. A task and a station: first comes the branch with it later, then with it no later.
Branches = list[tuple[int, int] | Prices]


@dataclass
class ProofLog:
    dual_weights: list[LoggedWeights] = field(default_factory=list)  # each may rest on earlier ones
    backward: bool = False  # the direction of the last pass that proved a bound
    branches: Branches = field(default_factory=list)  # if they, and no pass, proved it
    # From the first station and from the last: how many are known to hold less than they seem to.
    end_stations: list[int] = field(default_factory=lambda: [0, 0])
