"""What a flexible assembly system must do, and what its parts cost."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from fasopt.api import public
from fasopt.errors import InputError
from fasopt.exact import Number, non_negative, positive
from fasopt.problem import Problem, Task
from fasopt.queueing import AgvMode


@dataclass(frozen=True, init=False)
class MachineType:
    """One kind of machine, and the tasks that it does.

    Args:
        name: What the answer calls it.
        problem: Its tasks, staging capacity and rules, and whether stations may be duplicated.
            The cycle time plays no part: the demand sets it.
        cost: The price of one machine, above zero.
        tooling: The price of fitting one machine for one task: a number for every task, or a dict
            by task id, in which a missing task costs nothing.
        most_lines: The most parallel lines that it may have; no limit by default.
        mtbf: The mean working time between failures, if it breaks down.
        mttr: The mean time to repair, which goes with ``mtbf``.

    Examples:
        >>> kettle = fasopt.read("instances/kettle.csv", staging=6)
        >>> fasopt.MachineType("robot", kettle, cost=2000).name
        'robot'
    """

    name: str
    problem: Problem
    cost: Fraction
    tooling: Fraction | Mapping[str, Fraction] = field(hash=False)
    most_lines: int | None
    mtbf: Fraction | None
    mttr: Fraction | None

    @public
    def __init__(
        self,
        name: str,
        problem: Problem,
        *,
        cost: Number,
        tooling: Number | Mapping[str, Number] = 0,
        most_lines: int | None = None,
        mtbf: Number | None = None,
        mttr: Number | None = None,
    ) -> None:
        if not name.strip():
            raise InputError("a machine type has an empty name")
        of = f"of machine type {name}"
        if most_lines is not None and (most_lines < 1 or most_lines != int(most_lines)):
            raise InputError(f"most_lines {of} must be a whole number from 1, not {most_lines}")
        if (mtbf is None) != (mttr is None):
            raise InputError(f"give both mtbf and mttr {of}, or neither")
        vars(self).update(
            name=name,
            problem=problem,
            cost=positive(cost, f"the cost {of}"),
            tooling=_tooling(tooling, problem, f"the tooling cost {of}"),
            most_lines=None if most_lines is None else int(most_lines),
            mtbf=None if mtbf is None else positive(mtbf, f"the mtbf {of}"),
            mttr=None if mttr is None else non_negative(mttr, f"the mttr {of}"),
        )

    @property
    def availability(self) -> Fraction:
        """The share of working and repair time that is work: mtbf / (mtbf + mttr)."""
        return self.mtbf / (self.mtbf + self.mttr) if self.mtbf and self.mttr else Fraction(1)

    def tooling_of(self, tasks: Iterable[Task]) -> Fraction:
        """The price of fitting one machine for these tasks."""
        if isinstance(self.tooling, Mapping):
            return sum((self.tooling.get(task.id, Fraction()) for task in tasks), Fraction())
        return self.tooling * len(list(tasks))

    def replace(self, **changes: Any) -> "MachineType":
        """A copy with some fields changed, as in ``robot.replace(most_lines=2)``."""
        return MachineType(**vars(self) | changes)


def _tooling(
    tooling: Number | Mapping[str, Number], problem: Problem, what: str
) -> Fraction | dict[str, Fraction]:
    if not isinstance(tooling, Mapping):
        return non_negative(tooling, what)
    if unknown := set(map(str, tooling)) - {task.id for task in problem.tasks}:
        raise InputError(f"{what} names unknown task {min(unknown)}")
    return {str(task): non_negative(price, what) for task, price in tooling.items()}


@dataclass(frozen=True, init=False)
class Specification:
    """What a system must make, on which machines, and at what prices.

    Args:
        machine_types: The types, in the order in which a pallet visits them.
        demand: Units per period.
        period: The machine time in a period, in the unit of the task times.
        transfer_time: One move between stations; a round has as many moves as stations.
        agv_mode: "dedicated" if an AGV stays with each pallet, or "shared".
        pallet_cost: The price of a pallet and the work in process on it.
        agv_cost: The price of an AGV.
        buffer_cost: The price of one buffer place.
        name: The title of the answer.

    Examples:
        >>> lamp = fasopt.Problem([fasopt.Task("base", 4), fasopt.Task("arm", 4)], staging=1)
        >>> robot = fasopt.MachineType("robot", lamp, cost=900)
        >>> plant = fasopt.Specification([robot], demand=100, period=500, pallet_cost=50)
        >>> print(plant.cycle_time, plant.replace(demand=125).cycle_time)
        5 4
    """

    machine_types: tuple[MachineType, ...]
    demand: Fraction
    period: Fraction
    transfer_time: Fraction
    agv_mode: AgvMode
    pallet_cost: Fraction
    agv_cost: Fraction
    buffer_cost: Fraction
    name: str

    @public
    def __init__(
        self,
        machine_types: Iterable[MachineType],
        *,
        demand: Number,
        period: Number,
        transfer_time: Number = 0,
        agv_mode: AgvMode | str = AgvMode.DEDICATED,
        pallet_cost: Number = 0,
        agv_cost: Number = 0,
        buffer_cost: Number = 0,
        name: str = "",
    ) -> None:
        vars(self).update(
            machine_types=tuple(machine_types),
            demand=positive(demand, "the demand"),
            period=positive(period, "the period"),
            transfer_time=non_negative(transfer_time, "the transfer time"),
            agv_mode=AgvMode.of(agv_mode),
            pallet_cost=non_negative(pallet_cost, "the pallet cost"),
            agv_cost=non_negative(agv_cost, "the AGV cost"),
            buffer_cost=non_negative(buffer_cost, "the buffer cost"),
            name=name,
        )
        self._validate()

    def _validate(self) -> None:
        if not self.machine_types:
            raise InputError("there are no machine types")
        for name, count in Counter(kind.name for kind in self.machine_types).items():
            if count > 1:
                raise InputError(f"{count} machine types are named {name}")
        if not any(kind.problem.total_time for kind in self.machine_types):
            raise InputError("every task takes no time, so there is nothing to design")
        for kind in self.machine_types:
            if kind.problem.products and _shares(kind.problem) != self.mix:
                raise InputError(
                    f"machine type {kind.name} has another product mix than the types before it; "
                    "every unit visits every type, so they must share one"
                )

    @property
    def cycle_time(self) -> Fraction:
        """The time between two finished units that meets the demand."""
        return self.period / self.demand

    @property
    def mix(self) -> dict[str, Fraction]:
        """Each product's share of the demand; empty for a single product.

        A machine type whose problem has no products takes the same time for all of them.
        """
        return next((_shares(k.problem) for k in self.machine_types if k.problem.products), {})

    @property
    def left_out(self) -> tuple[str, ...]:
        """What the task tables held that the machine types' problems do not."""
        return tuple(dict.fromkeys(text for k in self.machine_types for text in k.problem.left_out))

    def replace(self, **changes: Any) -> "Specification":
        """A copy with some fields changed, as in ``specification.replace(demand=400)``."""
        return Specification(**vars(self) | changes)


def _shares(problem: Problem) -> dict[str, Fraction]:
    total = sum(product.weight for product in problem.products)
    return {product.name: product.weight / total for product in problem.products}
