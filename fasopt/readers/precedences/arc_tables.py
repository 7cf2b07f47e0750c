"""Tables of precedences alone, on a sheet or in a file of their own."""

import re
from dataclasses import replace
from itertools import pairwise, product
from typing import NamedTuple

from fasopt.errors import InputError
from fasopt.readers.cells.cell_grid import CellGrid, GridCell, GridRow, text_cell
from fasopt.readers.keywords import ReadOptions
from fasopt.readers.log import Log, quote
from fasopt.readers.partial_problem import PartialProblem
from fasopt.readers.precedences.list_columns import ListCell, add_entries
from fasopt.readers.precedences.matrix import add_matrix, matrix_columns
from fasopt.readers.words.headers import Meaning, meaning, senses
from fasopt.readers.words.ids import Ids, require_id, written
from fasopt.readers.words.task_lists import Lists, mentioned_words
from fasopt.readers.words.vocabulary import Role, Word, means_nothing, squash

_SEARCHED_ROWS = 30
_FORWARD = re.compile(r"[-=–—]{0,3}>|[→⇒➔⟶≺]")
_BACKWARD = re.compile(r"<[-=–—]+|[←⇐]")


class ArcHeader(NamedTuple):
    """The row that names the columns. With ``pairs``, one column holds whole arcs."""

    row: GridRow
    before: list[int]
    after: list[int]
    pairs: int | None = None


def find_arc_header(grid: CellGrid) -> ArcHeader | None:
    return next(filter(None, map(arc_header, grid.rows[:_SEARCHED_ROWS])), None)


def arc_header(row: GridRow) -> ArcHeader | None:
    """The columns of a row such as "from, to", "task, predecessors" or "no., arc"."""
    sides: dict[str, list[int]] = {"before": [], "after": [], "task": [], "pairs": [], "": []}
    for index, cell in enumerate(row.cells[:50]):
        sides[_side(cell.text) if not cell.merged or len(row.filled) > 1 else ""].append(index)
    before, after = sides["before"], sides["after"]
    task = sorted(sides["task"], key=lambda index: meaning(row[index].text).fit)[:1]
    if before and after:
        return ArcHeader(row, before, after)
    if task and (before or after):
        text = row[(before or after)[0]].text
        if not meaning(text).role:
            # Beside a task, "after" lists what it comes after, and "before" can go either way.
            return ArcHeader(row, after, task) if squash(text) == "after" else _by_order(row, task)
        return ArcHeader(row, before or task, after or task)
    if sides["pairs"] and len(row.filled) > 1:
        return ArcHeader(row, [], [], sides["pairs"][0])
    return None


def _by_order(row: GridRow, task: list[int]) -> ArcHeader | None:
    for index, text in enumerate(row.texts):
        if squash(text) == "to":
            return ArcHeader(row, task, [index])
        if squash(text) == "from":
            return ArcHeader(row, [index], task)
    return None


def _side(header: str) -> str:
    said = set(senses(header)) - {Word.TASK, Word.CODE, Word.NUMBER}
    role = meaning(header).role
    if role is Role.PREDECESSORS or said == {Word.FROM} or squash(header) in ("de", "i"):
        return "before"
    if role is Role.SUCCESSORS or said == {Word.TO} or squash(header) == "j":
        return "after"
    return "task" if role is Role.ID else "pairs" if said == {Word.ARC} else ""


def references_in(grid: CellGrid) -> list[GridCell]:
    """Cells, or parts of cells, that may name tasks."""
    cells = [cell for row in grid.rows for cell in row.filled]
    return [text_cell(part) for cell in cells for part in _FORWARD.split(cell.text)]


def add_arcs(grid: CellGrid, draft: PartialProblem, options: ReadOptions, log: Log) -> None:
    ids = Ids(draft.tasks)
    grid = _without_hidden(grid, options, log)
    if _add_matrix(grid, ids, draft, log):
        return
    header = find_arc_header(grid)
    if header and not any(ids.find(cell.text) for cell in header.row.filled):
        add_headed_arcs(grid, header, draft, options, log)
        return
    for row in grid.rows[:1]:
        with log.at(grid.place(row)):
            _refuse_restrictions(row.texts)
    lists = Lists(ids, options.dash or "list")
    for row in _below_titles(grid, ids, log):
        with log.at(grid.place(row)):
            for before, after in _arcs_of(row.filled, lists):
                draft.add_arc(before, after, (log.file, grid.place(row)))


def _without_hidden(grid: CellGrid, options: ReadOptions, log: Log) -> CellGrid:
    if options.hidden_rows == "skip":
        return replace(grid, rows=[row for row in grid.rows if not row.hidden])
    if not options.hidden_rows and (row := next((r for r in grid.rows if r.hidden), None)):
        doubt = "hidden and struck-through rows were read. --hidden-rows skip leaves them out"
        log.warn(doubt, grid.place(row))
    return grid


def add_headed_arcs(
    grid: CellGrid, header: ArcHeader, draft: PartialProblem, options: ReadOptions, log: Log
) -> None:
    lists = Lists(Ids(draft.tasks), options.dash or ("list" if header.pairs is not None else None))
    rows = [row for row in grid.rows if row.number > header.row.number]
    entries: list[ListCell] = []
    for row in rows:
        place = grid.place(row)
        if row.texts == header.row.texts:
            continue
        with log.at(place):
            _refuse_other_relations(row, header, options)
            if header.pairs is None:
                entries += _entries(row, header, lists, place, overflows=bool(grid.separator))
            elif row[header.pairs].text:
                for before, after in _arcs_of([row[header.pairs]], lists):
                    draft.add_arc(before, after, (log.file, place))
    add_entries(entries, draft, options, log)


def _entries(
    row: GridRow, header: ArcHeader, lists: Lists, place: str | None, *, overflows: bool
) -> list[ListCell]:
    """A row as the lists of its tasks. Of its two sides, the one with a single task owns them."""
    before, after = (
        [row[i] for i in side if row[i].text] for side in (header.before, header.after)
    )
    if overflows and (spilled := [c for c in row.cells[len(header.row.cells) :] if c.text]):
        last = len(header.row.cells) - 1
        if last not in header.before + header.after:
            raise InputError("there are more cells than headers")
        (before if last in header.before else after).extend(spilled)
    if not before or not after:
        _check_half_row(row, header, lists)
        return []
    role = Role.SUCCESSORS
    if len(before) > 1 or lists.ids.find(written(before[0])) is None:
        before, after, role = after, before, Role.PREDECESSORS
    owners = [task for cell in before for task in lists.read(cell)]
    return [ListCell(task, role, cell, place) for task in owners for cell in after]


def _check_half_row(row: GridRow, header: ArcHeader, lists: Lists) -> None:
    """A task may have an empty list, but an arc must have both ends."""
    for index in header.before + header.after:
        if meaning(header.row[index].text).role is not Role.ID and lists.names_tasks(row[index]):
            raise InputError(f'{quote(row[index].text)} has nothing beside it. Write "-" for none')


def _refuse_other_relations(row: GridRow, header: ArcHeader, options: ReadOptions) -> None:
    """A further column may say that a pair is not a precedence at all."""
    for index, cell in enumerate(row.cells):
        if index in header.before or index in header.after or index == header.pairs:
            continue
        title = header.row[index].text
        if not means_nothing(cell.text) and not options.ignores(title):
            _refuse_restrictions([title, cell.text])


def _refuse_restrictions(texts: list[str]) -> None:
    for text in texts:
        if meaning(text) == Meaning(Role.RESTRICTION) and Word.BEFORE not in senses(text):
            raise InputError(
                f"{quote(text)} restricts the line in a way that fasopt does not model. "
                "Remove it, to go on without it"
            )


def _below_titles(grid: CellGrid, ids: Ids, log: Log) -> list[GridRow]:
    """The rows from the first that has a number or a task in it."""
    titles = 0
    for row in grid.rows:
        words = [word for word in mentioned_words(row.filled) if word]
        wordy = any(len(word) > 3 and word.isalpha() and not ids.find(word) for word in words)
        named = any(ids.find(cell.text) or _FORWARD.search(cell.text) for cell in row.filled)
        if named or (not wordy and any(ids.find(word) or word[0].isdigit() for word in words)):
            break
        titles += 1
    rows = [row for row in grid.rows[titles:] if not row.filled[0].text.startswith("# ")]
    if titles > 1 and not rows:
        raise log.error("none of these rows names a task", grid.place())
    if titles and len((header := grid.rows[titles - 1]).filled) == 2:
        first, second = (quote(cell.text) for cell in header.filled)
        log.warn(f"{first} was taken to come before {second}", grid.place(header))
    return rows


def _arcs_of(cells: list[GridCell], lists: Lists) -> list[tuple[str, str]]:
    """The arcs of a row without a header: "1, 2", "1;2", "1 -> 2 -> 3" or "1, 2 -> 3"."""
    text = ", ".join(cell.text for cell in cells)
    if re.fullmatch(r"-1[,; ]+-1", text):
        return []
    for cell in cells:
        require_id(cell)
    for arrow, step in (_BACKWARD, -1), (_FORWARD, 1):
        if arrow.search(text) and not all(lists.ids.find(cell.text) for cell in cells):
            stages = [lists.read(text_cell(part)) for part in arrow.split(text)[::step]]
            if all(stages):
                return [arc for pair in pairwise(stages) for arc in product(*pair)]
            raise InputError(f"an arrow needs a task at each end: {quote(text)}")
    if len(cells) == 2:
        return list(product(lists.read(cells[0]), lists.read(cells[1])))
    readings = lists.undo_decimal(cells[0]) if len(cells) == 1 else []
    readings = readings or [[task for cell in cells for task in lists.read(cell)]]
    if len(readings) > 1:
        pairs = " or ".join(",".join(tasks) for tasks in readings)
        raise InputError(f"{text} may have been {pairs}. Type it again, with a semicolon")
    if len(readings[0]) != 2:
        raise InputError(f'expected two tasks, as in "1;2" or "1 -> 2", not {quote(text)}')
    return [(readings[0][0], readings[0][1])]


def _add_matrix(grid: CellGrid, ids: Ids, draft: PartialProblem, log: Log) -> bool:
    for index, header in enumerate(grid.rows[:_SEARCHED_ROWS]):
        columns = matrix_columns(header, ids)
        if columns and (left := min(columns)):
            rows = []
            for row in grid.rows[index + 1 :]:
                label = next((cell for cell in row.cells[:left] if cell.text), GridCell())
                if Word.TOTAL not in senses(label.text) or ids.find(label.text):
                    with log.at(grid.place(row)):
                        rows.append((ids.require(written(label)), row))
            add_matrix(grid, rows, columns, draft, log)
            return True
    return False


def pairs_tasks(grid: CellGrid, ids: Ids) -> bool:
    """Whether a grid, whatever its headers, is a matrix or nothing but pairs of tasks."""
    if any(matrix_columns(row, ids) for row in grid.rows[:3]):
        return True
    lists = Lists(ids, "list")
    try:
        arcs = [_arcs_of(row.filled, lists) for row in grid.rows[1:_SEARCHED_ROWS]]
    except InputError:
        return False
    return any(arcs) and all(before != after for row in arcs for before, after in row)
