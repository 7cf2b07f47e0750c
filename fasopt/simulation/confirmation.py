"""Confirming designs on fresh random numbers, with one chance of error for all of them."""

from fasopt.designing import Design
from fasopt.simulation.from_design import loop_of
from fasopt.simulation.intervals import reaches, student_t
from fasopt.simulation.loop import Loop
from fasopt.simulation.parameters import check_options, whole
from fasopt.simulation.replication import Experiment, replicate
from fasopt.simulation.summary import Simulation, summarise

RISK = 0.025
"""The chance that a search passes any design whose true mean output is below the demand."""

_FREEDOM = Experiment().replications - 1


class Confirmations:
    """The k-th is a one-sided t-test at the level RISK / (k (k + 1)), on the k-th seed.

    Whatever led to a design, its test has numbers of its own, so it errs with at most its level.
    The levels add up to less than RISK however many there are.
    """

    def __init__(
        self, *, mix_order: str = "random", variation: str | float = "given", seed: int = 0
    ) -> None:
        self.order, self.variation = check_options(mix_order=mix_order, variation=variation)
        self.seed = whole(seed, "the seed", 0)
        self._done = 0

    def loop_of(self, design: Design) -> Loop:
        return loop_of(design, self.order, self.variation)

    @property
    def hurdle(self) -> float:
        """The standard errors by which the next design must exceed the demand."""
        return student_t(_FREEDOM, 1 - 2 * RISK / ((self._done + 1) * (self._done + 2)))

    def test(self, design: Design, loop: Loop) -> tuple[bool, Simulation]:
        """Whether the design passes as this loop, and the run, which ``simulate`` can repeat."""
        fresh, hurdle = Experiment(seed=self.seed + self._done), self.hurdle
        self._done += 1
        run = summarise(design, loop, self.variation, fresh, list(replicate(loop, fresh)))
        assured = run.throughput.mean - hurdle * standard_error(run)
        return reaches(assured, float(design.specification.demand)), run


def standard_error(run: Simulation) -> float:
    return run.throughput.half_width / student_t(_FREEDOM)
