"""Each rule can be sound alone and unsound in company, so subsets are tried against brute force."""

import random
from collections import Counter
from itertools import compress, product

import pytest

import fasopt
from fasopt import Problem, Task
from fasopt.testing import brute_force, random_problem
from fasopt_solvers.fable.settings import RULES

SWITCHES = (*RULES, "renumbering", "incrementing")


def only(names):
    return {name: name in names for name in SWITCHES}


def solve(problem, names=SWITCHES, **options):
    return fasopt.solve(problem, solver="fable", settings=only(names), **options)


def awkward_problem(seed, tasks):
    """Both limits bind, so that the first dive often fails and the tree has work to do."""
    rng = random.Random(seed)
    spaces = rng.choice([[1], [1], [0, 1, 2, 3], [1, 2]])
    times = rng.choice([range(2, 9), range(13), [3, 4, 6, 7, 8], range(1, 6)])
    made = [Task(i, rng.choice(times), space=rng.choice(spaces)) for i in range(tasks)]
    density = rng.choice([1, 2, 4]) / tasks
    arcs = [(i, j) for j in range(tasks) for i in range(j) if rng.random() < density]
    staging = rng.choice([None, 3, 4] if spaces == [1] else [3, 4, 5, 6])
    return Problem(made, arcs, cycle_time=12, staging=staging, name=f"seed {seed}")


@pytest.fixture(scope="module")
def cases():
    """Problems with their optima, on which the first line that is found is not the best."""
    problems = [random_problem(seed, tasks=8, huge=seed % 4 == 0) for seed in range(300)]
    problems += [awkward_problem(seed, 9) for seed in range(200)]
    hard = [p for p in problems if len({step.value for step in solve(p, ()).history} - {None}) > 1]
    assert len(hard) > 80
    return [(problem, brute_force(problem)) for problem in hard]


def test_every_subset_of_the_switches_equals_brute_force(cases):
    rng = random.Random(0)
    for flags in product([False, True], repeat=len(SWITCHES)):
        names = list(compress(SWITCHES, flags))
        for problem, best in rng.sample(cases, 2):
            result = solve(problem, names)
            assert (result.stations, result.lower_bound) == (best, best), (problem, names)


@pytest.mark.parametrize("rule", RULES)
def test_each_rule_alone_equals_brute_force_and_is_the_only_one_that_cuts(cases, rule):
    counts = Counter()
    for problem, best in cases:
        result = solve(problem, [rule])
        assert (result.stations, result.lower_bound) == (best, best), problem
        counts.update(result.statistics)
    assert [name for name in RULES if counts[f"cut_{name}"]] == [rule]


def test_subsets_agree_with_the_bare_tree_beyond_the_reach_of_brute_force():
    rng = random.Random(1)
    for seed in range(120):
        problem = awkward_problem(seed, 14)
        best = solve(problem, ["work"]).stations
        for names in SWITCHES, *(rng.sample(SWITCHES, rng.randint(5, 9)) for _ in range(3)):
            result = solve(problem, names)
            assert (result.stations, result.lower_bound) == (best, best), (problem, names)


def test_sets_of_several_words(cases):
    """A chain of full stations in front moves a small problem across the 64-bit boundary."""
    for index, (problem, best) in enumerate(cases[:40]):
        length = 56 + index % 8
        chain = [
            Task(f"c{i}", problem.cycle_time, space=problem.staging or 1) for i in range(length)
        ]
        if min(task.time for task in problem.tasks) > 0:
            arcs = [(f"c{i}", f"c{i + 1}") for i in range(length - 1)]
            arcs += [(chain[-1].id, task.id) for task in problem.tasks]
            longer = problem.replace(
                tasks=[*chain, *problem.tasks], precedences=[*arcs, *problem.precedences]
            )
            result = solve(longer, RULES)
            assert (result.stations, result.lower_bound) == (best + length, best + length)


def test_a_full_table_costs_nodes_but_not_correctness():
    nodes = Counter()
    for seed in range(30):
        problem = awkward_problem(seed, 10)
        roomy, cramped = (solve(problem, ["labeling"], memory_limit=gb) for gb in (1, 1e-9))
        assert (cramped.stations, cramped.lower_bound) == (roomy.stations, roomy.stations)
        nodes.update(roomy=roomy.statistics["nodes"], cramped=cramped.statistics["nodes"])
    assert nodes["cramped"] > nodes["roomy"]


def test_the_heuristic_claims_only_the_bound_at_the_root():
    unproven = rationed = 0
    for seed in range(100):
        problem = awkward_problem(seed, 14)
        result = fasopt.solve(problem, solver="fable", settings={"heuristic": "true"})
        root = fasopt.solve(problem, solver="fable", settings={"node_limit": 0})
        assert result.lower_bound == root.lower_bound <= solve(problem).stations <= result.stations
        if result.status == "feasible":
            unproven += 1
            assert "heuristic" in result.reason
        rationed += result.statistics["cut_ration"]
    assert unproven
    assert rationed
