"""Reports, from rows whose figures are worked out here by hand."""

import base64
import csv
import json
import re
from html.parser import HTMLParser

import pytest

from campaigns.stand_ins import made_up_row
from fasopt.campaigns import Campaign, report
from fasopt.campaigns.campaign import performance_matrix
from fasopt.campaigns.descriptions import label_rows
from fasopt.campaigns.performance import PerformanceMatrix
from fasopt.campaigns.reporting import curves, instance_classes
from fasopt.campaigns.reporting.blocks import ReportTable
from fasopt.campaigns.reporting.campaign_report import comparison_document
from fasopt.campaigns.reporting.markup import table_as_csv, table_as_latex
from fasopt.campaigns.reporting.winners import describe_winner
from fasopt.errors import InputError

UNPROVEN = {"status": "feasible", "lower_bound": 4}
HOSTILE = "=<script>$x^$|_a_&%"
ROWS = (
    made_up_row("milp", "small", 0.09),
    made_up_row("cpsat", "small", 0.39),
    made_up_row("milp", "large", 10.02, tasks=1000, tightness=1, **UNPROVEN),
    made_up_row("cpsat", "large", 0.89, tasks=1000, tightness=1),
)


def store(rows, folder):
    lines = (json.dumps({"format": 1, **row.to_dict()}) + "\n" for row in rows)
    (folder / "results.jsonl").write_text("".join(lines))
    return folder


def figures(rows):
    tables = comparison_document(Campaign(rows=tuple(rows))).tables
    return {t.name: {row[0]: [str(cell) for cell in row[1:]] for row in t.rows} for t in tables}


def test_the_tables_hold_the_figures():
    tables = figures(ROWS)
    assert tables["overall"] == {
        "cpsat": ["2", "2", "0.590", "0.0%", "1"],  # √(0.4 × 0.9) − 0.01
        "milp": ["2", "1", "0.990", "3.6%", "1"],  # √(0.1 × 10.01) − 0.01, √(0.01 × 0.21) − 0.01
        "virtual best": ["2", "2", "0.290", "0.0%", "–"],
    }
    assert tables["proven"]["1,000 tasks"] == tables["proven"]["both bind"] == ["1", "1", "0", "1"]
    assert tables["seconds"]["no staging limit"] == ["1", "0.390", "0.090", "0.090"]
    assert tables["gaps"]["1,000 tasks"] == ["1", "0.0%", "20.0%", "0.0%"]


def test_a_solver_that_ran_only_some_instances_is_marked():
    tables = figures([*ROWS, made_up_row("theirs", "small", 0.01, imported=True)])
    assert tables["proven"]["all"] == ["2", "2", "1", "1 (ran 1)", "2"]
    assert tables["proven"]["1,000 tasks"][3] == "–"


def test_seeds_are_averaged_and_a_quick_failure_is_not_a_quick_run():
    crash = made_up_row("a", "x", 0.001, seed=1, status="crash", stations=None, assignment={})
    (score,) = PerformanceMatrix.of([made_up_row("a", "x", 0.09), crash]).scores["a"].values()
    assert (score.proven, score.seconds) == (0.5, pytest.approx((0.1 * 10.01) ** 0.5 - 0.01))


def test_auto_is_no_part_of_the_virtual_best():
    matrix = PerformanceMatrix.of([*ROWS, made_up_row("auto", "small", 0.001)])
    assert matrix.with_virtual_best()["virtual best"]["small"].seconds == 0.09


def test_the_plots_show_proofs_alone():
    matrix = performance_matrix(Campaign(rows=ROWS))
    assert curves.performance_ratios(matrix) == {"cpsat": [1, pytest.approx(4)], "milp": [1]}
    lines = {
        line.get_label().strip(): list(line.get_ydata()) for line in curves.cactus(matrix).lines
    }
    assert lines == {"cpsat": [0.39, 0.89], "milp": [0.09], "virtual best": [0.09, 0.89]}
    cells = instance_classes.by_size_and_staging(matrix.instances)
    assert {cell: describe_winner(matrix.on(members))[0] for cell, members in cells.items()} == {
        ("20 tasks", "no staging limit"): "milp",
        ("1,000 tasks", "both bind"): "cpsat",
    }


def test_a_tie_has_no_winner():
    matrix = PerformanceMatrix.of([made_up_row(solver, "x", 10, **UNPROVEN) for solver in "ab"])
    assert describe_winner(matrix) == (None, 1, ["proves 0 of 1", "a and b tie"])


def test_labels_show_only_what_differs():
    rows = [
        made_up_row("fable", "x", 1),
        made_up_row("fable", "x", 1, options={"settings": {"heuristic": True}}),
        made_up_row("milp", "x", 1, options={"formulation": "step"}),
        made_up_row("milp", "x", 1, options={"formulation": "step", "threads": 2}, seed=3),
    ]
    labels = ["fable", "fable (heuristic=true)", "milp (1 thread)", "milp (2 threads)"]
    assert list(label_rows(rows).values()) == labels


def test_a_page_is_self_contained_inert_and_puts_disagreements_first(tmp_path, cli):
    liar = made_up_row(HOSTILE, "small", 0.001, stations=6, lower_bound=6)
    outcome = cli("report", store([*ROWS, liar], tmp_path), "--out", tmp_path / "r.html", "--json")
    assert outcome.code == 3
    assert {s["label"]: s["proven"] for s in outcome.json["standings"]}[HOSTILE] == 0
    page, tags = (tmp_path / "r.html").read_text(encoding="utf-8"), []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.feed(page)
    assert not {"script", "link", "img"} & {tag for tag, _ in tags}
    assert [tag for tag, _ in tags].count("svg") == 4
    assert page.index("claims a lower bound of 6") < page.index("Overall")
    links = {a["download"]: a["href"].partition(",")[2] for tag, a in tags if tag == "a"}
    for name in "proven.csv", "proven.tex":
        assert base64.b64decode(links[name]) == (tmp_path / "r-files" / name).read_bytes()


def test_markdown_links_to_files_that_exist(tmp_path):
    text = report(store(ROWS, tmp_path), tmp_path / "my report.md").read_text(encoding="utf-8")
    links = [link.replace("%20", " ") for link in re.findall(r"\]\((.*?)\)", text)]
    assert sum(link.endswith(".png") for link in links) == 3
    assert all((tmp_path / link).stat().st_size for link in links)
    assert "| 1,000 tasks | 1 | **1** | 0 | 1 |" in text
    cells = list(
        csv.DictReader((tmp_path / "my report-files" / "cells.csv").open(encoding="utf-8-sig"))
    )
    assert (cells[1]["solver"], cells[1]["mean seconds"]) == ("milp", "0.09")


def test_a_campaign_with_no_line_at_all_still_has_a_report(tmp_path):
    failed = {"status": "hang", "stations": None, "assignment": {}, "reason": HOSTILE}
    rows = tuple(made_up_row(solver, "x", 0, **failed) for solver in "ab")
    text = report(Campaign(rows=rows), tmp_path / "r.md").read_text(encoding="utf-8")
    assert r"| a | hang | 1 | x (C = 10) | \=\<script\>\$x^\$\|\_a\_\&% |" in text


def test_text_stays_text_in_tables():
    table = ReportTable("t", "c", ["solver"], [[HOSTILE]])
    assert table_as_csv(table) == f"solver\r\n'{HOSTILE}\r\n"
    assert r"\$x\textasciicircum{}\$\textbar{}\_a\_\&\% \\" in table_as_latex(table)


def test_latex_alone_and_other_formats(tmp_path):
    assert report(Campaign(rows=ROWS), tmp_path / "t.tex").read_text().count(r"\begin{table}") == 6
    with pytest.raises(InputError, match=r"\.html, \.md or \.tex"):
        report(Campaign(rows=ROWS), tmp_path / "results.jsonl")
