"""Designs under rules, limits on lines, tooling, breakdowns and duplicates, against enumeration."""

import math
import os
import random
from fractions import Fraction
from itertools import product

import pytest

from balancing.doubles import Plain
from balancing.exhaustive import (
    Exhaustive,
    IdleUnderRules,
    every_line,
    kinds_of,
    loads_of,
    times_lines,
)
from designing.enumerated import fleet_cost
from fasopt import MachineType, Problem, Specification, Status, Task, cost_staircase, design
from fasopt.errors import InputError
from fasopt.rules import Apart, At, Together
from fasopt.solving.instance import Instance
from fasopt.testing import random_problem
from fasopt.verifier import station_machines

SEEDS = range(int(os.environ.get("FASOPT_SEEDS", "16")))


def random_plant(seed, *, duplicate=False):
    rng, kinds = random.Random(seed), []
    for number in range(1 + seed % 3 // 2):
        features = set() if duplicate and seed % 2 else kinds_of(seed + 5 * number)
        problem = random_problem(7 * seed + number, tasks=3, features=features)
        if not problem.total_time:
            problem = Problem([Task(1, 2), Task(2, 5)])
        breakdowns = rng.choice([{}, {"mtbf": 9, "mttr": 1}])
        kinds.append(
            MachineType(
                f"m{number}",
                problem.replace(duplicate=rng.choice(["needed", 2]) if duplicate else None),
                cost=rng.randint(8, 20),
                tooling=rng.choice([0, 1, {problem.tasks[0].id: 7}]),
                most_lines=rng.choice([None, 1, 2, 3]),
                **breakdowns,
            )
        )
    work = max(kind.problem.total_time for kind in kinds)
    return Specification(
        kinds,
        demand=Fraction(rng.randint(6, 25), 10),
        period=work,
        transfer_time=rng.choice([0, work / 10]),
        agv_mode=rng.choice(["dedicated", "shared"]),
        pallet_cost=rng.choice([1, 2, 5]),
        agv_cost=rng.choice([0, 1]),
    )


def options_of(kind, cycle_time, most_lines):
    """The price and nodes of every way to do a type's tasks."""
    options, working = set(), cycle_time * kind.availability
    for lines in range(1, (kind.most_lines or most_lines) + 1):
        problem = times_lines(kind.problem.replace(cycle_time=working), lines)
        for line in every_line(problem, Instance.of(problem).most_stations()):
            stations = max(line.values())
            loads = loads_of(problem, line, stations)
            groups = [[t for t in problem.tasks if line[t.id] == at + 1] for at in range(stations)]
            needed = station_machines(problem, line)
            allowed = [
                range(needed.get(at, 1), max(map(problem.most_machines, tasks), default=1) + 1)
                for at, tasks in enumerate(groups, 1)
            ]
            for machines in product(*allowed):
                prices = (
                    k * (kind.cost + kind.tooling_of(g))
                    for k, g in zip(machines, groups, strict=True)
                )
                nodes = ((w / working, k * lines) for w, k in zip(loads, machines, strict=True))
                options.add((lines * sum(prices), tuple(sorted(nodes)), max(machines) > 1))
    return options


def cheapest(plant, ceiling, *, duplicates=True):
    kinds, best = plant.machine_types, math.inf
    options = [options_of(k, plant.cycle_time, min(12, ceiling // k.cost)) for k in kinds]
    for choice in sorted(product(*options), key=lambda choice: sum(each[0] for each in choice)):
        price, nodes = sum(each[0] for each in choice), [n for each in choice for n in each[1]]
        if price >= min(best, ceiling):
            break
        if all(load < servers for load, servers in nodes) and (
            duplicates or not any(each[2] for each in choice)
        ):
            best = min(best, price + fleet_cost(plant, nodes, min(best, ceiling) - price))
    return best


@pytest.mark.parametrize("backend", [Exhaustive, IdleUnderRules])
@pytest.mark.parametrize("search", ["complete", "paper"])
def test_the_proof_holds_under_rules_limits_tooling_and_breakdowns(search, backend):
    for seed in SEEDS:
        plant = random_plant(seed)
        outcome = design(plant, search=search, solver=backend(), alternatives=1)
        best = cheapest(plant, outcome.best.cost + 1 if outcome.best else 900)
        if outcome.best is None:
            is_weak = backend is IdleUnderRules or search == "paper"
            assert best == math.inf or (is_weak and outcome.status is Status.UNKNOWN), seed
            continue
        assert outcome.lower_bound <= best <= outcome.best.cost or outcome.best.slack == 0, seed
        if (search, backend) == ("complete", Exhaustive):
            assert outcome.status is Status.OPTIMAL, seed
        for each in outcome.designs:
            assert each.highest_demand >= plant.demand
            assert all(
                c.lines <= (k.most_lines or c.lines)
                for c, k in zip(each.machine_types, plant.machine_types, strict=True)
            )


def test_with_duplicates_no_more_is_claimed_than_holds():
    duplicated = 0
    for seed in SEEDS:
        plant = random_plant(seed, duplicate=True)
        outcome = design(plant, solver=Exhaustive(), alternatives=1)
        ceiling = outcome.best.cost + 1 if outcome.best else 900
        best = cheapest(plant, ceiling)
        if outcome.best is None:
            assert best == math.inf, seed
        elif outcome.best.slack:
            assert outcome.lower_bound <= best <= outcome.best.cost <= 1.05 * best, seed
            assert outcome.beats_unduplicated
            assert outcome.best.cost <= cheapest(plant, ceiling, duplicates=False)
            assert outcome.best.highest_demand >= plant.demand
            duplicated += any(shape.duplicated for shape in outcome.best.shapes)
    assert duplicated


def chain(*times, **details):
    tasks = [Task(number, time) for number, time in enumerate(times)]
    return Problem(tasks, [(n, n + 1) for n in range(len(times) - 1)], **details)


def plant_of(problem, *, demand=1, pallet_cost=1, **details):
    kind = MachineType("robot", problem, cost=100, **details)
    return Specification([kind], demand=demand, period=10, pallet_cost=pallet_cost)


def test_only_the_slow_station_is_doubled():
    problem = chain(8, 17, 8, staging=1)
    assert design(plant_of(problem), solver=Exhaustive()).best.machines == 6
    best = design(plant_of(problem.replace(duplicate="needed")), solver=Exhaustive()).best
    assert (best.layout, best.network.servers) == (((1, 3),), (1, 2, 1))


def test_one_line_with_a_long_task_has_a_design_even_without_time():
    plant = plant_of(chain(8, 17, 8, staging=1, duplicate="needed"), most_lines=1)
    for time_limit in 0, None:
        best = design(plant, solver=Exhaustive(), time_limit=time_limit).best
        assert (best.layout, best.network.servers) == (((1, 3),), (1, 2, 1))


def test_tooling_and_most_lines_each_end_lines_of_one_station():
    problem = chain(*[3] * 12)
    free = design(plant_of(problem), solver=Plain())
    assert (free.best.layout, "does all 12 tasks" in free.warnings[0]) == (((4, 1),), True)
    for details in {"tooling": 5}, {"most_lines": 1}:
        outcome = design(plant_of(problem, **details), solver=Plain())
        assert (outcome.best.layout, outcome.warnings) == (((1, 4),), ())
        assert outcome.best.costs.tooling == 12 * details.get("tooling", 0)


def test_free_pallets_are_warned_of():
    outcome = design(plant_of(chain("9.9", "9.9", staging=1), pallet_cost=0), solver=Plain())
    assert "pallets have no price" in outcome.warnings[0]


def test_too_few_lines_are_explained():
    outcome = design(plant_of(chain(8, 25), most_lines=2), solver=Plain())
    assert outcome.status is Status.INFEASIBLE
    assert "task 1, which takes 25, needs 3 lines" in outcome.reason
    never_idle = design(plant_of(chain(8, 20), most_lines=2), solver=Plain(), time_limit=None)
    assert (never_idle.status, "most_lines" in never_idle.reason) == (Status.UNKNOWN, True)


def test_no_line_is_infeasible_only_with_a_proof():
    plant = plant_of(chain(4, 4, rules=[Together([0, 1]), Apart([0, 1]), At(0, [1])]))
    proven = design(plant, solver=Exhaustive())
    assert (proven.status, len(proven.conflict.rules)) == (Status.INFEASIBLE, 2)
    assert proven.reason.startswith("robot: these cannot all hold")
    assert design(plant, solver=Exhaustive(), time_limit=0).status is Status.UNKNOWN


def test_a_station_that_must_stay_empty_is_paid_for():
    best = design(plant_of(chain(4, 4, rules=[At(0, [2])])), solver=Exhaustive()).best
    assert (best.machine_types[0].loads, best.costs.machines) == ((0, 8), (200,))


def test_each_step_of_the_staircase_meets_its_highest_demand_and_no_more():
    plant = plant_of(chain(4, 5, 3, 6, staging=2), mtbf=19, mttr=1)
    steps = cost_staircase(plant, [3, 1, 2], solver=Plain())
    assert [step.specification.demand for step in steps] == [1, 2, 3]
    for step in steps:
        highest = step.best.highest_demand
        assert highest <= round(step.best.throughput, 9) < highest + Fraction(1, 100)
        at, above = cost_staircase(plant, [highest, highest + Fraction(1, 100)], solver=Plain())
        assert at.best.cost == step.best.cost < above.best.cost


@pytest.mark.parametrize(
    ("details", "cause"),
    [
        ({"mtbf": 5}, "both mtbf and mttr"),
        ({"most_lines": 0}, "most_lines"),
        ({"tooling": {"x": 1}}, "unknown task x"),
        ({"tooling": -1}, "negative"),
    ],
)
def test_bad_machine_types_are_refused(details, cause):
    with pytest.raises(InputError, match=cause):
        plant_of(chain(1), **details)
