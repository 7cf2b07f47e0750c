"""Further blocks in a table's grid: more tasks to the right, and arcs to the right or below."""

import re
from dataclasses import replace
from itertools import pairwise

from fasopt.readers.cells.cell_grid import BLANK, CellGrid, GridRow
from fasopt.readers.precedences.arc_headers import arc_header
from fasopt.readers.read_options import ReadOptions
from fasopt.readers.tables.columns import LIST_ROLES, Columns
from fasopt.readers.tables.header_row import Column, TaskTable
from fasopt.readers.words.headers import roles_in
from fasopt.readers.words.quantities import looks_like_time
from fasopt.readers.words.vocabulary import Role, means_nothing, squash


def stack_blocks(table: TaskTable, options: ReadOptions) -> tuple[TaskTable, list[Column]]:
    """The table with its blocks one below another, and the columns that lie outside the blocks.

    If the user names a column of a later block, that block alone is the table.
    """
    starts, width = _blocks(table.columns)
    if len(starts) < 2 or not table.rows:
        return table, []
    first = table.columns[starts[0] : starts[0] + width]
    timed = any(column.meaning.role is Role.TIME for column in first)
    if not (timed or Role.TIME in options.columns or options.mix):
        return table, []
    positions = [c.index for c in table.columns for n in options.columns.values() if c.is_at(n)]
    chosen = max(
        (start for start in starts if start <= min(positions, default=0)), default=starts[0]
    )
    kept = [s for s in starts if not options.ignores_place(table.grid.column_name(s))]
    if chosen != starts[0] or not kept or (positions and _repeat_ids(table, kept)):
        kept = [chosen]
    inside = {index for start in kept for index in range(start, start + width)}
    outside = [c for c in table.columns if c.index not in inside and table.cells(c)]
    span, home = table.rows[-1].number, kept[0]
    rows = []
    for count, start in enumerate(kept):
        for row in table.rows:
            cells = [BLANK] * home + row.cells[start : start + width]
            moved = GridRow(
                row.number + count * span, cells, row.hidden, (row.number, start - home)
            )
            rows += [moved] if moved.filled else []
    columns = [c if home <= c.index < home + width else Column(c.index) for c in table.columns]
    return replace(table, columns=columns, rows=rows), outside


def _blocks(columns: list[Column]) -> tuple[list[int], int]:
    """Where each block starts, and how wide they are. pandas calls a second "Time" "Time.1"."""
    keys = [squash(re.sub(r"\.\d+$", "", column.title)) for column in columns]
    lead = next(filter(None, keys), None)
    starts = [index for index, key in enumerate(keys) if key == lead]
    if len(starts) < 2:
        return [], 0
    block = keys[starts[0] : starts[1]]
    while not block[-1]:
        block.pop()
    if len(block) < 2 or any(keys[start : start + len(block)] != block for start in starts):
        return [], 0
    return starts, len(block)


def _repeat_ids(table: TaskTable, starts: list[int]) -> bool:
    """Whether the blocks list the same tasks, as they do for several products."""
    first, *others = ({cell.text for cell in table.cells(table.columns[s])} for s in starts)
    return any(first & other for other in others)


def take_side_table(columns: Columns, options: ReadOptions) -> tuple[GridRow, int] | None:
    """Set aside a table of arcs to the right of the tasks: its header, and where it starts."""
    table = columns.table
    if table.header is None or any(role in options.columns for role in LIST_ROLES):
        return None
    last = max(column.index for column in columns[Role.TIME])
    gaps = (c.index for c in table.columns[last:] if not c.title and not table.cells(c))
    if (gap := next(gaps, None)) is None:
        return None
    header = GridRow(table.header.number, [BLANK] * gap + table.header.cells[gap:])
    if len(header.filled) != 2 or arc_header(header) is None:
        return None
    # The first task has no predecessor, so lists that belong to the tasks leave a side empty.
    sides = [index for index, text in enumerate(header.texts) if text]
    lopsided = any(sum(means_nothing(row[i].text) for i in sides) == 1 for row in table.rows)
    if lopsided and roles_in(header.texts) == set(LIST_ROLES):
        return None
    columns.free = [column for column in columns.free if column.index < gap]
    for role in LIST_ROLES:
        columns.taken[role] = [column for column in columns[role] if column.index < gap]
    return header, gap


def split_arcs_below(table: TaskTable, options: ReadOptions) -> tuple[TaskTable, CellGrid | None]:
    """The table without any table of arcs that stands below it after an empty row, and that one."""
    for index, (above, row) in enumerate(pairwise(table.rows), 1):
        if row.number == above.number + 1 or Role.TIME in roles_in(row.texts[:50]):
            continue
        header = arc_header(row)
        if header and header.pairs is None and not options.ignores_place(table.grid.row_name(row)):
            own = table.header and set(row.texts) <= {"", *table.header.texts}
            if not own and not any(map(looks_like_time, row.filled)):
                return replace(table, rows=table.rows[:index]), replace(
                    table.grid, rows=table.rows[index:]
                )
    return table, None
