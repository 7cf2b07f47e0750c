"""The questions about one set of tasks. None is put to the backend twice."""

from collections.abc import Iterator
from enum import IntEnum
from fractions import Fraction
from typing import Any, NamedTuple

from fasopt.balancing.desk import Desk
from fasopt.balancing.enumeration import complete_front
from fasopt.balancing.ledger import Ledger
from fasopt.balancing.profiles import Profile, unevenness
from fasopt.exact import show
from fasopt.problem import Problem
from fasopt.result import Objective
from fasopt.solving.bisection import bisect_cycle_time
from fasopt.solving.instance import Instance
from fasopt.solving.search import Search
from fasopt.solving.smoothing import smooth
from fasopt.solving.solver import Solver

_SMOOTHING_SECONDS = 0.5
_ENUMERATION_SHARE = 0.25  # of a step's time: where it can finish at all, it is mostly quick


class Stage(IntEnum):
    """How far one number of stations has been worked on, cheapest step first."""

    UNTOUCHED = 0
    SKETCHED = 1  # cut and smoothed, without the backend
    FASTEST = 2  # the smallest cycle time
    LEVELLED = 3  # the least deviation at it; the report's procedure ends here
    ENUMERATED = 4  # every line that could have the highest throughput


class Fewest(NamedTuple):
    stations: int
    lower_bound: int


class Balancer:
    """Cycle times and profiles are in whole units of ``self.unit``."""

    def __init__(self, problem: Problem, desk: Desk, name: str = "") -> None:
        self.problem = problem
        self.desk = desk
        self.instance = Instance.of(problem.replace(cycle_time=None))
        self.unit = self.instance.time_unit
        self.ledger = Ledger(self.instance)
        self._label = f"{name}: " if name else ""
        self._stages: dict[int, Stage] = {}
        self._levelled: dict[int, tuple[int, int]] = {}  # stations: cycle time, unevenness bound
        self._enumerated: set[int] = set()  # stations whose front is proven complete
        self._given_up: dict[int, int] = {}  # stations: a cycle time at which a search failed
        self._abandoned: set[int] = (
            set()
        )  # cycle times where the backend stopped with time to spare

    def fewest_stations(self, cycle_time: int, seconds: float, *, goal: int = 0) -> Fewest:
        """Solve P.1 at a cycle time that every task fits.

        With a ``goal``, ask only whether that many stations suffice.
        """
        ledger = self.ledger
        cycle_time = min(cycle_time, ledger.work)
        first = not ledger.fewest_known(ledger.work)[1]
        ledger.add(ledger.cut(cycle_time))
        failed = (count + 1 for count, time in self._given_up.items() if time >= cycle_time)
        hope = max(ledger.least_stations(cycle_time), *failed, 0)

        def is_open() -> bool:
            return ledger.fewest_known(cycle_time)[0] > max(hope, goal) and hope <= (goal or hope)

        if seconds and self.desk.remaining():
            if is_open():
                self.advance(goal or hope, seconds, to=Stage.SKETCHED)
            # The backend gets the first question in any case, so that each answer has faced it.
            if first or is_open():
                given_up = hope > ledger.least_stations(cycle_time)
                self._ask_fewest(cycle_time, seconds, goal or (hope if given_up else None))
        return Fewest(ledger.fewest_known(cycle_time)[0], ledger.least_stations(cycle_time))

    def fewest_lines(self, cycle_time: Fraction) -> int:
        """The fewest parallel lines that give the longest task time enough."""
        return max(1, -(-self.ledger.longest * self.unit // cycle_time))

    def stage(self, stations: int) -> Stage:
        """The last stage that was run or is not needed."""
        if list(self.ledger.front(stations).lines) == self.ideals(stations):
            return Stage.ENUMERATED
        return self._stages.get(stations, Stage.UNTOUCHED)

    def advance(self, stations: int, seconds: float, *, to: Stage) -> None:
        """Run the stages up to ``to``, each for at most ``seconds``."""
        steps = self._sketch, self._minimise_cycle_time, self._level, self._enumerate
        while (stage := self.stage(stations)) < to:
            self._stages[stations] = Stage(stage + 1)
            if stage is Stage.UNTOUCHED or self.desk.remaining():
                steps[stage](stations, seconds)

    def ideals(self, stations: int) -> list[Profile]:
        """Profiles such that every line on ``stations`` stations has one here that is as even."""
        if stations in self._enumerated:
            return list(self.ledger.front(stations).lines)
        ideal = self.ledger.ideal(stations)
        return [] if ideal is None else [ideal]

    def describe(self, lines: int, profile: Profile, cycle_time: Fraction | None) -> dict[str, Any]:
        """The fields of a Configuration of ``lines`` copies of the known line with this profile."""
        placed = self.instance.assignment(self.ledger.front(len(profile)).lines[profile])
        return {
            "problem": self.problem.replace(cycle_time=cycle_time and lines * cycle_time),
            "lines": lines,
            "assignment": {task.id: placed[task.id] for task in self.problem.tasks},
            "evenest": self.doubt(profile) is None,
        }

    def doubts(self) -> Iterator[str]:
        """What the backend was asked and did not prove."""
        ledger = self.ledger
        for stations in sorted(self._stages.keys() | self._given_up.keys()):
            front, cycle_time = ledger.front(stations), self._given_up.get(stations)
            stage = self._stages.get(stations, Stage.UNTOUCHED)
            if front.lines and stage >= Stage.FASTEST:
                asked = stage > Stage.FASTEST or front.best[0] > ledger.least_cycle_time(stations)
                if asked and (doubt := self.doubt(front.best)):
                    yield doubt
                elif stage is Stage.ENUMERATED and list(front.lines) != self.ideals(stations):
                    yield f"{self._label}on {stations} stations, a more productive line may exist"
            elif cycle_time is not None and (
                ledger.least_stations(cycle_time) <= stations < ledger.fewest_known(cycle_time)[0]
            ):
                yield (
                    f"{self._label}whether {stations} stations can keep a cycle time of "
                    f"{self._show(cycle_time)} is open"
                )

    def doubt(self, profile: Profile) -> str | None:
        """Why a line with this profile is not proven to be the evenest, if it is not."""
        stations = len(profile)
        where = f"{self._label}on {stations} stations, the"
        least = self.ledger.least_cycle_time(stations)
        if profile[0] > least:
            return f"{where} cycle time is {self._show(profile[0])}, its bound {self._show(least)}"
        bound = self._least_unevenness(stations, profile[0])
        if unevenness(profile) > bound:
            value, floor = (self._show(Fraction(v, stations)) for v in (unevenness(profile), bound))
            return f"{where} deviation is {value}, its bound {floor}"
        return None

    def _least_unevenness(self, stations: int, cycle_time: int) -> int:
        """A bound for lines within ``cycle_time``. One proven at a longer time holds too."""
        ideals = (ideal for ideal in self.ideals(stations) if ideal[0] <= cycle_time)
        levelled_at, proven = self._levelled.get(stations, (0, 0))
        return max(min(map(unevenness, ideals)), proven if levelled_at >= cycle_time else 0)

    def _ask_fewest(self, cycle_time: int, seconds: float, goal: int | None) -> None:
        step = f"{self._label}fewest stations at cycle time {self._show(cycle_time)}"
        instance = self.instance.with_cycle_time(max(1, cycle_time))
        with self.desk.solving(step, instance, Objective.STATIONS, seconds, goal=goal) as search:
            self._solve_and_record(instance, search)
        if not search.closed:
            self._give_up(goal or self.ledger.fewest_known(cycle_time)[0] - 1, cycle_time)

    def _sketch(self, stations: int, _: float) -> None:
        starts = filter(None, (self.ledger.cut_into(stations), self.ledger.fastest_known(stations)))
        if start := min(starts, key=lambda line: max(self.instance.loads(line)), default=None):
            self.desk.announce(f"{self._label}a first line on {stations} stations")
            timer = self.desk.timer(_SMOOTHING_SECONDS)
            self.ledger.add(smooth(self.instance, start, stations, timer), stations)

    def _minimise_cycle_time(self, stations: int, seconds: float) -> None:
        ledger, backend = self.ledger, self.desk.backend
        least, start = ledger.least_cycle_time(stations), ledger.fastest_known(stations)
        if start is not None:
            ledger.add(start, stations)
            if ledger.front(stations).best[0] == least:
                return
        step = f"{self._label}smallest cycle time on {stations} stations"
        with self.desk.solving(
            step, self.instance, Objective.CYCLE_TIME, seconds, stations=stations
        ) as search:
            search.prove(least)
            if start is not None:
                search.offer(start, by="start")
            try:
                if type(backend).smallest_cycle_time is Solver.smallest_cycle_time:
                    # The same bisection, but through the ledger, so that no probe is repeated.
                    bisect_cycle_time(self._solve_and_record, self.instance, stations, search)
                else:
                    backend.smallest_cycle_time(self.instance, stations, search)
            finally:
                self._keep_line(search, stations)
            if search.line is None and search.closed:
                ledger.refute(stations, ledger.work)
            elif search.bound > least:
                ledger.refute(stations, search.bound - 1)
        if not search.closed:
            self._give_up(stations, ledger.work if search.value is None else search.value - 1)

    def _level(self, stations: int, seconds: float) -> None:
        front = self.ledger.front(stations)
        if not front.lines:
            return
        start = front.best
        least = self._least_unevenness(stations, start[0])
        if unevenness(start) == least:
            return
        instance = self.instance.with_cycle_time(start[0])
        step = f"{self._label}evenest loads on {stations} stations"
        with self.desk.solving(
            step, instance, Objective.DEVIATION, seconds, stations=stations
        ) as search:
            search.offer(front.lines[start], by="start")
            search.prove(least)
            try:
                self.desk.backend.evenest_loads(instance, stations, search)
            finally:
                self._keep_line(search, stations)
        self._levelled[stations] = start[0], search.bound
        if not search.should_stop():  # the backend has only a local search
            self.advance(stations, seconds, to=Stage.ENUMERATED)

    def _enumerate(self, stations: int, seconds: float) -> None:
        front, ideal = self.ledger.front(stations), self.ledger.ideal(stations)
        self.desk.announce(f"{self._label}all the evenest lines on {stations} stations")
        timer = self.desk.timer(_ENUMERATION_SHARE * min(seconds, self.desk.remaining()))
        if ideal is not None and complete_front(self.instance, front, ideal, timer):
            for line in front.lines.values():
                self.ledger.add(line, stations)  # which holds it against the backend's bounds
            too_short = front.best[0] - 1 if front.lines else self.ledger.work
            if too_short >= ideal[0]:
                self.ledger.refute(stations, too_short)
            self._enumerated.add(stations)

    def _solve_and_record(self, instance: Instance, search: Search) -> None:
        """P.1 on the backend, unless the ledger has the answer to a question with a goal."""
        ledger, cycle_time = self.ledger, instance.cycle_time
        if line := ledger.fewest_known(cycle_time)[1]:
            search.offer(line, by="start")
        if search.goal is not None:
            search.prove(ledger.least_stations(cycle_time))
        if cycle_time not in self._abandoned and (search.goal is None or not search.closed):
            try:
                self.desk.backend.fewest_stations(instance, search)
            finally:
                if search.line is not None:
                    ledger.add(search.line)
            if not search.should_stop():
                self._abandoned.add(cycle_time)
        if search.bound > 1:
            ledger.refute(search.bound - 1, cycle_time)

    def _keep_line(self, search: Search, stations: int) -> None:
        if search.line is not None:
            timer = self.desk.timer(0 if search.remaining() == 0 else _SMOOTHING_SECONDS)
            self.ledger.add(smooth(self.instance, search.line, stations, timer), stations)

    def _give_up(self, stations: int, cycle_time: int) -> None:
        """Where a search found no line, we try neither fewer stations nor a shorter time."""
        self._given_up[stations] = max(cycle_time, self._given_up.get(stations, 0))

    def _show(self, units: int | Fraction) -> str:
        return show(units * self.unit)
