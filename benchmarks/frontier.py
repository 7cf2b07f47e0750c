"""How many rows of a SALBP-E suite `frontier` proves the most efficient line of.

    python benchmarks/frontier.py SUITE.csv [--time-limit 60] [--rows 3,17]

The suite has the columns file, fewest, most, idle_lower and idle_upper. A row is stopped as soon as
its best line is proven, since the rest of its time would go to the other numbers of stations.
"""

import argparse
import csv
import statistics
import sys
from pathlib import Path

import fasopt


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("suite", type=Path)
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--solver", default="auto")
    parser.add_argument("--rows", help="only these, counting from 1, as in 3,17")
    arguments = parser.parse_args()
    with arguments.suite.open(encoding="utf-8") as stream:
        rows = dict(enumerate(csv.DictReader(stream), 1))
    if arguments.rows:
        rows = {number: rows[number] for number in map(int, arguments.rows.split(","))}
    seconds, unproven, contradictions = [], [], 0
    for number, row in rows.items():
        problem = fasopt.read(arguments.suite.parent / row["file"])
        counts = range(int(row["fewest"]), int(row["most"]) + 1)
        answer = _until_proven(problem, counts, arguments.solver, arguments.time_limit)
        idle, bound = answer.best and answer.idle_time(answer.best), answer.lower_bound
        wrong = bound is None or bound > int(row["idle_upper"])
        wrong |= idle is not None and idle < int(row["idle_lower"])
        seconds.append(answer.seconds)
        unproven += [number] * (not answer.proven)
        contradictions += wrong
        if wrong or not answer.proven or answer.seconds > 1:
            print(
                f"row {number}, {problem.name} {row['fewest']}-{row['most']}: idle time {bound} to "
                f"{idle}, reference {row['idle_lower']} to {row['idle_upper']}, "
                f"{answer.seconds:.1f} s{', CONTRADICTION' * wrong}",
                flush=True,
            )
    print(f"proven: {len(rows) - len(unproven)} of {len(rows)}; contradictions: {contradictions}")
    print(f"seconds: {sum(seconds):.1f} in all, median {statistics.median(seconds):.3f}")
    print(f"open rows: {','.join(map(str, unproven)) or 'none'}")
    sys.exit(1 if contradictions else 0)


def _until_proven(
    problem: fasopt.Problem, counts: range, solver: str, limit: float
) -> fasopt.Frontier:
    def stop_at_proof(step: fasopt.Progress) -> None:
        if step.value == step.lower_bound:
            raise KeyboardInterrupt

    try:
        return fasopt.frontier(
            problem, stations=counts, solver=solver, time_limit=limit, progress=stop_at_proof
        )
    except fasopt.Interrupted as interrupt:
        answer: fasopt.Frontier = interrupt.result
        if not answer.proven:
            raise
        return answer


if __name__ == "__main__":
    main()
