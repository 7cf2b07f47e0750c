"""``design --simulate``. benchmarks/simulated_designs.py has the longer versions."""

import random
from fractions import Fraction
from functools import partial
from types import SimpleNamespace

import pytest

from balancing.doubles import Plain
from balancing.exhaustive import Exhaustive
from fasopt import (
    MachineType,
    Problem,
    Specification,
    Task,
    design,
    simulate,
    size_buffers,
    write_page,
)
from fasopt.balancing.solver_calls import SolverCalls
from fasopt.designing import cost_staircase, open_designs, write_outcome
from fasopt.designing.capacity_bound import capacity_bound
from fasopt.designing.evaluator import LayoutEvaluator
from fasopt.errors import Interrupted
from fasopt.result import Status
from fasopt.rules import Apart, Gap
from fasopt.simulation import confirmation
from fasopt.simulation.confirmation import RISK, Confirmations
from fasopt.simulation.intervals import estimate
from fasopt.solving.options import Options
from pages.dom import Page
from simulation import exhaustive
from simulation.builders import line_of

PRICES = {"pallet_cost": 50, "buffer_cost": 20}


def plant(times, demand, *, std_dev=0, staging=1, rules=(), duplicate=None, kind=None, **details):
    tasks = [Task(n, time, std_dev=std_dev) for n, time in enumerate(times, 1)]
    chain = [(n, n + 1) for n in range(1, len(times))]
    problem = Problem(tasks, chain, staging=staging, rules=rules, duplicate=duplicate)
    robot = MachineType("robot", problem, cost=1000, **kind or {})
    return Specification([robot], demand=demand, period=1000, **PRICES | details)


def simulated(specification, alternatives=0, **options):
    options.setdefault("buffers", size_buffers)
    return design(specification, alternatives=alternatives, **options)


@pytest.fixture(scope="module")
def varying():
    return simulated(plant([10, 10, 10], 94, std_dev=2, transfer_time=1), alternatives=1)


def test_a_nearly_full_layout_needs_far_fewer_pallets_than_the_queueing_model_says(varying):
    best, queueing = varying.best, varying.judgement.queueing_design
    assert best.layout == queueing.layout == ((1, 3),)
    assert best.pallets < queueing.pallets / 4
    assert varying.lower_bound == 3000 + 4 * 50 < best.total_cost < queueing.cost
    assert varying.status is Status.FEASIBLE
    assert "vary by 20%" in varying.judgement.difference
    assert not varying.warnings
    assert all(simulate(varying, seed=seed).meets_demand for seed in range(100, 105))


def test_the_reliable_alternative_is_confirmed_too(varying):
    assert varying.reliable.layout == ((2, 3),)
    assert varying.to_dict()["reliable"] == 2
    for each in varying.designs:
        run = each.buffer_plan.simulation
        assert run.fifth_percentile < run.throughput.mean
        assert 94 <= each.highest_demand <= run.throughput.low


def test_the_stored_design_repeats_its_confirmation(varying, tmp_path):
    run, path = varying.best.buffer_plan.simulation, write_outcome(varying, tmp_path / "out.json")
    assert simulate(path, seed=run.seed).to_dict() == run.to_dict()
    assert len(open_designs(path)) == 2


def test_steady_machines_may_be_quite_full_but_then_have_no_margin():
    outcome = simulated(plant([10, 10], 100, kind={"most_lines": 1}))
    assert (outcome.status, outcome.best.total_cost) == (Status.OPTIMAL, 2100)
    assert outcome.judgement.queueing_design is None
    assert "no margin" in outcome.warnings[0]


def test_long_repairs_cost_more_than_the_queueing_model_says():
    outcome = simulated(plant([10, 10], 77, kind={"mtbf": 1000, "mttr": 200, "most_lines": 1}))
    queueing = outcome.judgement.queueing_design
    assert outcome.best.pallets > queueing.pallets
    assert not simulate(queueing, units=20_000).meets_demand
    assert "queues are longer" in outcome.judgement.difference


def test_only_the_slow_station_is_doubled_and_its_tooling_is_paid():
    kind = {"most_lines": 1, "tooling": 7}
    best = simulated(
        plant([9, 18, 9], 100, std_dev=1, duplicate="needed", kind=kind), solver=Exhaustive()
    ).best
    assert [each.machines for each in best.buffer_plan.simulation.stations] == [1, 2, 1]
    assert best.total_cost == 4 * 1007 + 50 * best.pallets + 20 * best.buffer_plan.places


def test_rules_hold_and_an_empty_station_is_simulated():
    rules = [Gap("1", "2", least=2), Apart(["2", "3"])]
    best = simulated(
        plant([4, 4, 4], 100, std_dev=1, staging=3, rules=rules), solver=Exhaustive()
    ).best
    assert dict(best.machine_types[0].assignment) == {"1": 1, "2": 3, "3": 4}
    assert best.buffer_plan.simulation.stations[1].busy == 0


def test_a_task_moves_to_the_first_station_which_loses_no_transfer_time():
    """Loads of 8 and 7 are as even as 7 and 8, but only they need no buffer place."""
    outcome = simulated(plant([7, 1, 7], 100, staging=2, transfer_time=Fraction(5, 2)))
    assert (outcome.best.machine_types[0].loads, outcome.best.buffer_plan.places) == ((8, 7), 0)


def test_no_design_is_claimed_where_none_can_be_confirmed():
    outcome = simulated(plant([10, 10], 100, std_dev=3, kind={"most_lines": 1}))
    assert (outcome.status, outcome.best) == (Status.UNKNOWN, None)
    assert "none that was tried" in outcome.reason


def test_options_bound_to_the_sizer_reach_the_search():
    sizer = partial(size_buffers, variation=0.3, seed=40)
    steps = cost_staircase(plant([10, 10], 1), [60, 150], buffers=sizer, alternatives=0)
    assert [step.best.machines for step in steps] == [2, 4]
    run = steps[0].best.buffer_plan.simulation
    assert (run.variation, run.seed >= 40) == (0.3, True)


@pytest.mark.parametrize("seed", [0, 2, 6])
def test_no_exhaustive_search_saves_one_per_cent(seed):
    small = exhaustive.small_plant(seed, breakdowns=False)
    cost = simulated(small).best.total_cost
    assert exhaustive.cheapest_below(small, cost / Fraction("1.01")) is None
    assert exhaustive.cheapest_below(small, cost + 1) is not None


@pytest.mark.parametrize("seed", range(6))
def test_the_bound_is_that_of_every_line_with_no_pallet_waiting(seed):
    given = exhaustive.small_plant(seed, breakdowns=seed % 2)
    evaluator = LayoutEvaluator(given, SolverCalls(Plain(), Options()))
    known = design(given, solver=Plain(), alternatives=0).best.cost
    assert 0.6 * known < capacity_bound(evaluator, known) <= exhaustive.least_cost(given, known)


def test_ctrl_c_returns_the_best_confirmed_design_or_says_that_there_is_none():
    def interrupted_at(words):
        def on_step(text):
            if words in text:
                raise KeyboardInterrupt

        with pytest.raises(Interrupted) as caught:
            simulated(plant([10, 10], 90, std_dev=2), alternatives=2, on_step=on_step)
        return caught.value.result

    late, early = interrupted_at("best confirmed"), interrupted_at("confirming")
    assert (late.reason, late.best.buffer_plan.meets_demand) == ("interrupted", True)
    assert early.best.buffer_plan is None
    assert "before simulation confirmed" in early.reason


def test_without_time_one_design_is_still_confirmed():
    outcome = simulated(plant([10, 10, 10], 94, std_dev=2), alternatives=3, time_limit=0.001)
    assert outcome.best.buffer_plan.meets_demand
    assert "time limit" in outcome.reason


def test_many_tries_of_a_design_that_falls_just_short_rarely_pass(monkeypatch):
    """At 1 in 40 each, 20 tries would pass it in 4 searches of 10. The runs are stood in for."""
    rng = random.Random(0)

    def run(*_):
        return SimpleNamespace(throughput=estimate([rng.gauss(99.999, 3) for _ in range(20)]))

    monkeypatch.setattr(confirmation, "replicate", lambda *_: ())
    monkeypatch.setattr(confirmation, "summarise", run)
    short, searches = line_of([10], pallets=1, demand=100), [Confirmations() for _ in range(1000)]
    passed = sum(any(each.test(short, None)[0] for _ in range(20)) for each in searches)
    assert 0.5 * RISK < passed / len(searches) < 1.4 * RISK


def test_the_page_compares_the_designs_and_lists_what_they_rest_on(tmp_path):
    given = plant([10, 10], 80, rules=[Apart(["1", "2"])], kind={"mtbf": 500, "mttr": 10})
    robot = given.machine_types[0]
    robot = robot.replace(problem=robot.problem.replace(left_out=['column "Qty"']))
    outcome = simulated(given.replace(machine_types=[robot]), 1, solver=Exhaustive())
    text = Page(write_page(outcome, tmp_path / "page.html").read_text(encoding="utf-8")).text
    bad = [
        each.buffer_plan.simulation.fifth_percentile for each in (outcome.best, outcome.reliable)
    ]
    assert f"A bad period (5th percentile) {bad[0]} {bad[1]}" in text
    for words in "Why this design", "different stations", '"Qty"', "available 98.0%", "It is down":
        assert words in text
