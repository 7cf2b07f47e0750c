"""Totals, headings and notes among the tasks."""

import pytest

from readers.kit import LISTS, NAMES, TIMES, rows

HEADER, *TASKS = rows()
DESCRIBED = [["description", "time", "predecessors"], *zip(NAMES, TIMES, LISTS, strict=True)]


@pytest.mark.parametrize(
    "closing",
    [
        [["Total", 98, ""]],
        [[], ["TOTAL WORK CONTENT:", 98, ""]],
        [["Summe", 98, 6]],
        [["Toplam süre", 98]],
        [["合计", 98, ""]],
        [["Razem", 98, ""]],
        [["", 98, ""]],
        [["Σ", 98, ""]],
        [["* measured twice"], ["Prepared by the methods office", "", ""]],
    ],
)
def test_closing_rows(same, closing):
    same([HEADER, *TASKS, *closing])


@pytest.mark.parametrize("label", ["Total", "Total time", ""])
def test_a_total_where_the_rows_are_counted(same, label):
    same([*DESCRIBED, [label, 98, ""]])


def test_headings_subtotals_and_repeated_headers(same):
    first, second = TASKS[:3], TASKS[3:]
    closing = [["Station 2 total", 48], ["Grand total", 98]]
    same([HEADER, ["Station 1"], *first, ["Subtotal 1", 50], [], HEADER, *second, *closing])


def test_a_total_that_does_not_add_up(same):
    same([HEADER, *TASKS, ["Total", 120]], warns="add up to 98")


@pytest.mark.parametrize(
    "closing",
    [
        [["Cycle time", 40]],
        [[], ["Takt time (s)", 40], ["Efficiency", "82%"]],
        [["Total", 98], ["People wanted", 3]],
        [["#7", 5, 6]],
    ],
)
def test_other_figures_below_the_tasks(same, closing):
    same([HEADER, *TASKS, *closing], warns="was not read as a task")


@pytest.mark.parametrize(
    ("closing", "cause"),
    [
        ([[], ["People wanted", 3]], "may not be a task"),
        ([["", 5, 6]], "no task id"),
        ([["", "", 3]], "no task id"),
        ([[7]], "has no time"),
    ],
)
def test_doubtful_rows_are_refused_until_ignored(same, refused, closing, cause):
    content, last = [HEADER, *TASKS, *closing], 7 + len(closing)
    refused(content, cause, f'--ignore "row {last}"')
    same(content, ignore=f"row {last}")
    same(content, ignore=["rows 8-20"])


def test_an_odd_row_among_the_tasks(read):
    assert read([HEADER, *TASKS, ["People wanted", 3]], warns="unlike the others").total_time == 101


def test_a_task_may_be_called_total(read):
    content = "task,name,time,predecessors\n1,Fit,1,\n2,Fit,2,1\n3,Total inspection,3,\n"
    assert len(read(content).tasks) == 3
    content = "task,time,predecessors\nFit,1,\nTotal inspection,3,\nPack,2,Fit\nTotal,5,Pack\n"
    assert len(read(content).tasks) == 4


def test_the_groups_of_an_outline_are_not_counted_twice(read):
    content = "id,time,predecessors\n1,5,\n1.1,2,\n1.2,3,1.1\n2,,\n2.1,4,1.2\n"
    assert [task.id for task in read(content, warns="sum of its parts").tasks] == [
        "1.1",
        "1.2",
        "2.1",
    ]


def test_tasks_above_the_header(read):
    read([TASKS[3], HEADER, *TASKS[:3]], warns="above the header")
