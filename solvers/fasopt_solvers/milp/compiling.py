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
_MOST_LISTED = 10_000


def compile_model(model: Model, checkpoint: Callable[[], None]) -> tuple[Program, dict[int, int]]:
    """The program, and the column of each variable by its ``id``."""
    for kind in model.collect_ctypes(active=True) - _UNDERSTOOD:
        raise InputError(
            f"HiGHS takes only linear constraints, and the model has a {kind.__name__}"
        )
    column: dict[int, int] = {}
    variables = list(model.component_data_objects(pyo.Var))
    domains = []
    for variable in variables:
        checkpoint()
        column[id(variable)] = len(column)
        domains.append(domain_of(variable))

    starts, columns, values, row_lower, row_upper = [0], [], [], [], []
    for variable in variables:
        # A variable on a list of values is their sum, each times a binary, of which one is set.
        if (listed := _listed_values(variable)) is not None:
            binaries = range(len(domains), len(domains) + len(listed))
            domains += [(0, 1, True)] * len(listed)
            columns += [*binaries, *binaries, column[id(variable)]]
            values += [*[1.0] * len(listed), *listed, -1.0]
            starts += [starts[-1] + len(listed), len(columns)]
            row_lower += [1.0, 0.0]
            row_upper += [1.0, 0.0]
    lower, upper, integer = zip(*domains, strict=True)
    for constraint in model.component_data_objects(pyo.Constraint, active=True):
        checkpoint()
        least, body, most = constraint.to_bounded_expression(evaluate_bounds=True)
        constant, named, coefficients = _linear(body, constraint, column)
        columns += named
        values += coefficients
        starts.append(len(columns))
        row_lower.append(-math.inf if least is None else least - constant)
        row_upper.append(math.inf if most is None else most - constant)

    offset, named, coefficients = _linear(model.objective.expr, model.objective, column)
    cost = np.zeros(len(domains))
    cost[named] = coefficients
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


def domain_of(variable: Any) -> tuple[float, float, bool]:
    """Its bounds, and whether it is whole. A value fixed outside its bounds leaves none."""
    lower, upper = variable.bounds
    lower, upper = -math.inf if lower is None else lower, math.inf if upper is None else upper
    if variable.fixed:
        if variable.value is None:
            raise InputError(f"{variable.name} is fixed, but has no value")
        lower, upper = max(lower, variable.value), min(upper, variable.value)
    return lower, upper, _is_whole(variable.domain)


def _is_whole(domain: Any) -> bool:
    """Whether the domain is all the whole numbers between its ends."""
    if domain is pyo.Binary or domain is pyo.UnitInterval:  # most are, and asking is slow
        return domain is pyo.Binary
    first, last, step = domain.get_interval()
    return step == 1 and all(end is None or end % 1 == 0 for end in (first, last))


def _listed_values(variable: Any) -> list[float] | None:
    """The values of a domain that bounds and wholeness do not describe."""
    domain = variable.domain
    if domain is pyo.UnitInterval or _is_whole(domain) or domain.get_interval()[2] == 0:
        return None
    if not domain.isfinite() or len(domain) > _MOST_LISTED:
        raise InputError(
            f"HiGHS cannot take the domain of {variable.name}; use an interval, the whole numbers "
            f"in one, or a list of at most {_MOST_LISTED:,} values"
        )
    return [float(value) for value in domain]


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
