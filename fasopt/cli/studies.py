"""What ``check``, ``rebalance`` and ``frontier`` share: their options, and running to an answer."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from fasopt.cli.solving import SolverProgress, Solving
from fasopt.cli.source import Source
from fasopt.cli.terminal import print_table, working
from fasopt.errors import InputError, Interrupted

if TYPE_CHECKING:
    from fasopt.describing.studies import Table
    from fasopt.problem import Problem

_Answer = TypeVar("_Answer")

LineFile = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE",
        help="Today's line, as --out writes it or any table of task and station. "
        "By default, the current station column.",
        readable=False,
    ),
]


def read_with_period(source: Source) -> tuple["Problem", Fraction | None]:
    """Here ``--period`` may stand alone, since it turns a cycle time into an output."""
    from fasopt.exact import exact

    if source.period is None:
        return source.read(), None
    alone = source.demand is None and (source.cycle_time is not None or source.mix is None)
    problem = (replace(source, period=None) if alone else source).read()
    try:
        return problem, exact(source.period, "the period")
    except InputError:  # it has a unit, and only the reader knows the table's
        with warnings.catch_warnings(action="ignore"):
            return problem, replace(source, demand="1", cycle_time=None).read().cycle_time


def run(
    study: Callable[..., _Answer], problem: "Problem", solver: str, solving: Solving, **more: Any
) -> tuple[_Answer, bool]:
    """The answer, and whether Ctrl-C cut it short."""
    options = solving.keywords()
    try:
        with working("starting") as reword:
            progress = SolverProgress(reword)
            progress.start(solver, problem.features)
            options["progress"] = progress.update
            return study(problem, solver=solver, **more, **options), False
    except Interrupted as interrupt:
        return interrupt.result, True


def print_rows(table: "Table") -> None:
    print_table(table.headers, table.rows)
