"""The paper's tables beside ours."""

import csv
from dataclasses import replace

import pytest

from campaigns.stand_ins import made_up_row
from fasopt.errors import InputWarning, Interrupted
from fasopt.reproduction import published, reproduce, tables_1_and_2


def test_table_4_needs_no_data_and_is_the_reports(cli):
    answer = cli("reproduce", "--json").json
    assert answer["skipped"] == ["1", "2", "3"]
    assert [table["name"] for table in answer["tables"]] == ["4-1", "4-2"]
    for table in answer["tables"]:
        assert (table["matches"], len(table["rows"])) == (True, 8)
        assert all(row["ours"]["proven"] for row in table["rows"])
        assert "generated" in table["note"]


def test_a_row_that_differs_is_called_so(cli, monkeypatch):
    altered = published.TABLE_4["4-2"][0]._replace(pallets=10)
    monkeypatch.setitem(published.TABLE_4, "4-2", [altered])
    out = cli("reproduce", "--table", "4.2").out
    assert "4, 10, 2 4, 9, 2 19,600 19,600" in " ".join(out.split())
    assert "Only 0 of the 1 rows" in out


def test_table_3_is_the_reports(classic):
    (table,) = reproduce(tables=3, data=classic).tables
    assert table.verdict == "All 6 rows are the paper's, and every step is proven."


def test_our_facts_are_those_of_the_reference_files(data):
    with (data / "suites" / "talbot.csv").open() as suite:
        listed = {
            (row["file"].rpartition("/")[2], int(row["cycle_time"]), row["staging"])
            for row in csv.DictReader(suite)
        }
    assert listed == {
        (graph, cycle_time, str(staging or ""))
        for graph, cycle_times in published.TALBOT.items()
        for cycle_time in cycle_times
        for staging in published.TABLE_1
    }


def test_tables_1_and_2_run_resume_and_are_written(tmp_path, monkeypatch):
    """On two small graphs that stand in for Talbot's."""
    monkeypatch.setattr(tables_1_and_2, "TALBOT", {"BOWMAN8.IN2": (10, 20), "MANSOOR.IN2": (15,)})
    for name in published.TALBOT:
        (tmp_path / name.lower()).write_text("4\n5\n5\n5\n5\n1,2\n-1,-1\n")
    options = {"data": tmp_path, "campaign": tmp_path / "runs", "time_limit": 30}
    with pytest.warns(InputWarning, match="not the classic files"):
        found, again = (reproduce(tables=[1, 2], **options) for _ in range(2))
    exact, heuristic = (table.rows[-1] for table in found.tables)
    assert (exact.report["proven"], exact.ours["proven"]) == (722, 36)
    assert (heuristic.report["optima"], heuristic.ours["optima"]) == (666, 36)
    assert again.tables == found.tables
    assert (tmp_path / "runs" / "results.jsonl").read_text().count('"heuristic":true') == 36
    text = found.write(tmp_path / "out.md").read_text(encoding="utf-8")
    assert "fasopt reproduce --table 1 --table 2 --data DIR --time-limit 30 --out out.md" in text
    assert (tmp_path / "out-files" / "table-2-chart.png").exists()


def test_late_lines_and_missed_optima_are_counted():
    trace = ((0.05, 6, 4), (0.3, 5, 4), (0.9, 5, 5))  # the line at 0.3 s, its proof at 0.9 s
    exact = [
        replace(row, staging=2)
        for row in (
            made_up_row("fable", "a", 0.9, trace=trace),
            made_up_row("fable", "b", 0.1),
            made_up_row("fable", "c", 3, status="feasible", lower_bound=4),
        )
    ]
    ours = tables_1_and_2.table_1(exact).rows[1].ours
    assert ours == {"seconds": 4, "proven": 2, "after_tenth": 1, "after_half": 0}
    heuristic = [exact[0], replace(exact[1], stations=6), exact[2]]
    assert tables_1_and_2.table_2(heuristic, exact).rows[0].ours == {
        "seconds": 4,
        "optima": 1,
        "known": 2,
    }


def test_ctrl_c_keeps_the_finished_tables(monkeypatch):
    monkeypatch.setitem(published.TABLE_4, "4-1", published.TABLE_4["4-1"][:1])

    def press_ctrl_c(step):
        if step == "Table 4-2":
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as caught:
        reproduce(on_step=press_ctrl_c)
    assert [table.name for table in caught.value.result.tables] == ["4-1"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--table 5", "no table '5'"),
        ("--table 1", "add --download, or --data DIR"),
        ("--data .", "lacks BOWMAN8.IN2"),
        ("--data nowhere", "is not a folder"),
        ("--out tables.pdf", ".html, .md or .tex"),
        ("--mirror http://127.0.0.1", "is for --download"),
    ],
)
def test_bad_input_is_refused_before_any_work(cli, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    outcome = cli("reproduce", *arguments.split())
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err
