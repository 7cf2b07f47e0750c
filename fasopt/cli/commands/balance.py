"""``fasopt balance``."""

from typing import TYPE_CHECKING, Annotated

import typer

from fasopt.cli.solving import SolverName, Solving
from fasopt.cli.source import Source
from fasopt.cli.terminal import ExitCode, JsonFlag, print_json, print_table, say, working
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
    as_json: JsonFlag = False,
) -> None:
    """Find the fewest machines, then the smallest cycle time, then the evenest loads."""
    from fasopt import balancing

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
    if as_json:
        print_json(answer.to_dict())
    else:
        _print_balance(answer)
    raise typer.Exit(code)


def _print_balance(answer: "Balance") -> None:
    from fasopt.cli.designs import print_configuration, print_unproven
    from fasopt.wording import counted

    if answer.machines is None:
        say(f"{answer.status}: {answer.reason}", "bold red")
        return
    note = answer.reason or (
        "not every step is proven" if answer.unproven else "every step is proven"
    )
    say(f"{answer.status}: {counted(answer.machines, 'machine')}; {note}", "bold")
    if len(answer.trials) > 1:
        say()
        _print_trials(answer)
    for configuration in answer.configurations:
        say()
        print_configuration(configuration)
    say()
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
