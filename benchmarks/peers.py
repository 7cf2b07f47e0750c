"""Time our backends beside BBR and DIDP, one instance at a time, and print a Markdown table.

    python benchmarks/peers.py SUITE.csv --solver remember --solver bbr --bbr PATH --time-limit 10

BBR is an executable that you have built yourself; DIDP is the backend didp. A backend's time is
the whole call of ``fasopt.solve``, model building and verification included; BBR's is its whole
process, since its own clock leaves out its heuristic.
"""

import argparse
import csv
import re
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import fasopt
from fasopt.backend import Instance
from fasopt.campaigns.suites import collect
from fasopt.solving.registry import load


class Answer(NamedTuple):
    stations: int | None
    bound: int


class Run(NamedTuple):
    stations: int | None
    proven: bool
    seconds: float


def ours(solver: str, problem: fasopt.Problem, seconds: float) -> Answer:
    result = fasopt.solve(problem, solver=solver, time_limit=seconds)
    return Answer(result.stations, int(result.lower_bound or 0))


def bbr(executable: Path, problem: fasopt.Problem, seconds: float) -> Answer:
    instance = Instance.of(problem)
    lines = [
        "<number of tasks>",
        instance.size,
        "\n<cycle time>",
        f"{instance.cycle_time:04}",  # BBR misreads a single digit
        "\n<order strength>\n0,500\n\n<task times>",
        *(f"{task} {time}" for task, time in enumerate(instance.times, 1)),
        "\n<precedence relations>",
        *(f"{before + 1},{after + 1}" for before, after in sorted(instance.arcs)),
        "\n<end>\n",
    ]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "line.alb").write_text("\n".join(map(str, lines)), encoding="ascii")
        command = [str(executable.resolve()), "-b", "1", "-t", str(round(seconds)), "line.alb"]
        printed = subprocess.run(command, cwd=folder, capture_output=True, text=True).stdout
    found = re.search(r"UB: (\d+) verified_optimality (\d)", printed)
    if found is None:
        return Answer(None, 0)
    return Answer(int(found[1]), int(found[1]) if found[2] == "1" else 0)


def main() -> None:
    parser = argparse.ArgumentParser(description=(__doc__ or "").splitlines()[0])
    parser.add_argument("suite", type=Path)
    parser.add_argument("--solver", action="append", required=True, help="a backend, or bbr")
    parser.add_argument("--bbr", type=Path, default=Path("bbr"), help="the executable")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--staged-only", action="store_true", help="skip rows with no staging")
    options = parser.parse_args()
    methods: dict[str, Callable[[fasopt.Problem, float], Answer]] = {}
    for name in options.solver:
        methods[name] = partial(bbr, options.bbr) if name == "bbr" else partial(ours, name)
        if name != "bbr":
            load(name).prepare()
    runs: defaultdict[str, list[Run]] = defaultdict(list)
    log = csv.writer(sys.stderr, lineterminator="\n")
    for case in collect(options.suite):
        for name, method in methods.items():
            if options.staged_only and case.problem.staging is None:
                continue
            started = time.perf_counter()
            stations, bound = method(case.problem, options.time_limit)
            runs[name].append(Run(stations, stations == bound, time.perf_counter() - started))
            log.writerow([case.name, name, *runs[name][-1]])
            lower, upper = (case.bounds.lower, case.bounds.upper) if case.bounds else (None, None)
            if bound > (upper or bound) or (stations and stations < (lower or 0)):
                print(f"CONTRADICTION: {name} on {case.name}: bound {bound}, line {stations}")
    print_table(runs)


def print_table(runs: dict[str, list[Run]]) -> None:
    rows = list(zip(*runs.values(), strict=True))
    easy = [all(run.proven for run in row) for row in rows]
    best = [min(run.stations or sys.maxsize for run in row) for row in rows]
    print(
        f"| solver | proven of {len(rows)} | seconds | seconds on the {sum(easy)} that all prove "
        "| stations on the others | lines beaten |\n|---|--:|--:|--:|--:|--:|"
    )
    for name, own in runs.items():
        marked = list(zip(own, easy, best, strict=True))
        print(
            f"| {name} | {sum(run.proven for run in own)} | {sum(run.seconds for run in own):.2f} "
            f"| {sum(run.seconds for run, all_prove, _ in marked if all_prove):.2f} "
            f"| {sum(run.stations or 0 for run, all_prove, _ in marked if not all_prove)} "
            f"| {sum(run.stations != fewest for run, _, fewest in marked)} |"
        )


if __name__ == "__main__":
    main()
