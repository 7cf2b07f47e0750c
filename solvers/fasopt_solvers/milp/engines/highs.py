"""Running HiGHS on a program, and reading its statuses and bounds."""

import math
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

from fasopt.errors import SolverError
from fasopt_solvers.milp.engines.job import Ending, Job, Report, rising

_OPTIONS = {
    "output_flag": False,
    "mip_rel_gap": 0.0,  # by default it calls a solution within 0.01% optimal
    "mip_abs_gap": 0.0,
    "presolve": "off",  # it is known to cut off optima, and no verifier can see a missing line
}


def run(job: Job, report: Report, should_stop: Callable[[], bool]) -> None:
    """Solve in a thread that has not run HiGHS before: the first run fixes its thread count."""
    highs = _loaded(job)
    report_bound = rising(report)

    def on_pause(event: Any) -> None:
        report_bound(event.data_out.mip_dual_bound)
        if should_stop():
            event.interrupt()

    highs.cbMipInterrupt.subscribe(on_pause)
    highs.cbMipImprovingSolution.subscribe(
        lambda event: report(np.array(event.data_out.mip_solution))
    )
    try:
        highs.run()
        _conclude(highs, job, report)
    finally:
        highspy.Highs.resetThreadScheduler(True)


def _loaded(job: Job) -> Any:
    highs, program = highspy.Highs(), job.program
    own = {
        "time_limit": job.seconds,
        "threads": job.threads,
        "random_seed": job.seed,
        "objective_bound": job.cutoff,
    }
    for option, value in (_OPTIONS | own).items():
        if highs.setOptionValue(option, value) == highspy.HighsStatus.kError:
            raise SolverError(f"HiGHS refused the option {option} = {value}")
    status = highs.passModel(
        *(len(program.cost), len(program.row_lower), len(program.values)),
        *(int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize)),
        *(program.offset, program.cost, program.lower, program.upper),
        *(program.row_lower, program.row_upper),
        *(program.starts.astype(np.int32), program.columns.astype(np.int32), program.values),
        program.integer.astype(np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused the model: a coefficient or a bound is out of its range")
    return highs


def _conclude(highs: Any, job: Job, report: Report) -> None:
    status, info, kinds = highs.getModelStatus(), highs.getInfo(), highspy.HighsModelStatus
    if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
        report(np.array(highs.getSolution().col_value))
    optimum: float | None
    if status == kinds.kOptimal:
        optimum = info.objective_function_value
    elif status in (kinds.kInfeasible, kinds.kUnboundedOrInfeasible):  # ours are never unbounded
        optimum = math.inf
    elif status in (kinds.kTimeLimit, kinds.kInterrupt):
        optimum = None
    else:
        raise SolverError(f"HiGHS failed: {highs.modelStatusToString(status)}")
    report(Ending(optimum, max(0, info.mip_node_count)))
