"""Tables of precedences alone, on a sheet or in a file of their own."""

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise, product

from fasopt.errors import InputError
from fasopt.readers.accounting import leave_out_rows, leave_out_the_rest, leave_out_titles
from fasopt.readers.cells.cell_grid import CellGrid, GridCell, GridRow, Kind, text_cell
from fasopt.readers.line_rules.rule_tables import pair_rules, rule_named
from fasopt.readers.log import Log, quote
from fasopt.readers.partial_problem import Arc, PartialProblem
from fasopt.readers.precedences.arc_headers import SEARCHED_ROWS, ArcHeader, find_arc_header
from fasopt.readers.precedences.list_columns import ListCell, add_entries
from fasopt.readers.precedences.matrix import add_matrix, matrix_columns
from fasopt.readers.read_options import ReadOptions
from fasopt.readers.words.headers import Fit, meaning, senses
from fasopt.readers.words.ids import Ids, require_id, written
from fasopt.readers.words.task_lists import Lists, mentioned_words
from fasopt.readers.words.vocabulary import RULE_ROLES, Role, Word, means_nothing

_ASK = (
    "Give --arc-direction forward if the first task of a pair comes before the second, "
    "or else --arc-direction backward"
)
_FORWARD = re.compile(r"[-=–—]{0,3}>|[→⇒➔⟶≺]")
_BACKWARD = re.compile(r"<[-=–—]+|[←⇐]")


def references_in(grid: CellGrid) -> list[GridCell]:
    """Cells, or parts of cells, that may name tasks."""
    cells = [cell for row in grid.rows for cell in row.filled]
    return [text_cell(part) for cell in cells for part in _FORWARD.split(cell.text)]


def pairs_grid(pairs: Iterable[tuple[str, str]]) -> CellGrid:
    lines = enumerate([("from", "to"), *pairs])
    return CellGrid(rows=[GridRow(number, list(map(text_cell, pair))) for number, pair in lines])


def add_arcs(grid: CellGrid, draft: PartialProblem, options: ReadOptions, log: Log) -> None:
    ids = Ids(draft.tasks)
    grid = _without_hidden(_by_label(grid, ids), options, log)
    if _add_matrix(grid, ids, draft, options, log):
        return
    header = find_arc_header(grid)
    if header and not any(ids.find(cell.text) for cell in header.row.filled):
        add_headed_arcs(grid, header, draft, options, log)
        return
    for row in grid.rows[:1]:
        with log.at(grid.place(row)):
            _refuse_restrictions(row.texts)
    lists = Lists(ids, options.dash or "list")
    arcs: dict[Arc, str | None] = {}
    for row in (rows := _below_titles(grid, ids, options, log)):
        with log.at(grid.place(row)):
            arcs |= dict.fromkeys(_arcs_of(row.filled, lists), grid.place(row))
    arrows = any(
        _FORWARD.search(c.text) or _BACKWARD.search(c.text) for r in rows[:1] for c in r.filled
    )
    backwards = all(draft.position(before) > draft.position(after) for before, after in arcs)
    if backwards and len(arcs) > 1 and not arrows and options.arc_direction is None:
        cause = f"every pair names a task that is listed later, and then an earlier one. {_ASK}"
        raise log.error(cause, grid.place())
    for arc, place in arcs.items():
        draft.add_arc(*_directed(arc, options), (log.file, place))


def _directed(arc: Arc, options: ReadOptions) -> Arc:
    return (arc[1], arc[0]) if options.arc_direction == "backward" else arc


def _by_label(grid: CellGrid, ids: Ids) -> CellGrid:
    """A node of a drawing may have a name of its own, and the task's id as its label."""

    def resolved(cell: GridCell) -> GridCell:
        if cell.kind is not Kind.TEXT or not cell.shown:
            return cell
        return text_cell(ids.find(cell.text) or ids.find(cell.shown.split("\\n")[0]) or cell.text)

    if grid.sheet is not None or not grid.rows or grid.rows[0].number:
        return grid
    return replace(grid, rows=[replace(r, cells=list(map(resolved, r.cells))) for r in grid.rows])


def _without_hidden(grid: CellGrid, options: ReadOptions, log: Log) -> CellGrid:
    if options.hidden_rows == "skip":
        return replace(grid, rows=[row for row in grid.rows if not row.hidden])
    if not options.hidden_rows and (row := next((r for r in grid.rows if r.hidden), None)):
        doubt = "hidden and struck-through rows were read. --hidden-rows skip leaves them out"
        log.warn(doubt, grid.place(row))
    return grid


def add_headed_arcs(
    grid: CellGrid,
    header: ArcHeader,
    draft: PartialProblem,
    options: ReadOptions,
    log: Log,
    *,
    start: int = 0,
) -> None:
    """``start`` is the first column, where the arcs stand beside the tasks."""
    header = header.directed(options.arc_direction)
    lists = Lists(Ids(draft.tasks), options.dash or ("list" if header.pairs is not None else None))
    rows = [row for row in grid.rows if row.number > header.row.number]
    used = {*header.before, *header.after, *([] if header.pairs is None else [header.pairs])}
    if overflows := bool(grid.separator) and header.pairs is None:
        used.update(range(len(header.row.cells), max((len(r.cells) for r in rows), default=0)))
    others = {
        index: header.row[index].text
        for index in range(start, max((len(row.cells) for row in rows), default=0))
        if index not in used and not options.ignores(header.row[index].text)
    }
    entries: list[ListCell] = []
    for row in rows:
        place = grid.place(row)
        if row.texts == header.row.texts:
            continue
        with log.at(place):
            if header.pairs is None:
                found = _entries(row, header, lists, place, overflows=overflows)
                pairs = []
            else:
                found, cell = [], row[header.pairs]
                pairs = [
                    _directed(arc, options)
                    for arc in (_arcs_of([cell], lists) if cell.text else [])
                ]
            if relation := _relation(row, others):
                used.add(relation[0])
                pairs += [e.arc(other) for e in found for other in lists.read(e.cell)]
                for rule in (
                    r for a, b in pairs for r in pair_rules(relation[1], [[a], [b]], draft)
                ):
                    draft.add_rule(rule, (log.file, place))
                continue
        entries += found
        for before, after in pairs:
            draft.add_arc(before, after, (log.file, place))
    add_entries(entries, draft, options, log)
    leave_out_the_rest(grid, header.row, used, log, start=start)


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


def _relation(row: GridRow, others: dict[int, str]) -> tuple[int, Role] | None:
    """A further column may say that a pair is a rule, and not a precedence at all."""
    for index, title in others.items():
        if not means_nothing(text := row[index].text):
            if (role := rule_named(text)) in (Role.APART, Role.TOGETHER):
                return index, role
            _refuse_restrictions([title, text])
    return None


def _refuse_restrictions(texts: list[str]) -> None:
    for text in texts:
        role, fit = meaning(text)
        if role in (*RULE_ROLES, Role.RESTRICTION) and fit is Fit.GOOD:
            raise InputError(
                f"{quote(text)} restricts the line, and is no precedence. "
                "Give rules a sheet of their own, or a file for --rules"
            )


def _below_titles(grid: CellGrid, ids: Ids, options: ReadOptions, log: Log) -> list[GridRow]:
    """The rows from the first that has a number or a task in it."""
    titles = 0
    for row in grid.rows:
        words = [word for word in mentioned_words(row.filled) if word]
        wordy = any(len(word) > 3 and word.isalpha() and not ids.find(word) for word in words)
        named = any(ids.find(cell.text) or _FORWARD.search(cell.text) for cell in row.filled)
        if named or (not wordy and any(ids.find(word) or word[0].isdigit() for word in words)):
            break
        titles += 1
    comments = [row for row in grid.rows[titles:] if row.filled[0].text.startswith("# ")]
    rows = [row for row in grid.rows[titles:] if not row.filled[0].text.startswith("# ")]
    if titles > 1 and not rows:
        raise log.error("none of these rows names a task", grid.place())
    if titles and rows and len((header := grid.rows[titles - 1]).filled) == 2:
        if options.arc_direction is None:
            first, second = (quote(cell.text) for cell in header.filled)
            cause = f"{first} and {second} do not say which task comes first. {_ASK}"
            raise log.error(cause, grid.place(header))
        titles -= 1
    leave_out_titles(grid, grid.rows[:titles], log)
    leave_out_rows(grid, comments, log)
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


def _add_matrix(
    grid: CellGrid, ids: Ids, draft: PartialProblem, options: ReadOptions, log: Log
) -> bool:
    for index, header in enumerate(grid.rows[:SEARCHED_ROWS]):
        columns = matrix_columns(header, ids)
        if columns and (left := min(columns)):
            rows = []
            for row in grid.rows[index + 1 :]:
                label = next((cell for cell in row.cells[:left] if cell.text), GridCell())
                if Word.TOTAL not in senses(label.text) or ids.find(label.text):
                    with log.at(grid.place(row)):
                        rows.append((ids.require(written(label)), row))
            add_matrix(grid, rows, columns, draft, options, log)
            labels = {i for _, row in rows for i in range(left) if ids.find(written(row[i]))}
            leave_out_the_rest(grid, header, {min(labels, default=0), *columns}, log)
            return True
    return False


def pairs_tasks(grid: CellGrid, ids: Ids) -> bool:
    """Whether a grid, whatever its headers, is a matrix or nothing but pairs of tasks."""
    if any(matrix_columns(row, ids) for row in grid.rows[:3]):
        return True
    lists = Lists(ids, "list")
    try:
        arcs = [_arcs_of(row.filled, lists) for row in grid.rows[1:SEARCHED_ROWS]]
    except InputError:
        return False
    return any(arcs) and all(before != after for row in arcs for before, after in row)
