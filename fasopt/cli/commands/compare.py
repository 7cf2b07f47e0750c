"""``fasopt compare``."""

from typing import Annotated

import typer

from fasopt.cli.solving import SolverProgress, Solving, Stations
from fasopt.cli.source import Source
from fasopt.cli.terminal import ExitCode, JsonFlag, print_json, working
from fasopt.errors import Interrupted


def compare(
    source: Source,
    solving: Solving,
    solver: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="Repeats. By default remember, fable, cpsat, milp and any that you added; "
            "didp, priority, auto and milp:ENGINE run only if named.",
            rich_help_panel="Solving",
        ),
    ] = None,
    stations: Stations = None,
    json: JsonFlag = False,
) -> None:
    """Cross-validate independent solvers on one problem.

    Each solver answers the question of solve by itself, within the time limit. For many instances,
    use bench. For a proof that others can check, use solve --certificate.
    """
    from fasopt.cli.results import print_comparison
    from fasopt.solving import comparison

    problem, options = source.read(), solving.keywords()
    try:
        with working("starting") as reword:
            progress = SolverProgress(reword)
            options["progress"] = progress.update
            outcome = comparison.compare(
                problem, solvers=solver or (), stations=stations, on_start=progress.start, **options
            )
        answered = any(result.assignment for result in outcome.results)
        code = ExitCode.ANSWERED if answered else ExitCode.NO_ANSWER
        code = code if outcome.agree else ExitCode.DISAGREEMENT
    except Interrupted as interrupt:
        outcome, code = interrupt.result, ExitCode.INTERRUPTED
    if json:
        print_json(outcome.to_dict())
    else:
        print_comparison(outcome)
    raise typer.Exit(code)
