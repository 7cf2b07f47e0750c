"""One serialiser, which no field of a problem can slip past."""

import json
from dataclasses import fields
from fractions import Fraction

import pytest

import fasopt
from fasopt import InputWarning, Problem, Product, Task
from fasopt.serialisation import fields_in_use, problem_from_dict, problem_to_dict
from fasopt.writers import problems

FULL = Problem(
    [Task("a", "1/3", space=2, name="Fit", std_dev=0.5), Task("b", 2.25)],
    [("a", "b")],
    cycle_time=7,
    staging=3,
    name="full",
    products=[Product("basic", 2, [1, Fraction(2, 7)])],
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
