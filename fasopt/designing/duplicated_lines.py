"""A machine type's lines with duplicated stations, for one number of parallel lines.

Evener loads raise the throughput only among stations with equal machines. So these lines come from
a heuristic, and their bound needs pooling too: one station with the work and the machines of
several is as productive as they are, since with n pallets they keep at most min(n, machines) busy.
"""

import math
from fractions import Fraction
from itertools import pairwise
from operator import mul
from typing import NamedTuple

from fasopt.balancing.balancer import Stage
from fasopt.balancing.duplicate_balancer import DuplicateBalancer
from fasopt.balancing.duplicate_search import DuplicateSearch, EquippedLine
from fasopt.balancing.one_line import of_one_line
from fasopt.balancing.solver_calls import SolverCalls
from fasopt.designing.specification import MachineType

_SECONDS = 0.25  # for the heuristic, and again for trying every line


class Loading(NamedTuple):
    """The loads of the stations of a line.

    Without duplicated stations they are a profile, and the other fields are empty.
    """

    loads: tuple[int | Fraction, ...]
    machines: tuple[int, ...] = ()  # of each station, in one line
    line: tuple[int, ...] = ()


class PalletPrices(NamedTuple):
    pallet: float
    move: float  # of the pallets and AGVs that one more station keeps busy


class DuplicatedLines:
    """Its loads are in the time unit ``unit``, as those of the type's other lines are."""

    def __init__(
        self,
        kind: MachineType,
        lines: int,
        cycle_time: Fraction,
        unit: Fraction,
        prices: PalletPrices,
        calls: SolverCalls,
    ) -> None:
        problem = of_one_line(kind.problem.replace(cycle_time=cycle_time), lines)
        self.balancer = DuplicateBalancer(problem, calls, kind.name)
        self.stages: dict[int, Stage] = {}
        self._instance = instance = self.balancer.instance
        self._kind = kind
        self._lines = lines
        self._prices = prices
        self._tooling = [kind.tooling_of([task]) for task in problem.ordered_tasks]
        self._scale = instance.time_unit / unit
        self._capacity = lines * cycle_time / instance.time_unit  # of one machine in each line
        self._known: dict[int, list[Loading]] = {}

    def ideals(self, machines: int, least_stations: int, parts: int) -> list[Loading]:
        """Loadings such that every line that meets the demand has one here that is as productive.

        The machines that could be at duplicated stations are pooled, and the others are single
        stations with even loads. The pool's share of the work is not known, so its range is cut in
        ``parts``. In each, both sides get the least that they could have.
        """
        balancer, instance, work = self.balancer, self._instance, self.balancer.work
        fewest = max(balancer.least_machines, least_stations + 1)
        if balancer.widest == 1 or not fewest <= machines <= instance.longest_line():
            return []
        pooled = min(machines, sum(most for most in instance.most_machines if most > 1))
        singles = machines - pooled
        long_tasks = sum(time for time in instance.times if time > instance.cycle_time)
        least = max(long_tasks, work - singles * instance.cycle_time)
        most = min(work, pooled * instance.cycle_time)
        # An empty station stands for each further move that a line must make.
        moves = [0] * (max(least_stations, self._least_stations(machines)) - singles - 1)
        cuts = [least + Fraction(part * (most - least), parts) for part in range(parts + 1)]
        return [
            Loading(
                (
                    low * self._scale,
                    *[(work - high) * self._scale / (singles or 1)] * singles,
                    *moves,
                ),
                (pooled, *[1] * (singles + len(moves))),
            )
            for low, high in dict.fromkeys(pairwise(cuts))
            if least <= most
        ]

    def tooling(self, loading: Loading) -> Fraction:
        """Of one line. In an ideal, each task has just the copies that its own time needs."""
        needed = [max(1, -(-time // self._instance.cycle_time)) for time in self._instance.times]
        copies = [loading.machines[station] for station in loading.line] or needed
        return sum(map(mul, self._tooling, copies), Fraction())

    def known(self, machines: int) -> list[Loading]:
        return self._known.get(machines, [])

    def first_machines(self) -> int | None:
        """Those of a line that needs no solve, which then counts as known."""
        if (line := self.balancer.line) is None:
            return None
        self._keep(EquippedLine(tuple(line), tuple(self._instance.machines(line))))
        return self._instance.length(line)

    def advance(self, machines: int, seconds: float, *, to: Stage) -> None:
        """The heuristic; the fewest machines, which may rule these out; and a longer search."""
        calls, balancer = self.balancer.calls, self.balancer
        stage = self.stages.get(machines, Stage.UNTOUCHED)
        if stage >= to:
            return
        self.stages[machines] = Stage.ENUMERATED if to > Stage.HEURISTIC else to
        if to > Stage.HEURISTIC and not self.known(machines):
            balancer.minimise_machines(seconds)
        if machines < balancer.least_machines:
            return
        calls.announce(f"{self._kind.name}: duplicated stations on {machines} machines")
        copy_costs = [float(self._lines * price) for price in self._tooling]
        search = DuplicateSearch(self._instance, machines, self._price, copy_costs)
        for loading in self.known(machines):
            search.offer(EquippedLine(loading.line, loading.machines))
        if search.best is None:
            search.improve(balancer.line, calls.timer(_SECONDS))
            self._keep(search.best)
        if to > Stage.HEURISTIC:
            search.exhaust(calls.timer(min(seconds, _SECONDS)))
            self._keep(search.best)

    def _keep(self, found: EquippedLine | None) -> None:
        """Leave out a line that another shape has: k machines at every station are k lines."""
        if found is None or max(found.machines) == 1:
            return
        common, most = math.gcd(*found.machines), self._kind.most_lines or math.inf
        if any(common % k == 0 and k * self._lines <= most for k in range(2, common + 1)):
            return
        if self._instance.compact(found.line) != found.line:
            return
        loads = tuple(load * self._scale for load in self._instance.loads(found.line))
        known = self._known.setdefault(sum(found.machines), [])
        if (loading := Loading(loads, found.machines, found.line)) not in known:
            known.append(loading)

    def _price(self, load: int, machines: int) -> float:
        """A guide to the cost of a station's pallets: Sakasegawa's estimate of an open queue."""
        if load >= machines * self._capacity:
            return math.inf
        busy = load / (machines * float(self._capacity))
        waiting = math.pow(busy, math.sqrt(2 * (machines * self._lines + 1))) / max(1 - busy, 1e-12)
        return self._prices.pallet * waiting + self._prices.move

    def _least_stations(self, machines: int) -> int:
        """Each station has a task of its own that allows its machines, or else has only one."""
        stations = 0
        for most in sorted(self._instance.most_machines, reverse=True):
            stations, machines = stations + (machines > 0), machines - most
        return stations + max(0, machines)
