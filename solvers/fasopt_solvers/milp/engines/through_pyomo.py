"""Running any other engine through Pyomo, without knowing its options.

Its "optimal" may be within a gap that we cannot set. So each solution is followed by the question
whether there is a better one, and only "infeasible" and the LP relaxation count as proofs.
"""

import logging
import math
import time
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.opt import TerminationCondition
from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver

from fasopt.errors import SolverError
from fasopt_solvers.milp.engines.job import Ending, Job, Report
from fasopt_solvers.milp.program import Program

_THREADS = {"mosek": "iparam.num_threads", "cuopt": "num_cpu_threads", "scip": "lp/threads"}
_WITHOUT_THREADS = ("glpk", "gams")
_NONE_EXISTS = (TerminationCondition.infeasible, TerminationCondition.infeasibleOrUnbounded)
_CUT_SHORT = (TerminationCondition.maxTimeLimit, TerminationCondition.userInterrupt)


def is_registered(name: str) -> bool:
    return name in pyo.SolverFactory


def version(name: str) -> str | None:
    """None if the engine cannot run here."""
    with LoggingIntercept(module="pyomo", level=logging.CRITICAL):
        try:
            solver = pyo.SolverFactory(name)
            if solver.available(exception_flag=False) and solver.license_is_valid():
                return ".".join(map(str, solver.version() or ["unknown"]))
        except Exception:  # each interface fails in its own way
            pass
    return None


def run(name: str, job: Job, report: Report) -> None:
    deadline = job.early_deadline()
    model, program = _model(job.program), job.program

    def solve() -> TerminationCondition:
        try:
            return _solve(name, model, deadline - time.time(), job.threads)
        except Exception as error:
            raise SolverError(f"{name} failed: {error}") from None

    if solve() == TerminationCondition.optimal:
        report(float(pyo.value(model.cost)))
    for column in np.flatnonzero(program.integer).tolist():
        model.x[column].domain = pyo.Integers
    optimum, cutoff = math.inf, job.cutoff
    while time.time() < deadline:
        if cutoff < math.inf and not program.cost.any():
            if cutoff < 0:
                return report(Ending(optimum, 0))
        elif cutoff < math.inf:
            model.limits.add(model.cost.expr <= cutoff)
        if (status := solve()) in _NONE_EXISTS:
            # An engine that runs out of time without a solution may use the same word.
            return report(Ending(optimum if time.time() < deadline else None, 0))
        values = program.rounded(np.array([x.value or 0.0 for x in model.x.values()]))
        value = math.floor(program.cost @ values + 1e-3)
        if value < cutoff and program.violation(values) < 0.5:
            report(values)
            optimum, cutoff = value, value - 0.5
        elif status in _CUT_SHORT or time.time() > deadline - 1:
            break
        else:
            raise SolverError(f"{name} gave no solution, and its status is {status}")
    return report(Ending(None, 0))


def _model(program: Program) -> Any:
    """The relaxation. A variable starts within its bounds, since Pyomo omits one in no row."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(len(program.cost)))
    for x, (_, lower, upper, _) in zip(model.x.values(), program.variables(), strict=True):
        x.bounds, x.value = (lower, upper), min(max(0.0, lower), upper)
    costs = enumerate(program.cost.tolist())
    model.cost = pyo.Objective(expr=pyo.quicksum(c * model.x[j] for j, c in costs if c))
    model.limits = pyo.ConstraintList()
    for columns, values, sense, side in program.rows():
        total = pyo.quicksum(v * model.x[c] for c, v in zip(columns, values, strict=True))
        model.limits.add((None if sense == "L" else side, total, None if sense == "G" else side))
    return model


def _solve(name: str, model: Any, seconds: float, threads: int) -> TerminationCondition:
    solver, family = pyo.SolverFactory(name), name.removeprefix("appsi_").partition("_")[0]
    if family not in _WITHOUT_THREADS:
        solver.options[_THREADS.get(family, "threads")] = threads
    if isinstance(solver, PersistentSolver):
        solver.set_instance(model)
    limit = {} if seconds == math.inf else {"timelimit": max(1, int(seconds))}
    results = solver.solve(model, load_solutions=False, **limit)
    status = results.solver.termination_condition
    if len(results.solution) and status not in _NONE_EXISTS:
        model.solutions.load_from(results)
    return status
