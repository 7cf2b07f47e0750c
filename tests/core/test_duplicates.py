import itertools

import pytest

import fasopt
from fasopt import Objective, Problem, Task
from fasopt.backend import Instance
from fasopt.solving.duplicated_work import duplicated_work
from fasopt.testing import brute_force, random_problem


def test_a_long_task_gets_the_machines_that_it_needs():
    problem = Problem(map(Task, "abc", [4, 25, 9]), ["ab", "bc"], cycle_time=10)
    assert "--duplicate needed" in fasopt.solve(problem).reason
    printed = fasopt.solve(problem.replace(duplicate="needed")).to_dict()
    keys = "objective", "machines", "station_machines", "lower_bound", "stations"
    assert [printed[key] for key in keys] == ["machines", 4, [3, 1], 4, 2]


def test_the_cycle_time_is_not_rounded_before_it_is_multiplied():
    problem = Problem(map(Task, "ab", [4, 3]), cycle_time=3.5, duplicate="needed")
    assert fasopt.solve(problem).machines == 2


def test_a_cycle_time_just_below_a_task_lets_it_share_two_machines():
    problem = Problem(map(Task, "abcd", [10, 7, 10, 7]), duplicate="needed")
    result = fasopt.solve(problem, stations=4)
    assert (result.status, result.cycle_time, result.machines) == ("optimal", 8.5, 4)


@pytest.mark.parametrize("others", [(), ("product_limit", "apart"), ("at", "gap")])
def test_the_smallest_cycle_time_equals_brute_force(others):
    for seed in range(15):
        problem = random_problem(seed, tasks=4, features=["duplicate", *others])
        best = brute_force(problem, objective=Objective.CYCLE_TIME, stations=2 + seed % 5)
        result = fasopt.solve(problem, stations=2 + seed % 5, solver="remember")
        assert (result.status, result.value) == ("infeasible" if best is None else "optimal", best)


def test_among_ties_a_small_line_has_the_least_duplicated_work():
    for seed in range(40):
        problem = random_problem(seed, tasks=4, features=["duplicate", *["apart"] * (seed % 2)])
        instance, result = Instance.of(problem), fasopt.solve(problem, solver="remember")
        lines = filter(instance.admits, itertools.product(range(4), repeat=4))
        ties = [line for line in lines if instance.length(line) == result.machines]
        least = min(duplicated_work(instance, line) for line in ties)
        assert duplicated_work(instance, instance.line(result.assignment)) == least, seed


def test_tasks_of_no_time_keep_their_problem():
    problem = fasopt.Problem([fasopt.Task("a", 0), fasopt.Task("b", 0)], staging=1, duplicate=2)
    result = fasopt.solve(problem, stations=3)
    assert (result.problem, result.status, result.value) == (problem, "optimal", 0)
    assert result.to_dict()["station_machines"] == [1, 1]
