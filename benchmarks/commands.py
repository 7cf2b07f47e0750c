"""Time whole commands, each in a process of its own, and print a Markdown table.

    python benchmarks/commands.py

Compiled code goes to an empty folder, so the first run of a backend includes its compilation.
Large problems have a rule for every five tasks or, with duplicates, tasks of up to three cycles.
"""

import argparse
import json
import os
import statistics
import tempfile
from pathlib import Path

from hidden_line import with_rules
from processes import measure

import fasopt

INSTANCES = Path(__file__).parents[1] / "instances"


def main() -> None:
    parser = argparse.ArgumentParser(description=(__doc__ or "").splitlines()[0])
    parser.add_argument("--tasks", type=int, nargs="+", default=[1_000, 10_000])
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--only-large", action="store_true", help="and use the usual cache")
    options = parser.parse_args()
    print("| command | seconds | peak MB | found, bound |\n|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as name:
        if not options.only_large:
            os.environ["NUMBA_CACHE_DIR"] = str(Path(name, "compiled"))
            _small(Path(name), options.repeats)
        for tasks in options.tasks:
            _large(Path(name), tasks, options.repeats)


def _small(folder: Path, repeats: int) -> None:
    small = ["solve", INSTANCES / "kettle.csv", "--cycle-time", 60, "--staging", 6]
    ruled, _ = with_rules(fasopt.generate(40, cycle_time=20), 8, seed=0)
    gearbox = ["design", INSTANCES / "gearbox" / "design.toml", "--simulate"]
    gearbox += ["--report", folder / "page.html"]
    _row("`--help`", ["--help"], repeats)
    _row("`solve`, 18 tasks, the first time", small, 1)
    _row("`solve`, 18 tasks", small, repeats)
    _row("`solve --solver fable`, the first time", [*small, "--solver", "fable"], 1)
    file = fasopt.write(ruled, folder / "ruled.json")
    _row("`solve` with rules, the first time after those", ["solve", file], 1)
    _row("the README's `design`, the first time after those", gearbox, 1)
    _row("the README's `design`", gearbox, repeats)


def _large(folder: Path, tasks: int, repeats: int) -> None:
    plain = fasopt.generate(tasks, density=5 / tasks)
    table = fasopt.write(plain, folder / "plain.csv")
    ruled, _ = with_rules(plain.replace(cycle_time=50), tasks // 5, seed=0)
    long = plain.replace(tasks=fasopt.generate(tasks, max_time=150, density=0).tasks)
    limits = ["--cycle-time", 50, "--staging", 10]
    duplicated = [fasopt.write(long, folder / "long.csv"), *limits, "--duplicate"]
    cases: dict[str, list[object]] = {
        "": [table, *limits],
        " with rules": [fasopt.write(ruled, folder / "ruled.json")],
        " with `--duplicate needed`": [*duplicated, "needed"],
        " with `--duplicate 3`": [*duplicated, 3],
    }
    _row(f"`inspect`, {tasks:,} tasks", ["inspect", table], repeats)
    for what, given in cases.items():
        arguments = ["solve", *given, "--time-limit", 5, "--json"]
        _row(f"`solve`, {tasks:,} tasks{what}", arguments, repeats)


def _row(title: str, arguments: list[object], repeats: int) -> None:
    """A command with no answer is an error, unless the row can show that it found no line."""
    shown = "--json" in arguments
    runs = [measure(arguments, (0, 1) if shown else (0,)) for _ in range(repeats)]
    seconds, peak = statistics.median(r.seconds for r in runs), max(r.megabytes for r in runs)
    found = ""
    if shown:
        answer = json.loads(runs[-1].output)
        found = f"{answer['machines'] or 'no line'}, {answer['lower_bound']}"
    print(f"| {title} | {seconds:.2f} | {peak:.0f} | {found} |", flush=True)


if __name__ == "__main__":
    main()
