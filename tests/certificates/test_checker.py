"""The checker as a sceptic would test it: against brute force, forgeries and a faulty solver."""

import ast
import copy
import json
import random
import shutil
import subprocess
import sys
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import fasopt
from fasopt import Objective, Task, check_certificate
from fasopt.backend import Instance, Search
from fasopt.certificates import checker
from fasopt.certificates.certificate import for_checker
from fasopt.rules import KINDS
from fasopt.solving.proof_log import ProofLog
from fasopt.solving.registry import load
from fasopt.testing import brute_force, random_problem
from fasopt.verifier import station_machines, violations
from fasopt_solvers.native.weights import DualWeights
from fasopt_solvers.remember import direction, lower_bounds, passes, prover, tactics

SAMPLES = Path(__file__).parent / "samples"
PROBLEM = fasopt.read(SAMPLES / "problem.json")
SEEDS = range(120)


def sample():
    return json.loads((SAMPLES / "certificate-1.json").read_text())


def claim(problem, bound, *, line=None, rounds=(), backward=False, stations=None):
    """A certificate written by hand. Its line has room for any bound that is asked of it."""
    line = line or {task.id: 2 + place for place, task in enumerate(problem.ordered_tasks)}
    return {
        "format": 1,
        "problem": for_checker(problem).digest,
        "objective": "cycle_time" if stations else "stations",
        "stations": stations,
        "lower_bound": str(bound),
        "assignment": dict(line),
        "backward": backward,
        "rounds": list(rounds),
    }


def heaviest_load(problem, weights):
    """By enumeration, over the sets that fit a station."""
    loads = [(0, 0, 0)]
    for task in problem.tasks:
        more = ((t + task.time, s + task.space, w + weights[task.id]) for t, s, w in loads)
        room = problem.staging or float("inf")
        loads += [load for load in more if load[0] <= problem.cycle_time and load[1] <= room]
    return max(weight for _, _, weight in loads)


@pytest.mark.parametrize("backward", [False, True])
def test_the_optimum_is_confirmed_and_one_more_is_rejected(backward):
    for seed in SEEDS:
        problem, rng = random_problem(seed, huge=seed % 5 == 0), random.Random(seed)
        best, rounds = int(brute_force(problem)), []
        for _ in range(seed % 3):
            weights = {task.id: rng.randrange(6) for task in problem.tasks}
            rounds.append([{"weights": weights, "capacity": heaviest_load(problem, weights)}])
        true, false = (
            claim(problem, b, rounds=rounds, backward=backward) for b in (best, best + 1)
        )
        assert check_certificate(problem, true).lower_bound == best, seed
        assert check_certificate(problem, false).reason == "the bound is not proven", seed


def test_no_capacity_makes_a_false_bound_pass():
    """Weights that would settle it at once, with windows and clashes to lean on."""
    for seed in SEEDS:
        problem, rng = random_problem(seed, huge=seed % 5 == 0), random.Random(seed)
        best = int(brute_force(problem))
        weights = {task.id: rng.randrange(1, 50) for task in problem.tasks}
        rounds = [[{"weights": weights, "capacity": (sum(weights.values()) - 1) // best}]]
        verdict = check_certificate(problem, claim(problem, best + 1, rounds=rounds))
        assert "above the capacity" in verdict.reason, seed


def test_the_smallest_cycle_time_is_confirmed_and_a_hair_more_is_rejected():
    rejected = 0
    for seed in SEEDS:
        problem, stations = random_problem(seed, huge=seed % 5 == 0), 2 + seed % 3
        free = problem.replace(cycle_time=None)
        best = brute_force(free, objective=Objective.CYCLE_TIME, stations=stations)
        instance = Instance.of(free)
        line = instance.assignment(instance.next_fit())
        if max(line.values()) <= stations:
            true, false = (
                claim(problem, bound, line=line, stations=stations, backward=seed % 2 == 0)
                for bound in (best, best + Fraction(1, 1000))
            )
            assert check_certificate(problem, true).lower_bound == best, seed
            verdict = check_certificate(problem, false)
            assert verdict.valid is False, seed
            rejected += verdict.reason == "the bound is not proven"
    assert rejected > 40


@pytest.mark.parametrize("feature", [*KINDS, "duplicate"])
def test_under_rules_lines_are_judged_as_the_verifier_does_and_no_false_bound_passes(feature):
    valid = invalid = 0
    for seed in range(25):
        features = {feature, "product_limit"} if seed % 4 == 0 else {feature}
        problem, rng = random_problem(seed, tasks=5, features=features), random.Random(seed)
        best = brute_force(problem)
        for _ in range(12):
            stations = sorted(rng.randint(1, 7) for _ in problem.tasks)
            line = {task.id: k for task, k in zip(problem.ordered_tasks, stations, strict=True)}
            verdict = check_certificate(problem, claim(problem, 1, line=line))
            assert verdict.valid == (not list(violations(problem, line))), (seed, line)
            valid, invalid = valid + verdict.valid, invalid + (not verdict.valid)
            if verdict.valid:
                further = sum(k - 1 for k in station_machines(problem, line).values())
                value, _ = checker.check(for_checker(problem), claim(problem, 1, line=line))
                assert value == stations[-1] + further
                assert not check_certificate(problem, claim(problem, best + 1, line=line)), seed
    assert min(valid, invalid) > 5


def test_the_stored_sample_is_confirmed():
    verdict = check_certificate(PROBLEM, SAMPLES / "certificate-1.json")
    assert (verdict.valid, verdict.optimal, verdict.value) == (True, True, sample()["lower_bound"])


def test_the_stored_sample_with_branches_is_confirmed():
    problem = fasopt.read(SAMPLES / "branched-problem.json")
    assert check_certificate(problem, SAMPLES / "branched-certificate.json").optimal


def test_a_claim_one_too_high_is_rejected():
    forged = sample()
    forged["lower_bound"] += 1
    assert "above the line's own" in check_certificate(PROBLEM, forged).reason
    forged["assignment"] = {task: k + 1 for task, k in forged["assignment"].items()}
    assert check_certificate(PROBLEM, forged).valid is False


@pytest.mark.parametrize("what", ["weight", "capacity"])
def test_a_changed_weight_or_capacity_is_rejected(what):
    for number, suggested in enumerate(sample()["rounds"]):
        for place in range(len(suggested)):
            forged = sample()
            each = forged["rounds"][number][place]
            if what == "capacity":
                each["capacity"] = each["capacity"] * 9 // 10
            else:
                each["weights"][max(each["weights"], key=each["weights"].get)] += each["capacity"]
            assert "above the capacity" in check_certificate(PROBLEM, forged).reason


def test_weights_are_rejected_without_the_step_that_they_rest_on():
    problem = fasopt.read(SAMPLES / "ordered-problem.json")
    certificate = json.loads((SAMPLES / "ordered-certificate.json").read_text())
    assert check_certificate(problem, certificate).optimal
    *earlier, last = certificate["rounds"]
    for rounds in [last], [last, *earlier]:
        verdict = check_certificate(problem, certificate | {"rounds": rounds})
        assert "above the capacity" in verdict.reason


def test_another_problem_is_rejected_even_with_a_forged_digest():
    quicker = [Task(task.id, task.time * 4 // 5, space=task.space) for task in PROBLEM.tasks]
    for other in PROBLEM.replace(tasks=quicker), PROBLEM.replace(precedences=()):
        assert check_certificate(other, sample()).reason == "it was made for another problem"
        forged = sample() | {"problem": for_checker(other).digest}
        assert check_certificate(other, forged).valid is False
    for cycle_time in PROBLEM.cycle_time * 4 / 5, PROBLEM.cycle_time * 5 / 4:
        assert check_certificate(PROBLEM.replace(cycle_time=cycle_time), sample()).valid is False


JUNK = [None, True, -1, 1.5, 10**30, "", "1e999999999", "1/0", "\x1b", [], [[]], [1], {}, {"": 1}]


def test_anything_malformed_is_rejected():
    whole, task = sample(), PROBLEM.tasks[0].id
    weighed = next(iter(whole["rounds"][0][0]["weights"]))
    paths = [(), *((key,) for key in whole), ("assignment", task), ("rounds", 0), ("rounds", 0, 0)]
    paths += [("rounds", 0, 0, *rest) for rest in [["capacity"], ["weights"], ["weights", weighed]]]
    harmless = {
        ("backward",): [True],
        ("rounds",): [[], [[]]],
        ("rounds", 0): [[]],
        ("rounds", 0, 0, "weights"): [{}],
    }
    for path in paths:
        for junk in (junk for junk in JUNK if junk not in harmless.get(path, ())):
            owner = top = {"whole": copy.deepcopy(whole)}
            *way, last = "whole", *path
            for step in way:
                owner = owner[step]
            owner[last] = junk
            with pytest.raises(checker.Rejected):
                checker.check(for_checker(PROBLEM), top["whole"])
    for key in whole:
        assert check_certificate(PROBLEM, {k: whole[k] for k in whole if k != key}).valid is False


@pytest.mark.parametrize(
    "content", [b"", b"\xff\xfe\xfd", b"[" * 10**5, b"9" * 5000, b'{"format"'], ids=len
)
def test_a_file_that_is_not_json_is_rejected(tmp_path, content):
    (path := tmp_path / "proof.json").write_bytes(content)
    assert check_certificate(PROBLEM, path).reason == "this is no certificate: it is not JSON"


def test_out_of_time_is_neither_confirmed_nor_rejected():
    verdict = check_certificate(PROBLEM, sample(), time_limit=0)
    assert (verdict.valid, verdict.lower_bound, bool(verdict)) == (None, None, False)


def test_a_copy_runs_by_itself(tmp_path):
    source = Path(shutil.copy(checker.__file__, tmp_path))
    nodes = list(ast.walk(ast.parse(source.read_text())))
    modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    modules += [name.name for node in nodes if isinstance(node, ast.Import) for name in node.names]
    assert {module.partition(".")[0] for module in modules} <= sys.stdlib_module_names
    problem, good, bad = SAMPLES / "problem.json", SAMPLES / "certificate-1.json", tmp_path / "bad"
    bad.write_text(json.dumps(sample() | {"lower_bound": 99}))
    for arguments, code, words in [
        ([problem, good], 0, "confirmed: stations"),
        ([problem, good, "--time-limit", "0"], 1, "not checked"),
        ([good, problem], 2, "the problem is malformed"),
        ([problem, bad], 3, "rejected"),
    ]:
        command = [sys.executable, "-I", "-S", source, *arguments]
        run = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)
        assert run.returncode == code
        assert words in run.stdout + run.stderr


def after(monkeypatch, owner, name, spoil):
    sound = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given, **more: spoil(sound(*given, **more), *given))


def one_station_further(_, bounds):
    bounds.tails[0][bounds.tails[0].argmax()] += 1


def earlier_tasks_dominate(sets, *_):
    return (1 << np.arange(len(sets)))[:, None] - 1


FAULTS = {
    "a capacity": (
        lower_bounds,
        "parts",
        lambda w, *_: DualWeights(w.weights, w.capacity * 3 // 4),
    ),
    "a window": (lower_bounds.LowerBounds, "tighten", one_station_further),
    "the room at the end": (passes, "rooms", lambda rooms, *_: rooms * 9 // 10),
    "Jackson's rule": (direction, "dominators", earlier_tasks_dominate),
    "the clashes": (
        prover,
        "find_clashes",
        lambda found, *_: 1 - np.eye(len(found), dtype=np.int64),
    ),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_no_false_proof_of_a_faulty_search_passes(monkeypatch, fault):
    remember, false_proofs = load("remember"), 0
    problems = (
        fasopt.generate(12, seed=seed, max_time=20, cycle_time=24, density=0.25)
        for seed in range(40)
    )
    results = [fasopt.solve(problem, solver="remember") for problem in problems]
    after(monkeypatch, *FAULTS[fault])
    for result in results:
        problem, best, instance = result.problem, result.stations, Instance.of(result.problem)
        search = Search(instance, fasopt.backend.Options(time_limit=5), goal=best)
        search.proof_log = log = ProofLog()
        with suppress(fasopt.VerificationError):  # a line of its own has given the fault away
            if fault == "the clashes":  # lest a line end the search before the program is solved
                sum(tactics.Tactics(instance, search).relax())
            else:
                remember.fewest_stations(instance, search)
        if not search.ruled_out or (search.value or best + 1) <= best:
            continue
        false_proofs += 1
        rounds = [
            [{"capacity": capacity, "weights": dict(zip(instance.ids, weights, strict=True))}]
            for weights, capacity, _ in log.dual_weights
        ]
        forged = claim(problem, best + 1, rounds=rounds, backward=log.backward)
        assert check_certificate(problem, forged).valid is False
        with pytest.raises(fasopt.VerificationError):
            fasopt.certify(replace(result, lower_bound=best + 1, assignment=forged["assignment"]))
    assert false_proofs
