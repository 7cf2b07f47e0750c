import json
import signal
from dataclasses import dataclass
from pathlib import Path

import pytest

from fasopt.cli import main
from fasopt.reproduction import graphs

pytest.register_assert_rewrite("fasopt.testing.conformance")

DATA = Path(__file__).parents[2] / "shared" / "data"


@pytest.fixture(scope="session", autouse=True)
def ctrl_c_works():
    """A shell's background job ignores Ctrl-C, and the tests that press it would never end."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session", autouse=True)
def compiled_once(request, tmp_path_factory):
    if hasattr(request.config, "workerinput"):
        from compiling import compile_a_share

        compile_a_share(tmp_path_factory.getbasetemp().parent)


@pytest.fixture(scope="session")
def data():
    """The folder of benchmarks and reference values, which is not part of the project."""
    if not DATA.is_dir():
        pytest.skip("the benchmark data is not beside this checkout")
    return DATA


@pytest.fixture(scope="session")
def classic():
    """The folder of the 25 classic graphs, which no test downloads."""
    for folder in DATA / "classic", graphs.cache_folder():
        if all((folder / name).is_file() for name in graphs.SHA256):
            return folder
    pytest.skip("needs the classic graphs: run `fasopt reproduce --download` once to get them")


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
