"""Booleans channelled to the station index: precedences act on the index, loads on the Booleans."""

from collections.abc import Mapping
from dataclasses import replace

from ortools.sat.python.cp_model import IntVar, LinearExpr

from fasopt.constraints import SumLimit, ValueLimit
from fasopt_models.cp import indices, machine_constraints, rule_constraints
from fasopt_models.cp.indices import IndexedModel
from fasopt_models.formulation import AMOUNTS, PRODUCTS, Formulation, family, rule_family
from fasopt_models.frame import Frame


@family(r"x_{jk} \Leftrightarrow s_j = k", r"\forall j, k")
def channel(model: IndexedModel, frame: Frame) -> None:
    for j in frame.tasks:
        indices.booleans(model, frame, j)


@family(r"w_k = \sum_j t_j x_{jk} \le C,\quad \sum_k w_k = \sum_j t_j", r"\forall k")
def cycle_time(model: IndexedModel, frame: Frame) -> None:
    model.load = _pack(model, frame, "w", frame.time, frame.most_load)
    if isinstance(model.cycle_time, IntVar):
        for load in model.load.values():
            model.cp.add(load <= model.cycle_time)
    for k, machines in model.machines.items():
        model.cp.add(model.load[k] <= frame.instance.cycle_time * machines)


@family(r"u_k = \sum_j a_j x_{jk} \le R,\quad \sum_k u_k = \sum_j a_j", r"\forall k")
def staging(model: IndexedModel, frame: Frame) -> None:
    if frame.instance.staging is not None:
        _pack(model, frame, "u", frame.space, frame.instance.staging)


_DUPLICATED_TIME = replace(
    cycle_time,
    formula=r"w_k = \sum_j t_j x_{jk} \le C n_k,\quad \sum_k w_k = \sum_j t_j",
    feature="duplicate",
)


@rule_family(r"\sum_j q_j x_{jk} \le Q", r"\forall k", AMOUNTS)
def capacity(model: IndexedModel, frame: Frame) -> None:
    _limit(model, frame, "capacity")


@rule_family(r"\sum_j p_{jr} x_{jk} \le P n_k", r"\forall r, k", PRODUCTS)
def product_limit(model: IndexedModel, frame: Frame) -> None:
    _limit(model, frame, "product_limit")


def _limit(model: IndexedModel, frame: Frame, kind: str) -> None:
    for number, tasks, rule in frame.rules(kind, SumLimit):
        amount = dict(zip(tasks, rule.amounts, strict=True))
        grows = rule.per_machine and frame.duplicated
        use = _pack(
            model, frame, f"{kind}{number}", amount, rule.most * (frame.widest if grows else 1)
        )
        for k in frame.stations if grows else ():
            model.cp.add(use[k] <= rule.most * model.machines[k])
        model.cp.add(sum(rule.amounts) <= rule.most * (model.length if grows else model.count))


def _pack(
    model: IndexedModel, frame: Frame, name: str, amount: Mapping[str, int], most: int
) -> dict[int, IntVar]:
    """Each station's use of a resource. Their known sum turns idle capacity into lower bounds."""
    use = {k: model.cp.new_int_var(0, most, f"{name}({k})") for k in frame.stations}
    for k in frame.stations:
        tasks = [j for j in frame.candidates(k) if j in amount]
        present = [model.at[j, k] for j in tasks]
        model.cp.add(use[k] == LinearExpr.weighted_sum(present, [amount[j] for j in tasks]))
    model.cp.add(LinearExpr.sum(list(use.values())) == sum(amount.values()))
    return use


FORMULATION = Formulation(
    objective="M",
    variables=(indices.station_index, machine_constraints.machines),
    constraints=(
        channel,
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
        6 * frame.placements
        + 2 * len(frame.direct_arcs)
        + 2 * frame.rule_terms(SumLimit, ValueLimit)
    ),
)
