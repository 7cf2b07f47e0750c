"""The three steps of balancing where stations may be duplicated, each counted by machines."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction

from fasopt.balancing.duplicate_search import DuplicateSearch, EquippedLine
from fasopt.balancing.solver_calls import SolverCalls
from fasopt.errors import VerificationError
from fasopt.exact import show
from fasopt.problem import Problem
from fasopt.result import Objective, Status
from fasopt.solving.dispatch import check_support, dispatch
from fasopt.solving.instance import Instance, Line
from fasopt.solving.search import Search

_HEURISTIC_SECONDS = 1.0
_EXHAUSTIVE_SECONDS = 3.0  # where it can finish at all, it is mostly quick


class DuplicateBalancer:
    """``line`` is the best so far: by machines, then pace, then unevenness.

    A line's *pace* is its largest load for one machine, in the instance's units. The machines that
    a station may have are those at the problem's cycle time, however fast the line turns out.
    """

    def __init__(self, problem: Problem, calls: SolverCalls, name: str = "") -> None:
        check_support(calls.backend, problem.features)
        self.problem = problem
        self.calls = calls
        self.instance = instance = Instance.of(problem)
        self.line: Line | None = None
        self.work = sum(instance.times)
        self.widest = max(instance.most_machines)
        self.least_machines = max(1, -(-self.work // instance.cycle_time))
        self.asked = False
        self._label = f"{name}: " if name else ""
        self._grain = math.gcd(*instance.times) or 1  # every load is a multiple of it
        self._too_fast: dict[int, Fraction] = {}  # machines: a pace that they cannot keep
        self._evenest: tuple[int, int] | None = None  # machines, and their least unevenness
        for line in self._next_fit(), range(instance.size):
            if instance.admits(line):
                self._keep(line)

    @property
    def refuted(self) -> bool:
        return self.least_machines > self.instance.longest_line()

    def minimise_machines(self, seconds: float, *, insist: bool = False) -> None:
        """With ``insist``, all the time may go on a first line, which rules can make hard."""
        if self.calls.remaining() and not self.asked:
            self.asked = True
            self._ask(self.instance, seconds, None)
        if insist and self.line is None and not self.refuted and self.calls.remaining():
            self._ask(self.instance, None, self.instance.longest_line())

    def minimise_pace(self, seconds: float) -> None:
        """Bisect over the paces that a load and a number of machines can make."""
        if self.line is None:
            return
        is_late = self.calls.timer(seconds)
        self._improve(lambda load, machines: load * load / machines)
        low = self.least_pace()
        while low < (pace := self._rank(self.line)[1]) and not is_late():
            machines, trial = self.instance.length(self.line), self._round_down((low + pace) / 2)
            faster = self.problem.replace(cycle_time=trial * self.instance.time_unit)
            instance = replace(Instance.of(faster), most_machines=self.instance.most_machines)
            if self._ask(instance, seconds / 4, machines).ruled_out:
                self._too_fast[machines] = trial
            if self.instance.length(self.line) < machines:
                low = self.least_pace()
            elif self._rank(self.line)[1] > trial:
                low = self._next_above(trial)
            else:
                self._improve(lambda load, machines: load * load / machines)

    def level(self) -> None:
        """Lower the deviation by a heuristic, and then by trying every line if they are few."""
        if self.line is None:
            return
        machines = self.instance.length(self.line)
        search = self._improve(lambda load, count: abs(count * self.work - machines * load))
        self.calls.announce(f"{self._label}the evenest loads on {machines} machines")
        is_late = self.calls.timer(self.calls.allowance(_EXHAUSTIVE_SECONDS))
        if search.cost == 0 or search.exhaust(is_late):
            self._evenest = machines, int(search.cost)
        assert search.best is not None
        self._keep(search.best.line)

    def least_pace(self) -> Fraction:
        """A bound for lines with the machines of the best."""
        assert self.line is not None
        machines = self.instance.length(self.line)
        plain = max(Fraction(self.work, machines), Fraction(max(self.instance.times), self.widest))
        proven = (
            self._next_above(pace) for count, pace in self._too_fast.items() if count >= machines
        )
        return max(
            [plain if self._round_down(plain) == plain else self._next_above(plain), *proven]
        )

    @property
    def is_evenest(self) -> bool:
        """Whether no line with its machines and pace has a smaller deviation."""
        if self.line is None:
            return False
        machines, _, unevenness = self._rank(self.line)
        # A proof at one pace holds at any faster one, which only has fewer lines.
        return unevenness == 0 or self._evenest == (machines, unevenness)

    def doubts(self) -> Iterator[str]:
        """What the first two steps have not proven."""
        if self.line is None:
            return
        machines, pace, _ = self._rank(self.line)
        if machines > self.least_machines:
            yield f"{self._label}the machines are {machines}, their bound {self.least_machines}"
        if pace > (least := self.least_pace()):
            value, bound = (show(each * self.instance.time_unit) for each in (pace, least))
            where = f"{self._label}on {machines} machines"
            yield f"{where}, the cycle time is {value}, its bound {bound}"

    def _ask(self, instance: Instance, seconds: float | None, goal: int | None) -> Search:
        cycle_time = show(instance.cycle_time * instance.time_unit)
        step = f"{self._label}fewest machines at cycle time {cycle_time}"
        with self.calls.solving(step, instance, Objective.STATIONS, seconds, goal=goal) as search:
            if self.line is not None and instance.admits(self.line):
                search.offer(self.line, by="start")
            try:
                dispatch(self.calls.backend, search)
            finally:
                if search.line is not None:
                    self._keep(search.line)
            if instance is self.instance:
                none = search.status is Status.INFEASIBLE
                bound = instance.longest_line() + 1 if none else search.bound
                self.least_machines = max(self.least_machines, bound)
        return search

    def _improve(self, price: Callable[[int, int], float]) -> DuplicateSearch:
        """Search the lines that have the best line's machines, and keep its pace."""
        assert self.line is not None
        machines, pace, _ = self._rank(self.line)
        search = DuplicateSearch(
            self.instance,
            machines,
            lambda load, count: price(load, count) if load <= count * pace else math.inf,
        )
        search.offer(EquippedLine(tuple(self.line), tuple(self.instance.machines(self.line))))
        search.improve(self.line, self.calls.timer(_HEURISTIC_SECONDS))
        assert search.best is not None
        self._keep(search.best.line)
        return search

    def _keep(self, line: Line) -> None:
        line = self.instance.compact(line)
        if self.line is None or self._rank(line) < self._rank(self.line):
            self.line = line
        machines, pace, _ = self._rank(self.line)
        if machines < self.least_machines or pace < self.least_pace():
            raise VerificationError("a verified line contradicts a bound that was claimed before")

    def _rank(self, line: Line) -> tuple[int, Fraction, int]:
        pairs = list(zip(self.instance.loads(line), self.instance.machines(line), strict=True))
        machines = sum(count for _, count in pairs)
        unevenness = sum(abs(count * self.work - machines * load) for load, count in pairs)
        return machines, max(Fraction(*pair) for pair in pairs), unevenness

    def _round_down(self, pace: Fraction) -> Fraction:
        grain, counts = self._grain, range(1, self.widest + 1)
        return max(Fraction(count * pace // grain * grain, count) for count in counts)

    def _next_above(self, pace: Fraction) -> Fraction:
        grain, counts = self._grain, range(1, self.widest + 1)
        return min(Fraction((count * pace // grain + 1) * grain, count) for count in counts)

    def _next_fit(self) -> Line:
        instance = self.instance
        staging = instance.staging or sum(instance.spaces)
        line, station, load, staged, most = [], 0, 0, 0, 1
        for time, space, own in zip(
            instance.times, instance.spaces, instance.most_machines, strict=True
        ):
            if load + time > max(most, own) * instance.cycle_time or staged + space > staging:
                station, load, staged, most = station + 1, 0, 0, 1
            line.append(station)
            load, staged, most = load + time, staged + space, max(most, own)
        return line
