"""What a flexible assembly system must do, and what its parts cost."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from fasopt.errors import InputError
from fasopt.exact import Number, non_negative, positive
from fasopt.problem import Problem
from fasopt.queueing import AgvMode


@dataclass(frozen=True, init=False)
class MachineType:
    """One kind of machine: its tasks and staging capacity in ``problem``, and the cost of one.

    The problem's own cycle time plays no part, since the demand sets it.
    """

    name: str
    problem: Problem
    cost: Fraction

    def __init__(self, name: str, problem: Problem, *, cost: Number) -> None:
        if not name.strip():
            raise InputError("a machine type has an empty name")
        cost = positive(cost, f"the cost of machine type {name}")
        vars(self).update(name=name, problem=problem, cost=cost)


@dataclass(frozen=True, init=False)
class Specification:
    """Machine types in visiting order, ``demand`` units in each ``period``, and the prices.

    ``transfer_time`` is one move between stations; a round has as many moves as stations.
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

    def replace(self, **changes: Any) -> "Specification":
        """A copy with some fields changed, as in ``specification.replace(demand=400)``."""
        return Specification(**vars(self) | changes)


def _shares(problem: Problem) -> dict[str, Fraction]:
    total = sum(product.weight for product in problem.products)
    return {product.name: product.weight / total for product in problem.products}
