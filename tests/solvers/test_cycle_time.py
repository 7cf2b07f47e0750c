"""The search for the smallest cycle time, and its parts, which small problems seldom reach."""

import random

import numpy as np
import pytest

from fasopt.backend import Instance, Objective, Options, Search
from fasopt.rules import KINDS
from fasopt.solving.bisection import bisect_cycle_time
from fasopt.solving.registry import load
from fasopt.testing import brute_force, random_problem
from fasopt_solvers.native.local_search.squeezing import Squeezing
from fasopt_solvers.remember import cycle_time, prover


def full_line(seed, stations, cycle=300):
    """Three tasks to a station and no idle time, with arcs that this line keeps."""
    rng, times = random.Random(seed), []
    for _ in range(stations):
        pair = [rng.randint(cycle // 6, cycle * 2 // 5) for _ in range(2)]
        times += [*pair, cycle - sum(pair)]
    arcs = {tuple(sorted(rng.sample(range(len(times)), 2))) for _ in times}
    return Instance(
        times=tuple(times), spaces=(1,) * len(times), arcs=tuple(arcs), cycle_time=sum(times)
    )


def asked(instance, stations, **options):
    search = Search(instance, Options(**options), objective=Objective.CYCLE_TIME, stations=stations)
    load("remember").smallest_cycle_time(instance, stations, search)
    return search


@pytest.fixture
def impatient(monkeypatch):
    """Probes are dropped at once, and every job has its turn from the start."""
    monkeypatch.setattr(cycle_time, "_SET_UP", 0)
    monkeypatch.setattr(cycle_time, "_QUICK", -1)
    monkeypatch.setattr(cycle_time, "SLICE", 10)
    monkeypatch.setattr(cycle_time, "_EXCHANGES", 10)


@pytest.mark.usefixtures("impatient")
@pytest.mark.parametrize("features", [(), KINDS])
def test_it_equals_brute_force_however_the_probes_are_dropped(features):
    for seed in range(40):
        kinds = random.Random(seed).sample(sorted(features), min(2, len(features)))
        problem = random_problem(seed, tasks=7, huge=seed % 5 == 0, features=kinds)
        instance, stations = Instance.of(problem.replace(cycle_time=None)), 2 + seed % 4
        best = brute_force(problem, objective=Objective.CYCLE_TIME, stations=stations)
        search = asked(instance, stations, threads=1 + 2 * (seed % 4 == 0))
        assert search.closed
        assert best == (search.value and search.value * instance.time_unit)


@pytest.mark.parametrize("seed", range(6))
def test_it_equals_plain_bisection_where_probes_take_many_slices(seed):
    instance, stations = full_line(seed, 10), 11 + seed % 2
    plain = Search(instance, objective=Objective.CYCLE_TIME, stations=stations)
    bisect_cycle_time(load("remember").fewest_stations, instance, stations, plain)
    search = asked(instance, stations, threads=1 + seed % 2)
    assert search.value == search.bound == plain.value


def test_a_run_on_one_thread_repeats():
    first, second = (asked(full_line(0, 14), 12) for _ in range(2))
    assert first.closed
    assert first.statistics["states expanded"]
    assert (first.line, first.statistics) == (second.line, second.statistics)


def test_it_ends_once_every_probe_is_out_of_memory(monkeypatch):
    def no_room(*_):
        raise prover.OutOfMemory
        yield

    monkeypatch.setattr(prover.Prover, "run", no_room)
    search = asked(full_line(0, 15, cycle=10**6), 13)
    assert search.bound < search.value
    assert search.reason == "the memory limit was reached"


def test_exchanges_keep_the_precedences_and_the_staging_limit_and_mostly_reach_the_optimum():
    reached = []
    for seed in range(40):
        problem = random_problem(seed, tasks=7)
        instance = Instance.of(problem.replace(cycle_time=None))
        start = instance.next_fit()
        stations = max(start) + 2
        best = brute_force(problem, objective=Objective.CYCLE_TIME, stations=stations)
        best = int(best / instance.time_unit)
        line = Squeezing(instance, stations, start, np.random.default_rng(seed))
        for _ in range(20):
            line.anneal(best, 100, 1 + best / 20, 0.01, 0.01)
            assert instance.admits(line.line)
            assert line.largest_load == max(instance.loads(line.line))
        reached.append(line.largest_load == best)
    assert sum(reached) >= 38
