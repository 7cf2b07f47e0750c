"""From an xlsx workbook to grids."""

import datetime
import io
import re
import zipfile
from decimal import Decimal
from functools import lru_cache
from itertools import takewhile
from typing import Any

import openpyxl
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.styles.numbers import is_date_format
from openpyxl.utils.datetime import from_excel
from openpyxl.utils.escape import unescape
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from fasopt.readers.cells.cell_grid import (
    BLANK,
    GridCell,
    GridRow,
    Kind,
    text_cell,
    value_cell,
)
from fasopt.readers.cells.workbook import Span, Workbook, spread_merges
from fasopt.readers.size_limits import check_table_size

_SECONDS_A_DAY = 86_400
_LAST_DAY = 2_950_000  # near the year 9999, where calendars end
# The built-in formats of East Asian and Thai editions, which a file names by number alone.
_LOCAL_FORMATS = dict.fromkeys(
    (*range(27, 32), 36, *range(50, 59), *range(71, 75), 77, 81), "y-m-d"
)
_LOCAL_FORMATS |= dict.fromkeys((32, 34, 55, 75), "h:mm") | {79: "[h]:mm:ss"}
_LOCAL_FORMATS |= dict.fromkeys((33, 35, 56, 76), "h:mm:ss") | dict.fromkeys((78, 80), "mm:ss")
# Strict Open XML is the usual kind under other namespaces.
_STRICT = {
    b"spreadsheetml/main": b"spreadsheetml/2006/main",
    b"officeDocument/relationships": b"officeDocument/2006/relationships",
}


def xlsx_workbook(content: bytes) -> Workbook:
    book = openpyxl.load_workbook(
        io.BytesIO(_transitional(content)), read_only=True, data_only=True, keep_links=False
    )
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    shown = {name: sheet.sheet_state == "visible" for name, sheet in sheets.items()}
    return Workbook("xlsx", shown, lambda name: _rows(sheets[name]))


def _transitional(content: bytes) -> bytes:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if b"purl.oclc.org/ooxml" not in archive.read("_rels/.rels"):
            return content
        with zipfile.ZipFile(stream := io.BytesIO(), "w") as copy:
            for name in archive.namelist():
                part = archive.read(name)
                for strict, usual in _STRICT.items():
                    part = part.replace(
                        b"http://purl.oclc.org/ooxml/" + strict,
                        b"http://schemas.openxmlformats.org/" + usual,
                    )
                copy.writestr(name, part)
    return stream.getvalue()


class _Parser(WorkSheetParser):
    """openpyxl's streaming parser, made to report a formula beside its saved result.

    Its public readers give one or the other. The streaming one also drops merges and hidden rows,
    and the other fills in every cell of a merged range, however large.
    """

    def parse_cell(self, element: Any) -> Any:
        parsed: dict[str, Any] = super().parse_cell(element)
        formula = element.find(FORMULA_TAG)
        return parsed, None if formula is None else f"={formula.text or ''}"


def _rows(sheet: Any) -> list[GridRow]:
    rows: dict[int, GridRow] = {}
    formulas: list[tuple[GridRow, int, str]] = []
    size = 0
    with sheet._get_source() as source:
        parser: Any = _Parser(source, sheet._shared_strings, data_only=True)
        for number, parsed in parser.parse():
            used = [(ReadOnlyCell(sheet, **c), f) for c, f in parsed if f or c["value"] is not None]
            width = max((cell.column for cell, _ in used), default=0)
            size += max(width, len(parsed) // 4)  # cells with only a style cost less
            check_table_size(len(rows), width, size)
            if not used:
                continue
            hidden = parser.row_dimensions.get(str(number), {}).get("hidden") in ("1", "true")
            rows[number] = row = GridRow(number, [BLANK] * width, hidden or _struck(used[0][0]))
            for cell, formula in used:
                row.cells[cell.column - 1] = _cell(cell, formula, sheet.parent.epoch)
                if formula:
                    formulas.append((row, cell.column - 1, formula))
    _expose_placeholders(formulas)
    if parser.merged_cells:
        merges = parser.merged_cells.mergeCell
        spread_merges(
            rows, [Span(m.min_row, m.min_col, m.max_row, m.max_col) for m in merges], size
        )
    return [row for _, row in sorted(rows.items()) if row.filled]


def _struck(cell: ReadOnlyCell) -> bool:
    return cell.has_style and bool(cell.font.strike)


def _cell(cell: ReadOnlyCell, formula: str | None, epoch: datetime.datetime) -> GridCell:
    value: Any = cell.value
    if value is None:  # a formula whose result is the empty text has the type "str"
        return BLANK if cell.data_type == "str" else GridCell(formula or "", Kind.FORMULA)
    if cell.data_type == "e":
        return GridCell(str(value), Kind.ERROR)
    if isinstance(value, str | bool):
        return text_cell(re.sub("_x00[01][0-9A-F]_", lambda code: unescape(code[0]), str(value)))
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):  # strict Open XML
        return value_cell(value)
    style = _style(cell)
    if is_date_format(style):
        return _moment(value, style, epoch)
    plain = value_cell(value)
    if style == "General" or plain.kind is not Kind.NUMBER:
        return plain
    return plain._replace(shown=_as_shown(Decimal(plain.text), style), unit=_unit(style))


def _style(cell: Any) -> str:
    if not cell.has_style:
        return "General"
    return _LOCAL_FORMATS.get(cell.style_array.numFmtId) or cell.number_format or "General"


@lru_cache(maxsize=256)
def _unit(style: str) -> str:
    """The text that a format such as 0.0" min" or 0% adds to a positive number."""
    parts = re.findall(
        r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|([;%\'\x80-\uffff])', style
    )
    texts = takewhile(lambda part: part[3] != ";", parts)
    return "".join(text for part in texts for text in part).strip(" ()[]").partition("/")[0]


def _moment(days: float, style: str, epoch: datetime.datetime) -> GridCell:
    codes = re.sub(r'"[^"]*"|\\.|\[[^\]hms]*\]|\[\$[^\]]*\]', "", style.lower())
    elapsed = "[" in codes  # as in [h]:mm, which does not wrap round
    if days >= _LAST_DAY and not elapsed:
        return GridCell(f"of day {days:,.0f}", Kind.DATE)
    if days >= 1 and not elapsed:
        return GridCell(f"{from_excel(days, epoch):%Y-%m-%d}", Kind.DATE)
    seconds = Decimal(f"{days * _SECONDS_A_DAY:.6f}").normalize()
    hides_hours = seconds >= 3600 and "h" not in codes and not elapsed
    return GridCell(
        f"{seconds:f}", Kind.HOURS_MINUTES if hides_hours or "s" not in codes else Kind.CLOCK
    )


def _as_shown(number: Decimal, style: str) -> str:
    """What a plain number format adds to a number without rounding it."""
    if style == "#,##0":
        shown = f"{number:,f}"
    elif digits := re.fullmatch(r"(0{1,20})(?:\.(0{1,20}))?", style):
        shown = f"{number:0{len(style)}.{len(digits[2] or '')}f}"
    else:
        return ""
    return shown if shown != f"{number:f}" and Decimal(shown.replace(",", "")) == number else ""


def _expose_placeholders(formulas: list[tuple[GridRow, int, str]]) -> None:
    """Some libraries save 0 as the result of every formula, for the spreadsheet to replace."""
    if all(row[column].text == "0" for row, column, _ in formulas):
        for row, column, formula in formulas:
            row.cells[column] = GridCell(formula, Kind.FORMULA)
