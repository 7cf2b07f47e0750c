"""A formulation in the user's hands: to add constraints to, to write out, to typeset."""

from dataclasses import fields, replace
from pathlib import Path
from typing import Any, Unpack

from fasopt.api import public
from fasopt.errors import InfeasibleError, InputError, Interrupted
from fasopt.files import StrPath, write_atomically
from fasopt.modelling.protocol import Modeller, NativeModel, Stopped, modeller, modellers
from fasopt.problem import Problem
from fasopt.result import Objective, Result
from fasopt.solving.asking import ask, misfit, required_cycle_time
from fasopt.solving.dispatch import check_support
from fasopt.solving.instance import Instance, Line
from fasopt.solving.options import OptionKeywords, Options
from fasopt.solving.registry import load
from fasopt.solving.search import Search
from fasopt.solving.solver import Solver


class _AsNumbered(Instance):
    """To drop an empty station from a line might break a constraint that only the model knows."""

    def compact(self, line: Line) -> Line:
        return line


class Model:
    """A problem's fewest stations as a Pyomo or CP-SAT model. Get one from :func:`formulate`.

    Stations count from 1, and a line has the numbers that the model gave it. None is left empty,
    unless the problem has rules that name stations or gaps.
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

    @public
    def solve(self, **options: Unpack[OptionKeywords]) -> Result:
        """Solve the model as it now stands. The result counts the constraints that were added."""
        built = self._built

        class AsBuilt(Solver):
            name = self._solver
            supports = self._problem.features

            def fewest_stations(self, instance: Instance, search: Search) -> None:
                own = {field.name: getattr(instance, field.name) for field in fields(instance)}
                search.instance = _AsNumbered(**own)
                try:
                    built.solve(search)
                except Stopped:
                    search.explain(Stopped.REASON)

        edits = built.edits()
        try:
            result = ask(self._problem, Objective.STATIONS, AsBuilt(), Options(**options))
        except Interrupted as interrupt:
            raise Interrupted(replace(interrupt.result, added_constraints=edits)) from None
        return replace(result, added_constraints=edits)

    def _known(self, task: str | int) -> str:
        if str(task) not in self._ids:
            raise InputError(f"there is no task {task}")
        return str(task)


@public
def formulate(problem: Problem, formulation: str, *, most_stations: int | None = None) -> Model:
    """Build a model of the fewest stations, to add constraints to.

    Args:
        problem: The tasks, limits and rules. Where it duplicates stations, machines are counted.
        formulation: ``textbook``, ``windows`` or ``strong`` for Pyomo; ``assignment`` or
            ``cumulative`` for CP-SAT.
        most_stations: How many the model offers. A constraint may lengthen the line by any amount,
            so the default is one for each task, and as many more as the rules may leave empty.
            Fewer are quicker, and an optimum is still one.

    Returns:
        The model, whose ``solve`` gives a verified result.

    Examples:
        >>> kettle = fasopt.read("instances/kettle.csv", cycle_time=60, staging=6)
        >>> model = fasopt.formulate(kettle, "assignment", most_stations=8)
        >>> _ = model.add(model.station(kettle.tasks[0].id) == 2)
        >>> model.solve().assignment[kettle.tasks[0].id]
        2
    """
    backend = modeller(formulation)
    instance = _instance(problem, backend)
    stations = stations_to_offer(instance, most_stations) or instance.longest_line()
    built = backend.formulate(instance, formulation, stations, editable=True)
    return Model(problem, backend.name, built, len(built.stations))


@public
def export(
    problem: Problem,
    path: StrPath,
    *,
    formulation: str | None = None,
    most_stations: int | None = None,
) -> str:
    """Write a model of the fewest stations for another solver.

    Args:
        problem: The tasks and limits.
        path: The file: ``.lp`` or ``.mps`` for a MILP, ``.pbtxt`` for CP-SAT.
        formulation: By default, that of the backend which writes the format.
        most_stations: How many the model offers; by default as many as a greedy line takes or,
            if the rules leave none, enough for a best line.

    Returns:
        The formulation's name.

    Examples:
        >>> kettle = fasopt.read("instances/kettle.csv", cycle_time=60, staging=6)
        >>> fasopt.export(kettle, "kettle.lp")
        'strong'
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
    stations = stations or instance.longest_line()
    write_atomically(path, backend.text(instance, name, stations, suffix))
    return name


@public
def latex(formulation: str, *, problem: Problem | None = None) -> str:
    """Typeset a formulation's mathematics.

    Args:
        formulation: Its name, as for :func:`formulate`.
        problem: One whose kinds of rule, and duplicated stations, are to be shown too.

    Returns:
        LaTeX, for a document that uses the package amsmath.

    Examples:
        >>> "sum" in fasopt.latex("textbook")
        True
    """
    return modeller(formulation).latex(formulation, problem.features if problem else frozenset())


def stations_to_offer(instance: Instance, most_stations: int | None) -> int | None:
    """The user's limit, if any. No plain line has more stations than tasks."""
    if most_stations is not None and most_stations < 1:
        raise InputError(f"a model needs at least 1 station, not {most_stations}")
    return min(most_stations, instance.size) if most_stations and instance.plain else most_stations


def _instance(problem: Problem, backend: Modeller) -> Instance:
    required_cycle_time(problem)
    check_support(load(backend.name), problem.features)
    if reason := misfit(problem):
        raise InfeasibleError(f"there is no line to model: {reason}", file=problem.name or None)
    return Instance.of(problem)
