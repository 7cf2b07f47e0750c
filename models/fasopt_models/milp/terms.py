"""The sums that the formulations share. Each runs over the variables that the model has."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeAlias

import pyomo.environ as pyo

from fasopt_models.frame import Frame

Model: TypeAlias = Any  # Pyomo has no type annotations
Expression: TypeAlias = Any
Rows: TypeAlias = Iterator[tuple[Any, Expression]]


def declare(model: Model, frame: Frame, name: str, domain: Any) -> None:
    """Add a variable for each task and each station in its window, checking the clock as we go."""
    keys = pyo.Set(dimen=2)
    model.add_component(f"{name}_keys", keys)
    variables = pyo.Var(keys, domain=domain, dense=False)
    model.add_component(name, variables)
    for j in frame.tasks:
        frame.checkpoint()
        for k in model.window(j):
            keys.add((j, k))
            variables.add((j, k))


def station(model: Model, task: str) -> Expression:
    """The number of a task's station."""
    return pyo.quicksum(k * model.x[task, k] for k in model.window(task))


def used(model: Model, amount: Mapping[str, int], k: int) -> Expression:
    """The time or the space that the tasks at a station take."""
    return pyo.quicksum(amount[j] * model.x[j, k] for j in model.candidates(k) if amount[j])


def arc_terms(frame: Frame) -> int:
    """The size of one row per direct arc over both tasks' windows."""
    return sum(len(frame.window(i)) + len(frame.window(j)) for i, j in frame.direct_arcs)


def placed(model: Model, task: str, k: int) -> Expression:
    """The variable that puts a task at a station, or 0 outside its window."""
    return model.x[task, k] if k in model.window(task) else 0


def present(model: Model, tasks: Iterable[str], k: int) -> list[Expression]:
    """The variables of those of the tasks that can stand at a station."""
    return [model.x[j, k] for j in tasks if k in model.window(j)]


def machines(model: Model, frame: Frame, k: int) -> Expression:
    return model.n[k] if frame.duplicated else model.y[k]
