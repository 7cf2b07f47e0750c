"""Damage certificates at random: each must get a verdict, and no false bound may be confirmed.

python benchmarks/fuzz_certificates.py --seconds 600
"""

import json
import random
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any

from fuzzing import ODD_VALUES, damaged_bytes, damaged_json, damaged_text, run

import fasopt
from fasopt import Objective, Problem
from fasopt.testing import brute_force, random_problem

SAMPLES = Path(__file__).parents[1] / "tests" / "certificates" / "samples"
SCRAPS = [*map(json.dumps, ODD_VALUES), *'{}[]",:', "[" * 5000, "9" * 5000, '"cycle_time"']
FEATURES = [
    (),
    (),
    ("apart", "capacity"),
    ("duplicate",),
    ("product_limit", "gap"),
    ("at", "kinds"),
]


@cache
def sound() -> list[tuple[Problem, Any]]:
    """Problems with true certificates. Few but the stored ones have dual weights."""
    found = [
        (fasopt.read(SAMPLES / problem), json.loads((SAMPLES / certificate).read_bytes()))
        for problem, certificate in [
            ("problem.json", "certificate-1.json"),
            ("ordered-problem.json", "ordered-certificate.json"),
            ("branched-problem.json", "branched-certificate.json"),
        ]
    ] * 10
    for seed in range(60):
        problem = random_problem(seed, tasks=7, huge=seed % 7 == 0, features=FEATURES[seed % 6])
        stations = None if problem.duplicate or seed % 5 < 3 else 3
        if (result := fasopt.solve(problem, solver="remember", stations=stations)).assignment:
            found.append((problem, fasopt.certify(result, stations=stations).to_dict()))
    return found


@cache
def optimum(index: int, stations: int | None) -> Fraction | None:
    problem, certificate = sound()[index]
    if len(problem.tasks) > 7:  # a stored sample, whose line is optimal
        return None if stations else Fraction(certificate["lower_bound"])
    if stations is None:
        return brute_force(problem)
    return brute_force(problem, objective=Objective.CYCLE_TIME, stations=min(stations, 30))


def case(rng: random.Random, folder: Path) -> str:
    problem, content = sound()[index := rng.randrange(len(sound()))]
    if rng.random() < 0.3:  # a longer line with a bound to match, so that the proof is tried
        line, last = content["assignment"], max(content["assignment"].values())
        longer = {task: at + (at == last) for task, at in line.items()}
        content = content | {"assignment": longer, "lower_bound": last + 1}
    if rng.random() < 0.3:
        content = content | {"far_stations": rng.randint(1, 4)}
    for _ in range(rng.choice([0, 1, 1, 1, 2, 3])):
        content = damaged_json(content, rng)
    text = json.dumps(content)
    if rng.random() < 0.15:
        text = damaged_text(text, SCRAPS, rng)
    data = text.encode(rng.choice(["utf-8"] * 8 + ["utf-16", "utf-8-sig"]))
    (path := folder / "proof.json").write_bytes(
        damaged_bytes(data, rng) if rng.random() < 0.1 else data
    )
    verdict = fasopt.check_certificate(problem, path, time_limit=5)
    json.dumps(shown := verdict.to_dict())
    if verdict.result:
        fasopt.verify(verdict.result.problem, verdict.result.assignment)
        best = optimum(index, verdict.most_stations)
        assert best is None or (verdict.lower_bound or 0) <= best, "a false bound was confirmed"
    return str(shown["verdict"])


if __name__ == "__main__":
    run(__doc__, case)
