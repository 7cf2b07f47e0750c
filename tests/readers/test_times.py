"""Numbers, units and clocks."""

from fractions import Fraction

import pytest

from readers.kit import text


def column(cells, header="time", separator=";"):
    table = [["task", header, "predecessors"]]
    table += [[number, cell, number - 1] for number, cell in enumerate(cells, 1)]
    return text(table, separator)


def times(problem):
    return [task.time for task in problem.tasks]


@pytest.mark.parametrize(
    ("cells", "separator", "expected"),
    [
        ("4,2|0|,5|3", ";", "4.2 0 0.5 3"),
        ("4,2|2.5", ",", "4.2 2.5"),
        ("1.250|2.125|3", ",", "1.25 2.125 3"),
        ("1,250|2,125|3", ";", "1.25 2.125 3"),
        ("1.250|3,5", ";", "1250 3.5"),
        ("1,250|3.5|1,000,000", ",", "1250 3.5 1000000"),
        ("1.234,5|1 234,5|1'234,5|1\u202f234", ";", "1234.5 1234.5 1234.5 1234"),
        ("1.5e2|2E-1|+3|４２", ",", "150 0.2 3 42"),
        ("42 s|5sec|7|1,5 Sek.", ";", "42 5 7 1.5"),
        ("1.5 min|2 min|0", ",", "1.5 2 0"),
        ("1 min 30 s|2m05s|1'30\"|1'05", "\t", "90 125 90 65"),
        ("0:42|1:05.5|01:00:03|12:00:09 AM|7", ",", "42 65.5 3603 9 7"),
        ("0.30000000000000004|12.3333333333333|0.123456789", ",", "0.3 37/3 0.123456789"),
    ],
)
def test_notations(read, cells, separator, expected):
    problem = read(column(cells.split("|"), separator=separator))
    assert times(problem) == [Fraction(number) for number in expected.split()]


@pytest.mark.parametrize(
    ("cells", "separator"), [("1.250|40", ";"), ("1,250|40", ","), ("1,250|850", ";")]
)
def test_a_mark_that_may_group_thousands_is_refused(read, refused, cells, separator):
    content = column(cells.split("|"), separator=separator)
    refused(content, "line 2", "--decimal")
    mark, other = (".", ",") if "." in cells else (",", ".")
    assert times(read(content, decimal=mark))[0] == Fraction(5, 4)
    assert times(read(content, decimal=other))[0] == 1250


def test_a_stated_mark_is_not_overruled(refused):
    refused(column(["4,2"]), "not a number", decimal=".")


@pytest.mark.parametrize(
    "cell", ["abc", "nan", "inf", "10-12", "10/12", "12%", "4²", "1½", "1.2.3", "1:75", "5 kg", "?"]
)
@pytest.mark.parametrize("position", [0, 2])
def test_what_is_not_a_time(refused, cell, position):
    cells = ["3", "4", "5"]
    cells[position] = cell
    refused(column(cells), f"line {position + 2}, column B", "not a number")


def test_negative_missing_and_huge_times(refused):
    refused(column(["3", "-4"]), "line 3", "negative")
    refused(column(["3", "−4"]), "line 3", "negative")
    refused(column(["3", ""]), "line 3", "has no time")
    refused(column(["3", "1e99"]), "line 3", "limit")
    refused(column(["3", "#DIV/0!"]), "line 3", "error #DIV/0!")


def test_several_units(read, refused):
    assert times(read(column(["2 min", "30 s"]), warns="seconds")) == [120, 30]
    assert times(read(column(["2", "30 s"], "time (min)"))) == [2, Fraction(1, 2)]
    assert times(read(column(["2", "0:30"], "time (min)"), warns="seconds")) == [120, 30]
    assert times(read(column(["2", "1"], "time (min)"), time_unit="s")) == [120, 60]
    refused(column(["2 min", "40"]), "line 3", "--time-unit")
    assert times(read(column(["2 min", "40"]), time_unit="s")) == [120, 40]


def test_a_column_of_units(read):
    content = "task,time,unit,predecessors\n1,2,min,\n2,30,s,1\n"
    assert times(read(content, warns="seconds")) == [120, 30]


def test_hours_and_minutes(read):
    assert times(read(column(["1:30"], "time (h:mm)"))) == [5400]
    assert times(read(column(["1:30"], "time (mm:ss)"))) == [90]
    assert times(read(column(["1:30"]), clock="h:mm", time_unit="min")) == [90]


def test_times_that_lost_their_format(refused):
    refused(column(["0.000486111", "0.000289352"], separator=","), "fractions of a day")
    refused(column(["0:42", "0.000289352"], separator=","), "line 3", "--time-unit")


def test_the_limit_on_precision(read, refused):
    content = column(["3.14159265358979", "2.005"], separator=",")
    refused(content, "9 decimals", "--round-times")
    assert times(read(content, round_times=2)) == [Fraction("3.14"), Fraction("2.01")]
