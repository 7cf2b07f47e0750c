"""Rows of cells: what a text table and a worksheet have in common."""

import datetime
import math
import numbers
from dataclasses import dataclass, replace
from decimal import Decimal
from enum import Enum, auto
from typing import NamedTuple

from fasopt.errors import InputError
from fasopt.readers.log import quote
from fasopt.readers.size_limits import check_table_size

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\xad"))


class Kind(Enum):
    TEXT = auto()
    NUMBER = auto()  # the text has a decimal point, whatever the author's language
    CLOCK = auto()  # the text is seconds
    HOURS_MINUTES = auto()  # likewise, but shown as 1:30, which may have been meant as mm:ss
    DATE = auto()
    ERROR = auto()
    FORMULA = auto()  # one whose result was not saved


class GridCell(NamedTuple):
    text: str = ""
    kind: Kind = Kind.TEXT
    shown: str = ""  # a number as its format shows it, where that differs: 1.10, 007, 101,102
    merged: bool = False  # a copy of the first cell of a merged range
    unit: str = ""  # what its number format writes after a number: "min", "%"

    def require_value(self) -> None:
        """Refuse a cell that no longer holds what its author typed or saw."""
        if self.kind is Kind.FORMULA:
            raise InputError(
                f"the formula {quote(self.text)} has no saved result. "
                "Open the workbook in a spreadsheet program and save it again"
            )
        if self.kind is Kind.ERROR:
            raise InputError(f"the cell holds the error {self.text}")
        if self.kind is Kind.DATE:
            raise InputError(
                f"the cell holds the date {self.text}. Spreadsheets turn entries such as 1-2, 1/2 "
                "and 1.2 into dates: format the column as text and type the entry again"
            )


BLANK = GridCell()


def text_cell(text: str) -> GridCell:
    trimmed = (text if text.isascii() else text.translate(_INVISIBLE)).strip()
    return GridCell(trimmed) if trimmed else BLANK


def value_cell(value: object) -> GridCell:
    """The cell of a Python value, such as a library gives for a sheet or a data frame."""
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        return GridCell(f"{Decimal(f'{value.total_seconds():.6f}').normalize():f}", Kind.CLOCK)
    if isinstance(value, datetime.date):
        return GridCell(f"{value:%Y-%m-%d}", Kind.DATE)
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        return BLANK if value is None else text_cell(str(value))
    if not math.isfinite(value):
        return BLANK if math.isnan(value) else GridCell(str(value), Kind.ERROR)
    # Spreadsheets work to 15 digits; what lies beyond is the noise of binary arithmetic.
    digits = str(value) if isinstance(value, numbers.Integral) else f"{float(value):.15g}"
    return GridCell(f"{Decimal(digits):f}", Kind.NUMBER)


@dataclass(frozen=True)
class GridRow:
    number: int
    cells: list[GridCell]
    hidden: bool = False  # or struck through
    source: tuple[int, int] | None = None  # if moved from a block at the side: its row and column

    def __getitem__(self, column: int) -> GridCell:
        return self.cells[column] if column < len(self.cells) else BLANK

    @property
    def filled(self) -> list[GridCell]:
        return [cell for cell in self.cells if cell.text and not cell.merged]

    @property
    def texts(self) -> list[str]:
        return [cell.text for cell in self.cells]


@dataclass(frozen=True, kw_only=True)
class CellGrid:
    """The rows that hold anything. A worksheet has a ``sheet`` name; text has a ``separator``."""

    rows: list[GridRow]
    sheet: str | None = None
    separator: str | None = None
    turned: bool = False  # rows and columns have changed places
    of_floats: bool = False  # its numbers were computed in Python, and not typed

    def place(self, row: GridRow | None = None, column: int | None = None) -> str | None:
        """Where something is, as the user's program would say it."""
        parts = [] if self.sheet is None else [f"sheet {quote(self.sheet)}"]
        number, shift = (None, 0) if row is None else row.source or (row.number, 0)
        column = None if column is None else column + shift
        if self.turned:
            number, column = None if column is None else column + 1, number and number - 1
        if number is not None:
            parts.append(f"{'line' if self.separator and not self.sheet else 'row'} {number}")
        if column is not None:
            parts.append(f"column {column_letter(column)}")
        return ", ".join(parts) or None

    def row_name(self, row: GridRow) -> str:
        """A row as ``--ignore`` names it."""
        number = row.source[0] if row.source else row.number
        return f"column {column_letter(number - 1)}" if self.turned else f"row {number}"

    def column_name(self, index: int) -> str:
        return f"row {index + 1}" if self.turned else f"column {column_letter(index)}"

    def turn(self) -> "CellGrid":
        """The grid of a table that has a column for each task."""
        width, height = max(len(row.cells) for row in self.rows), self.rows[-1].number
        check_table_size(width, height, width * height)
        cells = [[BLANK] * height for _ in range(width)]
        for row in self.rows:
            for column, cell in enumerate(row.cells):
                cells[column][row.number - 1] = cell
        rows = [GridRow(number, row) for number, row in enumerate(cells, 1)]
        return replace(self, rows=[row for row in rows if row.filled], turned=True)


def column_letter(index: int) -> str:
    rest, last = divmod(index, 26)
    return (column_letter(rest - 1) if rest else "") + chr(ord("A") + last)
