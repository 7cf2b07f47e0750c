"""The columns of a task table that were not used, and the option that each suggests."""

import re

from fasopt.readers.accounting import leave_out_column
from fasopt.readers.cells.cell_grid import GridCell, GridRow, Kind
from fasopt.readers.line_rules.rule_columns import holds_sides
from fasopt.readers.log import Log
from fasopt.readers.read_options import ReadOptions
from fasopt.readers.tables.columns import Columns
from fasopt.readers.tables.header_row import Column
from fasopt.readers.words.headers import senses
from fasopt.readers.words.ids import Ids
from fasopt.readers.words.quantities import looks_like_time
from fasopt.readers.words.task_lists import Lists
from fasopt.readers.words.vocabulary import Role, Word, means_nothing

_SAMPLE = 200
_MOST_HINTED = 40
_NOTED = (Role.TYPE, Role.COUNT, Role.PER_STATION, Role.LIMIT)
_FOR_NUMBERS = {
    Role.COUNT: "--count-column {} multiplies the times by it",
    Role.ALLOWANCE: "--allowance {} adds it to the times",
    Role.VARIANCE: "--variance-column {} reads it",
    Role.STD_DEV: "--std-dev-column {} reads it",
    Role.SPACE: "--space-column {} reads it",
}
_KINDS = "--per-station {} keeps its kinds at separate stations"


def leave_out_columns(
    columns: Columns, rows: list[tuple[str, GridRow]], options: ReadOptions, log: Log
) -> None:
    table = columns.table
    lists = Lists(Ids(task for task, _ in rows), "list")
    # A header alone is no data, unless it is a figure that was put beside the headers.
    unused = [c for c in columns.free if table.cells(c) or _is_figure(c.title)]
    for count, column in enumerate(unused):
        cells = [row[column.index] for _, row in rows[:_SAMPLE]]
        cells = [cell for cell in cells if not means_nothing(cell.text)]
        hint = _hint(columns, column, cells, lists, options) if count < _MOST_HINTED else ""
        hint = hint.replace("{}", table.option_for(column))
        said = column in columns.warned_of
        leave_out_column(table.grid, column.index, column.title, log, hint, said=said)


def _is_figure(title: str) -> bool:
    return bool(re.search(r"^\W?\d|[:=] ?\d", title)) and not title.startswith("Unnamed")


def _hint(
    columns: Columns, column: Column, cells: list[GridCell], lists: Lists, options: ReadOptions
) -> str:
    role, said = column.meaning.role, set(senses(column.title))
    texts = [cell.text for cell in cells]
    if role in (Role.PER_STATION, Role.TYPE) or Word.SKILL in said or holds_sides(texts):
        return _KINDS
    if not cells or role in (Role.ID, Role.NAME):
        return ""
    numbers = all(
        looks_like_time(cell._replace(text=cell.text.rstrip("%x ").split("/")[0])) for cell in cells
    )
    if numbers and role in _FOR_NUMBERS:
        return _FOR_NUMBERS[role]
    if column in columns.other_times:
        if options.mix:
            return "if it is a product, add it to --mix"
        return "--time-column {} takes the times from it, and --mix weighs products"
    if role is Role.CURRENT or (numbers and said == {Word.STATION, Word.NUMBER}):
        return "--current-column {} reads it as today's line, and --at-column as a rule"
    if numbers and Word.BURDEN in said:
        return f'--limit "{column.label}=N" allows a station at most N'
    if role is Role.SUCCESSORS and all(map(lists.names_tasks, cells)):
        return "--successors-column {} reads it"
    plain_numbers = all(text.isdigit() for text in texts)
    if (not plain_numbers or Word.TASK in said) and all(map(lists.names_tasks, cells)):
        return (
            "it names tasks: --apart-column {}, --together-column, --predecessors-column or "
            "--successors-column says how"
        )
    few = 2 <= len(set(texts)) <= min(12, len(texts) // 2)
    worded = all(c.kind is Kind.TEXT and len(c.text) < 20 and c.text[0].isalpha() for c in cells)
    return _KINDS if few and worded else ""


def notes_of(columns: Columns, rows: list[tuple[str, GridRow]]) -> dict[str, list[tuple[str, str]]]:
    """The user's own columns for each task, which a station sheet prints."""
    table = columns.table
    own = {*columns.free, *(column for role in _NOTED for column in columns[role])}
    titles = {
        column.index: column.title or table.grid.column_name(column.index)
        for column in sorted(own, key=lambda column: column.index)
        if table.cells(column)
    }
    return {
        task: [(title, _shown(row[i])) for i, title in titles.items() if row[i].text]
        for task, row in rows
    }


def _shown(cell: GridCell) -> str:
    if cell.kind in (Kind.CLOCK, Kind.HOURS_MINUTES):
        minutes, seconds = divmod(round(float(cell.text)), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if cell.unit == "%":
        return f"{100 * float(cell.text):.6g}%"
    return f"{cell.shown or cell.text} {cell.unit}".strip()
