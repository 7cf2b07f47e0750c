"""The example backend, as pip would leave it: a module and its entry point, outside fasopt."""

import json
import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "examples" / "fasopt-dp"


@pytest.fixture
def python(tmp_path, monkeypatch):
    project = tomllib.loads((EXAMPLE / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    info = tmp_path / "fasopt_dp-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text(f"Name: {project['name']}\nVersion: 1.0\n", encoding="utf-8")
    [(group, points)] = project["entry-points"].items()
    lines = [f"[{group}]", *(f"{name} = {target}" for name, target in points.items())]
    (info / "entry_points.txt").write_text("\n".join(lines), encoding="utf-8")
    for name in "fasopt_dp.py", "test_fasopt_dp.py":
        shutil.copy(EXAMPLE / name, tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), os.pathsep)

    def run(*arguments):
        done = subprocess.run(
            [sys.executable, "-m", *map(str, arguments)],
            cwd=tmp_path,
            capture_output=True,
            encoding="utf-8",
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run


def test_it_passes_the_conformance_tests(python):
    assert " passed" in python("pytest", "-q")


def test_it_appears_in_compare_unasked(python):
    lamp = ROOT / "docs" / "course" / "lamp.csv"
    answer = json.loads(
        python("fasopt", "compare", lamp, "--cycle-time", 12, "--staging", 3, "--json")
    )
    assert answer["proven"]
    assert {result["solver"]: result["stations"] for result in answer["results"]}["dp"] == 5
