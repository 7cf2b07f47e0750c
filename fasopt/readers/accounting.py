"""Naming the rows and columns of a grid that hold something and were not used."""

import re
from collections.abc import Collection, Iterable
from itertools import groupby

from fasopt.readers.cells.cell_grid import CellGrid, GridRow
from fasopt.readers.log import Log, quote
from fasopt.readers.words.headers import senses
from fasopt.readers.words.vocabulary import Word


def leave_out_rows(
    grid: CellGrid, rows: Iterable[GridRow], log: Log, *, said: bool = False
) -> None:
    """Neighbouring rows are named as one span, with the first words in it."""
    kept = [row for row in rows if row.filled and not log.ignores(row.filled[0].text)]
    for _, run in groupby(enumerate(kept), lambda pair: pair[1].number - pair[0]):
        span = [row for _, row in run]
        first, last = grid.row_name(span[0]), grid.row_name(span[-1])
        what = first if first == last else f"{first.replace(' ', 's ')}-{last.split()[1]}"
        hint = quote(" ".join(cell.text for cell in span[0].filled[:5]))
        if any(map(_states_cycle_time, span[:20])):
            hint += "; --cycle-time sets the cycle time"
        log.leave_out(what + _of(grid, log), hint, said=said)


def leave_out_column(
    grid: CellGrid, index: int, title: str, log: Log, hint: str = "", *, said: bool = False
) -> None:
    position = grid.column_name(index)
    what = f"{position.split()[0]} {quote(title)}" if title else position
    if not log.ignores(title):
        log.leave_out(what + _of(grid, log), hint, said=said)


def leave_out_the_rest(
    grid: CellGrid, header: GridRow, used: Collection[int], log: Log, *, start: int = 0
) -> None:
    """Of a table beside the tasks: its other columns from ``start`` on, and any titles."""
    below = [row for row in grid.rows if row.number > header.number]
    filled = {index for row in below for index, cell in enumerate(row.cells) if cell.text}
    for index in sorted(filled - set(used)):
        if index >= start:
            leave_out_column(grid, index, header[index].text, log)
    if not start:
        leave_out_titles(grid, [row for row in grid.rows if row.number < header.number], log)


def leave_out_titles(grid: CellGrid, rows: list[GridRow], log: Log) -> None:
    """A title such as "Precedence relations" only says what the table is."""
    telling = (r for r in rows if any(None in (senses(c.text) or [None]) for c in r.filled))
    leave_out_rows(grid, telling, log)


def _of(grid: CellGrid, log: Log) -> str:
    return "" if grid.sheet in (None, log.layout.sheet) else f" of sheet {quote(grid.sheet or '')}"


def _states_cycle_time(row: GridRow) -> bool:
    text = " ".join(cell.text for cell in row.filled[:5])
    return bool({Word.TAKT, Word.CYCLE} & set(senses(text)) and re.search(r"\d", text))
