"""The simulation against what is known exactly. Every seed is fixed."""

import random

import pytest

from fasopt.simulation import simulate
from fasopt.simulation.intervals import estimate, student_t
from simulation.builders import line_of, mixed_design


def covers(interval, value):
    return interval.low <= value <= interval.high


@pytest.mark.parametrize(
    "design",
    [
        line_of([146, 145, 146, 145], lines=2, pallets=11, transfer_time=5),
        line_of([10, 30, 20], pallets=4),
        line_of([30, 25, 28], lines=3, pallets=9, agvs=2, transfer_time=6),
        mixed_design(),
    ],
    ids=["parallel", "uneven", "shared AGVs", "two types"],
)
def test_exponential_times_and_ample_buffers_give_the_exact_network(design):
    run = simulate(design, variation="exponential", mix_order="aggregate")
    assert covers(run.throughput, design.throughput)
    assert run.throughput.half_width < 0.01 * design.throughput
    assert run.queueing_throughput == pytest.approx(design.throughput)
    handling, *nodes = design.network.nodes(design.pallets, agvs=design.agvs)
    assert run.agv_utilisation == pytest.approx(handling.utilisation, abs=0.01)
    assert [s.busy for s in run.stations] == pytest.approx([n.utilisation for n in nodes], abs=0.01)
    assert not any(station.blocked for station in run.stations)


def test_intervals_cover_the_truth_about_19_times_in_20():
    design = line_of([10, 12], pallets=3)
    options = {"variation": "exponential", "replications": 4, "units": 400, "warm_up": 50}
    hits = sum(
        covers(simulate(design, seed=seed, **options).throughput, design.throughput)
        for seed in range(300)
    )
    assert 273 <= hits <= 296  # three standard deviations around 285


@pytest.mark.parametrize("seed", range(40))
def test_fixed_times_give_the_bottleneck_rate_or_what_the_pallets_allow(seed):
    rng = random.Random(seed)
    times = [rng.randint(1, 300) / 10 for _ in range(rng.randint(1, 7))]
    pallets, transfer = rng.randint(1, 9), rng.choice([0, 1.5, 20])
    run = simulate(line_of(times, pallets=pallets, transfer_time=transfer))
    rate = min(1 / max(times), pallets / (sum(times) + transfer * len(times)))
    assert run.throughput.mean == pytest.approx(1000 * rate, rel=1e-9)
    assert (run.replications, run.throughput.half_width) == (1, 0)
    assert [s.busy for s in run.stations] == pytest.approx([rate * time for time in times])


@pytest.mark.parametrize("pallets", [2, 3, 50])
def test_two_exponential_stations_with_no_buffer_make_two_thirds(pallets):
    run = simulate(line_of([10, 10], pallets=pallets), buffers=0, variation="exponential")
    assert covers(run.throughput, 100 * 2 / 3)
    first, second = run.stations
    assert (first.busy, first.blocked, first.starved) == pytest.approx((2 / 3, 1 / 3, 0), abs=0.01)
    assert (second.blocked, second.starved) == pytest.approx((0, 1 / 3), abs=0.01)


@pytest.mark.parametrize("places", [1, 4])
def test_each_place_between_two_exponential_stations_adds_a_state(places):
    run = simulate(line_of([10, 10], pallets=20), buffers=places, variation="exponential")
    assert covers(run.throughput, 100 * (places + 2) / (places + 3))


def test_without_a_buffer_a_machine_waits_for_the_transfer():
    design = line_of([10, 10], pallets=5, transfer_time=2.5)
    assert simulate(design, buffers=0).throughput.mean == pytest.approx(80)
    assert simulate(design, buffers=1).throughput.mean == pytest.approx(100)


def test_one_agv_can_be_the_bottleneck():
    run = simulate(line_of([4, 4], pallets=6, agvs=1, transfer_time=5))
    assert (run.throughput.mean, run.agv_utilisation) == pytest.approx((100, 1))


def test_a_lone_pallet_never_waits():
    run = simulate(line_of([3, 4], pallets=1, transfer_time=1))
    assert (run.work_in_process.mean, run.flow_time) == pytest.approx((1, 9))


def test_students_t_equals_the_tables():
    table = {1: 12.7062, 2: 4.3027, 3: 3.1824, 4: 2.7764, 19: 2.0930, 120: 1.9799}
    assert {freedom: round(student_t(freedom), 4) for freedom in table} == table
    assert estimate([1, 2, 3]).half_width == pytest.approx(4.3027 / 3**0.5, rel=1e-4)
