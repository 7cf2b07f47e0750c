import re
from collections import Counter
from pathlib import Path

import pytest

import fasopt
from fasopt import InputError, Problem, Task, Trace
from fasopt.testing import random_problem
from fasopt_solvers.fable.settings import RULES

LAMP = Path(__file__).parents[2] / "docs" / "course" / "lamp.csv"
LIMITS = "--cycle-time", 12, "--staging", 3


def traced(problem, most_nodes=10**6, stations=None, **settings):
    trace = Trace(most_nodes=most_nodes)
    settings["trace"] = trace
    return trace, fasopt.solve(problem, solver="fable", stations=stations, settings=settings)


@pytest.fixture
def lamp():
    return fasopt.read(LAMP, cycle_time=12, staging=3)


@pytest.fixture(scope="module")
def searches():
    """Traces with each rule alone, with all of them, and with the heuristic's ration."""
    choices = [{other: other == rule for other in RULES} for rule in RULES]
    return [
        (settings, *traced(random_problem(seed, tasks=7), **settings))
        for seed in range(20)
        for settings in [*choices, {}, dict.fromkeys(RULES, False) | {"heuristic": True}]
    ]


def test_a_trace_is_the_search_that_runs_without_one(searches):
    seen = set()
    for settings, trace, result in searches:
        plain = fasopt.solve(result.problem, solver="fable", settings=settings)
        assert (plain.assignment, plain.statistics) == (result.assignment, result.statistics)
        told = Counter(f"cut_{step.rule}" for step in trace.steps if step.kind == "cut")
        told["nodes"] = sum(step.kind == "assign" for step in trace.steps)
        assert told == Counter(result.statistics)
        seen |= told.keys()
    assert seen == result.statistics.keys()


def test_replaying_the_steps_gives_each_incumbent(searches):
    for _, trace, result in searches:
        path, lines = [], []
        for step in trace.steps:
            if step.kind == "assign":
                path.append((step.task, step.station))
                assert step.depth == len(path)
            elif step.kind == "backtrack":
                assert path.pop() == (step.task, step.station)
            elif step.kind == "line":
                fasopt.verify(result.problem, dict(path))
                lines.append(dict(path))
        assert lines[-1] == result.assignment


def test_the_arithmetic_of_a_bound_reaches_the_incumbent(searches):
    checked = 0
    for _, trace, _ in searches:
        for step in trace.steps:
            if step.kind == "line":
                incumbent = step.station
            elif step.kind == "cut" and (found := re.search(r"= (\d+) stations?$", step.text)):
                assert int(found[1]) >= incumbent
                checked += 1
    assert checked > 100


def test_numbers_are_in_the_users_units():
    trace, _ = traced(Problem([Task("a", "0.5"), Task("b", "2.25")], cycle_time="2.5"))
    assert "Cycle time 2.5." in str(trace)
    assert "Incremented to a whole station, sharing none: a, b." in str(trace)


def test_a_long_search_goes_on_after_its_trace_ends(lamp):
    trace, result = traced(lamp, most_nodes=12, **dict.fromkeys(RULES, False))
    assert sum(step.kind == "assign" for step in trace.steps) == 12 < result.statistics["nodes"]
    assert (trace.complete, result.status) == (False, "optimal")
    assert str(trace).endswith("The trace ends after 12 nodes; the search went on.")


def test_the_tree_shows_each_node_and_what_ended_each_branch(lamp):
    trace, result = traced(lamp)
    words = Counter(text.get_text() for text in trace.plot().texts)
    assert sum(words[task.id] for task in lamp.tasks) == result.statistics["nodes"]
    assert words["6 stations"] == words["5 stations"] == 1
    assert all(words[f"× {rule}"] == result.statistics[f"cut_{rule}"] for rule in RULES)


def test_each_probe_for_a_cycle_time_is_a_tree_of_its_own(lamp):
    trace, _ = traced(lamp, stations=5)
    roots = sum(step.kind == "start" for step in trace.steps)
    assert len(trace.plot().lines) == roots > 1


def test_an_empty_trace_has_no_tree():
    with pytest.raises(InputError, match="no tree"):
        Trace().plot()


def test_the_command_narrates_and_draws(cli, tmp_path):
    outcome = cli("solve", LAMP, *LIMITS, "--trace", "--trace-tree", tmp_path / "tree.svg")
    assert outcome.code == 0
    assert "cut by work: by time, 3 + ceil(26/12) = 6 stations" in outcome.out
    assert "<svg" in (tmp_path / "tree.svg").read_text(encoding="utf-8")


def test_json_holds_the_steps_and_nothing_else_is_printed(cli):
    answer = cli("solve", LAMP, *LIMITS, "--trace", "--json").json
    assert (answer["solver"], answer["trace"]["complete"]) == ("fable", True)
    assert [step["kind"] for step in answer["trace"]["steps"]].count("line") == 2


def test_ids_stay_text(cli, tmp_path):
    table = tmp_path / "odd.csv"
    table.write_text("task,time\n$\\bad{$,2\n[red]x,3\n", encoding="utf-8")
    outcome = cli("solve", table, "--cycle-time", 5, "--trace", "--trace-tree", tmp_path / "t.png")
    assert outcome.code == 0
    assert "assign [red]x to station 1" in outcome.out


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["--trace", "--solver", "milp"], "cannot be traced"),
        (["--trace-tree", "tree.txt"], ".png, .svg or .pdf"),
        (["--trace", "--trace-nodes", 0], "at least 1 node"),
    ],
)
def test_bad_usage_is_refused_before_the_search(cli, arguments, complaint):
    outcome = cli("solve", LAMP, *LIMITS, *arguments)
    assert (outcome.code, outcome.out) == (2, "")
    assert complaint in outcome.err


def test_no_search_no_tree(cli, tmp_path):
    outcome = cli("solve", LAMP, "--cycle-time", 3, "--trace-tree", tmp_path / "tree.png")
    assert (outcome.code, list(tmp_path.iterdir())) == (1, [])
    assert "no search was needed" in outcome.err
