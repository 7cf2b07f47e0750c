"""The textbook heuristics, against lines that were worked out from their definitions."""

import pytest

import fasopt
from fasopt import Objective, Problem, Task
from fasopt.testing import brute_force, random_problem
from fasopt_solvers.priority.rules import RULES

# Weights: a 13, b 10, c 9, e 8, d 6, f 3. Followers: a 3, c 2, b 1, d 1, e 1. Columns: abe c d f.
SMALL = Problem(
    map(Task, "abcdef", (4, 7, 3, 3, 5, 3)), ["ac", "cd", "df", "bf", "ef"], cycle_time=9
)
TRAP = Problem(map(Task, "abcdef", (5, 4, 3, 3, 3, 2)), cycle_time=10)  # 5 3 2 | 4 3 3


def solve(problem, stations=None, **settings):
    return fasopt.solve(problem, solver="priority", stations=stations, settings=settings)


def steps(problem, **settings):
    trace = fasopt.Trace()
    solve(problem, trace=trace, **{"gap": "none"} | settings)
    return trace.steps


@pytest.mark.parametrize(
    ("rule", "line"),
    [
        ("positional_weight", "ac|b|ed|f"),
        ("longest_task", "b|ea|cdf"),
        ("most_followers", "ac|b|de|f"),
        ("kilbridge_wester", "b|ea|cdf"),
    ],
)
def test_each_rule_takes_the_tasks_in_its_order(rule, line):
    rows = [step for step in steps(SMALL, rule=rule) if step.kind in ("assign", "close")]
    assert "".join(step.task or "|" for step in rows) == line + "|"


def test_kilbridge_and_wester_finish_a_column_before_a_longer_task():
    problem = Problem(map(Task, "abc", (2, 1, 5)), ["ac"], cycle_time=7)
    assert solve(problem, rule="kilbridge_wester").assignment == {"a": 1, "b": 1, "c": 2}
    assert solve(problem, rule="longest_task").assignment == {"a": 1, "b": 2, "c": 1}


@pytest.mark.parametrize("rule", RULES)
def test_the_optimum_lies_between_bound_and_line_and_the_table_is_that_line(rule):
    more = {"passes": 5} if rule == "comsoal" else {}
    for seed in range(25):
        problem = random_problem(seed)
        for stations, objective in (None, Objective.STATIONS), (3, Objective.CYCLE_TIME):
            trace = fasopt.Trace()
            result = solve(problem, stations, rule=rule, trace=trace, gap="none", **more)
            best = brute_force(problem, objective=objective, stations=stations or 0)
            if result.assignment:
                assert result.lower_bound <= best <= result.value
            else:
                assert result.status == "unknown" or best is None
            assert {s.task: s.station for s in trace.steps if s.task} == dict(result.assignment)


def test_comsoal_draws_by_the_seed_until_it_meets_the_bound():
    result = solve(TRAP, rule="comsoal")
    assert (result.status, result.stations) == ("optimal", 2)
    assert result.statistics["passes"] < 1000
    one = {"solver": "priority", "settings": {"rule": "comsoal", "passes": 1}}
    lines = [str(fasopt.solve(TRAP, seed=seed, **one).assignment) for seed in (0, 0, 1, 2)]
    assert lines[0] == lines[1]
    assert len(set(lines)) > 1


def test_the_gap_is_measured_and_the_line_stays_the_rules():
    result = solve(TRAP, gap="fable")
    assert (result.status, result.stations, result.lower_bound) == ("feasible", 3, 2)
    assert result.reason == "the optimum is 2 stations, so the rule's gap is 1 (50.0%)"
    assert "cycle time of 10, so the rule's gap is 1 " in solve(TRAP, 2, gap="fable").reason
    three = Problem(map(Task, "abc", (6, 6, 7)), cycle_time=10)
    assert solve(three).status == "feasible"
    assert solve(three, gap="fable").proven_by == "fable"


def test_the_command_prints_the_table(cli, tmp_path):
    table = tmp_path / "tasks.csv"
    table.write_text("task,time\n[b]a,0.5\nb,0.4\nc,0.3\nd,0.3\ne,0.3\nf,0.2\n")
    common = "solve", table, "--cycle-time", 1, "--solver", "priority"
    lines = [" ".join(line.split()) for line in cli(*common, "--trace").out.splitlines()]
    assert "1 0.5 b b c d e f" in lines
    assert "1 0.1 - (c) (d) (e) (f)" in lines
    assert "1 [b]a 0.5 0.5" in lines
    assert "The optimum is 2 stations, so the rule's gap is 1 (50.0%)." in lines
    assert "makes no tree" in cli(*common, "--trace-tree", tmp_path / "tree.png").err


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"rule": "shortest"}, "choose from positional_weight"),
        ({"passes": 3}, "is for rule=comsoal"),
        ({"rule": "comsoal", "passes": "0"}, "whole number from 1"),
        ({"trace": "yes"}, "use --trace"),
        ({"gap": "true"}, "no solver 'true'"),
    ],
)
def test_a_bad_setting_is_refused(settings, message):
    with pytest.raises(fasopt.InputError, match=message):
        solve(SMALL, **settings)
