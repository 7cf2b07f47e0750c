"""Time whole commands, each in a process of its own, and print a Markdown table.

    python benchmarks/commands.py

Compiled code goes to an empty folder, so the first run of a backend includes its compilation.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

INSTANCES = Path(__file__).parents[1] / "instances"
REPEATS = 3


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ["NUMBA_CACHE_DIR"] = str(folder / "compiled")
        small = ["solve", INSTANCES / "kettle.csv", "--cycle-time", 60, "--staging", 6]
        gearbox = ["design", INSTANCES / "gearbox" / "design.toml", "--simulate"]
        gearbox += ["--report", folder / "page.html"]
        print("| command | seconds | peak MB |\n|---|--:|--:|")
        _row("`--help`", ["--help"])
        _row("`solve`, 18 tasks, the first time", small, repeats=1)
        _row("`solve`, 18 tasks", small)
        _row("`solve --solver fable`, the first time", [*small, "--solver", "fable"], repeats=1)
        _row("the README's `design`, the first time after those", gearbox, repeats=1)
        _row("the README's `design`", gearbox)
        for tasks in 1_000, 10_000:
            table = folder / f"{tasks}.csv"
            _run(["generate", "--tasks", tasks, "--density", 5 / tasks, "--out", table])
            _row(f"`inspect`, {tasks:,} tasks", ["inspect", table])
            limits = ["--cycle-time", 50, "--staging", 10, "--time-limit", 5]
            _row(f"`solve`, {tasks:,} tasks", ["solve", table, *limits])


def _row(title: str, arguments: list[object], repeats: int = REPEATS) -> None:
    seconds, megabytes = zip(*(_run(arguments) for _ in range(repeats)), strict=True)
    print(f"| {title} | {statistics.median(seconds):.2f} | {max(megabytes):.0f} |", flush=True)


def _run(arguments: list[object]) -> tuple[float, float]:
    """The wall time and the largest resident size seen. A command with no answer is an error."""
    command = [sys.executable, "-m", "fasopt", *map(str, arguments)]
    started, peak = time.perf_counter(), 0
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        watched = psutil.Process(process.pid)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, watched.memory_info().rss)
            time.sleep(0.005)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return time.perf_counter() - started, peak / 1e6


if __name__ == "__main__":
    main()
