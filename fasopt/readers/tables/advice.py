"""The options that would read a table whose headers are missing or unknown, from its content."""

import re

from fasopt.errors import InputError
from fasopt.readers.cells.cell_grid import GridRow
from fasopt.readers.log import quote_all
from fasopt.readers.tables.header_row import Column, TaskTable
from fasopt.readers.words.headers import Fit
from fasopt.readers.words.ids import Ids, written
from fasopt.readers.words.quantities import looks_like_time
from fasopt.readers.words.task_lists import Lists
from fasopt.readers.words.vocabulary import Role

_MOST_COLUMNS = 30
_MOST_ROWS = 10_000


def no_time_column(table: TaskTable) -> str:
    """Why the table is refused, and the way in."""
    labels = quote_all([c.label for c in table.columns if c.title or table.cells(c)])
    cause = f"no column of task times was found among {labels}"
    cause = "no header was found" if table.header is None else cause
    options, times = _guess(table)
    if not times:
        if table.header is None:
            return (
                f"{cause}, and the cells do not show which column is which. Name them by letter, "
                "as in --id-column A --time-column B --predecessors-column C, and if need be "
                "the --separator"
            )
        return (
            f"{cause}. Name it with --time-column or, for a column per product, give "
            "--mix NAME=WEIGHT,..."
        )
    if len(times) > 1:
        cause += f". The times may be in {quote_all([column.label for column in times])}"
        if table.header is not None:
            cause += f"; if these are products, give --mix {mix_of(times)}"
    return f"{cause}. Judging by the cells, try: {' '.join(options)}"


def mix_of(products: list[Column]) -> str:
    names = [re.split(r"[(\[]", column.title)[0].strip() for column in products[:6]]
    if len(set(names)) < len(names) or not all(names):
        names = [column.title for column in products[:6]]
    return '"' + ",".join(f"{name}=1" for name in names) + '"'


def _guess(table: TaskTable) -> tuple[list[str], list[Column]]:
    columns = [column for column in table.columns if table.cells(column)][:_MOST_COLUMNS]
    rows = [row for row in table.rows[:_MOST_ROWS] if len(row.filled) >= min(2, len(columns))]
    named = [c for c in columns if c.meaning.role is Role.ID] + columns[:1]
    key = next((c for c in named if len(columns) > 1 and _is_key(c, rows)), None)
    if (key is None or len(rows) < 2) and table.header is None and len(columns) > 1:
        return [], []
    ids = [written(row[key.index]) if key else str(n) for n, row in enumerate(rows, 1)]
    roles = {c: _direction(c, rows, ids) for c in columns if c is not key}
    numeric = [c for c in roles if _are_times(c, rows) and c.meaning.role in (None, Role.TIME)]
    times = [column for column in numeric if not roles[column]] or numeric
    times = [column for column in times if column.meaning.fit < Fit.POOR] or times
    chosen = {"--id-column": key, "--time-column": next(iter(times), None)}
    for role in Role.PREDECESSORS, Role.SUCCESSORS:
        lists = [column for column in roles if roles[column] is role and column not in times]
        if lists and len(chosen) < 3:
            chosen[f"--{role}-column"] = lists[0]
    options = ["--header-row 0"] if table.header is None else []
    return options + [f"{flag} {table.option_for(c)}" for flag, c in chosen.items() if c], times


def _is_key(column: Column, rows: list[GridRow]) -> bool:
    values = [written(row[column.index]) for row in rows]
    if any(re.fullmatch(r"[\d.]+( +[\d.]+)+", value) for value in values):
        return False  # several columns, parted by something other than the separator
    return all(values) and len(set(values)) == len(values)


def _are_times(column: Column, rows: list[GridRow]) -> bool:
    return 10 * sum(looks_like_time(row[column.index]) for row in rows) >= 7 * len(rows) > 0


def _direction(column: Column, rows: list[GridRow], ids: list[str]) -> Role | None:
    """Lists name only tasks, and leave some task without any. Most point one way in the table."""
    lists = Lists(Ids(ids), "list")
    try:
        named = [lists.read(row[column.index]) for row in rows]
    except InputError:
        return None
    position = lists.ids.position
    steps = [position[other] - index for index, others in enumerate(named) for other in others]
    if not steps or all(named) or 0 in steps:
        return None
    return (
        Role.PREDECESSORS if 2 * sum(step < 0 for step in steps) > len(steps) else Role.SUCCESSORS
    )
