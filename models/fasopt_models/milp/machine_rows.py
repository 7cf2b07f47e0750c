"""Duplicated stations: ``n[k]`` counts the machines of station k, and each adds a cycle time."""

import pyomo.environ as pyo

from fasopt_models.formulation import MACHINES, family
from fasopt_models.frame import Frame
from fasopt_models.milp.terms import Model, Rows, present, used


@family(r"n_k \in \{0, \dots, K\}", r"\forall k", feature="duplicate", legend=MACHINES)
def machines(model: Model, frame: Frame) -> None:
    model.n = pyo.Var(frame.stations, domain=pyo.Integers, bounds=(0, frame.widest))


@family(r"\sum_j t_j x_{jk} \le C n_k", r"\forall k", feature="duplicate")
def cycle_time(model: Model, frame: Frame) -> Rows:
    for k in frame.stations:
        yield k, used(model, frame.time, k) <= frame.instance.cycle_time * model.n[k]


@family(r"y_k \le n_k \le K y_k", r"\forall k", feature="duplicate")
def equipped(model: Model, frame: Frame) -> Rows:
    """An open station has a machine even if it is empty, and a closed one has none."""
    for k in frame.stations:
        yield (k, 1), model.y[k] <= model.n[k]
        yield (k, 2), model.n[k] <= frame.widest * model.y[k]


@family(
    r"n_k \le K_i y_k + (K - K_i) \sum_{j : K_j > K_i} x_{jk}",
    r"\forall k,\ K_i < K",
    feature="duplicate",
)
def allowance(model: Model, frame: Frame) -> Rows:
    """A station has more machines than a task allows only if another of its tasks allows more."""
    for level, tasks in frame.allowances.items():
        for k in frame.stations:
            more = (frame.widest - level) * pyo.quicksum(present(model, tasks, k))
            yield (level, k), model.n[k] <= level * model.y[k] + more


@family(r"\sum_k n_k \le m", feature="duplicate")
def line_length(model: Model, frame: Frame) -> Rows:
    yield 1, pyo.quicksum(model.n.values()) <= frame.length


VARIABLES = (machines,)
CONSTRAINTS = (cycle_time, equipped, allowance, line_length)
