"""From a grid to tasks and their precedences."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction

from fasopt.errors import InputError
from fasopt.problem import Product, Task
from fasopt.readers.cells.cell_grid import BLANK, GridCell, GridRow, Kind
from fasopt.readers.keywords import ReadOptions, flag
from fasopt.readers.log import Log, quote
from fasopt.readers.mixing import weighted_mean
from fasopt.readers.partial_problem import PartialProblem
from fasopt.readers.precedences.arc_tables import add_headed_arcs, arc_header
from fasopt.readers.precedences.list_columns import (
    add_entries,
    list_entries,
    refuse_unnamed_lists,
    take_spilled_lists,
    warn_if_lists_differ,
)
from fasopt.readers.precedences.matrix import add_matrix, matrix_columns
from fasopt.readers.tables.columns import LIST_ROLES, Columns, check_alignment, choose_columns
from fasopt.readers.tables.header_row import TaskTable
from fasopt.readers.tables.id_column import choose_ids_and_names
from fasopt.readers.tables.task_rows import RowSorter
from fasopt.readers.tables.task_times import Times, unit_name
from fasopt.readers.words.headers import roles_in
from fasopt.readers.words.ids import Ids, require_id, written
from fasopt.readers.words.quantities import looks_like_time, settle
from fasopt.readers.words.vocabulary import Role, means_nothing


def read_table(
    table: TaskTable, elsewhere: list[GridCell] | None, options: ReadOptions, log: Log
) -> PartialProblem:
    """``elsewhere`` holds the cells of any sheet or file of precedences."""
    columns = choose_columns(table, options, log)
    side_table = _take_side_table(columns, options)
    references = [cell for column in columns.lists for cell in table.cells(column)]
    references = [cell for cell in references if not cell.merged] + (elsewhere or [])
    choose_ids_and_names(columns, references, log)
    times = Times(columns, options, log)
    sorter = RowSorter(columns, times, references, options, log)
    sorter.sort()
    if not sorter.tasks:
        raise InputError("there are no tasks below the header", place=table.place())
    rows = [(_id(columns, row, count, log), row) for count, row in enumerate(sorter.tasks, 1)]
    ids = Ids(task for task, _ in rows)
    take_spilled_lists(columns, sorter.tasks, ids, log)
    check_alignment(columns, sorter.tasks, log)
    times.agree_on_unit(sorter.tasks)

    draft = _draft(columns, times, rows, options.mix, log)
    draft.cycle_time = options.cycle_time or _setting(columns, Role.CYCLE_TIME, times, rows, log)
    draft.staging = options.staging or _setting(columns, Role.STAGING, times, rows, log)
    further = [(task, more) for task, row in rows for more in sorter.continued.get(row.number, ())]
    found = add_entries(list_entries(columns, rows + further), draft, options, log)
    warn_if_lists_differ(found, log)
    if side_table is not None and (header := arc_header(side_table)):
        add_headed_arcs(table.grid, header, draft, options, log)
    if not draft.arcs and elsewhere is None:
        _look_further(columns, rows, draft, options, log)
    _warn_of_rows_above(table, columns, log)
    _record(columns, times, log)
    return draft


def _take_side_table(columns: Columns, options: ReadOptions) -> GridRow | None:
    """Set aside a table of arcs that stands to the right of the tasks, and return its header."""
    table = columns.table
    if table.header is None or any(role in options.columns for role in LIST_ROLES):
        return None
    last = max(column.index for column in columns[Role.TIME])
    gaps = (c.index for c in table.columns[last:] if not c.title and not table.cells(c))
    if (gap := next(gaps, None)) is None:
        return None
    header = GridRow(table.header.number, [BLANK] * gap + table.header.cells[gap:])
    if len(header.filled) != 2 or arc_header(header) is None:
        return None
    # The first task has no predecessor, so lists that belong to the tasks leave a side empty.
    sides = [index for index, text in enumerate(header.texts) if text]
    lopsided = any(sum(means_nothing(row[i].text) for i in sides) == 1 for row in table.rows)
    if lopsided and roles_in(header.texts) == set(LIST_ROLES):
        return None
    columns.free = [column for column in columns.free if column.index < gap]
    for role in LIST_ROLES:
        columns.taken[role] = [column for column in columns[role] if column.index < gap]
    return header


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
    mix: Mapping[str, Fraction],
    log: Log,
) -> PartialProblem:
    draft = PartialProblem(time_unit=times.unit)
    grid = columns.table.grid
    weights = list(mix.values()) or [Fraction(1)]
    own_times = []
    for task, row in rows:
        own = []
        for column in columns[Role.TIME]:
            with log.at(grid.place(row, column.index), "the time"):
                own.append(times.time(row, column))
        own_times.append(own)
        made = Task(
            task,
            weighted_mean(own, weights),
            space=_space(columns, times, row, log),
            name=columns.text(Role.NAME, row),
            std_dev=_std_dev(columns, times, row, log),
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
                return settle(times.notation(column).number(cell))
    return Fraction(1)


def _std_dev(columns: Columns, times: Times, row: GridRow, log: Log) -> Fraction:
    for column in columns[Role.STD_DEV]:
        with _optional(Role.STD_DEV, columns.table.grid.place(row, column.index), log):
            return times.deviation(row, column)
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
        add_matrix(table.grid, rows, matrix, draft, log)
        columns.take(Role.SUCCESSORS, [table.columns[index] for index in matrix])
    else:
        refuse_unnamed_lists(columns, rows, ids)


def _warn_of_rows_above(table: TaskTable, columns: Columns, log: Log) -> None:
    """Titles are passed over in silence, but rows that look like tasks are not titles."""
    needed = [column.index for column in columns[Role.TIME]]
    for row in table.grid.rows:
        if table.header is None or row.number >= table.header.number:
            return
        numbers = sum(map(looks_like_time, row.filled))
        if 2 * numbers > len(row.filled) > 1 and all(looks_like_time(row[i]) for i in needed):
            cause = "this row is above the header, and was not read. --header-row moves the header"
            log.warn(cause, table.grid.place(row), topic="rows of numbers are above the header")


def _record(columns: Columns, times: Times, log: Log) -> None:
    table, layout = columns.table, log.layout
    layout.sheet = table.grid.sheet
    layout.header_row = table.header.number if table.header else None
    layout.time_unit = unit_name(times.unit)
    layout.columns = {
        str(role): [column.label for column in columns[role]] for role in Role if columns[role]
    }
    layout.unused_columns = [column.label for column in columns.free]
