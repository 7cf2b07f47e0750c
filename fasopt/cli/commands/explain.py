"""``fasopt explain``."""

import sys
from collections import defaultdict
from typing import TYPE_CHECKING, Annotated

import typer

from fasopt.cli.source import Source
from fasopt.cli.terminal import ExitCode, JsonFlag, print_json, print_table, say, working
from fasopt.errors import Interrupted
from fasopt.wording import counted

if TYPE_CHECKING:
    from fasopt.problem import Problem
    from fasopt.result import Result
    from fasopt.teaching import Explanation

_MOST_LISTED = 10

MostStations = Annotated[
    int | None,
    typer.Option(metavar="M", help="Stations that a model offers. By default, a greedy line's."),
]


def explain(
    source: Source,
    formulation: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="textbook, windows, strong, assignment or cumulative. Repeats."
        ),
    ] = None,
    most_stations: MostStations = None,
    latex: Annotated[
        bool, typer.Option("--latex", help="Print the formulations as LaTeX instead.")
    ] = False,
    solver: Annotated[
        str, typer.Option(metavar="NAME", help="The solver that finds the optimum.")
    ] = "auto",
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="For all the work; inf for no limit.")
    ] = 60,
    json: JsonFlag = False,
) -> None:
    """Show the bounds, the station windows, how tight each model is, and what rules cost.

    This shows why the answer is what it is. To follow a search step by step, use solve --trace.
    """
    from fasopt import teaching

    problem = source.read()
    if latex:
        _print_latex(problem, formulation, json)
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


def _print_latex(problem: "Problem", names: list[str] | None, json: bool) -> None:
    from fasopt.modelling.protocol import modellers
    from fasopt.teaching import latex

    sources = {name: latex(name, problem=problem) for name in names or modellers()}
    if json:
        print_json({"latex": sources})
    else:  # as it is: a terminal's wrapping could end a comment early
        sys.stdout.write("\n".join(f"% {name}\n{source}\n" for name, source in sources.items()))


def _print(explanation: "Explanation") -> None:
    if explanation.bounds:
        say(f"Lower bounds on the {_unit(explanation.result)}s", "bold")
        rows = [(bound.name, bound.value, bound.arithmetic) for bound in explanation.bounds]
        print_table(["<bound", "value", "<arithmetic"], rows)
        say()
    if explanation.windows:
        _print_windows(explanation)
        say()
    if explanation.formulations:
        _print_formulations(explanation)
        say()
    if explanation.without_rules is not None:
        _print_rule_costs(explanation, explanation.without_rules)
        say()
    result = explanation.result
    if result.status == "optimal":
        say(f"The optimum is {result.value}, proven by {result.proven_by}.", "bold")
    elif result.status == "infeasible":
        say(f"infeasible: {result.reason}", "bold")
    else:
        say(
            f"The optimum is {_optimum(explanation.result)}: {result.reason or 'not proven'}.",
            "bold",
        )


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
            _optimum(explanation.result),
        )
        for name, model in explanation.formulations.items()
    ]
    print_table(headers, rows)
    for name, model in explanation.formulations.items():
        if model.note:
            say(f"{name}: {model.note}")


def _print_rule_costs(explanation: "Explanation", unruled: "Result") -> None:
    result, costs = explanation.result, explanation.rule_costs
    say("What the rules cost", "bold")
    if unruled.status == "infeasible":
        say("There is no line even without them.")
        return
    say(f"Without any rule, the optimum is {_optimum(unruled)}.")
    gain = "give a line" if result.status == "infeasible" else f"save a {_unit(result)}"
    if saving := [(cost.stations, str(cost.rule)) for cost in costs if cost.saves]:
        print_table([f"{_unit(result)}s", "<without only this rule"], saving)
    if free := sum(cost.saves is False for cost in costs):
        which = "No rule" if free == len(costs) else "No other rule"
        if free + len(saving) < len(result.problem.rules):
            which = f"Of {counted(free, 'more rule' if saving else 'rule')}, none"
        say(f"{which} would {gain} if it alone were dropped.")
    if undecided := [cost for cost in costs if cost.saves is None]:
        say(f"The time did not suffice to tell for {counted(len(undecided), 'rule')}:")
        for cost in undecided[:_MOST_LISTED]:
            say(f"  {cost.rule}")
        if len(undecided) > _MOST_LISTED:
            say("  and the others that --json lists")


def _unit(result: "Result") -> str:
    return "machine" if result.problem.duplicate else "station"


def _optimum(result: "Result") -> str:
    value, bound = result.value, result.lower_bound
    if value is None:
        return f"{bound} or more"
    return str(value) if value == bound else f"{bound} to {value}"
