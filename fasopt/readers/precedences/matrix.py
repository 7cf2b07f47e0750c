"""Precedence matrices: a row and a column for each task, and a mark for each arc."""

from fasopt.readers.cells.cell_grid import CellGrid, GridRow
from fasopt.readers.log import Log, quote
from fasopt.readers.partial_problem import Arc, PartialProblem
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


def add_matrix(
    grid: CellGrid,
    rows: list[tuple[str, GridRow]],
    columns: dict[int, str],
    draft: PartialProblem,
    log: Log,
) -> None:
    """Books differ on whether the row or the column comes first, so the order of tasks decides."""
    marked: dict[Arc, str | None] = {}
    mirrored: dict[Arc, str | None] = {}
    for task, row in rows:
        for index, other in columns.items():
            text = fold(canonical(row[index].text))
            if text in _MARKS and task != other:
                marked[task, other] = grid.place(row, index)
            elif text == "-1":
                mirrored[other, task] = grid.place(row, index)
            elif task != other and not means_nothing(text):
                cause = f"a precedence matrix holds 1 or x, and 0 or nothing, not {quote(text)}"
                raise log.error(cause, grid.place(row, index))
    for arc in mirrored.keys() - marked.keys():
        raise log.error("this -1 has no 1 across the diagonal", mirrored[arc])
    position = {task: index for index, task in enumerate(draft.tasks)}
    forward = {position[task] < position[other] for task, other in marked}
    if len(forward) > 1:
        raise log.error(
            "the matrix has marks on both sides of its diagonal, so it does not show whether row "
            "or column comes first. List the tasks in an order in which they can be done",
            grid.place(),
        )
    if forward == {False}:
        cause = "the marks of the matrix were read as: the column's task comes before the row's"
        log.warn(cause, grid.place())
    for arc, place in marked.items():
        before, after = sorted(arc, key=position.__getitem__)
        draft.add_arc(before, after, (log.file, place))
