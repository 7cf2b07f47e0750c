"""The lines that one machine type could have: their shapes, their loads and their price."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from typing import Any

from fasopt.balancing.balancer import Balancer, Stage
from fasopt.balancing.one_line import of_one_line
from fasopt.balancing.solver_calls import SolverCalls
from fasopt.designing.duplicated_lines import DuplicatedLines, Loading, PalletPrices
from fasopt.designing.specification import MachineType
from fasopt.designing.system import Cluster, Shape
from fasopt.problem import Problem
from fasopt.queueing.fleet import Offered

_PARTS = 4  # more give a closer bound, and a layout needs every combination of its types' parts


class TypeLines:
    """What is known of a type's lines, shape by shape, and the steps that add to it."""

    def __init__(
        self, kind: MachineType, cycle_time: Fraction, prices: PalletPrices, calls: SolverCalls
    ) -> None:
        self.kind = kind
        self.balancer = Balancer(kind.problem.replace(duplicate=None), calls, kind.name)
        self.cycle_time = cycle_time * kind.availability  # the working time that a unit gets
        # Offered loads: how many machines something keeps busy, or under repair, at the demand.
        self._unit_load = self.balancer.unit / self.cycle_time
        self.work = self.balancer.cache.work * self._unit_load
        self._fewest_whole_lines = self.balancer.fewest_lines(self.cycle_time)
        self.fewest_lines = 1 if kind.problem.duplicate else self._fewest_whole_lines
        self.most_lines = kind.most_lines or math.inf
        self._tooling = kind.tooling_of(kind.problem.tasks)
        self._prices = prices
        self._duplicated: dict[int, DuplicatedLines] = {}

    @property
    def least_stations(self) -> int:
        cache = self.balancer.cache
        return cache.least_stations(cache.work)

    @property
    def most_machines(self) -> float:
        return self.most_lines * self._longest_line

    def problem_of(self, lines: int) -> Problem:
        """What one of this many parallel lines must solve."""
        return of_one_line(self.kind.problem.replace(cycle_time=self.cycle_time), lines)

    def least_machines(self, lines: int) -> int:
        """With at least this many lines."""
        return max(math.ceil(self.work), max(self.fewest_lines, lines) * self.least_stations)

    def least_price(self, machines: int, lines: int) -> Fraction:
        """Of this many machines in at least this many lines, with their tooling."""
        return self.kind.cost * machines + self._tooling * max(self.fewest_lines, lines)

    def price(self, shape: Shape, loading: Loading) -> Fraction:
        tooling = self._tooling
        if tooling and shape.duplicated:
            tooling = self.duplicated(shape.lines).tooling(loading)
        return shape.lines * (self.kind.cost * shape.machines + tooling)

    def shapes(self, machines: int, lines: int, slack: Fraction | None) -> Iterator[Shape]:
        """Those with this many machines in all, and at least ``lines`` lines, that could do."""
        for each in range(1, min(machines, self._longest_line) + 1):
            copies, odd = divmod(machines, each)
            if odd or not lines <= copies <= self.most_lines:
                continue
            for shape in Shape(copies, each), Shape(copies, each, duplicated=True):
                if (ideal := self.ideal(shape)) is not None:
                    spare = 1 - self.utilisation(shape, ideal)
                    if spare >= 0 and (slack is None or spare > slack):
                        yield shape

    def offered(self, shape: Shape, loading: Loading) -> list[Offered]:
        pairs = zip(loading.loads, loading.machines or [1] * shape.machines, strict=True)
        return [(load * self._unit_load, shape.lines * machines) for load, machines in pairs]

    def utilisation(self, shape: Shape, loading: Loading) -> Fraction:
        """Of the busiest machine, at the demand."""
        if not shape.duplicated:
            return loading.loads[0] * self._unit_load / shape.lines
        return max(load / servers for load, servers in self.offered(shape, loading))

    def ideal(self, shape: Shape) -> Loading | None:
        """A loading as productive as any line's of this shape; None if there is no such line."""
        if shape.duplicated:
            if not self.kind.problem.duplicate:
                return None
            ideals = self.duplicated(shape.lines).ideals(shape.machines, self.least_stations, 1)
            return next(iter(ideals), None)
        if (
            shape.lines < self._fewest_whole_lines
            or shape.machines > self.balancer.cache.most_stations
        ):
            return None
        profile = self.balancer.for_lines(shape.lines).cache.ideal(shape.machines)
        return None if profile is None else Loading(profile)

    def ideals(self, shape: Shape) -> list[Loading]:
        """Loadings such that every line of this shape has one here that is as productive."""
        if shape.duplicated:
            return self.duplicated(shape.lines).ideals(shape.machines, self.least_stations, _PARTS)
        return list(map(Loading, self.balancer.for_lines(shape.lines).ideals(shape.machines)))

    def known(self, shape: Shape, *, by_the_report: bool = False) -> list[Loading]:
        """The lines found so far, or only the one that the balancing procedure would choose.

        A line that could do without an empty station is left to the shape that does.
        """
        if shape.duplicated:
            return self.duplicated(shape.lines).known(shape.machines)
        balancer = self.balancer.for_lines(shape.lines)
        front = balancer.cache.front(shape.machines)
        return [
            Loading(profile)
            for profile in ([front.best] if by_the_report and front.lines else front.lines)
            if profile[-1]
            or max(balancer.instance.compact(front.lines[profile])) == shape.machines - 1
        ]

    def stage(self, shape: Shape) -> Stage:
        if shape.duplicated:
            return self.duplicated(shape.lines).stages.get(shape.machines, Stage.UNTOUCHED)
        return self.balancer.for_lines(shape.lines).stage(shape.machines)

    def advance(self, shape: Shape, seconds: float, *, to: Stage) -> None:
        own = (self.duplicated if shape.duplicated else self.balancer.for_lines)(shape.lines)
        own.advance(shape.machines, seconds, to=to)

    def duplicated(self, lines: int) -> DuplicatedLines:
        if lines not in self._duplicated:
            balancer = self.balancer
            self._duplicated[lines] = DuplicatedLines(
                self.kind, lines, self.cycle_time, balancer.unit, self._prices, balancer.calls
            )
        return self._duplicated[lines]

    def quick_shape(self, utilisation: Fraction) -> Shape | None:
        """One that needs no solve: few stations, and lines enough for about this utilisation."""
        cache = self.balancer.cache
        if (stations := self.balancer.fewest_stations(cache.work, 0).stations) is None:
            return None
        self.balancer.advance(stations, 0, to=Stage.HEURISTIC)
        pace = cache.front(stations).best[0] * self._unit_load
        lines = max(self._fewest_whole_lines, math.ceil(pace / utilisation))
        while lines <= self.most_lines:
            self.advance(shape := Shape(lines, stations), 0, to=Stage.HEURISTIC)
            if self.known(shape) or self.balancer.for_lines(lines) is self.balancer:
                return shape
            lines *= 2  # a product limit is still in the way
        lines = int(self.most_lines)
        if lines >= self._fewest_whole_lines:
            units = max(cache.longest, math.floor(lines * utilisation / self._unit_load))
            found = self.balancer.for_lines(lines).fewest_stations(units, 0).stations
            return None if found is None else Shape(lines, found)
        if self.kind.problem.duplicate and (machines := self.duplicated(lines).first_machines()):
            return Shape(lines, machines, duplicated=True)
        return None

    def cluster(self, shape: Shape, loading: Loading) -> Cluster:
        if shape.duplicated:
            placed = self.balancer.instance.assignment(loading.line)
            assignment = {task.id: placed[task.id] for task in self.kind.problem.tasks}
            fields = {"lines": shape.lines, "assignment": assignment, "equipped": loading.machines}
        else:
            profile = tuple(map(int, loading.loads))
            fields = self.balancer.describe(shape.lines, profile, self.cycle_time)
        given: dict[str, Any] = fields | {"problem": self.problem_of(shape.lines)}
        return Cluster(name=self.kind.name, **given)

    @cached_property
    def _longest_line(self) -> int:
        """In machines. A single line has the shortest cycle time, and so the most duplicates."""
        if self.kind.problem.duplicate:
            return self.duplicated(1).balancer.instance.longest_line()
        return self.balancer.cache.most_stations
