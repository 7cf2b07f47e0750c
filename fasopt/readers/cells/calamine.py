"""From .xls, .xlsb and .ods workbooks to grids, through python-calamine."""

import datetime
import io
import re
import zipfile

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
UNSEEN = (
    "fasopt sees only the values of this format: not hidden or struck-through rows, units in "
    "number formats, or errors, which look like empty cells. If it has any, save it as .xlsx"
)


def calamine_workbook(content: bytes, format: str) -> Workbook:
    if format == "ods":
        _check_extent(content)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    except PasswordError:
        raise InputError("this workbook has a password. Save it without one") from None
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    shown = {sheet.name: sheet.visible == SheetVisibleEnum.Visible for sheet in sheets}
    return Workbook(format, shown, lambda name: _rows(book.get_sheet_by_name(name)))


def _check_extent(content: bytes) -> None:
    """A few bytes of an .ods can put a cell far out, and calamine fills all the space up to it."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        tags = _ODS_TAG.finditer(archive.read("content.xml"))
    rows = column = width = 0
    for tag in tags:
        repeated = re.search(rb'number-\w+-repeated="([0-9]{1,18})', tag[2])
        count = int(repeated[1]) if repeated else 1
        if tag[1] == b"table":
            rows = width = 0
        elif tag[1] == b"table-row":
            rows, column = rows + count, 0
        else:
            column += count
            if b"value-type" in tag[2]:
                width = max(width, column)
                check_table_size(0, width, rows * width)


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
