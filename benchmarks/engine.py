"""Run a suite on this checkout and, row by row beside it, on another.

    python benchmarks/engine.py space.csv --time-limit 5 --beside ../fasopt-released
    python benchmarks/engine.py cycle.csv --rows 'ARC111:2'
    python benchmarks/engine.py otto100.csv --cycle-time-sample --every 13
    python benchmarks/engine.py classic.csv --smoothing --every 4 --time-limit 5

A row with ``stations`` asks for the smallest cycle time, and any other for the fewest stations.
The cycle-time sample asks it of each of a suite's graphs, with 10%, 20%, ... 60% as many stations
as tasks. Smoothing asks for the evenest loads on the stations of a row's best known line.
Each checkout solves in a process of its own, on one thread, and they take turns.
"""

import argparse
import csv
import json
import os
import re
import subprocess
import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple

PERCENTAGES = range(10, 61, 10)
Row = dict[str, Any]


class Outcome(NamedTuple):
    proven: bool
    bound: float
    value: float  # infinite without a line
    seconds: float

    def __str__(self) -> str:
        span = f"{self.bound:.10g}" + ("" if self.proven else f" to {self.value:.10g}")
        return f"{span} in {self.seconds:.2f} s"


def rows_of(suite: Path, cycle_time_sample: bool) -> Iterator[tuple[str, Row]]:
    with suite.open(newline="") as lines:
        rows = [row | {"file": str(suite.parent / row["file"])} for row in csv.DictReader(lines)]
    if cycle_time_sample:
        files = dict.fromkeys(row["file"] for row in rows)
        rows = [{"file": file, "percent": f"{each}%"} for file in files for each in PERCENTAGES]
    for row in rows:
        given = filter(None, map(row.get, ("percent", "stations", "cycle_time", "staging")))
        yield ":".join((Path(row["file"]).stem, *given)), row


def serve(options: argparse.Namespace) -> None:
    """Answer each row on the standard input with whichever fasopt is on the path."""
    if options.cpu_time:
        time.perf_counter = time.process_time
    import fasopt

    answer: Any = fasopt.level if options.smoothing else fasopt.solve
    warnings.simplefilter("ignore")
    for row in map(json.loads, sys.stdin):
        limits = {key: row.get(key) or None for key in ("cycle_time", "staging")}
        problem, stations = fasopt.read(row["file"], **limits), int(row.get("stations") or 0)
        if "percent" in row:
            stations = max(1, len(problem.tasks) * int(row["percent"][:-1]) // 100)
        result = answer(
            problem,
            stations=stations or None,
            solver=options.solver,
            time_limit=options.time_limit,
            threads=1,
            seed=options.seed,
        )
        bound, value = (
            float("inf" if each is None else each) for each in (result.lower_bound, result.value)
        )
        print(json.dumps([bound == value, bound, value, result.seconds]), flush=True)


def start(checkout: Path) -> subprocess.Popen[str]:
    path = os.pathsep.join(str(checkout.resolve() / part) for part in ("", "models", "solvers"))
    return subprocess.Popen(
        [sys.executable, __file__, *sys.argv[1:], "--serve"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        env=os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
    )


def ask(process: subprocess.Popen[str], name: str, row: Row) -> Outcome:
    assert process.stdin is not None
    assert process.stdout is not None
    print(json.dumps(row), file=process.stdin, flush=True)
    if not (answer := process.stdout.readline()):
        sys.exit(f"a solver failed on {name}")
    return Outcome(*json.loads(answer))


def contradicts(row: Row, outcomes: list[Outcome]) -> bool:
    """Whether any bound, the suite's included, lies above any line."""
    bounds = [float(row.get("lower") or 0), *(each.bound for each in outcomes)]
    values = [float(row.get("upper") or "inf"), *(each.value for each in outcomes)]
    return max(bounds) > min(values)


def summary(outcomes: list[Outcome]) -> str:
    gaps = [each.value - each.bound for each in outcomes if not each.proven]
    cells = (
        f"{len(outcomes) - len(gaps)} of {len(outcomes)}",
        f"{sum(gaps) / max(1, len(gaps)):.2f}",
        f"{max(gaps, default=0):.10g}",
        f"{sum(each.seconds for each in outcomes):.1f}",
    )
    return " | ".join(cells)


def compare(options: argparse.Namespace) -> int:
    """Print the rows that are open, slow or contradicted, and return how many are the last."""
    checkouts = {"this checkout": Path(__file__).parents[1]}
    checkouts |= {str(options.beside): options.beside} if options.beside else {}
    rows = list(rows_of(options.suite, options.cycle_time_sample))[:: options.every]
    if options.smoothing:
        rows = [
            (name, row | {"stations": row["upper"], "lower": "", "upper": ""}) for name, row in rows
        ]
    table, contradictions = [], 0
    print(f"| row | reference | {' | '.join(checkouts)} |\n|---|{'--:|' * (1 + len(checkouts))}")
    with ExitStack() as stack:
        processes = [stack.enter_context(start(checkout)) for checkout in checkouts.values()]
        for name, row in rows:
            if not re.search(options.rows, name):
                continue
            table.append(outcomes := [ask(process, name, row) for process in processes])
            contradictions += (wrong := contradicts(row, outcomes))
            slow = any(each.seconds > options.time_limit / 5 for each in outcomes)
            if wrong or slow or not all(each.proven for each in outcomes):
                reference = " to ".join(dict.fromkeys(row.get(k, "") for k in ("lower", "upper")))
                cells = name + " CONTRADICTED" * wrong, reference, *map(str, outcomes)
                print("|", " | ".join(cells), "|", flush=True)
    print("\n| | proven | mean gap if open | largest | seconds |\n|---|--:|--:|--:|--:|")
    for column, checkout in enumerate(checkouts):
        print(f"| {checkout} | {summary([outcomes[column] for outcomes in table])} |")
    print(f"\nContradictions: {contradictions}")
    return contradictions


def main() -> None:
    parser = argparse.ArgumentParser(description=(__doc__ or "").splitlines()[0])
    parser.add_argument("suite", type=Path, help="a CSV file, as for `fasopt bench`")
    parser.add_argument("--beside", type=Path, metavar="PATH", help="another checkout")
    parser.add_argument("--cycle-time-sample", action="store_true")
    parser.add_argument("--smoothing", action="store_true")
    parser.add_argument("--every", type=int, default=1, metavar="K", help="take every Kth row")
    parser.add_argument("--rows", default="", metavar="REGEX", help="of those, the ones so named")
    parser.add_argument("--solver", default="auto")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--cpu-time", action="store_true", help="as the clock, on a busy machine")
    parser.add_argument("--serve", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.beside and not (options.beside / "fasopt").is_dir():
        parser.error(f"{options.beside} is no checkout of fasopt")
    if options.serve:
        serve(options)
    else:
        sys.exit(compare(options) > 0)


if __name__ == "__main__":
    main()
