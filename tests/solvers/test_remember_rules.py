"""Under rules, each part of ``remember`` on its own against brute force, unaided by beams."""

import itertools
import random
from dataclasses import replace

import numpy as np
import pytest

import fasopt
from fasopt import Objective, Problem, Task, rules
from fasopt.backend import Instance, Search
from fasopt.testing import brute_force, random_problem
from fasopt_solvers.native.local_search import LocalSearch
from fasopt_solvers.native.rules.reduction import NoLine, reduce
from fasopt_solvers.remember.clashes import find_clashes
from fasopt_solvers.remember.expansion import EXHAUSTED, LINE
from fasopt_solvers.remember.lower_bounds import LowerBounds
from fasopt_solvers.remember.passes import Pass
from fasopt_solvers.remember.prepared import BACKWARD, FORWARD, Prepared
from fasopt_solvers.remember.scores import Scores
from fasopt_solvers.remember.tactics import Tactics

FEATURES = [*rules.KINDS, "duplicate"]
SUBSETS = [(each,) for each in FEATURES] + list(itertools.combinations(FEATURES, 2))


def prepared_cases(seeds, features, tasks):
    for seed in seeds:
        problem = random_problem(seed, tasks=tasks, features=features)
        instance, best = Instance.of(problem), brute_force(problem)
        try:
            yield instance, Prepared(instance), best and int(best)
        except NoLine:
            assert best is None, problem


def outcome_of(one):
    while (outcome := one.advance(5, 1e9)) not in (LINE, EXHAUSTED):
        pass
    return outcome


@pytest.mark.parametrize("features", SUBSETS, ids="+".join)
def test_a_full_pass_from_either_end_finds_the_optimum_and_refutes_less(features):
    """Maximal loads, Jackson's rule, dominated states and the memory, with and without windows."""
    seeds = range(first := 20 * SUBSETS.index(features), first + 10)
    for instance, prepared, best in prepared_cases(seeds, features, 6):
        bounds, extra = LowerBounds(prepared), prepared.reduced.extra_machines
        too_short = prepared.horizon if best is None else best - extra - 1
        for tightened, end in itertools.product((False, True), prepared.ends):
            if tightened:
                bounds.tighten()
            score = Scores(prepared, end).filling(1)
            if too_short:
                full = Pass(bounds, end, too_short, 0, score)
                assert (outcome_of(full), full.lossy) == (EXHAUSTED, False), instance
            for target in (too_short + 1, too_short + 2) if best else ():
                full = Pass(bounds, end, target, 0, score)
                assert outcome_of(full) == LINE, instance
                line = prepared.reduced.original(full.line())
                assert instance.admits(line)
                assert instance.length(line) <= target + extra


def test_every_optimal_line_respects_the_windows_clashes_and_dual_weights():
    lines = 0
    for seed in range(90):
        features = random.Random(seed).sample(list(rules.KINDS), 2)
        for instance, _, best in prepared_cases([seed], features, 4):
            tactics = Tactics(instance, search := Search(instance))
            tactics.tighten()
            if best is None or best > 6:
                continue
            sum(tactics.relax())
            assert search.bound <= best
            heads, tails = (tactics.bounds.tails_within(end, best) for end in (BACKWARD, FORWARD))
            clashes = find_clashes(tactics.prepared, heads, tails, best)
            for whole in filter(instance.admits, itertools.product(range(best), repeat=4)):
                line, lines = np.array(tactics.prepared.reduced.reduced(whole)), lines + 1
                assert (heads <= line + 1).all()
                assert (tails <= best - line).all()
                assert not clashes[line[:, None] == line].any()
                for weights, capacity in tactics.bounds.weight_sets:
                    assert np.bincount(line, weights).max() <= capacity
    assert lines > 200


def test_the_annealing_only_reports_lines_and_counts_their_value_rightly():
    found = 0
    for seed in range(120):
        features = [*random.Random(seed).sample(list(rules.KINDS), 3), "moves"]
        problem = random_problem(seed, tasks=7, features=features)
        instance = Instance.of(problem)
        current = instance.line(problem.current)
        try:
            reduced = reduce(instance)
        except NoLine:
            continue
        local, first = LocalSearch(reduced, current=current), np.zeros(reduced.instance.size, int)
        if local.begin(8, (first, first + 7), None, np.random.default_rng(seed)):
            local.anneal(2000, 0.2, 0.3)
            if local.best is not None:
                found += 1
                line = reduced.original(local.best)
                assert instance.admits(line)
                assert local.value == sum(0 <= a != b for a, b in zip(current, line, strict=True))
    assert found > 30


def test_a_task_that_only_fits_beside_a_long_one_is_placed_there():
    """The long task brings a second machine, and with it a second allowance for the product."""
    tasks = [Task("long", 11), Task("heavy", 7)]
    products = [fasopt.Product("a", 1, [2, 14]), fasopt.Product("b", 1, [20, 0])]
    problem = Problem(tasks, cycle_time=10, products=products, duplicate="needed")
    result = fasopt.solve(problem.replace(rules=[rules.ProductLimit(10)]), solver="remember")
    assert (result.status, result.stations, result.machines) == ("optimal", 1, 2)


def test_a_press_at_a_far_station_leaves_the_others_empty():
    problem = Problem([Task("a", 1), Task("b", 1)], ["ab"], cycle_time=5)
    far = problem.replace(rules=[rules.At("a", [3000]), rules.Gap("a", "b", least=500)])
    result = fasopt.solve(far, solver="remember")
    assert (result.status, result.assignment) == ("optimal", {"a": 3000, "b": 3500})


def test_rules_across_several_words_of_tasks():
    """On a chain of strict gaps each task has a station, and each fifth gap leaves one empty."""
    gaps = [rules.Gap(j, j + 1, least=1 + (j % 5 == 0), most=2) for j in range(139)]
    problem = Problem([Task(j, 1) for j in range(140)], cycle_time=9, rules=gaps)
    result = fasopt.solve(problem, solver="remember")
    assert (result.status, result.stations) == ("optimal", 140 + 28)


def test_a_long_line_with_rules_is_levelled_by_annealing():
    plain = fasopt.generate(60, seed=3, cycle_time=60)
    problem = plain.replace(rules=[rules.Apart([1, 2, 3]), rules.Gap(4, 50, least=2, most=6)])
    start = fasopt.solve(problem)
    even = fasopt.level(problem, stations=start.stations + 1, start=start.assignment, time_limit=1)
    assert even.objective is Objective.DEVIATION
    assert even.history[-1].value < even.history[0].value / 4


@pytest.mark.parametrize("other", [None, *FEATURES])
def test_a_full_pass_finds_the_fewest_moves_and_refutes_fewer(other):
    for seed in range(14):
        problem = random_problem(seed, tasks=6, features=filter(None, ["moves", other]))
        stations = int(brute_force(problem) or 0) + seed % 2
        best = brute_force(problem, objective=Objective.MOVES, stations=stations)
        if best is None:
            continue
        instance = Instance.of(problem)
        instance = replace(instance, current=instance.line(problem.current))
        bounds = LowerBounds(prepared := Prepared(instance))
        if seed % 3:
            bounds.tighten()
        target = stations - prepared.reduced.extra_machines
        for end in prepared.ends:
            score = Scores(prepared, end).filling(1)
            full = Pass(bounds, end, target, 0, score, int(best))
            assert outcome_of(full) == LINE, instance
            assert instance.moves(prepared.reduced.original(full.line())) == best
            full = Pass(bounds, end, target, 0, score, int(best) - 1)
            assert (outcome_of(full), full.lossy) == (EXHAUSTED, False), instance


def test_no_time_at_all_still_gives_a_line_where_no_rule_names_a_place():
    plain = fasopt.generate(3000, density=0.001, cycle_time=4)
    sides = rules.Kinds("side", {task.id: "LR"[int(task.id) % 2] for task in plain.tasks})
    gap = rules.Gap(*plain.precedences[0], least=2)
    problem = plain.replace(duplicate="needed", rules=[sides, gap])
    assert fasopt.solve(problem, solver="remember", time_limit=0).assignment
