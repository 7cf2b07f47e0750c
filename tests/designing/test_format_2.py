import json
import shutil
from fractions import Fraction
from pathlib import Path

import pytest

from balancing.exhaustive import Exhaustive
from fasopt import design, open_designs, read_design, write_example, write_outcome
from fasopt.errors import InputError
from fasopt.rules import At, Capacity, Gap, ProductLimit

SAMPLES = Path(__file__).parent / "samples"


def changed(name, folder, old, new):
    shutil.copy(SAMPLES / "tasks.csv", folder)
    text = (SAMPLES / name).read_text(encoding="utf-8")
    assert old in text
    (folder / name).write_text(text.replace(old, new, 1), encoding="utf-8")
    return folder / name


def test_each_type_gets_its_own_rules_and_prices():
    press, robot = read_design(SAMPLES / "format-2.toml").machine_types
    assert press.problem.rules == (
        Capacity("power", {"stamp": 2.5, "pierce": 2}, 4.5),
        At("stamp", [1]),
        ProductLimit(22),
    )
    assert robot.problem.rules == (
        Gap("glue", "pack", least=1),
        Capacity("power", {"cure": 4, "screw": 1}, 4.5),
    )
    assert (press.tooling, press.availability, press.most_lines) == (2, Fraction(9, 10), 1)
    assert (robot.tooling, robot.problem.duplicate) == ({"cure": 40.5}, "needed")


def test_a_share_of_the_cycle_time_follows_the_demand():
    press, _ = read_design(SAMPLES / "format-2.toml", demand=200).machine_types
    assert press.problem.rules[-1] == ProductLimit(11)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"pack"', '"post"', "line 29, rules[1]: there is no task post in any machine type"),
        ('"pack"', '"stamp"', "line 29, rules[1]: the rule that task stamp is"),
        ('"stamp"', '"glue"', "line 18, machine_types[1].rules[1]: there is no task glue in"),
        ("[1]", "[1000000000]", "line 18, machine_types[1].rules[1]: a station of task stamp"),
        ("least = 1", "least = 3\nmost = 2", "line 29, rules[1]: in the gap"),
        ('"capacity"', '"capacty"', "line 35, rules[2]: "),
        ("most = 4.5", "most = 4.5\nmots = 1", 'line 35, rules[2]: unknown key "mots"'),
        ("[[machine_types.rules]]", "[machine_types.rules]", "headed [[machine_types.rules]]"),
        ('"needed"', "0", "line 26, machine_types[2].duplicate: duplicate must be"),
        ("110%", "lots", "line 14, machine_types[1].product_limit: the product limit must"),
        ("most_lines = 1", "most_lines = 0", "line 5, most_lines: 0 is no value"),
        ("mttr = 100", "", "line 11, machine_types[1]: give both mtbf and mttr"),
        ("{ cure", "{ stamp", "line 23, machine_types[2]: the tooling cost"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, old, new, message):
    with pytest.raises(InputError) as caught:
        read_design(changed("format-2.toml", tmp_path, old, new))
    assert message in str(caught.value)


def test_the_stored_sample_is_what_a_search_stores(tmp_path):
    outcome = design(SAMPLES / "format-2.toml", solver=Exhaustive(), alternatives=0)
    path = write_outcome(outcome, tmp_path / "out.json")
    assert json.loads(path.read_text(encoding="utf-8"))["format"] == 2
    assert open_designs(path) == ((outcome.best, None),)
    [(stored, _)] = open_designs(SAMPLES / "format-2.json")
    assert (stored.specification, stored.cost) == (outcome.specification, outcome.best.cost)
    assert stored.network.servers == (1, 1, 2)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"least": 1', '"least": 2', "must be at least 2 stations after"),
        ('"duplicate": "needed"', '"duplicate": null', "not feasible"),
        ('"lines": 1', '"lines": 2', "lines must be a whole number from 1 to 1"),
        ("1,\n     2\n", "1,\n     3\n", "cannot have 3"),
    ],
)
def test_a_stored_design_is_verified_again(tmp_path, old, new, cause):
    with pytest.raises(InputError, match=cause):
        open_designs(changed("format-2.json", tmp_path, old, new))


def test_what_the_example_suggests_can_be_switched_on(tmp_path):
    path, _ = write_example(tmp_path)
    text = path.read_text(encoding="utf-8")
    for key in (
        "tooling",
        "most_lines",
        "duplicate",
        "mtbf",
        "mttr",
        "[[rules]]",
        "kind ",
        "tasks =",
    ):
        text = text.replace(f"# {key}", key)
    path.write_text(text, encoding="utf-8")
    robot = read_design(path).machine_types[1]
    assert robot.problem.features == {"apart", "duplicate"}
    assert (robot.tooling, robot.most_lines, robot.mttr) == (500, 2, 300)


def test_rules_come_from_columns_and_from_a_file_of_their_own(tmp_path):
    text = 'cycle_time = 9\ntasks = "t.csv"\nrules = "r.toml"\n'
    text += '[[machine_types]]\nname = "m"\ncost = 1\n'
    for name, content in {
        "t.csv": "task,time,predecessors,fixed station\na,4,,2\nb,5,a,\n",
        "r.toml": '[[rules]]\nkind = "gap"\nbefore = "a"\nafter = "b"\n',
        "one.toml": text,
        "two.toml": text + 'rules = "r.toml"\n',
    }.items():
        (tmp_path / name).write_text(content, encoding="utf-8")
    [kind] = read_design(tmp_path / "one.toml").machine_types
    assert set(kind.problem.rules) == {At("a", [2]), Gap("a", "b")}
    with pytest.raises(InputError, match="at the top too"):
        read_design(tmp_path / "two.toml")
