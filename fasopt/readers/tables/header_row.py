"""Finding the header of a task table among the rows of a grid."""

import re
from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

from fasopt.errors import InputError
from fasopt.readers.cells.cell_grid import CellGrid, GridCell, GridRow, column_letter
from fasopt.readers.log import quote, quote_all
from fasopt.readers.read_options import ReadOptions
from fasopt.readers.words.headers import Meaning, meaning, roles_in, senses, tokens
from fasopt.readers.words.quantities import looks_like_time
from fasopt.readers.words.vocabulary import SECONDS_IN, Role, Word, squash

_SEARCHED_ROWS = 100
_SEARCHED_COLUMNS = 200
_SENTENCE = 8  # spaces in a cell
_CONVINCING = 1.5  # two roles, even among numbers
_POSITION = re.compile(r"[0-9]{1,5}|[A-Za-z]{1,2}")
_BESIDE_A_PRODUCT = {Word.TIME, Word.TASK, Word.MEAN, Word.PRODUCT, Word.TYPE, Word.CYCLE}
_BESIDE_A_PRODUCT |= {Word.STANDARD, Word.STANDARD_TIME}


@dataclass(frozen=True)
class Column:
    index: int
    headers: tuple[str, ...] = ()  # two where the header takes two rows

    @property
    def title(self) -> str:
        return " ".join(self.headers)

    @property
    def label(self) -> str:
        return self.title or column_letter(self.index)

    def is_at(self, name: str) -> bool:
        """Whether this is the column's letter or its number."""
        return name.upper() in (column_letter(self.index), str(self.index + 1))

    @cached_property
    def meaning(self) -> Meaning:
        meanings = map(meaning, (self.title, *reversed(self.headers)))
        return next((found for found in meanings if found.role), Meaning())


@dataclass(frozen=True, kw_only=True)
class TaskTable:
    grid: CellGrid
    header: GridRow | None
    columns: list[Column]
    rows: list[GridRow]  # those below the header

    def cells(self, column: Column) -> list[GridCell]:
        """The filled cells of a column."""
        return self._cells.get(column.index, [])

    @cached_property
    def _cells(self) -> dict[int, list[GridCell]]:
        cells = defaultdict(list)
        for row in self.rows:
            for index, cell in enumerate(row.cells):
                if cell.text:
                    cells[index].append(cell)
        return cells

    def holds_numbers(self, column: Column) -> bool:
        cells = self.cells(column)[:_SEARCHED_ROWS]
        return 3 * sum(map(looks_like_time, cells)) >= len(cells) > 0

    def place(self, column: Column | None = None) -> str | None:
        return self.grid.place(self.header, None if column is None else column.index)

    def column(self, name: str, option: str) -> Column:
        """The column that an option names by its header, its letter or its number."""
        found = _named(self.columns, name)
        if not found and _POSITION.fullmatch(name):
            found = [c for c in self.columns if c.is_at(name)]
        return self._only(found, name, option)

    def span(self, name: str, option: str) -> list[Column]:
        """As :meth:`column`, but "C:E" names three."""
        ends = re.fullmatch("([A-Za-z]{1,2}):([A-Za-z]{1,2})", name)
        if not ends or _named(self.columns, name):
            return [self.column(name, option)]
        at = [next((c.index for c in self.columns if c.is_at(end)), None) for end in ends.groups()]
        if at[0] is None:
            return [self.column(ends[1], option)]
        return self.columns[at[0] : None if at[1] is None else max(at[0], at[1]) + 1]

    def option_for(self, column: Column) -> str:
        """How to name a column on the command line."""
        shown = quote(column.title)
        fits = 0 < len(column.title) < 58 and _named(self.columns, shown[1:-1]) == [column]
        return (
            shown
            if fits and not re.search(r'["$`\\]', column.title)
            else column_letter(column.index)
        )

    def product_column(self, name: str) -> Column:
        return self._only(_of_product(self.columns, name), name, "--mix")

    def _only(self, found: list[Column], name: str, option: str) -> Column:
        if len(found) == 1:
            return found[0]
        if found:
            letters = " and ".join(column_letter(column.index) for column in found)
            cause = f"{option}: {quote(name)} fits columns {letters}"
        else:
            labels = quote_all([column.label for column in self.columns])
            cause = f"{option}: there is no column {quote(name)}; the columns are {labels}"
        raise InputError(cause, place=self.place())


def find_table(grid: CellGrid, options: ReadOptions) -> TaskTable:
    """The table under the row that looks most like a header."""
    if not grid.rows:
        raise InputError("there is no table", place=grid.place())
    if options.header_row is not None:
        return _table(grid, _numbered(grid, options.header_row), options)
    top = grid.rows[:_SEARCHED_ROWS]
    merits = [_merit(row, options) for row in top]
    if (labels := _label_column(top[:20], options)) is not None:
        turned = grid.turn()
        return _table(turned, _numbered(turned, labels + 1), options)
    if max(merits) < _CONVINCING and _runs_across(grid):
        return _table(grid.turn(), 0, options)
    if max(merits) < _CONVINCING:
        return _table(grid, _by_shape(top, merits), options)
    return _table(grid, _by_merit(top, merits), options)


def is_task_table(table: TaskTable, options: ReadOptions) -> bool:
    if options.mix and all(_of_product(table.columns, name) for name in options.mix):
        return True
    if (named := options.columns.get(Role.TIME)) and not _POSITION.fullmatch(named):
        return bool(_named(table.columns, named))
    roles = {column.meaning.role for column in table.columns}
    timed = any(c.meaning.role is Role.TIME and table.holds_numbers(c) for c in table.columns)
    return timed and bool(roles & {Role.ID, Role.NAME, Role.PREDECESSORS, Role.SUCCESSORS})


def _numbered(grid: CellGrid, number: int) -> int | None:
    for index, row in enumerate(grid.rows):
        if row.number == number:
            return index
    if number:
        raise InputError(f"--header-row: row {number} is empty", place=grid.place())
    return None


def _merit(row: GridRow, options: ReadOptions) -> float:
    """The roles and named columns in a row, less a little if it holds numbers, as captions do."""
    cells = [cell for cell in row.cells[:_SEARCHED_COLUMNS] if cell.text]
    columns = [Column(index, (cell.text,)) for index, cell in enumerate(cells)]
    names = [name for name in options.columns.values() if not _POSITION.fullmatch(name)]
    merit: float = len(roles_in(cell.text for cell in cells if cell.text.count(" ") < _SENTENCE))
    merit += 2 * sum(bool(_named(columns, name)) for name in names)
    if options.mix and all(_of_product(columns, name) for name in options.mix):
        merit += 1
    return merit - 0.5 * any(map(looks_like_time, cells)) - (len(row.filled) < 2) / 4


def _numbers_in(rows: list[GridRow]) -> int:
    return sum(looks_like_time(cell) for row in rows for cell in row.cells[:_SEARCHED_COLUMNS])


def _label_column(rows: list[GridRow], options: ReadOptions) -> int | None:
    """The column of headers, where a row of ids lies next to a row of their times."""
    named = options.columns.get(Role.TIME, "")
    for pair in pairwise(rows):
        for ids, times in pair, pair[::-1]:
            label, *values = times.filled
            at = times.cells.index(label)
            timed = _names_times(label, named)
            if not timed or len(values) < 3 or not all(map(looks_like_time, values)):
                continue
            others = [cell.text for cell in ids.cells[at + 1 :]]
            if meaning(ids[at].text).role is Role.ID and roles_in(others) <= {Role.ID}:
                return at
    return None


def _names_times(cell: GridCell, named: str) -> bool:
    if named and not _POSITION.fullmatch(named):
        return bool(_named([Column(0, (cell.text,))], named))
    return meaning(cell.text).role is Role.TIME and Word.TOTAL not in senses(cell.text)


def _runs_across(grid: CellGrid) -> bool:
    """Whether the headers stand in the first column, with a column for each task."""
    if len(grid.rows) > 20 or max(len(row.filled) for row in grid.rows) < 4:
        return False
    roles = roles_in(row.filled[0].text for row in grid.rows if len(row.filled) > 1)
    return Role.TIME in roles and len(roles) > 1


def _by_merit(rows: list[GridRow], merits: list[float]) -> int:
    best = [index for index, merit in enumerate(merits) if merit == max(merits)]
    # Of equal rows, a caption is one with no numbers between it and the next.
    spans = pairwise([*best, len(rows)])
    index = next((start for start, end in spans if _numbers_in(rows[start + 1 : end])), best[0])
    if index and merits[index - 1] >= _CONVINCING and not _numbers_in([above := rows[index - 1]]):
        missing = (text for column, text in enumerate(above.texts) if not rows[index][column].text)
        if roles_in(missing):
            return index - 1  # the upper half of a header of two rows
    return index


def _by_shape(rows: list[GridRow], merits: list[float]) -> int | None:
    """Where words are no help: the last row of text above the first full row with numbers."""
    width = min(2, max(len(row.filled) for row in rows))
    header = None
    for index, row in enumerate(rows):
        if not _numbers_in([row]) and (len(row.filled) >= width or merits[index] > 0):
            header = index
        elif header is not None and _numbers_in([row]):
            break
    # Text after a run of numbers is a bad or closing row of a table without a header.
    above = rows[: header or 0]
    if header and not _numbers_in(rows[header:]):
        return None if _numbers_in(above) else 0
    return None if sum(_numbers_in([row]) > 1 for row in above) > 1 else header


def _table(grid: CellGrid, index: int | None, options: ReadOptions) -> TaskTable:
    width = max(len(row.cells) for row in grid.rows)
    if index is None:
        columns = [Column(column) for column in range(width)]
        return TaskTable(grid=grid, header=None, columns=columns, rows=grid.rows)
    header, *rows = grid.rows[index:]
    upper = [header[column].text for column in range(width)]
    lower = [""] * width
    if rows and _continues_header(header, rows[0], options):
        second = rows.pop(0)
        lower = [second[column].text for column in range(width)]
        for column in range(1, width):  # a merged header that was saved as text
            if not upper[column] and lower[column] and lower[column - 1]:
                upper[column] = upper[column - 1]
    columns = [
        Column(column, tuple(dict.fromkeys(filter(None, headers))))
        for column, headers in enumerate(zip(upper, lower, strict=True))
    ]
    return TaskTable(grid=grid, header=header, columns=columns, rows=rows)


def _continues_header(header: GridRow, row: GridRow, options: ReadOptions) -> bool:
    """Whether the row below the header holds units or subheadings, and no task."""
    first = next(index for index, cell in enumerate(header.cells) if cell.text)
    if row[first].merged and row[first].text == header[first].text:
        return True
    if _numbers_in([row]) or row.number > header.number + 2:
        return False
    if _merit(row, options) >= _CONVINCING:
        return True
    # A first task with a bad time must not pass for a header, so its id has to be missing.
    labels = [i for i, text in enumerate(header.texts) if meaning(text).role is Role.ID] or [first]
    if not all(_is_unit(row[index]) or not row[index].text for index in labels):
        return False
    return len(row.filled) > 1 or _is_unit(row.filled[0])


def _is_unit(cell: GridCell) -> bool:
    """Whether a cell could stand in a row of units. A bare S or H is likelier to be a task."""
    if re.fullmatch(r"[(\[].{0,20}[)\]]|[-–—#]|[hm:]+ss", cell.text):
        return True
    return squash(cell.text) in SECONDS_IN and (len(cell.text) > 1 or cell.text.islower())


def _named(columns: list[Column], name: str) -> list[Column]:
    """The columns whose header is the name: exactly, or loosely, or but for a note in brackets."""
    exact = [column for column in columns if column.title == name]
    if exact or not (key := squash(name)):
        return exact
    loose = [c for c in columns if key in map(squash, (c.title, *c.headers))]
    return loose or [c for c in columns if key == squash(re.split(r"[(\[]", c.title)[0])]


def _of_product(columns: list[Column], name: str) -> list[Column]:
    """The columns that may hold a product's times, such as "deluxe" or "Time deluxe (s)"."""
    if found := _named(columns, name):
        return found
    wanted = f" {' '.join(tokens(name))} "
    for column in columns:
        before, met, after = f" {' '.join(tokens(column.title[:200]))} ".partition(wanted)
        rest = {sense for sense in senses(f"{before} {after}") if not isinstance(sense, Fraction)}
        if met and rest <= _BESIDE_A_PRODUCT:
            found.append(column)
    return found
