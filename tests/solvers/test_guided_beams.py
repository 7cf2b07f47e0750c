"""Belief propagation against counting, and the beams that it guides."""

import itertools
import random

import numpy as np
import pytest

from fasopt.backend import Instance, Search
from fasopt_solvers.remember import guided
from fasopt_solvers.remember.beliefs import Beliefs
from fasopt_solvers.remember.expansion import EXHAUSTED, LINE
from fasopt_solvers.remember.messages import Grid, Marginals, pass_stations
from fasopt_solvers.remember.passes import Pass
from fasopt_solvers.remember.prepared import ENDS
from fasopt_solvers.remember.tactics import Tactics


def full_line(seed, stations, limit, *, spaces=True, each=4):
    """The stations of a line without waste, cut into tasks. The arcs keep its order."""
    rng = random.Random(seed)

    def cut():
        ends = [0, *sorted(rng.sample(range(1, limit), each - 1)), limit]
        return np.diff(ends).tolist()

    times, sizes = (tuple(size for _ in range(stations) for size in cut()) for _ in range(2))
    old = rng.sample(range(len(times)), len(times))
    pairs = (sorted(rng.sample(range(len(old)), 2)) for _ in range(4 * len(old)))
    arcs = {(a, b) for a, b in pairs if 0 <= old[b] // each - old[a] // each < 8}
    return Instance(
        times=tuple(times[task] for task in old),
        spaces=tuple(sizes[task] for task in old),
        arcs=tuple(sorted(arcs)),
        cycle_time=limit,
        staging=limit if spaces else None,
    )


def finish(work):
    while True:
        try:
            next(work)
        except StopIteration as end:
            return end.value


def fitted(instance, stations, cells=625):
    tactics = Tactics(instance, Search(instance, goal=stations))
    tactics.tighten()
    beliefs = Beliefs(tactics.bounds, stations)
    sum(beliefs.refine(cells, 64, 20))
    return tactics, beliefs


def finds_a_line(instance, beam):
    while (outcome := beam.advance(10**5, 1e9)) not in (LINE, EXHAUSTED):
        pass
    assert instance.admits(beam.line()) if outcome == LINE else beam.lossy
    return outcome == LINE


@pytest.mark.parametrize("seed", range(5))
def test_a_stations_messages_equal_those_from_listing_every_load(seed):
    rng, shape = np.random.default_rng(seed), (7, 9)
    sizes, chances = rng.integers(0, 4, (6, 2)), rng.uniform(0.2, 0.6, 6)
    ways = np.zeros((7, 63), np.float32)
    ways[0] = rng.uniform(0.5, 1, 63)
    columns = np.arange(63, dtype=np.int32) % np.int32(9)
    grid = Grid(columns, 9, sizes.astype(float), ways, np.zeros((2, 63), np.float32))
    beliefs = np.column_stack((chances, 1 - chances))
    marginals = Marginals(beliefs, np.ones((6, 2)), 1.0, np.zeros(6, np.int64), np.zeros(6))
    pass_stations(grid, marginals, 0, 1)
    loads = np.array(list(itertools.product((0, 1), repeat=6)))
    loads = loads[(loads @ sizes <= (8, 6)).all(axis=1)]
    time, space = ((8, 6) - loads @ sizes).T
    weights = (
        np.where(loads, chances, 1 - chances).prod(axis=1) * ways[0].reshape(shape)[space, time]
    )
    ratios = (weights @ loads / chances) / (weights @ (1 - loads) / (1 - chances))
    assert marginals.fields[:, 0] ** 2 == pytest.approx(ratios, rel=1e-4)  # it goes half the way


def test_without_loops_or_tight_stations_the_beliefs_are_the_shares_of_all_lines():
    arcs = (0, 1), (1, 2), (1, 3), (4, 5), (3, 5)
    instance = Instance(times=(1,) * 6, spaces=(1,) * 6, arcs=arcs, cycle_time=100)
    beliefs = Beliefs(Tactics(instance, Search(instance)).bounds, 4)
    for _ in range(3):
        beliefs._pass_arcs()
    lines = np.array(list(filter(instance.admits, itertools.product(range(4), repeat=6))))
    shares = (lines[:, :, None] == np.arange(4)).mean(axis=0)
    assert beliefs._marginals.beliefs == pytest.approx(shares)


@pytest.mark.parametrize("end", ENDS)
def test_guided_beams_find_more_full_lines_than_plain_ones_as_wide(end):
    found = np.zeros(2, int)
    for seed in range(10):
        instance = full_line(seed, 12, 60)
        tactics, beliefs = fitted(instance, 12, cells=4000)
        for place, score in enumerate((tactics._scores(end).filling(12), beliefs.scores(end))):
            found[place] += finds_a_line(instance, Pass(tactics.bounds, end, 12, 10, score))
    assert found[1] >= max(7, found[0] + 3), found


def test_a_line_of_more_stations_than_places_is_guided_too():
    instance = full_line(0, 150, 40, spaces=False, each=3)
    tactics, beliefs = fitted(instance, 150)
    assert finds_a_line(instance, Pass(tactics.bounds, 0, 150, 20, beliefs.scores(0)))


@pytest.mark.parametrize("end", ENDS)
def test_retries_from_the_other_end_mend_some_misses(end):
    found = [0, 0]
    for seed, retries in itertools.product(range(12), (0, 2)):
        instance = full_line(seed, 20, 3000, spaces=False)
        tactics, beliefs = fitted(instance, 20)
        rng = np.random.default_rng(seed)
        if line := finish(guided._attempt(tactics, beliefs, end, 16, retries, rng))[0]:
            assert instance.admits(line)
            assert max(line) == 19
            found[retries > 0] += 1
    assert found[0] < found[1]


@pytest.mark.parametrize("limit", [30, 10**12])
def test_a_poor_line_is_shortened_station_by_station(limit):
    search = Search(instance := full_line(1, 10, limit))
    search.offer(instance.next_fit())
    tactics = Tactics(instance, search)
    tactics.tighten()
    assert search.value > 11
    work = guided.guided_beams(tactics, np.random.default_rng(0), [])
    assert any(search.value <= 11 for _ in itertools.islice(work, 2000))
