"""The rules of real lines. Give them to a problem as ``Problem(..., rules=[...])``.

Stations are places that count from 1. One that a rule forces to stay empty is part of the line.
"""

from collections.abc import Mapping

from fasopt.rules.base import Rule
from fasopt.rules.positions import Apart, At, Gap, NotAt, Together
from fasopt.rules.station_limits import Capacity, Kinds, ProductLimit

__all__ = [
    "Apart",
    "At",
    "Capacity",
    "Gap",
    "Kinds",
    "NotAt",
    "ProductLimit",
    "Rule",
    "Together",
]

KINDS: Mapping[str, type[Rule]] = {
    rule.kind: rule for rule in (Together, Apart, At, NotAt, Gap, Kinds, Capacity, ProductLimit)
}
