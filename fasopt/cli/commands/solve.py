"""``fasopt solve``."""

from pathlib import Path
from typing import Annotated

import typer

from fasopt.cli.solving import SolverName, SolverProgress, Solving, Stations
from fasopt.cli.source import Source
from fasopt.cli.terminal import ExitCode, JsonFlag, complain, print_json, say, working
from fasopt.cli.tracing import Tracing
from fasopt.errors import Interrupted


def solve(
    source: Source,
    solving: Solving,
    tracing: Tracing,
    solver: SolverName = "auto",
    stations: Stations = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the line as .csv, .xlsx or .json.")
    ] = None,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Write a page about the line.")
    ] = None,
    statistics: Annotated[
        bool, typer.Option("--statistics", help="Also print the solver's counts.")
    ] = False,
    json: JsonFlag = False,
) -> None:
    """Find the fewest stations, or the smallest cycle time."""
    from fasopt.cli.results import print_result
    from fasopt.pages import check_page_path, write_page
    from fasopt.solving import questions
    from fasopt.writers import check_target, write

    if out is not None:
        check_target(out, sources=source.inputs)
    if report is not None:
        check_page_path(report)
    problem, options = source.read(), solving.keywords()
    solver = tracing.attach(solver, options)
    try:
        with working("starting") as reword:
            progress = SolverProgress(reword)
            progress.start(solver, problem.features)
            options["progress"] = progress.update
            result = questions.solve(problem, solver=solver, stations=stations, **options)
        code = ExitCode.ANSWERED if result.assignment else ExitCode.NO_ANSWER
    except Interrupted as interrupt:
        result, code = interrupt.result, ExitCode.INTERRUPTED
    written = []
    try:  # files first, in case the reader of a pipe has gone; and the answer whatever happens
        if out is not None and result.assignment:
            written.append(write(result, out))
        elif out is not None:
            complain("warning", f"there is no line to write to {out}")
        if report is not None:
            with working("drawing the page"):
                written.append(write_page(result, report))
        tracing.draw()
    finally:
        if json:
            print_json(result.to_dict() | tracing.to_dict())
        else:
            tracing.narrate()
            print_result(result, statistics=statistics)
            for path in written:
                say(f"Wrote {path}")
    raise typer.Exit(code)
