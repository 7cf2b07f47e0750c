import json
from pathlib import Path

import pytest

from fasopt.designing import design, open_designs, write_example, write_outcome
from fasopt.errors import InputError

INSTANCES = Path(__file__).parents[2] / "instances"
SAMPLE = Path(__file__).parents[1] / "released" / "samples" / "stored-design.json"


@pytest.fixture
def starter(tmp_path):
    return write_example(tmp_path / "new")[0]


def test_the_gearbox_goes_through_all_three_stages(cli, tmp_path):
    spec, page, stored = (
        INSTANCES / "gearbox" / "design.toml",
        tmp_path / "a.html",
        tmp_path / "a.json",
    )
    proven = cli("design", spec, "--json").json
    assert (proven["status"], proven["steps_proven"]) == ("optimal", True)
    assert [kind["name"] for kind in proven["best"]["machine_types"]] == ["press", "robot"]
    ran = cli("design", spec, "--simulate", "--alternatives", 0, "--report", page, "--out", stored)
    assert (ran.code, "heuristic" in ran.out) == (0, True)
    assert "Gearbox plant" in page.read_text(encoding="utf-8")
    best = json.loads(stored.read_text(encoding="utf-8"))["best"]
    assert best["cost"] == sum(best["costs"].values()) < proven["best"]["cost"]
    simulated = cli("simulate", stored, "--units", 500, "--json").json
    assert simulated["buffers"] == best["buffer_plan"]["buffers"]


def test_the_kettle_is_balanced(cli):
    limits = "--cycle-time", 60, "--staging", 6
    assert cli("balance", INSTANCES / "kettle.csv", *limits, "--json").json["status"] == "optimal"


def test_the_example_designs_as_it_is(cli, tmp_path):
    design_file, _ = cli("example", tmp_path / "a" / "b", "--json").json["files"]
    for search in "complete", "paper":
        ran = cli("design", design_file, "--search", search, "--solver", "fable")
        assert ran.code == 0
        for words in "Desk fan", "Fit switch", "alternatives", "Every balancing step was proven":
            assert words in ran.out


@pytest.mark.parametrize("name", ["design.toml", "tasks.csv"])
def test_the_example_overwrites_nothing(cli, tmp_path, name):
    (tmp_path / name).write_text("mine", encoding="utf-8")
    ran = cli("example", tmp_path)
    assert (ran.code, name in ran.err) == (2, True)
    assert {p.name: p.read_text(encoding="utf-8") for p in tmp_path.iterdir()} == {name: "mine"}
    assert cli("example", tmp_path / name).code == 2


@pytest.mark.parametrize(
    "options",
    [["--out", "tasks.csv"], ["--report", "tasks.csv"], ["--search", "x"], ["--variation", "0.2"]],
)
def test_slips_are_refused_before_the_search(cli, starter, options):
    ran = cli("design", starter, *options)
    assert (ran.code, ran.out) == (2, "")


def test_no_design_exits_with_1(cli, starter):
    text = starter.read_text(encoding="utf-8").replace("staging = 4", "staging = 1")
    starter.write_text(text, encoding="utf-8")
    ran = cli("design", starter, "--solver", "fable", "--json")
    assert (ran.code, ran.json["status"], ran.json["best"]) == (1, "infeasible", None)


def test_a_stored_outcome_opens_as_it_was(starter, tmp_path):
    outcome = design(starter, solver="fable")
    stored = open_designs(write_outcome(outcome, tmp_path / "out.json"))
    assert stored == tuple((each, None) for each in outcome.designs)
    assert open_designs(starter, solver="fable")[0].design.cost == outcome.best.cost


def test_the_sample_of_format_1_opens():
    [(stored, buffers)] = open_designs(SAMPLE)
    written = json.loads(SAMPLE.read_text(encoding="utf-8"))["best"]
    assert (stored.cost, buffers) == (written["cost"], None)
    assert stored.throughput == pytest.approx(written["throughput"])


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"format": 1', '"format": 3', "newer fasopt"),
        ('"kind": "design"', '"kind": "line"', "no stored design"),
        ('"specification"', '"spec"', "lacks 'specification'"),
        ('"lines": ', '"lines": -', "damaged"),
        ('"staging": "2"', '"staging": "1"', "not feasible"),
        ("]", "", "not JSON"),
    ],
)
def test_a_changed_file_is_refused(tmp_path, old, new, cause):
    changed = tmp_path / "changed.json"
    changed.write_text(SAMPLE.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=cause):
        open_designs(changed)


def test_several_demands_give_a_staircase_and_a_file_each(cli, starter, tmp_path):
    options = "--solver", "fable", "--alternatives", 0
    ran = cli("design", starter, *options, "--demand", "900,600", "--out", tmp_path / "a.json")
    assert (ran.code, "meets up to" in ran.out) == (0, True)
    steps = cli("design", starter, *options, "--demand", "900,600", "--json").json["steps"]
    for step, demand in zip(steps, (600, 900), strict=True):
        stored = open_designs(tmp_path / f"a-{demand}.json")[0].design
        assert step["demand"] == stored.specification.demand == demand
        assert step["best"]["highest_demand"] >= demand
    alone = cli("design", starter, *options, "--demand", 600, "--json").json
    assert alone["best"] == steps[0]["best"]
    for demands in "600,", "600,-1", "many":
        assert cli("design", starter, "--demand", demands).code == 2
