"""Programs and files made for version 1.0.0 keep working: additions pass, and changes fail."""

import hashlib
import json
import re
from importlib import import_module
from pathlib import Path

import pytest

import fasopt
from released import behaviour, interface, snapshot
from released.behaviour import SAMPLES


def lost(pinned, today):
    """The words of the release that today's facts lack, by subject."""
    missing = {
        subject: sorted(set(words) - set(today[subject])) if subject in today else "all of it"
        for subject, words in pinned.items()
    }
    return {subject: words for subject, words in missing.items() if words}


def ways_to_pass(parameters):
    """A parameter also serves callers who name it, and callers who always give it."""
    named = [re.sub(r"^\d+:", "", word) for word in parameters]
    words = [*parameters, *named]
    return [*words, *(word.partition("=")[0] for word in words)]


def broken_calls(pinned, today):
    broken = lost(pinned, {subject: ways_to_pass(words) for subject, words in today.items()})
    for subject in pinned.keys() & today.keys():
        given = [word for word in pinned[subject] if "=" not in word]
        required = {word for word in today[subject] if "=" not in word}
        known = {re.sub(r"^\d+:", "", word) for word in given}
        if new := [word for word in required if re.sub(r"^\d+:", "", word) not in known]:
            broken[f"{subject} now requires"] = new
    return broken


@pytest.mark.parametrize(
    ("today", "breaks"),
    [
        ("0:a 1:b=1 c=2", False),
        ("0:a=0 1:b=1 2:c=2 d=3", False),
        ("0:a 1:b=1", True),
        ("0:a 1:b=5 c=2", True),
        ("0:b=1 1:a c=2", True),
        ("0:a b=1 c=2", True),
        ("0:a 1:b=1 c=2 d", True),
    ],
)
def test_additions_pass_and_changes_fail(today, breaks):
    assert bool(broken_calls({"f": ["0:a", "1:b=1", "c=2"]}, {"f": today.split()})) == breaks


def test_names_attributes_and_parameters():
    things = {
        f"{module}.{name}": getattr(import_module(module), name)
        for module, names in snapshot.read("names").items()
        for name in names
    }
    pinned, today = snapshot.read("signatures"), interface.describe(things, once=False)
    calls = {subject: words for subject, words in pinned.items() if subject.endswith("()")}
    assert broken_calls(calls, today) == {}
    assert lost({s: words for s, words in pinned.items() if s not in calls}, today) == {}


def test_the_backends_keep_their_names():
    assert {"auto", "remember", "fable", "cpsat", "milp"} <= {s.name for s in fasopt.solvers()}


def test_flags_and_their_defaults():
    assert broken_calls(snapshot.read("flags"), interface.flags()) == {}


@pytest.mark.parametrize("command", behaviour.COMMANDS)
def test_json_keys(command, tmp_path):
    pinned = {p: keys for p, keys in snapshot.read("json").items() if p.split("/")[0] == command}
    assert pinned
    assert lost(pinned, behaviour.json_keys(command, tmp_path)) == {}


def test_instances_and_runs_keep_their_ids():
    assert behaviour.identities() == snapshot.read("identities")


def test_a_problem_is_written_as_it_was(tmp_path):
    fasopt.write(fasopt.read(SAMPLES / "problem.json"), tmp_path / "again.json")
    stored = json.loads((SAMPLES / "problem.json").read_bytes())
    assert stored.items() <= json.loads((tmp_path / "again.json").read_bytes()).items()


def test_a_result_is_written_with_all_that_it_held(tmp_path):
    stored = json.loads((SAMPLES / "result.json").read_bytes())
    problem = fasopt.read(SAMPLES / "problem.json")
    fasopt.verify(problem, stored["assignment"])
    fasopt.write(fasopt.solve(problem, solver="cpsat"), tmp_path / "again.json")
    today = json.loads((tmp_path / "again.json").read_bytes())
    assert lost(behaviour.keys_of(stored, ""), behaviour.keys_of(today, "")) == {}
    for key in stored.keys() - {"seconds", "statistics", "found_by", "proven_by"}:
        assert today[key] == stored[key]


def test_a_design_file_gives_the_design_that_it_gave():
    assert fasopt.design(SAMPLES / "design.toml").best.cost == 201900


def test_the_example_backend_is_unedited():
    """tests/examples runs it, so it stands for every backend that was written for the release."""
    source = Path(__file__).parents[2] / "examples" / "fasopt-dp" / "fasopt_dp.py"
    digest = hashlib.sha256(source.read_text(encoding="utf-8").encode()).hexdigest()
    assert digest.startswith("8506ea4a27a1d2ba")
