"""Running Gurobi on a program, through gurobipy."""

import math
from collections.abc import Callable
from typing import Any

import gurobipy
import numpy as np
from gurobipy import GRB

from fasopt.errors import SolverError
from fasopt_solvers.milp.engines.job import Ending, Job, Report, beyond_licence, rising

_PARAMETERS = {
    "OutputFlag": 0,
    "MIPGap": 0.0,  # by default it calls a solution within 0.01% optimal
    "MIPGapAbs": 0.0,
    "IntFeasTol": 1e-7,  # the default of 1e-5 would hide two units of our largest coefficient
}
_SENSES = {"L": GRB.LESS_EQUAL, "G": GRB.GREATER_EQUAL, "E": GRB.EQUAL}


def run(job: Job, report: Report, should_stop: Callable[[], bool]) -> None:
    own = {
        "TimeLimit": job.seconds,
        "Threads": job.threads,
        "Seed": job.seed % 2_000_000_000,
        "Cutoff": job.cutoff,
    }
    try:
        environment = gurobipy.Env(params=_PARAMETERS | own)
    except gurobipy.GurobiError as error:
        raise SolverError(f"Gurobi has no usable licence: {error}") from None
    try:
        with environment, gurobipy.Model(env=environment) as model:
            _solve(model, job, report, should_stop)
    except gurobipy.GurobiError as error:
        if error.errno == GRB.Error.SIZE_LIMIT_EXCEEDED:
            raise beyond_licence("Gurobi", job.program) from None
        raise SolverError(f"Gurobi failed: {error}") from None


def _solve(model: Any, job: Job, report: Report, should_stop: Callable[[], bool]) -> None:
    variables = [
        model.addVar(lower, upper, cost, GRB.INTEGER if whole else GRB.CONTINUOUS)
        for cost, lower, upper, whole in job.program.variables()
    ]
    for columns, values, sense, side in job.program.rows():
        total = gurobipy.LinExpr(values, [variables[column] for column in columns])
        model.addLConstr(total, _SENSES[sense], side)
    report_bound = rising(report)

    def on_pause(_: Any, where: int) -> None:
        if where == GRB.Callback.MIPSOL:
            report(np.array(model.cbGetSolution(variables)))
        elif where == GRB.Callback.MIP:
            report_bound(model.cbGet(GRB.Callback.MIP_OBJBND))
        if should_stop():
            model.terminate()

    model.optimize(on_pause)
    if model.SolCount:
        report(np.array(model.getAttr("X", variables)))
    if model.Status == GRB.OPTIMAL:
        optimum = model.ObjBound
    elif model.Status in (GRB.INFEASIBLE, GRB.INF_OR_UNBD, GRB.CUTOFF):  # ours are never unbounded
        optimum = math.inf
    elif model.Status in (GRB.TIME_LIMIT, GRB.INTERRUPTED):
        optimum = None
    else:
        raise SolverError(f"Gurobi failed: its status is {model.Status}")
    report(Ending(optimum, int(model.NodeCount)))
