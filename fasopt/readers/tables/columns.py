"""Choosing the column for each role, apart from the ids."""

from dataclasses import dataclass, field

from fasopt.errors import InputError
from fasopt.readers.cells.cell_grid import GridRow, column_letter
from fasopt.readers.cells.delimited import SPACE, WIDE_GAP
from fasopt.readers.keywords import ReadOptions, flag
from fasopt.readers.log import Log, quote, quote_all
from fasopt.readers.tables.header_row import Column, TaskTable
from fasopt.readers.words.headers import Fit, senses
from fasopt.readers.words.vocabulary import SECONDS_IN, Role, means_nothing, squash

LIST_ROLES = (Role.PREDECESSORS, Role.SUCCESSORS)


@dataclass
class Columns:
    """The columns of a table by role. Lists of tasks, and times in a mix, may take several."""

    table: TaskTable
    free: list[Column]  # those without a role so far
    taken: dict[Role, list[Column]] = field(default_factory=dict)

    def __getitem__(self, role: Role) -> list[Column]:
        return self.taken.get(role, [])

    @property
    def lists(self) -> list[Column]:
        return self[Role.PREDECESSORS] + self[Role.SUCCESSORS]

    def take(self, role: Role, columns: list[Column]) -> None:
        self.taken[role] = self[role] + columns
        self.free = [column for column in self.free if column not in columns]

    def candidates(self, role: Role) -> list[Column]:
        """The free columns whose header suggests the role, the surest first."""
        found = [column for column in self.free if column.meaning.role is role]
        return sorted(found, key=lambda column: column.meaning.fit)

    def text(self, role: Role, row: GridRow) -> str:
        return next((row[column.index].text for column in self[role]), "")


def choose_columns(table: TaskTable, options: ReadOptions, log: Log) -> Columns:
    present = [column for column in table.columns if column.title or table.cells(column)]
    columns = Columns(table, [column for column in present if not _ignored(column, options)])
    _take_named(columns, options)
    if options.mix:
        if Role.TIME in columns.taken:
            raise InputError("--mix names the time columns, so leave out --time-column")
        columns.take(Role.TIME, [table.product_column(name) for name in options.mix])
    elif not columns[Role.TIME]:
        columns.take(Role.TIME, [_time_column(columns, log)])
    if not any(role in columns.taken for role in LIST_ROLES):
        for role in LIST_ROLES:
            columns.take(role, _best(columns.candidates(role)))
        if not columns.lists:  # in a table of arcs, this word would mean the opposite
            columns.take(Role.PREDECESSORS, [c for c in columns.free if squash(c.title) == "after"])
    for role in Role.SPACE, Role.STD_DEV, Role.CYCLE_TIME, Role.STAGING:
        if role not in columns.taken:
            columns.take(role, _amount_column(columns, role, log))
    if Role.TYPE not in columns.taken:
        columns.take(Role.TYPE, columns.candidates(Role.TYPE)[:1])
    columns.take(Role.UNIT, [c for c in columns.candidates(Role.UNIT) if _has_units(table, c)][:1])
    _refuse_restrictions(columns, log)
    return columns


def _ignored(column: Column, options: ReadOptions) -> bool:
    return options.ignores(column.title) or options.ignores(f"column {column_letter(column.index)}")


def _take_named(columns: Columns, options: ReadOptions) -> None:
    owners: dict[Column, str] = {}
    for role, name in options.columns.items():
        option = flag(f"{role}_column")
        named = [] if name.lower() == "none" else [columns.table.column(name, option)]
        for column in named if role is not Role.NAME else ():
            if owners.setdefault(column, option) != option:
                raise InputError(f"{owners[column]} and {option} name the same column")
        columns.take(role, named)


def _best(candidates: list[Column]) -> list[Column]:
    return [column for column in candidates if column.meaning.fit == candidates[0].meaning.fit]


def _time_column(columns: Columns, log: Log) -> Column:
    table = columns.table
    timed = [c for c in columns.candidates(Role.TIME) if c.meaning.fit < Fit.POOR]
    found = [column for column in timed if table.holds_numbers(column)] or timed[:1]
    if not found:
        raise InputError(_no_time_column(columns), place=table.place())
    first, *others = found
    others = [column for column in others if table.cells(column) != table.cells(first)]
    rivals = [column for column in others if not _outranks(first, column)]
    if rivals:
        raise InputError(
            f"{quote_all([column.label for column in [first, *rivals]])} may each be the task "
            "times. Choose with --time-column or, if they are products, give --mix",
            place=table.place(),
        )
    if others:
        log.warn(
            f"the times were taken from {quote(first.label)}, not from "
            f"{quote_all([column.label for column in others])}. --time-column chooses",
            table.place(),
        )
    return first


def _outranks(first: Column, other: Column) -> bool:
    """A plain "Time" outranks "Walk time", and "Standard time" an "Observed time".

    But "Time standard" beside "Time deluxe" is one of two products.
    """
    if first.meaning.fit is Fit.EXACT:
        return other.meaning.fit > Fit.GOOD and None not in senses(other.title)
    return first.meaning.fit is Fit.GOOD and other.meaning.fit > Fit.GOOD


def _no_time_column(columns: Columns) -> str:
    table = columns.table
    if table.header is None:
        return (
            "no header was found. Name the columns by letter, as in "
            "--id-column A --time-column B --predecessors-column C"
        )
    return (
        f"no column of task times was found among {quote_all([c.label for c in table.columns])}. "
        "Name it with --time-column or, for a column per product, give --mix NAME=WEIGHT,..."
    )


def _amount_column(columns: Columns, role: Role, log: Log) -> list[Column]:
    table = columns.table
    found = _best([column for column in columns.candidates(role) if table.holds_numbers(column)])
    if len(found) < 2:
        return found
    labels = quote_all([column.label for column in found])
    if role is Role.SPACE:
        cause = f"{labels} may each be the staging space. Choose with --space-column"
        raise InputError(cause, place=table.place())
    option = flag(role if role is not Role.STD_DEV else "std_dev_column")
    log.warn(f"{labels} say the same thing, so none was read. Give {option}", table.place())
    return []


def _has_units(table: TaskTable, column: Column) -> bool:
    return any(squash(cell.text) in SECONDS_IN for cell in table.cells(column))


def _refuse_restrictions(columns: Columns, log: Log) -> None:
    table = columns.table
    for column in columns.candidates(Role.RESTRICTION):
        if all(means_nothing(cell.text) for cell in table.cells(column)):
            continue
        if column.meaning.fit is Fit.WEAK:
            cause = f"{quote(column.label)} is not used: any task may go to any station"
            log.warn(cause, table.place(column))
        else:
            raise InputError(
                f"the column {quote(column.label)} restricts the line in a way that fasopt does "
                f"not model. To go on without it, give --ignore {quote(column.label)}",
                place=table.place(column),
            )


def check_alignment(columns: Columns, rows: list[GridRow], log: Log) -> None:
    """In text, a separator too many or too few moves the cells after it to the wrong columns."""
    table = columns.table
    if table.header is None or table.grid.separator is None or table.grid.turned:
        return
    named = max((column.index for column in table.columns if column.title), default=0) + 1
    width = max(named, len(table.header.cells))
    strays = [column.index for column in columns.free if column.index >= named]
    least = named - any(column.index == named - 1 for column in columns.lists)
    for row in rows:
        stray = next((index for index in strays if row[index].text), None)
        if stray is not None and stray >= width:
            raise InputError(
                f"there are more cells than headers, from {quote(row[stray].text)} on. "
                f"Put quotes around any cell that holds {table.grid.separator!r}, "
                f'or give --ignore "column {column_letter(stray)}"',
                place=table.grid.place(row),
            )
        if stray == named:
            cause = f"{quote(row[named].text)} has no header, and was not read"
            log.warn(cause, table.grid.place(row, named), topic="cells have no header")
        if table.grid.separator in (SPACE, WIDE_GAP) and len(row.cells) < least:
            cause = 'there are fewer cells than headers. Write "-" for an empty cell'
            raise InputError(cause, place=table.grid.place(row))
