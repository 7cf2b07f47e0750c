"""``milp:NAME``, on each engine that is installed."""

import _thread
import math
import os
import subprocess
import sys
import threading
from dataclasses import replace

import numpy as np
import psutil
import pytest

import fasopt
from fasopt import Objective, Problem, Task
from fasopt.backend import Instance, Options, Search
from fasopt.solving.asking import ask
from fasopt.solving.registry import default_set, load
from fasopt.testing import brute_force, random_problem
from fasopt_solvers.milp import engines
from fasopt_solvers.milp.engines.job import Ending, Job
from fasopt_solvers.milp.program import Program

ALL = ["scip", "cbc", "gurobi", "cplex", "glpk"]


def engine_or_skip(name):
    engine = engines.engine_named(name)
    if reason := engine.missing():
        pytest.skip(reason)
    return engine


@pytest.fixture(params=ALL)
def engine(request):
    return engine_or_skip(request.param)


@pytest.fixture
def solver(engine):
    """The backend, with the engine kept in this process, which spares a start for each solve."""
    backend = load(f"milp:{engine.name}")
    backend.engine = replace(engine, most_nonzeros_in_thread=math.inf)
    return backend


def hard_problem(tasks=50):
    """Within the size-limited licences, and beyond any engine in a second."""
    times = [Task(number, 250 + number * number * 37 % 401) for number in range(tasks)]
    return Problem(times, [(number, number + 7) for number in range(tasks - 10)], cycle_time=1000)


@pytest.mark.parametrize(
    "features", [set(), {"duplicate", "capacity", "apart"}, {"moves", "kinds", "gap", "at"}]
)
def test_every_question_equals_brute_force(solver, features):
    for seed, formulation in enumerate(solver.formulations):
        problem = random_problem(seed, tasks=6, features=features, huge=seed == 2 and not features)
        stations, questions = int(brute_force(problem) or 3), [Objective.STATIONS]
        if "moves" in features:
            questions = [Objective.MOVES]
        elif not problem.duplicate:
            questions += [Objective.CYCLE_TIME, Objective.DEVIATION][: 2 - seed // 2]
        for objective in questions:
            given = 0 if objective is Objective.STATIONS else stations
            asked = problem.replace(cycle_time=None) if objective == "cycle_time" else problem
            options = Options(formulation=formulation, seed=seed, threads=1 + seed % 2)
            result = ask(asked, objective, solver, options, given)
            best = brute_force(problem, objective=objective, stations=stations)
            assert (result.value, result.lower_bound) == (best, best)
            assert result.proven_by == solver.name


@pytest.mark.parametrize("scale", [6_000, 66_000, 10**11])
def test_a_single_unit_decides(solver, scale):
    tasks = [Task(number, scale + extra) for number, extra in enumerate((1, 1, 1, 2, 3))]
    result = fasopt.solve(Problem(tasks, cycle_time=3 * scale + 2), solver=solver)
    assert (result.status, result.stations) == ("optimal", 3)


def test_the_gap_is_zero_and_the_cutoff_is_kept(engine):
    """A knapsack whose solutions all lie within 0.01% of each other."""
    program = Program(
        offset=0.0,
        cost=np.array([10.0**6, 5, 6, 7, 13]),
        lower=np.array([1.0, 0, 0, 0, 0]),
        upper=np.ones(5),
        integer=np.ones(5, dtype=bool),
        row_lower=np.array([10.0]),
        row_upper=np.array([np.inf]),
        starts=np.array([0, 4]),
        columns=np.arange(1, 5),
        values=np.array([4.0, 6, 8, 11]),
    )
    for cutoff, optimum in ((math.inf, 1_000_011), (1_000_010.5, math.inf)):
        news = []
        engine.run(Job(program, math.inf, 1, 2**31 - 1, cutoff), news.append, lambda: False)
        assert isinstance(news[-1], Ending)
        assert news[-1].optimum == pytest.approx(optimum, abs=1e-3)


def test_a_model_that_tighter_bounds_alone_refute_is_infeasible(engine):
    """4 <= 10 x + y <= 7 in binaries, whose relaxation has solutions."""
    program = Program(
        offset=0.0,
        cost=np.ones(2),
        lower=np.zeros(2),
        upper=np.ones(2),
        integer=np.ones(2, dtype=bool),
        row_lower=np.array([4.0, -np.inf]),
        row_upper=np.array([np.inf, 7.0]),
        starts=np.array([0, 2, 4]),
        columns=np.array([0, 1, 0, 1]),
        values=np.array([10.0, 1, 10, 1]),
    )
    news = []
    engine.run(Job(program, math.inf, 1, 0), news.append, lambda: False)
    assert news[-1].optimum == math.inf


def test_a_run_that_is_cut_short_claims_nothing_above_a_planted_solution(engine):
    """Equality knapsacks with slack to minimise, on which an engine branches for hours."""
    rng = np.random.default_rng(0)
    weights = rng.integers(1, 100, (6, 50))
    sides = (weights @ rng.integers(0, 2, 50)).astype(float)
    program = Program(
        offset=0.0,
        cost=np.repeat([0.0, 1.0], [50, 6]),
        lower=np.zeros(56),
        upper=np.repeat([1.0, 5000.0], [50, 6]),
        integer=np.ones(56, dtype=bool),
        row_lower=sides,
        row_upper=sides,
        starts=np.arange(7) * 56,
        columns=np.tile(np.arange(56), 6),
        values=np.hstack([weights, np.eye(6)]).ravel(),
    )
    news = []
    engine.run(Job(program, 0.3, 1, 0, 0.5), news.append, lambda: False)
    assert isinstance(news[-1], Ending)
    assert news[-1].optimum is None
    assert all(bound < 1e-3 for bound in news if isinstance(bound, float))


def test_a_time_limit_leaves_a_line_and_no_proof(engine):
    options = {"solver": f"milp:{engine.name}", "formulation": "windows", "time_limit": 0.4}
    result = fasopt.solve(hard_problem(), stations=20, **options)
    assert result.status == "feasible"
    assert "time limit" in result.reason
    assert result.seconds < 15


def test_ctrl_c_ends_the_engine_and_its_processes(engine):
    before = set(psutil.Process().children(recursive=True))
    instance = Instance.of(hard_problem().replace(cycle_time=None))
    options = Options(formulation="windows")
    search = Search(instance, options, objective=Objective.CYCLE_TIME, stations=20)
    search.built = threading.Timer(0.2, _thread.interrupt_main).start
    with pytest.raises(KeyboardInterrupt):
        load(f"milp:{engine.name}").smallest_cycle_time(instance, 20, search)
    for thread in threading.enumerate():
        if thread.name.startswith("fasopt engine"):
            thread.join(60)
    assert search.status == "feasible"
    assert set(psutil.Process().children(recursive=True)) <= before


@pytest.mark.parametrize("name", ["gurobi", "cplex"])
def test_a_size_limited_licence_is_named(name):
    engine_or_skip(name)
    problem = hard_problem(60)
    outcome = fasopt.compare(problem, solvers=[f"milp:{name}"], time_limit=20, stations=20)
    if not outcome.skipped:
        pytest.skip("this licence has no size limit")
    assert "size-limited licence" in outcome.skipped[f"milp:{name}"]


def test_a_missing_licence_is_named(tmp_path):
    engine_or_skip("gurobi")
    script = (
        "from fasopt_solvers.milp.engines import gurobi, job\n"
        "gurobi.run(job.Job(None, 1, 1, 0), print, bool)"
    )
    environment = os.environ | {"GRB_LICENSE_FILE": str(tmp_path / "none.lic")}
    done = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True)
    assert b"SolverError: Gurobi has no usable licence" in done.stderr


def test_a_missing_engine_says_how_to_get_it(monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setitem(sys.modules, "pyscipopt", None)
    with pytest.raises(fasopt.SolverError, match=r"milp:cbc is not available.*coinor-cbc"):
        load("milp:cbc")
    with pytest.raises(fasopt.SolverError, match="pip install pyscipopt"):
        load("milp:scip")


@pytest.mark.parametrize("name", ["milp:", "milp:ipopt", "milp:glpk_x", "fable:scip"])
def test_only_a_known_milp_engine_is_taken(name):
    with pytest.raises(fasopt.InputError, match=r"no MILP engine|no choice of engine"):
        load(name)


def test_an_engine_is_compared_only_on_request():
    engine_or_skip("scip")
    assert {"cpsat", "fable", "milp", "remember"} == set(default_set())
    outcome = fasopt.compare(random_problem(3, tasks=8), solvers=["milp", "milp:scip", "cpsat"])
    assert [result.solver for result in outcome.results] == ["milp", "milp:scip", "cpsat"]
    assert outcome.proven
