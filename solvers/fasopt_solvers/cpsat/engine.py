"""Running CP-SAT, and reading its statuses and bounds."""

import math
from collections.abc import Callable
from typing import TypeAlias

from ortools.sat.python import cp_model

from fasopt.backend import Search
from fasopt.errors import SolverError
from fasopt.result import Objective
from fasopt_models.cp.indices import IndexedModel
from fasopt_models.frame import Frame
from fasopt_solvers.modelled.limits import post_bound, post_infeasible
from fasopt_solvers.modelled.watching import watch

_NAME = "cpsat"
_MOST_WORK_FOR_LINES = 3.0  # in CP-SAT's deterministic seconds

_News: TypeAlias = list[int] | float | cp_model.CpSolver  # a line, a bound, or the end


def run(model: IndexedModel, frame: Frame, search: Search) -> None:
    solver = _configured(search)
    if frame.objective is Objective.MOVES:
        # A search from the current line finds good lines but no bounds, and one by cores (sets of
        # tasks that cannot all stay) the reverse. A limit on work, not time, keeps runs repeatable.
        seconds = search.options.time_limit or math.inf
        solver.parameters.max_deterministic_time = min(_MOST_WORK_FOR_LINES, seconds / 10)
        _run(solver, model, frame, search)
        if search.should_stop():
            return
        solver = _configured(search)
        solver.parameters.optimize_with_core = True
    _run(solver, model, frame, search)


def _run(solver: cp_model.CpSolver, model: IndexedModel, frame: Frame, search: Search) -> None:
    def work(report: Callable[[_News], None]) -> None:
        solver.best_bound_callback = report
        try:
            solver.solve(model.cp, _Reporter(model, report))
        except IndexError:  # from the symmetry detection in 9.15's presolve, on rare models
            solver.parameters.cp_model_presolve = False
            solver.solve(model.cp, _Reporter(model, report))
        report(solver)

    def receive(news: _News) -> None:
        if isinstance(news, list):
            search.offer(news, by=_NAME)
        elif isinstance(news, cp_model.CpSolver):
            _conclude(news, model, frame, search)
        elif math.isfinite(news):
            post_bound(search, frame, whole_bound(news), _NAME)

    watch(work, solver.stop_search, receive, search)


def whole_bound(bound: float) -> int:
    """An integer bound that came to us as a double: from 2**53 on, it may have been rounded up."""
    return math.floor(bound if bound < 2**53 else math.nextafter(bound, 0))


def _configured(search: Search) -> cp_model.CpSolver:
    """It gets no time limit: it would stop early by a margin of its own, and we hold the clock."""
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.num_workers = search.options.threads
    parameters.random_seed = search.options.seed
    parameters.catch_sigint_signal = False  # or it would swallow Ctrl-C, and a loop would go on
    parameters.absolute_gap_limit = 0  # a gap is taken in doubles, where large values merge
    parameters.linearization_level = 0  # the LP is weak here, and slows every node
    return solver


class _Reporter(cp_model.CpSolverSolutionCallback):
    def __init__(self, model: IndexedModel, report: Callable[[_News], None]) -> None:
        super().__init__()
        self._stations = list(model.station.values())
        self._report = report

    def on_solution_callback(self) -> None:
        self._report([self.value(station) - 1 for station in self._stations])


def _conclude(solver: cp_model.CpSolver, model: IndexedModel, frame: Frame, search: Search) -> None:
    response = solver.response_proto
    search.statistics.update(branches=response.num_branches, conflicts=response.num_conflicts)
    if response.status == cp_model.MODEL_INVALID:
        fault = model.cp.validate() or response.solution_info
        raise SolverError(f"CP-SAT refused the model: {fault.splitlines()[0]}")
    if response.status == cp_model.INFEASIBLE:
        post_infeasible(search, frame, _NAME)
    elif response.status == cp_model.OPTIMAL:
        # The objective is one variable, which gives the value exactly where a double could not.
        (objective,) = model.cp.proto.objective.vars
        post_bound(search, frame, response.solution[objective], _NAME)
