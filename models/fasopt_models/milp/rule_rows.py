"""A family of rows for each kind of rule. A row's index starts with the number of its rule."""

from collections.abc import Callable
from itertools import pairwise

import pyomo.environ as pyo

from fasopt.constraints import Distance, DistinctStations, Places, SameStation, SumLimit, ValueLimit
from fasopt_models.formulation import (
    AMOUNTS,
    GAP,
    GROUP,
    PLACES,
    PRODUCTS,
    VALUES,
    family,
    rule_family,
)
from fasopt_models.frame import Frame
from fasopt_models.milp.terms import Expression, Model, Rows, machines, placed, present, station


@rule_family(r"x_{ik} = x_{jk}", r"i, j \in G,\ \forall k", GROUP)
def together(model: Model, frame: Frame) -> Rows:
    for number, tasks, _ in frame.rules("together", SameStation):
        for i, j in pairwise(tasks):
            for k in sorted({*model.window(i), *model.window(j)}):
                yield (number, j, k), placed(model, i, k) == placed(model, j, k)


@rule_family(r"\sum_{j \in G} x_{jk} \le y_k", r"\forall k", GROUP)
def apart(model: Model, frame: Frame) -> Rows:
    for number, tasks, _ in frame.rules("apart", DistinctStations):
        for k in frame.stations:
            if len(rivals := present(model, tasks, k)) > 1:
                yield (number, k), pyo.quicksum(rivals) <= model.y[k]


@rule_family(r"\sum_{k \notin S} x_{jk} = 0", r"\text{each rule}", PLACES)
def at(model: Model, frame: Frame) -> Rows:
    return _barred(model, frame, "at")


@rule_family(r"\sum_{k \in S} x_{jk} = 0", r"\text{each rule}", PLACES)
def not_at(model: Model, frame: Frame) -> Rows:
    return _barred(model, frame, "not_at")


@rule_family(r"g^- \le \sum_k k x_{jk} - \sum_k k x_{ik} \le g^+", r"\text{each rule}", GAP)
def gap(model: Model, frame: Frame) -> Rows:
    for number, (i, j), rule in frame.rules("gap", Distance):
        yield number, (rule.least, station(model, j) - station(model, i), rule.most)


@family(r"0 \le v_{ck} \le 1", r"\forall c, k", feature="kinds")
def presence(model: Model, frame: Frame) -> None:
    """It need not be binary: a task with the value forces it to 1."""
    model.v = pyo.Var(pyo.Any, domain=pyo.UnitInterval, dense=False)


@rule_family(r"x_{jk} \le v_{c_j k},\quad \sum_c v_{ck} \le V y_k", r"\forall j, k", VALUES)
def kinds(model: Model, frame: Frame) -> Rows:
    for number, tasks, rule in frame.rules("kinds", ValueLimit):
        for k in frame.stations:
            pairs = zip(tasks, rule.values, strict=True)
            value = {j: own + 1 for j, own in pairs if k in model.window(j)}
            if len(values := sorted(set(value.values()))) > rule.most:
                for j, own in value.items():
                    yield (number, j, k), model.x[j, k] <= model.v[number, own, k]
                count = pyo.quicksum(model.v[number, own, k] for own in values)
                yield (number, k), count <= rule.most * model.y[k]


@rule_family(r"\sum_j q_j x_{jk} \le Q y_k", r"\forall k", AMOUNTS)
def capacity(model: Model, frame: Frame) -> Rows:
    return _limited(model, frame, "capacity", lambda k: model.y[k])


@rule_family(r"\sum_j p_{jr} x_{jk} \le P n_k", r"\forall r, k", PRODUCTS)
def product_limit(model: Model, frame: Frame) -> Rows:
    return _limited(model, frame, "product_limit", lambda k: machines(model, frame, k))


def _barred(model: Model, frame: Frame, kind: str) -> Rows:
    for number, [j], rule in frame.rules(kind, Places):
        if barred := [k for k in model.window(j) if (k - 1 in rule.stations) != rule.allowed]:
            yield number, pyo.quicksum(model.x[j, k] for k in barred) == 0


def _limited(model: Model, frame: Frame, kind: str, copies: Callable[[int], Expression]) -> Rows:
    for number, tasks, rule in frame.rules(kind, SumLimit):
        amounts = list(zip(tasks, rule.amounts, strict=True))
        for k in frame.stations:
            if terms := [q * model.x[j, k] for j, q in amounts if q and k in model.window(j)]:
                yield (number, k), pyo.quicksum(terms) <= rule.most * copies(k)


VARIABLES = (presence,)
CONSTRAINTS = (together, apart, at, not_at, gap, kinds, capacity, product_limit)
