"""Problem P.1 in the user's terms: their ids, their units, exact numbers."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from fasopt.api import public
from fasopt.errors import CallError, InputError
from fasopt.exact import Number, non_negative, positive
from fasopt.precedence import topological_order

MOST_TASKS = 10_000
_PLAIN_FIELDS = {"tasks", "precedences", "cycle_time", "staging", "name", "products"}


def _freeze(owner: object, **fields: object) -> None:
    for name, value in fields.items():
        object.__setattr__(owner, name, value)


@dataclass(frozen=True, init=False)
class Task:
    """A piece of work that one station does whole.

    Args:
        id: Its name in precedences and answers. A number becomes text.
        time: How long it takes: a whole number, a decimal, or text such as ``"100/3"``.
        space: The staging space that its parts take.
        name: A description.
        std_dev: The standard deviation of its time. Balancing uses the mean alone.

    Examples:
        >>> fasopt.Task(7, 2.5, name="Fit the lid").time
        Fraction(5, 2)
    """

    id: str
    time: Fraction
    space: Fraction
    name: str
    std_dev: Fraction

    def __init__(
        self, id: str | int, time: Number, *, space: Number = 1, name: str = "", std_dev: Number = 0
    ) -> None:
        if not str(id).strip():
            raise InputError("a task has an empty id")
        _freeze(
            self,
            id=str(id),
            time=non_negative(time, f"the time of task {id}"),
            space=non_negative(space, f"the staging space of task {id}"),
            name=name,
            std_dev=non_negative(std_dev, f"the standard deviation of task {id}"),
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
        _freeze(
            self,
            name=name,
            weight=positive(weight, f"the weight of product {name}"),
            times=tuple(non_negative(time, f"a time of product {name}") for time in times),
        )


@dataclass(frozen=True, init=False, repr=False)
class Problem:
    """Tasks, their order, and what one station can hold. It is immutable, and checked when made.

    Args:
        tasks: The work. On a mixed-model line, each carries the products' weighted mean time.
        precedences: Pairs of ids ``(before, after)``.
        cycle_time: The time that a station has for a unit. Leave it out where it is the unknown.
        staging: A station's space for parts. Without it, space is free.
        name: A name for messages and pages.
        products: The models of a mixed-model line.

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
    ) -> None:
        _freeze(
            self,
            tasks=tuple(tasks),
            precedences=tuple(dict.fromkeys((str(a), str(b)) for a, b in precedences)),
            cycle_time=None if cycle_time is None else positive(cycle_time, "the cycle time"),
            staging=None if staging is None else positive(staging, "the staging capacity"),
            name=name,
            products=tuple(products),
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
        for product in self.products:
            if len(product.times) != len(self.tasks):
                raise InputError(
                    f"product {product.name} has {len(product.times)} times "
                    f"for {len(self.tasks)} tasks"
                )
        self.ordered_tasks  # noqa: B018 - ordering is what finds a cycle

    @cached_property
    def ordered_tasks(self) -> tuple[Task, ...]:
        """The tasks in an order in which they can be done."""
        order = topological_order([task.id for task in self.tasks], self.precedences)
        return tuple(self.tasks[position] for position in order)

    @cached_property
    def total_time(self) -> Fraction:
        return sum((task.time for task in self.tasks), Fraction())

    @property
    def features(self) -> frozenset[str]:
        """What this problem has beyond plain P.1. A backend must declare each to be given it."""
        others = set(self.__match_args__) - _PLAIN_FIELDS
        return frozenset(name for name in others if getattr(self, name))

    def replace(self, **changes: Any) -> "Problem":
        """A copy with some fields changed, as in ``problem.replace(cycle_time=60)``."""
        return Problem(**{name: getattr(self, name) for name in self.__match_args__} | changes)

    def __repr__(self) -> str:
        return (
            f"<Problem {self.name!r}: {len(self.tasks)} tasks, {len(self.precedences)} "
            f"precedences, cycle time {self.cycle_time}, staging {self.staging}>"
        )
