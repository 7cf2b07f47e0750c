"""Lifted sizes, against every load and against brute force."""

import itertools

import numpy as np
import pytest

import fasopt
from fasopt import Problem, Task
from fasopt.backend import Instance, Search
from fasopt.testing import brute_force
from fasopt_solvers.native.weights import DualWeights
from fasopt_solvers.remember import prover
from fasopt_solvers.remember.lifting import lift
from fasopt_solvers.remember.tactics import Tactics
from two_limits import two_limit_problem


def lifted_sizes(resource, other, clashes, only_large):
    steps = lift(resource, other, clashes, only_large=only_large)
    with pytest.raises(StopIteration) as end:  # noqa: PT012
        while True:
            next(steps)
    return end.value.value.weights


@pytest.mark.parametrize("only_large", [False, True])
def test_no_load_outweighs_the_lifted_sizes(only_large):
    subsets, raised = np.array(list(itertools.product((0, 1), repeat=8))), 0
    for seed in range(200):
        rng = np.random.default_rng(seed)
        limits = rng.integers(1, 30, 2).tolist()
        resource, other = (DualWeights(rng.integers(0, each + 1, 8), each) for each in limits)
        clashes = np.triu(rng.random((8, 8)) < seed % 3 / 6, 1)
        fits = (subsets @ resource.weights <= limits[0]) & (subsets @ other.weights <= limits[1])
        loads = subsets[fits & ~(subsets @ clashes * subsets).any(axis=1)]
        sizes = lifted_sizes(resource, other, clashes + clashes.T, only_large)
        assert (sizes >= resource.weights).all()
        assert (loads @ sizes).max() <= limits[0]
        if not only_large and not clashes.any():  # then none could be lifted any further
            assert ((loads.T * (loads @ sizes)).max(axis=1) == limits[0]).all()
        raised += (sizes > resource.weights).any()
    assert raised > 100


@pytest.fixture
def no_program(monkeypatch):
    monkeypatch.setattr(prover, "_EFFORTS", ())


def test_lifting_raises_the_bound_but_never_past_the_optimum(no_program):
    raised = 0
    for seed in range(150):
        problem = two_limit_problem(seed, largest=0.8)
        instance, best = Instance.of(problem), int(brute_force(problem))
        tactics = Tactics(instance, search := Search(instance, goal=best - seed % 2))
        tactics.tighten()
        before = search.bound
        sum(tactics.relax())
        assert search.bound <= best
        raised += search.bound > before
    assert raised > 10


def test_a_bound_from_lifted_sizes_is_certified(no_program):
    """The long task has no time for another, so the rest have the space of five stations."""
    tasks = [Task("long", 100, space=10), *(Task(j, 3 + j % 7, space=8 + j % 5) for j in range(51))]
    problem = Problem(tasks, [], cycle_time=102, staging=100)
    tactics = Tactics(instance := Instance.of(problem), search := Search(instance))
    sum(tactics.relax())
    assert search.bound == 7
    certificate = fasopt.certify(fasopt.solve(problem, solver="remember"))
    assert fasopt.check_certificate(problem, certificate).lower_bound == 7
