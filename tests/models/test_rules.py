"""The models under rules, with duplicated stations and for the fewest moves.

The conformance tests set each formulation against brute force. These test the parts on their own.
"""

import random
from itertools import product

import pytest

import fasopt
from fasopt import Problem, Task
from fasopt.backend import Instance, Options
from fasopt.result import Objective
from fasopt.rules import KINDS, Apart, At, Capacity, Gap, ProductLimit, Together
from fasopt.solving.asking import ask
from fasopt.testing import brute_force, random_problem
from fasopt_models import cp, milp
from fasopt_models.frame import Frame
from fasopt_models.greedy import greedy_length
from fasopt_models.greedy_moves import nearby_lines
from fasopt_solvers.milp.coarsening import Coarsening, covers
from fasopt_solvers.modelled import solver as modelled

SOLVERS = {**dict.fromkeys(milp.FORMULATIONS, "milp"), **dict.fromkeys(cp.FORMULATIONS, "cpsat")}
FEATURES = [*KINDS, "duplicate"]
each = pytest.mark.parametrize("formulation", SOLVERS)


def mixed(seed, tasks, **more):
    rng = random.Random(seed)
    features = {FEATURES[seed % 9], *(f for f in FEATURES if rng.random() < 0.15)}
    return random_problem(seed, tasks=tasks, features=features, **more)


def all_lines(instance, stations):
    return filter(instance.admits, product(range(stations), repeat=instance.size))


def solve(problem, formulation, **options):
    return fasopt.solve(problem, solver=SOLVERS[formulation], formulation=formulation, **options)


@pytest.fixture
def no_greedy_line(monkeypatch):
    monkeypatch.setattr(modelled, "greedy_lines", lambda *_, **__: iter(()))


@each
def test_every_kind_has_its_rows_and_its_formula(formulation):
    assert modelled.ModelSolver.supports == {*FEATURES, "moves"}
    catalogue = milp.FORMULATIONS | cp.FORMULATIONS
    for kind in KINDS:
        title = rf"\text{{{kind.replace('_', ' ')}}}"
        assert title in catalogue[formulation].latex([kind])
        assert title not in catalogue[formulation].latex()
    with pytest.raises(fasopt.SolverError, match="no rows for zones"):
        catalogue[formulation].under(["zones"])


def test_windows_and_tails_hold_every_line():
    narrowed = 0
    for seed in range(90):
        instance = Instance.of(mixed(seed, 4))
        frame = Frame(instance, 5)
        narrowed += (
            frame.placements < Frame(Instance.of(random_problem(seed, tasks=4)), 5).placements
        )
        for line in all_lines(instance, frame.last):
            placed = instance.assignment(line)
            assert all(k + frame.tail[task] <= max(line) + 1 for task, k in placed.items())
            assert len({placed[task] for task in frame.long_tasks}) == len(frame.long_tasks)
            if instance.length(line) <= 5:
                assert all(k in frame.window(task) for task, k in placed.items())
    assert narrowed > 30


def test_the_greedy_start_finds_a_line_for_most_problems_that_have_one():
    pairs = [
        (brute_force(p), greedy_length(Instance.of(p))) for p in (mixed(s, 5) for s in range(20))
    ]
    assert all(best is not None and best <= found for best, found in pairs if found)
    assert sum(bool(found) for _, found in pairs) >= 0.9 * sum(bool(best) for best, _ in pairs)


def test_coarse_data_and_covers_keep_every_line():
    found = 0
    for seed in range(24):
        features = {"product_limit", *["duplicate"] * (seed % 2)}
        instance = Instance.of(random_problem(seed, tasks=4, huge=True, features=features))
        coarse = Coarsening(Frame(instance, 4)).frame.instance
        cuts = list(covers(instance, [0, 0, 0, 1], [1, 1] if instance.most_machines else ()))
        found += len(cuts)
        for line in all_lines(instance, 4):
            machines = instance.machines(line)
            assert coarse.admits(line)
            assert coarse.length(line) <= sum(machines)
            for cut, k in product(cuts, set(line)):
                held = sum(line[task] == k for task in cut.tasks)
                assert held <= cut.most or 0 < cut.machines <= machines[k]
    assert found > 10


@each
@pytest.mark.usefixtures("no_greedy_line")
def test_the_engine_alone_equals_brute_force(formulation):
    first = 9 * list(SOLVERS).index(formulation)
    for seed in range(first, first + 9):
        problem = mixed(seed, 5, huge=seed % 2 == 0)
        result = ask(
            problem, Objective.STATIONS, SOLVERS[formulation], Options(formulation=formulation)
        )
        assert result.status in ("optimal", "infeasible")
        assert result.value == brute_force(problem), seed


@each
@pytest.mark.parametrize("excess", [0, 1])
def test_one_unit_in_a_trillion_decides(formulation, excess):
    big = 10**12
    tasks = [Task("a", big + 1), Task("b", big + 3 + excess), Task("c", big - 4)]
    amounts = {task.id: task.time for task in tasks}
    for changes, fewest in (
        ({"cycle_time": 4 * big, "rules": [Capacity("weight", amounts, 3 * big)]}, 1),
        ({"cycle_time": 4 * big, "rules": [ProductLimit(3 * big)]}, 1),
        ({"cycle_time": big, "duplicate": 4}, 3),
        ({"cycle_time": 2 * big, "duplicate": 4, "rules": [ProductLimit(big)]}, 3),
    ):
        result = solve(Problem(tasks, **changes), formulation)
        assert (result.status, result.value) == ("optimal", fewest + excess)


@each
@pytest.mark.usefixtures("no_greedy_line")
def test_forced_empty_stations_count(formulation):
    rules = [At("a", [3]), Gap("a", "b", least=4, most=4)]
    problem = Problem([Task("a", 1), Task("b", 2)], cycle_time=5, rules=rules)
    assert solve(problem, formulation).assignment == {"a": 3, "b": 7}
    assert solve(problem, formulation, stations=7).cycle_time == 2
    assert solve(problem, formulation, stations=6).status == "infeasible"


@each
@pytest.mark.usefixtures("no_greedy_line")
def test_a_line_far_longer_than_the_first_horizon_is_found(formulation):
    ids = list("abcdef")
    problem = Problem([Task(task, 1) for task in ids], cycle_time=9, rules=[Apart(ids)])
    result = solve(problem, formulation)
    assert (result.status, result.stations) == ("optimal", 6)


@each
def test_no_line_is_a_proof_and_never_a_time_out(formulation):
    tasks = [Task(task, 1) for task in "abc"]
    problem = Problem(tasks, cycle_time=5, rules=[Together(["a", "b", "c"]), Apart(["a", "c"])])
    assert solve(problem, formulation).status == "infeasible"
    assert solve(problem, formulation, time_limit=0).status == "unknown"


@each
def test_a_limit_on_the_moves_is_met_or_refuted(formulation):
    options, first = Options(formulation=formulation), 3 * list(SOLVERS).index(formulation)
    for seed in range(first, first + 3):
        features = {"moves", "apart", *["duplicate"] * (seed % 2)}
        problem = random_problem(seed, tasks=5, features=features)
        stations = int(brute_force(problem))
        best = int(brute_force(problem, objective=Objective.MOVES, stations=stations))
        for goal in {best, max(0, best - 1)}:
            found = ask(
                problem, Objective.MOVES, SOLVERS[formulation], options, stations, goal=goal
            )
            assert found.value == best if goal == best else found.lower_bound == best


def test_the_start_for_fewest_moves_stays_close_to_the_current_line():
    """Twenty tasks in pairs, of which one pair has outgrown its station: one move mends it."""
    times, current = (7, *[4] * 19), tuple(task // 2 for task in range(20))
    instance = Instance(times=times, spaces=(0,) * 20, arcs=(), cycle_time=10, current=current)
    assert min(map(instance.moves, nearby_lines(instance, 11, 0, lambda: False))) == 1
    assert not list(nearby_lines(instance, 10, 0, lambda: False))
