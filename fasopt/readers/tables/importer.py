"""From a grid to tasks and their precedences."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from itertools import takewhile

from fasopt.errors import InputError
from fasopt.problem import Product, Task
from fasopt.readers.accounting import leave_out_column, leave_out_rows
from fasopt.readers.cells.cell_grid import BLANK, GridCell, GridRow, Kind
from fasopt.readers.line_rules.rule_columns import add_rule_columns
from fasopt.readers.log import Log, quote
from fasopt.readers.mixing import weighted_mean
from fasopt.readers.partial_problem import PartialProblem
from fasopt.readers.precedences.arc_headers import arc_header
from fasopt.readers.precedences.arc_tables import add_arcs, add_headed_arcs, references_in
from fasopt.readers.precedences.list_columns import (
    add_entries,
    list_entries,
    refuse_unnamed_lists,
    take_spilled_lists,
    warn_if_lists_differ,
)
from fasopt.readers.precedences.matrix import add_matrix, matrix_columns
from fasopt.readers.read_options import ReadOptions, flag
from fasopt.readers.tables.blocks import split_arcs_below, stack_blocks, take_side_table
from fasopt.readers.tables.columns import (
    LIST_ROLES,
    Columns,
    check_alignment,
    choose_columns,
    take_current,
)
from fasopt.readers.tables.header_row import TaskTable
from fasopt.readers.tables.id_column import choose_ids_and_names
from fasopt.readers.tables.leftovers import leave_out_columns, notes_of
from fasopt.readers.tables.task_rows import RowSorter
from fasopt.readers.tables.task_times import Times, square_root, unit_name
from fasopt.readers.tables.time_factors import TimeFactors
from fasopt.readers.words.headers import senses
from fasopt.readers.words.ids import Ids, require_id, written
from fasopt.readers.words.quantities import looks_like_time, settle
from fasopt.readers.words.vocabulary import Role


def read_table(
    table: TaskTable, elsewhere: list[GridCell] | None, options: ReadOptions, log: Log
) -> PartialProblem:
    """``elsewhere`` holds the cells of any sheet or file of precedences."""
    log.layout.sheet = table.grid.sheet
    table, below = split_arcs_below(table, options)
    if below is not None:
        elsewhere = references_in(below) + (elsewhere or [])
    table, outside = stack_blocks(table, options)
    columns = choose_columns(table, options, log)
    side_table, width = take_side_table(columns, options) or (None, None)
    references = [cell for column in columns.lists for cell in table.cells(column)]
    references = [cell for cell in references if not cell.merged] + (elsewhere or [])
    choose_ids_and_names(columns, references, log)
    take_current(columns)
    times = Times(columns, options, log)
    sorter = RowSorter(columns, times, references, options, log)
    sorter.sort()
    if not sorter.tasks:
        raise InputError("there are no tasks below the header", place=table.place())
    rows = [(_id(columns, row, count, log), row) for count, row in enumerate(sorter.tasks, 1)]
    ids = Ids(task for task, _ in rows)
    take_spilled_lists(columns, sorter.tasks, ids, options, log)
    check_alignment(columns, sorter.tasks)
    times.agree_on_unit(sorter.tasks)

    draft = _draft(columns, times, rows, options, log)
    if options.cycle_time is None:
        draft.cycle_time = _setting(columns, Role.CYCLE_TIME, times, rows, log)
    draft.staging = options.staging or _setting(columns, Role.STAGING, times, rows, log)
    further = [(task, more) for task, row in rows for more in sorter.continued.get(row.number, ())]
    found = add_entries(list_entries(columns, rows + further), draft, options, log)
    warn_if_lists_differ(found, log)
    if side_table is not None and (header := arc_header(side_table)):
        add_headed_arcs(table.grid, header, draft, options, log, start=width or 0)
    if below is not None:
        add_arcs(below, draft, options, log)
    add_rule_columns(columns, rows + further, times, draft, options, log)
    if not draft.arcs and elsewhere is None:
        _look_further(columns, rows, draft, options, log)

    leave_out_columns(columns, rows, options, log)
    for column in outside:
        if not options.ignores_place(table.grid.column_name(column.index)):
            leave_out_column(table.grid, column.index, column.title, log)
    _leave_out_rows_above(table, columns, options, log)
    sorter.leave_out_the_rest(width)
    for task, notes in notes_of(columns, rows).items():
        draft.tasks[task] = (
            replace(draft.tasks[task], notes=tuple(notes)) if notes else draft.tasks[task]
        )
    _record(columns, times, log)
    return draft


def _id(columns: Columns, row: GridRow, count: int, log: Log) -> str:
    for column in columns[Role.ID]:
        with log.at(columns.table.grid.place(row, column.index)):
            require_id(row[column.index])
        return written(row[column.index])
    return str(count)


def _draft(
    columns: Columns,
    times: Times,
    rows: list[tuple[str, GridRow]],
    options: ReadOptions,
    log: Log,
) -> PartialProblem:
    draft = PartialProblem(time_unit=times.unit)
    grid, mix = columns.table.grid, options.mix
    factors = TimeFactors(columns, times, [row for _, row in rows], log)
    weights = list(mix.values()) or [Fraction(1)]
    adjusted = columns[Role.COUNT] or columns[Role.ALLOWANCE]
    own_times = []
    for task, row in rows:
        own = []
        count, (factor, added) = factors.count(row), factors.allowance(row)
        std_dev = _std_dev(columns, times, row, log)
        for column in columns[Role.TIME]:
            with log.at(grid.place(row, column.index), "the time"):
                time = times.time(row, column)
            if time and adjusted:
                time = (time * factor + added) * count
            own.append(time if options.round_times is None else settle(time, options.round_times))
        own_times.append(own)
        made = Task(
            task,
            weighted_mean(own, weights),
            space=_space(columns, times, row, log),
            name=columns.text(Role.NAME, row),
            # Repeats vary independently, so their variances add up.
            std_dev=std_dev and std_dev * factor * square_root(count),
        )
        _check_lost_zero(columns, row, draft)
        draft.add_task(made, (log.file, grid.place(row)))
        if columns[Role.TYPE]:
            draft.machine_types[task] = columns.text(Role.TYPE, row)
    for index, (name, weight) in enumerate(mix.items()):
        draft.products.append(Product(name, weight, (own[index] for own in own_times)))
    return draft


def _check_lost_zero(columns: Columns, row: GridRow, draft: PartialProblem) -> None:
    for column in columns[Role.ID]:
        cell = row[column.index]
        if cell.kind is Kind.NUMBER and "." in cell.text and written(cell) in draft.tasks:
            raise InputError(
                f"task id {cell.text} is repeated. If {cell.text}0 was meant, format the column "
                "as text and type it again",
                place=columns.table.grid.place(row, column.index),
            )


def _space(columns: Columns, times: Times, row: GridRow, log: Log) -> Fraction:
    for column in columns[Role.SPACE]:
        if (cell := row[column.index]).text:
            with _optional(Role.SPACE, columns.table.grid.place(row, column.index), log):
                return times.settled(times.notation(column).number(cell))
    return Fraction(1)


def _std_dev(columns: Columns, times: Times, row: GridRow, log: Log) -> Fraction:
    for column in columns[Role.STD_DEV]:
        with _optional(Role.STD_DEV, columns.table.grid.place(row, column.index), log):
            return times.deviation(row, column)
    for column in columns[Role.VARIANCE]:
        with log.at(columns.table.grid.place(row, column.index), "the variance"):
            return times.root_of_variance(row, column)
    return Fraction()


@contextmanager
def _optional(role: Role, place: str | None, log: Log) -> Iterator[None]:
    """Add to an error the way to do without a column that may have been taken unasked."""
    try:
        yield
    except InputError as error:
        advice = f"To go on without the column, give {flag(f'{role}_column')} none"
        raise log.error(f"{error.cause}. {advice}", place) from None


def _setting(
    columns: Columns, role: Role, times: Times, rows: list[tuple[str, GridRow]], log: Log
) -> Fraction | None:
    """The one value in a column such as "Takt time", which is about the line and not a task."""
    for column in columns[role]:
        values = set()
        for row in (row for _, row in rows if row[column.index].text):
            with log.at(columns.table.grid.place(row, column.index), quote(column.label)):
                if role is Role.CYCLE_TIME:
                    values.add(times.time(row, column))
                else:
                    values.add(settle(times.notation(column).number(row[column.index])))
        if len(values) == 1 and all(values):
            return values.pop()
        cause = f"{quote(column.label)} is not one value above zero, and was not read"
        log.warn(f"{cause}. Give {flag(role)}", columns.table.place(column))
        leave_out_column(columns.table.grid, column.index, column.title, log, said=True)
    return None


def _look_further(
    columns: Columns,
    rows: list[tuple[str, GridRow]],
    draft: PartialProblem,
    options: ReadOptions,
    log: Log,
) -> None:
    """Without lists, the table may hold a matrix, or lists under a header that we do not know."""
    table, ids = columns.table, Ids(draft.tasks)
    if any(role in options.columns for role in LIST_ROLES):
        return
    heads = [GridCell(column.headers[-1]) if column.headers else BLANK for column in table.columns]
    if matrix := matrix_columns(GridRow(0, heads), ids):
        add_matrix(table.grid, rows, matrix, draft, options, log)
        columns.take(Role.SUCCESSORS, [table.columns[index] for index in matrix])
    else:
        refuse_unnamed_lists(columns, rows, ids)


def _leave_out_rows_above(
    table: TaskTable, columns: Columns, options: ReadOptions, log: Log
) -> None:
    """Titles are merely named, but rows that look like tasks get a warning of their own."""
    grid, needed = table.grid, [column.index for column in columns[Role.TIME]]
    first = table.header.number if table.header else 0
    titles = []
    for row in takewhile(lambda row: row.number < first, grid.rows):
        numbers = sum(map(looks_like_time, row.filled))
        if options.ignores_place(grid.row_name(row)):
            continue
        if 2 * numbers > len(row.filled) > 1 and all(looks_like_time(row[i]) for i in needed):
            cause = "this row is above the header, and was not read. --header-row moves the header"
            log.warn(cause, grid.place(row), topic="rows of numbers are above the header")
            leave_out_rows(grid, [row], log, said=True)
        else:
            titles.append(row)
    # The lower row of a header is used only as far as it gives units, products and known words.
    lower = next((row for row in grid.rows if row.number > first), None)
    if (
        lower
        and table.header
        and (table.rows[0].source or (table.rows[0].number,))[0] > lower.number
    ):
        unnamed = [c for c in table.columns if c not in columns.free or not table.cells(c)]
        unnamed = [c for c in unnamed if not (options.mix and c in columns[Role.TIME])]
        cells = (lower[column.index] for column in unnamed if not lower[column.index].merged)
        if any(None in senses(cell.text) or cell.text[:1].isdigit() for cell in cells):
            titles += [] if options.ignores_place(grid.row_name(lower)) else [lower]
    leave_out_rows(grid, titles, log)


def _record(columns: Columns, times: Times, log: Log) -> None:
    table, layout = columns.table, log.layout
    layout.header_row = table.header.number if table.header else None
    layout.time_unit = unit_name(times.unit)
    layout.columns = {
        str(role): [column.label for column in columns[role]] for role in Role if columns[role]
    }
    layout.unused_columns = [column.label for column in columns.free]
