"""Finding backends by entry point. Ours are found the way a third party's are."""

from dataclasses import dataclass
from functools import cache
from importlib.metadata import EntryPoint, entry_points

from fasopt.errors import InputError, SolverError
from fasopt.solving.solver import Solver


@dataclass(frozen=True)
class SolverInfo:
    name: str
    version: str | None
    formulations: tuple[str, ...]
    unavailable: str | None  # the reason, if it cannot run here
    supports: frozenset[str] = frozenset()


def solvers() -> list[SolverInfo]:
    """Every installed backend, whether or not it can run here."""
    found = []
    for name in sorted(_entry_points()):
        try:
            solver = load(name)
            found.append(
                SolverInfo(name, solver.version(), solver.formulations, None, solver.supports)
            )
        except SolverError as error:
            found.append(SolverInfo(name, None, (), str(error)))
    return found


def load(solver: str | Solver) -> Solver:
    """The backend of this name, ready to run. A Solver object stands for itself."""
    if isinstance(solver, str):
        if solver not in _entry_points():
            known = ", ".join(sorted(_entry_points()))
            raise InputError(f"there is no solver {solver!r}; choose from {known}")
        try:
            backend: Solver = _entry_points()[solver].load()()
        except Exception as error:  # a broken plug-in must not take the others with it
            raise SolverError(f"solver {solver} cannot be loaded: {error}") from error
        solver = backend
    if reason := solver.unavailable():
        raise SolverError(f"solver {solver.name} is not available: {reason}")
    return solver


@cache
def _entry_points() -> dict[str, EntryPoint]:
    return {point.name: point for point in entry_points(group="fasopt.solvers")}
