"""Running CPLEX on a program, through its Python package. It is stopped by ending its process."""

import math
from collections.abc import Callable
from typing import Any

import cplex
import numpy as np
from cplex.callbacks import Context
from cplex.exceptions import CplexError, error_codes

from fasopt.errors import SolverError
from fasopt_solvers.milp.engines.job import Ending, Job, Report, beyond_licence, rising


class _Listener:
    def __init__(self, report: Report) -> None:
        self._report, self._report_bound = report, rising(report)
        self._best = math.inf

    def invoke(self, context: Any) -> None:
        value = context.get_incumbent_objective()
        if context.get_int_info(Context.info.feasible) and value < self._best:
            self._best = value
            self._report(np.array(context.get_incumbent()))
        self._report_bound(context.get_double_info(Context.info.best_bound))


def run(job: Job, report: Report, should_stop: Callable[[], bool]) -> None:
    try:
        with cplex.Cplex() as model:
            _load(model, job)
            model.set_callback(_Listener(report), Context.id.global_progress)
            model.solve()
            _conclude(model.solution, report)
    except CplexError as error:
        if error_codes.CPXERR_RESTRICTED_VERSION in error.args:
            raise beyond_licence("CPLEX", job.program) from None
        raise SolverError(f"CPLEX failed: {str(error).strip()}") from None


def _load(model: Any, job: Job) -> None:
    for stream in ("log", "results", "warning", "error"):
        getattr(model, f"set_{stream}_stream")(None)
    cost, lower, upper, whole = zip(*job.program.variables(infinity=cplex.infinity), strict=True)
    types = "".join("I" if each else "C" for each in whole)
    model.variables.add(obj=cost, lb=lower, ub=upper, types=types)
    columns, values, senses, sides = zip(*job.program.rows(), strict=True)
    terms = [list(row) for row in zip(columns, values, strict=True)]
    model.linear_constraints.add(lin_expr=terms, senses="".join(senses), rhs=sides)
    parameters, tolerances = model.parameters, model.parameters.mip.tolerances
    for parameter, value in (
        (tolerances.mipgap, 0.0),  # by default it calls a solution within 0.01% optimal
        (tolerances.absmipgap, 0.0),
        (tolerances.integrality, 1e-7),  # the default of 1e-5 would hide two units
        (tolerances.uppercutoff, min(job.cutoff, 1e75)),
        (parameters.timelimit, min(job.seconds, 1e75)),
        (parameters.threads, job.threads),
        (parameters.randomseed, job.seed % 2_100_000_000),
    ):
        parameter.set(value)


def _conclude(solution: Any, report: Report) -> None:
    status, kinds = solution.get_status(), solution.status
    if solution.is_primal_feasible():
        report(np.array(solution.get_values()))
    if status in (kinds.MIP_optimal, kinds.optimal_tolerance):
        optimum = solution.MIP.get_best_objective()
    elif status in (kinds.MIP_infeasible, kinds.MIP_infeasible_or_unbounded):
        optimum = math.inf
    elif status in (
        *(kinds.MIP_time_limit_feasible, kinds.MIP_time_limit_infeasible),
        *(kinds.MIP_abort_feasible, kinds.MIP_abort_infeasible),
    ):
        optimum = None  # "infeasible" here only says that no solution was found yet
    else:
        raise SolverError(f"CPLEX failed: {solution.get_status_string()}")
    report(Ending(optimum, solution.progress.get_num_nodes_processed()))
