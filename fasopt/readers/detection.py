"""Telling formats apart by their content."""

from fasopt.errors import InputError
from fasopt.precedence import arcs_of
from fasopt.readers.cells.cell_grid import CellGrid, GridCell
from fasopt.readers.cells.decoding import own_up_to_guess
from fasopt.readers.cells.delimited import SEPARATOR_NAMES, read_delimited
from fasopt.readers.cells.opening import Input, is_input, open_input
from fasopt.readers.cells.workbook import Workbook
from fasopt.readers.formats.alb import is_alb, read_alb
from fasopt.readers.formats.foreign import refuse_foreign
from fasopt.readers.formats.in2 import is_in2, read_in2
from fasopt.readers.formats.problem_json import is_document, read_document
from fasopt.readers.log import Log
from fasopt.readers.mixing import reweigh
from fasopt.readers.partial_problem import PartialProblem
from fasopt.readers.precedences.arc_tables import pairs_grid
from fasopt.readers.precedences.dot import dot_grid, is_dot
from fasopt.readers.read_options import ReadOptions, column_flag
from fasopt.readers.size_limits import MOST_ARCS
from fasopt.readers.tables.header_row import find_table
from fasopt.readers.tables.importer import read_table
from fasopt.readers.tables.sheet_roles import precedence_grid, read_workbook


def read_file(
    source: Input, elsewhere: list[GridCell] | None, options: ReadOptions, log: Log
) -> PartialProblem:
    """``elsewhere`` holds the cells of any file of precedences."""
    with log.at():
        content = open_input(source, options.encoding, log)
        if isinstance(content, Workbook):
            return read_workbook(content, elsewhere, options, log)
        if options.sheet is not None:
            raise InputError("--sheet is for workbooks, and this is not one")
        if options.precedences is not None and elsewhere is None:
            raise InputError("there is no such file", file=options.precedences)
        if isinstance(content, str):
            return _read_text(content, elsewhere, options, log)
        return read_table(find_table(content, options), elsewhere, options, log)


def read_precedence_file(options: ReadOptions, log: Log) -> CellGrid:
    with log.at():
        if not is_input(options.precedences):
            return pairs_grid(arcs_of(options.precedences))
        content = open_input(options.precedences, options.encoding, log, MOST_ARCS)
        if isinstance(content, Workbook):
            return precedence_grid(content, log)
        if not isinstance(content, str):
            return content
        if is_dot(content):
            return dot_grid(content)
        refuse_foreign(content)
        return read_delimited(content, None, MOST_ARCS)


def _read_text(
    text: str, elsewhere: list[GridCell] | None, options: ReadOptions, log: Log
) -> PartialProblem:
    if is_document(text):
        own_up_to_guess(text, options.encoding, log)
        return _without_columns(read_document(text, options, log), options, log)
    if is_alb(text):
        return _without_columns(read_alb(text, options, log), options, log)
    refuse_foreign(text)
    if is_in2(text) and not (options.columns or options.separator):  # bare times look much the same
        return _without_columns(read_in2(text, options, log), options, log)
    own_up_to_guess(text, options.encoding, log)
    grid = read_delimited(text, options.separator)
    log.layout.format = "tsv" if grid.separator == "\t" else "csv"
    log.layout.separator = SEPARATOR_NAMES.get(grid.separator or "", grid.separator)
    return read_table(find_table(grid, options), elsewhere, options, log)


def _without_columns(draft: PartialProblem, options: ReadOptions, log: Log) -> PartialProblem:
    flags = [column_flag(role) for role in options.columns]
    flags += ["--per-station"] * bool(options.per_station) + ["--limit"] * bool(options.limits)
    for option in flags:
        raise InputError(f"{option} names a column of a table, and this is not one")
    if options.mix:
        reweigh(draft, options.mix, log)
    return draft
