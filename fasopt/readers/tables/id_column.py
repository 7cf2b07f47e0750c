"""Choosing the columns of ids and of names. The cells that refer to tasks tell which is which."""

from fasopt.errors import InputError
from fasopt.readers.cells.cell_grid import GridCell, GridRow
from fasopt.readers.log import Log, quote
from fasopt.readers.tables.columns import Columns
from fasopt.readers.tables.header_row import Column
from fasopt.readers.tables.row_clues import is_unfilled
from fasopt.readers.words.headers import Fit, Meaning
from fasopt.readers.words.ids import Ids, is_code, written
from fasopt.readers.words.quantities import looks_like_time
from fasopt.readers.words.task_lists import Lists
from fasopt.readers.words.vocabulary import Role

_UNTELLING = Meaning(), Meaning(Role.CURRENT, Fit.WEAK)
_SAMPLE = 200
_MOST_CANDIDATES = 20


def choose_ids_and_names(columns: Columns, references: list[GridCell], log: Log) -> None:
    times = [column.index for column in columns[Role.TIME]]
    rows = [row for row in columns.table.rows if any(looks_like_time(row[i]) for i in times)]
    rows = [row for row in rows if not is_unfilled(row)]
    if Role.ID not in columns.taken:
        sample = references[:: len(references) // _SAMPLE + 1]
        columns.take(Role.ID, _id_column(columns, rows, sample, log))
    if Role.NAME not in columns.taken:
        described = [c for c in columns.candidates(Role.ID) if not _holds_codes(c, rows)]
        columns.take(Role.NAME, (columns.candidates(Role.NAME) + described)[:1])


def _id_column(
    columns: Columns, rows: list[GridRow], references: list[GridCell], log: Log
) -> list[Column]:
    """The best-named column that explains most references; none if the row numbers do."""
    labelled = [c for c in columns.candidates(Role.ID) if any(row[c.index].text for row in rows)]
    labelled.sort(key=lambda column: not _holds_codes(column, rows))
    coded = [column for column in labelled if _holds_codes(column, rows)]
    unnamed = [c for c in columns.free if c.meaning in _UNTELLING and _is_key(c, rows)]
    leading = [column for column in unnamed if column.index == _first_index(rows)]
    # None stands for the row numbers, which no one refers to when the rows have codes.
    candidates = [*labelled, *columns.candidates(Role.NAME), *leading, *([] if coded else [None])]
    candidates += [column for column in unnamed[:_MOST_CANDIDATES] if column not in leading]
    explained = {column: _explained(column, rows, references) for column in candidates}
    most = max(explained.values())
    if not most:
        return (coded or [c for c in labelled + leading if _is_key(c, rows)])[:1]
    # A few mistyped references must give an error, and not a switch to some other column.
    best = next(column for column in candidates if 2 * explained[column] > most)
    if best is None:
        return []
    for rival in coded:
        if explained[rival] >= explained[best] and _contends(rival, best, rows):
            raise InputError(
                f"the precedences may refer to {quote(best.label)} or to {quote(rival.label)}. "
                "Choose with --id-column",
                place=columns.table.place(),
            )
    if best in unnamed and coded:
        cause = f"the precedences refer to {quote(best.label)}, so it was taken for the ids"
        log.warn(f"{cause}. --id-column chooses", columns.table.place(best))
    return [best]


def _values(column: Column | None, rows: list[GridRow]) -> list[str]:
    if column is None:
        return [str(number) for number in range(1, len(rows) + 1)]
    return [written(row[column.index]) for row in rows if row[column.index].text]


def _first_index(rows: list[GridRow]) -> int | None:
    filled = (index for row in rows[:1] for index, cell in enumerate(row.cells) if cell.text)
    return next(filled, None)


def _holds_codes(column: Column, rows: list[GridRow]) -> bool:
    values = _values(column, rows[:_SAMPLE])
    return 2 * sum(map(is_code, values)) > len(values)


def _is_key(column: Column, rows: list[GridRow]) -> bool:
    """Whether a column tells the rows apart, leaving room for a row of totals."""
    values = _values(column, rows)
    return len(set(values)) == len(values) >= max(1, len(rows) - 1)


def _explained(column: Column | None, rows: list[GridRow], references: list[GridCell]) -> int:
    lists = Lists(Ids(_values(column, rows)))
    return sum(map(lists.names_tasks, references))


def _contends(rival: Column, best: Column, rows: list[GridRow]) -> bool:
    """Whether the references would mean other tasks in a column with as good a claim."""
    paired = [row for row in rows if row[rival.index].text and row[best.index].text]
    values = _values(rival, paired)
    if values == _values(best, paired) or not _is_key(rival, rows):
        return False
    if rival.meaning.fit == best.meaning.fit:
        return True
    if values == _values(None, paired):  # a mere counter of rows
        return False
    return best.meaning.fit > Fit.EXACT and rival.meaning.fit < Fit.POOR
