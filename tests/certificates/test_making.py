"""Making certificates, in Python and on the command line."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import fasopt
from fasopt import Problem, Task, certify, check_certificate, rules
from fasopt.certificates import dry_run, making
from fasopt.testing import random_problem

SAMPLES = Path(__file__).parent / "samples"
PROBLEM = SAMPLES / "problem.json"
KETTLE = Path(__file__).parents[2] / "instances" / "kettle.csv"
SIXES = Problem([Task(task, 6) for task in "abc"], cycle_time=10)


def certified(problem, stations=None, solver="remember"):
    result = fasopt.solve(problem, solver=solver, stations=stations)
    if not result.line:
        with pytest.raises(fasopt.NoCertificateError, match="without a line"):
            certify(result)
        return None, None
    certificate = certify(result, stations=stations)
    verdict = check_certificate(problem, json.loads(json.dumps(certificate.to_dict())))
    assert certificate.confirmed
    assert (verdict.value, verdict.lower_bound) == (result.value, certificate.lower_bound)
    assert verdict.most_stations == stations
    return result, certificate


@pytest.mark.parametrize("features", [[], ["apart"], ["capacity"], ["product_limit"]], ids=str)
def test_every_optimum_is_proven(features):
    for seed in range(25 if features else 60):
        problem = random_problem(seed, huge=seed % 5 == 0, features=features)
        for stations in None, 1 + seed % 4:
            result, certificate = certified(problem, stations)
            assert result is None or (certificate.optimal and certificate.reason is None), seed


def test_under_other_rules_the_bound_may_be_lower_and_says_why():
    lower = 0
    for seed in range(50):
        kind = ["together", "at", "gap", "kinds", "duplicate"][seed % 5]
        problem = random_problem(seed, features=[kind])
        result, certificate = certified(problem)
        if result and not certificate.optimal:
            lower += 1
            assert kind in certificate.reason
            assert problem.duplicate != "needed"
            if not problem.duplicate:
                assert certificate.lower_bound == fasopt.solve(problem.replace(rules=())).value
    assert lower


def test_the_machines_of_long_tasks_are_proven():
    tasks = [Task("a", 16), Task("b", 26), Task("c", 6), Task("d", 6)]
    _, certificate = certified(Problem(tasks, cycle_time=10, duplicate="needed"))
    assert (certificate.value, certificate.lower_bound) == (7, 7)


def test_any_solver_will_do():
    assert certified(fasopt.read(PROBLEM), solver="fable")[1].optimal


def test_an_unproven_result_gets_the_proof_of_its_own_bound():
    result = fasopt.solve(fasopt.read(PROBLEM))
    longer = {task: station + 1 for task, station in result.assignment.items()}
    certificate = certify(replace(result, status=fasopt.Status.FEASIBLE, assignment=longer))
    verdict = check_certificate(result.problem, certificate)
    assert (verdict.valid, verdict.optimal, verdict.lower_bound) == (True, False, result.value)


def test_without_time_only_the_total_work_is_claimed():
    certificate = certify(fasopt.solve(SIXES), time_limit=0)
    assert (certificate.lower_bound, certificate.reason) == (2, "the time limit was reached")
    assert check_certificate(SIXES, certificate).lower_bound == 2


def test_a_proof_too_long_for_a_dry_run_is_written_whole(monkeypatch):
    monkeypatch.setattr(dry_run, "_SEARCH_SECONDS", -1)
    problem = fasopt.read(PROBLEM)
    certificate = certify(fasopt.solve(problem))
    assert not certificate.confirmed
    assert check_certificate(problem, certificate).optimal


def test_needless_weights_are_left_out():
    problem = Problem([Task(task, 51 + task) for task in range(30)], cycle_time=100)
    assert sum(map(len, certify(fasopt.solve(problem)).to_dict()["rounds"])) == 1


def test_questions_that_no_certificate_covers():
    with pytest.raises(fasopt.NoCertificateError, match="objective deviation"):
        certify(fasopt.level(SIXES, stations=3))
    with pytest.raises(fasopt.NoCertificateError, match="duplicated"):
        certify(fasopt.solve(SIXES.replace(duplicate=2), stations=2))
    with pytest.raises(fasopt.InputError, match="no smallest cycle time on 3"):
        certify(fasopt.solve(SIXES), stations=3)


def test_solve_writes_what_check_confirms(cli, tmp_path):
    proof, kettle = tmp_path / "kettle.proof", (KETTLE, "--cycle-time", 60, "--staging", 6)
    assert "which proves the line optimal" in cli("solve", *kettle, "--certificate", proof).out
    checked = cli("check", *kettle, "--certificate", proof, "--out", tmp_path / "line.csv")
    assert "Confirmed optimal: 6 stations at cycle time 60" in checked.out
    again = "--certificate", proof, "--line", tmp_path / "line.csv", "--json"
    checked = cli("check", *kettle, *again)
    keys = "valid", "violations", "stations", "lower_bound"
    assert (checked.code, *map(checked.json.get, keys)) == (0, True, [], 6, 6)
    assert len(checked.json["loads"]) == 6


def test_a_cycle_time_on_the_command_line(cli, tmp_path):
    proof = tmp_path / "proof.json"
    solved = cli("solve", KETTLE, "--stations", 4, "--certificate", proof, "--json").json
    assert solved["certificate"]["lower_bound"] == solved["cycle_time"]
    checked = cli("check", KETTLE, "--certificate", proof).out
    assert f"No line of at most 4 stations has a cycle time below {solved['cycle_time']}" in checked


@pytest.mark.parametrize(
    ("options", "code", "valid", "words"),
    [
        (["--time-limit", 0], 1, None, "Not checked"),
        (["--cycle-time", 500], 3, False, "Certificate rejected"),
    ],
)
def test_exit_codes(cli, options, code, valid, words):
    command = "check", PROBLEM, "--certificate", SAMPLES / "certificate-1.json", *options
    told, data = cli(*command), cli(*command, "--json")
    assert (told.code, data.code, data.json["valid"]) == (code, code, valid)
    assert words in told.out
    assert data.json["lower_bound"] is None
    assert bool(data.json["violations"]) == (valid is False)


def test_solve_says_what_its_certificate_lacks(cli, tmp_path):
    source, proof = tmp_path / "sixes.json", tmp_path / "proof.json"
    fasopt.write(SIXES.replace(rules=[rules.At("a", [5])]), source)
    said = cli("solve", source, "--certificate", proof).out
    assert "only a lower bound of 3, not 5: the bound rests on rules" in said
    proof.unlink()
    none = cli("solve", source, "--cycle-time", 5, "--certificate", proof)
    assert (none.code, proof.exists()) == (1, False)
    assert "no certificate is available" in none.err


@pytest.mark.parametrize(
    ("error", "code"), [(KeyboardInterrupt(), 130), (fasopt.VerificationError("false"), 3)]
)
def test_the_line_is_printed_even_if_its_proof_fails(cli, tmp_path, monkeypatch, error, code):
    def fail(*_):
        raise error

    monkeypatch.setattr(making, "run_dry", fail)
    run = cli("solve", PROBLEM, "--certificate", tmp_path / "proof.json", "--json")
    assert (run.code, run.json["certificate"]["file"]) == (code, None)
    assert run.json["assignment"]


def test_files_that_must_not_be_written_or_cannot_be_read(cli, tmp_path):
    source, both = fasopt.write(SIXES, tmp_path / "sixes.json"), tmp_path / "both.json"
    for arguments, words in [
        (["solve", source, "--certificate", source], "a file of its own"),
        (["solve", source, "--certificate", both, "--out", both], "a file of its own"),
        (["check", source, "--certificate", both], "cannot be read"),
    ]:
        run = cli(*arguments)
        assert run.code == 2
        assert words in run.err
