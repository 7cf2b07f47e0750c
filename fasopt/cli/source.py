"""The options that say which file to read, and how."""

from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

import typer

if TYPE_CHECKING:
    from fasopt.problem import Problem
    from fasopt.readers import ReadKeywords


def _line(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="The line")


def _reading(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="Reading tables")


def _rule(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="Rules")


@dataclass(frozen=True, kw_only=True)
class Source:
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE",
            help="The tasks, as CSV, a workbook, .alb, .IN2 or JSON; or a file for each product.",
            readable=False,
        ),
    ]
    cycle_time: Annotated[str | None, _line("TIME", "Time that a station has for a unit.")] = None
    demand: Annotated[str | None, _line("UNITS", "With --period, sets the cycle time.")] = None
    period: Annotated[str | None, _line("TIME", "Working time in which to meet demand.")] = None
    staging: Annotated[str | None, _line("SPACE", "Staging capacity of a station.")] = None
    mix: Annotated[str | None, _line("A=3,B=1", "Each product's column or file, weighted.")] = None
    machine_type: Annotated[str | None, _line("NAME", "Read only this type's tasks.")] = None
    allowance: Annotated[str | None, _line("15%|COLUMN", "Add this to the task times.")] = None
    duplicate: Annotated[str | None, _line("needed|K", "Let a station have several machines.")] = (
        None
    )
    in_order: Annotated[
        bool,
        typer.Option(
            "--in-order", help="The rows are the order of work.", rich_help_panel="The line"
        ),
    ] = False

    rules: Annotated[str | None, _rule("FILE", "Rules in TOML, JSON or a table.")] = None
    per_station: Annotated[
        list[str] | None,
        _rule("COLUMN[=N]", "One side, tool or the like a station, or N. Repeats."),
    ] = None
    limit: Annotated[
        list[str] | None, _rule("COLUMN=X", "The most of an amount at a station. Repeats.")
    ] = None
    product_limit: Annotated[
        str | None, _rule("TIME|110%", "The most for any one product at a station.")
    ] = None
    at_column: Annotated[str | None, _rule("COLUMN", "Fixed or allowed stations.")] = None
    not_at_column: Annotated[str | None, _rule("COLUMN", "Forbidden stations.")] = None
    together_column: Annotated[str | None, _rule("COLUMN", "Tasks at the same station.")] = None
    apart_column: Annotated[str | None, _rule("COLUMN", "Tasks at other stations.")] = None

    sheet: Annotated[str | None, _reading("NAME", "The sheet of tasks.")] = None
    header_row: Annotated[int | None, _reading("N", "From 1; 0 for no header.")] = None
    id_column: Annotated[str | None, _reading("COLUMN", "A header, a letter or none.")] = None
    name_column: Annotated[str | None, _reading("COLUMN", "Descriptions.")] = None
    time_column: Annotated[str | None, _reading("COLUMN", "Task times.")] = None
    predecessors_column: Annotated[str | None, _reading("COLUMN", "Earlier tasks.")] = None
    successors_column: Annotated[str | None, _reading("COLUMN", "Later tasks.")] = None
    space_column: Annotated[str | None, _reading("COLUMN", "Staging spaces.")] = None
    std_dev_column: Annotated[str | None, _reading("COLUMN", "Standard deviations.")] = None
    variance_column: Annotated[str | None, _reading("COLUMN", "Variances of the times.")] = None
    count_column: Annotated[str | None, _reading("COLUMN", "Multiplies each time.")] = None
    current_column: Annotated[str | None, _reading("COLUMN", "Today's stations.")] = None
    type_column: Annotated[str | None, _reading("COLUMN", "Machine types.")] = None
    precedences: Annotated[str | None, _reading("FILE", "A file or sheet of arcs.")] = None
    arc_direction: Annotated[
        str | None, _reading("forward|backward", "Forward: a pair's first task comes first.")
    ] = None
    ignore: Annotated[
        list[str] | None, _reading("NAME", 'A section, sheet, column or "row 7". Repeats.')
    ] = None
    hidden_rows: Annotated[str | None, _reading("keep|skip", "Also struck-through rows.")] = None
    time_unit: Annotated[str | None, _reading("UNIT", "s, min, h: for all times.")] = None
    round_times: Annotated[int | None, _reading("N", "Round times to N decimals.")] = None
    clock: Annotated[str | None, _reading("mm:ss|h:mm", "What 1:30 means.")] = None
    dash: Annotated[str | None, _reading("range|list", "What 3-5 means in a list.")] = None
    decimal: Annotated[str | None, _reading(".|,", "The decimal mark.")] = None
    separator: Annotated[str | None, _reading("SIGN", "Between cells; or tab, space.")] = None
    encoding: Annotated[str | None, _reading("NAME", "Such as cp1254.")] = None

    def keywords(self) -> "ReadKeywords":
        given = {field.name: getattr(self, field.name) for field in fields(self)}
        del given["files"]
        return cast("ReadKeywords", given)

    @property
    def inputs(self) -> list[Path]:
        """Every file that is read, and so must not be written over."""
        return [*self.files, *(Path(file) for file in (self.precedences, self.rules) if file)]

    def read(self) -> "Problem":
        from fasopt.readers import read

        return read(self.files, **self.keywords())
