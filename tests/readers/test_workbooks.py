"""What only xlsx has: sheets, formats, formulas, merges and hidden rows."""

import datetime
import io
import re
import zipfile
from fractions import Fraction

import pytest
from openpyxl.styles import Font

from readers.kit import ARCS, LISTS, TIMES, rows, workbook

BARE = [row[:2] for row in rows()]
PAIRS = [(before + 1, after + 1) for before, after in sorted(ARCS)]


def with_cells(table=None, style=None, **cells):
    book = workbook(Tasks=table or rows())
    for name, value in cells.items():
        book["Tasks"][name] = value
        if style:
            book["Tasks"][name].number_format = style
    return book


def edited(book, pattern, replacement):
    """The workbook with its XML changed, for what openpyxl cannot write."""
    book.save(before := io.BytesIO())
    with zipfile.ZipFile(before) as old, zipfile.ZipFile(after := io.BytesIO(), "w") as new:
        for name in old.namelist():
            content = old.read(name).decode()
            new.writestr(
                name, re.sub(pattern, replacement, content) if "sheet1" in name else content
            )
    return after.getvalue()


def test_hidden_sheets_are_skipped_unless_named(same, read):
    book = workbook(Old=rows(times=[1] * 6), New=rows())
    book["Old"].sheet_state = "hidden"
    same(book)
    assert read(book, sheet="old").total_time == 6


def test_several_sheets_of_tasks(same, refused):
    book = workbook(A=rows(times=[1] * 6), B=rows())
    refused(book, '"A", "B"', "--sheet")
    same(book, sheet="B")
    same(book, sheet=2)
    refused(book, 'no sheet "C"', sheet="C")
    refused(rows(), "--sheet", sheet="A")


@pytest.mark.parametrize(
    "sheet",
    [
        {"Sheet2": [("from", "to"), *PAIRS]},
        {"Precedences": PAIRS},
        {"Vorrang": [[f"{a} -> {b}"] for a, b in PAIRS]},
        {"Arcs": [["arc"], *([f"{a};{b}"] for a, b in PAIRS)]},
        {"Arcs": [[float(f"{a}.{b}")] for a, b in PAIRS]},
        {"Constraints": [("before", "after"), *PAIRS]},
        {"Precedence_constraints": [[row[0], row[2]] for row in rows()]},
    ],
)
def test_arcs_on_another_sheet(same, sheet):
    same(workbook(**sheet, Tasks=BARE))


def test_a_workbook_of_arcs(same, save):
    same(BARE, precedences=save(workbook(Sheet=PAIRS), "arcs.dat"))


def test_unexplained_pairs_of_tasks(same, refused):
    book = workbook(Tasks=BARE, Extra=PAIRS)
    refused(book, '--precedences "Extra"', '--ignore "Extra"')
    same(book, precedences="extra")


@pytest.mark.parametrize(
    ("title", "header"),
    [
        ("Zoning", ["a", "b"]),
        ("Restrictions", ["task", "station"]),
    ],
)
def test_a_restricting_sheet_is_never_dropped_silently(same, refused, title, header):
    book = workbook(Tasks=rows(), **{title: [header, [2, 3]]})
    refused(book, f'--ignore "{title.replace("_", " ")}"')
    same(book, ignore=title)
    same(workbook(Tasks=rows(), **{title: [header]}))


def test_other_sheets_get_a_warning(same):
    same(workbook(Notes=[["Lamp"]], Tasks=rows(), Empty=[]), warns='sheet "Notes"')


@pytest.mark.parametrize(
    "style", ["h:mm:ss", "mm:ss", "[h]:mm:ss", "[$-F400]h:mm:ss AM/PM", "[ss]"]
)
def test_time_cells_are_seconds(same, style):
    same(with_cells(style=style, **{f"B{row}": t / 86400 for row, t in enumerate(TIMES, 2)}))


def test_fractions_of_a_second(read):
    book = with_cells(style="mm:ss.0", B2=datetime.timedelta(seconds=61.5))
    assert read(book).tasks[0].time == Fraction(123, 2)


def test_minutes_and_seconds_typed_as_hours_and_minutes(same, read, refused):
    book = with_cells(style="h:mm", B2=datetime.time(0, 12))
    refused(book, "row 2, column B", "--clock")
    same(book, clock="mm:ss")
    assert read(book, clock="h:mm").tasks[0].time == 720


def test_a_format_that_hides_part_of_the_time(refused):
    refused(with_cells(style="mm:ss", B2=datetime.time(1, 30)), "--clock")
    refused(with_cells(style="mm:ss", B2=1.0005), "date")


@pytest.mark.parametrize("cell", ["A3", "B3", "C3"])
def test_cells_that_became_dates(refused, cell):
    refused(with_cells(**{cell: datetime.date(2024, 1, 2)}), f"row 3, column {cell[0]}", "date")


def test_formulas(same, refused):
    book = with_cells(B2="=6*2")
    refused(book, "row 2, column B", "no saved result")
    refused(edited(book, "<v ?/>|<v></v>", "<v>0</v>"), "no saved result")
    same(edited(book, "<v ?/>|<v></v>", "<v>12.000000000000002</v>"))
    refused(with_cells(C3="=A2"), "row 3, column C", "no saved result")
    same(edited(with_cells(C2='=""'), '<c r="C2"', '<c r="C2" t="str"'))
    same(with_cells(A8="Total", B8="=SUM(B2:B7)"))
    same(with_cells(B8="=SUM(B2:B7)", F3="=B3/60"))
    refused(with_cells(C3="#REF!"), "error #REF!")


def test_numbers_as_their_format_shows_them(same, read, refused):
    table = rows(ids=[1.1, 1.2, 1.3, 1.1, 5, 6], lists=["", "1.1", "1.1", "", "1.2 1.3 1.10", 5])
    refused(workbook(Tasks=table), "row 5", "1.10")
    assert same(with_cells(table, "0.00", A5=1.1)).tasks[3].id == "1.10"
    refused(with_cells(table, A5="1.10", C3=1.1), "task 1.1 or task 1.10")
    table = rows(ids=range(101, 107), lists=["", 101, 101, "", "", 105])
    same(with_cells(table, "#,##0", C6=102103104))
    assert read(with_cells(style="000", A2=1)).tasks[0].id == "001"


def test_a_list_that_became_a_number(read):
    table = rows(ids=range(10, 70, 10), lists=["", 10, 10, "", 20.3, 50])
    assert ("30", "50") in read(workbook(Tasks=table), warns="20 and 30").precedences


def test_merged_headers(read):
    table = [["Lamp"], ["task", "time (s)", "", "predecessors"], ["", "basic", "deluxe", ""]]
    book = workbook(Tasks=[*table, [1, 4, 8, ""], [2, 2, "", 1]])
    for cells in "A1:XFD1", "A2:A3", "B2:C2", "D2:D3", "B5:C5":
        book["Tasks"].merged_cells.add(cells)
    problem = read(book, mix="basic=3,deluxe=1")
    assert [task.time for task in problem.tasks] == [5, 2]


def test_merged_cells_among_the_tasks(same, refused):
    table = rows(lists=["", 1, "", "", 2, LISTS[5]])
    table[6:6] = ["", "", 3], ["", "", 4], ["Finishing"]
    book = workbook(Tasks=table)
    for cells in "C3:C4", "A6:A8", "A9:C9":
        book["Tasks"].merge_cells(cells)
    same(book)
    book["Tasks"].merge_cells("B6:B8")
    same(book)
    book["Tasks"].merge_cells("B3:B4")
    refused(book, "row 4", "merged")


@pytest.mark.parametrize("how", ["hidden", "struck"])
def test_rows_that_are_set_aside(same, read, refused, how):
    book = workbook(Tasks=[*rows(), [7, 50, 6]])
    book["Tasks"].row_dimensions[8].hidden = how == "hidden"
    book["Tasks"]["A8"].font = Font(strike=how == "struck")
    refused(book, "row 8", "--hidden-rows")
    same(book, hidden_rows="skip")
    assert len(read(book, hidden_rows="keep").tasks) == 7


def test_a_hidden_row_that_others_need(same):
    book = workbook(Tasks=rows())
    book["Tasks"].row_dimensions[3].hidden = True
    same(book, warns="hidden")


def test_a_wrong_declared_size_loses_nothing(same):
    same(edited(workbook(Tasks=rows()), 'ref="A1:C7"', 'ref="A1:B2"'))


def test_other_archives(refused):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("word/document.xml", "")
    refused(content.getvalue(), "Word", ".xlsx")
    entities = '<!DOCTYPE a [<!ENTITY b "c">]><worksheet'
    refused(edited(workbook(Tasks=rows()), "<worksheet", entities), "entities")
