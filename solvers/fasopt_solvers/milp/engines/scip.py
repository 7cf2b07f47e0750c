"""Running SCIP on a program, through PySCIPOpt."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_EVENTTYPE

from fasopt.errors import SolverError
from fasopt_solvers.milp.engines.job import Ending, Job, Report, rising

_PARAMETERS = {
    "limits/gap": 0.0,
    "limits/absgap": 0.0,
    "misc/catchctrlc": False,
    "misc/usesymmetry": 0,  # its symmetry handling is known to cut off optima
    "timing/clocktype": 2,  # the wall clock
}
# Not DUALBOUNDIMPROVED: as SCIP discards an unfinished tree, that event tells of a false bound.
_EVENTS = [
    SCIP_EVENTTYPE.BESTSOLFOUND,
    SCIP_EVENTTYPE.PRESOLVEROUND,
    SCIP_EVENTTYPE.LPSOLVED,
    SCIP_EVENTTYPE.NODESOLVED,
]


def run(job: Job, report: Report, should_stop: Callable[[], bool]) -> None:
    model, variables = _loaded(job)
    report_bound = rising(report)

    def report_best() -> None:
        best = model.getBestSol()
        report(np.array([model.getSolVal(best, variable) for variable in variables]))

    def on_event(_: Any, event: Any) -> None:
        if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
            report_best()
        elif should_stop():
            model.interruptSolve()
        elif event.getType() in (SCIP_EVENTTYPE.LPSOLVED, SCIP_EVENTTYPE.NODEBRANCHED):
            report_bound(model.getDualbound())

    model.attachEventHandlerCallback(on_event, _EVENTS)
    try:
        model.optimizeNogil()
    except Exception as error:  # PySCIPOpt raises nothing narrower
        raise SolverError(f"SCIP failed: {error}") from None
    status = model.getStatus()
    if status == "optimal":
        report_best()
        optimum = model.getDualbound()
    elif status in ("infeasible", "inforunbd"):  # ours are never unbounded
        optimum = math.inf
    elif status in ("timelimit", "userinterrupt"):
        report_bound(model.getDualbound())
        optimum = None
    else:
        raise SolverError(f"SCIP failed: its status is {status}")
    report(Ending(optimum, model.getNTotalNodes()))
    model.freeProb()  # the handler and the model hold each other


def _loaded(job: Job) -> tuple[Any, list[Any]]:
    model = pyscipopt.Model()
    model.hideOutput()
    variables = [
        model.addVar(vtype="I" if whole else "C", lb=lower, ub=upper, obj=cost)
        for cost, lower, upper, whole in job.program.variables(infinity=model.infinity())
    ]
    for columns, values, sense, side in job.program.rows():
        total = pyscipopt.quicksum(v * variables[c] for c, v in zip(columns, values, strict=True))
        model.addCons(
            total <= side if sense == "L" else total >= side if sense == "G" else total == side
        )
    own = {
        "limits/time": min(job.seconds, model.infinity()),
        "lp/threads": min(job.threads, 64),  # its concurrent search is marked as experimental
        "randomization/randomseedshift": job.seed % 10**8,  # it is multiplied in 32 bits
    }
    model.setParams(_PARAMETERS | own)
    if job.cutoff < math.inf:
        model.setObjlimit(job.cutoff)
    return model, variables
