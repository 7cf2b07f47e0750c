import _thread
import threading

import pytest

import fasopt
from fasopt import Problem, Task
from fasopt.backend import Instance, Search
from fasopt.testing import brute_force, random_problem
from fasopt.testing.conformance import Conformance
from fasopt_solvers import didp

pytest.importorskip("didppy", reason="didppy is not installed")


class TestDidp(Conformance):
    solver = "didp"
    seeds = range(12)
    feature_seeds = range(1)


def test_times_beyond_32_bits_are_exact():
    for seed in range(10):
        problem = random_problem(seed, huge=True)
        result = fasopt.solve(problem, solver="didp", threads=1 + (seed == 1))
        assert result.stations == result.lower_bound == brute_force(problem)


def test_a_child_process_gives_the_same_answer(monkeypatch):
    monkeypatch.setattr(didp, "_MOST_TASKS_HERE", 0)
    problem = random_problem(3, tasks=8)
    result = fasopt.solve(problem, solver="didp")
    assert result.stations == result.lower_bound == brute_force(problem)


def test_ctrl_c_ends_a_search_without_a_time_limit():
    tasks = [Task(number, 250 + number * number * 37 % 401) for number in range(150)]
    search = Search(Instance.of(Problem(tasks, cycle_time=1000)))
    threading.Timer(0.5, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        didp.DidpSolver().fewest_stations(search.instance, search)
