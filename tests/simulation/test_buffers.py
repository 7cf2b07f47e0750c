from dataclasses import replace
from itertools import product

import pytest

from fasopt.simulation import simulate, size_buffers
from fasopt.simulation.trials import Measurement, Trials
from simulation.builders import line_of, mixed_design


@pytest.fixture(scope="module")
def plan():
    return size_buffers(mixed_design(demand=80), seed=3)


def test_the_plan_meets_demand_and_adds_up(plan):
    design = plan.simulation.design
    assert plan.meets_demand
    assert plan.simulation.throughput.low >= 80
    assert plan.places > 0
    assert plan.cost == design.cost + 40 * plan.places + 100 * (plan.pallets - 10)
    assert plan.to_dict()["heuristic"]


def test_simulating_the_planned_design_repeats_the_confirmation(plan):
    planned = replace(plan.simulation.design, buffer_plan=plan)
    assert simulate(planned, seed=plan.simulation.seed).to_dict() == plan.simulation.to_dict()


@pytest.mark.parametrize(("buffer_cost", "pallet_cost"), [(10, 100), (100, 10), (30, 40)])
def test_no_cheaper_choice_meets_demand_on_a_small_line(buffer_cost, pallet_cost):
    prices = {"buffer_cost": buffer_cost, "pallet_cost": pallet_cost}
    design = line_of([9, 10, 7], pallets=4, demand=84, transfer_time=1, **prices)
    plan = size_buffers(design, variation=0.4)
    assert plan.meets_demand
    for first, second, added in product(range(4), range(4), range(5)):
        if buffer_cost * (first + second) + pallet_cost * added < plan.added_cost:
            options = {"buffers": (first, second), "pallets": 4 + added, "replications": 5}
            assert not simulate(design, variation=0.4, **options).meets_demand


def test_pallets_are_added_where_they_are_cheaper_than_places():
    dear_places, dear_pallets = (
        size_buffers(
            line_of([10] * 5, pallets=6, demand=58, buffer_cost=place, pallet_cost=pallet),
            variation="exponential",
        )
        for place, pallet in ((100, 1), (1, 100))
    )
    assert dear_places.pallets > dear_pallets.pallets
    assert dear_places.places < dear_pallets.places


def test_a_dedicated_agv_comes_with_each_added_pallet():
    plan = size_buffers(line_of([10, 10], pallets=1, demand=90, pallet_cost=7, agv_cost=20))
    assert (plan.buffers, plan.pallets, plan.agvs, plan.added_cost) == ((0,), 2, 2, 27)


def test_places_go_only_where_they_are_needed_even_when_free():
    """With fixed times, a station needs a place if its time and the transfer exceed the cycle."""
    plan = size_buffers(line_of([10, 10, 6, 9, 8], pallets=8, demand=100, transfer_time=2))
    assert (plan.meets_demand, plan.buffers, plan.added_pallets) == (True, (1, 0, 1, 0), 0)


def test_pallets_that_the_simulation_does_not_need_are_kept_but_pointed_out():
    plan = size_buffers(line_of([10, 10, 10], pallets=8, demand=90, pallet_cost=7))
    assert (plan.pallets, plan.spare_pallets, plan.spare_cost, plan.added_cost) == (8, 5, 35, 0)


def test_one_station_has_no_buffers():
    plan = size_buffers(line_of([10], pallets=1, demand=90, transfer_time=5), variation=0.1)
    assert (plan.meets_demand, plan.buffers, plan.pallets) == (True, (), 2)


def test_a_design_without_slack_is_said_not_to_meet_demand():
    design = line_of([10, 10, 10], pallets=4, demand=99, buffer_cost=5)
    plan = size_buffers(design, variation="exponential")
    assert (plan.meets_demand, plan.cost) == (False, design.cost)
    assert "unlimited buffers and 12 pallets" in plan.reason
    assert plan.simulation.throughput.high < 99


def test_out_of_time_it_still_confirms_a_plan_and_says_so(plan):
    hurried = size_buffers(mixed_design(demand=80), seed=3, time_limit=0)
    assert hurried.meets_demand
    assert "time limit" in hurried.reason
    assert hurried.trials < plan.trials
    assert hurried.cost >= plan.cost


def test_a_choice_that_fails_on_fresh_seeds_is_strengthened(monkeypatch):
    """The search is made to see every rate 8% too high."""
    honest = Trials._run

    def flattering(*given):
        rate, spread = honest(*given)
        return Measurement(1.08 * rate, spread)

    monkeypatch.setattr(Trials, "_run", flattering)
    plan = size_buffers(line_of([10, 10], pallets=9, demand=77), variation="exponential")
    assert (plan.meets_demand, plan.buffers, plan.simulation.seed) == (True, (2,), 1)
