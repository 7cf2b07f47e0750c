"""A problem while it is being read, with the place that each part came from."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, TypeAlias

from fasopt.errors import InputError
from fasopt.problem import Problem, Product, Task
from fasopt.readers.log import quote
from fasopt.readers.size_limits import MOST_ARCS, MOST_RULES
from fasopt.readers.words.quantities import settle
from fasopt.rules import Rule

Arc: TypeAlias = tuple[str, str]
Origin: TypeAlias = tuple[str, str | None]  # a file, and a place in it


@dataclass
class PartialProblem:
    tasks: dict[str, Task] = field(default_factory=dict)
    places: dict[str, Origin] = field(default_factory=dict)
    arcs: dict[Arc, Origin] = field(default_factory=dict)
    states_arcs: bool = False  # the file has a place for arcs, so that having none is deliberate
    cycle_time: Fraction | None = None
    staging: Fraction | None = None
    products: list[Product] = field(default_factory=list)
    machine_types: dict[str, str] = field(default_factory=dict)  # empty without such a column
    time_unit: Fraction | None = None  # in seconds, where the file names one
    rules: list[Rule] = field(default_factory=list)
    current: dict[str, int] | None = None
    others: dict[str, Any] = field(default_factory=dict)  # further arguments of Problem
    _positions: dict[str, int] = field(default_factory=dict)

    def add_task(self, task: Task, origin: Origin) -> None:
        if task.id in self.tasks:
            cause = f"task id {quote(task.id)} is repeated; it is also at {self.places[task.id][1]}"
            raise InputError(cause, file=origin[0], place=origin[1])
        self.tasks[task.id] = task
        self.places[task.id] = origin

    def position(self, task: str) -> int:
        if len(self._positions) != len(self.tasks):
            self._positions = {task: index for index, task in enumerate(self.tasks)}
        return self._positions[task]

    def scale_times(self, factor: Fraction, decimals: int | None) -> None:
        def scaled(time: Fraction) -> Fraction:
            return time * factor if decimals is None else settle(time * factor, decimals)

        for key, task in self.tasks.items():
            self.tasks[key] = replace(task, time=scaled(task.time), std_dev=task.std_dev * factor)
        self.products = [Product(p.name, p.weight, map(scaled, p.times)) for p in self.products]

    def add_arc(self, before: str, after: str, origin: Origin) -> None:
        self.arcs.setdefault((before, after), origin)
        if len(self.arcs) > MOST_ARCS:
            cause = f"there are more than {MOST_ARCS:,} precedences, which is the limit"
            raise InputError(cause, file=origin[0], place=origin[1])

    def add_rule(self, rule: Rule, origin: Origin) -> None:
        for task in rule.task_ids:
            if task not in self.tasks:
                raise InputError(f"unknown task {quote(task)}", file=origin[0], place=origin[1])
        self.rules.append(rule)
        if len(self.rules) > MOST_RULES:
            cause = f"there are more than {MOST_RULES:,} rules, which is the limit"
            raise InputError(cause, file=origin[0], place=origin[1])

    def problem(self, name: str = "") -> Problem:
        others: dict[str, Any] = {"name": name} | self.others
        try:
            return Problem(
                self.tasks.values(),
                self.arcs,
                cycle_time=self.cycle_time,
                staging=self.staging,
                products=self.products,
                rules=self.rules,
                current=self.current,
                **others,
            )
        except InputError as error:
            raise self._located(error) from None

    def _located(self, error: InputError) -> InputError:
        """If the error shows a cycle, point at its arcs."""
        shown = f"{error.cause} "
        cycle = {arc: at for arc, at in self.arcs.items() if f" {arc[0]} -> {arc[1]} " in shown}
        if not cycle:
            return error
        files = {file: arc for arc, (file, _) in cycle.items()}
        if len(files) > 1:
            claims = ", but ".join(f"{file} puts {a} before {b}" for file, (a, b) in files.items())
            return InputError(f"{error.cause}. The files conflict: {claims}")
        # The likeliest slip is the arc that leads furthest back up the list.
        file, place = cycle[
            min(cycle, key=lambda arc: self.position(arc[1]) - self.position(arc[0]))
        ]
        return InputError(error.cause, file=file, place=place)
