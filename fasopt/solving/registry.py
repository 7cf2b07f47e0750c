"""Finding backends by entry point. Ours are found the way a third party's are."""

from dataclasses import dataclass
from functools import cache
from importlib.metadata import EntryPoint, entry_points

from fasopt.api import public
from fasopt.errors import InputError, SolverError
from fasopt.solving.solver import Solver

# A mix of the others, a peer that may happen to be installed, and heuristics.
_ON_REQUEST = ("auto", "didp", "priority")


@dataclass(frozen=True)
class SolverInfo:
    """An installed backend, as :func:`solvers` lists it.

    Attributes:
        name: What to give as ``solver``.
        version: Its own and its engine's.
        formulations: The models that it offers, the default first.
        unavailable: The reason, if it cannot run here.
        supports: The features of a problem that it takes beyond plain P.1.
    """

    name: str
    version: str | None
    formulations: tuple[str, ...]
    unavailable: str | None
    supports: frozenset[str] = frozenset()


@public
def solvers() -> list[SolverInfo]:
    """List the installed backends.

    Returns:
        Every backend, whether or not it can run here.

    Examples:
        >>> "remember" in [solver.name for solver in fasopt.solvers()]
        True
    """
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


def default_set() -> list[str]:
    """The backends that ``compare`` and ``bench`` run unless they are told which."""
    return [s.name for s in solvers() if not s.unavailable and s.name not in _ON_REQUEST]


def load(solver: str | Solver) -> Solver:
    """The backend of this name, ready to run. A Solver object stands for itself.

    ``NAME:ENGINE`` is what the backend's method ``with_engine`` makes of the engine's name.
    """
    if isinstance(solver, str):
        name, colon, engine = (
            (solver, "", "") if solver in _entry_points() else solver.partition(":")
        )
        if name not in _entry_points():
            known = ", ".join(sorted(_entry_points()))
            raise InputError(f"there is no solver {solver!r}; choose from {known}")
        try:
            backend: Solver = _entry_points()[name].load()()
        except Exception as error:  # a broken plug-in must not take the others with it
            raise SolverError(f"solver {name} cannot be loaded: {error}") from error
        if colon:
            if not hasattr(backend, "with_engine"):
                raise InputError(f"solver {name} has no choice of engine; milp has, as milp:scip")
            backend = backend.with_engine(engine)
        solver = backend
    if reason := solver.unavailable():
        raise SolverError(f"solver {solver.name} is not available: {reason}")
    return solver


@cache
def _entry_points() -> dict[str, EntryPoint]:
    return {point.name: point for point in entry_points(group="fasopt.solvers")}
