"""Which designs are reported."""

from collections.abc import Sequence
from typing import TypeVar

from fasopt.designing.evaluator import Candidate
from fasopt.designing.system import Design

_Ranked = TypeVar("_Ranked", Candidate, Design)


def redundancy(layout: Sequence[Sequence[int]]) -> int:
    """The fewest lines of any type: it takes that many failures to stop the system."""
    return min(shape[0] for shape in layout)


def shortlist(ranked: Sequence[_Ranked], count: int) -> list[_Ranked]:
    """The first ``count``. If no alternative there is more redundant, the first that is, too."""
    chosen = list(ranked[:count])
    sturdier = (
        place
        for place, candidate in enumerate(ranked)
        if redundancy(candidate.shapes) > redundancy(ranked[0].shapes)
    )
    if 1 < count <= (place := next(sturdier, 0)):
        chosen.append(ranked[place])
    return chosen
