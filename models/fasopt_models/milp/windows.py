"""The textbook model, less the variables that must be zero and the arcs that others imply."""

import pyomo.environ as pyo

from fasopt_models.formulation import Formulation, family
from fasopt_models.frame import Frame
from fasopt_models.milp import textbook
from fasopt_models.milp.terms import Model, Rows, arc_terms, declare, station


@family(r"x_{jk} \in \{0, 1\}", r"\forall j,\ E_j \le k \le m - T_j")
def placement(model: Model, frame: Frame) -> None:
    model.window = frame.window
    model.candidates = frame.candidates
    declare(model, frame, "x", pyo.Binary)


@family(r"\sum_k k x_{ik} \le \sum_k k x_{jk}", r"(i, j) \in A^-")
def precedence(model: Model, frame: Frame) -> Rows:
    for i, j in frame.direct_arcs:
        yield (i, j), station(model, i) <= station(model, j)


FORMULATION = Formulation(
    objective=r"\sum_k y_k",
    variables=(placement, textbook.opening, *textbook.MORE_VARIABLES),
    constraints=(
        textbook.cycle_time,
        textbook.staging,
        textbook.assignment,
        precedence,
        textbook.station_order,
        textbook.zero_time,
        *textbook.MORE_CONSTRAINTS,
    ),
    nonzeros=lambda frame: 3 * frame.placements + arc_terms(frame) + 2 * frame.rule_terms(),
)
