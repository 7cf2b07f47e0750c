"""From an xlsx workbook to grids."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import Any

import openpyxl
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.styles.numbers import is_date_format
from openpyxl.utils.datetime import from_excel
from openpyxl.utils.escape import unescape
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from fasopt.errors import InputError
from fasopt.readers.cells.cell_grid import BLANK, CellGrid, GridCell, GridRow, Kind, text_cell
from fasopt.readers.log import quote
from fasopt.readers.size_limits import MOST_UNPACKED_BYTES, check_table_size

_OTHER_ARCHIVES = {
    "content.xml": "an OpenDocument file",
    "xl/workbook.bin": "a binary .xlsb workbook",
    "Index/Document.iwa": "a Numbers file",
    "word/document.xml": "a Word document",
}
_SECONDS_A_DAY = 86_400


class Workbook:
    """A workbook whose sheets are read on demand."""

    def __init__(self, content: bytes) -> None:
        with _guarded():
            _check_archive(content)
            book = openpyxl.load_workbook(
                io.BytesIO(content), read_only=True, data_only=True, keep_links=False
            )
            self._sheets = {sheet.title: sheet for sheet in book.worksheets}
        self.names = list(self._sheets)
        self.visible = [name for name in self.names if self._sheets[name].sheet_state == "visible"]
        self._grids: dict[str, CellGrid] = {}

    def grid(self, name: str) -> CellGrid:
        if name not in self._grids:
            with _guarded(f"sheet {quote(name)}"):
                self._grids[name] = CellGrid(rows=_rows(self._sheets[name]), sheet=name)
        return self._grids[name]


@contextmanager
def _guarded(place: str | None = None) -> Iterator[None]:
    """A damaged archive can make openpyxl raise anything, and it warns of mere styling."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError as error:
        error.place = place
        raise
    except Exception as error:
        cause = f"this is not a readable xlsx workbook ({type(error).__name__}: {error})"
        raise InputError(cause[:200], place=place) from error


def _check_archive(content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for part, what in _OTHER_ARCHIVES.items():
            if part in archive.namelist():
                raise InputError(f"this is {what}. Save the table as .xlsx or CSV")
        # zipfile never unpacks more than a part declares.
        size = sum(part.file_size for part in archive.infolist())
        if size > MOST_UNPACKED_BYTES:
            raise InputError(
                f"the workbook unpacks to {size / 10**6:,.0f} MB; the limit is "
                f"{MOST_UNPACKED_BYTES // 10**6} MB. Copy the tasks to a workbook of their own"
            )
        for member in archive.infolist():
            with archive.open(member) as stream:
                if member.filename.endswith(".xml") and b"<!DOCTYPE" in stream.read(4096):
                    raise InputError("the workbook declares XML entities, as no spreadsheet does")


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
        _spread_merges(rows, parser.merged_cells.mergeCell, size)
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
    if isinstance(value, datetime.time | datetime.timedelta):  # in strict Open XML
        return _moment(_to_days(value), "h:mm:ss", epoch)
    if isinstance(value, datetime.date):
        return GridCell(f"{value:%Y-%m-%d}", Kind.DATE)
    style = (cell.number_format if cell.has_style else None) or "General"
    if is_date_format(style):
        return _moment(value, style, epoch)
    # Spreadsheets work to 15 digits; what lies beyond is the noise of binary arithmetic.
    number = Decimal(value if isinstance(value, int) else f"{value:.15g}")
    return GridCell(f"{number:f}", Kind.NUMBER, _as_shown(number, style))


def _moment(days: float, style: str, epoch: datetime.datetime) -> GridCell:
    codes = re.sub(r'"[^"]*"|\\.|\[[^\]hms]*\]|\[\$[^\]]*\]', "", style.lower())
    elapsed = "[" in codes  # as in [h]:mm, which does not wrap round
    if days >= 1 and not elapsed:
        return GridCell(f"{from_excel(days, epoch):%Y-%m-%d}", Kind.DATE)
    seconds = Decimal(f"{days * _SECONDS_A_DAY:.6f}").normalize()
    hides_hours = seconds >= 3600 and "h" not in codes and not elapsed
    return GridCell(
        f"{seconds:f}", Kind.HOURS_MINUTES if hides_hours or "s" not in codes else Kind.CLOCK
    )


def _to_days(value: datetime.time | datetime.timedelta) -> float:
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    return value / datetime.timedelta(days=1)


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


def _spread_merges(rows: dict[int, GridRow], merges: list[Any], size: int) -> None:
    width = max((len(row.cells) for row in rows.values()), default=0)
    last = max(rows, default=0)
    for merge in merges:
        if merge.min_row not in rows or not (first := rows[merge.min_row][merge.min_col - 1]).text:
            continue
        numbers = range(merge.min_row, min(merge.max_row, last) + 1)
        end = min(merge.max_col, width)
        size += len(numbers) * (end - merge.min_col + 1)
        check_table_size(len(rows), width, size)
        for row in filter(None, map(rows.get, numbers)):
            row.cells.extend([BLANK] * (end - len(row.cells)))
            for column in range(merge.min_col - 1, end):
                row.cells[column] = first._replace(merged=True)
        rows[merge.min_row].cells[merge.min_col - 1] = first
