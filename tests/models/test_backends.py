"""Limits, interruption, threads, and working on a search that another backend shares."""

import _thread
import csv
import subprocess
import sys
import threading

import pytest

import fasopt
from fasopt import Problem, Task
from fasopt.backend import Instance, Options, Search
from fasopt.solving.registry import load
from fasopt.testing import brute_force, random_problem
from fasopt_solvers.milp.engines import HIGHS
from fasopt_solvers.modelled import solver as modelled

both = pytest.mark.parametrize("name", ["milp", "cpsat"])


def hard_problem():
    tasks = [Task(number, 250 + number * number * 37 % 401) for number in range(60)]
    return Problem(tasks, [(number, number + 7) for number in range(50)], cycle_time=1000)


def wait_for_engines():
    for thread in threading.enumerate():
        if thread.name.startswith("fasopt engine"):
            thread.join(60)
            assert not thread.is_alive()


def when_built(search, action):
    """Act from another thread a moment after the engine has been given its model."""
    search.built = threading.Timer(0.2, action).start


def test_describing_a_backend_imports_no_engine():
    script = (
        "import sys; from fasopt.solving.registry import load\n"
        "print([load(name).version() for name in ('milp', 'cpsat')])\n"
        "sys.exit(bool({'pyomo', 'ortools', 'highspy'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    assert b"highspy" in done.stdout


@both
def test_only_the_engine_proves_even_what_arithmetic_could(name, monkeypatch):
    problem = Problem([Task(number, 5) for number in range(6)], cycle_time=10)
    assert fasopt.solve(problem, solver=name).status == "optimal"

    def give_up(*_):
        raise modelled.Stopped

    monkeypatch.setattr(type(load(name)), "_build", give_up)
    result = fasopt.solve(problem, solver=name)
    assert (result.status, result.stations, result.lower_bound) == ("feasible", 3, 2)


@both
def test_no_time_still_gives_a_line(name):
    result = fasopt.solve(hard_problem(), solver=name, time_limit=0)
    assert result.status == "feasible"
    assert "time limit" in result.reason


@both
def test_a_model_too_large_is_refused_before_building(name, monkeypatch):
    monkeypatch.delattr(type(load(name)), "_build")
    monkeypatch.setattr(modelled, "MOST_NONZEROS", 1000)
    problem = Problem([Task(number, 6 + number % 2) for number in range(50)], cycle_time=10)
    with pytest.raises(fasopt.SolverError, match=r"too large to build.*auto"):
        fasopt.solve(problem, solver=name)


@both
def test_threads_may_differ_between_solves(name):
    problem = random_problem(3, tasks=8)
    for threads in (1, 2, 1, 3):
        result = fasopt.solve(problem, solver=name, threads=threads)
        assert result.stations == result.lower_bound == brute_force(problem)


@pytest.mark.parametrize(("name", "in_thread"), [("milp", 10**9), ("milp", 0), ("cpsat", 0)])
def test_ctrl_c_ends_a_running_engine_and_keeps_the_line(name, in_thread, monkeypatch):
    monkeypatch.setitem(vars(HIGHS), "most_nonzeros_in_thread", in_thread)
    search = Search(Instance.of(hard_problem()))
    when_built(search, _thread.interrupt_main)
    with pytest.raises(KeyboardInterrupt):
        load(name).fewest_stations(search.instance, search)
    wait_for_engines()
    assert search.status == "feasible"


def test_highs_in_its_own_process_gives_the_same_answers(monkeypatch):
    monkeypatch.setitem(vars(HIGHS), "most_nonzeros_in_thread", 0)
    problem = random_problem(3, tasks=8)
    result = fasopt.formulate(problem, "strong").solve()
    assert result.stations == result.lower_bound == brute_force(problem)


def test_the_death_of_that_process_is_an_error(monkeypatch):
    def start_and_kill(*arguments, **options):
        child = start(*arguments, **options)
        child.kill()
        return child

    start = subprocess.Popen
    monkeypatch.setitem(vars(HIGHS), "most_nonzeros_in_thread", 0)
    monkeypatch.setattr(subprocess, "Popen", start_and_kill)
    with pytest.raises(fasopt.SolverError, match="without an answer"):
        fasopt.solve(hard_problem(), solver="milp")


@both
def test_a_second_thread_stops_when_the_search_is_cancelled(name):
    search = Search(Instance.of(hard_problem()))
    when_built(search, search.cancel)
    thread = threading.Thread(target=load(name).fewest_stations, args=(search.instance, search))
    thread.start()
    thread.join(60)
    wait_for_engines()
    assert not thread.is_alive()
    assert search.found_by == name


@both
def test_a_goal_is_met_or_refuted(name):
    for seed in range(10):
        problem = random_problem(seed, tasks=8)
        instance, best = Instance.of(problem), int(brute_force(problem))
        for goal in range(max(1, best - 2), best + 1):
            search = Search(instance, goal=goal)
            load(name).fewest_stations(instance, search)
            assert search.closed
            assert search.value == best if goal == best else goal < search.bound <= best


@both
def test_a_line_and_a_bound_from_elsewhere_keep_their_credit(name):
    problem = Problem([Task(number, 4 + number % 2) for number in range(7)], cycle_time=11)
    search = Search(Instance.of(problem), Options())
    search.offer([0, 0, 1, 1, 2, 2, 3], by="other")
    search.prove(3, by="other")
    load(name).fewest_stations(search.instance, search)
    assert (search.status, search.found_by, search.proven_by) == ("optimal", "other", name)


@pytest.mark.parametrize(
    ("name", "formulation"),
    [(name, each) for name in ("milp", "cpsat") for each in load(name).formulations],
)
def test_no_formulation_contradicts_a_sample_of_talbots_problems(name, formulation, data):
    with (data / "suites" / "talbot.csv").open(encoding="utf-8") as suite:
        rows = list(csv.DictReader(suite))[5:520:86]
    for row in rows:
        problem = fasopt.read(
            data / "suites" / row["file"],
            cycle_time=row["cycle_time"],
            staging=row["staging"] or None,
        )
        result = fasopt.solve(problem, solver=name, formulation=formulation, time_limit=0.5)
        assert result.lower_bound <= int(row["upper"])
        assert result.stations >= int(row["lower"])
