"""Put seeded random problems to the backends and the certificate checker, and report each fault.

    python benchmarks/soak.py --count 20000 --state soak.json

Seven problems in eight have rules, duplicates, a current line or a mix of them. Each is asked for
its fewest stations and one other question. `remember` answers them all, and every answer that a
certificate covers goes through the checker, as does a forgery of it. One problem in `--every` also
goes to one other backend or formulation that takes it, by turns; with `--every 0`, all go to all.

Most problems have up to 7 tasks, and every answer is set against brute force. One in 10 has times
of 12 digits. One in 50 has 9 to 22 tasks and one in 500 has 63, 64 or 65: those get a time limit,
and two backends are set against each other. Exits 3 on any fault.
"""

import argparse
import json
import multiprocessing
import random
import sys
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from fractions import Fraction
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import fasopt
from fasopt import Objective, Problem, Result, Status
from fasopt.certificates import check_covered
from fasopt.errors import NoCertificateError
from fasopt.files import write_atomically
from fasopt.rules import KINDS
from fasopt.solving.asking import ask
from fasopt.solving.options import Options
from fasopt.solving.registry import load
from fasopt.testing import brute_force, random_problem

MOST_FOR_BRUTE_FORCE = 7
BATCH = 100


class Entrant(NamedTuple):
    solver: str
    formulation: str | None = None

    def __str__(self) -> str:
        return f"{self.solver} {self.formulation or ''}".strip()


class Question(NamedTuple):
    problem: Problem
    objective: Objective
    stations: int = 0


@cache
def others(needs: frozenset[str]) -> list[list[Entrant]]:
    """For each installed backend but remember that takes these features, its formulations."""
    return [
        [Entrant(solver.name, formulation) for formulation in solver.formulations or [None]]
        for solver in installed()
        if not solver.unavailable and solver.name != "remember" and needs <= solver.supports
    ]


installed = cache(fasopt.solvers)


def problem_of(seed: int, rng: random.Random) -> Problem:
    tasks = rng.choice([1, 2, 3, 4, 4, 5, 5, 5, 6, 6, 6, 6, 7, 7, 7, 7])
    if seed % 500 == 499:
        tasks = rng.randint(63, 65)
    elif seed % 50 == 48:
        tasks = rng.randint(9, 22)
    features = set(rng.sample(sorted(KINDS), rng.choice([1, 1, 2, 3])) if seed & 1 else ())
    features |= {name for bit, name in ((2, "duplicate"), (4, "moves")) if seed & bit}
    return random_problem(seed, tasks=tasks, huge=rng.random() < 0.1, features=features)


def second_question(problem: Problem, fewest: int | None, rng: random.Random) -> Question:
    stations = max(1, (fewest or 3) + rng.choice([-1, 0, 0, 0, 1, 1, 2]))
    if problem.current is not None:
        return Question(problem, Objective.MOVES, stations)
    if problem.duplicate or rng.random() < 0.5:
        return Question(problem.replace(cycle_time=None), Objective.CYCLE_TIME, stations)
    return Question(problem, Objective.DEVIATION, min(stations, len(problem.tasks)))


def answer(question: Question, entrant: Entrant, seconds: float) -> Result:
    problem, objective, stations = question
    options: dict[str, Any] = {"formulation": entrant.formulation, "time_limit": seconds}
    if problem.duplicate and objective is Objective.CYCLE_TIME:  # a bisection above the backend
        return fasopt.solve(problem, solver=entrant.solver, stations=stations, **options)
    return ask(problem, objective, load(entrant.solver), Options(**options), stations)


def contradicts(result: Result, achieved: Fraction | int | None) -> bool:
    """Whether the result denies a value that some line is known to achieve."""
    if achieved is None:
        return False
    return result.status is Status.INFEASIBLE or (result.lower_bound or 0) > achieved


class Trial:
    """One seed's problem, with the faults and counts that it gives."""

    def __init__(self, seed: int, every: int) -> None:
        self.seed, self.rng = seed, random.Random(f"soak {seed}")
        self.faults: list[str] = []
        self.problem = problem = problem_of(seed, self.rng)
        self.small = len(problem.tasks) <= MOST_FOR_BRUTE_FORCE
        self.seconds = 20 if self.small else 0.1
        has = {"rules": problem.rules, "duplicates": problem.duplicate}
        self.counts = Counter(f"problems with {what}" for what in has if has[what])
        self.counts["problems with a current line"] += problem.current is not None
        self.counts["problems set against brute force"] += self.small
        takers = others(problem.features | ({"moves"} if problem.current is not None else set()))
        self.entrants = [Entrant("remember")]
        if not every:
            self.entrants += [entrant for backend in takers for entrant in backend]
        elif takers and (seed // 8 % every == 0 or not self.small):  # // 8: every mix of features
            self.entrants.append(self.rng.choice(self.rng.choice(takers)))

    def run(self) -> None:
        fewest = self.put(Question(self.problem, Objective.STATIONS))
        self.put(second_question(self.problem, None if fewest is None else int(fewest), self.rng))

    def put(self, question: Question) -> Fraction | int | None:
        """Ask every entrant, and return the best value known."""
        results = {}
        for entrant in self.entrants:
            try:
                results[entrant] = answer(question, entrant, self.seconds)
            except fasopt.SolverError:  # too large a number for its engine, say
                self.counts[f"refused by {entrant}"] += 1
            except Exception as error:
                self.fault(question, entrant, repr(error))
        best = min((r.value for r in results.values() if r.value is not None), default=None)
        if self.small:
            problem, objective, stations = question
            best = brute_force(problem, objective=objective, stations=stations)
        for entrant, result in results.items():
            self.counts[f"solves by {entrant}"] += 1
            if self.small and result.status not in (Status.OPTIMAL, Status.INFEASIBLE):
                self.counts[f"small but unproven by {entrant}"] += 1
            too_good = result.value is not None and (best is None or result.value < best)
            if contradicts(result, best) or too_good:
                self.fault(question, entrant, f"{result}, but the best is {best}")
        if best is not None and self.entrants[0] in results:
            try:
                for fault in self.certify(question, results[self.entrants[0]], best):
                    self.fault(question, "checker", fault)
            except NoCertificateError:
                pass
            except Exception as error:
                self.fault(question, "checker", repr(error))
        return best

    def certify(self, question: Question, result: Result, best: Fraction | int) -> Iterator[str]:
        problem, objective, stations = question
        check_covered(problem, objective)
        certificate = fasopt.certify(result, stations=stations or None, time_limit=self.seconds)
        verdict = fasopt.check_certificate(problem, certificate, time_limit=self.seconds)
        self.counts["certificates confirmed" if verdict else "certificates not confirmed"] += 1
        self.counts["certificates that prove the optimum"] += verdict.optimal
        if verdict.valid is False or (verdict.lower_bound or 0) > best:
            yield f"{verdict} with the bound {verdict.lower_bound}, and the best is {best}"
        if not self.small:
            return
        forged = certificate.to_dict()
        if stations:  # the same cycle time, claimed to be the least on one more station
            forged["stations"] = stations = stations + 1
        else:  # the last station moved on by one, and the longer line claimed to be the shortest
            line, last = forged["assignment"], max(forged["assignment"].values())
            forged["assignment"] = {task: at + (at == last) for task, at in line.items()}
            forged["lower_bound"] = int(best) + 1
        self.counts["forgeries tried"] += 1
        if verdict := fasopt.check_certificate(problem, forged):
            true = brute_force(problem, objective=objective, stations=stations)
            if true is None or (verdict.lower_bound or 0) > true:
                yield f"confirmed the bound {verdict.lower_bound}, but the best is {true}"

    def fault(self, question: Question, who: object, what: str) -> None:
        self.faults.append(f"seed {self.seed}, {question.objective}, {who}: {what}")


def soak(seed: int, every: int) -> tuple[list[str], Counter[str]]:
    trial = Trial(seed, every)
    trial.run()
    return trial.faults, +trial.counts


def main() -> None:
    parser = argparse.ArgumentParser(description=(__doc__ or "").splitlines()[0])
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=20_000)
    parser.add_argument("--every", type=int, default=8, help="one in so many gets a second backend")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--state", type=Path, help="keeps the counts, and resumes from them")
    parser.add_argument("--seconds", type=float, help="stop after about so long")
    options = parser.parse_args()
    totals, started = Counter[str](faults=0), time.monotonic()
    if options.state and options.state.exists():
        totals.update(json.loads(options.state.read_bytes()))
    end, task = options.first + options.count, partial(soak, every=options.every)
    with ExitStack() as stack:
        spread: Any = map
        if options.jobs > 1:
            pool = ProcessPoolExecutor(options.jobs, multiprocessing.get_context("spawn"))
            spread = stack.enter_context(pool).map
        for first in range(options.first + totals["problems"], end, BATCH):
            for faults, counts in spread(task, range(first, min(first + BATCH, end))):
                totals.update(counts, problems=1, faults=len(faults))
                for fault in faults:
                    print(fault, flush=True)
            if options.state:
                write_atomically(options.state, json.dumps(totals))
            if totals["problems"] % 500 == 0:
                print(f"{totals['problems']:,} done", file=sys.stderr, flush=True)
            if options.seconds and time.monotonic() - started > options.seconds:
                break
    for what, count in sorted(totals.items()):
        print(f"{what}: {count:,}")
    sys.exit(3 if totals["faults"] else 0)


if __name__ == "__main__":
    main()
