"""``fasopt explain``."""

import sys
from collections import defaultdict
from typing import TYPE_CHECKING, Annotated

import typer

from fasopt.cli.source import Source
from fasopt.cli.terminal import ExitCode, JsonFlag, print_json, print_table, say, working
from fasopt.errors import Interrupted

if TYPE_CHECKING:
    from fasopt.teaching import Explanation

MostStations = Annotated[
    int | None, typer.Option(help="Stations that a model offers. By default, a greedy line's.")
]


def explain(
    source: Source,
    formulation: Annotated[
        list[str] | None,
        typer.Option(help="textbook, windows, strong, assignment or cumulative. Repeats."),
    ] = None,
    most_stations: MostStations = None,
    latex: Annotated[
        bool, typer.Option("--latex", help="Print the formulations as LaTeX instead.")
    ] = False,
    solver: Annotated[str, typer.Option(help="The solver that finds the optimum.")] = "auto",
    time_limit: Annotated[float, typer.Option(help="Seconds in all; inf for no limit.")] = 60,
    json: JsonFlag = False,
) -> None:
    """Show the bounds, the station windows and how tight each formulation is."""
    from fasopt import teaching

    problem = source.read()
    if latex:
        _print_latex(formulation, json)
        return
    try:
        with working("explaining") as reword:
            explanation = teaching.explain(
                problem,
                formulations=formulation or (),
                most_stations=most_stations,
                solver=solver,
                time_limit=time_limit,
                on_step=lambda step: reword(f"explaining: {step}"),
            )
        code = ExitCode.ANSWERED if explanation.bounds else ExitCode.NO_ANSWER
    except Interrupted as interrupt:
        explanation, code = interrupt.result, ExitCode.INTERRUPTED
    if json:
        print_json(explanation.to_dict())
    else:
        _print(explanation)
    raise typer.Exit(code)


def _print_latex(names: list[str] | None, json: bool) -> None:
    from fasopt.modelling.protocol import modellers
    from fasopt.teaching import latex

    sources = {name: latex(name) for name in names or modellers()}
    if json:
        print_json({"latex": sources})
    else:  # as it is: a terminal's wrapping could end a comment early
        sys.stdout.write("\n".join(f"% {name}\n{source}\n" for name, source in sources.items()))


def _print(explanation: "Explanation") -> None:
    if explanation.bounds:
        say("Lower bounds on the stations", "bold")
        rows = [(bound.name, bound.value, bound.arithmetic) for bound in explanation.bounds]
        print_table(["<bound", "value", "<arithmetic"], rows)
        say()
    if explanation.windows:
        _print_windows(explanation)
        say()
    if explanation.formulations:
        _print_formulations(explanation)
        say()
    result = explanation.result
    if result.status == "optimal":
        say(f"The optimum is {result.stations}, proven by {result.proven_by}.", "bold")
    elif result.status == "infeasible":
        say(f"infeasible: {result.reason}", "bold")
    else:
        say(f"The optimum is {_optimum(explanation)}: {result.reason or 'not proven'}.", "bold")


def _print_windows(explanation: "Explanation") -> None:
    say(f"Station windows, on a line of at most {explanation.most_stations}", "bold")
    tasks: defaultdict[tuple[int, int], list[str]] = defaultdict(list)
    for task, window in explanation.windows.items():
        tasks[window.start, window.stop - 1].append(task)
    rows = [(*ends, ", ".join(tasks[ends])) for ends in sorted(tasks)]
    print_table(["earliest", "latest", "<tasks"], rows)


def _print_formulations(explanation: "Explanation") -> None:
    say("Formulations", "bold")
    headers = ["<name", "<solver", "variables", "constraints", "nonzeros", "LP value", "optimum"]
    rows = [
        (
            *(name, model.solver, model.variables, model.constraints, model.nonzeros),
            None if model.relaxation is None else f"{model.relaxation:.3f}",
            _optimum(explanation),
        )
        for name, model in explanation.formulations.items()
    ]
    print_table(headers, rows)
    for name, model in explanation.formulations.items():
        if model.note:
            say(f"{name}: {model.note}")


def _optimum(explanation: "Explanation") -> str:
    stations, bound = explanation.result.stations, explanation.result.lower_bound
    if stations is None:
        return f"{bound} or more"
    return str(stations) if stations == bound else f"{bound} to {stations}"
