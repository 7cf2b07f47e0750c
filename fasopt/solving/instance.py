"""Problem P.1 in a backend's terms: whole numbers, and tasks numbered along the precedences."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from fasopt.constraints import Constraint, Distance, Places, SumLimit, scale
from fasopt.constraints import Line as Line
from fasopt.errors import InputError
from fasopt.exact import show
from fasopt.problem import MOST_MACHINES, MOST_TASKS, Problem
from fasopt.rules.base import MOST_STATIONS, Numbering


@dataclass(frozen=True, kw_only=True)
class Instance:
    """Tasks 0 to n-1, with every arc from a lower number to a higher.

    A backend is only asked about an instance in which each task by itself fits a station's time and
    space. Times and spaces may be zero. ``staging`` is None where there is no limit. The fields
    after ``features`` are empty for a backend that declares none.
    """

    times: tuple[int, ...]
    spaces: tuple[int, ...]
    arcs: tuple[tuple[int, int], ...]
    cycle_time: int
    staging: int | None = None
    ids: tuple[str, ...] = ()
    time_unit: Fraction = Fraction(1)  # one whole unit, in the user's units
    space_unit: Fraction = Fraction(1)
    features: frozenset[str] = frozenset()  # as in Problem.features, and "moves"
    constraints: tuple[Constraint, ...] = ()
    most_machines: tuple[int, ...] = ()  # a station may have as many as any of its tasks allows
    current: tuple[int, ...] = ()  # with "moves": each task's station today, or -1 for a new one

    @classmethod
    def of(cls, problem: Problem) -> "Instance":
        """Scale a problem. A missing or ample cycle time becomes the total work."""
        tasks = problem.ordered_tasks
        number = {task.id: index for index, task in enumerate(tasks)}
        most_machines = tuple(map(problem.most_machines, tasks)) if problem.duplicate else ()
        widest = max(most_machines, default=1)
        if widest > MOST_MACHINES:
            raise InputError(
                f"at a cycle time of {show(problem.cycle_time or 0)} a station would need more "
                f"than {MOST_MACHINES:,} machines, the limit; is it in the tasks' unit?"
            )
        times, cycle_time, time_unit = scale(
            (task.time for task in tasks), problem.cycle_time, "times", widest
        )
        spaces, staging, space_unit = scale(
            (task.space for task in tasks), problem.staging, "staging spaces"
        )
        numbering = Numbering(number, widest, problem.product_times if problem.rules else {})
        instance = cls(
            times=times,
            spaces=spaces,
            arcs=tuple((number[before], number[after]) for before, after in problem.precedences),
            cycle_time=max(1, cycle_time),
            staging=None if problem.staging is None else max(1, staging),
            ids=tuple(number),
            time_unit=time_unit,
            space_unit=space_unit,
            features=problem.features,
            constraints=tuple(c for rule in problem.rules for c in rule.constraints(numbering)),
            most_machines=most_machines,
        )
        if instance.most_stations() > MOST_TASKS + 2 * MOST_STATIONS:
            raise InputError(f"the gaps add up to more than {MOST_STATIONS:,} stations, the limit")
        return instance

    @property
    def size(self) -> int:
        return len(self.times)

    @property
    def plain(self) -> bool:
        """Whether this is plain P.1, where a station has no identity.

        Only then does a line always exist, and stay one when a station is split or an empty one
        is dropped, so that stations need never outnumber tasks.
        """
        return not self.features

    def most_stations(self) -> int:
        """A length within which there is a best line, if there is any, at every cycle time.

        Past the last station that a rule or the current line names, an empty station can be
        dropped unless it lies inside a gap that is at its least. So a longer line has one to drop.
        """
        named, inside = max(self.current, default=-1) + 1, [0] * self.size
        for each in self.constraints:
            if isinstance(each, Places):
                named = max(named, max(each.stations) + 1)
            elif isinstance(each, Distance):
                for task, least in zip(each.tasks, (each.least, -(each.most or 0)), strict=True):
                    inside[task] = max(inside[task], least - 1)
        return named + self.size + sum(inside)

    def longest_line(self) -> int:
        """The same length in machines: if no line has at most this many, there is none."""
        return self.most_stations() + sum(self.most_machines) - len(self.most_machines)

    def next_fit(self, cycle_time: int | None = None) -> Line:
        """The tasks in order, with a new station whenever the next does not fit.

        It heeds time and space alone, so it is sure to be a line only if the instance is plain.
        """
        cycle_time = self.cycle_time if cycle_time is None else cycle_time
        staging = self.staging or sum(self.spaces)
        line, station, load, staged = [], 0, 0, 0
        for time, space in zip(self.times, self.spaces, strict=True):
            if load + time > cycle_time or staged + space > staging:
                station, load, staged = station + 1, 0, 0
            line.append(station)
            load, staged = load + time, staged + space
        return line

    def compact(self, line: Line) -> Line:
        """The line without the empty stations that its rules can do without.

        Stations keep their numbers where moves are counted.
        """
        if self.current:
            return line
        rank = {station: rank for rank, station in enumerate(sorted(set(line)))}
        placed = [each for each in self.constraints if isinstance(each, Places | Distance)]
        packed = tuple(rank[station] for station in line)
        if packed == tuple(line) or all(each.holds(packed) for each in placed):
            return packed
        empty = set(range(max(line))) - rank.keys()
        for dropped in sorted(empty, reverse=True) if len(empty) * len(line) < 10**6 else ():
            shorter = tuple(station - (station > dropped) for station in line)
            line = shorter if all(each.holds(shorter) for each in placed) else line
        return line

    def with_cycle_time(self, cycle_time: int) -> "Instance":
        return replace(self, cycle_time=cycle_time)

    def loads(self, line: Line, stations: int = 0) -> list[int]:
        """Each station's time, padded with empty stations to ``stations``."""
        return _totals(self.times, line, stations)

    def staged(self, line: Line, stations: int = 0) -> list[int]:
        """Each station's space, padded likewise."""
        return _totals(self.spaces, line, stations)

    def machines(self, line: Line) -> list[int]:
        """What each station needs for its load, and for the sums that are limited per machine."""
        if not self.most_machines:
            return [1] * (max(line) + 1)
        needs = [max(1, -(-load // self.cycle_time)) for load in self.loads(line)]
        for each in filter(self._grows, self.constraints):
            assert isinstance(each, SumLimit)
            for station, total in each.sums(line).items():
                need = -(-total // each.most) if each.most else MOST_MACHINES + 1
                needs[station] = max(needs[station], need)
        return needs

    def length(self, line: Line) -> int:
        """The line's stations or, where these may be duplicated, its machines."""
        return sum(self.machines(line))

    def moves(self, line: Line) -> int:
        return sum(0 <= old != new for old, new in zip(self.current, line, strict=True))

    def admits(self, line: Line) -> bool:
        return (
            len(line) == self.size
            and min(line) >= 0
            and all(line[before] <= line[after] for before, after in self.arcs)
            and self._has_time(line)
            and (self.staging is None or max(self.staged(line)) <= self.staging)
            and all(self._grows(each) or each.holds(line) for each in self.constraints)
        )

    def _grows(self, each: Constraint) -> bool:
        return bool(self.most_machines) and isinstance(each, SumLimit) and each.per_machine

    def _has_time(self, line: Line) -> bool:
        if not self.most_machines:
            return max(self.loads(line)) <= self.cycle_time
        allowed = [1] * (max(line) + 1)
        for station, most in zip(line, self.most_machines, strict=True):
            allowed[station] = max(allowed[station], most)
        return all(need <= most for need, most in zip(self.machines(line), allowed, strict=True))

    def unevenness(self, line: Line, stations: int) -> int:
        """Σ |total work - stations × load|: the deviation of the loads, made whole."""
        work = sum(self.times)
        return sum(abs(work - stations * load) for load in self.loads(line, stations))

    def least_unevenness(self, stations: int) -> int:
        """The unevenness of loads that differ by at most one unit, which no line can beat."""
        heavier = sum(self.times) % stations
        return 2 * heavier * (stations - heavier)

    def assignment(self, line: Line) -> dict[str, int]:
        """A line in the user's terms: their ids, and stations counting from 1."""
        return {task: station + 1 for task, station in zip(self.ids, line, strict=True)}

    def line(self, assignment: Mapping[str, int]) -> Line:
        """A line in the backend's terms. A task without a station gets -1."""
        return tuple(assignment.get(task, 0) - 1 for task in self.ids)


def _totals(amounts: Sequence[int], line: Line, stations: int) -> list[int]:
    totals = [0] * max(stations, max(line) + 1)
    for amount, station in zip(amounts, line, strict=True):
        totals[station] += amount
    return totals
