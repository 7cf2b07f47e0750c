"""The compiled event loop against the SimPy model."""

import math
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from fasopt.simulation import simulate
from fasopt.simulation.draws import draw_units
from fasopt.simulation.intervals import estimate
from fasopt.simulation.loop import Breakdowns, Loop, ProductTimes
from fasopt.simulation.replication import Experiment, measure, replicate
from simulation.builders import mixed_design
from simulation.simpy_twin import Twin, random_units


def random_loop(seed, *, varying=True):
    rng = random.Random(seed)
    stations = range(rng.randint(1, 5))
    models = []
    for name, share in ("a", Fraction(2, 3)), ("b", Fraction(1, 3)):
        means = tuple(float(rng.randint(1 if varying or not i else 0, 9)) for i in stations)
        models.append(ProductTimes(name, share, means, tuple(mean * varying for mean in means)))
    return Loop(
        machines=tuple(rng.randint(1, 3) for _ in stations),
        buffers=tuple(rng.randint(0, 2) for _ in stations[1:]),
        pallets=rng.randint(1, 30),
        agvs=rng.choice([None, 1, 2]),
        transfer_time=rng.choice([0.0, 1.0, 3.0]),
        exponential_transfers=varying,
        models=tuple(models),
    )


def test_a_mixed_model_line_with_blocking_agrees_within_the_intervals():
    """The twin has its own random numbers, and the design is translated for it by hand."""
    ours = simulate(mixed_design(), buffers=[1, 0, 0])
    basic = (20, 20, 16, 10), (256 / 81 + 576 / 196, 1600 / 324, 1024 / 196, 9)
    deluxe = (32, 12, 32, 10), (576 / 81 + 1600 / 196, 576 / 324, 64 + 256 / 196, 9)
    models = (
        ProductTimes("basic", Fraction(3, 4), *basic),
        ProductTimes("deluxe", Fraction(1, 4), *deluxe),
    )
    loop = Loop(
        machines=(2, 2, 2, 1), buffers=(1, 0, 0), pallets=10, agvs=2, transfer_time=2, models=models
    )
    runs = [Twin(loop, random_units(loop, seed)).measure(200, 1500) for seed in range(10)]
    for figure, key, scale in (
        (ours.throughput, "rate", 1000),
        (ours.products["basic"], ("product", 0), 1000),
        (ours.products["deluxe"], ("product", 1), 1000),
        (ours.work_in_process, "loaded", 1),
    ):
        theirs = estimate([run[key] * scale for run in runs])
        assert abs(figure.mean - theirs.mean) < math.hypot(figure.half_width, theirs.half_width)
    for index, station in enumerate(ours.stations):
        for state in "busy", "blocked":
            share = np.mean([run[state, index] for run in runs]) / station.machines
            assert getattr(station, state) == pytest.approx(share, abs=0.01)
    assert ours.stations[2].blocked > 0.1


@pytest.mark.parametrize("seed", range(30))
def test_the_same_units_give_the_same_history(seed):
    """Long enough to cross from one block of units to the next."""
    loop = random_loop(seed)
    blocks = draw_units(loop, np.random.SeedSequence(seed))
    units = (
        unit for block in blocks for unit in zip(*(a.tolist() for a in block[:3]), strict=True)
    )
    theirs = Twin(loop, units).measure(100, 1000)
    ours = measure(loop, draw_units(loop, np.random.SeedSequence(seed)), 100, 1000)
    assert (ours.rate, ours.work_in_process) == pytest.approx((theirs["rate"], theirs["loaded"]))
    for state in "busy", "blocked":
        expected = [theirs[state, station] for station in range(len(loop.machines))]
        assert getattr(ours, state) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("seed", [3, 6])
def test_breakdowns_agree_with_machines_that_stop_and_resume(seed):
    loop = random_loop(seed)
    stops = [Breakdowns(1 / 40, 12.0), Breakdowns(), Breakdowns(1 / 3, 1.0)] * 2
    loop = replace(loop, exponential_transfers=False, breakdowns=tuple(stops[: len(loop.machines)]))
    theirs = [Twin(loop, random_units(loop, n), n).measure(100, 800) for n in range(8)]
    ours = list(replicate(loop, Experiment(units=4000, warm_up=100)))
    figures = [([run.rate for run in ours], "rate")]
    for state in "busy", "blocked", "down":
        by_station = np.array([getattr(run, state) for run in ours]).T
        figures += [(list(sample), (state, station)) for station, sample in enumerate(by_station)]
    for sample, key in figures:
        one, other = estimate(sample), estimate([run[key] for run in theirs])
        assert (
            abs(one.mean - other.mean) <= 1.5 * math.hypot(one.half_width, other.half_width) + 1e-9
        )
    assert np.mean([run.down[0] for run in ours]) > 0.02


def test_no_loop_deadlocks_though_pallets_outnumber_places_and_events_tie():
    for seed in range(300):
        loop = random_loop(seed, varying=False)
        run = next(replicate(loop, Experiment(units=600, warm_up=200)))
        assert run.rate > 0
        assert run.blocked[-1] == pytest.approx(0, abs=1e-9)
        assert all(run.busy + run.blocked <= np.array(loop.machines) + 1e-9)
        assert run.product_rates.sum() == pytest.approx(run.rate)
