"""The time columns of a table, brought to one unit."""

import math
from fractions import Fraction

from fasopt.errors import InputError
from fasopt.exact import NOISE_WARNING, without_noise
from fasopt.readers.cells.cell_grid import GridCell, GridRow
from fasopt.readers.log import Log, quote
from fasopt.readers.read_options import ReadOptions
from fasopt.readers.size_limits import MOST_DECIMALS
from fasopt.readers.tables.columns import Columns
from fasopt.readers.tables.header_row import Column
from fasopt.readers.words.headers import clock_of, unit_of
from fasopt.readers.words.quantities import Duration, Notation, looks_like_time, settle
from fasopt.readers.words.vocabulary import SECONDS_IN, Role, means_nothing, squash

_SECOND = Fraction(1)
_SECONDS_A_DAY = 86_400


def unit_name(unit: Fraction | None) -> str | None:
    return next((name for name, seconds in SECONDS_IN.items() if seconds == unit), None)


def square_root(number: Fraction) -> Fraction:
    return settle(Fraction(math.sqrt(number)), 6)


class Times:
    """Reads cells of time. Call :meth:`agree_on_unit` once the rows of tasks are known."""

    def __init__(self, columns: Columns, options: ReadOptions, log: Log) -> None:
        self._columns, self._options, self._log = columns, options, log
        self._grid = columns.table.grid
        self._notations: dict[int, Notation] = {}
        self._durations: dict[tuple[int, int], Duration] = {}
        self._rounded = False
        self.unit = options.time_unit

    def notation(self, column: Column) -> Notation:
        if column.index not in self._notations:
            self._notations[column.index] = Notation.of(
                filter(looks_like_time, self._columns.table.cells(column)),
                separator=self._grid.separator,
                decimal=self._options.decimal,
                clock=self._options.clock or clock_of(column.title),
            )
        return self._notations[column.index]

    def rough(self, row: GridRow) -> Fraction | None:
        """A row's first time, if it has a valid one, in a form that is good for adding up."""
        try:
            return self._duration(row, self._columns[Role.TIME][0]).amount
        except InputError:
            return None

    def agree_on_unit(self, rows: list[GridRow]) -> None:
        """Take the one unit that the table uses, or seconds if it uses several."""
        bare: list[tuple[GridRow, Column, Duration]] = []
        units: set[Fraction] = set()
        clocks = False
        for column in self._columns[Role.TIME]:
            for row in rows:
                with self._log.at(self._grid.place(row, column.index), "the time"):
                    duration = self._duration(row, column)
                clocks |= duration.clock
                if duration.amount and duration.unit:
                    units.add(duration.unit)
                elif duration.amount:
                    bare.append((row, column, duration))
        if self.unit is not None:
            return
        self._check_bare(bare, units, clocks)
        headed = {unit_of(column.title) for column in self._columns[Role.TIME]}
        if len(units) > 1 and len(headed) == 1 and None not in headed and not clocks:
            self.unit = headed.pop()
        elif len(units) > 1 or (clocks and headed - {None, _SECOND}):
            self.unit = _SECOND
            cause = "the times were all turned into seconds. --time-unit chooses another unit"
            self._log.warn(cause, self._columns.table.place())
        else:
            self.unit = min(units, default=None)

    def _check_bare(
        self, bare: list[tuple[GridRow, Column, Duration]], units: set[Fraction], clocks: bool
    ) -> None:
        """Among seconds a bare number is seconds too. Beside "2 min", 40 could be anything."""
        for row, column, duration in bare:
            if units - {_SECOND} or (clocks and duration.amount.denominator > 1):
                raise InputError(
                    f"the time {quote(row[column.index].text)} has no unit, while others have one. "
                    "Give its unit with --time-unit",
                    place=self._grid.place(row, column.index),
                )
        amounts = [duration.amount for _, _, duration in bare]
        if amounts and all(_is_part_of_day(amount) for amount in amounts):
            row, column, _ = bare[0]
            raise InputError(
                "the times look like fractions of a day, which is how a spreadsheet stores "
                "0:00:42. Format them as times or, if they are right, give --time-unit",
                place=self._grid.place(row, column.index),
            )

    def time(self, row: GridRow, column: Column) -> Fraction:
        """A cell's time in the agreed unit."""
        amount, unit, _ = self._duration(row, column)
        if (decimals := self._options.round_times) is not None:
            return settle(self._converted(amount, unit), decimals)
        return self._converted(self.settled(amount), unit)

    def settled(self, number: Fraction) -> Fraction:
        """Typed digits beyond the limit are refused, but a computed float is rounded up."""
        if not self._grid.of_floats:
            return settle(number)
        number, rounded = without_noise(float(number))
        if rounded and not self._rounded:
            self._rounded = True
            self._log.warn(NOISE_WARNING)
        return number

    def root_of_variance(self, row: GridRow, column: Column) -> Fraction:
        """A variance is in the square of the unit of its task's time."""
        if means_nothing((cell := row[column.index]).text):
            return Fraction()
        unit = unit_of(column.title) or self._duration(row, self._columns[Role.TIME][0]).unit
        return self._converted(square_root(self.notation(column).number(cell)), unit)

    def deviation(self, row: GridRow, column: Column) -> Fraction:
        """A standard deviation is a root, and is rounded without a word: nothing exact needs it."""
        amount, unit, _ = self._duration(row, column)
        converted = self._converted(amount, unit)
        return converted if converted.denominator < 10**5 else settle(converted, MOST_DECIMALS)

    def _converted(self, amount: Fraction, unit: Fraction | None) -> Fraction:
        if unit is None or unit == self.unit:
            return amount
        if self.unit is None:
            if unit == _SECOND or not amount:
                return amount
            raise InputError("it has a unit, but the task times have none. Give --time-unit")
        return amount * unit / self.unit

    def _duration(self, row: GridRow, column: Column) -> Duration:
        key = row.number, column.index
        if key not in self._durations:
            self._durations[key] = self._read(row, column)
        return self._durations[key]

    def _read(self, row: GridRow, column: Column) -> Duration:
        cell = row[column.index]
        is_task_time = column in self._columns[Role.TIME]
        optional = not is_task_time or bool(self._options.mix)  # a product skips a task
        if optional and not looks_like_time(cell) and means_nothing(cell.text):
            return Duration(Fraction())
        if cell.merged and is_task_time and not _is_merged_sideways(row, column, cell):
            raise InputError("one time is merged over several rows. Give each task its own")
        duration = self.notation(column).duration(cell)
        if duration.unit is not None:
            return duration
        return duration._replace(unit=self._unit_beside(row) or unit_of(column.title))

    def _unit_beside(self, row: GridRow) -> Fraction | None:
        name = self._columns.text(Role.UNIT, row)
        if name and squash(name) not in SECONDS_IN:
            raise InputError(f"{quote(name)} is not a unit of time")
        return SECONDS_IN.get(squash(name))


def _is_merged_sideways(row: GridRow, column: Column, cell: GridCell) -> bool:
    """Products may share a time."""
    return cell._replace(merged=False) in row.cells[1 : column.index]


def _is_part_of_day(amount: Fraction) -> bool:
    seconds = amount * _SECONDS_A_DAY
    return 1 <= round(seconds) < 3600 and abs(seconds - round(seconds)) < Fraction(1, 1000)
