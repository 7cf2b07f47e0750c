"""Rules as a backend sees them: tasks by number, stations from 0, and whole amounts.

Each keeps the ``kind`` of the rule that it came from, to name its rows in a model.
"""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from fasopt.errors import InputError

Line: TypeAlias = Sequence[int]
"""Each task's station, counting from 0."""

# Times 30,000 stations this still fits 64 bits with room for a few sums: kernels cannot overflow.
MOST_UNITS = 10**14


@dataclass(frozen=True)
class SameStation:
    kind: str
    tasks: tuple[int, ...]

    def holds(self, line: Line) -> bool:
        return len({line[task] for task in self.tasks}) == 1


@dataclass(frozen=True)
class DistinctStations:
    kind: str
    tasks: tuple[int, ...]

    def holds(self, line: Line) -> bool:
        return len({line[task] for task in self.tasks}) == len(self.tasks)


@dataclass(frozen=True)
class Places:
    """The one task stands at one of ``stations`` or, if they are not ``allowed``, at none."""

    kind: str
    tasks: tuple[int]
    stations: frozenset[int]
    allowed: bool

    def holds(self, line: Line) -> bool:
        return (line[self.tasks[0]] in self.stations) == self.allowed


@dataclass(frozen=True)
class Distance:
    """The second task's station less the first's is in a range. Either end may be negative."""

    kind: str
    tasks: tuple[int, int]
    least: int
    most: int | None

    def holds(self, line: Line) -> bool:
        distance = line[self.tasks[1]] - line[self.tasks[0]]
        return self.least <= distance and (self.most is None or distance <= self.most)


@dataclass(frozen=True)
class ValueLimit:
    """Each of ``tasks`` has a value, numbered from 0. A station has ``most`` different ones."""

    kind: str
    tasks: tuple[int, ...]
    values: tuple[int, ...]
    most: int

    def holds(self, line: Line) -> bool:
        present = {(line[task], value) for task, value in zip(self.tasks, self.values, strict=True)}
        return max(Counter(station for station, _ in present).values(), default=0) <= self.most


@dataclass(frozen=True)
class SumLimit:
    """Each of ``tasks`` has an amount, which may exceed ``most``, the limit on a station's sum.

    With ``per_machine``, a duplicated station may have that much for each of its machines.
    """

    kind: str
    tasks: tuple[int, ...]
    amounts: tuple[int, ...]
    most: int
    per_machine: bool = False

    def sums(self, line: Line) -> Counter[int]:
        sums: Counter[int] = Counter()
        for task, amount in zip(self.tasks, self.amounts, strict=True):
            sums[line[task]] += amount
        return sums

    def holds(self, line: Line) -> bool:
        """On a line with one machine to a station."""
        return max(self.sums(line).values(), default=0) <= self.most


Constraint: TypeAlias = SameStation | DistinctStations | Places | Distance | ValueLimit | SumLimit


def scale(
    values: Iterable[Fraction], limit: Fraction | None, what: str, most_machines: int = 1
) -> tuple[tuple[int, ...], int, Fraction]:
    """Whole amounts, a whole limit on their sums that admits the same sets, and their unit.

    Sums are whole multiples of the largest unit that measures every value, so rounding the limit
    down to one loses no set; nor does a cap at the total. A limit for each of k machines is
    rounded after the multiplication by k, and the unit is divided to keep the best of these whole.
    """
    values = list(values)
    denominator = math.lcm(*{value.denominator for value in values})
    whole = [value.numerator * (denominator // value.denominator) for value in values]
    divisor = math.gcd(*whole) or 1
    unit, total = Fraction(divisor, denominator), sum(whole) // divisor
    counts = range(1, most_machines + 1)
    most = max(
        Fraction(total if limit is None else min(k * total, k * limit // unit), k) for k in counts
    )
    parts = most.denominator
    if total * parts > MOST_UNITS:
        raise InputError(
            f"the {what} are too precise for their size: made whole, they add up to more than "
            f"{MOST_UNITS:.0e}. Round them to fewer digits"
        )
    return tuple(value // divisor * parts for value in whole), most.numerator, unit / parts
