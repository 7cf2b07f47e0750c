"""The machine that a run is on: its cores, and how a row describes it."""

import os
import platform
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

import psutil


def cores() -> int:
    """The cores that this process may use: a batch system or a container may allow only some."""
    allowed = [os.cpu_count() or 1]
    with suppress(AttributeError, psutil.Error):  # macOS has no affinity
        allowed.append(len(psutil.Process().cpu_affinity()))
    with suppress(OSError, ValueError):  # no such file, or a quota of "max"
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text(encoding="ascii").split()
        allowed.append(int(quota) // int(period))
    return max(1, min(allowed))


@cache
def versions() -> dict[str, str]:
    return {"fasopt": version("fasopt"), "python": platform.python_version()}


@cache
def hardware() -> dict[str, str | int]:
    return {
        "processor": _processor(),
        "cores": cores(),
        "memory_gb": round(psutil.virtual_memory().total / 2**30),
        "system": f"{platform.system()} {platform.machine()}",
    }


def _processor() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text("utf-8", errors="replace").splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
