"""``fasopt frontier``."""

import re
from collections.abc import Iterable
from itertools import chain
from typing import TYPE_CHECKING, Annotated

import typer

from fasopt.cli.outputs import Outputs
from fasopt.cli.solving import SolverName, Solving
from fasopt.cli.source import Source
from fasopt.cli.studies import print_rows, read_with_period, run
from fasopt.cli.terminal import ExitCode, JsonFlag, print_json, say
from fasopt.errors import InputError

if TYPE_CHECKING:
    from fasopt.studies import Frontier


def frontier(
    source: Source,
    solving: Solving,
    outputs: Outputs,
    stations: Annotated[
        str | None,
        typer.Option(
            metavar="5-12", help="The numbers of stations; by default those near the demand's."
        ),
    ] = None,
    solver: SolverName = "auto",
    json: JsonFlag = False,
) -> None:
    """Find the cycle time, output and efficiency of each number of stations.

    Use this to decide how many stations to staff. For the line itself, give the number that you
    choose to balance --stations.
    """
    from fasopt import studies

    counts = None if stations is None else _counts(stations)
    outputs.check(source.inputs)
    problem, period = read_with_period(source)
    question = {"stations": counts, "period": period}
    answer, interrupted = run(studies.frontier, problem, solver, solving, **question)
    with outputs.written(answer, quietly=json):
        if json:
            print_json(answer.to_dict())
        else:
            _print_frontier(answer)
    code = ExitCode.ANSWERED if answer.best else ExitCode.NO_ANSWER
    raise typer.Exit(ExitCode.INTERRUPTED if interrupted else code)


def _counts(text: str) -> Iterable[int]:
    runs = []
    for part in text.split(","):
        match = re.fullmatch(r"\s*(\d{1,9})\s*(?:(?:-|–|\.\.)\s*(\d{1,9})\s*)?", part)
        if not match or not (numbers := range(int(match[1]), int(match[2] or match[1]) + 1)):
            raise InputError(
                f"--stations takes a rising range or a list, as 5-12 or 4,6,8; not {text!r}"
            )
        runs.append(numbers)
    return chain(*runs)


def _print_frontier(answer: "Frontier") -> None:
    from fasopt.cli import results
    from fasopt.describing import studies

    print_rows(studies.frontier_table(answer))
    say()
    if answer.best is None:
        results.print_verdict(answer.lines[max(answer.lines)])
    else:
        results.print_rules(answer.problem, "Each line")
        for remark in (studies.frontier_demand(answer), studies.frontier_long_task(answer)):
            if remark:
                say(remark)
        claim = "Most efficient, proven" if answer.proven else "Most efficient found, not proven"
        grounds = studies.frontier_grounds(answer)
        say(f"{claim}: {studies.frontier_best(answer)}. {grounds}", style="bold")
        if answer.period is None:
            say("With --period, such as the length of a shift, each line's output is shown too.")
    results.print_time(answer.solver, answer.seconds)
