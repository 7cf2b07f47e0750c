"""Solve each instance of some suites, make its certificate, check it, and print a Markdown table.

    python benchmarks/certificates.py talbot.csv --staged-only --time-limit 60

An instance counts as confirmed if the checker proves its line optimal within the time limit. A
suite with a column ``stations`` asks for the smallest cycle time. Times are CPU seconds.
"""

import argparse
import csv
import json
import statistics
import sys
import time
from pathlib import Path
from typing import NamedTuple

import fasopt


class Run(NamedTuple):
    confirmed: bool
    making: float
    checking: float
    size: int  # bytes


def run(suite: Path, row: dict[str, str], given: argparse.Namespace) -> Run:
    problem = fasopt.read(
        suite.parent / row["file"],
        cycle_time=row.get("cycle_time") or None,
        staging=row.get("staging") or None,
        duplicate=row.get("duplicate") or None,
    )
    stations = int(row["stations"]) if row.get("stations") else None
    limit = given.making_limit
    result = fasopt.solve(problem, solver="remember", stations=stations, time_limit=limit)
    start = time.process_time()
    content = fasopt.certify(result, stations=stations, time_limit=limit).to_dict()
    made = time.process_time()
    verdict = fasopt.check_certificate(problem, content, time_limit=given.time_limit)
    if verdict.valid is False or (verdict.lower_bound or 0) > float(row.get("upper") or "inf"):
        raise SystemExit(f"{row}: {verdict}, with the bound {verdict.lower_bound}")
    return Run(verdict.optimal, made - start, time.process_time() - made, len(json.dumps(content)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("suites", type=Path, nargs="+")
    parser.add_argument("--time-limit", type=float, default=60, help="seconds a check")
    parser.add_argument("--making-limit", type=float, default=60, help="to solve, and to certify")
    parser.add_argument("--staged-only", action="store_true", help="rows with a staging limit")
    parser.add_argument("--rows", type=int, nargs="+", help="only these, counting from 1")
    given = parser.parse_args()
    print(
        "| suite | instances | confirmed | making, s | checking, s | slowest check, s | median KB |"
    )
    print("|---|--:|--:|--:|--:|--:|--:|")
    for suite in given.suites:
        runs = []
        for number, row in enumerate(csv.DictReader(suite.read_text().splitlines()), 1):
            if (given.staged_only and not row["staging"]) or number not in (given.rows or [number]):
                continue
            runs.append(one := run(suite, row, given))
            if not one.confirmed or one.making + one.checking > 1:
                print(f"row {number}", *row.values(), one, file=sys.stderr)
        confirmed, making, checking, sizes = zip(*runs, strict=True)
        print(
            f"| {suite.stem} | {len(runs)} | {sum(confirmed)} | {sum(making):.1f} | "
            f"{sum(checking):.1f} | {max(checking):.1f} | {statistics.median(sizes) / 1000:.1f} |"
        )


if __name__ == "__main__":
    main()
