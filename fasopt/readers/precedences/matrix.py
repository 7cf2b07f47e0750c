"""Precedence matrices: a row and a column for each task, and a mark for each arc."""

from fasopt.errors import InputError
from fasopt.readers.cells.cell_grid import CellGrid, GridCell, GridRow
from fasopt.readers.log import Log, quote
from fasopt.readers.partial_problem import Arc, PartialProblem
from fasopt.readers.read_options import ReadOptions
from fasopt.readers.words.ids import Ids, canonical, written
from fasopt.readers.words.vocabulary import fold, means_nothing

_MARKS = ("1", "+1", "x", "y", "yes", "true", "*", "✓", "✔", "•", "●")
_SMALLEST = 3


def matrix_columns(header: GridRow, ids: Ids) -> dict[int, str]:
    """The task over each column, if this row heads a matrix of all or nearly all the tasks."""
    found = ((index, ids.find(written(cell))) for index, cell in enumerate(header.cells))
    tasks = {index: task for index, task in found if task is not None}
    distinct = len(set(tasks.values()))
    return tasks if distinct == len(tasks) >= max(_SMALLEST, len(ids.position) - 1) else {}


def is_mark(cell: GridCell) -> bool:
    text = fold(canonical(cell.text))
    if text not in _MARKS and not means_nothing(text):
        raise InputError(f"a matrix holds 1 or x, and 0 or nothing, not {quote(text)}")
    return text in _MARKS


def add_matrix(
    grid: CellGrid,
    rows: list[tuple[str, GridRow]],
    columns: dict[int, str],
    draft: PartialProblem,
    options: ReadOptions,
    log: Log,
) -> None:
    """Books differ on whether the row or the column comes first, so the order of tasks decides."""
    marked: dict[Arc, str | None] = {}
    mirrored: dict[Arc, str | None] = {}
    for task, row in rows:
        for index, other in columns.items():
            arc = (other, task) if grid.turned else (task, other)
            if row[index].text == "-1":
                mirrored[arc[1], arc[0]] = grid.place(row, index)
            elif task != other and row[index].text not in ("", "0"):
                with log.at(place := grid.place(row, index)):
                    marked |= {arc: place} if is_mark(row[index]) else {}
    for arc in mirrored.keys() - marked.keys():
        raise log.error("this -1 has no 1 across the diagonal", mirrored[arc])
    forward = {draft.position(task) < draft.position(other) for task, other in marked}
    if options.arc_direction is not None:
        forward = {options.arc_direction == "forward"}
    elif len(forward) > 1:
        raise log.error(
            "the matrix has marks on both sides of its diagonal. Give --arc-direction forward if "
            "a row's task comes before the column's, or else --arc-direction backward",
            grid.place(),
        )
    elif forward == {False}:
        log.warn(
            "the marks of the matrix were read as: the column's task comes before the row's. "
            "--arc-direction forward reads them the other way",
            grid.place(),
        )
    for arc, place in marked.items():
        before, after = arc if forward == {True} else arc[::-1]
        draft.add_arc(before, after, (log.file, place))
