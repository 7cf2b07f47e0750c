"""``fasopt balance``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fasopt.cli.solving import SolverName, Solving
from fasopt.cli.source import Source
from fasopt.cli.terminal import ExitCode, JsonFlag, complain, print_json, print_table, say, working
from fasopt.errors import Interrupted

if TYPE_CHECKING:
    from fasopt.balancing import Balance


def balance(
    source: Source,
    solving: Solving,
    parallel: Annotated[
        bool, typer.Option("--parallel", help="Let identical parallel lines share the demand.")
    ] = False,
    stations: Annotated[
        int | None, typer.Option(help="Balance this many stations, whatever the cycle time.")
    ] = None,
    solver: SolverName = "auto",
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the line as .csv, .xlsx or .json.")
    ] = None,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Write a page about the line.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Find the fewest machines, then the smallest cycle time, then the evenest loads."""
    from fasopt import balancing
    from fasopt.pages import check_page_path, write_page
    from fasopt.writers import check_target, write

    if out is not None:
        check_target(out, sources=source.inputs)
    if report is not None:
        check_page_path(report)
    problem = source.read()
    with working("balancing") as reword:
        try:
            answer = balancing.balance(
                problem,
                parallel=parallel,
                stations=stations,
                solver=solver,
                on_step=reword,
                **solving.keywords(),
            )
            code = ExitCode.ANSWERED if answer.configurations else ExitCode.NO_ANSWER
        except Interrupted as interruption:
            answer, code = interruption.result, ExitCode.INTERRUPTED
    written, result = [], answer.result
    assert result is not None
    try:  # files first, in case the reader of a pipe has gone; and the answer whatever happens
        if out is not None and result.assignment:
            written.append(write(result, out))
        elif out is not None:
            complain("warning", f"there is no line to write to {out}")
        if report is not None:
            with working("drawing the page"):
                written.append(write_page(result, report))
    finally:
        if as_json:
            print_json(answer.to_dict())
        else:
            _print_balance(answer)
            which = " (the first configuration)" * (len(answer.configurations) > 1)
            for path in written:
                say(f"Wrote {path}{which}")
    raise typer.Exit(code)


def _print_balance(answer: "Balance") -> None:
    from fasopt.cli.designs import print_configuration, print_left_out, print_unproven
    from fasopt.result import Status
    from fasopt.wording import counted

    if answer.machines is None:
        say(f"{answer.status}: {answer.reason}", "bold red")
        return
    note = answer.reason or "not every step is proven"
    if answer.status is Status.OPTIMAL and all(each.evenest for each in answer.configurations):
        note = "every step is proven"
    elif answer.status is Status.OPTIMAL:
        note = "they and their cycle time are proven, and the loads are the evenest found"
    say(f"{answer.status}: {counted(answer.machines, 'machine')}; {note}", "bold")
    if len(answer.trials) > 1:
        say()
        _print_trials(answer)
    for configuration in answer.configurations:
        say()
        print_configuration(configuration)
    say()
    print_left_out(answer.configurations[0].problem.left_out)
    if answer.unproven:
        print_unproven(answer.unproven, "Steps without a proof:")
    say(f"Balanced with {answer.solver} in {answer.seconds:.2f} s", "dim")


def _print_trials(answer: "Balance") -> None:
    from fasopt.exact import show

    fastest = {each.lines: show(each.smallest_cycle_time) for each in answer.configurations}
    print_table(
        ["lines", "stations", "bound", "machines", "smallest cycle time"],
        (
            [
                trial.lines,
                trial.stations,
                trial.lower_bound,
                trial.machines,
                fastest.get(trial.lines),
            ]
            for trial in answer.trials
        ),
    )
