import csv
import json

import openpyxl
import pytest

import fasopt
from fasopt.writers import check_target

NAMES = ["=1+1", "-2", "@SUM(A1)", "<b>Größe</b>"]
PROBLEM = fasopt.Problem(
    [fasopt.Task(f"0{n}", "2.5", name=name) for n, name in enumerate(NAMES, 1)],
    [("02", "01")],
    cycle_time=6,
)
LINE = fasopt.Result(
    problem=PROBLEM,
    status=fasopt.Status.OPTIMAL,
    lower_bound=2,
    assignment={"01": 1, "02": 1, "03": 2, "04": 2},
    solver="by hand",
)


def test_a_line_as_csv(tmp_path):
    with fasopt.write(LINE, tmp_path / "line.CSV").open(encoding="utf-8-sig") as stream:
        assert list(csv.reader(stream)) == [
            ["station", "task", "name", "time", "space"],
            ["1", "02", "'-2", "2.5", "1"],
            ["1", "01", "'=1+1", "2.5", "1"],
            ["2", "03", "'@SUM(A1)", "2.5", "1"],
            ["2", "04", "<b>Größe</b>", "2.5", "1"],
        ]


def test_a_line_as_xlsx(tmp_path):
    book = openpyxl.load_workbook(fasopt.write(LINE, tmp_path / "line.xlsx"))
    assert [(cell.value, cell.data_type) for cell in book["Line"][3][:4]] == [
        (1, "n"),
        ("01", "s"),
        ("=1+1", "s"),
        (2.5, "n"),
    ]
    assert list(book["Stations"].values)[1] == (1, 2, 5, 1, 2)
    assert dict(book["Summary"].values)["status"] == "optimal"


def test_a_line_as_json(tmp_path):
    content = json.loads(fasopt.write(LINE, tmp_path / "line.json").read_bytes())
    assert (content["format"], content["assignment"]) == (1, LINE.assignment)
    assert [task["name"] for task in content["line"][1]["tasks"]] == NAMES[2:]


def test_no_line_leaves_the_old_file(save):
    path = save("old", "line.csv")
    with pytest.raises(fasopt.InputError, match="no line"):
        fasopt.write(fasopt.Result(problem=PROBLEM, status=fasopt.Status.UNKNOWN, solver=""), path)
    assert path.read_bytes() == b"old"


def test_what_a_format_cannot_hold_is_said(tmp_path):
    with pytest.warns(fasopt.InputWarning, match="renumbered|names"):
        fasopt.write(PROBLEM, tmp_path / "a.alb")
    mixed = PROBLEM.replace(products=[fasopt.Product("basic", 1, ["2.5"] * 4)])
    with pytest.warns(fasopt.InputWarning, match="own times"):
        fasopt.write(mixed, tmp_path / "a.csv")
    assert fasopt.read(fasopt.write(mixed, tmp_path / "a.json")).products == mixed.products


def test_bad_targets(tmp_path, save):
    source = save("task,time", "tasks.csv")
    (tmp_path / "folder.csv").mkdir()
    for name, cause in {
        "line.txt": ".csv, .xlsx or .json",
        "line.alb": ".csv, .xlsx or .json",
        "folder.csv": "folder",
        "tasks.csv": "input file",
        "tasks.csv/line.csv": "not a writable folder",
    }.items():
        with pytest.raises(fasopt.InputError, match=cause):
            check_target(tmp_path / name, sources=[source])


@pytest.mark.parametrize("name", ["x;=1+1;y", "x\t@a", "a\n-b", 'x;"=1";\'+2', "x; 'y"])
def test_no_separator_makes_a_formula_of_a_name(tmp_path, name):
    problem = fasopt.Problem([fasopt.Task(1, 4, name=name)])
    path = fasopt.write(problem, tmp_path / "a.csv")
    assert fasopt.read(path).tasks == problem.tasks
    for separator in ",;\t":
        lines = csv.reader(path.read_text().splitlines(), delimiter=separator)
        assert not any(cell.startswith(tuple("=+-@")) for line in lines for cell in line)


def test_a_read_only_file_is_not_replaced(tmp_path):
    path = fasopt.write(fasopt.generate(3), tmp_path / "a.alb")
    before = path.read_bytes()
    path.chmod(0o444)
    with pytest.raises(fasopt.InputError, match="read-only"):
        fasopt.write(fasopt.generate(4), path)
    assert path.read_bytes() == before


@pytest.mark.parametrize("cycle_time", [None, 20])
def test_the_times_of_an_alb_start_where_those_of_the_public_files_do(tmp_path, cycle_time):
    path = fasopt.write(fasopt.generate(3, cycle_time=cycle_time), tmp_path / "a.alb")
    assert path.read_text().splitlines()[10] == "<task times>"
