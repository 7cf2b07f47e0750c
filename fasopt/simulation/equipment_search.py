"""A heuristic search for the cheapest AGVs, pallets and buffers that reach a target rate.

It first makes all buffers alike, and then shifts money to where it buys most. It works from a
choice that is enough, and so has an answer whenever it is stopped.
"""

import heapq
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from operator import mul

from fasopt.simulation.budget import VisitBudget
from fasopt.simulation.intervals import reaches
from fasopt.simulation.trials import AGVS, BUFFERS, PALLETS, Choice, Trials

_EXCHANGES = 3  # how many of the most promising additions are tried
_COARSEST_GROUPS = 8  # of neighbouring buffers, which change together at first
_COARSEST_STEP = 4  # a first step is one part in this many of what lies above the least
_FINE_ENOUGH = 16  # the first search of the pallets may be one part in this many too high
# Trimming buffers that are all alike is hoped to save some places, and a share of the others.
_PLACES_SAVED, _SHARE_KEPT = 4, 0.5


@dataclass(kw_only=True)
class EquipmentSearch:
    """A *group* is a range of a choice's entries. A higher *level* has smaller groups and steps."""

    trials: Trials
    budget: VisitBudget
    least: Choice
    most: Choice
    prices: tuple[float, ...]  # none is zero
    machines: int
    target: float
    margin: Callable[[float], float]  # the share of a rate that is not counted on, by its spread

    def cost(self, choice: Choice) -> float:
        return math.fsum(map(mul, choice, self.prices))

    def rate(self, choice: Choice) -> float:
        rate, spread = self.trials.measure(choice, self.budget)
        return rate / (1 + self.margin(spread))

    def meets(self, choice: Choice) -> bool:
        return reaches(self.rate(choice), self.target)

    def merit(self, choice: Choice) -> tuple[float, float]:
        """Less is better."""
        return self.cost(choice), -self.rate(choice)

    def with_equal_buffers(self, ceiling: float = math.inf) -> Choice | None:
        """The cheapest such choice, if it could cost less than ``ceiling`` once trimmed."""
        least, most, best = self.least, self.most, None
        ample, pallet = most[BUFFERS:], self.prices[PALLETS]

        def spare(agvs: int, buffers: tuple[int, ...]) -> float:
            """What is left for pallets above the least."""
            bare = self.cost((agvs, *least[PALLETS:]))
            places = self.cost((agvs, least[PALLETS], *buffers)) - bare
            to_beat = math.inf if best is None else self.cost(best)
            kept = _SHARE_KEPT * max(0.0, places - _PLACES_SAVED * self.prices[-1])
            return min(ceiling - kept, to_beat - places) - bare

        # What falls short with AGVs to spare does so with fewer too.
        floor = self._fewest_pallets(most[AGVS], ample, least[PALLETS], ceiling - self.cost(least))
        if floor is None:
            return None
        sizes = list(self._rising_buffers())
        while sizes and not self._suffices(
            most[AGVS], sizes[0], floor, spare(least[AGVS], sizes[0])
        ):
            del sizes[0]
        for agvs in range(least[AGVS], most[AGVS] + 1):
            for buffers in sizes:
                if best is not None and not self.budget.lasts():
                    return best
                if spare(agvs, buffers) <= (floor - least[PALLETS]) * pallet:
                    break
                if pallets := self._fewest_pallets(agvs, buffers, floor, spare(agvs, buffers)):
                    best = (agvs, pallets, *buffers)
                elif best is None and not self.meets((agvs, most[PALLETS], *ample)):
                    break
        return best

    def trimmed(self, choice: Choice, level: int = 0, keep: range | None = None) -> Choice:
        """Take away what is least missed for its price, until nothing but ``keep`` can go.

        A thing tends to be missed more as others go, so a loss is measured again only when its old
        value is the smallest.
        """
        groups = [group for group in self._groups(level) if group != keep]
        losses = [(-math.inf, number) for number in range(len(groups))]
        while losses and self.budget.lasts():
            _, number = heapq.heappop(losses)
            smaller = self._stepped(choice, groups[number], -1, level)
            if smaller == choice or not self.meets(smaller):
                continue
            loss = self._yield(smaller, choice)
            if not losses or loss <= losses[0][0]:
                choice = smaller
            heapq.heappush(losses, (loss, number))
        return choice

    def repaired(
        self, choice: Choice, level: int, ceiling: float = math.inf, keep: range | None = None
    ) -> Choice | None:
        """Add what gives most for its price until the target is met, without touching ``keep``."""
        groups = [group for group in self._groups(level) if group != keep]
        # Buffers that limit the line together, or that lack pallets, gain nothing one at a time.
        together = [range(BUFFERS, len(choice)), range(PALLETS, len(choice))][: 1 if keep else 2]
        while not self.meets(choice):
            if self.budget.lasts():
                steps = [self._stepped(choice, group, 1, level) for group in groups + together]
            elif keep is None:
                steps = [self._stepped(choice, group, 1, 0) for group in (groups[0], *together)]
            else:
                return None
            steps = [step for step in steps if step != choice and self.cost(step) <= ceiling]
            enough = min(filter(self.meets, steps), key=self.merit, default=None)
            steps = [step for step in steps if self.rate(step) > self.rate(choice)]
            if not steps:
                return None
            step = max(steps, key=lambda step: self._yield(choice, step))
            # A step that is enough wins if the best buy would cost as much by the time it were.
            needed = (self.target - self.rate(choice)) / self._yield(choice, step)
            outlay = max(self.cost(step), self.cost(choice) + needed)
            choice = enough if enough and self.cost(enough) <= outlay else step
        return choice

    def improved(self, choice: Choice, report: Callable[[Choice], None]) -> Choice:
        """Exchange one thing for others, in ever smaller steps, while that is cheaper or faster."""
        level = 0
        while self.budget.lasts():
            choice = self.trimmed(choice, level)
            report(choice)
            merit = self.merit(choice)
            better = (each for each in self._exchanges(choice, level) if self.merit(each) < merit)
            if found := next(better, None):
                choice = found
            elif level >= self.finest_level(choice):
                break
            else:
                level += 1
        return choice

    def finest_level(self, choice: Choice) -> int:
        """The first at which every buffer changes alone, and everything by one."""
        above = max(own - least for own, least in zip(choice, self.least, strict=True))
        parts = max((len(choice) - BUFFERS) / _COARSEST_GROUPS, (above + 1) / 2 / _COARSEST_STEP, 1)
        return math.ceil(math.log2(parts))

    def _exchanges(self, choice: Choice, level: int) -> Iterator[Choice]:
        if choice == self.least:
            return
        groups = self._groups(level)
        for group in groups[:BUFFERS]:
            smaller = self._stepped(choice, group, -1, level)
            if smaller != choice and (
                repaired := self.repaired(smaller, level, self.cost(choice), keep=group)
            ):
                yield repaired
        larger = {group: self._stepped(choice, group, 1, level) for group in groups}
        savings = self.cost(choice) - self.cost(self.least)
        gains = {
            group: self._yield(choice, step)
            for group, step in larger.items()
            if 0 < self.cost(step) - self.cost(choice) <= savings and self.budget.lasts()
        }
        promising = heapq.nlargest(_EXCHANGES, gains, key=gains.__getitem__)
        for group in dict.fromkeys([*promising, *(g for g in groups[:BUFFERS] if g in gains)]):
            yield self.trimmed(larger[group], level, keep=group)

    def _yield(self, smaller: Choice, larger: Choice) -> float:
        return (self.rate(larger) - self.rate(smaller)) / (self.cost(larger) - self.cost(smaller))

    def _groups(self, level: int) -> list[range]:
        end = len(self.least)
        size = max(1, math.ceil((end - BUFFERS) / (_COARSEST_GROUPS << level)))
        buffers = (range(first, min(first + size, end)) for first in range(BUFFERS, end, size))
        return [range(AGVS, PALLETS), range(PALLETS, BUFFERS), *buffers]

    def _stepped(self, choice: Choice, group: range, sign: int, level: int) -> Choice:
        changed = list(choice)
        for entry in group:
            least = self.least[entry]
            step = max(1, (choice[entry] - least) // (_COARSEST_STEP << level))
            changed[entry] = min(max(choice[entry] + sign * step, least), self.most[entry])
        return tuple(changed)

    def _rising_buffers(self) -> Iterator[tuple[int, ...]]:
        places, last = 0, None
        while places <= self.most[PALLETS]:
            if (buffers := tuple(max(places, least) for least in self.least[BUFFERS:])) != last:
                yield buffers
            places, last = places + 1 + places // 2, buffers
        yield self.most[BUFFERS:]

    def _suffices(self, agvs: int, buffers: tuple[int, ...], low: int, spare: float) -> int | None:
        """The most pallets worth trying, if they meet the target and are ``low`` or more.

        They cost less than ``spare`` more than the least do, and find room in the loop.
        """
        least, most = self.least[PALLETS], self.most[PALLETS]
        affordable = least + math.ceil(min(spare / self.prices[PALLETS], most)) - 1
        high = min(affordable, most, least + self.machines + sum(buffers))
        return high if high >= low and self.meets((agvs, high, *buffers)) else None

    def _fewest_pallets(
        self, agvs: int, buffers: tuple[int, ...], low: int, spare: float
    ) -> int | None:
        """From ``low`` up, to within a step that trimming will take."""
        if (high := self._suffices(agvs, buffers, low, spare)) is None:
            return None
        failed, least = low - 1, self.least[PALLETS]
        while high - failed > 1 + (high - least) // _FINE_ENOUGH and self.budget.lasts():
            # The geometric mean of the excesses: the answer is seldom near the most.
            tried = least - 2 + round(math.sqrt((failed - least + 2) * (high - least + 2)))
            tried = min(max(tried, failed + 1), high - 1)
            failed, high = (failed, tried) if self.meets((agvs, tried, *buffers)) else (tried, high)
        return high
