from dataclasses import replace
from fractions import Fraction
from itertools import islice
from pathlib import Path

import numpy as np
import pytest

from fasopt.errors import InputError, Interrupted
from fasopt.simulation import simulate
from fasopt.simulation.draws import draw_units
from fasopt.simulation.from_design import loop_of
from fasopt.simulation.loop import MixOrder
from fasopt.simulation.parameters import Variation
from simulation.builders import line_of, mixed_design

QUICK = {"replications": 3, "units": 500}


def drawn(loop, blocks=30):
    units = list(islice(draw_units(loop, np.random.SeedSequence(0)), blocks))
    return tuple(np.concatenate(column) for column in zip(*units, strict=True))[:3]


def test_a_design_stored_in_format_1_gives_the_figures_that_it_always_did():
    stored = Path(__file__).parents[1] / "released" / "samples" / "stored-design.json"
    run = simulate(stored, variation=0.3, buffers=1, seed=4, replications=3, units=2000)
    assert run.throughput.mean == pytest.approx(3.1860539303420126, rel=1e-12)
    assert run.work_in_process.mean == pytest.approx(2.0888868394744393, rel=1e-12)


def test_the_seed_decides_the_figures():
    first, again, other = (simulate(mixed_design(), seed=seed, **QUICK) for seed in (1, 1, 2))
    assert first.to_dict() == again.to_dict()
    assert first.throughput != other.throughput


@pytest.mark.parametrize("order", ["random", "even"])
def test_products_come_in_the_shares_of_the_mix(order):
    run = simulate(mixed_design(), mix_order=order, buffers=1)
    shares = {name: rate.mean / run.throughput.mean for name, rate in run.products.items()}
    assert shares == pytest.approx({"basic": 0.75, "deluxe": 0.25}, abs=0.005)


def test_an_even_mix_beats_a_random_one_where_buffers_are_short():
    even, random = (simulate(mixed_design(), mix_order=o, buffers=1) for o in ("even", "random"))
    assert even.throughput.low > random.throughput.high


@pytest.mark.parametrize("weights", [(3, 1), (1, 1, 1), (5, 3, 2), (7, 1, 13), (9999, 1)])
def test_an_even_mix_repeats_and_never_strays(weights):
    loop = loop_of(mixed_design(), MixOrder.EVEN, Variation.FIXED)
    models = [replace(loop.models[0], share=Fraction(w, sum(weights))) for w in weights]
    products, _, _ = drawn(replace(loop, models=tuple(models)))
    assert np.array_equal(products[: -sum(weights)], products[sum(weights) :])
    for index, model in enumerate(models):
        due = float(model.share) * np.arange(1, len(products) + 1)
        assert np.abs(np.cumsum(products == index) - due).max() < 1


@pytest.mark.parametrize(
    ("variation", "variance"),
    [
        (Variation.FIXED, 0),
        (Variation.GIVEN, (2 * 24 / 6) ** 2 + (2 * 8 / 14) ** 2),
        (Variation.EXPONENTIAL, 32**2),
        (0.25, 6**2 + 2**2),
    ],
)
def test_a_product_takes_its_own_times_with_the_chosen_variation(variation, variance):
    products, service, _ = drawn(loop_of(mixed_design(), MixOrder.RANDOM, variation), blocks=100)
    deluxe_at_third = service[products == 1, 2]
    assert deluxe_at_third.mean() == pytest.approx(32, rel=0.02)
    assert deluxe_at_third.var() == pytest.approx(variance, rel=0.05)
    assert service.min() >= 0


def test_options_replace_the_designs_equipment():
    run = simulate(mixed_design(), pallets=4, agvs=1, buffers="2, 0,1", warm_up=0, **QUICK)
    assert (run.pallets, run.agvs, run.buffers, run.warm_up) == (4, 1, (2, 0, 1), 0)
    assert [station.buffer for station in run.stations] == [None, 2, 0, 1]
    assert run.work_in_process.high <= 4.01
    assert run.queueing_throughput == pytest.approx(mixed_design(pallets=4, agvs=1).throughput)
    assert not run.meets_demand


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"pallets": 0}, "pallets must be a whole number from 1"),
        ({"pallets": 2.5}, "pallets must be a whole number"),
        ({"agvs": 2}, "its own AGV"),
        ({"buffers": [1, 2, 3]}, "has 2 buffers"),
        ({"buffers": -1}, "places in a buffer"),
        ({"buffers": "1,,2"}, "places in a buffer"),
        ({"mix_order": "sorted"}, "random, even, aggregate"),
        ({"variation": "nan"}, "coefficient of variation"),
        ({"variation": -0.1}, "coefficient of variation"),
        ({"replications": 1}, "replications"),
        ({"seed": -1}, "seed"),
        ({"units": 5}, "units"),
        ({"warm_up": -1}, "warm-up"),
        ({"rank": 2}, "rank"),
    ],
)
def test_bad_options_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        simulate(line_of([1, 2, 3], pallets=2), **options)


@pytest.mark.parametrize(("done", "kept"), [(1, None), (3, 3)])
def test_ctrl_c_keeps_the_replications_that_give_an_interval(done, kept):
    def press_ctrl_c(text):
        if text.startswith(f"simulated {done} "):
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as caught:
        simulate(mixed_design(), progress=press_ctrl_c)
    assert getattr(caught.value.result, "replications", None) == kept
