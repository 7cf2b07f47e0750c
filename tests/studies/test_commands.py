"""``check``, ``rebalance`` and ``frontier`` as a user meets them."""

from pathlib import Path

import openpyxl
import pytest

import fasopt
from fasopt import Problem, Task, plots
from fasopt.backend import Solver
from fasopt.rules import At
from pages.dom import Page

TABLE = """task,name,time (s),predecessors,current station
a,<b>Base,6,,1
b,Arm,4,a,1
c,Head,3,b,1
d,Bulb,2,c,2
e,Pack,5,d,3
"""
LAMP = Problem(
    [Task(*pair) for pair in zip("abcde", (6, 4, 3, 2, 5), strict=True)],
    ["ab", "bc", "cd", "de"],
    cycle_time=10,
    current=dict(zip("abcde", (1, 1, 1, 2, 3), strict=True)),
)


@pytest.fixture
def table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lamp.csv").write_text(TABLE)
    return tmp_path / "lamp.csv"


def files(table):
    book = openpyxl.load_workbook(table.with_name("out.xlsx"))
    page = Page(table.with_name("out.html").read_text("utf-8"))
    return {sheet.title: list(sheet.values) for sheet in book}, page


FILES = "--out", "out.xlsx", "--report", "out.html"


def test_check_names_the_fault_the_bottleneck_and_the_best_lines(cli, table):
    run = cli("check", table, "--cycle-time", 10, "--period", "1h", *FILES)
    book, page = files(table)
    assert run.code == 3
    for text in run.out, page.text:
        assert "1 needs time 13, above 10" in text
        assert "276 units in a period of 3,600, against 360 wanted" in text
    assert book["Violations"][1:] == [("station 1 needs time 13, above 10",)]
    assert [row[1:3] for row in book["Comparison"][1:]] == [(3, 13), (2, 10), (3, 7)]
    assert "Rules kept" not in page.text


def test_check_as_json(cli, table):
    run = cli("check", table, "--json")
    promised = {"valid": True, "violations": [], "stations": 3, "loads": [13, 2, 5]}
    assert (run.code, run.json["best"], run.json["fastest"]["cycle_time"]) == (0, None, 7)
    assert promised.items() <= run.json.items()


@pytest.mark.parametrize("name", ["line.csv", "line.xlsx", "line.json"])
def test_an_exported_line_comes_back(cli, table, name):
    cli("solve", table, "--cycle-time", 10, "--out", name)
    run = cli("check", table, "--cycle-time", 10, "--line", name, "--json")
    assert (run.code, run.json["loads"], run.err) == (0, [10, 10], "")
    assert cli("check", table, "--line", name, "--out", name).code == 2


def test_an_edited_workbook_is_judged_as_edited(cli, table):
    cli("solve", table, "--cycle-time", 10, "--out", "line.xlsx")
    book = openpyxl.load_workbook("line.xlsx")
    book["Line"]["A2"], book["Line"]["A6"] = 2, None
    book.save("line.xlsx")
    run = cli("check", table, "--cycle-time", 11, "--line", "line.xlsx", "--json", *FILES)
    assert run.json["violations"] == [
        "task e has no station",
        "task b stands before its predecessor a",
    ]
    assert files(table)[0]["Line"][-1][:2] == (None, "e")


def test_a_verdict_needs_no_solver():
    answer = fasopt.check(LAMP.replace(rules=[At("e", [2])]), solver="fable")
    assert (len(answer.violations), answer.best) == (2, None)
    assert 'cannot take "at" rules' in answer.reason


def test_rebalance_lists_the_moves_and_what_each_buys(cli, table):
    run = cli("rebalance", table, "--cycle-time", 10, "--json", *FILES)
    book, page = files(table)
    promised = {"status": "optimal", "stations": 2, "cycle_time": 10, "moves": 2, "lower_bound": 2}
    assert promised.items() <= run.json.items()
    assert run.json["moved"] == [
        {"task": "c", "from": 1, "to": 2},
        {"task": "e", "from": 3, "to": 2},
    ]
    assert [step["cycle_time"] for step in run.json["steps"]] == [13, 10, 9, 7]
    assert book["Moves"][1] == ("c", "Head", 3, 1, 2)
    assert "2 moves give 2 stations at cycle time 10 Proven optimal." in page.text
    assert {"Before", "After"} <= set(page.chart_texts)
    assert "a <b>Base" in page.text


def test_most_moves_gives_the_smallest_cycle_time_on_todays_stations(cli, table):
    run = cli("rebalance", table, "--cycle-time", 8, "--most-moves", 2)
    assert "Optimal: 2 moves give 3 stations at cycle time 9" in run.out
    assert "does not reach the cycle time of 8" in run.out


def test_placing_a_new_task_is_no_move():
    answer = fasopt.rebalance(LAMP, {"a": 1, "b": 1, "d": 2, "e": 2}, steps=0)
    assert (answer.moves, answer.placed, answer.status) == (0, {"c": 2}, "optimal")


def test_frontier_gives_each_count_its_output_and_marks_the_best(cli, table):
    options = "--stations", "2-4", "--period", 700, "--demand", 100
    answer = cli("frontier", table, *options, "--json", *FILES).json
    book, page = files(table)
    rows = [(each["stations"], each["cycle_time"], each["status"]) for each in answer["lines"]]
    assert rows == [(2, 10, "optimal"), (3, 7, "optimal"), (4, 6, "optimal")]
    assert (answer["best"], answer["proven"], answer["enough"]) == (answer["lines"][0], True, 3)
    assert book["Frontier"][2] == (3, 7, "optimal", 7, 1, pytest.approx(20 / 21), 100)
    for text in page.text, cli("frontier", table, *options).out:
        assert "2 stations at cycle time 10" in text
        assert "enough for 100 units in a period of 700 has 3 stations" in text
    stairs = plots.plot_frontier(fasopt.frontier(LAMP, stations=[2, 3], period=700)).lines[0]
    assert list(stairs.get_ydata()) == [70, 100, 100]


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        (["frontier", "--stations", "5-2"], 2, "a rising range"),
        (["frontier", "--stations", "0-2"], 2, "from 1 to"),
        (["frontier", "--stations", "1-999999999"], 2, "from 1 to 500"),
        (["frontier", "--stations", "2", "--staging", 1], 1, "Infeasible"),
        (["frontier", "--time-limit", 0], 1, "One may still exist"),
        (["rebalance"], 2, "--cycle-time"),
        (["rebalance", "--most-moves", -1], 2, "from 0 to"),
        (["rebalance", "--cycle-time", 5], 1, "--duplicate"),
        (["rebalance", "--cycle-time", 10, "--stations", 1], 1, "Infeasible"),
        (["rebalance", "--most-moves", 0, "--stations", 2], 1, "2 stations within 0 moves"),
        (["check", "--ignore", "current station"], 2, "--line FILE"),
        (["check", "--period", 0], 2, "above zero"),
    ],
)
def test_exit_codes(cli, table, arguments, code, words):
    run = cli(arguments[0], table, *arguments[1:], "--report", "out.html")
    assert run.code == code
    assert words in run.out + run.err


def test_the_guides_line_is_as_the_guide_says(cli):
    mower = Path(__file__).parents[2] / "instances" / "mower.csv"
    options = (
        "--mix",
        "Push=2,Drive=1",
        "--duplicate",
        "needed",
        "--demand",
        480,
        "--period",
        "28800",
    )
    answer = cli("check", mower, *options, "--time-limit", 0, "--json").json
    assert (answer["machines"], int(answer["output"]), len(answer["violations"])) == (11, 415, 2)
    assert (answer["product_loads"]["Drive"][1], len(answer["rules"])) == (92, 5)


class Greedy(Solver):
    """It proves nothing, and is interrupted at its nth question."""

    name = "greedy"
    supports = frozenset({"moves"})

    def __init__(self, patience=float("inf")):
        self.patience = patience

    def fewest_stations(self, instance, search):
        if max(line := instance.next_fit()) < (search.stations or instance.size):
            search.offer(line)
        self.patience -= 1
        if not self.patience:
            raise KeyboardInterrupt

    def fewest_moves(self, instance, stations, search):
        self.fewest_stations(instance, search)


def test_nothing_is_called_optimal_without_a_proof():
    three = Problem([Task("a", 6), Task("b", 6), Task("c", 5)])
    answer = fasopt.frontier(three, stations=[2], solver=Greedy()).to_dict()
    assert (answer["proven"], answer["best"]["status"]) == (False, "feasible")
    apart = Problem([Task(name, 6) for name in "ab"], cycle_time=10, current={"a": 1, "b": 2})
    change = fasopt.rebalance(apart, solver=Greedy())
    assert (change.moves, change.lower_bound, change.status) == (0, 0, "feasible")


@pytest.mark.parametrize("patience", [1, 2])
@pytest.mark.parametrize(
    ("study", "keywords"),
    [
        (fasopt.check, {}),
        (fasopt.rebalance, {}),
        (fasopt.rebalance, {"most_moves": 3}),
        (fasopt.frontier, {}),
    ],
)
def test_ctrl_c_gives_the_best_so_far(study, keywords, patience):
    with pytest.raises(fasopt.Interrupted) as caught:
        study(LAMP, solver=Greedy(patience), **keywords)
    answer = caught.value.result.to_dict()
    assert (answer.get("best") or answer)["assignment"].keys() == set("abcde")
