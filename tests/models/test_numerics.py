"""Where the engines' arithmetic and statuses differ from ours."""

from dataclasses import replace

import highspy
import pytest

import fasopt
from fasopt import Objective, Problem, Task
from fasopt.backend import Instance
from fasopt.testing import brute_force, random_problem
from fasopt_models.frame import Frame
from fasopt_solvers.cpsat.engine import whole_bound
from fasopt_solvers.milp.coarsening import Coarsening
from fasopt_solvers.milp.engines import highs

MILP = [{"solver": "milp", "formulation": name} for name in ("textbook", "windows", "strong")]
CPSAT = [{"solver": "cpsat", "formulation": name} for name in ("assignment", "cumulative")]


def each(backends):
    return pytest.mark.parametrize("backend", backends, ids=lambda b: b["formulation"])


def pairs_only(scale):
    """Five tasks of which any two share a station, but no three, by a single unit."""
    times = [scale + extra for extra in (1, 1, 1, 2, 3)]
    return Problem([Task(*task) for task in enumerate(times)], cycle_time=3 * scale + 2)


@each(MILP + CPSAT)
def test_twelve_digit_times_are_solved_exactly(backend):
    for seed in range(12):
        problem, stations = random_problem(seed, huge=True), 2 + seed % 2
        result = fasopt.solve(problem, **backend)
        assert result.stations == result.lower_bound == brute_force(problem)
        result = fasopt.solve(problem, stations=stations, **backend)
        best = brute_force(problem, objective=Objective.CYCLE_TIME, stations=stations)
        assert result.value == result.lower_bound == best


@each(CPSAT + MILP[2:])
def test_evenest_loads_of_twelve_digit_times_are_proven_or_honestly_bounded(backend):
    for seed in range(10):
        problem = random_problem(seed, tasks=6, huge=True)
        stations = int(brute_force(problem))
        best = brute_force(problem, objective=Objective.DEVIATION, stations=stations)
        result = fasopt.level(problem, stations=stations, **backend)
        assert result.lower_bound <= best <= result.value
        if result.status != "optimal":
            assert backend["solver"] == "milp"
            assert "floating point" in result.reason


def test_a_line_that_only_fits_after_rounding_is_cut_off():
    result = fasopt.solve(pairs_only(10**11), solver="milp")
    assert (result.status, result.stations) == ("optimal", 3)
    assert result.statistics["covers"] > 0


def test_large_staging_spaces_are_exact_too():
    tasks = [Task(task.id, 1, space=task.time) for task in pairs_only(10**11).tasks]
    result = fasopt.solve(Problem(tasks, cycle_time=9, staging=3 * 10**11 + 2), solver="milp")
    assert (result.status, result.stations) == ("optimal", 3)


def test_a_users_large_coefficient_gives_a_line_but_no_proof():
    model = fasopt.formulate(pairs_only(10), "strong")
    model.add(10**9 * model.assigned(0, 1) + model.assigned(1, 1) <= 10**9)
    result = model.solve()
    assert (result.status, result.stations, result.lower_bound) == ("feasible", 3, 1)
    assert "floating point" in result.reason


def test_a_float_bound_rounds_up_only_when_clearly_above_a_whole_number():
    coarsening = Coarsening(Frame(Instance.of(pairs_only(10)), 3))
    bounds = [coarsening.exact_bound(bound) for bound in (6.9999999, 7.0, 7.00001, 7.01)]
    assert bounds == [7, 7, 7, 8]


def test_a_double_from_cpsat_never_exceeds_the_integer_it_stands_for():
    for bound in (7, 2**53 - 1, 2**53 + 3, 2**60 + 255):
        assert bound - 512 <= whole_bound(float(bound)) <= bound
    assert whole_bound(7.0) == 7


@each(CPSAT)
def test_an_objective_beyond_doubles_is_exact(backend):
    """With 50 stations the unevenness is above 2**53, and its last digits decide the proof."""
    times = [99 * 10**12 + 1, *[3] * 49, 2]
    chain = [(task, task + 1) for task in range(50)]
    problem = Problem(map(Task, range(51), times), chain, cycle_time=10**14)
    start = {str(task): max(1, task) for task in range(51)}
    result = fasopt.level(problem, stations=50, start=start, time_limit=60, **backend)
    assert result.status == "optimal"
    assert result.line[0].load == times[0]
    assert result.deviation * 50 > 2**53


def test_a_model_on_which_cpsats_presolve_fails_is_solved_without_it():
    problem = random_problem(111, tasks=6, huge=True)
    stations = min(6, int(brute_force(problem)) + 1)
    result = fasopt.level(problem, stations=stations, solver="cpsat", formulation="cumulative")
    best = brute_force(problem, objective=Objective.DEVIATION, stations=stations)
    assert result.value == result.lower_bound == best


def test_a_model_beyond_64_bits_is_an_error_and_not_a_status():
    model = fasopt.formulate(pairs_only(10), "assignment")
    model.add(sum(2**61 * model.station(task) for task in range(5)) >= 7)
    with pytest.raises(fasopt.SolverError, match="CP-SAT refused the model"):
        model.solve()


def test_a_wrong_line_from_highs_is_an_error(monkeypatch):
    def without_rows(job, report, should_stop):
        program = job.program
        loose = replace(program, row_upper=program.row_upper + 99)
        real(replace(job, program=loose), report, should_stop)

    real = highs.run
    monkeypatch.setattr(highs, "run", without_rows)
    with pytest.raises(fasopt.VerificationError, match="solver milp"):
        fasopt.solve(pairs_only(10), solver="milp", formulation="textbook")


@pytest.mark.parametrize("status", ["kSolveError", "kUnknown", "kMemoryLimit"])
def test_a_failure_of_highs_is_an_error_and_not_a_proof(monkeypatch, status):
    failed = getattr(highspy.HighsModelStatus, status)
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: failed)
    monkeypatch.setattr(highspy.Highs, "run", lambda _: None)
    with pytest.raises(fasopt.SolverError, match="HiGHS failed"):
        fasopt.solve(pairs_only(10), solver="milp")


def test_highs_timing_out_without_an_incumbent_leaves_the_greedy_line(monkeypatch):
    real = highs.run
    monkeypatch.setattr(highs, "run", lambda job, *more: real(replace(job, seconds=0.0), *more))
    result = fasopt.solve(pairs_only(10), solver="milp", formulation="textbook")
    assert (result.status, result.stations, result.lower_bound) == ("feasible", 3, 2)
