"""Put seeded random problems to every backend, formulation and question, and report each fault.

    python benchmarks/soak.py --count 20000 --jobs 2

Most problems have up to 8 tasks, and every answer is set against brute force. One in 10 has times
of 12 digits. One in 20 has 9 to 22 tasks and one in 200 has 63, 64 or 65: those get a time limit,
and the backends are set against each other. Exits 3 on any fault.
"""

import argparse
import multiprocessing
import sys
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction

import fasopt
from fasopt import Objective, Problem, Result, Status
from fasopt.solving.asking import ask
from fasopt.solving.options import Options
from fasopt.testing import brute_force, random_problem

MOST_FOR_BRUTE_FORCE = 8
SOLVERS = [
    (solver.name, formulation)
    for solver in fasopt.solvers()
    if not solver.unavailable
    for formulation in solver.formulations or [None]
]


def problem_of(seed: int) -> Problem:
    tasks = None
    if seed % 200 == 199:
        tasks = 63 + seed // 200 % 3
    elif seed % 20 == 18:
        tasks = 9 + seed // 20 % 14
    return random_problem(seed, tasks=tasks, huge=seed // 7 % 10 == 0)


def questions(problem: Problem, seed: int) -> Iterator[tuple[Problem, Objective, int]]:
    fewest = fasopt.solve(problem, time_limit=1).stations or 1
    stations = min(max(1, fewest + (0, 1, 0, -1, 0, 2, 0)[seed % 7]), len(problem.tasks))
    yield problem, Objective.STATIONS, 0
    yield problem.replace(cycle_time=None), Objective.CYCLE_TIME, max(1, stations - seed % 3)
    yield problem, Objective.DEVIATION, stations


def contradicts(result: Result, achieved: Fraction | int | None) -> bool:
    """Whether the result denies a value that some line is known to achieve."""
    if achieved is None:
        return False
    return result.status is Status.INFEASIBLE or (result.lower_bound or 0) > achieved


def soak(seed: int) -> tuple[list[str], Counter[str]]:
    faults, counts = [], Counter[str]()
    small = len(problem_of(seed).tasks) <= MOST_FOR_BRUTE_FORCE
    for problem, objective, stations in questions(problem_of(seed), seed):
        results = {}
        for solver, formulation in SOLVERS:
            name = f"{solver} {formulation or ''}".strip()
            options = Options(formulation=formulation, time_limit=5 if small else 0.15)
            try:
                results[name] = ask(problem, objective, solver, options, stations)
            except fasopt.SolverError:
                counts[f"refused by {name}"] += 1
            except Exception as error:
                faults.append(f"seed {seed}, {objective}, {name}: {error!r}")
        values = [result.value for result in results.values() if result.value is not None]
        best = min(values, default=None)
        if small:
            best = brute_force(problem, objective=objective, stations=stations)
        for name, result in results.items():
            counts["solves"] += 1
            if small and result.status not in (Status.OPTIMAL, Status.INFEASIBLE):
                counts[f"small but unproven by {name}"] += 1
            too_good = result.value is not None and (best is None or result.value < best)
            if contradicts(result, best) or too_good:
                faults.append(f"seed {seed}, {objective}, {name}: {result}, but the best is {best}")
    return faults, counts


def main() -> None:
    parser = argparse.ArgumentParser(description=(__doc__ or "").splitlines()[0])
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=20_000)
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    seeds, totals = range(options.first, options.first + options.count), Counter[str](faults=0)
    with ProcessPoolExecutor(options.jobs, multiprocessing.get_context("spawn")) as pool:
        for faults, counts in pool.map(soak, seeds, chunksize=10):
            totals.update(counts, problems=1, faults=len(faults))
            for fault in faults:
                print(fault, flush=True)
            if totals["problems"] % 500 == 0:
                print(f"{totals['problems']:,} done", file=sys.stderr, flush=True)
    for what, count in sorted(totals.items()):
        print(f"{what}: {count:,}")
    sys.exit(3 if totals["faults"] else 0)


if __name__ == "__main__":
    main()
