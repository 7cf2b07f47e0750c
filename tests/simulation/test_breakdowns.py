import math

import numpy as np
import pytest

from fasopt import Problem, Task, simulate
from simulation.builders import design_of, line_of
from simulation.markov import steady_state


def unreliable_line(times, mtbfs, mttrs, **details):
    types = [(f"m{n}", Problem([Task("t", time)]), 1, (1,)) for n, time in enumerate(times)]
    stops = {f"m{n}": pair for n, pair in enumerate(zip(mtbfs, mttrs, strict=True))}
    return design_of(*types, stops=stops, **details)


def test_the_chain_gives_the_known_rate_of_two_reliable_machines():
    rate, _ = steady_state([10, 10], [1e12] * 2, [1] * 2, [2])
    assert rate == pytest.approx(4 / 5 / 10)


@pytest.mark.parametrize(
    ("times", "mtbfs", "mttrs", "buffers"),
    [
        ([10, 10], [100, 100], [20, 20], [0]),
        ([9, 12], [60, 300], [25, 40], [4]),
        ([10, 8], [4, 7], [2, 1], [1]),  # several failures to a unit
        ([10, 11, 9], [200, 90, 150], [30, 10, 45], [2, 3]),
        ([12, 6, 10], [80, 50, 400], [8, 30, 60], [0, 1]),
    ],
)
def test_unreliable_machines_with_finite_buffers_match_the_markov_chain(
    times, mtbfs, mttrs, buffers
):
    rate, shares = steady_state(times, mtbfs, mttrs, buffers)
    design = unreliable_line(times, mtbfs, mttrs, pallets=len(times) + sum(buffers) + 1)
    run = simulate(design, buffers=buffers, variation="exponential", units=10_000)
    assert abs(run.throughput.mean - 1000 * rate) < 1.5 * run.throughput.half_width
    assert run.throughput.half_width < 0.008 * run.throughput.mean
    for state, expected in shares.items():
        assert [getattr(each, state) for each in run.stations] == pytest.approx(expected, abs=0.006)


def test_machines_fail_only_while_they_work():
    design = line_of([10], lines=2, pallets=1, transfer_time=30, stops={"robot": (90, 10)})
    run = simulate(design, units=5000)
    [station] = run.stations
    assert run.throughput.mean == pytest.approx(1000 / (30 + 10 / 0.9), rel=0.002)
    assert station.down == pytest.approx(station.busy / 9, rel=0.03)
    assert run.queueing_throughput == pytest.approx(1000 / (30 + 10 / 0.9))


def test_the_fifth_percentile_is_that_of_a_poisson_stream():
    """One exponential machine that is never idle makes a Poisson number in a period."""
    chances = [math.exp(n * math.log(100) - 100 - math.lgamma(n + 1)) for n in range(200)]
    expected = np.searchsorted(np.cumsum(chances), 0.05)
    run = simulate(line_of([10], pallets=2), variation="exponential", units=30_000)
    assert run.fifth_percentile == expected == 84


def test_every_period_of_a_steady_line_is_alike_and_too_few_have_no_percentile():
    assert simulate(line_of([10, 8], pallets=3)).fifth_percentile == 100
    assert simulate(line_of([10, 8], pallets=3, period=10_000)).fifth_percentile is None


def test_periods_in_which_nothing_is_made_count():
    design = line_of([10], pallets=1, period=100, stops={"robot": (2000, 1000)})
    assert simulate(design, units=2000).fifth_percentile == 0


def test_long_repairs_lengthen_the_runs_and_short_ones_do_not():
    def units(mttr):
        return simulate(
            line_of([10], pallets=1, stops={"robot": (1000, mttr)}), replications=2
        ).units

    assert (units(5), units(100)) == (5000, 100_000)
