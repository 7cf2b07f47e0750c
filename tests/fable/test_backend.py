import csv
import os
import subprocess
import sys

import numpy as np
import pytest

import fasopt
from fasopt import InputError, Problem, Task
from fasopt.backend import Instance, Search
from fasopt.reproduction import published
from fasopt.testing import brute_force, random_problem
from fasopt.testing.conformance import Conformance
from fasopt_solvers.fable import FableSolver
from fasopt_solvers.fable.labels import Labels


class TestFable(Conformance):
    solver = "fable"
    seeds = range(100)


def hard_problem():
    return fasopt.generate(120, min_time=25, max_time=65, density=0.01, cycle_time=100)


def test_a_goal_is_settled_either_way():
    for seed in range(60):
        problem = random_problem(seed, tasks=8)
        best, instance = int(brute_force(problem)), Instance.of(problem)
        for goal in range(max(1, best - 2), best + 2):
            search = Search(instance, goal=goal)
            FableSolver().fewest_stations(instance, search)
            assert search.bound <= best
            assert search.value <= goal if goal >= best else search.bound > goal


def test_a_line_that_meets_the_bound_needs_no_search():
    problem = Problem([Task(i, 5) for i in range(4)], cycle_time=10)
    result = fasopt.solve(problem, solver="fable", start={"0": 1, "1": 2, "2": 2, "3": 1})
    assert (result.status, result.found_by, result.statistics["nodes"]) == ("optimal", "start", 0)


def test_no_time_at_all_still_gives_a_line():
    result = fasopt.solve(hard_problem(), solver="fable", time_limit=0)
    assert (result.status, result.statistics["nodes"]) == ("feasible", 120)


def test_a_node_limit_is_exact_and_repeats():
    first, second = (
        fasopt.solve(hard_problem(), solver="fable", settings={"node_limit": "50000"})
        for _ in range(2)
    )
    assert (first.status, first.reason) == ("feasible", "the node limit was reached")
    assert first.statistics["nodes"] == 50_000
    assert (first.statistics, first.assignment) == (second.statistics, second.assignment)


def test_the_table_grows_within_its_memory_and_keeps_its_rows():
    labels = Labels(2, memory := 3_000_000)
    labels.table[5] = row = [2**30, 3, 4, 1, 77, 88]
    sizes = [labels.table.nbytes]
    for _ in range(5):
        before = labels.table
        labels.make_room(len(before), lambda: False)
        if labels.table is not before:
            assert before.nbytes + labels.table.nbytes <= memory
            sizes.append(labels.table.nbytes)
    assert len(sizes) == 3
    assert labels.table[np.any(labels.table, axis=1)].tolist() == [row]


@pytest.mark.parametrize("word", [False, 0, "false", "False", "off", "no", "0"])
def test_switches_may_be_text(word):
    settings = {"node_limit": 5000, "jackson_1": word, "jackson_2": "on"}
    counts = fasopt.solve(hard_problem(), solver="fable", settings=settings).statistics
    assert counts["cut_jackson_1"] == 0 < counts["cut_jackson_2"]


@pytest.mark.parametrize(
    ("key", "value"),
    [("work", "maybe"), ("node_limit", "-1"), ("node_limit", 2.5), ("trace", "true"), ("wrk", "0")],
)
def test_a_bad_setting_is_named(key, value):
    with pytest.raises(InputError, match=key):
        fasopt.solve(random_problem(1), solver="fable", settings={key: value})


def test_the_same_source_runs_uncompiled():
    script = """
import fasopt
problem = fasopt.generate(70, min_time=25, max_time=65, density=0.05, cycle_time=100, staging=3)
result = fasopt.solve(problem, solver="fable", settings={"node_limit": 300})
answer = [result.assignment, result.statistics]
problem = fasopt.generate(9, max_time=40, density=0.3, cycle_time=90, staging=4)
answer.append(fasopt.level(problem, stations=4, solver="fable").lower_bound)
"""
    plain = subprocess.run(
        [sys.executable, "-W", "error", "-c", script + "print(answer)"],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        encoding="utf-8",
    )
    exec(script, compiled := {})
    assert plain.stdout.strip() == str(compiled["answer"]), plain.stderr


@pytest.fixture(scope="module")
def table_1(classic):
    """A budget of nodes stands in for the paper's three seconds."""
    return {
        (name, cycle_time, staging): fasopt.solve(
            graph.replace(cycle_time=cycle_time, staging=staging),
            solver="fable",
            settings={"node_limit": 200_000},
        )
        for name, cycle_times in published.TALBOT.items()
        for graph in [fasopt.read(classic / name)]
        for cycle_time in cycle_times
        for staging in filter(None, published.TABLE_1)
    }


def test_table_1(table_1):
    assert len(table_1) == 768
    assert sum(result.status == "optimal" for result in table_1.values()) >= 745


def test_table_1_agrees_with_the_reference_optima(data, table_1):
    with (data / "suites" / "talbot.csv").open(encoding="utf-8") as stream:
        rows = [row for row in csv.DictReader(stream) if row["staging"]]
    for row in rows:
        result = table_1[row["file"].split("/")[-1], int(row["cycle_time"]), int(row["staging"])]
        assert result.lower_bound <= int(row["upper"]) <= result.stations, row
