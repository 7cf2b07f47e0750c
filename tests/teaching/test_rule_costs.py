import pytest

import fasopt
from fasopt import Problem, Task
from fasopt.rules import KINDS, Apart, At, NotAt, Together
from fasopt.testing import brute_force, random_problem

TASKS = [Task(task, 2) for task in "abcd"]
QUICK = {"solver": "cpsat", "formulations": ["assignment"]}


def test_costs_and_bounds_equal_brute_force():
    saving = 0
    for seed in range(16):
        kinds = list(KINDS)
        features = {kinds[seed % 8], kinds[seed * 3 // 2 % 8], *["duplicate"] * (seed % 3 == 0)}
        problem = random_problem(seed, tasks=5, features=features)
        explanation, best = fasopt.explain(problem, **QUICK), brute_force(problem)
        assert explanation.without_rules.value == brute_force(problem.replace(rules=()))
        assert all(bound.value <= best for bound in explanation.bounds)
        assert tuple(cost.rule for cost in explanation.rule_costs) == problem.rules
        for cost in explanation.rule_costs:
            alone = brute_force(problem.replace(rules=[r for r in problem.rules if r != cost.rule]))
            assert (cost.saves, cost.stations) == (alone != best, alone)
            saving += cost.saves
    assert saving > 5


def test_without_time_nothing_is_claimed():
    problem = Problem(TASKS, cycle_time=4, rules=[At("a", [4]), NotAt("b", [1])])
    costs = fasopt.explain(problem, time_limit=0, **QUICK).rule_costs
    assert [cost.saves for cost in costs] == [None, None]


@pytest.mark.parametrize(
    ("rules", "code", "phrases"),
    [
        ([At("a", [4]), NotAt("b", [1])], 0, ["the optimum is 2", "No other rule would save a"]),
        ([At("a", [4]), At("b", [4])], 0, ["No rule would save a station"]),
        ([Together(["a", "b"]), Apart(["a", "b"])], 1, ["without only this rule", "infeasible"]),
    ],
)
def test_the_command_says_what_the_rules_cost(cli, tmp_path, rules, code, phrases):
    fasopt.write(Problem(TASKS, cycle_time=4, rules=rules), file := tmp_path / "line.json")
    done = cli("explain", file, "--solver", "cpsat")
    assert done.code == code
    assert all(phrase in done.out for phrase in phrases), done.out
    assert len(cli("explain", file, "--solver", "cpsat", "--json").json["rule_costs"]) == 2
    assert rf"\text{{{rules[0].kind}}}" in cli("explain", file, "--latex").out
