"""The windowed model with precedences stated station by station, for a tighter relaxation.

``z[j, k]`` is 1 if task j is done by station k. It only abbreviates a sum of ``x``, which keeps
each precedence row at two terms.
"""

import pyomo.environ as pyo

from fasopt.constraints import Distance
from fasopt_models.formulation import GAP, Formulation, family, rule_family
from fasopt_models.frame import Frame
from fasopt_models.milp import textbook, windows
from fasopt_models.milp.terms import Expression, Model, Rows, arc_terms, declare, used
from fasopt_models.station_bounds import lags_of


@family(r"0 \le z_{jk} \le 1", r"\forall j,\ E_j \le k \le m - T_j")
def completion(model: Model, frame: Frame) -> None:
    declare(model, frame, "z", pyo.UnitInterval)


@family(r"z_{jk} = z_{j,k-1} + x_{jk}", r"\forall j, k")
def done_by(model: Model, frame: Frame) -> Rows:
    for j in frame.tasks:
        for k in frame.window(j):
            yield (j, k), model.z[j, k] == _done_before(model, j, k) + model.x[j, k]


@family(r"z_{jk} \le z_{ik}", r"(i, j) \in A^-,\ \forall k")
def precedence(model: Model, frame: Frame) -> Rows:
    """Before j's window the left side is 0, and from the end of i's the right side is 1."""
    for i, j in frame.direct_arcs:
        for k in range(frame.window(j)[0], frame.window(i)[-1]):
            yield (i, j, k), model.z[j, k] <= model.z[i, k]


@family(r"\sum_{j : 2 t_j > C} x_{jk} \le y_k", r"\forall k")
def long_tasks(model: Model, frame: Frame) -> Rows:
    """The relaxation would otherwise pack one and a half of them into a station."""
    for k in frame.stations:
        if rivals := [model.x[j, k] for j in frame.candidates(k) if j in frame.long_tasks]:
            yield k, pyo.quicksum(rivals) <= model.y[k]


@family(r"\sum_k y_k \ge m_0")
def whole_stations(model: Model, frame: Frame) -> Rows:
    """The capacity rows summed over the stations, and rounded up since the count is whole."""
    yield 1, pyo.quicksum(model.y.values()) >= _rounded_count(frame)


@family(r"1 - z_{j,k-1} \le y_{k + T_j}", r"\forall j,\ k + T_j > m_0")
def closing_window(model: Model, frame: Frame) -> Rows:
    """A task at station k or later needs its tail of stations after k: closing one shuts windows.

    Up to the rounded count, stations are open in any case.
    """
    surely_open = _rounded_count(frame)
    for j in frame.tasks:
        window = frame.window(j)
        for k in window:
            if (needed := k + frame.tail[j]) > surely_open:
                is_open = model.y[needed] if needed <= frame.last else 0
                yield (j, k), model.z[j, window[-1]] - _done_before(model, j, k) <= is_open


@family(
    r"\sum_j t_j x_{jk} \ge \sum_j t_j - (m - 1) C,\quad "
    r"\sum_j a_j x_{jk} \ge \sum_j a_j - (m - 1) R",
    r"\forall k",
)
def least_load(model: Model, frame: Frame) -> Rows:
    """A station takes what all the others cannot. The LP knows that, but propagation does not."""
    instance = frame.instance
    for name, amount, capacity in (
        ("time", frame.time, frame.most_load),
        ("space", frame.space, instance.staging),
    ):
        if capacity and (rest := sum(amount.values()) - (frame.last - 1) * capacity) > 0:
            for k in frame.stations:
                if any(amount[j] for j in frame.candidates(k)):
                    yield (name, k), used(model, amount, k) >= rest


@rule_family(r"z_{jk} \le z_{i,k-g^-},\quad z_{ik} \le z_{j,k+g^+}", r"\forall k", GAP)
def gap(model: Model, frame: Frame) -> Rows:
    """A precedence with a shift: if j is done by k, then i was done that many stations earlier."""
    for number, _, rule in frame.rules("gap", Distance):
        for before, after, stations in lags_of(rule):
            i, j = frame.tasks[before], frame.tasks[after]
            for k in frame.window(j):
                if k - stations < frame.window(i)[-1]:
                    yield (number, j, k), model.z[j, k] <= _done_before(model, i, k - stations + 1)


def _done_before(model: Model, j: str, k: int) -> Expression:
    return model.z[j, k - 1] if k - 1 in model.window(j) else 0


def _rounded_count(frame: Frame) -> int:
    instance = frame.instance
    for_space = -(-sum(instance.spaces) // instance.staging) if instance.staging else 0
    return max(1, -(-sum(instance.times) // frame.most_load), for_space)


FORMULATION = Formulation(
    objective=r"\sum_k y_k",
    variables=(windows.placement, completion, textbook.opening, *textbook.MORE_VARIABLES),
    constraints=(
        textbook.cycle_time,
        textbook.staging,
        textbook.assignment,
        done_by,
        precedence,
        textbook.station_order,
        textbook.zero_time,
        long_tasks,
        whole_stations,
        closing_window,
        least_load,
        *textbook.MORE_CONSTRAINTS,
        gap,
    ),
    nonzeros=lambda frame: 8 * frame.placements + arc_terms(frame) + 2 * frame.rule_terms(),
)
