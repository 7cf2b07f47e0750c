from itertools import combinations, product

import pyomo.environ as pyo
import pytest
from ortools.sat.python.cp_model import Domain

import fasopt
from fasopt import InputError, Problem, Task
from fasopt.backend import Instance
from fasopt.rules import KINDS, Gap
from fasopt.testing import brute_force, random_problem

FORMULATIONS = ["textbook", "windows", "strong", "assignment", "cumulative"]
each = pytest.mark.parametrize("formulation", FORMULATIONS)

PANEL = Problem(
    [Task("cut", 4), Task("weld", 3), Task("paint", 3), Task("pack", 2)],
    [("cut", "weld"), ("weld", "paint"), ("paint", "pack")],
    cycle_time=7,
)


def keep_apart(model, first, second):
    for k in model.stations:
        model.add(model.assigned(first, k) + model.assigned(second, k) <= 1)


@each
def test_keeping_two_tasks_apart_costs_a_station(formulation):
    model = fasopt.formulate(PANEL, formulation)
    assert model.solve().stations == 2
    keep_apart(model, "cut", "weld")
    result = model.solve()
    assert (result.status, result.stations) == ("optimal", 3)
    assert result.assignment["cut"] != result.assignment["weld"]


@each
def test_an_unedited_model_finds_the_optimum_without_a_greedy_line(formulation):
    for seed in range(15):
        problem = random_problem(seed, huge=seed % 5 == 0)
        result = fasopt.formulate(problem, formulation).solve()
        assert result.stations == result.lower_bound == brute_force(problem)


@each
def test_added_constraints_equal_brute_force(formulation):
    for seed in range(8):
        problem = random_problem(seed, tasks=4)
        instance, fixed = Instance.of(problem), 1 + seed % 4
        lines = map(instance.assignment, filter(instance.admits, product(range(4), repeat=4)))
        counts = [
            max(line.values())
            for line in lines
            if line["t1"] != line["t2"]
            and line["t3"] == fixed
            and len(set(line.values())) == max(line.values())
        ]
        model = fasopt.formulate(problem, formulation)
        keep_apart(model, "t1", "t2")
        model.add(model.station("t3") == fixed)
        result = model.solve()
        assert result.status == ("optimal" if counts else "infeasible")
        assert result.stations == min(counts, default=None)
        assert result.assignment.get("t3", fixed) == fixed


@each
def test_constraints_may_need_far_more_stations_than_a_greedy_line(formulation):
    problem = Problem([Task(number, 1) for number in range(5)], cycle_time=9)
    full = fasopt.formulate(problem, formulation)
    short = fasopt.formulate(problem, formulation, most_stations=3)
    for model, pair in product((full, short), combinations(range(5), 2)):
        keep_apart(model, *pair)
    result = full.solve()
    assert (result.status, result.stations) == ("optimal", 5)
    result = short.solve()
    assert (result.status, result.lower_bound) == ("unknown", 4)
    assert "most_stations" in result.reason


@each
def test_a_placement_outside_its_window_or_a_false_constraint_is_infeasible(formulation):
    for constraint in (lambda model: model.assigned("pack", 1) == 1, lambda _: False):
        model = fasopt.formulate(PANEL, formulation)
        model.add(True)
        model.add(constraint(model))
        assert model.solve().status == "infeasible"


def test_the_native_models_take_their_own_kinds_of_constraint():
    model = fasopt.formulate(PANEL, "cumulative")
    model.native.add_all_different([model.station(task.id) for task in PANEL.tasks])
    assert model.solve().stations == 4

    model = fasopt.formulate(PANEL, "strong")
    native = model.native
    native.gap = pyo.Var(bounds=(1.5, None))
    native.curing = pyo.Constraint(expr=model.station("pack") - model.station("cut") >= native.gap)
    assert model.solve().stations == 3
    native.curing.deactivate()
    assert model.solve().stations == 2


@pytest.mark.parametrize(
    ("formulation", "edit", "message"),
    [
        ("strong", lambda m: m.native.objective.set_value(m.station("cut")), "objective"),
        ("strong", lambda m: m.native.objective.set_sense(pyo.maximize), "objective"),
        ("assignment", lambda m: m.native.maximize(m.station("cut")), "objective"),
        ("strong", lambda m: m.add(m.station("cut") * m.station("pack") <= 2), "not linear"),
        (
            "strong",
            lambda m: setattr(m.native, "s", pyo.SOSConstraint(var=m.native.y, sos=1)),
            "SOS",
        ),
        ("strong", lambda m: m.assigned("glue", 1), "no task glue"),
        ("assignment", lambda m: m.assigned("cut", 0), "from 1 to 4"),
    ],
)
def test_an_edit_that_cannot_be_honoured_is_refused(formulation, edit, message):
    def edit_and_solve():
        model = fasopt.formulate(PANEL, formulation)
        edit(model)
        model.solve()

    with pytest.raises(InputError, match=message):
        edit_and_solve()


def test_removing_one_of_our_constraints_fails_verification():
    model = fasopt.formulate(PANEL.replace(precedences=()), "textbook")
    model.native.cycle_time.deactivate()
    with pytest.raises(fasopt.VerificationError):
        model.solve()


@each
def test_no_time_is_no_answer(formulation):
    result = fasopt.formulate(PANEL, formulation).solve(time_limit=0)
    assert result.status in ("unknown", "feasible", "optimal")
    assert result.status == "optimal" or "time limit" in result.reason


@pytest.mark.parametrize(
    ("problem", "formulation", "message"),
    [
        (PANEL, "weak", "no formulation 'weak'"),
        (PANEL.replace(cycle_time=None), "strong", "no cycle time"),
        (PANEL.replace(cycle_time=3), "strong", "task cut takes 4"),
    ],
)
def test_what_cannot_be_modelled_is_refused(problem, formulation, message):
    with pytest.raises(InputError, match=message):
        fasopt.formulate(problem, formulation)


@pytest.mark.parametrize("formulation", ["textbook", "windows", "strong"])
def test_fixing_a_variable_outside_its_window_is_honoured(formulation):
    model = fasopt.formulate(PANEL, formulation)
    model.assigned("cut", 4).fix(0)
    assert model.solve().stations == 2
    model.assigned("pack", 1).fix(1)
    model.assigned("paint", 1).fix(0)
    assert model.solve().status == "infeasible"
    model.assigned("pack", 1).unfix()
    assert model.solve().stations == 2


@pytest.mark.parametrize(
    ("domain", "stations"),
    [
        (lambda: pyo.RangeSet(1, 9, 2), 3),
        (lambda: [1, 4, 5], 4),
        (lambda: pyo.RangeSet(0.5, 9.5), None),
    ],
)
def test_a_variable_on_a_list_of_values_takes_only_those(domain, stations):
    model = fasopt.formulate(PANEL, "strong")
    model.native.place = pyo.Var(domain=domain())
    model.add(model.station("pack") == model.native.place)
    result = model.solve()
    assert (result.status, result.stations) == ("optimal" if stations else "infeasible", stations)


def test_a_domain_with_a_hole_is_refused():
    model = fasopt.formulate(PANEL, "strong")
    model.native.place = pyo.Var(domain=pyo.RangeSet(0, 1, 0) | pyo.RangeSet(3, 4, 0))
    with pytest.raises(InputError, match="cannot take the domain of place"):
        model.solve()


@each
def test_the_result_counts_what_was_added_in_any_way(formulation):
    model = fasopt.formulate(PANEL, formulation)
    model.assigned("pack", 1)
    assert model.solve().added_constraints == 0
    model.add(model.station("weld") >= 2)
    assert model.solve().added_constraints == 1
    if formulation in ("assignment", "cumulative"):
        model.native.add(model.station("pack") >= 3)
        model.station("cut").with_domain(Domain(1, 1))
    else:
        model.native.late = pyo.Constraint(expr=model.station("pack") >= 3)
        model.assigned("cut", 1).fix(1)
    assert model.solve().to_dict()["added_constraints"] == 3


@each
def test_rules_and_added_constraints_hold_together_and_keep_their_numbers(formulation):
    model = fasopt.formulate(PANEL.replace(rules=[Gap("paint", "pack", least=3)]), formulation)
    assert model.solve().stations == 5
    model.add(model.station("cut") == 2)
    result = model.solve()
    assert (result.status, result.stations, result.assignment["cut"]) == ("optimal", 6, 2)


@each
def test_an_unedited_model_with_rules_and_duplicates_equals_brute_force(formulation):
    for seed, kind in enumerate(KINDS, FORMULATIONS.index(formulation)):
        problem = random_problem(seed, tasks=4, features={kind, *["duplicate"] * (seed % 2)})
        result = fasopt.formulate(problem, formulation).solve()
        assert result.value == result.lower_bound == brute_force(problem)
