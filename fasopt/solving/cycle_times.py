"""The cycle times that are worth trying: a station's load over its machines."""

import math
from fractions import Fraction

from fasopt.problem import Problem


class CycleTimes:
    """Every best cycle time of a line with at most ``machines`` machines is one of these.

    The problem must have some work.
    """

    def __init__(self, problem: Problem, machines: int) -> None:
        self._times = {task.time for task in problem.tasks}
        scale = math.lcm(*(time.denominator for time in self._times))
        self._unit = Fraction(math.gcd(*(int(time * scale) for time in self._times)), scale)
        self._work, self._duplicate = problem.total_time, bool(problem.duplicate)
        self._allowed = problem.duplicate if isinstance(problem.duplicate, int) else 1
        needed = math.ceil(max(self._times) * machines / self._work) if self._duplicate else 1
        self._counts = range(1, 1 + min(machines, max(self._allowed, needed)))
        self.beyond = self.above(self._work)  # from here on, more time changes nothing

    def least(self, machines: int) -> Fraction:
        """The machines must hold all the work; a single one, each task."""
        mean = self.above(self.below(self._work / machines))
        return mean if self._duplicate else max(mean, *self._times)

    def above(self, time: Fraction) -> Fraction:
        return min((k * time // self._unit + 1) * self._unit / k for k in self._counts)

    def below(self, time: Fraction) -> Fraction:
        return max((-(-k * time // self._unit) - 1) * self._unit / k for k in self._counts)

    def next_change(self, cycle_time: Fraction) -> Fraction:
        """The next longer cycle time at which some task is allowed a machine less.

        Up to there, a line for one cycle time is a line for every longer one.
        """
        fewer = ((time, -(-time // cycle_time) - 1) for time in self._times if self._duplicate)
        return min((time / k for time, k in fewer if k >= self._allowed), default=self.beyond)
