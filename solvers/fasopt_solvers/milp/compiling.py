"""From a Pyomo model to arrays.

Pyomo's own interface to HiGHS cannot be stopped while it copies a model, passes on neither lines
nor bounds before the end, and redirects the output of the whole process. So we copy for ourselves.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from fasopt.errors import InputError
from fasopt_models.milp.terms import Expression, Model
from fasopt_solvers.milp.program import Program

_UNDERSTOOD = {
    *(pyo.Block, pyo.Constraint, pyo.Expression, pyo.Objective, pyo.Var),
    *(pyo.Param, pyo.RangeSet, pyo.Set, pyo.SetOf, pyo.Suffix),
}


def compile_model(model: Model, checkpoint: Callable[[], None]) -> tuple[Program, dict[int, int]]:
    """The program, and the column of each variable by its ``id``."""
    for kind in model.collect_ctypes(active=True) - _UNDERSTOOD:
        raise InputError(
            f"HiGHS takes only linear constraints, and the model has a {kind.__name__}"
        )
    column: dict[int, int] = {}
    domains = []
    for variable in model.component_data_objects(pyo.Var):
        checkpoint()
        column[id(variable)] = len(column)
        domains.append(_domain(variable))
    lower, upper, integer = zip(*domains, strict=True)

    starts, columns, values, row_lower, row_upper = [0], [], [], [], []
    for constraint in model.component_data_objects(pyo.Constraint, active=True):
        checkpoint()
        least, body, most = constraint.to_bounded_expression(evaluate_bounds=True)
        constant, variables, coefficients = _linear(body, constraint, column)
        columns += variables
        values += coefficients
        starts.append(len(columns))
        row_lower.append(-math.inf if least is None else least - constant)
        row_upper.append(math.inf if most is None else most - constant)

    offset, variables, coefficients = _linear(model.objective.expr, model.objective, column)
    cost = np.zeros(len(column))
    cost[variables] = coefficients
    checkpoint()
    program = Program(
        offset=offset,
        cost=cost,
        lower=np.array(lower, dtype=float),
        upper=np.array(upper, dtype=float),
        integer=np.array(integer),
        row_lower=np.array(row_lower, dtype=float),
        row_upper=np.array(row_upper, dtype=float),
        starts=np.array(starts, dtype=np.int64),
        columns=np.array(columns, dtype=np.int64),
        values=np.array(values, dtype=float),
    )
    return program, column


def _domain(variable: Any) -> tuple[float, float, bool]:
    lower, upper = (variable.value,) * 2 if variable.fixed else variable.bounds
    return (
        -math.inf if lower is None else lower,
        math.inf if upper is None else upper,
        variable.is_integer(),
    )


def _linear(
    expression: Expression, owner: Any, column: dict[int, int]
) -> tuple[float, list[int], list[float]]:
    """The constant, the columns and their coefficients."""
    terms = generate_standard_repn(expression, quadratic=False)
    if terms.nonlinear_expr is not None:
        raise InputError(f"HiGHS takes only linear constraints, and {owner.name} is not linear")
    try:
        columns = [column[id(variable)] for variable in terms.linear_vars]
    except KeyError:
        raise InputError(f"{owner.name} has a variable that is not in this model") from None
    return terms.constant, columns, list(terms.linear_coefs)
