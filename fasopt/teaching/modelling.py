"""A formulation in the user's hands: to add constraints to, to write out, to typeset."""

from pathlib import Path
from typing import Any, Unpack

from fasopt.errors import InfeasibleError, InputError
from fasopt.files import StrPath, write_atomically
from fasopt.problem import Problem
from fasopt.result import Objective, Result, Status
from fasopt.solving.instance import Instance
from fasopt.solving.options import OptionKeywords, Options
from fasopt.solving.questions import ask, solve
from fasopt.solving.search import Search
from fasopt.solving.solver import Solver
from fasopt.teaching.protocol import Modeller, NativeModel, Stopped, modeller, modellers


class Model:
    """A problem's fewest stations as a Pyomo or CP-SAT model. Get one from :func:`formulate`.

    Stations count from 1 and none is left empty, so a line has the numbers that the model gave it.
    """

    def __init__(self, problem: Problem, solver: str, built: NativeModel, stations: int) -> None:
        self._problem = problem
        self._ids = {task.id for task in problem.tasks}
        self._solver = solver
        self._built = built
        self.stations = range(1, stations + 1)

    @property
    def native(self) -> Any:
        """The ``ConcreteModel`` or ``CpModel``. Add variables and constraints to it freely."""
        return self._built.native

    def assigned(self, task: str | int, station: int) -> Any:
        """A variable that is 1 if the task stands at the station, and otherwise 0."""
        if station not in self.stations:
            raise InputError(f"stations go from 1 to {self.stations[-1]}; there is no {station!r}")
        return self._built.assigned(self._known(task), station)

    def station(self, task: str | int) -> Any:
        """An expression for the number of the task's station."""
        return self._built.station(self._known(task))

    def add(self, constraint: Any) -> Any:
        """Add a linear constraint, and return the library's own handle on it."""
        return self._built.add(constraint)

    def solve(self, **options: Unpack[OptionKeywords]) -> Result:
        """Solve the model as it now stands, with the options of :func:`fasopt.solve`."""
        built = self._built

        class AsBuilt(Solver):
            name = self._solver

            def fewest_stations(self, instance: Instance, search: Search) -> None:
                try:
                    built.solve(search)
                except Stopped:
                    search.explain(Stopped.REASON)

        return ask(self._problem, Objective.STATIONS, AsBuilt(), Options(**options))

    def _known(self, task: str | int) -> str:
        if str(task) not in self._ids:
            raise InputError(f"there is no task {task}")
        return str(task)


def formulate(problem: Problem, formulation: str, *, most_stations: int | None = None) -> Model:
    """Build a model to add constraints to.

    A constraint may lengthen the line by any amount, so the model offers a station for each task.
    A smaller ``most_stations`` makes it quicker, and an optimum found with it is still an optimum.
    """
    backend = modeller(formulation)
    instance = _instance(problem, backend)
    stations = stations_to_offer(instance, most_stations) or instance.size
    built = backend.formulate(instance, formulation, stations, editable=True)
    return Model(problem, backend.name, built, stations)


def export(
    problem: Problem,
    path: StrPath,
    *,
    formulation: str | None = None,
    most_stations: int | None = None,
) -> str:
    """Write a model whose objective is the station count, and return its formulation's name.

    The extension picks the format: ``.lp`` or ``.mps`` for a MILP, ``.pbtxt`` for CP-SAT. The
    default formulation is that of the backend which writes the format. The model offers
    ``most_stations``, by default as many as a greedy line takes.
    """
    suffix = Path(path).suffix.lower()
    choices = modellers() if formulation is None else {formulation: modeller(formulation)}
    name = next((name for name, backend in choices.items() if suffix in backend.suffixes), None)
    if name is None:
        suffixes = dict.fromkeys(s for backend in choices.values() for s in backend.suffixes)
        what = "a model" if formulation is None else f"the {formulation} model"
        raise InputError(f"the file for {what} must end in one of {' '.join(suffixes)}", file=path)
    backend = choices[name]
    instance = _instance(problem, backend)
    stations = stations_to_offer(instance, most_stations) or backend.enough_stations(instance)
    write_atomically(path, backend.text(instance, name, stations, suffix))
    return name


def latex(formulation: str) -> str:
    """A formulation's mathematics as LaTeX, for a document that uses the package amsmath."""
    return modeller(formulation).latex(formulation)


def stations_to_offer(instance: Instance, most_stations: int | None) -> int | None:
    """The user's limit, if any. No line has more stations than tasks."""
    if most_stations is not None and most_stations < 1:
        raise InputError(f"a model needs at least 1 station, not {most_stations}")
    return most_stations and min(most_stations, instance.size)


def _instance(problem: Problem, backend: Modeller) -> Instance:
    """A solve without time checks the question, and says if some task fits no station."""
    checked = solve(problem, solver=backend.name, time_limit=0)
    if checked.status is Status.INFEASIBLE:
        cause = f"there is no line to model: {checked.reason}"
        raise InfeasibleError(cause, file=problem.name or None)
    return Instance.of(problem)
