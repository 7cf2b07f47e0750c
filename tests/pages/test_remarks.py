"""The terminal, the page and the workbook say the same things about a line."""

from statistics import NormalDist

import openpyxl
import pytest

import fasopt
from fasopt import Conflict, Problem, Product, Result, Status, Task, plots
from fasopt.cli.results import print_comparison, print_result
from fasopt.rules import Apart, At, Together
from pages.dom import Page

TASKS = [Task("a", 6, name="Fit base", notes=[("Tool", "=torx")]), Task("b", 3), Task("c", 5)]
PLAIN = Problem(TASKS, ["ba"], cycle_time=10)
MIXED = PLAIN.replace(products=[Product("light", 1, [3, 3, 5]), Product("heavy", 1, [9, 3, 5])])


def line(problem, stations=(1, 1, 2), **details):
    assignment = dict(zip((task.id for task in problem.tasks), stations, strict=False))
    defaults = {"status": Status.OPTIMAL, "lower_bound": max(stations, default=0), "solver": "any"}
    return Result(problem=problem, assignment=assignment, **defaults | details)


@pytest.fixture
def book(tmp_path):
    def sheets(result):
        loaded = openpyxl.load_workbook(fasopt.write(result, tmp_path / "line.xlsx"))
        return {sheet.title: list(sheet.values) for sheet in loaded}

    return sheets


@pytest.fixture
def views(tmp_path, capsys, book):
    """What the terminal, the page and the workbook hold, in lower case."""

    def texts(result):
        print_result(result)
        page = Page(fasopt.write_page(result, tmp_path / "line.html").read_text("utf-8"))
        return [text.lower() for text in (capsys.readouterr().out, page.text, str(book(result)))]

    return texts


def test_rules_and_the_stations_that_they_leave_empty(views):
    problem = PLAIN.replace(rules=[At("c", [3]), Together(["a", "b"])], left_out=['column "Qty"'])
    terminal, *files = views(line(problem, (1, 1, 3)))
    for text in terminal, *files:
        assert all(str(rule) in text for rule in problem.rules)
        assert "station 2 is empty" in text
    assert all('column "qty"' in text for text in files)


def test_two_hundred_rules_take_a_few_lines_and_the_files_have_them_all(views):
    rules = [Apart([f"t{a}", f"t{b}"]) for a in range(10) for b in range(10, 30)]
    problem = Problem([Task(f"t{n}", 1) for n in range(30)], cycle_time=20, rules=rules)
    terminal, *files = views(line(problem, [1] * 10 + [2] * 20))
    assert "keeps 200 rules" in terminal
    assert terminal.count("different stations") == 1
    assert all(str(rule) in text for rule in rules for text in files)


def test_a_conflict_is_listed(views):
    rules = At("a", [1]), At("b", [2])
    conflict = Conflict(rules, (("b", "a"),), smallest=True)
    details = {"status": Status.INFEASIBLE, "conflict": conflict, "reason": str(conflict)}
    for text in views(line(PLAIN.replace(rules=rules), (), **details)):
        assert all(part in text for part in [*conflict.parts(), "no smaller set"])


@pytest.mark.parametrize("status", [Status.OPTIMAL, Status.FEASIBLE])
def test_a_bound_under_added_constraints_claims_no_more(views, status):
    for text in views(line(PLAIN, added_constraints=2, status=status)):
        assert "only under the 2 constraints added" in text
        assert not any(claim in text for claim in ("no line has", "no line does", "any line needs"))


def test_no_line_in_time_is_not_infeasible_and_a_skipped_solver_is_named_once(capsys):
    late = line(PLAIN, (), status=Status.UNKNOWN, reason="the time limit was reached")
    print_result(late)
    skipped = {"fable": 'solver fable cannot take "at" rules; use cpsat'}
    print_comparison(fasopt.Comparison((late,), (), skipped))
    text = capsys.readouterr().out.lower()
    assert "one may still exist" in text
    assert "infeasible" not in text
    assert text.count("fable") == 1
    assert 'skipped: it cannot take "at" rules\n' in text


def test_an_overrun_is_named_with_its_remedy(views):
    for text in views(line(MIXED)):
        assert "product heavy overruns the cycle time at station 1, by 2" in text
        assert "--product-limit" in text
        assert "product light" not in text


def test_a_products_mark_stands_on_its_own_station():
    ax = plots.plot_loads(line(MIXED))
    for marks in ax.lines[1:]:
        assert all(abs(x - station) < 0.36 for station, x in enumerate(marks.get_xdata(), 1))


def test_the_chance_of_overrunning_mixes_the_products(views):
    tasks = [Task("a", 6, std_dev=2), Task("b", 3, std_dev=1), Task("c", 5)]
    result = line(MIXED.replace(tasks=tasks))
    light, heavy = NormalDist(6, 2**0.5), NormalDist(12, 10**0.5)
    assert result.overrun_chances == pytest.approx((1 - (light.cdf(10) + heavy.cdf(10)) / 2, 0))
    assert all("highest at station 1: 37%" in text for text in views(result))


def test_a_duplicated_station_has_a_cycle_time_for_each_machine(views, book):
    problem = PLAIN.replace(cycle_time=5, duplicate="needed")
    result = line(problem, objective=fasopt.Objective.MACHINES, lower_bound=3)
    terminal, page, _ = views(result)
    for text in terminal, page:
        assert "3 machines at 2 stations" in text
        assert "fewer machines" in text
    assert book(result)["Stations"][1] == (1, 2, 9, 1, 2, 2)
    blocks = plots.plot_loads(result).collections[0].get_paths()
    assert [block.get_extents().y1 for block in blocks] == [1.5, 4.5, 5]


def test_a_stations_sheet_prints_one_page_wide_under_its_name(tmp_path):
    sheet = openpyxl.load_workbook(fasopt.write(line(MIXED), tmp_path / "line.xlsx"))["Station 2"]
    assert sheet.sheet_properties.pageSetUpPr.fitToPage
    assert (sheet.oddHeader.left.text, sheet["C3"].font.b, sheet["C2"].font.b) == (
        "&A",
        True,
        False,
    )


def test_a_stations_sheet_has_its_work_in_order_with_totals_and_notes(book):
    assert book(line(MIXED))["Station 1"] == [
        ("step", "task", "name", "average", "light", "heavy", "Tool"),
        (1, "b", None, 3, 3, 3, None),
        (2, "a", "Fit base", 6, 3, 9, "=torx"),
        (None, None, "total", 9, 6, 12, None),
        (None, None, "time allowed", 10, 10, 10, None),
        (None, None, "idle (overrun if negative)", 1, 4, -2, None),
    ]
