"""``frontier`` and ``rebalance`` against brute force."""

import random
from fractions import Fraction
from itertools import product

import pytest

import fasopt
from fasopt import Objective, Status
from fasopt.backend import Solver
from fasopt.rules import KINDS
from fasopt.testing import brute_force, random_problem

SEEDS = range(24)


class Exhaustive(Solver):
    """It proves no more than it was asked, so that nothing is settled by a lucky bound."""

    name = "exhaustive"
    supports = frozenset({*KINDS, "duplicate", "moves"})

    def fewest_stations(self, instance, search):
        self._try_all(instance, search.goal, search, instance.length)

    def fewest_moves(self, instance, stations, search):
        self._try_all(instance, stations, search, instance.moves)

    def _try_all(self, instance, stations, search, value):
        lines = product(range(stations or instance.size), repeat=instance.size)
        fit = [line for line in lines if instance.admits(line)]
        values = {line: value(line) for line in fit if instance.length(line) <= (stations or 999)}
        least = min(values.values(), default=None)
        if least is None and search.objective is Objective.MOVES:
            search.refute("no line")
        elif search.goal is not None and (least is None or least > search.goal):
            search.prove(search.goal + 1)
        elif search.goal is not None:
            search.offer(max((line for line in values if values[line] <= search.goal), key=value))
        else:
            search.offer(min(values, key=value))
            search.prove(least)


def drawn(seed, *features):
    rng = random.Random(seed)
    more = [*rng.sample(sorted(KINDS), seed % 3), *["duplicate"] * (seed % 4 == 3)]
    problem = random_problem(seed, tasks=rng.randint(3, 4), features=[*features, *more])
    return problem if problem.total_time else drawn(seed + 1200, *features)


def fastest(problem, stations, most_moves):
    """Every line within the moves, at every load over a number of machines."""
    ids, found = [task.id for task in problem.tasks], []
    for places in product(range(1, stations + 1), repeat=len(ids)):
        line = dict(zip(ids, places, strict=True))
        if sum(problem.current.get(task, at) != at for task, at in line.items()) <= most_moves:
            loads = {sum(t.time for t in problem.tasks if line[t.id] == at) for at in places} - {0}
            for cycle_time in {Fraction(load, k + 1) for load in loads for k in range(stations)}:
                if cycle_time < min(found, default=cycle_time + 1):
                    tight = problem.replace(cycle_time=cycle_time)
                    found += [cycle_time] * (
                        not any(fasopt.verifier.violations(tight, line, stations))
                    )
    return min(found, default=None)


def assert_frontier(problem, counts, solver):
    answer = fasopt.frontier(problem, stations=counts, solver=solver)
    optima = {n: brute_force(problem, objective=Objective.CYCLE_TIME, stations=n) for n in counts}
    assert {n: line.value for n, line in answer.lines.items()} == optima
    assert {line.status for line in answer.lines.values()} <= {Status.OPTIMAL, Status.INFEASIBLE}
    capacities = [(n * cycle_time, n) for n, cycle_time in optima.items() if cycle_time]
    assert answer.best == min(capacities, default=(None, None))[1]
    assert answer.status == (Status.OPTIMAL if capacities else Status.INFEASIBLE)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_frontier_under_rules_and_duplicates(seed):
    assert_frontier(drawn(seed), range(1 + seed % 2, 5), Exhaustive())


@pytest.mark.parametrize("seed", SEEDS)
def test_a_plain_frontier(seed):
    if (problem := random_problem(seed, tasks=7, huge=seed == 8)).total_time:
        assert_frontier(problem, range(2, 7), "auto")


@pytest.mark.parametrize("seed", SEEDS)
def test_the_fewest_moves_and_what_each_buys(seed):
    problem, stations = drawn(seed, "moves"), 2 + seed % 5 % 3
    if not problem.current:
        problem = problem.replace(current={problem.tasks[0].id: 2})
    answer = fasopt.rebalance(problem, stations=stations, steps=2, solver=Exhaustive())
    assert answer.moves == brute_force(problem, objective=Objective.MOVES, stations=stations)
    assert answer.status == (Status.OPTIMAL if answer.line else Status.INFEASIBLE)
    for count, step in answer.steps.items():
        assert step.value == step.lower_bound == fastest(problem, stations, count)
    within = fasopt.rebalance(
        problem, stations=stations, most_moves=2, steps=0, solver=Exhaustive()
    )
    assert within.value == within.lower_bound == fastest(problem, stations, 2)
    assert not within.moves or fastest(problem, stations, within.moves - 1) != within.value


@pytest.mark.parametrize("seed", SEEDS[:12])
def test_without_a_number_the_fewest_stations_come_first(seed):
    problem = random_problem(seed, tasks=4, features=["moves", *["duplicate"] * (seed % 2)])
    problem = problem.replace(current=problem.current or {"t1": 2})
    answer, fewest = fasopt.rebalance(problem, steps=0, solver=Exhaustive()), brute_force(problem)
    assert (answer.status, answer.machines) == (Status.OPTIMAL, fewest)
    assert answer.moves == brute_force(problem, objective=Objective.MOVES, stations=int(fewest))
