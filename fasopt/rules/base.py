"""What every rule can do."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import ClassVar, NamedTuple

from fasopt.constraints import (
    Constraint,
    SumLimit,
    scale,
)
from fasopt.errors import InputError
from fasopt.exact import Number, exact

MOST_STATIONS = 10_000  # the highest station that may be named, and the longest gap


class Placement(NamedTuple):
    """A line to check. Tasks that it lacks break no rule."""

    station: Mapping[str, int]
    machines: Mapping[int, int]
    products: Mapping[str, Mapping[str, Fraction]]  # each one's time for each task

    def grouped(self, tasks: Iterable[str]) -> list[tuple[int, list[str]]]:
        """Those of the tasks that each station has, in the order of the line."""
        groups = defaultdict(list)
        for task in tasks:
            if task in self.station:
                groups[self.station[task]].append(task)
        return sorted(groups.items())


class Numbering(NamedTuple):
    """What a rule needs to put itself in a backend's terms."""

    number: Mapping[str, int]
    most_machines: int  # at any one station
    products: Mapping[str, Mapping[str, Fraction]]

    def of(self, tasks: Iterable[str]) -> tuple[int, ...]:
        return tuple(self.number[task] for task in tasks)

    def sum_limit(
        self, kind: str, amounts: Mapping[str, Fraction], most: Fraction, *, per_machine: bool
    ) -> SumLimit:
        tasks = [task for task, amount in amounts.items() if amount]
        machines = self.most_machines if per_machine else 1
        what = f"amounts of the {kind} rule"
        whole, limit, _ = scale(map(amounts.__getitem__, tasks), most, what, machines)
        return SumLimit(kind, self.of(tasks), whole, limit, per_machine)


class Rule(ABC):
    """The base of the rules. ``str(rule)`` is the rule in a sentence, and ``kind`` its key."""

    kind: ClassVar[str]

    @property
    @abstractmethod
    def task_ids(self) -> tuple[str, ...]:
        """The tasks that it names."""

    @abstractmethod
    def violations(self, line: Placement) -> Iterator[str]:
        """Each way in which the line breaks it. This is the verifier's code, and no solver's."""

    @abstractmethod
    def constraints(self, numbering: Numbering) -> Iterator[Constraint]:
        """The rule as a backend is given it."""

    @abstractmethod
    def __str__(self) -> str: ...


def whole_number(value: Number, what: str, least: int, most: int = MOST_STATIONS) -> int:
    number = exact(value, what)
    if number.denominator != 1 or not least <= number <= most:
        raise InputError(f"{what} must be a whole number from {least:,} to {most:,}, not {value}")
    return int(number)


def station_number(value: Number, what: str) -> int:
    return whole_number(value, what, 1)
