"""Encodings, separators and quoting."""

import pytest

import fasopt
from readers.kit import LISTS, NAMES, TIMES, rows, text

GERMAN = text(rows(["Vorgang", "Dauer", "Vorgänger"]), ";")


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850"],
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_encodings_and_line_ends(same, encoding, end):
    same(GERMAN.replace("\n", end).encode(encoding))


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1252", "Gehäuse schließen"),
        ("mac_roman", "Gehäuse fügen"),
        ("cp1252", "Montar o painel à mão"),
        ("cp1254", "Kapağı yerleştir"),
        ("cp1251", "Установить крышку корпуса и затянуть винты"),
    ],
)
def test_a_guessed_code_page_is_owned_up_to(read, encoding, name):
    content = f"task,name,time,predecessors\n1,{name},4,\n2,{name},5,1\n".encode(encoding)
    assert read(content, warns="--encoding").tasks[0].name == name
    assert read(content, encoding=encoding).tasks[0].name == name


def test_headers_that_were_decoded_wrongly_before(same):
    same(GERMAN.encode().decode("cp1252"))
    same(GERMAN.replace("ä", "?"))


@pytest.mark.parametrize("separator", [",", ";", "\t", "|", ", ", " ; ", "   "])
def test_separators(same, separator):
    same(text(rows(), separator))


@pytest.mark.parametrize(
    "content",
    [
        "\u200b\n" + text() + "```\n",
        "sep=;\n" + text(rows(), ";"),
        "Lamp, desk, folding\nStudy of 3, 4 and 5 May\n" + text(rows(), ";"),
        "# exported\n\n" + text() + "\n\n,,\n# end\n\x1a",
        "".join(f'"{line}"\n' for line in text().splitlines()),
        "".join(f"| {line} |\n" for line in text(rows(), " | ").splitlines()).replace(
            "\n", "\n|---|---|---|\n", 1
        ),
        text().replace("2 3 4", "[2, 3, 4]"),
        text().replace("\n5,", '\n="5",'),
        text().replace(",", "\u200b,\xa0"),
        text().replace("\n", ",,\n"),
        pytest.param(text().replace("\n", "," * 20_000 + "\n"), id="padded"),
    ],
)
def test_surroundings(same, content):
    same(content)


def test_an_unquoted_list_may_run_past_the_last_header(same):
    same(text().replace("2 3 4", "2,3,4"), warns="read as more predecessors")


def test_an_unquoted_list_before_the_time_is_refused(refused):
    refused("task,predecessors,time\n1,,4\n2,,4\n3,1,2,9\n", "line 4", "more cells than headers")


def test_cells_may_span_lines(same):
    table = zip(
        range(1, 7), [f"{n},\nwith care, twice, by hand" for n in NAMES], TIMES, LISTS, strict=True
    )
    same([["task", "name", "time", "predecessors"], *table])


@pytest.mark.parametrize("closing", ["", '"'])
def test_a_stray_quote_does_not_swallow_rows(refused, closing):
    content = f'task,name,time,predecessors\n1,"Cut pipe,4,\n2,Bend 3{closing},5,\n3,Pack,6,\n'
    refused(content, "line 2", "quote")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(500), "not a readable xls"),
        (b"%PDF-1.7", "PDF"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not text"),
        (b"<html><table>", "web page"),
        (b"PK\x03\x04 cut short", "not a readable xlsx"),
        (b"task,time\n", "no tasks"),
    ],
)
def test_other_kinds_of_file(refused, content, cause):
    refused(content, cause)


def test_a_wrong_encoding_option(refused):
    refused(GERMAN.encode("cp1252"), "line 1", "not utf-8", encoding="utf-8")
    refused(GERMAN, "klingon", encoding="klingon")


def test_paths_that_are_not_files(tmp_path):
    for path, cause in (tmp_path, "folder"), (tmp_path / "absent.csv", "no such file"):
        with pytest.raises(fasopt.InputError, match=cause):
            fasopt.read(path)
