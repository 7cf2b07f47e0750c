import subprocess
import sys

import pytest

import fasopt
from fasopt.testing import brute_force, random_problem
from fasopt.testing.conformance import Conformance
from fasopt_solvers import auto
from fasopt_solvers.remember.scheduler import Scheduler


class TestAuto(Conformance):
    solver = "auto"


def test_an_easy_instance_imports_neither_engine():
    script = (
        "import sys, fasopt\n"
        "result = fasopt.solve(fasopt.generate(30, cycle_time=20))\n"
        "print(result.found_by, result.proven_by, 'ortools' in sys.modules, 'pyomo' in sys.modules)"
    )
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert run.stdout.split() == ["remember", "remember", "False", "False"]


@pytest.mark.parametrize("threads", [1, 2])
def test_cpsat_takes_over_where_remember_is_stuck(monkeypatch, threads):
    def only_a_poor_line(scheduler, **_):
        scheduler._search.offer(range(scheduler._search.instance.size))

    auto.AutoSolver().prepare()
    monkeypatch.setattr(Scheduler, "run", only_a_poor_line)
    problem = fasopt.generate(8, cycle_time=20)
    result = fasopt.solve(problem, threads=threads)
    assert (result.status, result.stations) == ("optimal", brute_force(problem))
    assert (result.found_by, result.proven_by) == ("cpsat", "cpsat")


@pytest.mark.parametrize("threads", [1, 2])
def test_the_two_together_equal_brute_force(monkeypatch, threads):
    monkeypatch.setattr(auto, "_HEAD_START", 1e-6)
    monkeypatch.setattr(auto, "_FIRST_TURN", 1e-6)
    monkeypatch.setattr(auto, "_SHORTEST_TURN", 1e-3)
    for seed in range(40):
        problem = random_problem(seed, tasks=8)
        result = fasopt.solve(problem, threads=threads)
        assert (result.status, result.stations) == ("optimal", brute_force(problem))
