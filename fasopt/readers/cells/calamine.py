"""From .xls, .xlsb and .ods workbooks to grids, through python-calamine."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator

from python_calamine import (
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from fasopt.errors import InputError
from fasopt.readers.cells.cell_grid import GridRow, Kind, value_cell
from fasopt.readers.cells.workbook import Span, Workbook, spread_merges
from fasopt.readers.size_limits import check_table_size

_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(?=[\s/>])([^<>]*)>")
_XLSB_RECORD = re.compile(rb"([\x80-\xff]?[\0-\x7f])([\x80-\xff]{0,3}[\0-\x7f])")
UNSEEN = (
    "fasopt sees only the values of this format: not hidden or struck-through rows, units in "
    "number formats, or errors, which look like empty cells. If it has any, save it as .xlsx"
)


def calamine_workbook(content: bytes, format: str) -> Workbook:
    if format != "xls":  # whose sheets are small
        _check_extents(content, format)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    except PasswordError:
        raise InputError("this workbook has a password. Save it without one") from None
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    shown = {sheet.name: sheet.visible == SheetVisibleEnum.Visible for sheet in sheets}
    return Workbook(format, shown, lambda name: _rows(book.get_sheet_by_name(name)))


def _check_extents(content: bytes, format: str) -> None:
    """A few bytes can put a cell far out, and calamine would fill all the space up to it."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for name in archive.namelist():
            if name == "content.xml" or re.fullmatch(r"xl/worksheets/[^/]+\.bin", name):
                extents = _ods_extents if format == "ods" else _xlsb_extents
                for height, width in extents(archive.read(name)):
                    check_table_size(0, width, height * width)


def _ods_extents(content: bytes) -> Iterator[tuple[int, int]]:
    """The rows and columns of the sheet so far, at each filled cell."""
    rows = column = width = 0
    for tag in _ODS_TAG.finditer(content):
        repeated = re.search(rb'number-\w+-repeated="([0-9]{1,18})', tag[2])
        count = int(repeated[1]) if repeated else 1
        if tag[1] == b"table":
            rows = width = 0
        elif tag[1] == b"table-row":
            rows, column = rows + count, 0
        else:
            column += count
            if b"value-type" in tag[2]:
                yield rows, (width := max(width, column))


def _xlsb_extents(content: bytes) -> Iterator[tuple[int, int]]:
    """A record is a type, a size and data, which for a row or a cell starts with its index."""
    rows = width = at = 0
    while record := _XLSB_RECORD.match(content, at):
        kind, size = (
            sum((byte & 127) << 7 * n for n, byte in enumerate(part)) for part in record.groups()
        )
        count = int.from_bytes(content[record.end() : record.end() + 4], "little") + 1
        if kind == 0:
            rows = max(rows, count)
        elif 2 <= kind <= 11:  # the cells that hold a value
            yield rows, (width := max(width, count))
        at = record.end() + size


def _rows(sheet: CalamineSheet) -> list[GridRow]:
    height, width = (last + 1 for last in sheet.end or (-1, -1))
    check_table_size(sheet.height, width, height * width)
    values = sheet.to_python(skip_empty_area=False)
    # Without the formats, times that are all whole minutes may have been typed as 1:30 for mm:ss.
    clocks = [v for row in values for v in row if isinstance(v, datetime.time | datetime.timedelta)]
    in_doubt = all(float(value_cell(clock).text) % 60 == 0 for clock in clocks)
    rows = {}
    for number, row in enumerate(values, 1):
        cells = [value_cell(value) for value in row]
        if in_doubt and clocks:
            cells = [
                c._replace(kind=Kind.HOURS_MINUTES) if c.kind is Kind.CLOCK else c for c in cells
            ]
        rows[number] = GridRow(number, cells)
    merges = sheet.merged_cell_ranges or []
    spans = [Span(*(index + 1 for index in (*first, *last))) for first, last in merges]
    spread_merges(rows, spans, height * width)
    return [row for row in rows.values() if row.filled]
