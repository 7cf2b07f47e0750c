"""The time and peak memory of a whole fasopt command."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Container, Iterable
from contextlib import suppress
from typing import NamedTuple

import psutil


class Measured(NamedTuple):
    seconds: float
    megabytes: float  # the largest resident size seen, looking every 5 ms
    output: bytes


def measure(arguments: Iterable[object], exit_codes: Container[int] = (0,)) -> Measured:
    command = [sys.executable, "-m", "fasopt", *map(str, arguments)]
    started, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile() as output, subprocess.Popen(command, stdout=output) as process:
        watched = psutil.Process(process.pid)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, watched.memory_info().rss)
            time.sleep(0.005)
        seconds = time.perf_counter() - started
        if process.returncode not in exit_codes:
            raise subprocess.CalledProcessError(process.returncode, command)
        output.seek(0)
        return Measured(seconds, peak / 1e6, output.read())
