"""The one interface behind which every backend sits."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import ClassVar

from fasopt.errors import SolverError
from fasopt.result import Objective
from fasopt.rules import KINDS
from fasopt.solving.bisection import bisect_cycle_time, find_line
from fasopt.solving.instance import Instance
from fasopt.solving.search import Search
from fasopt.solving.smoothing import smooth

_FEATURE_WORDS = {"duplicate": "duplicated stations"}


class Solver(ABC):
    """A backend. It must answer the first question; the other two then work by default.

    Each method posts what it finds to ``search`` as it goes, and returns once
    ``search.should_stop()`` or when it has no more to give. It lets KeyboardInterrupt through.
    """

    name: ClassVar[str]
    formulations: ClassVar[tuple[str, ...]] = ()  # the default first
    settings: ClassVar[Mapping[str, str]] = {}  # each key of Options.settings, with its meaning
    supports: ClassVar[frozenset[str]] = frozenset()  # what it takes beyond plain P.1

    def declines(self, features: frozenset[str]) -> str | None:
        """Why this backend cannot take a problem with these features, if it cannot."""
        missing = [
            f'"{each}" rules' if each in KINDS else _FEATURE_WORDS.get(each, each)
            for each in sorted(features - self.supports)
        ]
        return f"solver {self.name} cannot take {', '.join(missing)}" if missing else None

    def unavailable(self) -> str | None:
        """Why this backend cannot run here, if it cannot."""
        return None

    def version(self) -> str:
        return "unknown"

    def prepare(self, objective: Objective = Objective.STATIONS) -> None:  # noqa: B027 - optional
        """Import and compile. Called before the clock of each solve, so be quick once warm."""

    def prepare_features(self, objective: Objective, features: frozenset[str]) -> None:  # noqa: B027
        """Called after ``prepare`` for a problem with features, to compile what they need."""

    @abstractmethod
    def fewest_stations(self, instance: Instance, search: Search) -> None:
        """Minimise the number of stations or, with the feature "duplicate", of machines."""

    def smallest_cycle_time(self, instance: Instance, stations: int, search: Search) -> None:
        """Minimise the largest load on at most ``stations`` stations.

        ``instance.cycle_time`` is the total work, so that it rules out no line.
        """
        bisect_cycle_time(self.fewest_stations, instance, stations, search)

    def evenest_loads(self, instance: Instance, stations: int, search: Search) -> None:
        """Minimise ``instance.unevenness`` on ``stations`` stations, within the cycle time.

        The default is a local search, which is proven only when it reaches even loads.
        """
        if search.line is None:
            find_line(self.fewest_stations, instance, stations, search)
        if search.line is not None:
            search.prove(instance.least_unevenness(stations))
            search.offer(smooth(instance, search.line, stations, search.should_stop))

    def fewest_moves(self, instance: Instance, stations: int, search: Search) -> None:
        """Minimise ``instance.moves`` on at most ``stations``. Declare "moves" to be asked."""
        raise SolverError(f"solver {self.name} declares moves, but has no method fewest_moves")
