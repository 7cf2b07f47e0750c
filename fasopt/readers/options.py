"""The options that say how to read a file."""

from collections.abc import Mapping, Sequence
from typing import TypedDict

from fasopt.exact import Number
from fasopt.files import StrPath


class ReadKeywords(TypedDict, total=False):
    """Every option of :func:`fasopt.read`. None is the same as leaving an option out.

    A column is given by its header, its letter or its number from 1, or as "none".
    """

    cycle_time: Number | None  # overrides the file's
    staging: Number | None  # overrides the file's
    demand: Number | None  # units a period; with ``period``, in place of ``cycle_time``
    period: Number | None  # without ``demand``, the weights of ``mix`` are the demands
    mix: Mapping[str, Number] | str | None  # {"basic": 3, "deluxe": 1} or "basic=3,deluxe=1"
    sheet: str | int | None  # a name, or a number from 1
    header_row: int | None  # from 1; 0 for a table without a header
    id_column: str | int | None
    name_column: str | int | None
    time_column: str | int | None
    predecessors_column: str | int | None
    successors_column: str | int | None
    space_column: str | int | None
    std_dev_column: str | int | None
    type_column: str | int | None  # the column of machine types
    machine_type: str | None  # read only the tasks of this type
    precedences: StrPath | None  # a file of arcs, or a sheet of the same workbook
    ignore: Sequence[str] | str | None  # sections, sheets and columns to leave out
    hidden_rows: str | None  # "keep" or "skip"
    time_unit: str | None  # "s", "min", "h" and so on: what times that carry a unit become
    decimal: str | None  # "." or ","
    encoding: str | None
