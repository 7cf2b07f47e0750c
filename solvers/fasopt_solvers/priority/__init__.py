"""The backend ``priority``: the heuristics of the textbooks, which fill a station at a time."""

import random
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, ClassVar

import fasopt
from fasopt.backend import Instance, Objective, Search, Solver
from fasopt.errors import InputError
from fasopt.exact import show
from fasopt.solving.bisection import bisect_cycle_time
from fasopt.solving.dispatch import dispatch, prepare
from fasopt.solving.registry import load
from fasopt.tracing import Step
from fasopt_solvers.priority.filling import Filling
from fasopt_solvers.priority.narration import narrate
from fasopt_solvers.priority.rules import COMSOAL, RULES

_NAME = "priority"
_PASSES = 1000


class PrioritySolver(Solver):
    """Its only bound is the total of time or space, so its line is often not proven."""

    name = _NAME
    settings: ClassVar[Mapping[str, str]] = {
        "rule": f"one of {', '.join(RULES)}; the first by default",
        "passes": f"how many lines comsoal draws (default {_PASSES})",
        "gap": "the exact solver that measures the gap; auto with a trace, and otherwise none",
        "trace": "a function that is given each row of the table, until it returns False",
    }

    def version(self) -> str:
        return f"fasopt {fasopt.__version__}"

    def fewest_stations(self, instance: Instance, search: Search) -> None:
        heuristic = _Heuristic(search.options.settings)
        heuristic.fill(instance, search)
        if search.goal is None:  # or it is only a step of another question
            heuristic.conclude(instance, search)

    def smallest_cycle_time(self, instance: Instance, stations: int, search: Search) -> None:
        heuristic = _Heuristic(search.options.settings)
        bisect_cycle_time(heuristic.fill, instance, stations, search)
        heuristic.conclude(instance, search)


class _Heuristic:
    def __init__(self, settings: Mapping[str, Any]) -> None:
        name, passes = str(settings.get("rule", next(iter(RULES)))), settings.get("passes", _PASSES)
        self._trace = settings.get("trace")
        if name not in RULES:
            raise InputError(f"there is no priority rule {name!r}; choose from {', '.join(RULES)}")
        self._rule = RULES[name]
        if "passes" in settings and self._rule is not COMSOAL:
            raise InputError("the setting passes is for rule=comsoal; the others make one line")
        if not str(passes).isdecimal() or len(str(passes)) > 18 or int(passes) < 1:
            raise InputError(f"the setting passes must be a whole number from 1, not {passes!r}")
        if self._trace is not None and not callable(self._trace):
            raise InputError("the setting trace takes a function; on the command line use --trace")
        self._passes = int(passes) if self._rule is COMSOAL else 1
        exact = str(settings.get("gap", "none" if self._trace is None else "auto"))
        self._exact = None if exact == "none" else load(exact)
        self._found: list[tuple[Filling, int]] = []  # each call's best line, and its passes

    def fill(self, instance: Instance, search: Search) -> None:
        for_space = -(-sum(instance.spaces) // instance.staging) if instance.staging else 0
        search.prove(max(-(-sum(instance.times) // instance.cycle_time), for_space), by=_NAME)
        ranking, rng = self._rule.ranking(instance), random.Random(search.options.seed)
        best, passes = None, 0
        while passes < self._passes and not (passes and search.should_stop()):
            if (filling := self._one_pass(instance, ranking, rng, search)) is None:
                break
            passes += 1
            if best is None or filling.station < best.station:
                best = filling
                search.offer(best.line, by=_NAME)
        search.statistics["passes"] += passes
        if best is not None:
            self._found.append((best, passes))

    def _one_pass(
        self, instance: Instance, ranking: list[int], rng: random.Random, search: Search
    ) -> Filling | None:
        filling = Filling(instance, ranking)
        while filling.ready:
            if self._rule is COMSOAL:
                task = rng.choice([*filling.fitting()] or [-1])
            else:
                task = next(filling.fitting(), -1)
            if task < 0:
                filling.open_station()
            else:
                filling.place(task)
            if len(filling.order) % 512 == 511 and search.remaining() == 0:
                return None
        return filling

    def conclude(self, instance: Instance, search: Search) -> None:
        """Say how good the line is, and show the work."""
        in_time = search.objective is Objective.CYCLE_TIME

        def value_of(filling: Filling) -> int:
            return max(instance.loads(filling.line)) if in_time else filling.station + 1

        found = [each for each in self._found if not in_time or each[0].station < search.stations]
        if not search.should_stop():
            search.explain("a priority rule proves nothing; the setting gap=auto finds the optimum")
        if not found:
            return
        best, passes = min(found, key=lambda each: value_of(each[0]))
        value, listening = value_of(best), self._trace is not None
        if self._trace is not None:
            # At its largest load, each task that fitted still does, and no other.
            shown = instance.with_cycle_time(max(1, value)) if in_time else instance
            steps = narrate(shown, self._rule, best.order, passes)
            listening = all(self._trace(step) is not False for step in steps)
        if self._exact is not None:
            search.explain(verdict := _gap(self._exact, search, value))
            if listening and self._trace is not None:
                self._trace(Step(kind="end", text=f"{verdict[0].upper()}{verdict[1:]}."))


def _gap(backend: Solver, search: Search, value: int) -> str:
    """Let an exact solver find the optimum. Its bound is posted, but the line stays the rule's."""
    instance, low, high = search.instance, search.bound, search.value or value
    if not search.closed:
        options = replace(search.options, settings={}, time_limit=search.remaining())
        prepare(backend, search.objective, instance.features)
        exact = Search(instance, options, objective=search.objective, stations=search.stations)
        exact.offer(search.line or ())
        exact.prove(low)
        dispatch(backend, exact)
        search.prove(exact.bound, by=exact.proven_by or backend.name)
        low, high = exact.bound, exact.value or value
    if value == low:
        return "the rule's line is optimal"
    in_time = search.objective is Objective.CYCLE_TIME
    unit = instance.time_unit if in_time else 1

    def span(least: int, most: int) -> str:
        return show(least * unit) + ("" if least == most else f" to {show(most * unit)}")

    optimum = f"a cycle time of {span(low, high)}" if in_time else f"{span(low, high)} stations"
    share = f"{'' if low == high else 'at most '}{(value - low) / low:.1%}"
    gap = span(value - high, value - low)
    return f"the optimum is {optimum}, so the rule's gap is {gap} ({share})"
