"""``fasopt example``."""

from pathlib import Path
from typing import Annotated

import typer

from fasopt.cli.terminal import JsonFlag, print_json, say


def example(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write; made if missing.")],
    as_json: JsonFlag = False,
) -> None:
    """Write a commented design file and a task table to start from."""
    from fasopt.designing import write_example

    design_file, table = write_example(folder)
    if as_json:
        print_json({"files": [str(design_file), str(table)]})
        return
    say(f"Wrote {design_file} and {table}. Try:")
    say(
        f'  fasopt design "{design_file}"'
        if " " in str(folder)
        else f"  fasopt design {design_file}"
    )
