"""How much a search may simulate."""

import math
import time
from collections.abc import Callable


class VisitBudget:
    """Visits of units to stations, and seconds. A part also draws on the budget that it is of.

    The visits normally run out first, so that a seed gives the same answer on any computer.
    """

    def __init__(
        self,
        visits: float = math.inf,
        seconds: float = math.inf,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self.timed_out = False  # whether the clock stopped this budget, or a part of it
        self._visits = visits
        self._clock = clock
        self._deadline = clock() + seconds
        self._chain = [self]

    def part(self, visits: float, share: float = 1.0) -> "VisitBudget":
        """At most these visits, and this share of the seconds that are left."""
        part = VisitBudget(visits, share * (self._deadline - self._clock()), self._clock)
        part._chain += self._chain
        return part

    def spend(self, visits: int) -> None:
        for budget in self._chain:
            budget._visits -= visits

    def lasts(self) -> bool:
        return all(budget._visits > 0 for budget in self._chain) and self.has_time()

    def keep_back(self, seconds: float) -> None:
        self._deadline -= seconds

    def has_time(self) -> bool:
        if self._clock() < self._deadline:
            return True
        for budget in self._chain:
            budget.timed_out = True
        return False
