"""Problem P.1 in the user's terms: their ids, their units, exact numbers."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

from fasopt.api import public
from fasopt.errors import CallError, InputError
from fasopt.exact import Number, measured, non_negative, positive, show
from fasopt.frozen import ByTask, freeze
from fasopt.precedence import arcs_of, topological_order
from fasopt.rules.base import Rule, station_number, whole_number

MOST_TASKS = 10_000
MOST_MACHINES = 1_000  # at one duplicated station
# A field that is not here, or ``rules``, is a feature that a backend must declare.
_PLAIN_FIELDS = {
    "tasks",
    "precedences",
    "cycle_time",
    "staging",
    "name",
    "products",
    "current",
    "left_out",
}


@dataclass(frozen=True, init=False)
class Task:
    """A piece of work that one station does whole.

    Args:
        id: Its name in precedences and answers. A number becomes text.
        time: How long it takes: a whole number, a decimal, or text such as ``"100/3"``. A float
            is the short decimal that it stands for; if it has none, it is rounded up to six
            decimals, with a warning.
        space: The staging space that its parts take.
        name: A description.
        std_dev: The standard deviation of its time. Balancing uses the mean alone.
        notes: Pairs of a heading and a text, which station sheets print beside the task.

    Examples:
        >>> fasopt.Task(7, 2.5, name="Fit the lid").time
        Fraction(5, 2)
    """

    id: str
    time: Fraction
    space: Fraction
    name: str
    std_dev: Fraction
    notes: tuple[tuple[str, str], ...] = field(compare=False, repr=False)

    def __init__(
        self,
        id: str | int,
        time: Number,
        *,
        space: Number = 1,
        name: str = "",
        std_dev: Number = 0,
        notes: Iterable[tuple[str, str]] = (),
    ) -> None:
        if not str(id).strip():
            raise InputError("a task has an empty id")
        freeze(
            self,
            id=str(id),
            time=non_negative(measured(time), f"the time of task {id}"),
            space=non_negative(measured(space), f"the staging space of task {id}"),
            name=name,
            std_dev=non_negative(std_dev, f"the standard deviation of task {id}"),
            notes=tuple((str(heading), str(text)) for heading, text in notes),
        )


@dataclass(frozen=True, init=False)
class Product:
    """One model of a mixed-model line.

    Args:
        name: The model's name.
        weight: Its share of the mix, against the others' weights.
        times: Its own time for each of the problem's tasks in order; zero for one that it skips.

    Examples:
        >>> fasopt.Product("basic", 3, [4, 0, 2.5]).weight
        Fraction(3, 1)
    """

    name: str
    weight: Fraction
    times: tuple[Fraction, ...]

    def __init__(self, name: str, weight: Number, times: Iterable[Number]) -> None:
        freeze(
            self,
            name=name,
            weight=positive(weight, f"the weight of product {name}"),
            times=tuple(
                non_negative(measured(time), f"a time of product {name}") for time in times
            ),
        )


@dataclass(frozen=True, init=False, repr=False)
class Problem:
    """Tasks, their order, and what one station can hold. It is immutable, and checked when made.

    Args:
        tasks: The work. On a mixed-model line, each carries the products' weighted mean time.
        precedences: Pairs of ids ``(before, after)``, or a directed NetworkX graph.
        cycle_time: The time that a station has for a unit. Leave it out where it is the unknown.
        staging: A station's space for parts. Without it, space is free.
        name: A name for messages and pages.
        products: The models of a mixed-model line.
        rules: Further rules of the line, from :mod:`fasopt.rules`.
        duplicate: Lets a station have several machines, each with a cycle time for a unit. With
            ``"needed"`` it may have as many as its longest task needs; with a number, that many
            in any case. Machines are then counted in place of stations.
        current: Today's station of each task, for :func:`check` and :func:`rebalance`. It may
            break limits and rules, and lack new tasks.
        left_out: What the input held that this problem does not. Answers name it.

    Examples:
        >>> tasks = [fasopt.Task("base", 4), fasopt.Task("arm", 2.5), fasopt.Task("bulb", 3)]
        >>> lamp = fasopt.Problem(tasks, [("base", "arm"), ("arm", "bulb")], cycle_time=7)
        >>> print(lamp.replace(cycle_time=5.5).cycle_time)
        11/2
    """

    tasks: tuple[Task, ...]
    precedences: tuple[tuple[str, str], ...]
    cycle_time: Fraction | None
    staging: Fraction | None
    name: str
    products: tuple[Product, ...]
    rules: tuple[Rule, ...]
    duplicate: int | str | None
    current: Mapping[str, int] | None
    left_out: tuple[str, ...] = field(compare=False)

    @public
    def __init__(
        self,
        tasks: Iterable[Task],
        precedences: Iterable[tuple[str | int, str | int]] = (),
        *,
        cycle_time: Number | None = None,
        staging: Number | None = None,
        name: str = "",
        products: Iterable[Product] = (),
        rules: Iterable[Rule] = (),
        duplicate: int | str | None = None,
        current: Mapping[str, int] | None = None,
        left_out: Iterable[str] = (),
    ) -> None:
        freeze(
            self,
            tasks=tuple(tasks),
            precedences=tuple(dict.fromkeys(arcs_of(precedences))),
            cycle_time=None
            if cycle_time is None
            else positive(measured(cycle_time), "the cycle time"),
            staging=None
            if staging is None
            else positive(measured(staging), "the staging capacity"),
            name=name,
            products=tuple(products),
            rules=_distinct_rules(rules),
            duplicate=_duplication(duplicate),
            current=None if current is None else stations_by_task(current),
            left_out=tuple(left_out),
        )
        self._validate()

    def _validate(self) -> None:
        if not self.tasks:
            raise InputError("there are no tasks")
        if strays := [task for task in self.tasks if not isinstance(task, Task)]:
            raise CallError(f"each task must be a Task(id, time), not {strays[0]!r:.80}")
        if len(self.tasks) > MOST_TASKS:
            raise InputError(f"there are {len(self.tasks):,} tasks; the limit is {MOST_TASKS:,}")
        uses = Counter(task.id for task in self.tasks)
        for task, count in uses.items():
            if count > 1:
                raise InputError(f"task id {task} is used {count} times")
        for before, after in self.precedences:
            for task in (before, after):
                if task not in uses:
                    raise InputError(f"precedence {before} -> {after} names unknown task {task}")
        if self.rules and len({product.name for product in self.products}) < len(self.products):
            raise InputError("two products have the same name")
        for product in self.products:
            if len(product.times) != len(self.tasks):
                raise InputError(
                    f"product {product.name} has {len(product.times)} times "
                    f"for {len(self.tasks)} tasks"
                )
        for rule in self.rules:
            if unknown := [task for task in rule.task_ids if task not in uses]:
                raise InputError(f"the rule that {rule} names unknown task {unknown[0]}")
        if unknown := [task for task in self.current or () if task not in uses]:
            raise InputError(f"the current line names unknown task {unknown[0]}")
        self.ordered_tasks  # noqa: B018 - ordering is what finds a cycle

    @cached_property
    def ordered_tasks(self) -> tuple[Task, ...]:
        """The tasks in an order in which they can be done."""
        order = topological_order([task.id for task in self.tasks], self.precedences)
        return tuple(self.tasks[position] for position in order)

    @cached_property
    def total_time(self) -> Fraction:
        return sum((task.time for task in self.tasks), Fraction())

    @cached_property
    def product_times(self) -> Mapping[str, Mapping[str, Fraction]]:
        """Each product's time for each task id. Without products there is one, with no name."""
        ids = [task.id for task in self.tasks]
        times = {product.name: product.times for product in self.products}
        times = times or {"": tuple(task.time for task in self.tasks)}
        return {name: dict(zip(ids, own, strict=True)) for name, own in times.items()}

    @property
    def features(self) -> frozenset[str]:
        """What this has beyond plain P.1: kinds of rule, and "duplicate".

        A backend is only given a problem whose features it declares.
        """
        others = set(self.__match_args__) - _PLAIN_FIELDS - {"rules"}
        used = {name for name in others if getattr(self, name)}
        return frozenset(used | {rule.kind for rule in self.rules})

    def most_machines(self, task: Task) -> int:
        """How many machines a station may have because it has this task."""
        if self.duplicate is None:
            return 1
        needed = -(-task.time // self.cycle_time) if self.cycle_time else 1
        return max(needed, self.duplicate if isinstance(self.duplicate, int) else 1)

    def replace(self, **changes: Any) -> "Problem":
        """A copy with some fields changed, as in ``problem.replace(cycle_time=60)``."""
        return Problem(**{name: getattr(self, name) for name in self.__match_args__} | changes)

    def __repr__(self) -> str:
        return (
            f"<Problem {self.name!r}: {len(self.tasks)} tasks, {len(self.precedences)} "
            f"precedences, cycle time {self.cycle_time and show(self.cycle_time)}, "
            f"staging {self.staging and show(self.staging)}>"
        )


def stations_by_task(line: Mapping[str, int]) -> Mapping[str, int]:
    """A line from a dict or a Series, with ids as text and its station numbers checked."""
    return ByTask(
        (str(task), station_number(station, f"the station of task {task}"))
        for task, station in line.items()
    )


def _distinct_rules(rules: Iterable[Rule]) -> tuple[Rule, ...]:
    rules = tuple(rules)
    if strays := [rule for rule in rules if not isinstance(rule, Rule)]:
        raise CallError(f"each rule must be one of fasopt.rules, not {strays[0]!r:.80}")
    return tuple(dict.fromkeys(rules))


def _duplication(policy: int | str | None) -> int | str | None:
    if policy is None or policy == "needed":
        return policy
    try:
        return whole_number(policy, "duplicate", 1, MOST_MACHINES)
    except InputError:
        wanted = f'"needed" or a whole number from 1 to {MOST_MACHINES:,}'
        raise InputError(f"duplicate must be {wanted}, not {policy!r}") from None
