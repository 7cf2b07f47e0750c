from collections import Counter

import pytest

import fasopt


def test_a_seed_fixes_the_problem_for_good():
    problem = fasopt.generate(6, seed=1, density=0.2)
    assert [task.time for task in problem.tasks] == [2, 9, 8, 3, 5, 5]
    assert problem.precedences == (("1", "3"), ("2", "6"), ("3", "5"))
    assert fasopt.generate(6, seed=1, density=0.9).tasks == problem.tasks
    assert fasopt.generate(6, seed=2, density=0.2).tasks != problem.tasks


@pytest.mark.parametrize(("density", "arcs"), [(0, 0), (0.1, 495), ("0.5", 2475), (1, 4950)])
def test_density_is_arcs_over_pairs(density, arcs):
    assert len(fasopt.generate(100, density=density).precedences) == arcs


def test_times_cover_their_range():
    problem = fasopt.generate(10_000, min_time=3, max_time=6, density=0.0001)
    counts = Counter(task.time for task in problem.tasks)
    assert sorted(counts) == [3, 4, 5, 6]
    assert all(2300 < count < 2700 for count in counts.values())


def test_every_arc_is_as_likely():
    problems = (fasopt.generate(5, seed=seed, density=0.3) for seed in range(1000))
    counts = Counter(arc for problem in problems for arc in problem.precedences)
    assert len(counts) == 10
    assert all(250 < count < 350 for count in counts.values())


@pytest.mark.parametrize(
    ("tasks", "options", "cause"),
    [
        (0, {}, "number of tasks"),
        (10_001, {}, "number of tasks"),
        (5, {"density": 1.5}, "density"),
        (5, {"min_time": 4, "max_time": 3}, "shortest and longest"),
        (5, {"seed": -1}, "seed"),
        (10_000, {}, "at most 0.02"),
    ],
)
def test_bad_settings(tasks, options, cause):
    with pytest.raises(fasopt.InputError, match=cause):
        fasopt.generate(tasks, **options)
