"""From a data frame, of pandas, Polars or another library that narwhals knows, to a grid."""

import json
from collections.abc import Iterable
from typing import Any

import narwhals

from fasopt.errors import InputError
from fasopt.readers.cells.cell_grid import BLANK, CellGrid, GridCell, GridRow, text_cell, value_cell
from fasopt.readers.size_limits import check_table_size


def frame_grid(native: Any, most_rows: int) -> CellGrid:
    """Row 1 holds the names of the columns, as it would in a sheet saved from the frame."""
    try:
        frame = narwhals.from_native(native)
    except (TypeError, ValueError) as error:
        raise InputError(f"this data frame cannot be read: {error}") from None
    frame = frame.collect() if isinstance(frame, narwhals.LazyFrame) else frame
    height, width = frame.shape
    check_table_size(height, width, height * width, most_rows)
    names = list(frame.columns)
    columns = [_cells(column) for column in frame.iter_columns()]
    index = narwhals.maybe_get_index(frame)
    # Whole numbers without a name are what pandas leaves after sorting or filtering.
    if index is not None and (any(index.names) or index.dtype.kind not in "iu"):
        names = [name or "id" for name in index.names] + names
        levels = (index.get_level_values(level) for level in range(index.nlevels))
        columns = [[_cell(value) for value in level] for level in levels] + columns
    header = [text_cell(" ".join(map(str, n)) if isinstance(n, tuple) else str(n)) for n in names]
    lines = [header, *map(list, zip(*columns, strict=True))]
    rows = [GridRow(number, cells) for number, cells in enumerate(lines, 1)]
    return CellGrid(rows=[row for row in rows if row.filled], of_floats=True)


def _cells(column: Any) -> list[GridCell]:
    values: Iterable[Any] = column.to_list()
    if column.dtype == narwhals.Float32:  # widened, its 0.1 would be 0.10000000149
        values = (float(str(value)) for value in column.to_numpy())
    return [BLANK if null else _cell(v) for v, null in zip(values, column.is_null(), strict=True)]


def _cell(value: Any) -> GridCell:
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        items = [value_cell(item).text for item in value]
        return text_cell(json.dumps(items, ensure_ascii=False)) if items else BLANK
    return value_cell(value)
