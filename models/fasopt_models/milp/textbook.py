"""Constraints (1) to (6) of Lee and Johnson: any task may stand at any station."""

import pyomo.environ as pyo

from fasopt_models.formulation import Formulation, family
from fasopt_models.frame import Frame
from fasopt_models.milp import machine_rows, rule_rows
from fasopt_models.milp.terms import Model, Rows, declare, station, used


@family(r"x_{jk} \in \{0, 1\}", r"\forall j, k")
def placement(model: Model, frame: Frame) -> None:
    """(4)"""
    model.window = lambda _: frame.stations
    model.candidates = lambda _: frame.tasks
    declare(model, frame, "x", pyo.Binary)


@family(r"y_k \in \{0, 1\}", r"\forall k")
def opening(model: Model, frame: Frame) -> None:
    model.y = pyo.Var(frame.stations, domain=pyo.Binary)


@family(r"\sum_j t_j x_{jk} \le C y_k", r"\forall k")
def cycle_time(model: Model, frame: Frame) -> Rows:
    """(1)"""
    for k in frame.stations:
        yield k, used(model, frame.time, k) <= frame.instance.cycle_time * model.y[k]


@family(r"\sum_j a_j x_{jk} \le R y_k", r"\forall k")
def staging(model: Model, frame: Frame) -> Rows:
    """(2)"""
    if frame.instance.staging is not None:
        for k in frame.stations:
            yield k, used(model, frame.space, k) <= frame.instance.staging * model.y[k]


@family(r"\sum_k x_{jk} = 1", r"\forall j")
def assignment(model: Model, frame: Frame) -> Rows:
    """(3)"""
    for j in frame.tasks:
        yield j, pyo.quicksum(model.x[j, k] for k in model.window(j)) == 1


@family(r"\sum_k k x_{ik} \le \sum_k k x_{jk}", r"(i, j) \in A")
def precedence(model: Model, frame: Frame) -> Rows:
    """(5) and (6): a part that only moves forward revisits no station."""
    for i, j in frame.arcs:
        yield (i, j), station(model, i) <= station(model, j)


@family(r"y_k \le y_{k-1}", "k > 1")
def station_order(model: Model, frame: Frame) -> Rows:
    """Open stations come first, so that their count is the number of the last."""
    for k in frame.stations[1:]:
        yield k, model.y[k] <= model.y[k - 1]


@family(r"x_{jk} \le y_k", r"\forall k,\ t_j = 0")
def zero_time(model: Model, frame: Frame) -> Rows:
    """(1) would let a task that takes no time stand at a closed station."""
    for j in frame.tasks:
        if frame.time[j] == 0:
            for k in model.window(j):
                yield (j, k), model.x[j, k] <= model.y[k]


# What any of the three MILPs gains for a problem with rules or duplicated stations.
MORE_VARIABLES = (*rule_rows.VARIABLES, *machine_rows.VARIABLES)
MORE_CONSTRAINTS = (*rule_rows.CONSTRAINTS, *machine_rows.CONSTRAINTS)


def _nonzeros(frame: Frame) -> int:
    named = sum(len(rule.tasks) for rule in frame.instance.constraints)
    return frame.last * (3 * len(frame.tasks) + 2 * len(frame.arcs) + 2 * named)


FORMULATION = Formulation(
    objective=r"\sum_k y_k",
    variables=(placement, opening, *MORE_VARIABLES),
    constraints=(
        cycle_time,
        staging,
        assignment,
        precedence,
        station_order,
        zero_time,
        *MORE_CONSTRAINTS,
    ),
    nonzeros=_nonzeros,
)
