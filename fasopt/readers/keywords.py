"""The keywords of the functions that read."""

from collections.abc import Mapping, Sequence
from typing import TypedDict

from fasopt.exact import Number
from fasopt.files import StrPath
from fasopt.readers.cells.opening import DirectedGraph, Input
from fasopt.rules import Rule


class ReadKeywords(TypedDict, total=False):
    """Every option of :func:`fasopt.read`.

    Keyword Args:
        cycle_time: The time that a station has for a unit. It overrides the file's. Text may have
            a unit, as in "1.5min", if the tasks' unit is known; so may ``period``.
        staging: The staging capacity of a station. It overrides the file's.
        demand: Units a period; with ``period``, in place of ``cycle_time``.
        period: The working time in which to meet the demand. Without ``demand``, the weights of
            ``mix`` are the demands.
        mix: Each product's column or file, with its weight: ``{"basic": 3, "deluxe": 1}`` or
            ``"basic=3,deluxe=1"``.
        sheet: The sheet of tasks, by name or by number from 1.
        header_row: From 1, or 0 for a table without a header.
        id_column: The ids. Any column is given by its header, its letter or its number from 1,
            or as "none".
        name_column: The descriptions.
        time_column: The task times.
        predecessors_column: The lists of earlier tasks. A span such as "C:E" names several.
        successors_column: The lists of later tasks.
        space_column: The staging spaces.
        std_dev_column: The standard deviations of the times.
        variance_column: Their variances, in place of the standard deviations.
        count_column: How often a task is done for a unit, which multiplies its time.
        allowance: What to add to the times: a percentage such as "15%", or a column.
        type_column: The machine types.
        current_column: Today's station of each task.
        at_column: The stations at which a task may stand.
        not_at_column: Those at which it may not.
        together_column: The tasks that must share its station, or the label of its group.
        apart_column: Likewise, those that must not.
        per_station: Columns of which a station may have only one value, or N: ``"Side"``,
            ``["Side", "Tool=2"]`` or ``{"Tool": 2}``.
        limit: Columns of amounts, each with the most that a station may have: ``"Weight=20"``.
        product_limit: The longest that any product may take at a station: a time, or a share of
            the cycle time such as "110%".
        rules: A TOML, JSON or table file of further rules, or a list of rules.
        duplicate: "needed" or a number: lets stations have several machines, as in ``Problem``.
        in_order: The rows are the order of work, so that each task precedes the next.
        machine_type: Read only the tasks of this type.
        precedences: A file of arcs, a sheet of the same workbook, a data frame or a NetworkX graph.
        arc_direction: "forward" if the left column of a table of arcs, or the row of a matrix,
            comes first; otherwise "backward".
        ignore: Sections, sheets, columns and rows ("rows 5-7") to leave out.
        hidden_rows: "keep" or "skip", for hidden and struck-through rows.
        time_unit: "s", "min", "h" and so on: what times that carry a unit become.
        round_times: Round the times to this many decimals.
        clock: "mm:ss" or "h:mm": what 1:30 means.
        dash: "range" or "list": what 3-5 means among predecessors.
        decimal: The decimal mark, "." or ",".
        separator: What parts the cells of a text table: a character, "tab" or "space".
        encoding: Of a text file, such as "cp1254".
    """

    cycle_time: Number | None
    staging: Number | None
    demand: Number | None
    period: Number | None
    mix: Mapping[str, Number] | str | None
    sheet: str | int | None
    header_row: int | None
    id_column: str | int | None
    name_column: str | int | None
    time_column: str | int | None
    predecessors_column: str | int | None
    successors_column: str | int | None
    space_column: str | int | None
    std_dev_column: str | int | None
    variance_column: str | int | None
    count_column: str | int | None
    allowance: Number | None
    type_column: str | int | None
    current_column: str | int | None
    at_column: str | int | None
    not_at_column: str | int | None
    together_column: str | int | None
    apart_column: str | int | None
    per_station: Mapping[str, int] | Sequence[str] | str | None
    limit: Mapping[str, Number] | Sequence[str] | str | None
    product_limit: Number | None
    rules: StrPath | Sequence[Rule] | None
    duplicate: int | str | None
    in_order: bool | None
    machine_type: str | None
    precedences: Input | DirectedGraph | None
    arc_direction: str | None
    ignore: Sequence[str] | str | None
    hidden_rows: str | None
    time_unit: str | None
    round_times: int | None
    clock: str | None
    dash: str | None
    decimal: str | None
    separator: str | None
    encoding: str | None
