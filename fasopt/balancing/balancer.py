"""The questions about one set of tasks. None is put to the backend twice."""

from collections.abc import Iterator
from enum import IntEnum
from fractions import Fraction
from typing import Any, NamedTuple

from fasopt.balancing.cache import LineCache
from fasopt.balancing.enumeration import complete_front
from fasopt.balancing.one_line import lines_for_products, of_one_line
from fasopt.balancing.profiles import Profile, unevenness
from fasopt.balancing.solver_calls import SolverCalls
from fasopt.exact import show
from fasopt.problem import Problem
from fasopt.result import Objective, Status
from fasopt.solving.bisection import bisect_cycle_time
from fasopt.solving.dispatch import check_support, dispatch
from fasopt.solving.instance import Instance
from fasopt.solving.search import Search
from fasopt.solving.smoothing import smooth
from fasopt.solving.solver import Solver
from fasopt.wording import counted

_SMOOTHING_SECONDS = 0.5
_ENUMERATION_SHARE = 0.25  # of a step's time: where it can finish at all, it is mostly quick


class Stage(IntEnum):
    """How far one number of stations has been worked on, cheapest step first."""

    UNTOUCHED = 0
    HEURISTIC = 1  # cut and smoothed, without the backend
    FASTEST = 2  # the smallest cycle time
    LEVELLED = 3  # the least deviation at it; the paper's procedure ends here
    ENUMERATED = 4  # every line that could have the highest throughput


class Fewest(NamedTuple):
    stations: int | None  # None while no line is known, as can happen under rules
    lower_bound: int


class Balancer:
    """Cycle times and profiles are in whole units of ``self.unit``.

    A product limit grows with the number of parallel lines, so this one leaves it out, and
    :meth:`for_lines` gives the balancers that have it.
    """

    def __init__(
        self, problem: Problem, calls: SolverCalls, name: str = "", looser: "Balancer | None" = None
    ) -> None:
        check_support(calls.backend, problem.features)
        self.problem = problem
        self.calls = calls
        self.instance = Instance.of(problem if looser else of_one_line(problem, None))
        self.unit = self.instance.time_unit
        self.cache: LineCache = LineCache(self.instance, looser.cache if looser else None)
        self._name = name
        self._label = f"{name}: " if name else ""
        self._family: dict[int, Balancer] = looser._family if looser else {0: self}  # by lines
        self._unlimited_from = 1 if looser else lines_for_products(problem, sum)
        self._stages: dict[int, Stage] = {}
        self._levelled: dict[int, tuple[int, int]] = {}  # stations: cycle time, unevenness bound
        self._enumerated: set[int] = set()  # stations whose front is proven complete
        self._given_up: dict[int, int] = {}  # stations: a cycle time at which a search failed
        self._borrowed: set[tuple[int, ...]] = set()
        self._abandoned: set[int] = set()  # cycle times where the backend stopped early

    def for_lines(self, lines: int) -> "Balancer":
        """The balancer of one of this many parallel lines."""
        if lines >= self._unlimited_from:
            return self
        if lines not in self._family:
            problem = of_one_line(self.problem.replace(cycle_time=None), lines)
            name = f"{self._label}with {counted(lines, 'line')}" if lines > 1 else self._name
            self._family[lines] = Balancer(problem, self.calls, name, self)
        return self._family[lines]

    def fewest_stations(self, cycle_time: int, seconds: float, *, goal: int = 0) -> Fewest:
        """Solve P.1 at a cycle time that every task fits.

        With a ``goal``, ask only whether that many stations suffice.
        """
        cache = self.cache
        cycle_time = min(cycle_time, cache.work)
        first = not cache.fewest_known(cache.work)[1]
        if line := cache.cut(cycle_time):
            cache.add(line)
        self._borrow_lines()
        failed = (count + 1 for count, time in self._given_up.items() if time >= cycle_time)
        hope = max(cache.least_stations(cycle_time), *failed, 0)

        def is_open() -> bool:
            return cache.fewest_known(cycle_time)[0] > max(hope, goal) and hope <= (goal or hope)

        if seconds and self.calls.remaining():
            if is_open():
                self.advance(goal or hope, seconds, to=Stage.HEURISTIC)
            # The backend gets the first question in any case, so that each answer has faced it.
            if first or is_open():
                given_up = hope > cache.least_stations(cycle_time)
                self._ask_fewest(cycle_time, seconds, goal or (hope if given_up else None))
        stations, line = cache.fewest_known(cycle_time)
        return Fewest(stations if line else None, cache.least_stations(cycle_time))

    def find_a_line(self, cycle_time: int, seconds: float) -> Fewest:
        """As :meth:`fewest_stations`, but if rules leave that without a line, seek one to the end.

        There is no answer without one, so no time is kept back.
        """
        found, cache = self.fewest_stations(cycle_time, seconds), self.cache
        if found.stations or found.lower_bound > cache.most_stations or not self.calls.remaining():
            return found
        cycle_time = min(cycle_time, cache.work)
        self._ask_fewest(cycle_time, None, cache.most_stations)
        if cache.fewest_known(cycle_time)[1]:
            self._given_up.pop(cache.most_stations, None)
        return self.fewest_stations(cycle_time, seconds)

    def fewest_lines(self, cycle_time: Fraction) -> int:
        """The fewest parallel lines that give the longest task time enough."""
        by_time = -(-self.cache.longest * self.unit // cycle_time)
        return max(by_time, lines_for_products(self.problem, max))

    def stage(self, stations: int) -> Stage:
        """The last stage that was run or is not needed."""
        if list(self.cache.front(stations).lines) == self.ideals(stations):
            return Stage.ENUMERATED
        return self._stages.get(stations, Stage.UNTOUCHED)

    def advance(self, stations: int, seconds: float, *, to: Stage) -> None:
        """Run the stages up to ``to``, each for at most ``seconds``."""
        steps = self._cut_and_smooth, self._minimise_cycle_time, self._level, self._enumerate
        while (stage := self.stage(stations)) < to:
            self._stages[stations] = Stage(stage + 1)
            if stage is Stage.UNTOUCHED or self.calls.remaining():
                steps[stage](stations, seconds)

    def ideals(self, stations: int) -> list[Profile]:
        """Profiles such that every line on ``stations`` stations has one here that is as even."""
        if stations in self._enumerated:
            return list(self.cache.front(stations).lines)
        ideal = self.cache.ideal(stations)
        return [] if ideal is None else [ideal]

    def describe(self, lines: int, profile: Profile, cycle_time: Fraction | None) -> dict[str, Any]:
        """The fields of a Configuration of ``lines`` copies of the known line with this profile."""
        own = self.for_lines(lines)
        placed = own.instance.assignment(own.cache.front(len(profile)).lines[profile])
        return {
            "problem": of_one_line(self.problem.replace(cycle_time=cycle_time), lines),
            "lines": lines,
            "assignment": {task.id: placed[task.id] for task in self.problem.tasks},
            "length": len(profile) if len(profile) > max(placed.values()) else None,
            "evenest": own.doubt(profile) is None,
        }

    def doubts(self) -> Iterator[str]:
        """What the backend was asked and did not prove, for any number of lines."""
        for each in self._family.values():
            yield from each._own_doubts()

    def _own_doubts(self) -> Iterator[str]:
        cache = self.cache
        for stations in sorted(self._stages.keys() | self._given_up.keys()):
            front, cycle_time = cache.front(stations), self._given_up.get(stations)
            stage = self._stages.get(stations, Stage.UNTOUCHED)
            if front.lines and stage >= Stage.FASTEST:
                asked = stage > Stage.FASTEST or front.best[0] > cache.least_cycle_time(stations)
                if asked and (doubt := self.doubt(front.best)):
                    yield doubt
                elif stage is Stage.ENUMERATED and list(front.lines) != self.ideals(stations):
                    yield f"{self._label}on {stations} stations, a more productive line may exist"
            elif cycle_time is not None and (
                cache.least_stations(cycle_time) <= stations < cache.fewest_known(cycle_time)[0]
            ):
                yield (
                    f"{self._label}whether {stations} stations can keep a cycle time of "
                    f"{self._show(cycle_time)} is open"
                )

    def doubt(self, profile: Profile) -> str | None:
        """Why a line with this profile is not proven to be the evenest, if it is not."""
        stations = len(profile)
        where = f"{self._label}on {stations} stations, the"
        least = self.cache.least_cycle_time(stations)
        if profile[0] > least:
            return f"{where} cycle time is {self._show(profile[0])}, its bound {self._show(least)}"
        bound = self._least_unevenness(stations, profile[0])
        if unevenness(profile) > bound:
            value, limit = (self._show(Fraction(v, stations)) for v in (unevenness(profile), bound))
            return f"{where} deviation is {value}, its bound {limit}"
        return None

    def _least_unevenness(self, stations: int, cycle_time: int) -> int:
        """A bound for lines within ``cycle_time``. One proven at a longer time holds too."""
        ideals = (ideal for ideal in self.ideals(stations) if ideal[0] <= cycle_time)
        levelled_at, proven = self._levelled.get(stations, (0, 0))
        return max(min(map(unevenness, ideals)), proven if levelled_at >= cycle_time else 0)

    def _ask_fewest(self, cycle_time: int, seconds: float | None, goal: int | None) -> None:
        step = f"{self._label}fewest stations at cycle time {self._show(cycle_time)}"
        instance = self.instance.with_cycle_time(max(1, cycle_time))
        with self.calls.solving(step, instance, Objective.STATIONS, seconds, goal=goal) as search:
            self._solve_and_record(instance, search)
        if not search.closed:
            self._give_up(goal or self.cache.fewest_known(cycle_time)[0] - 1, cycle_time)

    def _borrow_lines(self) -> None:
        """Take those lines of other product limits that keep this one too."""
        for other in self._family.values():
            for line in other.cache.lines() if other is not self else ():
                if (key := tuple(line)) not in self._borrowed and self.instance.admits(line):
                    self.cache.add(line)
                self._borrowed.add(key)

    def _cut_and_smooth(self, stations: int, _: float) -> None:
        self._borrow_lines()
        starts = filter(None, (self.cache.cut_into(stations), self.cache.fastest_known(stations)))
        if start := min(starts, key=lambda line: max(self.instance.loads(line)), default=None):
            self.calls.announce(f"{self._label}a first line on {stations} stations")
            timer = self.calls.timer(_SMOOTHING_SECONDS)
            self.cache.add(smooth(self.instance, start, stations, timer), stations)

    def _minimise_cycle_time(self, stations: int, seconds: float) -> None:
        cache, backend = self.cache, self.calls.backend
        least, start = cache.least_cycle_time(stations), cache.fastest_known(stations)
        if start is not None:
            cache.add(start, stations)
            if cache.front(stations).best[0] == least:
                return
        step = f"{self._label}smallest cycle time on {stations} stations"
        with self.calls.solving(
            step, self.instance, Objective.CYCLE_TIME, seconds, stations=stations
        ) as search:
            search.prove(least)
            if start is not None:
                search.offer(start, by="start")
            try:
                if type(backend).smallest_cycle_time is Solver.smallest_cycle_time:
                    # The same bisection, but through the cache, so that no probe is repeated.
                    bisect_cycle_time(self._solve_and_record, self.instance, stations, search)
                else:
                    dispatch(backend, search)
            finally:
                self._keep_line(search, stations)
            if search.line is None and search.closed:
                cache.refute(stations, cache.work)
            elif search.bound > least:
                cache.refute(stations, search.bound - 1)
        if not search.closed:
            self._give_up(stations, cache.work if search.value is None else search.value - 1)

    def _level(self, stations: int, seconds: float) -> None:
        front = self.cache.front(stations)
        if not front.lines:
            return
        start = front.best
        least = self._least_unevenness(stations, start[0])
        if unevenness(start) == least:
            return
        instance = self.instance.with_cycle_time(start[0])
        step = f"{self._label}evenest loads on {stations} stations"
        with self.calls.solving(
            step, instance, Objective.DEVIATION, seconds, stations=stations
        ) as search:
            search.offer(front.lines[start], by="start")
            search.prove(least)
            try:
                dispatch(self.calls.backend, search)
            finally:
                self._keep_line(search, stations)
        self._levelled[stations] = start[0], search.bound
        if not search.should_stop():  # the backend has only a local search
            self.advance(stations, seconds, to=Stage.ENUMERATED)

    def _enumerate(self, stations: int, seconds: float) -> None:
        front, ideal = self.cache.front(stations), self.cache.ideal(stations)
        self.calls.announce(f"{self._label}all the evenest lines on {stations} stations")
        share = _ENUMERATION_SHARE * (1 if self.instance.plain else 2)  # rules weaken the ideal
        timer = self.calls.timer(share * min(seconds, self.calls.remaining()))
        if ideal is not None and complete_front(self.instance, front, ideal, timer):
            for line in front.lines.values():
                self.cache.add(line, stations)  # which holds it against the backend's bounds
            too_short = front.best[0] - 1 if front.lines else self.cache.work
            if too_short >= ideal[0]:
                self.cache.refute(stations, too_short)
            self._enumerated.add(stations)

    def _solve_and_record(self, instance: Instance, search: Search) -> None:
        """P.1 on the backend, unless the cache has the answer to a question with a goal."""
        cache, cycle_time = self.cache, instance.cycle_time
        if line := cache.fewest_known(cycle_time)[1]:
            search.offer(line, by="start")
        if search.goal is not None:
            search.prove(cache.least_stations(cycle_time))
        if cycle_time not in self._abandoned and (search.goal is None or not search.closed):
            try:
                dispatch(self.calls.backend, search)
            finally:
                if search.line is not None:
                    cache.add(search.line)
            if not search.should_stop():
                self._abandoned.add(cycle_time)
        if search.status is Status.INFEASIBLE:
            cache.refute(cache.most_stations, cycle_time)
        elif search.bound > 1:
            cache.refute(search.bound - 1, cycle_time)

    def _keep_line(self, search: Search, stations: int) -> None:
        if search.line is not None:
            timer = self.calls.timer(0 if search.remaining() == 0 else _SMOOTHING_SECONDS)
            self.cache.add(smooth(self.instance, search.line, stations, timer), stations)

    def _give_up(self, stations: int, cycle_time: int) -> None:
        """Where a search found no line, we try neither fewer stations nor a shorter time."""
        self._given_up[stations] = max(cycle_time, self._given_up.get(stations, 0))

    def _show(self, units: int | Fraction) -> str:
        return show(units * self.unit)
