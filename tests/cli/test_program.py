"""The program at its edges: pipes and the Windows shell."""

import os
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
