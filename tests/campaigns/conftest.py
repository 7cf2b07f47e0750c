import os
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from campaigns import stand_ins
from fasopt.solving import registry


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The stand-ins under entry points, here and in every process that a test starts."""
    site = tmp_path_factory.mktemp("site")
    info = site / "stand_ins-1.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: stand-ins\nVersion: 1\n")
    kinds = [stand_ins.Steady, stand_ins.Resting, *stand_ins.Steady.__subclasses__()]
    points = "".join(f"{kind.name} = campaigns.stand_ins:{kind.__name__}\n" for kind in kinds)
    (info / "entry_points.txt").write_text(f"[fasopt.solvers]\n{points}")
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(site)
        patch.setenv("PYTHONPATH", f"{site}{os.pathsep}{Path(__file__).parents[1]}", os.pathsep)
        registry._entry_points.cache_clear()
        yield
    registry._entry_points.cache_clear()


@pytest.fixture
def spawn(installed):
    """Start Python with some arguments. Whatever still runs after the test is killed."""
    started = []

    def start(*arguments, **options):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        started.append(subprocess.Popen([sys.executable, *map(str, arguments)], **pipes | options))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()


@pytest.fixture
def gone():
    """Whether a process has ended. An orphan may stay a zombie where nothing reaps it."""

    def check(pid):
        try:
            return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return check
