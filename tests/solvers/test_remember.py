"""The whole backend, and then each of its parts on its own, against brute force."""

import itertools
import random

import numpy as np
import pytest

import fasopt
from fasopt import Problem, Task
from fasopt.backend import Instance, Options, Search
from fasopt.solving.registry import load
from fasopt.testing import brute_force, random_problem
from fasopt.testing.conformance import Conformance
from fasopt_solvers.native.weights import parts, without_small
from fasopt_solvers.remember import cuts
from fasopt_solvers.remember.clashes import find_clashes
from fasopt_solvers.remember.expansion import EXHAUSTED, LINE, NEXT_LAYER
from fasopt_solvers.remember.lower_bounds import LowerBounds
from fasopt_solvers.remember.passes import Pass
from fasopt_solvers.remember.prepared import BACKWARD, ENDS, FORWARD, Prepared
from fasopt_solvers.remember.relaxation import Relaxation
from fasopt_solvers.remember.scores import Scores
from fasopt_solvers.remember.tactics import Tactics
from two_limits import two_limit_problem


class TestRemember(Conformance):
    solver = "remember"
    seeds = range(75)
    feature_seeds = range(12)


class TestRememberInThreads(Conformance):
    solver = "remember"
    options = {"threads": 3}  # noqa: RUF012
    seeds = range(150, 190)
    feature_seeds = range(25, 29)


def cases(count, **details):
    for seed in range(count):
        problem = random_problem(seed, huge=seed % 5 == 0, **details)
        yield Instance.of(problem), int(brute_force(problem))


def finish(one, between_layers=lambda: None, steps=7):
    """Run a pass in tiny slices, so that every way of pausing is met."""
    while (outcome := one.advance(steps, 1e9)) not in (LINE, EXHAUSTED):
        if outcome == NEXT_LAYER:
            between_layers()
    return outcome


def all_lines(instance, stations):
    return filter(instance.admits, itertools.product(range(stations), repeat=instance.size))


def halves_problem(seed, size):
    """Tasks near half the cycle time, which the simple bounds do not settle."""
    rng = random.Random(seed)
    tasks = [Task(task, min(999, max(1, int(rng.gauss(480, 150))))) for task in range(size)]
    arcs = [(rng.randrange(max(0, j - 12), j), j) for j in range(4, size) for _ in range(2)]
    return Problem(tasks, arcs, cycle_time=1000)


@pytest.mark.parametrize("end", ENDS)
@pytest.mark.parametrize("windows", [False, True])
def test_a_full_pass_finds_the_optimum_and_refutes_less(end, windows):
    """Maximal loads, Jackson's rule, dominated states and the tables, unaided by bounds."""
    for instance, best in cases(250):
        bounds = LowerBounds(Prepared(instance))
        if windows:
            bounds.tighten()
        else:
            del bounds.weight_sets[2:]
        score = Scores(bounds.prepared, end).filling(best)
        breadth = Pass(bounds, end, best, 0, score)
        assert finish(breadth) == LINE, instance
        assert instance.admits(breadth.line())
        assert max(breadth.line()) + 1 == best
        if best > 1:
            breadth = Pass(bounds, end, best - 1, 0, score)
            assert (finish(breadth), breadth.lossy) == (EXHAUSTED, False)


def test_a_beam_that_misses_a_line_knows_that_it_was_lossy():
    misses = 0
    for instance, best in cases(250, tasks=8):
        bounds = LowerBounds(Prepared(instance))
        for end, step_limit in itertools.product(ENDS, (1, 300)):
            score = Scores(bounds.prepared, end).filling(best)._replace(step_limit=step_limit)
            beam = Pass(bounds, end, best, 1, score)
            if finish(beam) == EXHAUSTED:
                misses += 1
                assert beam.lossy, instance
    assert misses


def test_no_load_outweighs_a_rounding():
    rng = np.random.default_rng(0)
    subsets = np.array(list(itertools.product((0, 1), repeat=8)))
    for _ in range(200):
        capacity = int(rng.choice([6, 12, 17, 60]))
        sizes = rng.integers(0, rng.integers(2, capacity + 2), 8)
        loads = subsets[subsets @ sizes <= capacity]
        weight_sets = [parts(sizes, capacity, count) for count in range(2, 12)]
        weight_sets += [without_small(sizes, capacity, k) for k in range(capacity // 2 + 1)]
        for weights, most in weight_sets:
            assert (loads @ weights).max() <= most


def test_every_optimal_line_respects_windows_clashes_and_duals():
    clashing = 0
    for instance, best in cases(120, tasks=5):
        bounds = LowerBounds(prepared := Prepared(instance))
        bounds.tighten()
        clashes = find_clashes(prepared, bounds.tails[BACKWARD], bounds.tails[FORWARD], best)
        *_, (_, duals) = Relaxation(prepared, clashes).solve(np.ones(5), 20)
        bounds.weight_sets.append(duals)
        bounds.tighten()
        assert bounds.bound() <= best
        clashing += clashes.any()
        for line in map(np.array, all_lines(instance, best)):
            assert (bounds.tails[BACKWARD] <= line + 1).all()
            assert (bounds.tails[FORWARD] <= best - line).all()
            assert not clashes[line[:, None] == line].any()
            assert np.bincount(line, duals.weights).max() <= duals.capacity
    assert clashing > 30


@pytest.mark.parametrize("steps", [1, 30, 200_000])
def test_pricing_bounds_every_load_even_when_cut_short(monkeypatch, steps):
    monkeypatch.setattr("fasopt_solvers.remember.relaxation._PRICING_STEPS", steps)
    subsets = np.array(list(itertools.product((0, 1), repeat=8)))
    for seed in range(100):
        prepared = Prepared(Instance.of(random_problem(seed, tasks=8, huge=seed % 3 == 0)))
        fit = (subsets @ prepared.times <= prepared.cycle_time) & (
            subsets @ prepared.spaces <= prepared.staging
        )
        demand = np.random.default_rng(seed).random(8)
        for _, duals in Relaxation(prepared, np.zeros((8, 8), np.int64)).solve(demand, 4):
            assert (subsets[fit] @ duals.weights).max() <= duals.capacity


def test_time_and_space_together_beat_each_alone():
    """By time or by count two stations would do, but the 9 can share with nothing."""
    tasks = [Task(number, time) for number, time in enumerate([9, 2, 2, 2, 2, 2])]
    prepared = Prepared(Instance.of(Problem(tasks, cycle_time=10, staging=3)))
    *_, (_, duals) = Relaxation(prepared, np.zeros((6, 6), np.int64)).solve(np.ones(6), 20)
    assert (LowerBounds(prepared).bound(), duals.stations()) == (2, 3)


def test_learned_cuts_never_lose_the_optimum(monkeypatch):
    monkeypatch.setattr(cuts, "_FEWEST_STATES", 2)
    monkeypatch.setattr(cuts, "_SAMPLE", 2)
    monkeypatch.setattr("fasopt_solvers.remember.passes._CUT_COLUMNS", 2)
    added = []
    add_cut = Pass.add_cut
    monkeypatch.setattr(Pass, "add_cut", lambda *cut: added.append(add_cut(*cut)))
    for seed in range(60):
        problem = halves_problem(seed, 11)
        best, bounds = int(brute_force(problem)), LowerBounds(Prepared(Instance.of(problem)))
        del bounds.weight_sets[2:]
        clashes = find_clashes(bounds.prepared, *bounds.tails, best)
        relaxation, rng = Relaxation(bounds.prepared, clashes), np.random.default_rng(seed)
        breadth = Pass(bounds, seed % 2, best, 0, Scores(bounds.prepared, seed % 2).filling(best))
        assert finish(breadth, lambda: sum(cuts.learn_cuts(breadth, relaxation, rng))) == LINE  # noqa: B023
    assert len(added) > 20


@pytest.mark.parametrize("size", [63, 64, 65, 128, 129])
def test_sets_that_cross_a_word(size):
    """On a chain the fewest stations come from filling each in turn."""
    times = [1 + (task * task) % 9 for task in range(size)]
    stations, load = 1, 0
    for time in times:
        stations, load = (stations + 1, time) if load + time > 13 else (stations, load + time)
    chain = Problem(map(Task, range(size), times), itertools.pairwise(range(size)), cycle_time=13)
    result = fasopt.solve(chain, solver="remember")
    assert (result.status, result.stations) == ("optimal", stations)


def test_a_seed_repeats():
    first, second = (fasopt.solve(halves_problem(3, 80), solver="remember", seed=5) for _ in "12")
    assert first.statistics["states expanded"] > 300
    assert (first.assignment, first.statistics) == (second.assignment, second.statistics)


def test_the_memory_limit_ends_a_search_without_a_proof():
    result = fasopt.solve(halves_problem(1, 1600), solver="remember", memory_limit=1e-6)
    assert (result.status, result.reason) == ("feasible", "the memory limit was reached")


def test_a_goal_is_settled_either_way():
    backend = load("remember")
    for instance, best in cases(80):
        for goal in range(max(1, best - 1), best + 2):
            search = Search(instance, Options(), goal=goal)
            backend.fewest_stations(instance, search)
            assert search.bound <= best
            assert search.value <= goal if goal >= best else search.bound > goal


def test_no_time_at_all_still_gives_a_line():
    assert fasopt.solve(halves_problem(0, 3000), solver="remember", time_limit=0).assignment


def test_a_beam_that_tries_only_some_of_many_available_tasks_is_lossy():
    bounds = LowerBounds(Prepared(Instance.of(fasopt.generate(900, density=0, cycle_time=20))))
    beam = Pass(bounds, FORWARD, 900, 1, Scores(bounds.prepared, FORWARD).filling(900))
    assert (finish(beam, steps=10**6), beam.lossy) == (LINE, True)
    assert max(beam.line()) < 1.02 * bounds.bound()


def test_a_false_bound_is_an_error_and_never_an_optimum(monkeypatch):
    monkeypatch.setattr(Tactics, "tighten", lambda tactics: tactics.prove(999))
    with pytest.raises(fasopt.VerificationError, match="a bound of 999"):
        fasopt.solve(halves_problem(3, 80), solver="remember")


@pytest.mark.parametrize("end", ENDS)
def test_the_bounds_and_full_passes_are_right_with_no_beam_to_hide_them(end):
    """The search holds a poor line, so that a bound above the optimum would stand."""
    raised = 0
    for seed in range(40):
        problem = halves_problem(seed, 12)
        instance, best = Instance.of(problem), int(brute_force(problem))
        search = Search(instance)
        search.offer(range(instance.size))
        tactics = Tactics(instance, search)
        tactics.prove(simple := tactics.bounds.bound())
        tactics.tighten()
        if seed % 2:
            sum(tactics.relax())
        assert search.bound <= best
        work = tactics.breadth_first(end, np.random.default_rng(seed))
        while not search.closed:
            next(work)
        assert search.bound == search.value == best
        raised += simple < best
    assert raised > 10


def test_the_table_of_dual_weights_loses_no_line_and_spares_loads():
    bounded = np.zeros(2, int)
    for seed in range(40):
        problem = two_limit_problem(seed, 10, (40, 130, 5000, 10**12)[seed % 4], 0.5)
        problem = problem.replace(staging=None) if seed % 3 == 0 else problem
        best, instance = int(brute_force(problem)), Instance.of(problem)
        tactics = Tactics(instance, Search(instance))
        sum(tactics.relax())
        for end, column in itertools.product(ENDS, range(len(tactics.bounds.weight_sets))):
            full = Pass(tactics.bounds, end, best, 0, Scores(tactics.prepared, end).filling(best))
            full._plan["column"] = column
            assert (finish(full, steps=1000), full.lossy) == (LINE, False), seed
            if column in (0, len(tactics.bounds.weight_sets) - 1):
                bounded[min(column, 1)] += full.take_counts()["states bounded"]
    assert bounded[1] < 0.8 * bounded[0], bounded


def test_a_stretch_of_a_poor_line_is_shortened():
    search = Search(instance := Instance.of(halves_problem(0, 120)))
    search.offer(instance.next_fit())
    tactics, before = Tactics(instance, search), search.value
    sum(tactics.relax())
    work = tactics.stretches(np.random.default_rng(0))
    assert any(search.value < before - 3 for _ in itertools.islice(work, 5000))


def test_beams_that_always_miss_at_once_stop_widening(monkeypatch):
    search = Search(instance := Instance.of(two_limit_problem(1, 30, 100)))
    search.offer(instance.next_fit())
    tactics = Tactics(instance, search)
    monkeypatch.setattr(Tactics, "ceiling", 1)
    monkeypatch.setattr(Tactics, "prove", lambda *_: None)
    rng = np.random.default_rng(0)
    assert len(list(itertools.islice(tactics.beams(FORWARD, rng), 100))) == 100
