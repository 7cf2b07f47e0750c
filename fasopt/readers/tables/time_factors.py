"""The columns that turn a measured time into a task's time: its count and its allowance."""

import re
from fractions import Fraction

from fasopt.errors import InputError
from fasopt.readers.cells.cell_grid import GridCell, GridRow
from fasopt.readers.log import Log, quote
from fasopt.readers.tables.columns import Columns
from fasopt.readers.tables.header_row import Column
from fasopt.readers.tables.task_times import Times
from fasopt.readers.words.headers import unit_of
from fasopt.readers.words.quantities import settle
from fasopt.readers.words.vocabulary import Role, means_nothing


class TimeFactors:
    """A task's time is (measured time + allowance) × count."""

    def __init__(self, columns: Columns, times: Times, rows: list[GridRow], log: Log) -> None:
        self._columns, self._times, self._log = columns, times, log
        self._one, self._none = Fraction(100), Fraction()
        for column in columns[Role.ALLOWANCE]:
            self._read_bare_numbers(column, rows)

    def count(self, row: GridRow) -> Fraction:
        """An empty cell is once, and 1/4 is once in four units."""
        for column in self._columns[Role.COUNT]:
            if not (cell := row[column.index]).text.strip("-–— "):
                break
            with self._log.at(self._place(row, column), "the count"):
                if share := re.fullmatch(r"([0-9]{1,9}) ?/ ?([1-9][0-9]{0,8})", cell.text):
                    return Fraction(int(share[1]), int(share[2]))
                number, percent = self._number(cell._replace(text=cell.text.strip("x× ")), column)
                return number / 100 if percent else number
        return Fraction(1)

    def allowance(self, row: GridRow) -> tuple[Fraction, Fraction]:
        """What multiplies a time, and what is then added to it."""
        for column in self._columns[Role.ALLOWANCE]:
            if means_nothing((cell := row[column.index]).text):
                break
            with self._log.at(self._place(row, column), "the allowance"):
                if self._is_time(cell, column):
                    return Fraction(1), self._times.time(row, column)
                number, percent = self._number(cell, column)
                return 1 + (
                    number / 100 if percent else number / self._one - self._none
                ), Fraction()
        return Fraction(1), Fraction()

    def _read_bare_numbers(self, column: Column, rows: list[GridRow]) -> None:
        """15, 0.15 and 1.15 are all ways to write 15%."""
        bare = []
        for row in (row for row in rows if not means_nothing(row[column.index].text)):
            with self._log.at(self._place(row, column), "the allowance"):
                if not self._is_time(cell := row[column.index], column):
                    number, percent = self._number(cell, column)
                    bare += [] if percent else [(number, cell.text)]
        if not bare or max(bare)[0] >= 2 or ("%" in column.title and max(bare)[0] >= 1):
            return
        if min(bare)[0] < 1 <= max(bare)[0]:
            cause = (
                f"{quote(column.label)} may hold percentages, shares or factors. Write them with %"
            )
            raise InputError(cause, place=self._columns.table.place(column))
        number, text = max(bare)
        self._one, self._none = Fraction(1), Fraction(number >= 1)
        meant = f"{float(100 * (number - self._none)):g}%"
        self._log.warn(
            f"the allowance {text} was read as {meant}", self._columns.table.place(column)
        )

    def _is_time(self, cell: GridCell, column: Column) -> bool:
        if "%" in cell.text + cell.unit:
            return False
        return bool(unit_of(column.title) or self._times.notation(column).duration(cell).unit)

    def _number(self, cell: GridCell, column: Column) -> tuple[Fraction, bool]:
        """The number as it is shown, and whether a percent sign follows it."""
        number = settle(
            self._times.notation(column).number(cell._replace(text=cell.text.rstrip("% ")))
        )
        return (100 * number, True) if cell.unit == "%" else (number, cell.text.endswith("%"))

    def _place(self, row: GridRow, column: Column) -> str | None:
        return self._columns.table.grid.place(row, column.index)
