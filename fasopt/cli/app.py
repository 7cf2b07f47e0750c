"""The program: its commands, and how errors become exit codes."""

import atexit
import gc
import sys
import warnings
from importlib import import_module
from typing import Annotated

import typer

from fasopt.cli.help_pages import Command, Program, help_text
from fasopt.cli.option_groups import expand_groups
from fasopt.cli.streams import forgiving_streams
from fasopt.cli.terminal import ExitCode, complain, say
from fasopt.errors import FasoptError, InfeasibleError, InputWarning, VerificationError

# Each is the function of that name in the module of that name under fasopt.cli.commands.
COMMANDS = {
    "Balance a line": ("inspect", "solve", "compare", "balance"),
    "Improve a line": ("check", "rebalance", "frontier"),
    "Design a system": ("example", "design", "size", "simulate"),
    "Study the methods": ("explain", "export", "generate"),
    "Run campaigns": ("bench", "report", "recommend", "reproduce"),
}
_EXIT_CODES: dict[type[FasoptError], ExitCode] = {
    InfeasibleError: ExitCode.NO_ANSWER,
    VerificationError: ExitCode.DISAGREEMENT,
}


def main(arguments: list[str] | None = None) -> None:
    """Run one command, and exit with its code."""
    if arguments is None:
        _collect_garbage_seldom()
    first = (sys.argv[1:] if arguments is None else arguments)[:1]
    with forgiving_streams(), warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = lambda message, *_, **__: complain("warning", str(message))
        try:
            # Only when it is given None does Typer expand wildcards, which no Windows shell does.
            _build(*first)(arguments, prog_name="fasopt")
        except FasoptError as error:
            complain("error", str(error))
            sys.exit(_EXIT_CODES.get(type(error), ExitCode.BAD_INPUT))
        except KeyboardInterrupt:
            sys.exit(ExitCode.INTERRUPTED)


def _collect_garbage_seldom() -> None:
    """A quarter of a short command would go to scanning the objects that imports make."""
    gc.set_threshold(400_000)
    atexit.register(gc.freeze)


def _build(wanted: str = "") -> typer.Typer:
    """The application, with only the wanted command if there is one of that name."""
    app = typer.Typer(
        cls=Program, add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False
    )
    app.callback(help=help_text(_root))(_root)
    panels = {name: panel for panel, names in COMMANDS.items() for name in names}
    for name in [wanted] if wanted in panels else panels:
        command = getattr(import_module(f"fasopt.cli.commands.{name}"), name)
        add = app.command(name, cls=Command, help=help_text(command), rich_help_panel=panels[name])
        add(expand_groups(command))
    return app


def _show_versions(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        from fasopt.solving.registry import solvers

        say(f"fasopt {version('fasopt')} on Python {sys.version.split()[0]}")
        for solver in solvers():
            say(f"  {solver.name:<10}{solver.version or solver.unavailable}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option(
            "--version",
            callback=_show_versions,
            is_eager=True,
            help="Show the versions of fasopt and its solvers.",
        ),
    ] = False,
) -> None:
    """Balance assembly lines exactly, and design flexible assembly systems.

    With a table of tasks, start with inspect and then balance. With a line that is running,
    start with check. fasopt COMMAND --help says when to use each command.
    """
