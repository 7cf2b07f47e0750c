"""One problem through every formulation: bounds, windows, sizes and relaxations."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from fasopt.api import public
from fasopt.errors import Interrupted, SolverError
from fasopt.modelling.editable import stations_to_offer
from fasopt.modelling.protocol import Modeller, Stopped, checkpoint_of, modeller, modellers
from fasopt.problem import Problem
from fasopt.result import Result, Status
from fasopt.solving.asking import Budget
from fasopt.solving.instance import Instance
from fasopt.solving.options import Options
from fasopt.solving.questions import solve
from fasopt.solving.search import Search
from fasopt.solving.solver import Solver
from fasopt.teaching.rule_costs import RuleCost, rule_costs, without
from fasopt.teaching.worked_bounds import Bound, packing_bounds, precedence_bound, rule_bounds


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
    """What :func:`explain` returns. A problem with no line has no bounds, windows or models.

    Attributes:
        result: The optimum, or the best line and bound in the time.
        bounds: Each simple lower bound, with its arithmetic.
        most_stations: How many stations the windows and the models are for.
        windows: The stations at which each task can stand.
        formulations: Each model's size and LP relaxation.
        without_rules: For a problem with rules, its optimum without any of them.
        rule_costs: For each rule, whether dropping it alone would save a station.
    """

    result: Result
    bounds: tuple[Bound, ...] = ()
    most_stations: int | None = None
    windows: Mapping[str, range] = field(default_factory=dict)
    formulations: Mapping[str, ModelSummary] = field(default_factory=dict)
    without_rules: Result | None = None
    rule_costs: tuple[RuleCost, ...] = ()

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
            "without_rules": None if self.without_rules is None else self.without_rules.to_dict(),
            "rule_costs": [cost.to_dict() for cost in self.rule_costs],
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
    """Set the bounds and each formulation's relaxation beside the optimum, and price the rules.

    Args:
        problem: The tasks and limits.
        formulations: The names of those to build; by default all.
        most_stations: How many the models offer; by default as many as a greedy line takes.
        solver: The backend that finds the optimum.
        time_limit: Seconds, which the optimum, the rules and the formulations share.
        on_step: A function to call with the name of each as it starts.

    Returns:
        The bounds with their arithmetic, the station windows, and each model's size and strength.
        With rules, also the optimum without them and without each one alone.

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
    budget = Budget(Options(time_limit=time_limit))
    on_step("optimum")
    try:
        share = 1 / 3 if problem.rules else 1 / (1 + len(backends))
        result = solve(problem, solver=solver, time_limit=budget.share(share).time_limit)
    except Interrupted as interrupt:
        bounds = tuple(packing_bounds(problem))
        raise Interrupted(Explanation(result=interrupt.result, bounds=bounds)) from None
    explanation = Explanation(result=result)
    try:
        if problem.rules:
            on_step("without rules")
            for_rules = Budget(budget.share(1 if result.status is Status.INFEASIBLE else 2 / 3))
            unruled = without(problem.rules, result, solver, for_rules, 1 / 3)
            explanation = replace(explanation, without_rules=unruled)
            for cost in rule_costs(result, unruled, solver, for_rules, on_step):
                explanation = replace(explanation, rule_costs=(*explanation.rule_costs, cost))
        if result.status is Status.INFEASIBLE:
            return explanation
        first = next(iter(backends.values()))
        stations = stations or first.enough_stations(instance)
        stations = stations or int(result.value or instance.longest_line())
        windows = first.windows(instance, stations)
        chain = precedence_bound(windows, first.tails(instance))
        explanation = replace(
            explanation,
            bounds=(*packing_bounds(problem), *rule_bounds(problem), chain),
            most_stations=stations,
            windows={task.id: windows[task.id] for task in problem.tasks},
        )
        for done, (name, backend) in enumerate(backends.items()):
            on_step(name)
            backend.prepare()
            search = Search(instance, budget.share(1 / (len(backends) - done)))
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
