"""How fasopt reaches a formulation without importing it: through the backend that solves it."""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol, runtime_checkable

from fasopt.errors import InputError
from fasopt.solving import registry
from fasopt.solving.instance import Instance
from fasopt.solving.search import Search


class Stopped(Exception):
    """The search ended while its model was still being built or relaxed."""

    REASON = "the time limit was too short for a model of this size"


def checkpoint_of(search: Search) -> Callable[[], None]:
    """A function to call while building, which raises :class:`Stopped` when it is time to give up.

    That is before the time limit: freeing a model takes up to a quarter as long as building it.
    """
    started = search.elapsed()

    def checkpoint() -> None:
        if search.closed or search.remaining() <= 0.3 * (search.elapsed() - started):
            raise Stopped

    return checkpoint


class Size(NamedTuple):
    variables: int
    constraints: int
    nonzeros: int


class NativeModel(Protocol):
    """A model of the fewest stations in its engine's own library."""

    @property
    def native(self) -> Any: ...

    @property
    def stations(self) -> range: ...

    def assigned(self, task: str, station: int) -> Any:
        """A variable that is 1 if the task stands at the station, and otherwise 0."""

    def station(self, task: str) -> Any:
        """An expression for the number of the task's station."""

    def add(self, constraint: Any) -> Any:
        """Add a constraint, and return the library's handle on it."""

    def edits(self) -> int:
        """How many rows were added or changed, and variables fixed or bounded, by its user."""

    def size(self) -> Size: ...

    def relaxation(self, search: Search) -> float | None:
        """The value of the LP relaxation, if the model has one. Infinite if it has no solution."""

    def solve(self, search: Search) -> None:
        """Post lines and bounds for the model as it now stands."""


@runtime_checkable
class Modeller(Protocol):
    """A backend that lets us look at its formulations."""

    @property
    def name(self) -> str: ...

    @property
    def formulations(self) -> tuple[str, ...]: ...

    @property
    def suffixes(self) -> tuple[str, ...]: ...

    def prepare(self) -> None: ...

    def latex(self, formulation: str, features: frozenset[str] = ...) -> str: ...

    def enough_stations(self, instance: Instance) -> int | None:
        """The length of some quickly found line, if one is found."""

    def tails(self, instance: Instance) -> dict[str, int]:
        """How many stations must follow each task's own."""

    def windows(self, instance: Instance, stations: int) -> dict[str, range]:
        """Where each task can stand on a line of at most ``stations``."""

    def text(self, instance: Instance, formulation: str, stations: int, suffix: str) -> str:
        """A model on ``stations`` stations, as a file with one of the ``suffixes``."""

    def formulate(
        self,
        instance: Instance,
        formulation: str,
        stations: int,
        *,
        editable: bool = False,
        checkpoint: Callable[[], None] = ...,
    ) -> NativeModel:
        """A model on ``stations`` stations. ``checkpoint`` is called often, and may raise."""


def modellers() -> dict[str, Modeller]:
    """Each formulation's backend. A backend's default formulation comes before its others."""
    names = [info.name for info in registry.solvers() if info.formulations]
    backends: list[object] = [registry.load(name) for name in names]
    return {
        formulation: backend
        for backend in backends
        if isinstance(backend, Modeller)
        for formulation in backend.formulations
    }


def modeller(formulation: str) -> Modeller:
    known = modellers()
    if formulation not in known:
        raise InputError(f"there is no formulation {formulation!r}; choose from {', '.join(known)}")
    return known[formulation]
