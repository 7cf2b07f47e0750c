"""Reading a line: the station of each task."""

import re
import warnings
from collections.abc import Iterator

from fasopt.api import public
from fasopt.errors import InputError, InputWarning
from fasopt.problem import Problem, stations_by_task
from fasopt.readers.cells.cell_grid import CellGrid, GridCell, GridRow
from fasopt.readers.cells.delimited import read_delimited
from fasopt.readers.cells.opening import Input, is_input, name_of, open_input
from fasopt.readers.formats.problem_json import is_document, parse_json
from fasopt.readers.line_rules.rule_cells import TaskCell, read_line_cells
from fasopt.readers.log import Log, quote
from fasopt.readers.tables.row_clues import says_total
from fasopt.readers.words.headers import meaning
from fasopt.readers.words.ids import Ids, is_code, require_id, written
from fasopt.readers.words.task_lists import Lists
from fasopt.readers.words.vocabulary import Role, means_nothing, squash

_SEARCHED_ROWS = 30


@public
def read_line(path: Input, problem: Problem | None = None) -> dict[str, int]:
    """The line in a result that fasopt wrote, or in any table of tasks and their stations.

    Args:
        path: A JSON, CSV or workbook file, an open file or a data frame. A table has a column of
            tasks and a column of stations; without a header, it has just these two, in that order.
        problem: Its ids are then matched whatever their case and leading zeros, and a cell may
            list all the tasks of a station. An id that it lacks is kept as it is written.

    Returns:
        Each task's station, from 1. A task whose station is empty is not in it.

    Examples:
        >>> import io
        >>> fasopt.read_line(io.StringIO("task,station\\nweld,1\\npaint,2"))
        {'weld': 1, 'paint': 2}
    """
    if not is_input(path):
        raise InputError(f"expected a path, an open file or a data frame, not {path!r:.80}")
    log = Log(name_of(path))
    ids = None if problem is None else Ids(task.id for task in problem.tasks)
    with log.at():
        content = open_input(path, None, log)
        if isinstance(content, str) and is_document(content):
            line = _stored_line(parse_json(content), ids)
        elif isinstance(content, str | CellGrid):
            line = _line(
                [read_delimited(content) if isinstance(content, str) else content], ids, log
            )
        else:
            line = _line([content.grid(name) for name in content.visible], ids, log)
        if not line:
            raise InputError("no task has a station")
    for warning in log.warnings:
        warnings.warn(warning, InputWarning, stacklevel=3)
    return line


def _stored_line(content: object, ids: Ids | None) -> dict[str, int]:
    if isinstance(content, dict) and ("format" in content or "assignment" in content):
        content = content.get("assignment") or content.get("current")
    if not isinstance(content, dict) or any(type(n) is not int for n in content.values()):
        raise InputError('this JSON holds no line, which is an "assignment" of task to station')
    line = stations_by_task(content)
    return {(ids and ids.find(task)) or task: station for task, station in line.items()}


def _line(grids: list[CellGrid], ids: Ids | None, log: Log) -> dict[str, int]:
    """Of several sheets, the one with most rows under such headers: a summary has fewer."""
    headed = [(grid, *found) for grid in grids if (found := _header(grid, ids))]
    if headed:
        grid, header, task, station = max(
            headed, key=lambda each: _tasks_in(each[0], each[1], each[2], ids)
        )
        rivals = [g for g, h, *_ in headed if g is not grid and h.texts == header.texts]
        for rival in rivals[:1]:
            log.warn(
                f"the line was read from this sheet, not {quote(rival.sheet or '')}", grid.place()
            )
    elif len(grids) == 1 and all(len(r.filled) == 2 and r[1].text.isdigit() for r in grids[0].rows):
        grid, header, task, station = grids[0], GridRow(0, []), 0, 1
    else:
        raise InputError(
            'no columns of tasks and stations were found. Head them "task" and "station"'
        )
    cells = list(_cells(grid, header, task, station, ids, log))
    return read_line_cells(cells, header[station].text or "station", log)


def _header(grid: CellGrid, ids: Ids | None) -> tuple[GridRow, int, int] | None:
    for row in grid.rows[:_SEARCHED_ROWS]:
        titled = sorted(enumerate(map(meaning, row.texts[:200])), key=lambda pair: pair[1].fit)
        stations = [index for index, said in titled if said.role is Role.CURRENT]
        tasks = [i for role in (Role.ID, Role.NAME) for i, said in titled if said.role is role]
        tasks += [i for i, text in enumerate(row.texts) if squash(text) == "assignedtasks"]
        if stations and tasks:
            return row, max(tasks, key=lambda task: _tasks_in(grid, row, task, ids)), stations[0]
    return None


def _tasks_in(grid: CellGrid, header: GridRow, column: int, ids: Ids | None) -> int:
    """How many different tasks a column names. Without ids to go by, codes count double."""
    cells = [row[column] for row in grid.rows if row.number > header.number and row[column].text]
    if ids is None:
        return sum(1 + is_code(text) for text in {cell.text for cell in cells})
    lists = Lists(ids, "range")
    return len({task for cell in cells if _is_list(cell, lists) for task in lists.read(cell)})


def _is_list(cell: GridCell, lists: Lists) -> bool:
    return lists.names_tasks(cell) and not lists.undo_decimal(cell)


def _cells(
    grid: CellGrid, header: GridRow, task: int, station: int, ids: Ids | None, log: Log
) -> Iterator[TaskCell]:
    lists = None if ids is None else Lists(ids)
    rows = [row for row in grid.rows if row.number > header.number and row.texts != header.texts]
    # Where each station is written once, it heads the rows below it.
    labels = [row[station].text for row in rows if row[station].text]
    once = station < task and len(set(labels)) == len(labels) < len(rows) - 1
    heading = GridCell()
    for row in rows:
        cell = row[task]
        if says_total(row.filled[0].text) and not (ids and ids.find(cell.text)):
            continue
        if once and cell.text and not row[station].text:
            log.warn(
                "an empty station was read as the one above it",
                grid.place(row),
                topic="stations were filled in",
            )
        heading = row[station] if row[station].text or not once else heading
        with log.at(grid.place(row, task)):
            require_id(cell)
            named = _tasks(cell, lists)
        yield from (TaskCell(each, heading, grid.place(row, station)) for each in named)


def _tasks(cell: GridCell, lists: Lists | None) -> list[str]:
    if lists is None:
        return [written(cell)] if cell.text else []
    if lists.names_tasks(cell):
        return lists.read(cell)
    parts = (part.strip() for part in re.split("[,;]", written(cell)))
    return [lists.ids.find(part) or part for part in parts if not means_nothing(part)]
