"""The report's loop (§4, §7): the fewest machines at each of a falling series of cycle times."""

import math
from fractions import Fraction
from itertools import product

from fasopt.balancing.balancer import Stage
from fasopt.balancing.parallel import try_parallel_lines, with_fewest_machines
from fasopt.designing.workshop import Draft, Layout, Workshop, cost_to_beat


class PaperLoop:
    """Every layout that ties on machines is a candidate. ``seconds`` is the time for one solve."""

    def __init__(self, workshop: Workshop, seconds: float) -> None:
        self.drafts: dict[Layout, Draft] = {}
        self._workshop = workshop
        self._seconds = seconds
        self._waiting: dict[Layout, Fraction] = {}  # candidates not yet sized, with a cost bound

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
            if cost_to_beat(self.drafts, 1) <= floor + workshop.least_fleet().cost:
                break
            shapes = [[(trial.lines, trial.stations) for trial in trials] for trials in ties]
            self._enter(shapes)
            self._size(1)
            cycle_time -= step * ((cycle_time - _holds_down_to(workshop, shapes)) // step + 1)
        self._size(count)

    def _enter(self, shapes: list[list[tuple[int, int]]]) -> None:
        workshop = self._workshop
        for balancer, own in zip(workshop.balancers, shapes, strict=True):
            for _, stations in own:
                balancer.advance(stations, self._seconds, to=Stage.FASTEST)
        for layout in product(*shapes):
            if workshop.desk.remaining() and (bound := workshop.bound(layout)) is not None:
                self._waiting[layout] = bound

    def _size(self, count: int) -> None:
        """Even out and size the candidates, but for those that cannot be among the cheapest."""
        workshop = self._workshop
        for layout in sorted(self._waiting, key=self._waiting.__getitem__):
            if self._waiting[layout] > cost_to_beat(self.drafts, count):
                return
            del self._waiting[layout]
            workshop.balance(layout, self._seconds)
            if draft := workshop.draft(layout, by_the_report=True):
                self.drafts[layout] = draft
            if not workshop.desk.remaining():
                return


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
