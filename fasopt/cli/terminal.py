"""Printing. Answers go to standard output; progress and complaints go to standard error."""

import json
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from enum import IntEnum
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from rich.console import Console

JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]

_MOST_RICH_ROWS = 300  # Rich takes a second for every two thousand
_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


class ExitCode(IntEnum):
    ANSWERED = 0
    NO_ANSWER = 1
    BAD_INPUT = 2
    DISAGREEMENT = 3
    INTERRUPTED = 130


def printable(text: str) -> str:
    """The text with its control characters spelt out, so that it cannot drive the terminal."""
    return _CONTROLS.sub(lambda match: ascii(match[0])[1:-1], text)


def console(*, stderr: bool = False) -> "Console":
    """A console that reads no markup into text."""
    from rich.console import Console

    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def say(text: str = "", style: str | None = None) -> None:
    """Print a paragraph: wrapped on a terminal, on one line in a pipe."""
    out = console()
    out.print(printable(text), style=style, soft_wrap=not out.is_terminal)


def complain(kind: str, text: str) -> None:
    style = "red" if kind == "error" else "yellow"
    err = console(stderr=True)
    err.print(f"{kind}: {printable(text)}", style=style, soft_wrap=not err.is_terminal)


def print_json(content: Mapping[str, Any]) -> None:
    sys.stdout.write(json.dumps({"format": 1, **content}, indent=2, allow_nan=False) + "\n")


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Columns are right-aligned, except those whose header starts with "<", which may wrap."""
    cells = [["-" if cell is None else printable(str(cell)) for cell in row] for row in rows]
    if len(cells) > _MOST_RICH_ROWS:
        _print_plainly([printable(header) for header in headers], cells)
        return
    from rich import box
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for header in map(printable, headers):
        if header.startswith("<"):
            table.add_column(header[1:], overflow="fold")
        else:
            table.add_column(header, justify="right", no_wrap=True)
    for row in cells:
        table.add_row(*row)
    console().print(table)


def _print_plainly(headers: list[str], cells: list[list[str]]) -> None:
    rows = [[header.removeprefix("<") for header in headers], *cells]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    aligns = [str.ljust if header.startswith("<") else str.rjust for header in headers]
    for row in rows:
        padded = (
            align(cell, width) for align, cell, width in zip(aligns, row, widths, strict=True)
        )
        sys.stdout.write("  ".join(padded).rstrip() + "\n")


@contextmanager
def working(message: str) -> Iterator[Callable[[str], None]]:
    """Show a spinner and a clock while on a terminal. Yields a function that rewords it."""
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(
        *columns, console=console(stderr=True), transient=True, redirect_stdout=False
    ) as progress:
        task = progress.add_task(printable(message))
        yield lambda text: progress.update(task, description=printable(text))
