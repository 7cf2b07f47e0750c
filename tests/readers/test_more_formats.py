"""Other workbooks, separators and code pages; units, counts and allowances."""

import io
import struct
import zipfile
from fractions import Fraction
from pathlib import Path

import pytest

from readers.kit import TIMES, rows, text, workbook

XLS = Path(__file__).parent / "samples" / "lamp.xls"


def ods(table, repeats=""):
    def cell(value):
        if str(value).startswith("PT"):
            return f'<table:table-cell office:value-type="time" office:time-value="{value}"/>'
        if isinstance(value, int):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        content = f'office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        return f"<table:table-cell {content if value else '/>'}"

    lines = "".join(
        f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in table
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Tasks">{lines}{repeats}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return content.getvalue()


def xlsb(cells):
    def record(kind, data=b""):
        return (
            bytes([kind & 127 | 128, kind >> 7] if kind > 127 else [kind])
            + bytes([len(data)])
            + data
        )

    def wide(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    sheet = record(0x94, bytes(16)) + record(0x91)
    for (row, column), value in cells.items():
        sheet += record(0, struct.pack("<I", row) + bytes(13))
        data = wide(value) if isinstance(value, str) else struct.pack("<d", value)
        sheet += record(6 if isinstance(value, str) else 5, struct.pack("<II", column, 0) + data)
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        book = record(0x9C, bytes(8) + wide("r1") + wide("Tasks")) + record(0x90) + record(0x84)
        link = '<Relationship Id="r1" Target="worksheets/sheet1.bin"/>'
        archive.writestr("xl/workbook.bin", book)
        archive.writestr("xl/_rels/workbook.bin.rels", f"<Relationships>{link}</Relationships>")
        archive.writestr("xl/worksheets/sheet1.bin", sheet + record(0x92))
    return content.getvalue()


def test_xlsb(same, refused):
    cells = {(r, c): value for r, row in enumerate(rows()) for c, value in enumerate(row)}
    same(xlsb(cells), warns="sees only the values")
    refused(xlsb(cells | {(1_000_000, 16_000): 1}), "limit")


def test_xls_and_ods_say_what_cannot_be_seen(same, refused):
    assert same(XLS.read_bytes(), warns="sees only the values").left_out == (
        "row 1",
        'hidden sheet "Old"',
    )
    same(ods(rows(times=[f"PT00H00M{time:02}S" for time in TIMES])), warns="sees only the values")
    typed = ods(rows(times=[f"PT00H{time:02}M00S" for time in TIMES]))
    refused(typed, "--clock")
    same(typed, warns="sees only the values", clock="mm:ss")


def test_a_far_cell_in_an_ods_is_refused_before_it_is_unpacked(refused):
    far = (
        '<table:table-row table:number-rows-repeated="45000"><table:table-cell/></table:table-row>'
        '<table:table-row><table:table-cell table:number-columns-repeated="1000"/>'
        '<table:table-cell office:value-type="float" office:value="1"/></table:table-row>'
    )
    refused(ods(rows(), far), "limit")


@pytest.mark.parametrize("style", ['0.0" min"', r"0.0\ \m\i\n", '0.0"分";-0', "#,##0.0 [$min]"])
def test_a_unit_in_the_number_format_counts(read, style):
    book = workbook(Tasks=[["task", "time (s)"], [1, 30], [2, 1.5]])
    book["Tasks"]["B3"].number_format = style
    assert read(book, in_order=True).total_time == 120


@pytest.mark.parametrize(
    ("page", "table"),
    [
        ("gbk", "编号,名称,时间\n1,安装底座,4\n"),
        ("gbk", "task,name,time\n1,安装底座,4\n2,连接电源线,5\n"),
        ("big5", "編號,名稱,時間\n1,安裝底座,4\n"),
        ("cp949", "작업,내용,시간\n1,받침대 조립,4\n"),
        ("cp1250", "Czynność,Opis,Czas\n1,Włóż śrubę,4\n"),
    ],
)
def test_code_pages(read, page, table):
    problem = read(table.encode(page), warns="not Unicode", in_order=True)
    assert problem.tasks[0].name == table.splitlines()[1].split(",")[1]


def test_a_separator_by_option(same):
    same(text(separator=":"), separator=":")
    same(text(rows(lists=["-", 1, 1, "-", "2,3,4", 5]), " ").replace(" ", " \t"), separator="space")


def test_a_cycle_time_or_period_with_a_unit(same, refused):
    timed = rows(["task", "time (s)", "predecessors"])
    assert same(timed, cycle_time="1.5min").cycle_time == 90
    assert same(timed, period="7.5h", demand=450).cycle_time == 60
    assert same(rows(), cycle_time="45:30", time_unit="min").cycle_time == 45.5
    refused(rows(), "--time-unit", cycle_time="1.5min")
    same(timed, cycle_time=1.5, warns="same unit? The tasks are in s")


def timed(read, header, cells, warns=None, **options):
    table = [["task", "time", header], [1, 10, cells[0]], [2, 20, cells[1]]]
    return read(table, warns, in_order=True, **options).tasks


@pytest.mark.parametrize(
    ("header", "cells", "warns"),
    [
        ("extra", ["10%", "25 %"], None),
        ("extra", [10, 25], None),
        ("extra", [0.1, 0.25], "0.25 was read as 25%"),
        ("extra", [1.1, 1.25], "1.25 was read as 25%"),
        ("extra (s)", [1, 5], None),
    ],
)
def test_an_allowance_column(read, header, cells, warns):
    assert [task.time for task in timed(read, header, cells, warns, allowance=header)] == [11, 25]


def test_an_allowance_in_percent(read):
    assert read(rows(), allowance="10%").total_time == Fraction("107.8")
    book = workbook(Tasks=[["task", "time", "extra"], [1, 10, 0.015]])
    book["Tasks"]["C2"].number_format = "0.0%"
    assert read(book, allowance="extra").total_time == Fraction("10.15")


def test_counts_and_variances(read, refused):
    assert [task.time for task in timed(read, "n", ["1/4", ""], count_column="C")] == [2.5, 20]
    assert [t.std_dev for t in timed(read, "v", [2.25, ""], variance_column="v")] == [1.5, 0]
    [task] = read("task,time,sd,qty\n1,5,2,4\n", count_column="qty").tasks
    assert (task.time, task.std_dev) == (20, 4)
    refused("task,time,qty\n1,5,many\n", "line 2, column C", count_column="qty")
