import csv
import random
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

import fasopt
from fasopt import Objective, Problem, Task
from fasopt.backend import Instance, Options, Search
from fasopt.testing import brute_force, random_problem
from fasopt_solvers.native.graph import graph_of
from fasopt_solvers.native.levelling import annealing, compile_levelling, layers, level_loads, loads
from fasopt_solvers.native.levelling import prices as pricing
from fasopt_solvers.native.levelling.beam import Beam
from fasopt_solvers.native.levelling.objective import least_excess, tasks_of


class Counted(Search):
    """A search whose clock is its count of nodes."""

    limit = 10**9

    def remaining(self):
        return max(0, self.limit - self.statistics["nodes"])


def begin(problem, stations, **options):
    instance = Instance.of(problem)
    search = Counted(instance, Options(**options), objective=Objective.DEVIATION, stations=stations)
    first = fasopt.solve(problem, solver="fable", settings={"node_limit": 100_000})
    search.offer(instance.line(first.assignment))
    return instance, search


@pytest.fixture(scope="module")
def cases():
    """Problems, station counts, and the least excess."""
    found = []
    for seed in range(160):
        problem = random_problem(seed, tasks=8, huge=seed % 7 == 0)
        if seed % 2:
            problem = problem.replace(cycle_time=2 * problem.cycle_time)
        stations = min(8, max(2, int(brute_force(problem)) + seed % 3))
        best = brute_force(problem, objective=Objective.DEVIATION, stations=stations)
        if problem.total_time:
            found.append((problem, stations, best * stations / Instance.of(problem).time_unit / 2))
    return found


def test_equals_brute_force(cases):
    for problem, stations, best in cases:
        instance, search = begin(problem, stations)
        level_loads(instance, stations, search)
        assert search.value == search.bound == 2 * best, problem


@pytest.mark.parametrize("backward", [False, True])
@pytest.mark.parametrize("steps", [32, 64, 10**4])
def test_a_full_pass_alone_is_right_however_starved_and_whatever_its_prices(cases, backward, steps):
    proven = 0
    for seed, (problem, stations, best) in enumerate(cases):
        instance, search = begin(problem, stations)
        graph, rng = graph_of(instance), np.random.default_rng(seed)
        beam = Beam(
            tasks_of(instance, stations, graph.reversed() if backward else graph), None, search, 7
        )
        beam.aim(rng.choice([0, 100]), rng)
        if instance.cycle_time < 1000:
            pricer = pricing.Pricer(beam.tasks.shape, np.array(instance.times))
            for pool, share in (np.arange(8), stations), (rng.permutation(8)[:5], 2):
                duals = pricer.solve(pool, share, instance.cycle_time, lambda: False)
                beam.use_prices(duals, for_good=False)
        outcome = beam.run(np.ones(8, bool), stations, search.value // 2 + 1, steps)
        assert outcome.bound <= best, problem
        if outcome.places is not None:
            search.offer(stations - 1 - outcome.places if backward else outcome.places)
        proven += search.value == 2 * outcome.bound
    assert proven == len(cases) if steps > 64 else 0 < proven < len(cases)


def test_dual_prices_undercharge_every_load_and_see_what_water_filling_cannot():
    stronger = 0
    for seed in range(40):
        rng = random.Random(seed)
        times, stations = [rng.randint(0, 12) for _ in range(9)], rng.randint(2, 7)
        instance = Instance(times=tuple(times), spaces=(1,) * 9, arcs=(), cycle_time=25)
        shape = tasks_of(instance, stations, graph_of(instance)).shape
        duals = pricing.Pricer(shape, np.array(times)).solve(np.arange(9), stations, 25, bool)
        for load in (list(load) for size in range(10) for load in combinations(range(9), size)):
            if (time := sum(times[task] for task in load)) <= 25:
                assert duals.bound(load, 1) <= max(0, stations * time - sum(times))
        longs = [time for time in times if time > shape.mean]
        filled = least_excess(shape, stations, sum(times), len(longs), sum(longs))
        stronger += duals.bound(np.arange(9), stations) > filled
    assert stronger > 5


def test_annealing_keeps_true_accounts_of_feasible_lines(cases):
    improved = 0
    for seed, (problem, stations, _) in enumerate(cases):
        instance, search = begin(problem, stations)
        tasks = tasks_of(instance, stations, graph_of(instance))
        old = tasks.each["old"]
        state = annealing.start_annealing(
            tasks, np.array(search.line)[old], 300, np.random.default_rng(seed)
        )
        annealing.anneal(tasks, state, 300)
        improved += search.offer(state.places["best"][old.argsort()])
        assert search.value == 2 * state.run["upper"][0]
    assert improved > 50


def chopped(seed, stations, load):
    """A line of equal loads, cut into tasks, with arcs that the line obeys."""
    rng = random.Random(seed)
    times = []
    for _ in range(stations):
        cuts = sorted(rng.sample(range(1, load), 9))
        times += [end - start for start, end in zip([0, *cuts], [*cuts, load], strict=True)]
    arcs = [arc for arc in combinations(range(len(times)), 2) if rng.random() < 0.02]
    return Problem(map(Task, range(len(times)), times), arcs, cycle_time=2 * load, staging=12)


def test_finds_the_even_loads_hidden_in_300_long_tasks():
    instance, search = begin(chopped(0, 30, 5000), 30)
    search.limit = 20_000_000
    level_loads(instance, 30, search)
    assert search.value == 0


def hard_problem():
    return fasopt.generate(120, max_time=1000, density=0.02, cycle_time=1700)


def test_a_seed_repeats_and_a_stop_leaves_a_line_and_a_bound():
    lines = []
    for _ in range(2):
        instance, search = begin(hard_problem(), 45, seed=3)
        first, search.limit = search.value, 300_000
        level_loads(instance, 45, search)
        assert instance.least_unevenness(45) <= search.bound < search.value < first / 4
        lines.append(search.line)
    assert lines[0] == lines[1]


def test_says_so_when_memory_is_too_small_for_a_proof():
    problem = fasopt.generate(50, max_time=10**5, density=0.05, cycle_time=200_000)
    result = fasopt.level(problem, stations=20, solver="fable", memory_limit=1e-6)
    assert (result.status, result.reason) == ("feasible", "the memory limit was reached")


def test_nothing_compiles_on_the_clock():
    compile_levelling()
    compile_levelling(rules=True)
    kernels = annealing.anneal, loads.expand, layers.reindex, least_excess, pricing._station_price
    problem = fasopt.generate(30, seed=1, cycle_time=40)
    for rules in (), [fasopt.rules.Gap(1, 20, least=2)]:
        fasopt.level(problem.replace(rules=rules), stations=9, solver="remember", time_limit=0.2)
    assert [len(kernel.signatures) for kernel in kernels] == [1, 2, 1, 1, 1]


def test_reference_deviations(data):
    with (data / "designs" / "balancing.csv").open(encoding="utf-8") as stream:
        rows = list(csv.DictReader(stream))
    for row in rows:
        limits = {"cycle_time": row["smallest_cycle_time"], "staging": row["staging"]}
        problem = fasopt.read(data / "designs" / row["file"], **limits)
        result = fasopt.level(problem, stations=int(row["stations"]), solver="fable")
        assert result.status == "optimal"
        assert round(result.deviation, 6) == Fraction(row["deviation"])


@pytest.mark.parametrize("name", ["work552-density10", "work582-density10", "work582-density50"])
def test_the_design_instances_are_settled_in_few_nodes(data, name):
    problem = fasopt.read(data / "designs" / f"{name}.alb", staging=30)
    for stations in range(4, 41):
        cycle_time = problem.total_time // stations + 4
        instance, search = begin(problem.replace(cycle_time=cycle_time), stations)
        search.limit = 1_000_000
        level_loads(instance, stations, search)
        assert search.closed, stations
