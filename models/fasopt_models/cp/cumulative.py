"""The line as a schedule: stations are instants, and tasks are unit intervals on two resources."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from ortools.sat.python.cp_model import IntervalVar, IntVar, LinearExprT

from fasopt.constraints import SumLimit, ValueLimit
from fasopt_models.cp import indices, machine_constraints, rule_constraints
from fasopt_models.cp.indices import IndexedModel
from fasopt_models.formulation import AMOUNTS, PRODUCTS, Formulation, family, rule_family
from fasopt_models.frame import Frame


@family(r"\operatorname{cumulative}\bigl([s_j, s_j + 1),\ t_j,\ C\bigr)")
def cycle_time(model: IndexedModel, frame: Frame) -> None:
    if frame.duplicated:
        _per_machine(model, frame, frame.time, frame.instance.cycle_time)
    else:
        _resource(model, frame.time, model.cycle_time)


@family(r"\operatorname{cumulative}\bigl([s_j, s_j + 1),\ a_j,\ R\bigr)")
def staging(model: IndexedModel, frame: Frame) -> None:
    if frame.instance.staging is not None:
        _resource(model, frame.space, frame.instance.staging)


_DUPLICATED_TIME = replace(
    cycle_time,
    formula=r"\operatorname{cumulative}\bigl([s_j, s_j + 1),\ t_j,\ C n_k \text{ at } k\bigr)",
    feature="duplicate",
)


@rule_family(r"\operatorname{cumulative}\bigl([s_j, s_j + 1),\ q_j,\ Q\bigr)", "", AMOUNTS)
def capacity(model: IndexedModel, frame: Frame) -> None:
    _limit(model, frame, "capacity")


@rule_family(
    r"\operatorname{cumulative}\bigl([s_j, s_j + 1),\ p_{jr},\ P n_k \text{ at } k\bigr)",
    r"\forall r",
    PRODUCTS,
)
def product_limit(model: IndexedModel, frame: Frame) -> None:
    _limit(model, frame, "product_limit")


def _limit(model: IndexedModel, frame: Frame, kind: str) -> None:
    for _, tasks, rule in frame.rules(kind, SumLimit):
        amount = dict(zip(tasks, rule.amounts, strict=True))
        if grows := rule.per_machine and frame.duplicated:
            _per_machine(model, frame, amount, rule.most)
        else:
            _resource(model, amount, rule.most)
        model.cp.add(sum(rule.amounts) <= rule.most * (model.length if grows else model.count))


def _resource(model: IndexedModel, amount: Mapping[str, int], most: IntVar | int) -> None:
    model.cp.add_cumulative(
        _unit_intervals(model, map(model.station.__getitem__, amount)), list(amount.values()), most
    )


def _per_machine(model: IndexedModel, frame: Frame, amount: Mapping[str, int], most: int) -> None:
    """A resource has one capacity throughout, so machines that a station lacks use up theirs."""
    starts = [*map(model.station.__getitem__, amount), *frame.stations]
    lacking = [most * (frame.widest - machines) for machines in model.machines.values()]
    demands: list[LinearExprT] = [*amount.values(), *lacking]
    model.cp.add_cumulative(_unit_intervals(model, starts), demands, most * frame.widest)


def _unit_intervals(model: IndexedModel, starts: Iterable[LinearExprT]) -> list[IntervalVar]:
    return [model.cp.new_fixed_size_interval_var(start, 1, "") for start in starts]


FORMULATION = Formulation(
    objective="M",
    variables=(indices.station_index, machine_constraints.machines),
    constraints=(
        cycle_time,
        staging,
        indices.precedence,
        indices.line_length,
        indices.total_capacity,
        *rule_constraints.CONSTRAINTS,
        capacity,
        product_limit,
        _DUPLICATED_TIME,
        *machine_constraints.CONSTRAINTS,
    ),
    nonzeros=lambda frame: (
        6 * len(frame.tasks)
        + 2 * len(frame.direct_arcs)
        + 6 * frame.rule_terms(ValueLimit)
        + 6 * frame.placements * frame.duplicated
    ),
)
