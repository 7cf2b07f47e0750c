"""Which sheet of a workbook holds the tasks, which the precedences, and what the rest are."""

from fasopt.errors import InputError
from fasopt.readers.cells.cell_grid import CellGrid, GridCell, GridRow
from fasopt.readers.cells.workbook import Workbook
from fasopt.readers.line_rules.rule_tables import add_rule_table
from fasopt.readers.log import Log, quote, quote_all
from fasopt.readers.partial_problem import PartialProblem
from fasopt.readers.precedences.arc_headers import find_arc_header
from fasopt.readers.precedences.arc_tables import (
    add_arcs,
    pairs_tasks,
    references_in,
)
from fasopt.readers.read_options import ReadOptions
from fasopt.readers.tables.header_row import find_table, is_task_table
from fasopt.readers.tables.importer import read_table
from fasopt.readers.words.headers import Fit, meaning, senses
from fasopt.readers.words.ids import Ids, is_code
from fasopt.readers.words.task_lists import mentioned_words
from fasopt.readers.words.vocabulary import RULE_ROLES, Role, Word, squash

_HEADER_ROWS = 5
_RESTRICTING = (*RULE_ROLES, Role.RESTRICTION)


def read_workbook(
    book: Workbook, elsewhere: list[GridCell] | None, options: ReadOptions, log: Log
) -> PartialProblem:
    """``elsewhere`` holds the cells of a file of precedences. Without it, we look for a sheet."""
    log.layout.format = book.format
    wanted = [n for n in book.names if not (options.ignores(n) or options.ignores(f"sheet {n}"))]
    offered = [name for name in wanted if name in book.visible and book.grid(name).rows]
    tables = [name for name in offered if _holds_tasks(book.grid(name), options)]
    chosen = _task_sheet(book, offered, tables, options)
    others = [name for name in offered if name != chosen]
    table = find_table(book.grid(chosen), options)
    arcs = None
    if elsewhere is None and options.precedences is not None:
        arcs = _precedences_sheet(book, options.precedences)
    elif elsewhere is None:
        # Among several task tables, one with its own lists is not the one that a sheet is for.
        listed = {c.meaning.role for c in table.columns} & {Role.PREDECESSORS, Role.SUCCESSORS}
        if not listed or not set(tables) - {chosen}:
            arcs = _arc_sheet(book, [name for name in others if name not in tables])
    if arcs is not None:
        elsewhere = references_in(book.grid(arcs))
    draft = read_table(table, elsewhere, options, log)
    if arcs is not None:
        if draft.arcs and options.precedences is None:
            doubt = f"these precedences were added to those of the tasks. --ignore {quote(arcs)}"
            log.warn(f"{doubt} leaves them out", book.grid(arcs).place())
        add_arcs(book.grid(arcs), draft, options, log)
        log.layout.precedences.append(f"sheet {quote(arcs)}")
    for name in (name for name in others if name != arcs):
        if name in tables:
            log.leave_out(f"sheet {quote(name)}", f"--sheet {quote(name)} reads it instead")
        else:
            _read_further_sheet(book.grid(name), draft, options, log)
    for name in wanted:
        if name not in (*book.visible, chosen, arcs):
            log.leave_out(f"hidden sheet {quote(name)}")
    return draft


def precedence_grid(book: Workbook, log: Log) -> CellGrid:
    """The arcs in a workbook that was given for its precedences."""
    filled = [name for name in book.visible if book.grid(name).rows]
    name = filled[0] if len(filled) == 1 else _arc_sheet(book, filled)
    if name is None:
        raise InputError('no sheet of precedences was found. Name the sheet "Precedences"')
    log.layout.sheet = name
    for other in book.names:
        if (
            other != name
            and (other in filled or other not in book.visible)
            and not log.ignores(other)
        ):
            log.leave_out(f"sheet {quote(other)}")
    return book.grid(name)


def _named(book: Workbook, name: str) -> str | None:
    if name in book.names:
        return name
    alike = [sheet for sheet in book.names if squash(sheet) == squash(name)]
    numbered = [sheet for number, sheet in enumerate(book.visible, 1) if str(number) == name]
    return alike[0] if len(alike) == 1 else next(iter(numbered), None)


def _precedences_sheet(book: Workbook, name: str) -> str:
    if (sheet := _named(book, name)) is None:
        raise InputError(
            f"--precedences: there is no file or sheet {quote(name)}; "
            f"the sheets are {quote_all(book.names)}"
        )
    return sheet


def _holds_tasks(grid: CellGrid, options: ReadOptions) -> bool:
    if meaning(grid.sheet or "").role in _RESTRICTING:
        return False
    try:
        return is_task_table(find_table(grid, options), options)
    except InputError:
        return False


def _task_sheet(book: Workbook, offered: list[str], tables: list[str], options: ReadOptions) -> str:
    if options.sheet is not None:
        if (name := _named(book, options.sheet)) is None:
            sheets = quote_all(book.names)
            raise InputError(f"there is no sheet {quote(options.sheet)}; the sheets are {sheets}")
        return name
    if len(tables) > 1:
        raise InputError(f"the sheets {quote_all(tables)} each hold tasks. Choose with --sheet")
    timed = [name for name in offered if meaning(name).role is Role.TIME]
    likely = (
        tables
        or timed
        or [
            name
            for name in offered
            if len(offered) == 1
            or (len(book.grid(name).rows) > 1 and not _holds_arcs(book.grid(name)))
        ]
    )
    if len(likely) != 1:
        raise InputError(
            f"no visible sheet has a column of task times; the sheets are {quote_all(book.names)}. "
            "Name the sheet with --sheet, and the column with --time-column"
        )
    return likely[0]


def _restricts(grid: CellGrid) -> bool:
    """Whether a sheet's name or headers speak of linked, incompatible or fixed tasks."""
    name = meaning(grid.sheet or "")
    if name.role in _RESTRICTING:  # though "Constraints" may be plain precedences
        header = find_arc_header(grid) if name.fit is Fit.FAIR else None
        if header is None or header.pairs is not None:
            return True
    if (header := find_arc_header(grid)) and header.pairs is None:
        rows = [row for row in grid.rows if row.number <= header.row.number]
    else:
        rows = grid.rows[:_HEADER_ROWS]
    headers = [meaning(cell.text) for row in rows for cell in row.filled]
    return any(role in _RESTRICTING and fit is Fit.GOOD for role, fit in headers)


def _holds_arcs(grid: CellGrid) -> bool:
    if _restricts(grid):
        return False
    said = set(senses(grid.sheet or ""))
    header = find_arc_header(grid)
    drawing = None in said and not any(map(_has_code, grid.rows))
    named = bool(said & {Word.BEFORE, Word.AFTER}) or said == {Word.ARC}
    return (named and not drawing) or (header is not None and header.pairs is None)


def _has_code(row: GridRow) -> bool:
    return any(map(is_code, mentioned_words(row.filled)))


def _arc_sheet(book: Workbook, names: list[str]) -> str | None:
    found = [name for name in names if _holds_arcs(book.grid(name))]
    if len(found) > 1:
        raise InputError(
            f"the sheets {quote_all(found)} each hold precedences. Choose with --precedences"
        )
    return next(iter(found), None)


def _read_further_sheet(
    grid: CellGrid, draft: PartialProblem, options: ReadOptions, log: Log
) -> None:
    ids, name = Ids(draft.tasks), quote(grid.sheet or "")
    if _restricts(grid):
        if len(grid.rows) == 1 and all(meaning(cell.text).role for cell in grid.rows[0].filled):
            return  # a header alone
        titled = meaning(grid.sheet or "").role in _RESTRICTING
        cells = [cell for row in grid.rows for cell in row.filled[:4]]
        coded = titled and any(cell.text.isdigit() for cell in cells)
        if coded or _names_a_task(cells, ids):
            try:
                add_rule_table(grid, grid.sheet or "", draft, options, log)
            except InputError as error:
                error.cause += f". To go on without the sheet, give --ignore {name}"
                raise
            return
    if not draft.arcs and options.precedences is None and pairs_tasks(grid, ids):
        raise InputError(
            f"this sheet pairs tasks. If these are precedences, give --precedences {name}; "
            f"if not, --ignore {name}",
            place=grid.place(),
        )
    log.leave_out(f"sheet {name}")


def _names_a_task(cells: list[GridCell], ids: Ids) -> bool:
    data = (cell for cell in cells if ids.find(cell.text) or not meaning(cell.text).role)
    return any(map(ids.find, mentioned_words(data)))
