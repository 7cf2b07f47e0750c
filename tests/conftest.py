import json
from dataclasses import dataclass
from pathlib import Path

import pytest

from fasopt.cli import main

pytest.register_assert_rewrite("fasopt.testing.conformance")


@pytest.fixture(scope="session")
def data():
    """The folder of benchmarks and reference values, which is not part of the project."""
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the benchmark data is not beside this checkout")
    return folder


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Run a command in this process: cli("solve", path, "--json").json["stations"]."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as ending:
            main([str(argument) for argument in arguments])
        return Outcome(ending.value.code or 0, *capsys.readouterr())

    return run
