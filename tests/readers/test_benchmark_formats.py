"""The .alb and .IN2 formats, and our JSON."""

import csv
import json
from fractions import Fraction
from pathlib import Path

import pytest

import fasopt
from readers.kit import TIMES, read_with_warnings

ARC_LINES = "1,2\n1,3\n2,5\n3,5\n4,5\n5,6\n"
ALB = (
    "<number of tasks>\n6\n\n<cycle time>\n40\n\n<order strength>\n0,733\n\n<task times>\n"
    + "".join(f"{task} {time}\n" for task, time in enumerate(TIMES, 1))
    + f"\n<precedence relations>\n{ARC_LINES}\n<end>\n"
)
IN2 = "6\n" + "".join(f"{time}\n" for time in TIMES) + ARC_LINES
SAMPLE = Path(__file__).parents[1] / "released" / "samples" / "problem.json"


@pytest.mark.parametrize(
    "content",
    [
        ALB,
        ALB.upper().replace("\n", " \r\n"),
        f"Desk lamp\n{ALB}measured in May",
        ALB.replace(" 12", "\t12.0")
        .replace("1,2", "1 , 2")
        .replace("<cycle time>\n", "<cycle time> "),
        ALB.replace("1,2", '"1,2"').replace("\n", ";\n"),
        ALB.encode("utf-16"),
        ALB.replace("<end>", "<linked tasks>\n\n<end>"),
    ],
)
def test_alb(same, content):
    assert same(content).cycle_time == 40


def test_options_override_the_file(same):
    problem = same(ALB, cycle_time="54.5", staging=3)
    assert (problem.cycle_time, problem.staging, problem.name) == (54.5, 3, "tasks.dat")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("\n6\n", "\n7\n", "line 2: 7 tasks are declared, but 6"),
        ("2 30", "1 30", 'line 12: task id "1" is repeated'),
        ("2 30", "2 -30", "line 12: the time of task 2: -30 is negative"),
        ("2 30", "2 long", "not a number"),
        ("2 30", "2 30 31", "expected a task and its time"),
        ("5,6", "5,9", 'line 24: unknown task "9"'),
        ("5,6", "5,6,1", "expected two tasks"),
        ("5,6", "5,1", "line 24: the precedences form a cycle"),
        ("\n40\n", "\n0\n", "above zero"),
        ("\n40\n", "\n1,000\n", "--decimal"),
        ("<end>", "<task times>", "repeated"),
    ],
)
def test_bad_alb(refused, old, new, cause):
    refused(ALB.replace(old, new), cause)


@pytest.mark.parametrize("title", ["fixed tasks", "Minimum Distances"])
def test_a_restricting_section_is_never_dropped_silently(same, refused, title):
    content = ALB.replace("<end>", f"<{title}>\n2,3\n<end>")
    refused(content, f"<{title}>", f'--ignore "{title}"')
    same(content, ignore=title)
    same(content, ignore=[f"<{title}>"])


def test_warnings_of_alb(same, read):
    same(ALB.replace("<end>", "<task cost>\n1 4\n<end>"), warns="<task cost> is not used")
    read(ALB[: ALB.index("4,5")], warns="cut short")


@pytest.mark.parametrize(
    "content",
    [
        IN2,
        f"{IN2}-1,-1\n\nremoved as redundant:\n1,5\n\x1a".replace("\n", "\r\n"),
        f"{IN2}-1,-1\ngelöscht".encode("cp850"),
        f"Desk lamp\n\n{IN2}\nFrom a study (2021)",
        IN2.replace(",", " ").replace("\n", "\n\n"),
    ],
)
def test_in2(same, content):
    same(content)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("6\n12", "7\n12", "line 1: 7 tasks are declared, but 6"),
        ("6\n12", "5\n12", "line 1: 5 tasks are declared, but 6"),
        ("12", "abc", "line 2: the time of task 1"),
        ("30", "-30", "negative"),
        ("5,6", "5,x", "line 13: expected two tasks"),
        ("4,5", "note", "line 12: expected two tasks"),
        ("5,6", "5,7", "unknown task"),
    ],
)
def test_bad_in2(refused, old, new, cause):
    refused(IN2.replace(old, new), cause)


def test_a_single_column_of_times_is_not_in2(read):
    assert read("time\n2\n5\n7\n", warns="no precedences").total_time == 14


def test_the_stored_sample_of_format_1():
    problem = fasopt.read(SAMPLE)
    assert problem.tasks[1] == fasopt.Task("b", "7/3", space=2, name="Fit hinge", std_dev="0.25")
    assert (problem.cycle_time, problem.staging) == (Fraction("12.5"), 3)
    assert problem.precedences == (("a", "b"),)
    assert problem.products[1] == fasopt.Product("deluxe", 1, [4, 3])
    assert fasopt.read(SAMPLE, mix="basic=1,deluxe=1").tasks[1].time == Fraction(5, 2)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format": 3}, "Upgrade fasopt"),
        ({"format": None}, "not a fasopt problem"),
        ({"precedence": []}, 'did you mean "precedences"'),
        ({"tasks": [{"id": 1}]}, 'tasks[0]: "time" is missing'),
        ({"tasks": [{"id": 1, "time": True}]}, "must be a number"),
        ({"tasks": [{"id": 1, "time": -1}]}, "negative"),
        ({"precedences": [["a", "z"]]}, 'precedences[0]: unknown task "z"'),
        ({"assignment": {}}, "a result"),
    ],
)
def test_bad_json(refused, change, cause):
    refused(json.dumps(json.loads(SAMPLE.read_bytes()) | change), cause)


def test_broken_json(refused):
    refused('{"format": 1,\n"tasks": [}', "line 2")
    refused('{"format": 1, "format": 1}', "repeated")
    refused("[" * 100_000, "nested too deeply")


def test_the_classic_graphs(data):
    for path in (data / "classic").iterdir():
        problem, warned = read_with_warnings(path)
        assert (len(problem.tasks), warned) == (int(path.read_bytes().split()[0]), "")


def test_the_reference_tables(data, cli):
    with (data / "tables" / "expected.csv").open(encoding="utf-8") as stream:
        expected = list(csv.DictReader(stream))
    for row in expected:
        arguments = data / "tables" / row["file"], *row["options"].split(), "--json"
        found = cli("inspect", *arguments).json
        for key in "tasks", "total_time", "arcs":
            assert found[key] == float(row[key]), row["file"]
        limits = "--cycle-time", row["cycle_time"], "--staging", row["staging"]
        solved = cli("solve", *arguments, *limits, "--solver", "cpsat").json
        assert solved["stations"] == int(row["stations"]), row["file"]
