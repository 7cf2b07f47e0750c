"""The options and the progress line of commands that run a solver."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fasopt.errors import InputError

if TYPE_CHECKING:
    from fasopt.result import Progress
    from fasopt.solving.options import OptionKeywords
    from fasopt.solving.solver import Solver


def _option(*names: str, **details: Any) -> Any:
    return typer.Option(*names, rich_help_panel="Solving", **details)


SolverName = Annotated[
    str,
    _option(
        "--solver",
        metavar="NAME",
        help="auto, remember, fable, cpsat, milp, milp:ENGINE (scip, cbc, gurobi, cplex, ...), "
        "didp, priority, or one that you installed.",
    ),
]
Stations = Annotated[
    int | None, _option(metavar="M", help="Minimise the cycle time on at most M stations instead.")
]


@dataclass(frozen=True, kw_only=True)
class Solving:
    time_limit: Annotated[
        float, _option(metavar="SECONDS", help="When to stop; inf for never.")
    ] = 60
    threads: Annotated[int, _option(metavar="N", help="Threads that the solver may use.")] = 1
    seed: Annotated[int, _option(metavar="N", help="Seed for the solver's random choices.")] = 0
    memory_limit: Annotated[float, _option(metavar="GB", help="What our own searches may use.")] = 2
    formulation: Annotated[
        str | None, _option(metavar="NAME", help="The model for milp or cpsat.")
    ] = None
    setting: Annotated[
        list[str] | None, _option(metavar="KEY=VALUE", help="A solver's own switch. Repeats.")
    ] = None

    def keywords(self) -> "OptionKeywords":
        settings = {}
        for pair in self.setting or ():
            key, equals, settings[key] = pair.partition("=")
            if not equals:
                raise InputError(f"--setting takes KEY=VALUE, not {pair!r}")
        return {
            "time_limit": None if self.time_limit == float("inf") else self.time_limit,
            "threads": self.threads,
            "seed": self.seed,
            "memory_limit": self.memory_limit,
            "formulation": self.formulation,
            "settings": settings,
        }


class SolverProgress:
    """Words the line that :func:`fasopt.cli.terminal.working` shows."""

    def __init__(self, reword: Callable[[str], None]) -> None:
        self._reword = reword
        self._name = ""

    def start(self, solver: "str | Solver", features: frozenset[str] = frozenset()) -> None:
        """Load the backend in plain view: its first run compiles it."""
        from fasopt.result import Objective
        from fasopt.solving.dispatch import prepare
        from fasopt.solving.registry import load

        self._name = solver if isinstance(solver, str) else solver.name
        self._reword(f"loading {self._name} (a native solver compiles once, on its first run)")
        if not (backend := load(solver)).declines(features):
            prepare(backend, Objective.STATIONS, features)
        self._reword(f"{self._name}: solving")

    def update(self, step: "Progress") -> None:
        from fasopt.exact import show

        best = "no line yet" if step.value is None else f"best {show(step.value)}"
        self._reword(f"{self._name}: {best}, bound {show(step.lower_bound)}")
