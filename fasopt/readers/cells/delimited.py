"""From CSV, TSV and their like to a grid."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice

from fasopt.errors import InputError
from fasopt.readers.cells.cell_grid import CellGrid, GridCell, GridRow, Kind, text_cell
from fasopt.readers.size_limits import MOST_ROWS, check_table_size
from fasopt.readers.words.headers import meaning, roles_in
from fasopt.readers.words.vocabulary import SECONDS_IN

WIDE_GAP, SPACE = "  ", " "
SEPARATOR_NAMES = {
    "\t": "tab",
    ";": "semicolon",
    "|": "bar",
    ",": "comma",
    WIDE_GAP: "spaces",
    SPACE: "space",
}
_ERRORS = ("#N/A", "#DIV/0!", "#REF!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!")
_PADDING = 50
_CODES = re.compile(r"-|(?:[A-Za-z]{0,3}-?[0-9.]{1,20}|[A-Za-z]{1,2})(?:[,;/-][\w.]{1,9})*")
_SAMPLE_ROWS = 100
_SAMPLE_CHARACTERS = 100_000
_END = "\0"  # a line that we add, and miss if a quote is left open


def read_delimited(text: str, separator: str | None = None, most_rows: int = MOST_ROWS) -> CellGrid:
    if declared := re.match(r'"?sep=([^\n])"?[,;\t]* *(?=\n)', text, re.IGNORECASE):
        text, separator = text[declared.end() :], separator or declared[1]
    else:
        text = _unwrapped(text)
        separator = separator or _find_separator(text[:_SAMPLE_CHARACTERS])
    rows: list[GridRow] = []
    cells = 0
    for number, fields in _records(text, separator):
        if len(fields) > _PADDING:  # spreadsheets can pad each line with thousands of separators
            last = max((index for index, field in enumerate(fields) if field), default=0)
            del fields[last + _PADDING :]
        cells += len(fields)
        check_table_size(len(rows), len(fields), cells, most_rows)
        row = GridRow(number, [_cell(field) for field in fields])
        if "".join(row.texts).strip("-=:+`~ "):  # neither empty nor a ruled line
            rows.append(row)
    return CellGrid(rows=rows, separator=separator)


def _unwrapped(text: str) -> str:
    """Excel quotes each whole line of a file that it opened with the wrong separator."""
    lines = text.strip().split("\n", MOST_ROWS)
    if len(lines) > 1 and all(re.fullmatch(r'"(?:[^"]|"")*+"', line) for line in lines):
        return "\n".join(line[1:-1].replace('""', '"') for line in lines)
    return text


def _find_separator(sample: str) -> str:
    """The one that reveals the most headers or, failing that, splits the most lines."""

    def merit(separator: str) -> tuple[int, int]:
        rows: list[list[str]] = []
        with suppress(InputError):  # the sample may end inside a quote
            rows.extend(
                fields[:50] for _, fields in islice(_records(sample, separator), _SAMPLE_ROWS)
            )
        if separator == SPACE and _are_codes(rows := [row for row in rows if any(row)]):
            return 0, len(rows)
        rows = [row for row in rows if len(row) > 1]
        if separator in (WIDE_GAP, SPACE):  # any sentence has spaces: ask for a perfect header
            rows = [row for row in rows if all(meaning(field).role for field in row)]
            counts = (len(roles_in(row)) for row in rows)
            return max((count for count in counts if count > 1), default=0), -1
        return max((len(roles_in(row)) for row in rows), default=0), len(rows)

    merits = {separator: merit(separator) for separator in SEPARATOR_NAMES}
    best = max(merits, key=merits.__getitem__)
    return best if any(merits[best]) else ","


def _are_codes(rows: list[list[str]]) -> bool:
    """Whether each row is several ids, numbers and lists, and so no sentence, nor "42 s"."""
    fields = {field for row in rows for field in row}
    return all(len(row) > 1 for row in rows) and all(
        _CODES.fullmatch(field) and field not in SECONDS_IN for field in fields
    )


def _records(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    """Each record with the number of its first line."""
    if separator in (WIDE_GAP, SPACE):
        for number, line in enumerate(io.StringIO(text), 1):
            yield number, re.split(r"[ \t]+" if separator == SPACE else "  +", line.strip())
        return
    number = 1
    try:
        reader = csv.reader(
            chain(io.StringIO(text), [_END]), delimiter=separator, skipinitialspace=True
        )
        for fields in reader:
            if fields == [_END]:
                return
            if reader.line_num > number and _has_swallowed_rows(fields, separator):
                raise InputError('a quote (") is opened and not closed', place=f"line {number}")
            yield number, _rejoin_brackets(fields) if separator == "," else fields
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"this is not a table: {error}", place=f"line {number}") from None


def _has_swallowed_rows(fields: list[str], separator: str) -> bool:
    """Whether a cell of several lines runs to the end of the file, or looks like rows itself."""
    mark = re.escape(separator)
    row_break = re.compile(rf"{mark} ?\d[^\n]{{0,200}}\n[\w.-]{{1,12}}{mark} ?[^\W\d]")
    return fields[-1].endswith(_END) or any(
        field.count(separator) >= len(fields) - 1 and row_break.search(field) for field in fields
    )


def _rejoin_brackets(fields: list[str]) -> list[str]:
    """Put an unquoted [2, 6, 7] back into one cell."""
    joined: list[str] = []
    opened = None
    for field in fields:
        joined.append(field)
        if re.fullmatch(r"[\[({][^\[\](){}]*", field):
            opened = len(joined) - 1
        elif opened is not None and re.fullmatch(r"[^\[\](){}]*[\])}] *", field):
            joined[opened:] = [",".join(joined[opened:])]
            opened = None
    return joined


def _cell(field: str) -> GridCell:
    """Take off the two guards that keep a spreadsheet from reading text as something else."""
    if field.startswith('="') and re.fullmatch(r'="[^"]*"', field):
        return text_cell(field[2:-1])
    if "'" in field:
        field = re.sub(r"""(?<![^;\t\n])'(?=['" \t\n]*[=+@-])""", "", field)
    return GridCell(field, Kind.ERROR) if field in _ERRORS else text_cell(field)
