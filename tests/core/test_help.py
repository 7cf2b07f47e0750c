"""``help()`` is enough to use a public name, and a wrong call is explained."""

import doctest
import inspect
import re
import shutil
from enum import Enum
from pathlib import Path
from typing import get_args, is_typeddict

import pytest

import fasopt

ROOT = Path(__file__).parents[2]
PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in (fasopt, fasopt.plots, fasopt.testing)
    for name in module.__all__
    if callable(getattr(module, name))
}


def parameters(thing):
    if isinstance(thing, type) and (issubclass(thing, Enum) or "__init__" not in vars(thing)):
        return
    for parameter in inspect.signature(thing).parameters.values():
        if parameter.kind is not parameter.VAR_KEYWORD:
            yield parameter.name
        for keywords in filter(is_typeddict, get_args(parameter.annotation)):
            yield from keywords.__annotations__


@pytest.mark.parametrize("name", PUBLIC)
def test_help_gives_the_parameters_the_result_and_an_example(name, tmp_path, monkeypatch):
    thing = PUBLIC[name]
    text = inspect.getdoc(thing)
    if thing is not fasopt.Model:  # only formulate makes one
        assert [p for p in parameters(thing) if not re.search(rf"^ +{p}:", text, re.M)] == []
    if inspect.isfunction(thing):
        assert "Examples:" in text
        assert "Returns:" in text or inspect.signature(thing).return_annotation is None
    shutil.copytree(ROOT / "instances", tmp_path / "instances")
    monkeypatch.chdir(tmp_path)
    examples = doctest.DocTestParser().get_doctest(text, {"fasopt": fasopt}, name, None, 0)
    assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples).failed == 0


PAIR = fasopt.Problem([fasopt.Task("a", 4), fasopt.Task("b", 3)], cycle_time=5)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: fasopt.solve("kettle.csv"), "fasopt.read('kettle.csv') gives one"),
        (lambda: fasopt.solve(PAIR, timelimit=3), "no option timelimit; did you mean time_limit?"),
        (lambda: fasopt.solve(PAIR, time_limit="soon"), "a number as time_limit, not 'soon'"),
        (lambda: fasopt.compare(fasopt.solve(PAIR)), "a Problem as problem, not a Result"),
        (lambda: fasopt.verify(PAIR, [1, 2]), "a dict as assignment, not a list"),
        (lambda: fasopt.solve(PAIR, staging=3), "give problem.replace(staging=...)"),
        (lambda: fasopt.check(PAIR, fasopt.solve(PAIR)), "not a Result; give its .assignment"),
        (lambda: fasopt.write(fasopt.balance(PAIR), "line.csv"), "a Balance; give its .result"),
        (lambda: fasopt.write_page(fasopt.balance(PAIR), "a.html"), "a Balance; give its .result"),
        (lambda: fasopt.frontier(PAIR, stations="12"), "as range(5, 13), not '12'"),
        (lambda: PAIR.replace(cycletime=3), "did you mean cycle_time?"),
        (lambda: fasopt.Problem([("a", 3)]), "must be a Task(id, time), not ('a', 3)"),
    ],
)
def test_a_wrong_call_is_explained(call, words):
    with pytest.raises(fasopt.InputError, match=re.escape(words)) as caught:
        call()
    assert isinstance(caught.value, TypeError)
