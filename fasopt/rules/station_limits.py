"""Rules on what one station may hold."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction

from fasopt.api import public
from fasopt.constraints import (
    Constraint,
    ValueLimit,
)
from fasopt.exact import Number, non_negative, positive, show
from fasopt.frozen import ByTask, freeze
from fasopt.rules.base import (
    Numbering,
    Placement,
    Rule,
    whole_number,
)
from fasopt.wording import counted, listed


@dataclass(frozen=True, init=False)
class Kinds(Rule):
    """A station has only so many sides, zones, tools or skills.

    Args:
        name: What the values are, such as "side".
        values: A text for each task that has one. A task without one fits anywhere.
        most: How many different values a station may have.

    Examples:
        >>> print(fasopt.rules.Kinds("side", {"door": "L", "mirror": "R"}))
        a station has at most 1 kind of side (L, R)
    """

    kind = "kinds"
    name: str
    values: Mapping[str, str]
    most: int

    @public
    def __init__(self, name: str, values: Mapping[str, str], *, most: int = 1) -> None:
        texts = ((str(task), "" if value is None else str(value)) for task, value in values.items())
        most = whole_number(most, f"most, in the rule on {name},", 1)
        freeze(self, name=name, values=ByTask(pair for pair in texts if pair[1]), most=most)

    @property
    def task_ids(self) -> tuple[str, ...]:
        return tuple(self.values)

    def __str__(self) -> str:
        values = sorted(set(self.values.values()))
        shown = ", ".join(values if len(values) <= 8 else [*values[:7], "..."]) or "none given"
        return f"a station has at most {counted(self.most, 'kind')} of {self.name} ({shown})"

    def violations(self, line: Placement) -> Iterator[str]:
        for station, tasks in line.grouped(self.values):
            if len(values := sorted({self.values[task] for task in tasks})) > self.most:
                limit = counted(self.most, "kind")
                yield f"station {station} has {self.name} {listed(values)}, and may have {limit}"

    def constraints(self, numbering: Numbering) -> Iterator[Constraint]:
        codes: dict[str, int] = {}
        values = tuple(codes.setdefault(value, len(codes)) for value in self.values.values())
        yield ValueLimit(self.kind, numbering.of(self.values), values, self.most)


@dataclass(frozen=True, init=False)
class Capacity(Rule):
    """A station bears only so much effort, weight or power.

    Args:
        name: What the amounts are, such as "effort".
        amounts: A number for each task that has one; the others have none.
        most: The most that a station's amounts may add up to.

    Examples:
        >>> print(fasopt.rules.Capacity("weight", {"frame": 12, "motor": 9.5}, 20))
        a station's weight adds up to at most 20
    """

    kind = "capacity"
    name: str
    amounts: Mapping[str, Fraction]
    most: Fraction

    @public
    def __init__(self, name: str, amounts: Mapping[str, Number], most: Number) -> None:
        pairs = [(str(t), non_negative(a, f"the {name} of task {t}")) for t, a in amounts.items()]
        most = non_negative(most, f"the limit on {name}")
        freeze(self, name=name, amounts=ByTask(pairs), most=most)

    @property
    def task_ids(self) -> tuple[str, ...]:
        return tuple(self.amounts)

    def __str__(self) -> str:
        return f"a station's {self.name} adds up to at most {show(self.most)}"

    def violations(self, line: Placement) -> Iterator[str]:
        for station, tasks in line.grouped(self.amounts):
            if (total := sum(self.amounts[task] for task in tasks)) > self.most:
                yield f"station {station} has {self.name} {show(total)}, above {show(self.most)}"

    def constraints(self, numbering: Numbering) -> Iterator[Constraint]:
        yield numbering.sum_limit(self.kind, self.amounts, self.most, per_machine=False)


@dataclass(frozen=True, init=False)
class ProductLimit(Rule):
    """No product takes longer than this at a station, so that the heavy model does not overrun.

    A problem without products has one, with the tasks' times.

    Args:
        most: The time. A duplicated station has as much for each machine.

    Examples:
        >>> print(fasopt.rules.ProductLimit(66))
        each product takes at most 66 at a station
    """

    kind = "product_limit"
    most: Fraction

    @public
    def __init__(self, most: Number) -> None:
        freeze(self, most=positive(most, "the product limit"))

    @property
    def task_ids(self) -> tuple[str, ...]:
        return ()

    def __str__(self) -> str:
        return f"each product takes at most {show(self.most)} at a station"

    def violations(self, line: Placement) -> Iterator[str]:
        for name, times in line.products.items():
            for station, tasks in line.grouped(times):
                total, limit = (
                    sum(times[task] for task in tasks),
                    line.machines[station] * self.most,
                )
                if total > limit:
                    who = f"product {name}" if name else "the product"
                    yield f"{who} takes {show(total)} at station {station}, above {show(limit)}"

    def constraints(self, numbering: Numbering) -> Iterator[Constraint]:
        for times in numbering.products.values():
            yield numbering.sum_limit(self.kind, times, self.most, per_machine=True)
