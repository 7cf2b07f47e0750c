"""What a campaign asks of an instance, and how each question is put and judged."""

from collections.abc import Mapping
from dataclasses import dataclass

from fasopt.errors import InputError
from fasopt.problem import Problem
from fasopt.result import Objective, Result, Status
from fasopt.rules.base import MOST_STATIONS, whole_number
from fasopt.solving.asking import ask
from fasopt.solving.dispatch import prepare
from fasopt.solving.duplicates import fastest_with_duplicates
from fasopt.solving.options import OptionKeywords, Options
from fasopt.solving.questions import level, solve
from fasopt.solving.solver import Solver
from fasopt.verifier import verify, violations

TITLES = {
    Objective.STATIONS: "fewest stations",
    Objective.CYCLE_TIME: "smallest cycle time",
    Objective.DEVIATION: "smoothing",
    Objective.MOVES: "fewest moves",
}
_NAMES = {
    **{str(objective): objective for objective in TITLES},
    "machines": Objective.STATIONS,
    "smoothing": Objective.DEVIATION,
}


def objective_named(name: str) -> Objective:
    word = "_".join(str(name).lower().replace("-", " ").split())
    if word not in _NAMES:
        choice = "stations, cycle_time, smoothing, moves"
        raise InputError(f"there is no question {name!r}; choose from {choice}")
    return _NAMES[word]


@dataclass(frozen=True)
class Question:
    """What is minimised, and on how many stations.

    Attributes:
        objective: ``stations``, ``cycle_time``, ``deviation`` or ``moves``.
        stations: Those that are given, for all but the first. With duplicates, machines.
    """

    objective: Objective = Objective.STATIONS
    stations: int | None = None

    @classmethod
    def of(cls, problem: Problem, objective: Objective | None, stations: int | None) -> "Question":
        """Stations alone ask for the fewest moves from a current line, or else the cycle time."""
        if objective is Objective.STATIONS or (objective is None and stations is None):
            return cls()
        if objective is None:
            objective = Objective.MOVES if problem.current else Objective.CYCLE_TIME
        if stations is None:
            raise InputError(f"{TITLES[objective]} needs a number of stations; give --stations")
        return cls(objective, whole_number(stations, "the number of stations", 1, MOST_STATIONS))

    @property
    def fewest_stations(self) -> bool:
        return self.objective is Objective.STATIONS

    def posed(self, problem: Problem) -> Problem:
        """The problem without the cycle time, where that is the unknown."""
        unknown = self.objective is Objective.CYCLE_TIME and problem.cycle_time is not None
        return problem.replace(cycle_time=None) if unknown else problem

    def check(self, problem: Problem) -> None:
        """Refuse what no backend could be asked, before any run."""
        if problem.cycle_time is None and self.objective is not Objective.CYCLE_TIME:
            raise InputError(
                "there is no cycle time; give --cycle-time or --stations, or list the file in a "
                "suite"
            )
        if self.objective is Objective.MOVES and not problem.current:
            raise InputError("there is no current line from which to count moves")
        if self.objective is Objective.DEVIATION:
            if problem.duplicate:
                raise InputError("loads cannot be smoothed over duplicated stations")
            if (self.stations or 0) > len(problem.tasks) and not problem.rules:
                raise InputError(f"{len(problem.tasks)} tasks cannot fill {self.stations} stations")

    def needs(self, problem: Problem) -> frozenset[str]:
        """What a backend must declare."""
        return problem.features | ({"moves"} if self.objective is Objective.MOVES else set())

    def prepare(self, problem: Problem, backend: Solver) -> None:
        by_bisection = self.objective is Objective.CYCLE_TIME and problem.duplicate
        objective = Objective.STATIONS if by_bisection else self.objective
        prepare(backend, objective, self.needs(problem))

    def answer(self, problem: Problem, backend: Solver, options: OptionKeywords) -> Result:
        if problem.duplicate and self.objective is not Objective.MOVES:
            # solve would go on to seek less duplicated work, and so hide the time to a proof.
            if self.stations is None:
                return ask(problem, self.objective, backend, Options(**options))
            return fastest_with_duplicates(problem, self.stations, backend, Options(**options))
        if self.stations is None or self.objective is Objective.CYCLE_TIME:
            return solve(problem, solver=backend, stations=self.stations, **options)
        if self.objective is Objective.DEVIATION:
            return level(problem, solver=backend, stations=self.stations, **options)
        today = problem.current or {}  # as rebalance does, start from it if it is valid
        start = None if any(violations(problem, today, self.stations)) else today
        return ask(problem, self.objective, backend, Options(**options), self.stations, start=start)

    def judge(self, problem: Problem, line: Mapping[str, int]) -> Result:
        """Somebody else's line, with no bound. Raises VerificationError."""
        verify(problem, line, stations=self.stations)
        counted = Objective.MACHINES if problem.duplicate else Objective.STATIONS
        return Result(
            problem=problem,
            objective=counted if self.fewest_stations else self.objective,
            status=Status.FEASIBLE,
            assignment=line,
            solver="of this campaign",
            length=self.stations if self.objective is Objective.DEVIATION else None,
        )
