"""Rules, and the current line, from the columns of a task table."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

from fasopt.errors import InputError
from fasopt.readers.cells.cell_grid import GridRow
from fasopt.readers.line_rules.rule_cells import TaskCell, add_cell_rules, read_line_cells
from fasopt.readers.log import Log, quote
from fasopt.readers.partial_problem import PartialProblem
from fasopt.readers.read_options import ReadOptions
from fasopt.readers.tables.columns import Columns
from fasopt.readers.tables.header_row import Column
from fasopt.readers.tables.task_times import Times
from fasopt.readers.words.headers import Fit
from fasopt.readers.words.ids import Ids, loose, written
from fasopt.readers.words.stations import ANY, YES
from fasopt.readers.words.task_lists import Lists, evident_dash
from fasopt.readers.words.vocabulary import RULE_ROLES, Role, means_nothing, squash
from fasopt.rules import At, Capacity, Kinds

_LEFT = frozenset(
    [
        "l",
        "left",
        "lh",
        "links",
        "gauche",
        "izquierda",
        "esquerda",
        "sol",
        "kiri",
        "sinistra",
        "lewa",
        "左",
    ]
)
_RIGHT = frozenset(
    [
        "r",
        "right",
        "rh",
        "rechts",
        "droite",
        "derecha",
        "direita",
        "sag",
        "kanan",
        "destra",
        "prawa",
        "右",
    ]
)
_EITHER = frozenset(["b", "e", "lr", "rl"])
_ENDS = frozenset(
    [
        "f",
        "front",
        "rear",
        "back",
        "top",
        "bottom",
        "t",
        "c",
        "m",
        "centre",
        "center",
        "middle",
        "u",
        "under",
    ]
)
# Among kinds these are values like any other, though in a list they mean none.
_STILL_VALUES = frozenset(
    ["0", "no", "false", "start", "end", "finish", "set", "debut", "fin", "inicio", "fim", "ende"]
)


def add_rule_columns(
    columns: Columns,
    rows: list[tuple[str, GridRow]],
    times: Times,
    draft: PartialProblem,
    options: ReadOptions,
    log: Log,
) -> None:
    grid, ids = columns.table.grid, Ids(draft.tasks)

    def cells(column: Column) -> list[TaskCell]:
        filled = ((task, row) for task, row in rows if row[column.index].text)
        return [TaskCell(t, row[column.index], grid.place(row, column.index)) for t, row in filled]

    for column in columns[Role.CURRENT]:
        _add_current(columns, column, cells(column), draft, options, log)
    for role in RULE_ROLES:
        for first, *more in _alike(columns[role]):
            found = [cell for column in (first, *more) for cell in cells(column)]
            lists = Lists(ids, options.dash or evident_dash((each.cell for each in found), ids))
            with _droppable(first):
                if role is Role.AT and draft.current and _are_marks(found):
                    _fix_where_they_are(found, draft, log)
                else:
                    add_cell_rules(role, first.label, found, lists, draft, log)
    for column, most in zip(columns[Role.PER_STATION], options.per_station.values(), strict=True):
        rule = Kinds(
            column.title or f"column {column.label}", _kinds(cells(column), log), most=most
        )
        draft.add_rule(rule, (log.file, columns.table.place(column)))
    for column, limit in zip(columns[Role.LIMIT], options.limits.values(), strict=True):
        amounts = {}
        for task, cell, place in cells(column):
            if not means_nothing(cell.text):
                with log.at(place, quote(column.label)):
                    amounts[task] = times.settled(times.notation(column).number(cell))
        capacity = Capacity(column.title or f"column {column.label}", amounts, limit)
        draft.add_rule(capacity, (log.file, columns.table.place(column)))


def holds_sides(texts: list[str]) -> bool:
    """Whether these are L and R, with B or E for either. Among zones A, B and C, B is a zone."""
    words = {squash(text) for text in texts if not means_nothing(text)}
    return bool(words & (_LEFT | _RIGHT)) and words <= _LEFT | _RIGHT | _EITHER | ANY | _ENDS


def _alike(columns: list[Column]) -> list[list[Column]]:
    """Columns such as "Allowed station 1" and "Allowed station 2" are one list."""
    groups = defaultdict(list)
    for column in columns:
        groups[re.sub(r"\d", "", squash(column.title))].append(column)
    return list(groups.values())


@contextmanager
def _droppable(column: Column) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        name = column.title or f"column {column.label}"
        error.cause += f". To go on without the column, give --ignore {quote(name)}"
        raise


def _add_current(
    columns: Columns,
    column: Column,
    cells: list[TaskCell],
    draft: PartialProblem,
    options: ReadOptions,
    log: Log,
) -> None:
    """A bare "Station" may be today's line or a rule, so it binds nothing, and that is said."""
    if column.meaning.fit is not Fit.WEAK or Role.CURRENT in options.columns:
        with _droppable(column):
            draft.current = read_line_cells(cells, column.label, log) or None
        return
    try:
        draft.current = read_line_cells(cells, column.label, log) or None
    except InputError:
        columns.release(Role.CURRENT)
        return
    if cells and not columns[Role.AT]:
        label = quote(column.label)
        hint = f"it was read as today's line; --at-column {label} fixes the tasks there"
        log.leave_out(f"column {label} as a rule", hint)


def _are_marks(cells: list[TaskCell]) -> bool:
    return all(squash(c.text) in {*YES, "n"} or means_nothing(c.text) for _, c, _ in cells)


def _fix_where_they_are(cells: list[TaskCell], draft: PartialProblem, log: Log) -> None:
    """A column "Fixed" of yes and no, beside the current stations."""
    for task, cell, place in cells:
        if squash(cell.text) in YES or cell.text in "✓✔*":
            if task not in (draft.current or {}):
                raise log.error(f"task {task} is fixed, but has no station", place)
            draft.add_rule(At(task, [(draft.current or {})[task]]), (log.file, place))


def _kinds(cells: list[TaskCell], log: Log) -> dict[str, str]:
    """Each task's value, spelt as the column first spells it."""
    sides = holds_sides([each.cell.text for each in cells])
    spelt: dict[str, str] = {}
    values = {}
    for task, cell, place in cells:
        with log.at(place):
            cell.require_value()
        word = squash(text := written(cell))
        if word in ANY or (sides and word in _EITHER):
            continue
        if word in _STILL_VALUES or not means_nothing(text):
            key = "l" if sides and word in _LEFT else "r" if sides and word in _RIGHT else text
            values[task] = spelt.setdefault(loose(key), text)
    return values
