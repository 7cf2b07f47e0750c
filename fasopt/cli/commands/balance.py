"""``fasopt balance``."""

from typing import TYPE_CHECKING, Annotated

import typer

from fasopt.cli.outputs import Outputs
from fasopt.cli.solving import SolverName, Solving
from fasopt.cli.source import Source
from fasopt.cli.terminal import ExitCode, JsonFlag, print_json, print_table, say, working
from fasopt.errors import Interrupted

if TYPE_CHECKING:
    from fasopt.balancing import Balance


def balance(
    source: Source,
    solving: Solving,
    outputs: Outputs,
    parallel: Annotated[
        bool, typer.Option("--parallel", help="Let identical parallel lines share the demand.")
    ] = False,
    stations: Annotated[
        int | None,
        typer.Option(metavar="M", help="Balance this many stations, whatever the cycle time."),
    ] = None,
    solver: SolverName = "auto",
    as_json: JsonFlag = False,
) -> None:
    """Find the fewest machines, then the smallest cycle time, then the evenest loads.

    Use this for a new line. It starts as solve does, and goes on to share the work evenly. It takes
    no account of where tasks are today; rebalance does.
    """
    from fasopt import balancing

    outputs.check(source.inputs)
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
    assert answer.result is not None
    with outputs.written(answer.result, quietly=as_json):
        if as_json:
            print_json(answer.to_dict())
        else:
            _print_balance(answer)
            if len(answer.configurations) > 1 and outputs != Outputs():
                say("A file holds one line of the first configuration.")
    raise typer.Exit(code)


def _print_balance(answer: "Balance") -> None:
    from fasopt.cli.designs import print_left_out, print_shape, print_unproven
    from fasopt.cli.results import print_line, print_remarks, print_time, print_verdict
    from fasopt.result import Status
    from fasopt.wording import counted

    if answer.machines is None:
        assert answer.result is not None
        print_verdict(answer.result)
        return
    note = answer.reason or "not every step is proven"
    if answer.status is Status.OPTIMAL and all(each.evenest for each in answer.configurations):
        note = "every step is proven"
    elif answer.status is Status.OPTIMAL:
        note = "they and their cycle time are proven, and the loads are the evenest found"
    say(f"{answer.status}: {counted(answer.machines, 'machine')}; {note}", "bold")
    say()
    if len(answer.trials) > 1:
        _print_trials(answer)
        say()
    for configuration in answer.configurations:
        print_shape(configuration)
        print_line(configuration.result)
        say()
        print_remarks(configuration.result)
    print_left_out(answer.configurations[0].problem.left_out)
    if answer.unproven:
        print_unproven(answer.unproven, "Steps without a proof:")
    print_time(answer.solver, answer.seconds)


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
