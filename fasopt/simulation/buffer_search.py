"""A heuristic search for the cheapest buffers and pallets that reach a target rate.

It starts from enough and takes away, and so has an answer whenever it is stopped. Adding places to
too few would stall wherever two buffers limit the line together.
"""

import heapq
import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from fasopt.simulation.trials import Allocation, Trials

_EXCHANGES = 3  # how many of the most promising buffers are offered a place from elsewhere


@dataclass(kw_only=True)
class BufferSearch:
    trials: Trials
    pallets: range  # the numbers allowed
    place_cost: Fraction
    pallet_cost: Fraction
    target: float
    deadline: float = math.inf  # on time.monotonic()
    progress: Callable[[Allocation], None] = lambda _: None
    cut_short: bool = False

    def cheapest(self, start: Allocation) -> Allocation | None:
        """The best choice found from ``start``; None if the most pallets allowed are too few."""
        best = self._enough(start)
        if best is None:
            return None
        best = self._trimmed(best)
        while better := self._with_more_pallets(best) or self._with_a_place_moved(best):
            best = better
        return best

    def fewest_pallets(self, choice: Allocation) -> int:
        """How few pallets would do with these buffers, if the search may not go that low."""
        if choice.pallets > self.pallets[0] or not self._in_time():
            return choice.pallets
        fewest = self._least(1, choice.pallets, lambda pallets: Allocation(choice.buffers, pallets))
        return fewest or choice.pallets

    def _cost(self, choice: Allocation) -> tuple[Fraction, int, int]:
        """Money first. Where that ties, as when places are free, fewer pallets and then places."""
        places = sum(choice.buffers)
        return places * self.place_cost + choice.pallets * self.pallet_cost, choice.pallets, places

    def _meets(self, choice: Allocation) -> bool:
        return self.trials.meets(choice, self.target)

    def _in_time(self) -> bool:
        self.cut_short = self.cut_short or time.monotonic() >= self.deadline
        return not self.cut_short

    def _enough(self, start: Allocation) -> Allocation | None:
        """The fewest pallets that could do, and then the same few places more in every buffer."""

        def widened(places: int, pallets: int) -> Allocation:
            return Allocation(tuple(min(size + places, pallets) for size in start.buffers), pallets)

        if self._meets(start):
            return start
        pallets = self._least(start.pallets, self.pallets[-1], lambda n: widened(n, n))
        if pallets is None:
            return None
        places = self._least(0, pallets, lambda places: widened(places, pallets))
        return widened(pallets if places is None else places, pallets)

    def _least(self, low: int, high: int, choice_of: Callable[[int], Allocation]) -> int | None:
        """The least number from low to high whose choice meets the target: double, then bisect."""
        failed, tried = low - 1, low
        while not self._meets(choice_of(tried)):
            if tried == high:
                return None
            failed, tried = tried, min(high, 2 * tried - low + 1)
        while tried - failed > 1 and self._in_time():
            middle = (failed + tried) // 2
            failed, tried = (failed, middle) if self._meets(choice_of(middle)) else (middle, tried)
        return tried

    def _trimmed(self, choice: Allocation, spare: int | None = None) -> Allocation:
        """Remove places, the least missed first, until none can go. Leave the buffer ``spare``.

        A place tends to be missed more as others go, so a loss is measured again only when its old
        value is the smallest.
        """
        losses = [(-math.inf, buffer) for buffer in range(len(choice.buffers)) if buffer != spare]
        while losses and self._in_time():
            _, buffer = heapq.heappop(losses)
            if choice.buffers[buffer] == 0:
                continue
            self.progress(choice)
            smaller = choice.changed(buffer, -1)
            loss = self.trials.rough_rate(choice) - self.trials.rough_rate(smaller)
            if not losses or loss <= losses[0][0]:
                if not self._meets(smaller):
                    continue
                choice = smaller
            heapq.heappush(losses, (loss, buffer))
        return choice

    def _with_more_pallets(self, best: Allocation) -> Allocation | None:
        """Try 1, 2, 4, ... more pallets, for as long as they cost less than all the places."""
        extra, savings = 1, self.place_cost * sum(best.buffers)
        while extra * self.pallet_cost < savings and best.pallets + extra in self.pallets:
            trimmed = self._trimmed(Allocation(best.buffers, best.pallets + extra))
            if trimmed.buffers != best.buffers:
                trimmed = self._without_spare_pallets(trimmed)
                if self._cost(trimmed) < self._cost(best):
                    return trimmed
            extra *= 2
        return None

    def _without_spare_pallets(self, choice: Allocation) -> Allocation:
        while choice.pallets - 1 in self.pallets and self._in_time():
            fewer = Allocation(choice.buffers, choice.pallets - 1)
            if not self._meets(fewer):
                break
            choice = fewer
        return choice

    def _with_a_place_moved(self, best: Allocation) -> Allocation | None:
        """Add a place where it helps most and trim the rest: is that cheaper, or else faster?"""
        if self._cost(best) == self._cost(Allocation((), self.pallets[0])):
            return None  # nothing was added, so nothing can be saved
        rate = self.trials.rough_rate
        rates = {
            buffer: rate(best.changed(buffer, 1))
            for buffer in range(len(best.buffers))
            if self._in_time()
        }
        for buffer in heapq.nlargest(_EXCHANGES, rates, key=rates.__getitem__):
            larger = best.changed(buffer, 1)
            for moved in self._trimmed(larger, spare=buffer), self._without_spare_pallets(larger):
                if (self._cost(moved), -rate(moved)) < (self._cost(best), -rate(best)):
                    return moved
        return None
