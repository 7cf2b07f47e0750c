import csv
import math
import random
from fractions import Fraction
from itertools import product

import pytest

from balancing.doubles import Idle, Impatient, Liar, Plain
from designing.enumerated import cost_of_each_layout, fleet_cost, random_specification
from fasopt.balancing import balance
from fasopt.balancing.solver_calls import SolverCalls
from fasopt.designing import MachineType, Specification, design
from fasopt.errors import InputError, Interrupted, VerificationError
from fasopt.problem import Problem, Task
from fasopt.readers import read
from fasopt.result import Status


def one_type(problem, **details):
    return Specification([MachineType("robot", problem, cost=details.pop("cost", 20))], **details)


def lumpy_chain():
    tasks = [Task(number, time) for number, time in enumerate([9, 6, 3, 12, 4])]
    chain = Problem(tasks, [(number, number + 1) for number in range(4)], staging=2)
    return one_type(chain, demand=1, period=20, pallet_cost=1)


def assert_honest(outcome):
    """The designs meet the demand, and none of any kind is cheaper than the bound."""
    specification = outcome.specification
    cheapest = min(cost_of_each_layout(specification, outcome.best.cost).values())
    assert outcome.lower_bound <= cheapest
    assert (outcome.status is Status.OPTIMAL) == (outcome.best.cost == outcome.lower_bound)
    assert all(each.throughput >= specification.demand * (1 - 1e-9) for each in outcome.designs)


@pytest.mark.parametrize(("types", "seeds"), [(1, 30), (2, 15), (3, 2)])
def test_the_complete_search_equals_plain_enumeration(types, seeds):
    for seed in range(seeds):
        specification, backend = random_specification(seed, types), Plain()
        outcome = design(specification, solver=backend, alternatives=2)
        costs = cost_of_each_layout(specification, outcome.designs[-1].cost)
        assert (outcome.status, outcome.lower_bound) == (Status.OPTIMAL, min(costs.values()))
        assert [each.cost for each in outcome.designs[:3]] == sorted(costs.values())[:3]
        assert all(each.cost == costs[each.layout] for each in outcome.designs)
        assert len({each.layout for each in outcome.designs}) == len(outcome.designs)
        assert len(set(backend.questions)) == len(backend.questions)

        def redundancy(layout):
            return min(lines for lines, _ in layout)

        sturdier = {
            k: v for k, v in costs.items() if redundancy(k) > redundancy(outcome.best.layout)
        }
        assert min(sturdier.values()) == min(
            d.cost for d in outcome.designs if d.layout in sturdier
        )


@pytest.mark.parametrize("solver", ["auto", "fable", "cpsat", "milp"])
@pytest.mark.parametrize("search", ["complete", "paper"])
def test_every_backend_gives_the_same_cost(solver, search):
    for seed in range(4):
        specification = random_specification(seed)
        found, wanted = (design(specification, solver=s, search=search) for s in (solver, Plain()))
        assert (found.best.cost, found.unproven) == (wanted.best.cost, ())


def loop_as_printed(specification):
    """The report's loop, with every step taken and nothing remembered."""
    kinds, best = specification.machine_types, math.inf
    for step in range(math.ceil(specification.cycle_time)):
        problems = (k.problem.replace(cycle_time=specification.cycle_time - step) for k in kinds)
        ties = [balance(p, parallel=True, solver=Plain()).configurations for p in problems]
        machines = sum(kind.cost * own[0].machines for kind, own in zip(kinds, ties, strict=True))
        if machines >= best:
            break
        for choice in product(*ties):
            nodes = [(w / specification.cycle_time, c.lines) for c in choice for w in c.loads]
            best = min(best, machines + fleet_cost(specification, nodes, 700))
    return best


def test_the_paper_loop_skips_only_steps_that_change_nothing():
    for seed in range(16):
        specification, backend = random_specification(seed), Plain()
        outcome = design(specification, search="paper", solver=backend)
        assert outcome.best.cost == loop_as_printed(specification)
        assert outcome.best.cost >= design(specification, solver=Plain()).best.cost
        assert len(set(backend.questions)) == len(backend.questions)
        assert_honest(outcome)


@pytest.mark.parametrize("backend", [Plain, Idle])
def test_the_paper_loop_does_not_crawl_when_the_unit_is_tiny(backend):
    rng = random.Random(0)
    tasks = [Task(number, Fraction(rng.randint(10**6, 10**7), 10**6)) for number in range(6)]
    steps = []
    specification = one_type(Problem(tasks, staging=3), demand=1, period=9, pallet_cost=15)
    outcome = design(specification, search="paper", solver=backend(), on_step=steps.append)
    assert len(steps) < 100
    assert_honest(outcome)


def test_the_balanced_line_is_not_always_the_cheapest():
    specification = lumpy_chain()
    paper, complete = (
        design(specification, search=s, solver=Plain()) for s in ("paper", "complete")
    )
    assert paper.best.layout == complete.best.layout
    assert paper.best.machine_types[0].evenest
    assert not complete.best.machine_types[0].evenest
    assert (paper.best.machine_types[0].loads, paper.best.pallets) == ((15, 15, 4), 4)
    assert (complete.best.machine_types[0].loads, complete.best.pallets) == ((9, 9, 16), 3)
    assert (paper.status, complete.status) == (Status.FEASIBLE, Status.OPTIMAL)
    assert_honest(complete)


@pytest.mark.parametrize("search", ["complete", "paper"])
def test_the_bound_holds_when_no_solve_succeeds(search, monkeypatch):
    monkeypatch.setattr("fasopt.balancing.balancer.complete_front", lambda *_: False)
    outcomes = [design(random_specification(s), search=search, solver=Idle()) for s in range(15)]
    for outcome in outcomes:
        assert_honest(outcome)
    assert any(o.status is Status.FEASIBLE and o.unproven for o in outcomes)


@pytest.mark.parametrize("search", ["complete", "paper"])
def test_the_bound_holds_wherever_the_time_runs_out(search, monkeypatch):
    for seed, looks in product(range(4), (0, 3, 10, 30, 90)):
        clock = iter(range(10**9))
        monkeypatch.setattr(SolverCalls, "elapsed", lambda _, clock=clock: float(next(clock)))
        outcome = design(
            random_specification(seed), search=search, solver=Plain(), time_limit=looks
        )
        assert looks > 3 or outcome.reason == "the time limit was reached"
        assert_honest(outcome)


@pytest.mark.parametrize("search", ["complete", "paper"])
def test_ctrl_c_in_any_solve_keeps_a_design_and_a_valid_bound(search):
    for specification in map(random_specification, range(5)):
        design(specification, search=search, solver=(backend := Plain()))
        for nth in range(len(backend.questions)):
            with pytest.raises(Interrupted) as caught:
                design(specification, search=search, solver=Impatient(nth))
            assert caught.value.result.reason == "interrupted"
            assert_honest(caught.value.result)


def test_a_gap_that_only_the_enumeration_could_close_is_named(monkeypatch):
    monkeypatch.setattr("fasopt.balancing.balancer.complete_front", lambda *_: False)
    outcome = design(lumpy_chain(), solver="fable", alternatives=0)
    assert (outcome.status, outcome.best.cost, outcome.lower_bound) == (Status.FEASIBLE, 64, 63)
    assert outcome.unproven == ("robot: on 3 stations, a more productive line may exist",)


def test_a_false_bound_is_caught():
    with pytest.raises(VerificationError, match="solver liar"):
        design(random_specification(0), solver=Liar())


@pytest.mark.parametrize("search", ["complete", "paper"])
def test_a_type_without_work_gets_one_machine(search):
    kinds = [
        MachineType(name, Problem([Task(1, time)]), cost=9) for name, time in (("a", 7), ("b", 0))
    ]
    outcome = design(Specification(kinds, demand=1, period=7), search=search, solver=Plain())
    assert (outcome.best.layout, outcome.best.pallets) == (((1, 1), (1, 1)), 1)


def test_there_is_no_design_and_the_reason_is_given():
    bulky = Problem([Task("frame", 5, space=3)], staging=2)
    outcome = design(one_type(bulky, demand=1, period=9), solver=Plain())
    assert (outcome.status, outcome.best) == (Status.INFEASIBLE, None)
    assert "robot: task frame" in outcome.proof
    vast = design(one_type(bulky.replace(staging=3), demand=10**9, period=9), solver=Plain())
    assert (vast.status, "10,000 pallets" in vast.reason) == (Status.UNKNOWN, True)


@pytest.mark.parametrize("options", [{"search": "quick"}, {"alternatives": -1}, {"threads": 0}])
def test_bad_options_are_refused(options):
    with pytest.raises(InputError):
        design(random_specification(0), solver=Plain(), **options)


@pytest.mark.parametrize("search", ["complete", "paper"])
def test_reference_designs(data, search):
    with (data / "designs" / "expected.csv").open(encoding="utf-8") as stream:
        rows = list(csv.DictReader(stream))
    for row in rows[:17] if search == "paper" else rows:  # the rest have steps that time out
        specification = one_type(
            read(data / "designs" / row["file"], staging=row["staging"]),
            cost=row["machine_cost"],
            **{key: row[key] for key in ("demand", "period", "transfer_time", "pallet_cost")},
        )
        outcome = design(
            specification, search=search, solver="fable", alternatives=0, time_limit=None
        )
        lines, stations, pallets, cost = (
            int(row[k]) for k in ("lines", "stations", "pallets", "cost")
        )
        if search == "paper" and not row["source"].startswith("Table"):
            assert outcome.lower_bound <= cost < 0.96 * outcome.best.cost
        else:
            best = outcome.best
            assert (best.layout, best.pallets, best.cost) == (((lines, stations),), pallets, cost)
            assert (outcome.status, outcome.unproven) == (Status.OPTIMAL, ())
