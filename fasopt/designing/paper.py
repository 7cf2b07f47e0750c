"""The report's loop (§4, §7): the fewest machines at each of a falling series of cycle times."""

import math
from fractions import Fraction
from itertools import product

from fasopt.balancing.balancer import Balancer, Stage
from fasopt.balancing.parallel_lines import try_parallel_lines, with_fewest_machines
from fasopt.designing.evaluator import Candidate, Layout, LayoutEvaluator, cost_to_beat

_NEAR = Fraction(102, 100)  # a cycle time over its bound
_FINE_UNITS = 300  # in a cycle time
_BRIEF_SHARE = 0.125


class PaperLoop:
    """Every layout that ties on machines is a candidate. ``seconds`` is the time for one solve."""

    def __init__(self, evaluator: LayoutEvaluator, seconds: float) -> None:
        self.candidates: dict[Layout, Candidate] = {}
        self._evaluator = evaluator
        self._seconds = seconds
        self._waiting: dict[Layout, Fraction] = {}  # not yet evened out, with a cost bound

    def run(self, count: int) -> None:
        """Lower the cycle time until the termination test holds; size the ``count`` cheapest."""
        evaluator, balancers = self._evaluator, self._evaluator.balancers
        step = Fraction(1, math.lcm(*(balancer.unit.denominator for balancer in balancers)))
        cycle_time = evaluator.specification.cycle_time
        while cycle_time > 0 and evaluator.calls.remaining():
            ties = [
                with_fewest_machines(try_parallel_lines(balancer, cycle_time, self._seconds))
                for balancer in balancers
            ]
            # Machines only grow in number as the cycle time falls (the report's Lemma 1).
            least_cost = evaluator.machine_cost(trials[0].machines for trials in ties)
            if self._has_one_for(least_cost + evaluator.least_fleet().cost):
                break
            shapes = [[(trial.lines, trial.stations) for trial in trials] for trials in ties]
            self._enter(shapes)
            cycle_time -= step * ((cycle_time - _holds_down_to(evaluator, shapes)) // step + 1)
        self._size(count)

    def _has_one_for(self, cost: Fraction) -> bool:
        """Whether a design so far costs no more. Loads are evened out only if one might."""
        if min(self._waiting.values(), default=math.inf) <= cost:
            self._size(1)
        return cost_to_beat(self.candidates, 1) <= cost

    def _enter(self, shapes: list[list[tuple[int, int]]]) -> None:
        evaluator = self._evaluator
        for balancer, own in zip(evaluator.balancers, shapes, strict=True):
            for _, stations in own:
                balancer.advance(stations, 0, to=Stage.HEURISTIC)
                found = balancer.cache.front(stations).best[0]
                near = found <= _NEAR * balancer.cache.least_cycle_time(stations)
                balancer.advance(stations, self._time(balancer, stations, near), to=Stage.FASTEST)
        for layout in product(*shapes):
            if evaluator.calls.remaining() and (bound := evaluator.bound(layout)) is not None:
                self._waiting[layout] = bound
                self._candidate(layout)

    def _size(self, count: int) -> None:
        """Even out the candidates and size them anew, unless they cannot be among the cheapest."""
        evaluator = self._evaluator
        for layout, bound in sorted(self._waiting.items(), key=lambda entry: entry[1]):
            if bound > cost_to_beat(self.candidates, count) or not evaluator.calls.remaining():
                return
            del self._waiting[layout]
            settled = layout in self.candidates and self.candidates[layout].cost == bound
            for balancer, (_, stations) in zip(evaluator.balancers, layout, strict=True):
                seconds = self._time(balancer, stations, settled)
                balancer.advance(stations, seconds, to=Stage.LEVELLED)
            self._candidate(layout)

    def _candidate(self, layout: Layout) -> None:
        if candidate := self._evaluator.candidate(layout, by_the_report=True):
            self.candidates[layout] = candidate

    def _time(self, balancer: Balancer, stations: int, little_to_gain: bool) -> float:
        """With fine times, the last unit is seldom proven and not worth the wait."""
        fine = balancer.cache.least_cycle_time(stations) >= _FINE_UNITS
        return self._seconds * (_BRIEF_SHARE if fine and little_to_gain else 1)


def _holds_down_to(evaluator: LayoutEvaluator, shapes: list[list[tuple[int, int]]]) -> Fraction:
    """The cycle time below which some type has none of its present shapes left.

    Until then shapes can only drop out of a tie, so the steps in between would size nothing new.
    """
    return max(
        min(
            balancer.cache.front(stations).best[0] * balancer.unit / lines
            for lines, stations in own
        )
        for balancer, own in zip(evaluator.balancers, shapes, strict=True)
    )
