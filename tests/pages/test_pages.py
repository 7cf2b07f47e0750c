import re
from dataclasses import replace

import matplotlib.style
import pytest

from fasopt.errors import InputError, VerificationError
from fasopt.pages import write_page
from fasopt.problem import Problem, Task
from fasopt.result import Objective, Result, Status
from fasopt.testing import random_problem
from pages.dom import Page
from simulation.builders import first_fit, line_of, mixed_design, outcome_of, with_buffers

PROBLEM = Problem(
    [Task("a", "4.5", name="Fit base"), Task("b", 7), Task("c", 5)], ["ab"], cycle_time=10
)


@pytest.fixture
def page(tmp_path):
    return lambda answer: Page(write_page(answer, tmp_path / "page.html").read_text("utf-8"))


def test_a_proven_line_leads_with_the_answer(page):
    shown = page(first_fit(PROBLEM, status=Status.OPTIMAL, lower_bound=3))
    assert "balance 3 stations at a cycle time of 10 Proven optimal." in shown.text
    assert "Efficiency 55.0%" in shown.text
    assert "a Fit base 4.5" in shown.text
    assert shown.values("section", "id") == ["line", "loads", "precedence", "work", "basis"]


@pytest.mark.parametrize(
    ("details", "words"),
    [
        ({"lower_bound": 2}, "at least 2 stations, so at most 1 could be saved"),
        ({"objective": Objective.CYCLE_TIME, "lower_bound": 6}, "cycle time cannot be below 6"),
        ({"objective": Objective.DEVIATION, "reason": "interrupted"}, "early: interrupted"),
    ],
)
def test_an_unproven_line_says_so_and_gives_its_bound(page, details, words):
    text = page(first_fit(PROBLEM, **details)).text
    assert "Not proven optimal." in text
    assert words in text
    assert "Proven" not in text


@pytest.mark.parametrize(
    ("status", "claim"),
    [(Status.INFEASIBLE, "Proven impossible."), (Status.UNKNOWN, "Nothing is proven.")],
)
def test_no_answer_gives_the_reason_and_claims_no_more_than_is_known(page, status, claim):
    line = Result(problem=PROBLEM, status=status, solver="any", reason="the cause")
    design = replace(outcome_of(mixed_design(), status=status, reason="the cause"), best=None)
    for shown in page(line), page(design):
        assert claim in shown.text
        assert "the cause" in shown.text
        assert "loads" not in shown.values("section", "id")


def test_a_design_without_simulation_says_what_it_assumes(page):
    best = mixed_design()
    shown = page(outcome_of(best, mixed_design(pallets=12)))
    assert "75 units per period at a cost of 8,600 Proven" in shown.text
    assert "Not simulated." in shown.text
    assert "8,800" in shown.text
    assert shown.values("section", "id") == [
        *("costs", "line", "loads", "precedence", "throughput", "alternatives", "work", "basis")
    ]


def test_an_unproven_design_shows_its_bound_and_open_steps(page):
    details = {"status": Status.FEASIBLE, "lower_bound": 8000, "unproven": ("a step left open",)}
    shown = page(outcome_of(mixed_design(), **details))
    assert "Not proven" in shown.text
    assert "8,000" in shown.text
    assert "a step left open" in shown.text
    assert "verdict good" not in shown.values("p", "class")


def test_a_design_that_fails_in_simulation_is_not_said_to_meet_demand(page):
    failed = with_buffers(line_of([10, 10, 10], pallets=4, demand=99), variation="exponential")
    shown = page(outcome_of(failed, status=Status.UNKNOWN, reason="none passed"))
    assert "No design tried meets the demand in simulation" in shown.text
    assert "falls short" in shown.text
    assert "Confirmed" not in shown.text


def test_a_long_line_comes_in_parts_that_leave_nothing_out(page):
    tasks = [Task(f"t{number}", 4 + number % 3) for number in range(300)]
    arcs = [(tasks[n].id, tasks[n + 7].id) for n in range(293)]
    shown = page(first_fit(Problem(tasks, arcs, cycle_time=30)))
    assert all(shown.chart_texts.count(task.id) == 2 for task in tasks)  # its block and its node
    assert all(shown.prose.count(task.id) == 1 for task in tasks)
    charts = shown.values("svg", "aria-label")
    assert sum("loads" in chart for chart in charts) > 1
    ids = [found["id"] for _, found in shown.elements if "id" in found]
    assert len(ids) == len(set(ids))


def test_a_huge_line_drops_the_graph_and_says_so(page):
    problem = Problem([Task(n, 1) for n in range(1300)], [(0, 1)], cycle_time=5)
    shown = page(first_fit(problem))
    assert "too dense to read" in shown.text
    assert shown.values("svg", "aria-label") == ["Station loads of the line, stations 1 to 260"]


@pytest.mark.parametrize(
    "problem",
    [
        Problem([Task("only", 0)], cycle_time=1, name="\udce9"),
        Problem([Task("组装" * 40, "1/3", name="x" * 500), Task("_b", 0)], cycle_time="0.5"),
        random_problem(3, huge=True),
    ],
    ids=["no work", "long names", "12 digits"],
)
@pytest.mark.filterwarnings("error")
def test_awkward_lines_make_a_page(page, problem):
    shown = page(first_fit(problem))
    assert all(task.id in shown.text for task in problem.tasks)


def test_a_page_refers_to_nothing_outside_itself_and_is_repeatable(tmp_path):
    outcome = outcome_of(mixed_design())
    first = write_page(outcome, tmp_path / "first.html").read_text("utf-8")
    with matplotlib.style.context("dark_background"):
        assert write_page(outcome, tmp_path / "second.html").read_text("utf-8") == first
    targets = re.findall(r'(?:href="|src="|url\(|@import)(.)', first)
    assert set(targets) == {"#"}


def test_a_line_that_breaks_a_limit_gets_no_page(page):
    with pytest.raises(VerificationError):
        page(replace(first_fit(PROBLEM), assignment=dict.fromkeys("abc", 1)))


def test_a_slip_cannot_overwrite_the_task_table(tmp_path):
    table = tmp_path / "tasks.csv"
    table.write_text("kept", encoding="utf-8")
    with pytest.raises(InputError, match=r"must end in \.html"):
        write_page(first_fit(PROBLEM), table)
    assert table.read_text(encoding="utf-8") == "kept"
