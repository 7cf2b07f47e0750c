"""One small product, and ways to write it down."""

import warnings

import openpyxl

import fasopt

TIMES = [12, 30, 8, 25, 14, 9]
ARCS = {(0, 1), (0, 2), (1, 4), (2, 4), (3, 4), (4, 5)}  # by position in TIMES
NAMES = ["Seat base", "Fit hinge", "Oil hinge", "Wire lamp", "Join arm", "Pack"]
LISTS = ["", "1", "1", "", "2 3 4", "5"]


def rows(header=("task", "time", "predecessors"), ids=range(1, 7), times=TIMES, lists=LISTS):
    return [list(header), *map(list, zip(ids, times, lists, strict=True))]


def text(table=None, separator=","):
    def field(value):
        value = "" if value is None else str(value)
        return f'"{value}"' if separator in value or "\n" in value else value

    return "".join(separator.join(map(field, row)) + "\n" for row in table or rows())


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, table in sheets.items():
        sheet = book.create_sheet(title.replace("_", " "))
        for row in table:
            sheet.append([None if value == "" else value for value in row])
    return book


def shape(problem):
    """The times and arcs, whatever the ids."""
    position = {task.id: index for index, task in enumerate(problem.tasks)}
    arcs = {(position[before], position[after]) for before, after in problem.precedences}
    return [task.time for task in problem.tasks], arcs


def read_with_warnings(path, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        problem = fasopt.read(path, **options)
    assert all(warning.category is fasopt.InputWarning for warning in caught)
    return problem, "\n".join(str(warning.message) for warning in caught)
