"""One serialiser, which no field of a problem can slip past."""

import json
from dataclasses import fields
from fractions import Fraction
from pathlib import Path

import pytest

import fasopt
from fasopt import InputWarning, Problem, Product, Task, rules
from fasopt.serialisation import fields_in_use, problem_from_dict, problem_to_dict
from fasopt.writers import problems

SAMPLE = Path(__file__).parent / "samples" / "format-2.json"
FULL = Problem(
    [
        Task("a", "1/3", space=2, name="Fit", std_dev=0.5, notes=[("Tool", "M4 driver")]),
        Task("b", 2.25),
        Task("7", 1),
    ],
    [("a", "b")],
    cycle_time=7,
    staging=3,
    name="full",
    products=[Product("basic", 2, [1, Fraction(2, 7), 1])],
    rules=[
        rules.Together(["a", "b"]),
        rules.Apart(["a", 7]),
        rules.At("a", [1, 2]),
        rules.NotAt(7, [1]),
        rules.Gap("a", 7, least=-1, most=3),
        rules.Kinds("side", {"a": "L", "7": "R"}),
        rules.Capacity("weight", {"a": 1.5, "b": "1/3"}, 4),
        rules.ProductLimit(7.7),
    ],
    duplicate=2,
    current={"a": 1, "b": 2},
    left_out=['column "Tool"'],
)


def test_the_sample_sets_every_field():
    every = {f.name for f in fields(Problem)} | {f"tasks.{f.name}" for f in fields(Task)}
    assert fields_in_use(FULL) == every


@pytest.mark.parametrize("in_full", [False, True])
def test_every_field_comes_back(in_full):
    back = problem_from_dict(json.loads(json.dumps(problem_to_dict(FULL, in_full=in_full))))
    assert back == FULL
    assert problem_to_dict(back) == problem_to_dict(FULL)


def test_a_lossy_format_names_a_field_that_it_has_never_heard_of(tmp_path, monkeypatch):
    monkeypatch.setattr(problems, "fields_in_use", lambda _: {"tasks.colour"})
    for name in "a.alb", "a.csv":
        with pytest.warns(InputWarning, match='cannot hold the field "tasks.colour"'):
            fasopt.write(Problem([Task(1, 1)]), tmp_path / name)


def test_the_stored_sample_of_format_2_holds_every_kind_of_rule():
    assert {rule.kind for rule in FULL.rules} == set(rules.KINDS)
    assert problem_to_dict(fasopt.read(SAMPLE).replace(name="full")) == problem_to_dict(FULL)


def test_format_2_is_written_only_where_it_is_needed(tmp_path):
    plain = FULL.replace(rules=(), current=None, duplicate=None)
    for problem, version in (plain, 1), (plain.replace(current={"a": 1}), 2), (FULL, 2):
        path = fasopt.write(problem, tmp_path / "a.json")
        assert json.loads(path.read_bytes())["format"] == version
        assert fasopt.read(path).replace(name="full") == problem


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ({"kind": "near", "tasks": ["a", "b"]}, "no kind of rule 'near'"),
        ({"tasks": ["a", "b"]}, '"kind"'),
        ({"kind": "at", "task": "a", "station": [1]}, 'did you mean "stations"'),
        ({"kind": "at", "task": "z", "stations": [1]}, 'unknown task "z"'),
        ({"kind": "at", "task": "a", "stations": [0]}, "from 1 to 10,000"),
        ({"kind": "at", "task": "a", "stations": [10**9]}, "from 1 to 10,000"),
        ({"kind": "at", "task": "a", "stations": [True]}, "must be a number"),
        ({"kind": "gap", "before": "a", "after": "b", "least": 2, "most": 1}, "above most"),
        ({"kind": "kinds", "name": "side", "values": ["L"]}, "a key for each task"),
    ],
)
def test_a_bad_rule_is_refused_with_its_place(refused, rule, cause):
    refused(json.dumps(json.loads(SAMPLE.read_bytes()) | {"rules": [rule]}), "rules[0]", cause)


def test_stored_rules_can_be_ignored():
    assert fasopt.read(SAMPLE, ignore="rules").replace(name="full") == FULL.replace(rules=())
