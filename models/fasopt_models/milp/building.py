"""From a formulation and a frame to a Pyomo model, with the objective of any of the questions."""

import pyomo.environ as pyo

from fasopt.result import Objective
from fasopt_models.formulation import Formulation
from fasopt_models.frame import Frame
from fasopt_models.milp.terms import Expression, Model, Rows, placed, used


def build(formulation: Formulation, frame: Frame) -> Model:
    formulation = formulation.under(frame.features)
    model = pyo.ConcreteModel(name="line")
    for variables in formulation.variables:
        variables.add(model, frame)
    for constraints in formulation.constraints:
        _add(model, frame, constraints.name, constraints.add(model, frame))
    if frame.editable:
        _add(model, frame, "occupied", _occupied(model, frame))
    if frame.objective is not Objective.STATIONS and not frame.duplicated:
        model.y.fix(1)
    model.objective = pyo.Objective(expr=_OBJECTIVES[frame.objective](model, frame))
    return model


def _add(model: Model, frame: Frame, name: str, rows: Rows) -> None:
    constraint = pyo.Constraint(pyo.Any)
    model.add_component(name, constraint)
    for index, row in rows:
        frame.checkpoint()
        constraint[index] = row


def _occupied(model: Model, frame: Frame) -> Rows:
    """No open station is empty or, where rules may force that, at least not the last."""
    for k in frame.stations:
        goes_on = model.y[k + 1] if frame.names_places and k < frame.last else 0
        yield k, model.y[k] - goes_on <= pyo.quicksum(model.x[j, k] for j in model.candidates(k))


def _stations(model: Model, frame: Frame) -> Expression:
    if frame.duplicated:
        return pyo.quicksum(model.n.values())
    if frame.least > 1:
        model.y[frame.least].setlb(1)
    return pyo.quicksum(model.y.values())


def _moves(model: Model, frame: Frame) -> Expression:
    return len(frame.current) - pyo.quicksum(placed(model, j, k) for j, k in frame.current.items())


def _cycle_time(model: Model, frame: Frame) -> Expression:
    model.c = pyo.Var(domain=pyo.Integers, bounds=(frame.least, frame.instance.cycle_time))
    rows = ((k, used(model, frame.time, k) <= model.c) for k in frame.stations)
    _add(model, frame, "largest_load", rows)
    return model.c


def _unevenness(model: Model, frame: Frame) -> Expression:
    """Σ |W - m × load|, from how far loads lie outside q and q + 1, where W = q m + r.

    Loads of q and q + 1 give 2 r (m - r). Each unit above q + 1 adds 2 r, and each unit below q
    adds 2 (m - r). Unlike the absolute values, this has a relaxation that knows loads are whole.
    """
    m = frame.last
    q, r = divmod(sum(frame.instance.times), m)
    model.over = pyo.Var(frame.stations, bounds=(0, frame.instance.cycle_time))
    model.under = pyo.Var(frame.stations, bounds=(0, q))
    rows = (
        (k, (q, used(model, frame.time, k) - model.over[k] + model.under[k], q + 1))
        for k in frame.stations
    )
    _add(model, frame, "even_load", rows)
    over, under = pyo.quicksum(model.over.values()), pyo.quicksum(model.under.values())
    return 2 * r * (m - r) + 2 * r * over + 2 * (m - r) * under


_OBJECTIVES = {
    Objective.STATIONS: _stations,
    Objective.CYCLE_TIME: _cycle_time,
    Objective.DEVIATION: _unevenness,
    Objective.MOVES: _moves,
}
