"""One problem through every formulation: bounds, windows, sizes and relaxations."""

import math
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from fasopt.api import public
from fasopt.errors import Interrupted, SolverError
from fasopt.modelling.editable import stations_to_offer
from fasopt.modelling.protocol import Modeller, Stopped, checkpoint_of, modeller, modellers
from fasopt.problem import Problem
from fasopt.result import Result, Status
from fasopt.solving.instance import Instance
from fasopt.solving.options import Options
from fasopt.solving.questions import solve
from fasopt.solving.search import Search
from fasopt.solving.solver import Solver
from fasopt.teaching.worked_bounds import Bound, packing_bounds, precedence_bound


@dataclass(frozen=True)
class ModelSummary:
    solver: str
    variables: int | None = None
    constraints: int | None = None
    nonzeros: int | None = None
    relaxation: float | None = None  # a constraint program has none
    note: str | None = None  # why a figure is missing


@dataclass(frozen=True, kw_only=True)
class Explanation:
    """What :func:`explain` returns. A problem with no line has only its ``result``, which says why.

    Attributes:
        result: The optimum, or the best line and bound in the time.
        bounds: Each simple lower bound, with its arithmetic.
        most_stations: How many stations the windows and the models are for.
        windows: The stations at which each task can stand.
        formulations: Each model's size and LP relaxation.
    """

    result: Result
    bounds: tuple[Bound, ...] = ()
    most_stations: int | None = None
    windows: Mapping[str, range] = field(default_factory=dict)
    formulations: Mapping[str, ModelSummary] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        """The object that ``--json`` prints."""
        return {
            "bounds": [asdict(bound) for bound in self.bounds],
            "most_stations": self.most_stations,
            "windows": {
                task: {"earliest": window.start, "latest": window.stop - 1}
                for task, window in self.windows.items()
            },
            "formulations": {name: asdict(model) for name, model in self.formulations.items()},
            "result": self.result.to_dict(),
        }


@public
def explain(
    problem: Problem,
    *,
    formulations: Iterable[str] = (),
    most_stations: int | None = None,
    solver: str | Solver = "auto",
    time_limit: float | None = 60,
    on_step: Callable[[str], None] = lambda _: None,
) -> Explanation:
    """Set the bounds and each formulation's relaxation beside the optimum.

    Args:
        problem: The tasks and limits.
        formulations: The names of those to build; by default all.
        most_stations: How many the models offer; by default as many as a greedy line takes.
        solver: The backend that finds the optimum.
        time_limit: Seconds, which the optimum and the formulations share.
        on_step: A function to call with the name of each as it starts.

    Returns:
        The bounds with their arithmetic, the station windows, and each model's size and strength.

    Examples:
        >>> kettle = fasopt.read("instances/kettle.csv", cycle_time=60, staging=6)
        >>> fasopt.explain(kettle, formulations=["windows"]).result.stations
        6
    """
    backends = {name: modeller(name) for name in formulations} or _in_teaching_order(modellers())
    if not backends:
        raise SolverError("no installed solver has a formulation to explain")
    instance = Instance.of(problem)
    stations = stations_to_offer(instance, most_stations)
    share = _time_shares(Options(time_limit=time_limit).time_limit, steps=1 + len(backends))
    on_step("optimum")
    try:
        result = solve(problem, solver=solver, time_limit=share())
    except Interrupted as interrupt:
        bounds = tuple(packing_bounds(problem))
        raise Interrupted(Explanation(result=interrupt.result, bounds=bounds)) from None
    explanation = Explanation(result=result)
    if result.status is Status.INFEASIBLE:
        return explanation
    try:
        first = next(iter(backends.values()))
        stations = stations or first.enough_stations(instance)
        windows = first.windows(instance, stations)
        explanation = replace(
            explanation,
            bounds=(*packing_bounds(problem), precedence_bound(windows, stations)),
            most_stations=stations,
            windows={task.id: windows[task.id] for task in problem.tasks},
        )
        for name, backend in backends.items():
            on_step(name)
            backend.prepare()
            search = Search(instance, Options(time_limit=share()))
            summaries = {
                **explanation.formulations,
                name: _summary(backend, name, stations, search),
            }
            explanation = replace(explanation, formulations=summaries)
    except KeyboardInterrupt:
        raise Interrupted(explanation) from None
    return explanation


def _in_teaching_order(backends: dict[str, Modeller]) -> dict[str, Modeller]:
    """Backends list their best formulation first; a lesson ends with it."""
    return dict(reversed(backends.items()))


def _time_shares(seconds: float | None, steps: int) -> Callable[[], float | None]:
    """Each call gives the next step an equal part of the time that is left."""
    started, steps_left = time.perf_counter(), iter(range(steps, 0, -1))

    def share() -> float | None:
        if seconds is None:
            return None
        return max(0, started + seconds - time.perf_counter()) / next(steps_left)

    return share


def _summary(backend: Modeller, name: str, stations: int, search: Search) -> ModelSummary:
    summary = ModelSummary(backend.name)
    try:
        model = backend.formulate(search.instance, name, stations, checkpoint=checkpoint_of(search))
        summary = ModelSummary(backend.name, *model.size())
        relaxation = model.relaxation(search)
    except Stopped:
        return replace(summary, note=Stopped.REASON)
    except SolverError as error:
        return replace(summary, note=str(error))
    if relaxation == math.inf:
        return replace(summary, note=f"even its relaxation does not fit {stations} stations")
    return replace(summary, relaxation=relaxation and round(relaxation, 6))
