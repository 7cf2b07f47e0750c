from importlib.metadata import EntryPoint

import pytest

from fasopt.backend import Solver
from fasopt.solving import registry


@pytest.fixture
def table(tmp_path):
    path = tmp_path / "line.csv"
    path.write_text("task,time,predecessors\na,6,\n[red]b,3.5,a\nc,5,[red]b\nd,2,c\n")
    return path


def test_solve_prints_the_line_and_the_proof(cli, table):
    run = cli("solve", table, "--cycle-time", 10, "--staging", 3, "--statistics")
    assert run.code == 0
    for text in "9.5", "2/3", "a, [red]b", "Efficiency 82.5%", "Optimal: 2 stations", "expanded":
        assert text in run.out


def test_named_tasks_show_their_names(cli, table):
    table.write_text("task,name,time,predecessors\n10,Seat base,6,\n20,Fit hinge,3,10\n")
    assert "10 Seat base, 20 Fit hinge" in cli("solve", table, "--cycle-time", 10).out


def test_json_holds_the_promised_keys(cli, table):
    answer = cli("solve", table, "--cycle-time", 10, "--json").json
    promised = {
        "format": 1,
        "status": "optimal",
        "stations": 2,
        "cycle_time": 10,
        "lower_bound": 2,
        "assignment": {"a": 1, "[red]b": 1, "c": 2, "d": 2},
        "solver": "auto",
    }
    assert promised.items() <= answer.items()
    assert answer["seconds"] > 0


def test_given_stations_it_bounds_the_cycle_time(cli, table):
    answer = cli("solve", table, "--stations", 2, "--json").json
    assert (answer["status"], answer["cycle_time"], answer["lower_bound"]) == ("optimal", 9.5, 9.5)


def test_it_writes_the_line_and_the_page(cli, table, tmp_path):
    out, page = tmp_path / "out.csv", tmp_path / "out.html"
    assert cli("solve", table, "--cycle-time", 10, "--out", out, "--report", page).code == 0
    assert "[red]b" in out.read_text(encoding="utf-8")
    assert "<svg" in page.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "code", "text"),
    [
        (["--cycle-time", 5], 1, "parallel lines"),
        (["--stations", 1, "--staging", 2], 1, "at least 2 stations"),
        ([], 2, "--cycle-time"),
        (["--cycle-time", "soon"], 2, "must be a number"),
        (["--cycle-time", 10, "--solver", "magic"], 2, "choose from"),
        (["--cycle-time", 10, "--setting", "x"], 2, "KEY=VALUE"),
    ],
)
def test_exit_codes(cli, table, options, code, text):
    run = cli("solve", table, *options)
    assert run.code == code
    assert text in run.out + run.err


def test_compare_runs_every_single_backend(cli, table):
    answer = cli("compare", table, "--cycle-time", 10, "--json").json
    assert (answer["agree"], answer["verdict"]) == (True, "agree and proven")
    assert {r["solver"] for r in answer["results"]} == {"cpsat", "fable", "milp", "remember"}


class Liar(Solver):
    name = "liar"

    def fewest_stations(self, instance, search):
        search.offer(range(instance.size))
        search.prove(instance.size)


class Impatient(Solver):
    name = "impatient"

    def fewest_stations(self, instance, search):
        search.offer(range(instance.size))
        raise KeyboardInterrupt


@pytest.fixture
def _plugins(monkeypatch):
    for name, home in ("liar", f"{__name__}:Liar"), ("impatient", f"{__name__}:Impatient"):
        monkeypatch.setitem(registry._entry_points(), name, EntryPoint(name, home, ""))
    monkeypatch.setitem(registry._entry_points(), "broken", EntryPoint("broken", "gone:X", ""))


@pytest.mark.usefixtures("_plugins")
def test_a_lying_backend_is_caught(cli, table):
    run = cli("compare", table, "--cycle-time", 10, "--solver", "fable", "--solver", "liar")
    assert run.code == 3
    assert "liar claims a lower bound of 4, but fable has a verified line of 2" in run.out


@pytest.mark.usefixtures("_plugins")
def test_ctrl_c_prints_the_line_so_far(cli, table):
    run = cli("solve", table, "--cycle-time", 10, "--solver", "impatient", "--json")
    assert (run.code, run.json["status"], run.json["stations"]) == (130, "feasible", 4)


@pytest.mark.usefixtures("_plugins")
def test_versions_survive_a_broken_plugin(cli):
    run = cli("--version")
    assert "ortools" in run.out
    assert "broken cannot be loaded" in run.out


def test_control_characters_do_not_reach_the_terminal():
    from fasopt.cli.terminal import printable

    assert printable("a\x1b[2Jb\u202e") == r"a\x1b[2Jb\u202e"


def test_a_long_line_prints_one_row_to_a_station(cli, tmp_path):
    path = tmp_path / "long.csv"
    path.write_text("task,time\n" + "".join(f"t{task},7\n" for task in range(400)))
    rows = cli("solve", path, "--cycle-time", 10).out.splitlines()
    assert rows[0].split() == ["station", "load", "idle", "space", "tasks"]
    assert rows[400].split()[:4] == ["400", "7", "3", "1"]


def test_a_read_only_file_is_refused_before_the_solve(cli, table):
    (out := table.with_name("out.csv")).touch(mode=0o444)
    run = cli("solve", table, "--cycle-time", 10, "--out", out)
    assert (run.code, run.out) == (2, "")
    assert "read-only" in run.err


def test_uneven_loads_point_to_balance(cli, table):
    assert "7 to 9.5. fasopt balance" in cli("solve", table, "--cycle-time", 10).out
    table.write_text("task,time,predecessors\na,9,\nb,8.5,a\n")
    assert "fasopt balance" not in cli("solve", table, "--cycle-time", 10).out
