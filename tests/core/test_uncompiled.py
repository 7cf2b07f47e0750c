"""The kernels' source must also run as plain Python, for debuggers and students."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from fasopt.compiled import fields

ROOT = Path(__file__).parents[2]
KETTLE = ROOT / "instances" / "kettle.csv"


def uncompiled(*arguments):
    run = subprocess.run(
        [sys.executable, "-m", "fasopt", *map(str, arguments), "--json"],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        text=True,
    )
    assert (run.returncode, run.stderr) == (0, "")
    return json.loads(run.stdout)


def test_all_three_questions_get_the_compiled_answers(cli):
    command = "balance", KETTLE, "--cycle-time", 60, "--staging", 6, "--solver", "remember"
    (plain,) = uncompiled(*command)["configurations"]
    (compiled,) = cli(*command, "--json").json["configurations"]
    for key in "stations", "smallest_cycle_time", "deviation":
        assert plain[key] == compiled[key]


def test_a_field_that_numpy_would_hide_is_refused():
    with pytest.raises(ValueError, match="item"):
        fields("time item")
