"""The report's loop (§4, §7): the fewest machines at each of a falling series of cycle times."""

import math
from fractions import Fraction
from itertools import product

from fasopt.balancing.balancer import Balancer, Stage
from fasopt.balancing.parallel import try_parallel_lines, with_fewest_machines
from fasopt.designing.workshop import Draft, Layout, Workshop, cost_to_beat

_NEAR = Fraction(102, 100)  # a cycle time over its bound
_FINE_UNITS = 300  # in a cycle time
_BRIEF_SHARE = 0.125


class PaperLoop:
    """Every layout that ties on machines is a candidate. ``seconds`` is the time for one solve."""

    def __init__(self, workshop: Workshop, seconds: float) -> None:
        self.drafts: dict[Layout, Draft] = {}
        self._workshop = workshop
        self._seconds = seconds
        self._waiting: dict[
            Layout, Fraction
        ] = {}  # candidates not yet evened out, with a cost bound

    def run(self, count: int) -> None:
        """Lower the cycle time until the termination test holds; size the ``count`` cheapest."""
        workshop, balancers = self._workshop, self._workshop.balancers
        step = Fraction(1, math.lcm(*(balancer.unit.denominator for balancer in balancers)))
        cycle_time = workshop.specification.cycle_time
        while cycle_time > 0 and workshop.desk.remaining():
            ties = [
                with_fewest_machines(try_parallel_lines(balancer, cycle_time, self._seconds))
                for balancer in balancers
            ]
            # Machines only grow in number as the cycle time falls (the report's Lemma 1).
            floor = workshop.machine_cost(trials[0].machines for trials in ties)
            if self._has_one_for(floor + workshop.least_fleet().cost):
                break
            shapes = [[(trial.lines, trial.stations) for trial in trials] for trials in ties]
            self._enter(shapes)
            cycle_time -= step * ((cycle_time - _holds_down_to(workshop, shapes)) // step + 1)
        self._size(count)

    def _has_one_for(self, cost: Fraction) -> bool:
        """Whether a design so far costs no more. Loads are evened out only if one might."""
        if min(self._waiting.values(), default=math.inf) <= cost:
            self._size(1)
        return cost_to_beat(self.drafts, 1) <= cost

    def _enter(self, shapes: list[list[tuple[int, int]]]) -> None:
        workshop = self._workshop
        for balancer, own in zip(workshop.balancers, shapes, strict=True):
            for _, stations in own:
                balancer.advance(stations, 0, to=Stage.SKETCHED)
                found = balancer.ledger.front(stations).best[0]
                near = found <= _NEAR * balancer.ledger.least_cycle_time(stations)
                balancer.advance(stations, self._time(balancer, stations, near), to=Stage.FASTEST)
        for layout in product(*shapes):
            if workshop.desk.remaining() and (bound := workshop.bound(layout)) is not None:
                self._waiting[layout] = bound
                self._draft(layout)

    def _size(self, count: int) -> None:
        """Even out the candidates and size them anew, unless they cannot be among the cheapest."""
        workshop = self._workshop
        for layout, bound in sorted(self._waiting.items(), key=lambda entry: entry[1]):
            if bound > cost_to_beat(self.drafts, count) or not workshop.desk.remaining():
                return
            del self._waiting[layout]
            settled = layout in self.drafts and self.drafts[layout].cost == bound
            for balancer, (_, stations) in zip(workshop.balancers, layout, strict=True):
                seconds = self._time(balancer, stations, settled)
                balancer.advance(stations, seconds, to=Stage.LEVELLED)
            self._draft(layout)

    def _draft(self, layout: Layout) -> None:
        if draft := self._workshop.draft(layout, by_the_report=True):
            self.drafts[layout] = draft

    def _time(self, balancer: Balancer, stations: int, little_to_gain: bool) -> float:
        """With fine times, the last unit is seldom proven and not worth the wait."""
        fine = balancer.ledger.least_cycle_time(stations) >= _FINE_UNITS
        return self._seconds * (_BRIEF_SHARE if fine and little_to_gain else 1)


def _holds_down_to(workshop: Workshop, shapes: list[list[tuple[int, int]]]) -> Fraction:
    """The cycle time below which some type has none of its present shapes left.

    Until then shapes can only drop out of a tie, so the steps in between would size nothing new.
    """
    return max(
        min(
            balancer.ledger.front(stations).best[0] * balancer.unit / lines
            for lines, stations in own
        )
        for balancer, own in zip(workshop.balancers, shapes, strict=True)
    )
