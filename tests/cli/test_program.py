"""The program at its edges: pipes and the Windows shell."""

import itertools
import os
import re
import subprocess
import sys
from types import SimpleNamespace

import pytest
import typer.core

from fasopt.cli import app


@pytest.fixture
def table(tmp_path):
    path = tmp_path / "tasks.csv"
    path.write_text("task,time,predecessors\na,6,\nb,3,a\n")
    return path


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        (["--help"], 0),
        (["inspect", "tasks.csv"], 0),
        (["inspect", "tasks.csv", "--json"], 0),
        (["inspect", "missing.csv"], 2),
    ],
)
def test_a_closed_pipe_changes_no_exit_code(table, arguments, code):
    reader, writer = os.pipe()
    os.close(reader)
    ended = subprocess.run(
        [sys.executable, "-m", "fasopt", *arguments],
        cwd=table.parent,
        stdout=writer,
        stderr=writer if code else subprocess.PIPE,
        check=False,
    )
    os.close(writer)
    assert (ended.returncode, ended.stderr or b"") == (code, b"")


def test_wildcards_are_expanded_on_windows(table, monkeypatch, capsys):
    monkeypatch.setattr(typer.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    monkeypatch.setattr(app, "_collect_garbage_seldom", lambda: None)
    monkeypatch.setattr(sys, "argv", ["fasopt", "inspect", str(table.with_name("t*.csv"))])
    with pytest.raises(SystemExit) as ending:
        app.main()
    assert not ending.value.code
    assert "tasks" in capsys.readouterr().out


@pytest.mark.parametrize("command", ["", *itertools.chain(*app.COMMANDS.values())])
def test_help_shows_no_python_types(cli, command):
    outcome = cli(*command.split(), "--help")
    assert outcome.code == 0
    assert "--help" in outcome.out
    assert not re.findall(r"<\w+.*?>", outcome.out)


@pytest.mark.parametrize(("solver", "ending"), [("auto", r", using \w+\."), ("fable", r"\.")])
def test_an_answer_names_each_solver_once(cli, table, solver, ending):
    last = cli("solve", table, "--cycle-time", 9, "--solver", solver).out.splitlines()[-1]
    assert re.fullmatch(rf"The solver {solver} took [\d.]+ s{ending}", last)


@pytest.mark.parametrize(("counts", "said"), [("1-2", False), ("1-3", True)])
def test_a_frontier_names_the_task_that_flattens_it(cli, table, counts, said):
    remark = "Task a takes 6, so no line is faster than the one of 2 stations."
    assert (remark in cli("frontier", table, "--stations", counts).out) == said


def test_an_answer_that_is_only_printed_loads_nothing_for_files(table):
    code = "import sys, atexit, fasopt.cli; atexit.register(lambda: print(*sys.modules)); "
    arguments = "solve", table, "--cycle-time", "9", "--solver", "fable"
    command = [sys.executable, "-c", code + "fasopt.cli.main()", *arguments]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert "fasopt.result" in loaded
    assert not {"fasopt.writers", "fasopt.pages", "fasopt.studies"} & set(loaded)


def test_a_bound_on_the_cycle_time_names_the_lines_that_it_covers(cli, table):
    said = cli("solve", table, "--stations", 1).out
    assert "No line of at most 1 station has a cycle time below 9." in said
