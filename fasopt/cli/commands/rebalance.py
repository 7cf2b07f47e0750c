"""``fasopt rebalance``."""

from typing import TYPE_CHECKING, Annotated

import typer

from fasopt.cli.outputs import Outputs
from fasopt.cli.solving import SolverName, Solving
from fasopt.cli.source import Source
from fasopt.cli.studies import LineFile, print_rows, run
from fasopt.cli.terminal import ExitCode, JsonFlag, print_json, say

if TYPE_CHECKING:
    from fasopt.studies import Rebalancing


def rebalance(
    source: Source,
    solving: Solving,
    outputs: Outputs,
    line: LineFile = None,
    stations: Annotated[
        int | None,
        typer.Option(
            metavar="M",
            help="At most M stations. By default the fewest; with --most-moves, as many as today.",
        ),
    ] = None,
    most_moves: Annotated[
        int | None,
        typer.Option(metavar="K", help="Minimise the cycle time within K moves instead."),
    ] = None,
    steps: Annotated[
        int, typer.Option(metavar="N", help="Show what up to N moves buy; 0 to leave that out.")
    ] = 10,
    solver: SolverName = "auto",
    json: JsonFlag = False,
) -> None:
    """Find the fewest moves from today's line to a valid one, and what each move buys.

    Use this when a line is running and each move has a cost. To start afresh, use balance.
    """
    from fasopt import readers, studies

    outputs.check([*source.inputs, *filter(None, [line])])
    problem = source.read()
    given = None if line is None else readers.read_line(line, problem)
    question = {"line": given, "stations": stations, "most_moves": most_moves, "steps": steps}
    answer, interrupted = run(studies.rebalance, problem, solver, solving, **question)
    with outputs.written(answer, quietly=json):
        if json:
            print_json(answer.to_dict())
        else:
            _print_rebalancing(answer)
    code = ExitCode.ANSWERED if answer.line else ExitCode.NO_ANSWER
    raise typer.Exit(ExitCode.INTERRUPTED if interrupted else code)


def _print_rebalancing(answer: "Rebalancing") -> None:
    from fasopt.cli import results
    from fasopt.describing import studies
    from fasopt.result import Status

    if answer.line:
        results.print_line(answer)
        say()
        results.print_remarks(answer)
    if any(step.line for step in answer.steps.values()):
        say(f"{studies.steps_title(answer)}:")
        print_rows(studies.steps(answer))
        say()
    if answer.moved or answer.placed:
        say("What to move:")
        print_rows(studies.moves(answer))
        say()
    if answer.line:
        why = f" ({answer.reason})" if answer.reason else ""
        claim = (
            "Optimal" if answer.status is Status.OPTIMAL else f"Feasible, not proven optimal{why}"
        )
        grounds = studies.rebalancing_grounds(answer)
        say(f"{claim}: {studies.rebalancing_headline(answer)}. {grounds}".rstrip(), style="bold")
    else:
        results.print_verdict(answer)
    results.print_time(answer.solver, answer.seconds, answer.found_by, answer.proven_by)
