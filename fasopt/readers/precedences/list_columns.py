"""Precedences from the columns of a task table."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from fasopt.errors import InputError
from fasopt.precedence import topological_order
from fasopt.readers.cells.cell_grid import GridCell, GridRow, Kind, column_letter
from fasopt.readers.log import Log, quote
from fasopt.readers.partial_problem import Arc, PartialProblem
from fasopt.readers.read_options import ReadOptions
from fasopt.readers.tables.columns import LIST_ROLES, Columns
from fasopt.readers.tables.header_row import Column
from fasopt.readers.words.ids import Ids
from fasopt.readers.words.task_lists import Lists, evident_dash
from fasopt.readers.words.vocabulary import Role, means_nothing

_NEVER_LISTS = (Role.COUNT, Role.CURRENT, Role.ALLOWANCE, Role.VARIANCE)


class ListCell(NamedTuple):
    """A cell that lists the predecessors or the successors of a task."""

    task: str
    role: Role
    cell: GridCell
    place: str | None

    def arc(self, other: str) -> Arc:
        return (other, self.task) if self.role is Role.PREDECESSORS else (self.task, other)


def take_spilled_lists(
    columns: Columns, rows: list[GridRow], ids: Ids, options: ReadOptions, log: Log
) -> None:
    """A list may run on into columns without a header, as an unquoted 2,6,7 does in CSV.

    A column that the user names stands alone; a span such as C:E takes several.
    """
    lists = Lists(ids)
    for role in (role for role in LIST_ROLES if role not in options.columns):
        last = max((column.index for column in columns[role]), default=None)
        while last is not None:
            following = [c for c in columns.free if c.index == last + 1 and not c.title]
            filled = [row for row in rows if row[last + 1].text] if following else []
            if not any(lists.names_tasks(row[last + 1]) for row in filled):
                break
            if not all(row[last].text for row in filled):
                break
            last += 1
            columns.take(role, following)
            if len(columns[role]) == 2:
                cause = f"{quote(filled[0][last].text)} has no header, and was read as more {role}"
                advice = f'If it is not, give --ignore "column {column_letter(last)}"'
                log.warn(f"{cause}. {advice}", columns.table.grid.place(filled[0], last))


def list_entries(columns: Columns, rows: list[tuple[str, GridRow]]) -> list[ListCell]:
    return [
        ListCell(task, role, cell, columns.table.grid.place(row, column.index))
        for task, row in rows
        for role in LIST_ROLES
        for column in columns[role]
        if (cell := row[column.index]).text
    ]


def add_entries(
    entries: list[ListCell], draft: PartialProblem, options: ReadOptions, log: Log
) -> dict[Role, set[Arc]]:
    """Add the arcs of these lists, and return those that each kind of list gave."""
    ids = Ids(draft.tasks)
    lists = Lists(ids, options.dash or evident_dash((entry.cell for entry in entries), ids))
    decimals: list[tuple[ListCell, list[list[str]]]] = []
    found: dict[Role, set[Arc]] = {role: set() for role in LIST_ROLES}
    for entry in entries:
        with log.at(entry.place, f"the {entry.role} of task {entry.task}"):
            try:
                others = lists.read(entry.cell)
            except InputError:
                if not (readings := lists.undo_decimal(entry.cell)):
                    raise
                decimals.append((entry, readings))
                continue
            if others == [entry.task] and means_nothing(entry.task):
                raise InputError(f"{entry.task} is a task, so it cannot also mean none")
        for arc in map(entry.arc, others):
            found[entry.role].add(arc)
            draft.add_arc(*arc, (log.file, entry.place))
    _add_decimals(decimals, ids, draft, log)
    _warn_of_lost_zeros(entries, ids, log)
    if lists.ranges and options.dash is None:
        log.warn(f"{quote(lists.ranges[0])} was read as a range. If it is not, give --dash list")
    for text in lists.run_together[:1]:
        log.warn(f"{quote(text)} was read as tasks {', '.join(text)}")
    return found


def warn_if_lists_differ(found: dict[Role, set[Arc]], log: Log) -> None:
    if all(found.values()) and (odd := found[Role.PREDECESSORS] ^ found[Role.SUCCESSORS]):
        before, after = min(odd)
        log.warn(
            f"the predecessors and the successors differ, as on {before} -> {after}; "
            "both were read. To use one, name it with --predecessors-column or --successors-column"
        )


def _add_decimals(
    decimals: list[tuple[ListCell, list[list[str]]]], ids: Ids, draft: PartialProblem, log: Log
) -> None:
    """4.6 is 4,6 or 4,60. If all other arcs run down the table, so must these."""

    def runs_down(arc: Arc) -> bool:
        return ids.position[arc[0]] < ids.position[arc[1]]

    in_order = bool(decimals and draft.arcs) and all(map(runs_down, draft.arcs))
    for entry, readings in decimals:
        likely = [tasks for tasks in readings if entry.task not in tasks]
        if in_order and len(likely) > 1:
            likely = [tasks for tasks in likely if all(runs_down(entry.arc(t)) for t in tasks)]
        if len(likely) != 1:
            raise log.error(
                f"{entry.cell.text} is no task; a spreadsheet may have made it of "
                f"{' or '.join(','.join(tasks) for tasks in readings)}. "
                "Type the list again, with semicolons",
                entry.place,
            )
        cause = f"{entry.cell.text} was read as tasks {' and '.join(likely[0])}"
        log.warn(cause, entry.place, topic="decimal numbers were read as lists")
        for other in likely[0]:
            draft.add_arc(*entry.arc(other), (log.file, entry.place))


def _warn_of_lost_zeros(entries: list[ListCell], ids: Ids, log: Log) -> None:
    """Where commas are decimal marks, a typed 4,10 is saved as 4,1. Lists seldom descend."""
    for entry in entries if log.layout.separator in ("semicolon", "tab") else ():
        pair = re.fullmatch(r"([0-9]{1,9}),([0-9]{1,9})", entry.cell.text)
        if not pair or not int(pair[2]) < int(pair[1]) < 10 * int(pair[2]):
            continue
        if (longer := f"{pair[2]}0") in ids.position and longer != entry.task:
            log.warn(
                f"{pair[0]} was read as tasks {pair[1]} and {pair[2]}, but it is also what a "
                f"spreadsheet makes of {pair[1]},{longer}",
                entry.place,
                topic="lists may have lost a zero",
            )


def refuse_unnamed_lists(columns: Columns, rows: list[tuple[str, GridRow]], ids: Ids) -> None:
    """Before we say that there are no precedences, look for them under unknown headers."""
    for column in columns_of_tasks(columns.free, rows, ids):
        raise InputError(
            f"no column of precedences was found by name, but {quote(column.label)} seems to list "
            f"tasks. Give --predecessors-column {quote(column.label)} or --successors-column "
            f"{quote(column.label)} or, if it does not, --predecessors-column none",
            place=columns.table.place(column),
        )


def columns_of_tasks(
    candidates: list[Column], rows: list[tuple[str, GridRow]], ids: Ids
) -> Iterator[Column]:
    """Other numbers, such as skill levels, may be ids too; but they are few, or form a cycle."""
    lists = Lists(ids, "list")
    for column in (c for c in candidates if c.meaning.role not in _NEVER_LISTS):
        cells = [(task, row[column.index]) for task, row in rows]
        cells = [(task, cell) for task, cell in cells if not means_nothing(cell.text)]
        if not cells or not all(lists.names_tasks(cell) for _, cell in cells):
            continue
        arcs = [(other, task) for task, cell in cells for other in _surely(lists, cell)]
        numbers_only = all(c.kind is Kind.NUMBER or c.text.isdigit() for _, c in cells)
        if numbers_only and 3 * len({before for before, _ in arcs}) < len(rows):
            continue
        try:
            topological_order(list(ids.position), arcs)
        except InputError:
            continue
        yield column


def _surely(lists: Lists, cell: GridCell) -> list[str]:
    try:
        return lists.read(cell)
    except InputError:
        return []
