"""Choosing the column for each role, apart from the ids."""

from dataclasses import dataclass, field

from fasopt.errors import InputError
from fasopt.readers.cells.cell_grid import GridRow, column_letter
from fasopt.readers.cells.delimited import SPACE, WIDE_GAP
from fasopt.readers.log import Log, quote, quote_all
from fasopt.readers.read_options import ReadOptions, column_flag, flag
from fasopt.readers.tables.advice import mix_of, no_time_column
from fasopt.readers.tables.header_row import Column, TaskTable
from fasopt.readers.words.headers import Fit, may_name_product, senses
from fasopt.readers.words.vocabulary import (
    RULE_ROLES,
    SECONDS_IN,
    Role,
    Word,
    means_nothing,
    squash,
)

LIST_ROLES = (Role.PREDECESSORS, Role.SUCCESSORS)


@dataclass
class Columns:
    """The columns of a table by role. Lists of tasks, and times in a mix, may take several."""

    table: TaskTable
    free: list[Column]  # those without a role so far
    taken: dict[Role, list[Column]] = field(default_factory=dict)
    other_times: list[Column] = field(default_factory=list)  # perhaps those of other products
    warned_of: list[Column] = field(default_factory=list)

    def __getitem__(self, role: Role) -> list[Column]:
        return self.taken.get(role, [])

    @property
    def lists(self) -> list[Column]:
        return self[Role.PREDECESSORS] + self[Role.SUCCESSORS]

    def take(self, role: Role, columns: list[Column]) -> None:
        self.taken[role] = self[role] + columns
        self.free = [column for column in self.free if column not in columns]

    def release(self, role: Role) -> None:
        self.free = sorted(self.free + self.taken.pop(role), key=lambda column: column.index)

    def candidates(self, role: Role) -> list[Column]:
        """The free columns whose header suggests the role, the surest first."""
        found = [column for column in self.free if column.meaning.role is role]
        return sorted(found, key=lambda column: column.meaning.fit)

    def text(self, role: Role, row: GridRow) -> str:
        return next((row[column.index].text for column in self[role]), "")


def choose_columns(table: TaskTable, options: ReadOptions, log: Log) -> Columns:
    present = [column for column in table.columns if column.title or table.cells(column)]
    columns = Columns(table, [column for column in present if not _ignored(table, column, options)])
    _take_named(columns, options)
    if options.mix:
        if Role.TIME in columns.taken:
            raise InputError("--mix names the time columns, so leave out --time-column")
        columns.take(Role.TIME, [table.product_column(name) for name in options.mix])
    elif not columns[Role.TIME]:
        columns.take(Role.TIME, [_time_column(columns, log)])
    columns.other_times = _other_times(columns, options)
    if not any(role in columns.taken for role in LIST_ROLES):
        for role in LIST_ROLES:
            columns.take(role, _best(columns.candidates(role)))
        if not columns.lists:  # in a table of arcs, this word would mean the opposite
            columns.take(Role.PREDECESSORS, [c for c in columns.free if squash(c.title) == "after"])
    if columns[Role.VARIANCE]:
        columns.take(Role.STD_DEV, [])
    for role in Role.SPACE, Role.STD_DEV, Role.CYCLE_TIME, Role.STAGING:
        if role not in columns.taken:
            columns.take(role, _amount_column(columns, role, log))
    if Role.TYPE not in columns.taken:
        columns.take(Role.TYPE, columns.candidates(Role.TYPE)[:1])
    columns.take(Role.UNIT, [c for c in columns.candidates(Role.UNIT) if _has_units(table, c)][:1])
    _take_rules(columns, options)
    return columns


def _ignored(table: TaskTable, column: Column, options: ReadOptions) -> bool:
    names = column.title, f"column {column.title}"
    by_name = bool(column.title) and any(map(options.ignores, names))
    return by_name or options.ignores_place(table.grid.column_name(column.index))


def _take_named(columns: Columns, options: ReadOptions) -> None:
    owners: dict[Column, str] = {}
    for role, name in options.columns.items():
        option = column_flag(role)
        if name.lower() == "none":
            named = []
        elif role in (*LIST_ROLES, *RULE_ROLES):
            named = columns.table.span(name, option)
        else:
            named = [columns.table.column(name, option)]
        for column in named if role not in (Role.NAME, Role.CURRENT) else ():
            if owners.setdefault(column, option) != option:
                raise InputError(f"{owners[column]} and {option} name the same column")
        columns.take(role, named)


def _take_rules(columns: Columns, options: ReadOptions) -> None:
    """The columns of --per-station and --limit may have another role too."""
    table = columns.table
    columns.take(Role.PER_STATION, [table.column(n, "--per-station") for n in options.per_station])
    columns.take(Role.LIMIT, [table.column(name, "--limit") for name in options.limits])
    for role in RULE_ROLES:
        if options.columns.get(role, "").lower() != "none":
            columns.take(
                role, [column for column in columns.candidates(role) if table.cells(column)]
            )
    for column in columns.candidates(Role.RESTRICTION):
        if not all(means_nothing(cell.text) for cell in table.cells(column)):
            name = table.option_for(column)
            raise InputError(
                f"the column {quote(column.label)} restricts the line, but does not say how. Give "
                f"--apart-column {name}, or likewise --together-column, --at-column, "
                f"--not-at-column or --per-station; or else --ignore {quote(column.label)}",
                place=table.place(column),
            )


def take_current(columns: Columns) -> None:
    """Call this once the ids are chosen: some tables head their tasks "Station" or "Poste"."""
    stations = _best([c for c in columns.candidates(Role.CURRENT) if columns.table.cells(c)])
    if Role.CURRENT not in columns.taken and len(stations) == 1:
        columns.take(Role.CURRENT, stations)


def _other_times(columns: Columns, options: ReadOptions) -> list[Column]:
    """A column of numbers next to those of products may be one more, whatever its header."""
    numeric = [column for column in columns.free if columns.table.holds_numbers(column)]
    found = [column for column in numeric if may_name_product(column.title)]
    run = {c.index for c in columns[Role.TIME] if options.mix or c.meaning.fit > Fit.GOOD}
    for column in numeric + numeric[::-1]:
        if not column.meaning.role and run & {column.index - 1, column.index + 1}:
            run.add(column.index)
    return found + [column for column in numeric if column.index in run]


def _best(candidates: list[Column]) -> list[Column]:
    return [column for column in candidates if column.meaning.fit == candidates[0].meaning.fit]


def _time_column(columns: Columns, log: Log) -> Column:
    table = columns.table
    timed = [c for c in columns.candidates(Role.TIME) if c.meaning.fit < Fit.POOR]
    found = [column for column in timed if table.holds_numbers(column)] or timed[:1]
    if not found:
        raise InputError(no_time_column(table), place=table.place())
    first, *others = found
    if first.meaning.fit > Fit.GOOD or Word.STANDARD in senses(first.title):
        # "Basic (s)" is a time, but beside "Comfort (s)" it is a product.
        unnamed = [c for c in columns.candidates(Role.TIME) if c not in timed]
        others += [c for c in unnamed if may_name_product(c.title) and table.holds_numbers(c)]
    others = [column for column in others if table.cells(column) != table.cells(first)]
    rivals = [column for column in others if not _outranks(first, column)]
    if rivals:
        rivals = sorted([first, *rivals], key=lambda column: column.index)
        raise InputError(
            f"{quote_all([column.label for column in rivals])} may each be the task "
            f"times. Choose one, as with --time-column {table.option_for(first)} or, if they are "
            f"products, give their weights, as in --mix {mix_of(rivals)}",
            place=table.place(),
        )
    if others:
        columns.warned_of += others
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
    columns.warned_of += found
    log.warn(f"{labels} say the same thing, so none was read. Give {option}", table.place())
    return []


def _has_units(table: TaskTable, column: Column) -> bool:
    return any(squash(cell.text) in SECONDS_IN for cell in table.cells(column))


def check_alignment(columns: Columns, rows: list[GridRow]) -> None:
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
        if table.grid.separator in (SPACE, WIDE_GAP) and len(row.cells) < least:
            cause = 'there are fewer cells than headers. Write "-" for an empty cell'
            raise InputError(cause, place=table.grid.place(row))
