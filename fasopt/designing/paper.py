"""The paper's loop (§4, §7): the fewest machines at each of a falling series of cycle times."""

import math
from fractions import Fraction
from itertools import product, repeat

from fasopt.balancing.balancer import Stage
from fasopt.balancing.parallel_lines import try_parallel_lines, with_fewest_machines
from fasopt.designing.evaluator import Candidate, LayoutEvaluator, cost_to_beat
from fasopt.designing.system import Layout, Shape
from fasopt.designing.type_lines import TypeLines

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
        evaluator, types = self._evaluator, self._evaluator.types
        step = Fraction(1, math.lcm(*(each.balancer.unit.denominator for each in types)))
        cycle_time = evaluator.specification.cycle_time
        while cycle_time > 0 and evaluator.calls.remaining():
            ties = [self._fewest_machines(each, cycle_time) for each in types]
            if not all(ties):
                break  # a type is at its most lines, and no shorter cycle time can mend that
            # Machines only grow in number as the cycle time falls (the paper's Lemma 1).
            machines = (own[0].lines * own[0].machines for own in ties)
            least_cost = sum(map(TypeLines.least_price, types, machines, repeat(1)))
            if self._has_one_for(least_cost + evaluator.least_fleet().cost):
                break
            self._enter(ties)
            cycle_time -= step * ((cycle_time - _holds_down_to(types, ties)) // step + 1)
        self._size(count)

    def _fewest_machines(self, own: TypeLines, cycle_time: Fraction) -> list[Shape]:
        working = cycle_time * own.kind.availability
        trials = try_parallel_lines(own.balancer, working, self._seconds, most=own.most_lines)
        return [Shape(trial.lines, trial.stations) for trial in with_fewest_machines(trials)]

    def _has_one_for(self, cost: Fraction) -> bool:
        """Whether a design so far costs no more. Loads are evened out only if one might."""
        if min(self._waiting.values(), default=math.inf) <= cost:
            self._size(1)
        return cost_to_beat(self.candidates, 1) <= cost

    def _enter(self, ties: list[list[Shape]]) -> None:
        evaluator = self._evaluator
        for own, shapes in zip(evaluator.types, ties, strict=True):
            for shape in shapes:
                own.advance(shape, 0, to=Stage.HEURISTIC)
                least = own.balancer.for_lines(shape.lines).cache.least_cycle_time(shape.machines)
                near = _fastest(own, shape) <= _NEAR * least
                own.advance(shape, self._time(own, shape, near), to=Stage.FASTEST)
        for layout in product(*ties):
            if evaluator.calls.remaining() and (bound := evaluator.bound(layout)) is not None:
                self._waiting[layout] = bound
                self._record(layout)

    def _size(self, count: int) -> None:
        """Even out the candidates and size them anew, unless they cannot be among the cheapest."""
        evaluator = self._evaluator
        for layout, bound in sorted(self._waiting.items(), key=lambda entry: entry[1]):
            if bound > cost_to_beat(self.candidates, count) or not evaluator.calls.remaining():
                return
            del self._waiting[layout]
            settled = layout in self.candidates and self.candidates[layout].cost == bound
            for own, shape in zip(evaluator.types, layout, strict=True):
                own.advance(shape, self._time(own, shape, settled), to=Stage.LEVELLED)
            self._record(layout)

    def _record(self, layout: Layout) -> None:
        if candidate := self._evaluator.candidate(layout, by_the_report=True):
            self.candidates[layout] = candidate

    def _time(self, own: TypeLines, shape: Shape, little_to_gain: bool) -> float:
        """With fine times, the last unit is seldom proven and not worth the wait."""
        fine = own.balancer.cache.least_cycle_time(shape.machines) >= _FINE_UNITS
        return self._seconds * (_BRIEF_SHARE if fine and little_to_gain else 1)


def _fastest(own: TypeLines, shape: Shape) -> int:
    return own.balancer.for_lines(shape.lines).cache.front(shape.machines).best[0]


def _holds_down_to(types: list[TypeLines], ties: list[list[Shape]]) -> Fraction:
    """The cycle time below which some type has none of its present shapes left.

    Until then shapes can only drop out of a tie, so the steps in between would size nothing new.
    """
    return max(
        min(Fraction(_fastest(own, shape), shape.lines) for shape in shapes)
        * own.balancer.unit
        / own.kind.availability
        for own, shapes in zip(types, ties, strict=True)
    )
