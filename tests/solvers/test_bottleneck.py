"""What a few stations show by themselves, at an end or at a bottleneck, against brute force."""

import itertools
import json
import subprocess
import sys

import numpy as np
import pytest

import fasopt
from fasopt import check_certificate
from fasopt.backend import Instance, Search
from fasopt.certificates.certificate import for_checker
from fasopt.certificates.checker import Refutation
from fasopt.solving.proof_log import ProofLog
from fasopt.testing import brute_force, random_problem
from fasopt_solvers.remember import bottleneck
from fasopt_solvers.remember.prepared import ENDS
from fasopt_solvers.remember.prover import Job
from fasopt_solvers.remember.tactics import Tactics
from two_limits import two_limit_problem


def problems(count):
    for seed in range(count):
        problem = (
            two_limit_problem(seed)
            if seed % 3
            else random_problem(seed, tasks=7, huge=seed % 2 == 0)
        )
        yield problem, int(brute_force(problem))


def branching_alone(self):
    """In place of every tactic, and of the bounds that would settle a small problem at once."""
    del self.bounds.weight_sets[2:]
    self.search.proof_log.dual_weights.clear()
    return [Job(bottleneck.prove_bottleneck(self, self.aim, self.aim // 2), 0, 1, 1)]


def test_branching_refutes_one_station_fewer_and_never_the_optimum():
    branched = 0
    for problem, best in problems(90):
        instance = Instance.of(problem)
        for stations in range(max(2, best - 1), best + 1):
            search = Search(instance)
            search.proof_log, tactics = ProofLog(), Tactics(instance, search)
            if stations == best:
                tactics.bounds.tighten()
            sum(bottleneck.prove_bottleneck(tactics, stations, best % stations))
            assert search.bound <= best
            if stations < best and instance.cycle_time < 10**5:  # else a unit is too fine for HiGHS
                assert search.bound == best
            branched += len(search.proof_log.branches) > 1
    assert branched > 10


@pytest.fixture
def branched(monkeypatch):
    monkeypatch.setattr(Tactics, "jobs", branching_alone)
    found = []
    for seed in range(25):
        problem = two_limit_problem(seed, 11)
        certificate = fasopt.certify(fasopt.solve(problem, solver="fable"))
        if len(certificate.branches) > 1:
            found.append((problem, certificate))
    assert len(found) >= 3
    return found


def test_a_certificate_with_branches_is_confirmed_from_its_file(branched, tmp_path):
    for problem, certificate in branched:
        assert certificate.confirmed
        assert check_certificate(problem, certificate.write(tmp_path / "proof.json")).optimal


def test_forged_branches_are_rejected(branched):
    for problem, certificate in branched:
        true = certificate.to_dict()
        nodes, leaf = true["branches"], true["branches"][-1]
        first, last = problem.precedences[0]
        forgeries = {
            "a case is not refuted": [nodes[:-1], [*nodes[:-1], {"spans": [], "orders": []}]],
            "an order is false": [
                [{"spans": [], "orders": [order]}]
                for order in ([first, 1, last, 1, 1], [first, 2, first, 1, 1])
            ],
            "a span is malformed": [
                [{"spans": [span], "orders": []}] for span in ([0, 2, 1, 5], [2, 0, 1, 5])
            ],
            "a branch is malformed": [
                [*nodes, leaf],
                [{"task": [first], "station": 1}],
                [{"spans": [[0, 0, 1, -1]], "orders": []}],
                [{"spans": 3}],
                [7],
                "none",
            ],
        }
        for reason, trees in forgeries.items():
            for tree in trees:
                assert check_certificate(problem, true | {"branches": tree}).reason == reason
        longer = {task: station + 1 for task, station in true["assignment"].items()}
        higher = true | {"lower_bound": true["lower_bound"] + 1, "assignment": longer}
        assert check_certificate(problem, json.loads(json.dumps(higher))).valid is False


@pytest.mark.parametrize("end", ENDS)
def test_no_line_holds_more_at_an_end_than_a_pass_or_the_checker_finds(end):
    learned = 0
    for seed in range(40):
        problem = two_limit_problem(seed, 6)
        instance, best = Instance.of(problem), int(brute_force(problem))
        lines = np.array(list(filter(instance.admits, itertools.product(range(best), repeat=6))))
        depths = best - 1 - lines if end else lines
        search = Search(instance)
        search.prove(best)
        tactics = Tactics(instance, search)
        sizes = np.column_stack((tactics.prepared.times, tactics.prepared.spaces))
        most = np.array([((depths < k) @ sizes).max(axis=0) for k in range(best + 1)])
        before, work = tactics.bounds.fullest(end, best).copy(), tactics.breadth_first(end, None)
        while search.line is None:
            next(work)
        assert (tactics.bounds.fullest(end, best) >= most).all(), seed
        learned += (tactics.bounds.fullest(end, best) < before).any()
        checked = Refutation(for_checker(problem), problem.cycle_time, best, bool(end))
        unit = sum(instance.times) / max(1, sum(checked.limits[0][0]))
        times = [time * unit for time, _ in checked.fullest(lambda: None)]
        assert (times >= most[1:, 0]).all(), seed
    assert learned > 20


def test_far_stations_confirm_the_optimum_and_nothing_more():
    for problem, best in problems(60):
        result = fasopt.solve(problem, solver="remember")
        longer = {task: station + 1 for task, station in result.assignment.items()}
        for backward, count in itertools.product((False, True), (1, 2, 50)):
            true = fasopt.certify(result).to_dict() | {"backward": backward, "far_stations": count}
            true["rounds"] = []
            assert check_certificate(problem, true).optimal
            false = true | {"lower_bound": best + 1, "assignment": longer}
            assert check_certificate(problem, false).reason == "the bound is not proven"


def test_highs_still_takes_its_threads_afterwards_and_easy_problems_never_load_it():
    code = (
        "import sys, fasopt\n"
        "from fasopt.backend import Instance, Search\n"
        "from fasopt_solvers.remember import bottleneck, tactics\n"
        "problem = fasopt.Problem([fasopt.Task(j, 6) for j in range(3)], cycle_time=10)\n"
        "fasopt.solve(problem)\n"
        "assert 'highspy' not in sys.modules\n"
        "search = Search(instance := Instance.of(problem))\n"
        "sum(bottleneck.prove_bottleneck(tactics.Tactics(instance, search), 2, 1))\n"
        "import highspy\n"
        "(highs := highspy.Highs()).setOptionValue('threads', 2)\n"
        "highs.addVar(0, 1)\n"
        "assert (search.bound, highs.run()) == (3, highspy.HighsStatus.kOk)\n"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, check=False)
    assert done.returncode == 0, done.stderr
