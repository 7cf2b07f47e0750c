"""A workbook of any format, whose sheets are read on demand."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from fasopt.errors import InputError
from fasopt.readers.cells.cell_grid import BLANK, CellGrid, GridRow
from fasopt.readers.log import quote
from fasopt.readers.size_limits import check_table_size


class Span(NamedTuple):
    """A merged range, counting from 1."""

    min_row: int
    min_col: int
    max_row: int
    max_col: int


class Workbook:
    """``sheets`` says of each name whether the sheet is visible."""

    def __init__(
        self, format: str, sheets: dict[str, bool], rows: Callable[[str], list[GridRow]]
    ) -> None:
        self.format = format
        self.names = list(sheets)
        self.visible = [name for name in sheets if sheets[name]]
        self._rows = rows
        self._grids: dict[str, CellGrid] = {}

    def grid(self, name: str) -> CellGrid:
        if name not in self._grids:
            with guarded(self.format, f"sheet {quote(name)}"):
                self._grids[name] = CellGrid(rows=self._rows(name), sheet=name)
        return self._grids[name]


@contextmanager
def guarded(format: str, place: str | None = None) -> Iterator[None]:
    """A damaged file can make a library raise anything, and openpyxl warns of mere styling."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError as error:
        error.place = place
        raise
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # which is all that a panic in calamine is
        cause = f"this is not a readable {format} workbook ({type(error).__name__}: {error})"
        raise InputError(cause[:200], place=place) from error


def spread_merges(rows: dict[int, GridRow], merges: list[Span], size: int) -> None:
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
