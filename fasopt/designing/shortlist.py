"""Which designs are reported."""

from collections.abc import Sequence
from typing import TypeVar

from fasopt.designing.evaluator import Candidate, Layout
from fasopt.designing.system import Design

_Ranked = TypeVar("_Ranked", Candidate, Design)


def redundancy(layout: Layout) -> int:
    """The fewest lines of any type: it takes that many failures to stop the system."""
    return min(lines for lines, _ in layout)


def shortlist(ranked: Sequence[_Ranked], count: int) -> list[_Ranked]:
    """The first ``count``. If no alternative there is more redundant, the first that is, too."""
    chosen = list(ranked[:count])
    sturdier = (
        place
        for place, candidate in enumerate(ranked)
        if redundancy(candidate.layout) > redundancy(ranked[0].layout)
    )
    if 1 < count <= (place := next(sturdier, 0)):
        chosen.append(ranked[place])
    return chosen
