"""Rules on where tasks stand."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import ClassVar, TypeVar

from fasopt.api import public
from fasopt.constraints import (
    Constraint,
    Distance,
    DistinctStations,
    Places,
    SameStation,
)
from fasopt.errors import InputError
from fasopt.frozen import freeze
from fasopt.rules.base import (
    MOST_STATIONS,
    Numbering,
    Placement,
    Rule,
    station_number,
    whole_number,
)
from fasopt.wording import counted, listed

_Item = TypeVar("_Item")


@dataclass(frozen=True, init=False)
class _Group(Rule):
    tasks: tuple[str, ...]

    @public
    def __init__(self, tasks: Iterable[str | int]) -> None:
        ids = [str(task) for task in _many(tasks, f"the tasks of a rule {self.kind}")]
        if len(set(ids)) < max(2, len(ids)):
            given = listed(ids) or "none"
            raise InputError(f"a rule {self.kind} needs two or more different tasks, not {given}")
        freeze(self, tasks=tuple(ids))

    @property
    def task_ids(self) -> tuple[str, ...]:
        return self.tasks


class Together(_Group):
    """All these tasks are at one station, as when they share a fixture.

    Args:
        tasks: Two or more ids.

    Examples:
        >>> print(fasopt.rules.Together(["clamp", "drill"]))
        tasks clamp and drill are at one station
    """

    kind = "together"

    def __str__(self) -> str:
        return f"tasks {listed(self.tasks)} are at one station"

    def violations(self, line: Placement) -> Iterator[str]:
        if len(groups := line.grouped(self.tasks)) > 1:
            stations = listed([station for station, _ in groups])
            yield f"tasks {listed(self.tasks)} must be together, but are at stations {stations}"

    def constraints(self, numbering: Numbering) -> Iterator[Constraint]:
        yield SameStation(self.kind, numbering.of(self.tasks))


class Apart(_Group):
    """No two of these tasks share a station, as with welding and painting.

    Args:
        tasks: Two or more ids.

    Examples:
        >>> print(fasopt.rules.Apart(["weld", "paint"]))
        tasks weld and paint are at different stations
    """

    kind = "apart"

    def __str__(self) -> str:
        return f"tasks {listed(self.tasks)} are at different stations"

    def violations(self, line: Placement) -> Iterator[str]:
        for station, tasks in line.grouped(self.tasks):
            if len(tasks) > 1:
                yield f"tasks {listed(tasks)} must be apart, but share station {station}"

    def constraints(self, numbering: Numbering) -> Iterator[Constraint]:
        yield DistinctStations(self.kind, numbering.of(self.tasks))


@dataclass(frozen=True, init=False)
class _Place(Rule):
    task: str
    stations: tuple[int, ...]
    _allowed: ClassVar[bool]

    @public
    def __init__(self, task: str | int, stations: Iterable[int]) -> None:
        what = f"the stations of a rule {self.kind}"
        numbers = {
            station_number(each, f"a station of task {task}") for each in _many(stations, what)
        }
        if not numbers:
            raise InputError(f"the rule {self.kind} for task {task} names no station")
        freeze(self, task=str(task), stations=tuple(sorted(numbers)))

    @property
    def task_ids(self) -> tuple[str, ...]:
        return (self.task,)

    def __str__(self) -> str:
        return f"task {self.task} is {self._where()}"

    def _where(self) -> str:
        first, last = self.stations[0], self.stations[-1]
        is_run = last - first + 1 == len(self.stations) > 3
        stations = f"{first} to {last}" if is_run else listed(self.stations, "or")
        return f"{'at' if self._allowed else 'not at'} station {stations}"

    def violations(self, line: Placement) -> Iterator[str]:
        for station, _ in line.grouped([self.task]):
            if self._allowed and station not in self.stations:
                yield f"task {self.task} must be {self._where()}, but is at station {station}"
            elif not self._allowed and station in self.stations:
                yield f"task {self.task} must not be at station {station}, but is"

    def constraints(self, numbering: Numbering) -> Iterator[Constraint]:
        stations = frozenset(station - 1 for station in self.stations)
        yield Places(self.kind, (numbering.number[self.task],), stations, self._allowed)


class At(_Place):
    """A task is at one of these stations, as when it needs a press that is bolted down.

    Args:
        task: Its id.
        stations: Numbers from 1 to 10,000.

    Examples:
        >>> print(fasopt.rules.At("press", [3, 4]))
        task press is at station 3 or 4
    """

    kind = "at"
    _allowed = True


class NotAt(_Place):
    """A task is at none of these stations, as when they have no air supply.

    Args:
        task: Its id.
        stations: Numbers from 1 to 10,000.

    Examples:
        >>> print(fasopt.rules.NotAt("rivet", [1]))
        task rivet is not at station 1
    """

    kind = "not_at"
    _allowed = False


@dataclass(frozen=True, init=False)
class Gap(Rule):
    """One task is some stations after another, as when glue must cure, or must not dry.

    Args:
        before: The id of the one from which the stations are counted.
        after: The id of the other.
        least: The least that station(after) - station(before) may be. If it is negative, ``after``
            may come that many stations earlier.
        most: The most that it may be, if there is a limit.

    Examples:
        >>> print(fasopt.rules.Gap("glue", "press", least=1, most=2))
        task press is 1 to 2 stations after task glue
    """

    kind = "gap"
    before: str
    after: str
    least: int
    most: int | None

    @public
    def __init__(
        self, before: str | int, after: str | int, *, least: int = 0, most: int | None = None
    ) -> None:
        what = f"the gap from task {before} to task {after}"
        if str(before) == str(after):
            raise InputError(f"{what} needs two different tasks")
        least = whole_number(least, f"least, in {what},", -MOST_STATIONS)
        most = None if most is None else whole_number(most, f"most, in {what},", -MOST_STATIONS)
        if most is not None and least > most:
            raise InputError(f"in {what}, least is {least}, which is above most, {most}")
        freeze(self, before=str(before), after=str(after), least=least, most=most)

    @property
    def task_ids(self) -> tuple[str, ...]:
        return self.before, self.after

    def __str__(self) -> str:
        return f"task {self.after} is {self._distance()} after task {self.before}"

    def _distance(self) -> str:
        if self.most is None:
            return f"at least {counted(self.least, 'station')}"
        if self.most == self.least:
            return f"exactly {counted(self.least, 'station')}"
        return f"{self.least} to {self.most} stations"

    def violations(self, line: Placement) -> Iterator[str]:
        if self.before in line.station and self.after in line.station:
            first, second = line.station[self.before], line.station[self.after]
            if second < first + self.least or (
                self.most is not None and second > first + self.most
            ):
                yield (
                    f"task {self.after} must be {self._distance()} after task {self.before}, "
                    f"but they are at stations {second} and {first}"
                )

    def constraints(self, numbering: Numbering) -> Iterator[Constraint]:
        pair = numbering.number[self.before], numbering.number[self.after]
        yield Distance(self.kind, pair, self.least, self.most)


def _many(items: Iterable[_Item], what: str) -> Iterable[_Item]:
    if isinstance(items, str) or not isinstance(items, Iterable):
        raise InputError(f"{what} must be a list, such as [{items!r}]")
    return items
