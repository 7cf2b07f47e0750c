"""The dominance rules, the window, the subset sums and the far-end bound, against every line."""

import random
from itertools import combinations

import numpy as np
import pytest

import fasopt
from fasopt import Objective
from fasopt.backend import Instance, Search
from fasopt.testing import brute_force, random_problem
from fasopt_solvers.native.levelling.driver import _Leveller
from fasopt_solvers.native.levelling.objective import least_excess

SIZE = 8


def every_line(seed):
    """An instance, its stations, and the loads of all its lines, with the lines."""
    rng = random.Random(seed)
    stations, longest = rng.choice([3, 4, 4]), rng.choice([4, 12, 300, 10**5, 10**12])
    times = np.array(
        [rng.choice([0, 1, 1, 1, 1, 1, 3]) * rng.randint(1, longest) for _ in range(SIZE)]
    )
    times[rng.randrange(SIZE)] += 1
    spaces = np.array([rng.randint(0, 3) for _ in range(SIZE)])
    density, staging = rng.choice([0.1, 0.3, 0.6]), rng.choice([None, None, spaces.sum() // 3 + 3])
    arcs = tuple(arc for arc in combinations(range(SIZE), 2) if rng.random() < density)
    lines = np.indices((stations,) * SIZE, np.int8).reshape(SIZE, -1).T
    for before, after in arcs:
        lines = lines[lines[:, before] <= lines[:, after]]
    places = lines[:, None, :] == np.arange(stations)[:, None]
    fits = (places @ spaces).max(axis=1) <= (staging or np.inf)
    loads = places @ times
    if not fits.any():
        return every_line(seed + 10**6)
    cycle_time = int(loads[fits].max(axis=1).min() * rng.choice([1, 1.1, 4]))
    fits &= loads.max(axis=1) <= cycle_time
    instance = Instance(
        times=tuple(times.tolist()),
        spaces=tuple(spaces.tolist()),
        arcs=arcs,
        cycle_time=cycle_time,
        staging=staging and int(staging),
    )
    return instance, stations, (stations * loads[fits] - times.sum()).clip(0), lines[fits]


@pytest.fixture(scope="module")
def cases():
    return [every_line(seed) for seed in range(200)]


def leveller_of(instance, stations):
    return _Leveller(
        instance, stations, Search(instance, objective=Objective.DEVIATION, stations=stations)
    )


def least_by_exact_passes(leveller, upper, ends, rng):
    """Take turns among these ends, with frequent pauses, and verify each line on the way."""
    while True:
        end = rng.choice(ends)
        outcome = leveller.exact_passes[end].advance(upper, rng.choice([1, 5, 1000]))
        if (places := outcome.places) is not None:
            leveller.offer((leveller.stations - 1 - places if end else places).tolist())
            upper = leveller.excess
        if outcome.bound >= upper:
            return upper


@pytest.mark.parametrize("ends", [[0], [1], [0, 1]])
def test_exact_passes_find_the_best_line_however_little_there_is_to_gain(cases, ends):
    for seed, (instance, stations, excesses, _) in enumerate(cases):
        best, rng = int(excesses.sum(axis=1).min()), random.Random(seed)
        upper = rng.choice([1, 2, 10]) * best + 1
        assert least_by_exact_passes(leveller_of(instance, stations), upper, ends, rng) == best


def test_exact_passes_equal_brute_force_under_rules():
    solved = 0
    for seed in range(40):
        rng = random.Random(seed)
        problem = random_problem(
            seed, tasks=6, features=set(rng.sample(sorted(fasopt.rules.KINDS), 2))
        )
        stations, instance = rng.randint(3, 5), Instance.of(problem)
        best = brute_force(problem, objective=Objective.DEVIATION, stations=stations)
        if best is not None and problem.total_time:
            best = int(best * stations / instance.time_unit / 2)
            leveller = leveller_of(instance, stations)
            assert least_by_exact_passes(leveller, best + 1, [0, 1], rng) == best, problem
            solved += 1
    assert solved > 10


def test_the_far_end_bounds_the_last_stations_of_every_better_line(cases):
    stronger = 0
    for seed, (instance, stations, excesses, lines) in enumerate(cases):
        upper = int(np.quantile(excesses.sum(axis=1), seed % 4 / 8)) + 1
        leveller, better = leveller_of(instance, stations), excesses.sum(axis=1) < upper
        backward, shape = leveller.exact_passes[1], leveller.forward.tasks.shape
        while backward.layers < 1 + seed % 2:
            outcome = backward.advance(upper, 10**6)
            if outcome.places is not None or outcome.bound >= upper:
                better &= excesses.sum(axis=1) < outcome.bound
                break
        trimmed = np.minimum(instance.times, shape.mean + 1)
        for first in range(stations):
            table = leveller.forward.far_end.table(stations - first, upper)
            left = lines[better] >= first
            rows = ((left @ trimmed - table.start) >> table.shift).clip(0, len(table.least) - 1)
            bounds = table.least[rows] + stations * (left @ (instance.times - trimmed))
            assert (bounds <= excesses[better, first:].sum(axis=1)).all(), instance
        whole = least_excess(shape, stations, int(trimmed.sum()), 0, 0)
        table = leveller.forward.far_end.table(stations, upper)
        stronger += (
            table.least[np.clip((trimmed.sum() - table.start) >> table.shift, 0, 255)] > whole
        )
    assert stronger > 20
