import json
import os
from fractions import Fraction

import pytest

from balancing.exhaustive import (
    Exhaustive,
    IdleUnderRules,
    every_line,
    kinds_of,
    loads_of,
    ruled_problem,
    times_lines,
)
from fasopt import Objective, Problem, Result, Status, Task, balance, write
from fasopt.balancing.enumeration import complete_front
from fasopt.balancing.profiles import ParetoFront, as_even_as, ideal_profile, profile_of
from fasopt.errors import InputError, Interrupted, SolverError
from fasopt.rules import Apart, At, Gap, ProductLimit, Together
from fasopt.solving.instance import Instance
from fasopt.testing import brute_force, random_problem

SEEDS = range(int(os.environ.get("FASOPT_SEEDS", "16")))


def pair(*rules, **details):
    return Problem([Task("a", 4), Task("b", 3)], [("a", "b")], rules=rules, **details)


def evenest(problem, stations):
    """The smallest cycle time on the stations, and the least deviation at it; None if no line."""
    mean, free = problem.total_time / stations, problem.replace(cycle_time=None)
    loads = (loads_of(problem, line, stations) for line in every_line(free, stations))
    ranks = ((stations, max(each), sum(abs(mean - load) for load in each)) for each in loads)
    return min(ranks, default=None)


def figures(configuration):
    return configuration.stations, configuration.smallest_cycle_time, configuration.deviation


def test_enumeration_finds_exactly_the_unbeaten_profiles():
    for seed in range(3 * len(SEEDS)):
        problem, stations = ruled_problem(seed, 4 + seed % 2).replace(cycle_time=None), 1 + seed % 5
        instance = Instance.of(problem)
        lines = map(instance.line, every_line(problem, stations))
        profiles = {profile_of(instance.loads(line, stations)) for line in lines}
        front, ideal = ParetoFront(instance, stations), ideal_profile(instance.times, stations, 0)
        assert complete_front(instance, front, ideal, lambda: False)
        unbeaten = {p for p in profiles if not any(as_even_as(q, p) for q in profiles - {p})}
        assert set(front.lines) == unbeaten, seed


def test_one_line_equals_enumeration():
    for seed in SEEDS:
        problem = ruled_problem(seed, 4)
        answer, stations = balance(problem, solver=Exhaustive()), brute_force(problem)
        assert answer.status is (Status.OPTIMAL if stations else Status.INFEASIBLE), seed
        assert (answer.result.status, answer.lower_bound) == (answer.status, stations)
        wanted = [evenest(problem, int(stations))] if stations else []
        assert list(map(figures, answer.configurations)) == wanted, seed
        assert stations or answer.conflict.rules


def test_given_stations_equal_enumeration():
    for seed in SEEDS:
        problem, stations = ruled_problem(seed, 4), 2 + seed % 3
        answer = balance(problem, stations=stations, solver=Exhaustive())
        wanted = evenest(problem, stations)
        assert answer.status is (Status.OPTIMAL if wanted else Status.INFEASIBLE), seed
        assert list(map(figures, answer.configurations)) == [wanted] * bool(wanted), seed
        assert answer.result.lower_bound == (wanted and wanted[1])


@pytest.mark.parametrize("backend", [Exhaustive, IdleUnderRules])
def test_parallel_lines_claim_exactly_what_holds(backend):
    for seed in SEEDS:
        problem = random_problem(
            seed, tasks=3 + seed % 2, features=kinds_of(seed) | {"product_limit"}
        )
        problem = times_lines(problem, Fraction(1 + seed % 3, 4))
        fewest = {lines: brute_force(times_lines(problem, lines)) for lines in range(1, 25)}
        machines = min((lines * count for lines, count in fewest.items() if count), default=None)
        answer = balance(problem, parallel=True, solver=backend())
        assert machines is None or (answer.lower_bound or 0) <= machines, seed
        assert answer.status is not Status.INFEASIBLE or machines is None
        if backend is Exhaustive or answer.status is Status.OPTIMAL:
            assert answer.status is (Status.OPTIMAL if machines else Status.INFEASIBLE), seed
            assert {found.lines: figures(found) for found in answer.configurations} == {
                lines: evenest(times_lines(problem, lines), int(count))
                for lines, count in fewest.items()
                if count and lines * count == machines
            }, seed


@pytest.mark.parametrize("backend", [Exhaustive, IdleUnderRules])
def test_duplicates_claim_exactly_what_holds(backend):
    for seed in SEEDS:
        kinds = kinds_of(seed // 2) if seed % 2 else set()
        problem = random_problem(seed, tasks=4, features={"duplicate", *kinds})
        answer, machines = balance(problem, solver=backend()), brute_force(problem)
        assert answer.status is not Status.INFEASIBLE or machines is None
        if backend is Exhaustive or answer.status is Status.OPTIMAL:
            assert answer.status is (Status.OPTIMAL if machines else Status.INFEASIBLE), seed
            for found in answer.configurations:
                results = (
                    Result(problem=problem, status=Status.FEASIBLE, solver="", assignment=line)
                    for line in every_line(problem, min(int(machines), 8 if kinds else 4))
                )
                ranks = (
                    (r.machines, max(s.load / s.machines for s in r.line), r.deviation)
                    for r in results
                )
                assert (found.machines, *figures(found)[1:]) == min(ranks), seed
                assert (found.evenest, answer.result.objective) == (True, Objective.MACHINES)


def test_stations_may_be_empty_and_outnumber_tasks():
    problem = pair(At("a", [2]), Gap("a", "b", least=2), cycle_time=9)
    assert balance(problem, solver=Exhaustive()).configurations[0].loads == (0, 4, 0, 3)
    [found] = balance(problem, stations=5, solver=Exhaustive()).configurations
    assert (found.stations, found.smallest_cycle_time) == (5, 4)


def test_a_product_limit_grows_with_the_lines():
    answer = balance(pair(ProductLimit("3.5"), cycle_time=9), parallel=True, solver=Exhaustive())
    [found] = answer.configurations
    assert (found.lines, found.loads, found.problem.rules) == (2, (7,), (ProductLimit(7),))
    assert "one of 2 parallel lines" in answer.result.problem.name


@pytest.mark.parametrize("options", [{}, {"parallel": True}, {"stations": 2}])
def test_no_line_is_infeasible_only_with_a_proof(options):
    problem = pair(Together(["a", "b"]), Apart(["a", "b"]), At("a", [1, 2]), cycle_time=9)
    proven = balance(problem, solver=Exhaustive(), **options)
    assert (proven.status, proven.conflict.rules) == (Status.INFEASIBLE, problem.rules[:2])
    late = balance(problem, solver=Exhaustive(), time_limit=0, **options)
    assert (late.status, late.result.status) == (Status.UNKNOWN, Status.UNKNOWN)
    assert "in time" in late.reason


def test_a_backend_gets_only_what_it_declares():
    with pytest.raises(SolverError, match='cannot take "apart" rules'):
        balance(pair(Apart(["a", "b"]), cycle_time=9), solver="fable")


@pytest.mark.parametrize("options", [{"parallel": True}, {"stations": 2}])
def test_duplicates_go_with_one_line_at_a_cycle_time(options):
    with pytest.raises(InputError, match="give either"):
        balance(pair(cycle_time=3, duplicate="needed"), solver=Exhaustive(), **options)


def test_the_command_names_its_rules_and_writes_its_line(cli, tmp_path):
    source, out, page = (tmp_path / name for name in ("in.json", "out.json", "out.html"))
    write(pair(At("b", [3]), cycle_time=9), source)
    ran = cli("balance", source, "--solver", "cpsat", "--out", out, "--report", page)
    assert (ran.code, "task b is at station 3" in ran.out, "(empty)" in ran.out) == (0, True, True)
    stored = json.loads(out.read_text(encoding="utf-8"))
    assert (stored["status"], stored["lower_bound"], stored["assignment"]["b"]) == ("optimal", 3, 3)
    assert "Proven optimal" in page.read_text(encoding="utf-8")
    assert cli("balance", source, "--out", source).code == 2
    write(pair(At("b", [1]), At("a", [2]), cycle_time=9), source)
    ran = cli("balance", source, "--solver", "cpsat")
    assert (ran.code, "task a comes before task b" in ran.out) == (1, True)


@pytest.mark.parametrize("solver", ["auto", "cpsat", "milp"])
def test_the_backends_give_the_same_figures(solver):
    for seed in range(len(SEEDS) // 4):
        problem = random_problem(seed, tasks=4, features=kinds_of(seed) | {"duplicate"})
        for each in problem, ruled_problem(seed, 4):
            found, wanted = (balance(each, solver=s) for s in (solver, Exhaustive()))
            assert (found.status, found.machines) == (wanted.status, wanted.machines), seed
            pairs = zip(found.configurations, wanted.configurations, strict=True)
            assert all(figures(one)[1:] == figures(other)[1:] for one, other in pairs), seed


def test_ctrl_c_while_the_conflict_is_sought_keeps_the_proof():
    class Impatient(Exhaustive):
        def fewest_stations(self, instance, search):
            if len(instance.constraints) < 2:
                raise KeyboardInterrupt
            super().fewest_stations(instance, search)

    with pytest.raises(Interrupted) as caught:
        balance(pair(At("b", [1]), At("a", [2]), cycle_time=9), solver=Impatient())
    answer = caught.value.result
    assert (answer.status, answer.conflict.smallest) == (Status.INFEASIBLE, False)
