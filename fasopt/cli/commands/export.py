"""``fasopt export``."""

from pathlib import Path
from typing import Annotated

import typer

from fasopt.cli.commands.explain import MostStations
from fasopt.cli.source import Source
from fasopt.cli.terminal import JsonFlag, print_json, say, working
from fasopt.errors import InputError
from fasopt.wording import counted


def export(
    source: Source,
    out: Annotated[
        Path, typer.Option(metavar="FILE", help="A MILP goes to .lp or .mps, CP-SAT to .pbtxt.")
    ],
    formulation: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="textbook, windows, strong, assignment or cumulative. "
            "By default, the best for the format.",
        ),
    ] = None,
    most_stations: MostStations = None,
    json: JsonFlag = False,
) -> None:
    """Write a formulation to a file, for any other solver to check."""
    from fasopt import teaching

    problem = source.read()
    if out.exists() and any(file.exists() and out.samefile(file) for file in source.inputs):
        raise InputError("holds the tasks, and would be overwritten", file=out)
    with working("writing the model"):
        name = teaching.export(problem, out, formulation=formulation, most_stations=most_stations)
    if json:
        print_json({"formulation": name, "path": str(out)})
    else:
        rules = f", with {counted(len(problem.rules), 'rule')}," if problem.rules else ""
        unit = "machines" if problem.duplicate else "stations"
        say(f"Wrote the {name} model{rules} to {out}. Its objective is the number of {unit}.")
