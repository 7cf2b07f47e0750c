"""Rows as CSV or as a workbook. Text stays text in both."""

import io
import re
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

from fasopt.errors import InputError
from fasopt.exact import plain

Value: TypeAlias = str | int | float | Fraction | None
Rows: TypeAlias = Sequence[Sequence[Value]]
Sheets: TypeAlias = Mapping[str, Rows]

_LONGEST_CELL = 32_767  # Excel's limit
_WIDEST_COLUMN = 60


def digits(number: Fraction) -> str:
    """A number without an exponent: exact if decimals can hold it, or else to 17 digits."""
    if 10**12 % number.denominator == 0:
        return f"{(Decimal(number.numerator) / number.denominator).normalize():f}"
    return f"{Decimal(repr(float(number))):f}"


def csv_bytes(rows: Rows) -> bytes:
    text = "".join((",".join(map(_field, row)) or '""') + "\r\n" for row in rows)
    # Excel takes a file without a byte-order mark for its local code page.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="backslashreplace")


def _field(value: Value) -> str:
    """An apostrophe keeps a spreadsheet from running text as a formula. Our reader removes it.

    A spreadsheet that splits at semicolons or tabs pays no heed to quotes that open after a comma,
    so whatever could start one of its cells is guarded too.
    """
    if not isinstance(value, str):
        return digits(value) if isinstance(value, Fraction) else "" if value is None else str(value)
    text = re.sub(r"""(?<![^;\t\r\n])(?=['" \t\r\n]*[=+@-])""", "'", value)
    return '"' + text.replace('"', '""') + '"' if re.search('[,;"\t\r\n]', text) else text


def workbook_bytes(sheets: Sheets, finish: Callable[[Any], None] = lambda _: None) -> bytes:
    """``finish`` is called with each filled worksheet."""
    from openpyxl import Workbook
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = Workbook()
    book.remove(book.worksheets[0])
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for number, row in enumerate(rows, 1):
            for column, value in enumerate(row, 1):
                cell = sheet.cell(number, column, _cell_value(value))
                if isinstance(value, str):
                    cell.data_type, cell.number_format = "s", "@"
                if number == 1:
                    cell.font = Font(bold=True)
        for column, values in enumerate(zip(*rows, strict=True), 1):
            width = max(len(value) if isinstance(value, str) else 8 for value in values) + 2
            sheet.column_dimensions[get_column_letter(column)].width = min(width, _WIDEST_COLUMN)
        sheet.freeze_panes = "A2"
        finish(sheet)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def _cell_value(value: Value) -> str | int | float | None:
    if isinstance(value, Fraction):
        return plain(value)
    if not isinstance(value, str):
        return value
    # XML cannot hold control characters, so the format spells them as _x001B_.
    text = re.sub(
        "[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]", lambda code: f"_x{ord(code[0]):04X}_", value
    )
    if len(text) > _LONGEST_CELL:
        raise InputError(f"a cell of a workbook holds {_LONGEST_CELL:,} characters; write .json")
    return text or None
