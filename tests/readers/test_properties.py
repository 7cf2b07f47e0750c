"""Whatever comes in, only an InputError comes out; and what we write, we read."""

import io
import random
import re
import warnings
import zipfile
from contextlib import suppress
from fractions import Fraction
from itertools import combinations

import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

import fasopt
from fasopt.readers import inspect
from fasopt.testing.oracle import brute_force
from fasopt.testing.samples import random_problem
from readers import kit

ROUNDS = 250
SCRAPS = [
    *["", " ", "\n", "\r", "\t", ",", ";", '"', "'", "-", "0", "1", "7", "-1", "1.1", "4,6", "2-4"],
    *["1e999", "9" * 5000, "nan", "1/0", "0:42", "1:2:3", "5 min", "[", "]", "{", "}", '["', "->"],
    *[
        "<end>",
        "<task times>",
        "task",
        "time",
        "predecessors",
        "from",
        "to",
        "Total",
        "space",
        "sd",
    ],
    *["unit", "takt", "machine", "#", "#N/A", "=A1", "null", "true", "\0", "é", "²", "٣", "\u202e"],
]
OPTIONS = [
    *[{}] * 6,
    {"mix": "time=1,task=2"},
    {"header_row": 0, "time_column": 2, "predecessors_column": 3},
    {"machine_type": "1", "type_column": 1},
    {"dash": "range", "decimal": ",", "clock": "h:mm", "time_unit": "min", "round_times": 1},
]
seeded = settings(
    derandomize=True,
    database=None,
    phases=[Phase.generate],
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)


def attempt(path, **options):
    with suppress(fasopt.InputError):
        assert inspect(path, **options).to_dict()["tasks"] > 0


def mutated(rng, text):
    pieces = re.findall(r"\w+|\W", text)
    for _ in range(rng.randint(1, 4)):
        start = rng.randrange(len(pieces))
        pieces[start : start + rng.choice([0, 1, 1, 1, 9])] = [rng.choice(SCRAPS + pieces)]
    return "".join(pieces)


@pytest.mark.parametrize("suffix", [".csv", ".alb", ".json", ".in2", "arcs"])
def test_mutated_text(save, tmp_path, suffix):
    rng = random.Random(suffix)
    given = {".in2": "3\n4\n5\n6\n1,2\n2,3\n-1,-1\n", "arcs": "from,to\n1,2\n2 -> 3\n3;4\n"}
    tasks = save(kit.rows(), "tasks.csv")
    problem = fasopt.read(tasks, cycle_time=40, staging=3)
    text = given.get(suffix) or fasopt.write(problem, tmp_path / f"a{suffix}").read_text("utf-8")
    for _ in range(ROUNDS):
        path = save(mutated(rng, text).encode(rng.choice(["utf-8", "utf-16", "cp1252"]), "replace"))
        attempt(tasks, precedences=path) if suffix == "arcs" else attempt(
            path, **rng.choice(OPTIONS)
        )


def test_arbitrary_tables(save):
    rng = random.Random(0)
    for _ in range(ROUNDS):
        table = [rng.choices(SCRAPS, k=rng.randint(1, 6)) for _ in range(rng.randint(1, 6))]
        if rng.random() < 0.7:
            table[0][:2] = "task", "time"
        attempt(save(table), **rng.choice(OPTIONS))


def test_mutated_workbooks(save):
    rng = random.Random(0)
    book = kit.workbook(Tasks=kit.rows(), Arcs=[["from", "to"], [1, 6]])
    book["Tasks"].merge_cells("C3:C4")
    book.save(original := io.BytesIO())
    with zipfile.ZipFile(original) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for _ in range(ROUNDS // 2):
        name = rng.choice(
            [name for name in parts if name.startswith("xl/") and "theme" not in name]
        )
        values = list(re.finditer(r'(?<=")[^"<>]{1,9}(?=")|(?<=>)[^<]+', parts[name]))
        start, end = rng.choice(values).span()
        part = parts[name][:start] + rng.choice([*SCRAPS, "A1:XFD9", "B2"]) + parts[name][end:]
        with zipfile.ZipFile(changed := io.BytesIO(), "w") as archive:
            for member, content in (parts | {name: part}).items():
                archive.writestr(member, content)
        attempt(save(changed.getvalue()[: rng.choice([None] * 9 + [2000])]), **rng.choice(OPTIONS))


@seeded
@given(st.sampled_from([b"", b"PK\x03\x04", b"\xff\xfe", b'{"', b"task,time\n"]), st.binary())
def test_arbitrary_bytes(save, start, rest):
    attempt(save(start + rest))


@st.composite
def problems(draw, ids, names):
    amounts = st.builds(Fraction, st.integers(0, 99_999), st.sampled_from([1, 1, 3, 10, 1000]))
    tasks = [
        fasopt.Task(task, draw(amounts), space=draw(amounts), name=draw(names))
        for task in draw(st.lists(ids, min_size=1, max_size=6, unique=True))
    ]
    arcs = [arc for arc in combinations([task.id for task in tasks], 2) if draw(st.booleans())]
    limits = st.none() | amounts.filter(bool)
    tasks = draw(st.permutations(tasks))
    return fasopt.Problem(tasks, arcs, cycle_time=draw(limits), staging=draw(limits))


def comparable(problem):
    return problem.replace(name="", precedences=sorted(problem.precedences))


@seeded
@given(problems(st.text(min_size=1).filter(str.strip), st.text()))
def test_json_holds_any_problem(tmp_path, problem):
    assert fasopt.read(fasopt.write(problem, tmp_path / "a.json")).replace(name="") == problem


AWKWARD = st.sampled_from(
    [
        *[
            "1",
            "2",
            "01",
            "1.1",
            "1.10",
            "0",
            "a",
            "A",
            "x y",
            "x, y",
            "x; y",
            "1-2",
            "[1]",
            "=1+1",
        ],
        *["-x", "@b", "'=c", "none", 'say "hi"', "<b>", "Größe", "甲", "two\nlines", "\x1b[1m"],
    ]
)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@seeded
@given(problems(AWKWARD, AWKWARD | st.just("")))
def test_tables_hold_awkward_ids_and_names(tmp_path, suffix, problem):
    path = fasopt.write(problem, tmp_path / f"a{suffix}")
    assert comparable(kit.read_with_warnings(path)[0]) == comparable(problem)


@pytest.mark.parametrize("seed", range(40))
def test_alb_holds_all_but_the_ids(tmp_path, seed):
    problem = random_problem(seed, huge=seed % 4 == 0)
    with warnings.catch_warnings(action="ignore"):
        again = fasopt.read(fasopt.write(problem, tmp_path / "a.alb"))
    assert kit.shape(again) == kit.shape(problem.replace(tasks=problem.ordered_tasks))
    assert [task.space for task in again.tasks] == [task.space for task in problem.ordered_tasks]
    assert (again.cycle_time, again.staging) == (problem.cycle_time, problem.staging)


@pytest.mark.parametrize("seed", range(60))
def test_the_bounds_of_inspect_are_valid(tmp_path, seed):
    problem = random_problem(seed, tasks=6)
    bounds = inspect(fasopt.write(problem, tmp_path / "a.json")).bounds
    assert max(bounds.values()) <= brute_force(problem)
