"""Telling formats apart by their content."""

from fasopt.errors import InputError
from fasopt.readers.cells.cell_grid import CellGrid, GridCell
from fasopt.readers.cells.decoding import decode, own_up_to_guess, read_bytes
from fasopt.readers.cells.delimited import SEPARATOR_NAMES, read_delimited
from fasopt.readers.formats.alb import is_alb, read_alb
from fasopt.readers.formats.in2 import is_in2, read_in2
from fasopt.readers.formats.problem_json import is_document, read_document
from fasopt.readers.keywords import ReadOptions, flag
from fasopt.readers.log import Log
from fasopt.readers.mixing import reweigh
from fasopt.readers.partial_problem import PartialProblem
from fasopt.readers.size_limits import MOST_ARCS
from fasopt.readers.tables.header_row import find_table
from fasopt.readers.tables.importer import read_table

_ZIP = b"PK\x03\x04"


def read_file(options: ReadOptions, elsewhere: list[GridCell] | None, log: Log) -> PartialProblem:
    """The file of this log. ``elsewhere`` holds the cells of any file of precedences."""
    with log.at():
        content = read_bytes(log.file)
        if content.startswith(_ZIP):
            # Imported here: openpyxl takes longer to load than a small problem takes to solve.
            from fasopt.readers.cells.xlsx import Workbook
            from fasopt.readers.tables.sheet_roles import read_workbook

            return read_workbook(Workbook(content), elsewhere, options, log)
        if options.sheet is not None:
            raise InputError("--sheet is for workbooks, and this is text")
        if options.precedences is not None and elsewhere is None:
            raise InputError("there is no such file", file=options.precedences)
        return _read_text(decode(content, options.encoding, log), elsewhere, options, log)


def read_precedence_file(options: ReadOptions, log: Log) -> CellGrid:
    with log.at():
        content = read_bytes(log.file)
        if content.startswith(_ZIP):
            from fasopt.readers.cells.xlsx import Workbook
            from fasopt.readers.tables.sheet_roles import precedence_grid

            return precedence_grid(Workbook(content))
        return read_delimited(decode(content, options.encoding, log), MOST_ARCS)


def _read_text(
    text: str, elsewhere: list[GridCell] | None, options: ReadOptions, log: Log
) -> PartialProblem:
    if text.lstrip()[:20].lower().startswith(("<?xml", "<html", "<!doctype", "<table")):
        raise InputError("this is a web page or XML. Open it in a spreadsheet and save it as .xlsx")
    if is_document(text):
        own_up_to_guess(text, options.encoding, log)
        return _without_columns(read_document(text, options, log), options)
    if is_alb(text):
        return _without_columns(read_alb(text, options, log), options)
    if is_in2(text) and not options.columns:  # a column of bare times looks much the same
        return _without_columns(read_in2(text, options, log), options)
    own_up_to_guess(text, options.encoding, log)
    grid = read_delimited(text)
    log.layout.format = "tsv" if grid.separator == "\t" else "csv"
    log.layout.separator = SEPARATOR_NAMES.get(grid.separator or "", grid.separator)
    return read_table(find_table(grid, options), elsewhere, options, log)


def _without_columns(draft: PartialProblem, options: ReadOptions) -> PartialProblem:
    for role in options.columns:
        raise InputError(f"{flag(f'{role}_column')} is for tables, and this is not one")
    if options.mix:
        reweigh(draft, options.mix)
    return draft
