"""The one door to a backend: it gets only questions that it declares it can take."""

from fasopt.errors import SolverError
from fasopt.result import Objective
from fasopt.solving import registry
from fasopt.solving.search import Search
from fasopt.solving.solver import Solver


def dispatch(backend: Solver, search: Search) -> None:
    """Put the search's question about its instance to the backend."""
    instance = search.instance
    check_support(backend, instance.features)
    if search.objective is Objective.STATIONS:
        backend.fewest_stations(instance, search)
    elif search.objective is Objective.CYCLE_TIME:
        backend.smallest_cycle_time(instance, search.stations, search)
    elif search.objective is Objective.MOVES:
        backend.fewest_moves(instance, search.stations, search)
    else:
        backend.evenest_loads(instance, search.stations, search)


def prepare(backend: Solver, objective: Objective, features: frozenset[str]) -> None:
    """Let the backend import and compile for a question, before the clock starts."""
    check_support(backend, features)
    backend.prepare(objective)
    if features:
        backend.prepare_features(objective, features)


def check_support(backend: Solver, features: frozenset[str]) -> None:
    """Raise a SolverError, which names the backends that can, unless this one has the features.

    The verifier cannot stand in for this. A backend that ignores a relaxation returns a valid
    line, with a bound that is false.
    """
    if reason := backend.declines(features):
        able = [
            info.name
            for info in registry.solvers()
            if not info.unavailable and features <= info.supports
        ]
        advice = f"use {', '.join(able)}" if able else "no installed solver can"
        raise SolverError(f"{reason}; {advice}")
