import subprocess
import sys
from dataclasses import fields

import pytest

import fasopt
from fasopt.cli.source import Source
from fasopt.readers import ReadKeywords
from readers.kit import rows, workbook


def test_the_command_line_has_every_reader_option():
    assert {field.name for field in fields(Source)} == {"files", *ReadKeywords.__annotations__}


def test_inspect_says_what_was_read_and_how(cli, save):
    table = [["Lamp"], *([*row, "x"] for row in rows()), ["Total", 98]]
    path = save(workbook(Notes=[["May"]], Study=table))
    arguments = "inspect", path, "--demand", 90, "--period", 3600, "--staging", 1.5
    found = cli(*arguments, "--json").json
    assert (found["tasks"], found["total_time"], found["arcs"]) == (6, 98, 6)
    assert found["order_strength"] == pytest.approx(11 / 15)
    assert (found["bounds"], found["lower_bound"]) == ({"time": 3, "space": 6}, 6)
    [layout] = found["files"]
    assert (layout["sheet"], layout["header_row"], layout["skipped_rows"]) == ("Study", 2, [9])
    assert (layout["columns"]["time"], layout["unused_columns"]) == (["time"], ["x"])
    shown = cli(*arguments, "--tasks")
    assert all(words in shown.out for words in ("Study", "0.733", "at least 6", "2, 3, 4"))
    assert "Notes" in shown.err


def test_inspect_names_tasks_that_fit_nowhere(cli, save):
    assert cli("inspect", save(rows()), "--cycle-time", 20, "--json").json["oversized"] == [
        "2",
        "4",
    ]


def test_bad_input_exits_2_with_file_place_and_cause(cli, save):
    outcome = cli("inspect", save("task,time\n1,4\n2,soon\x1b[2J\n"), "--json")
    assert (outcome.code, outcome.out) == (2, "")
    assert "tasks.dat, line 3, column B: the time:" in outcome.err
    assert "\x1b" not in outcome.err


@pytest.mark.parametrize("suffix", [".alb", ".csv", ".xlsx", ".json"])
def test_generate_writes_what_the_function_makes(cli, tmp_path, suffix):
    path = tmp_path / f"made{suffix}"
    settings = "--tasks", 12, "--seed", 3, "--density", 0.3, "--cycle-time", 20, "--staging", 4
    assert cli("generate", *settings, "--out", path, "--json").json["arcs"] == 20
    found, made = fasopt.read(path), fasopt.generate(12, seed=3, density=0.3)
    assert (found.tasks, set(found.precedences)) == (made.tasks, set(made.precedences))
    assert (found.cycle_time, found.staging) == (20, 4)


@pytest.mark.parametrize("flags", [(), ("--json",)])
def test_generate_prints_a_readable_problem(cli, read, flags):
    assert read(cli("generate", "--tasks", 9, *flags).out).tasks == fasopt.generate(9).tasks


def test_reading_text_loads_no_heavy_library(save):
    code = "import sys, fasopt; fasopt.read(sys.argv[1]); print(*sys.modules)"
    command = [sys.executable, "-c", code, save(rows())]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert not {"openpyxl", "charset_normalizer", "numpy"} & set(loaded)
