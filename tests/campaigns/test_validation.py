"""Contradictions, their reproducers, and results from outside."""

import shlex
import tempfile
from pathlib import Path

import pytest

from campaigns.stand_ins import UNLUCKY, chain, made_up_row, write_chain
from fasopt.campaigns import bench, read_campaign
from fasopt.campaigns.features import instance_hash
from fasopt.campaigns.run_records import Bounds
from fasopt.campaigns.validation import cross_validate
from fasopt.errors import InputError
from fasopt.readers import read

pytestmark = pytest.mark.usefixtures("installed")
NO_LINE = {"stations": None, "assignment": {}}


def test_a_liar_is_caught_across_commands_and_leaves_a_reproducer(tmp_path, cli, monkeypatch):
    file, out = write_chain(tmp_path, UNLUCKY), tmp_path / "out"
    assert cli("bench", file, "--solver", "steady", "--out", out).code == 0
    outcome = cli("bench", file, "--solver", "lying", "--out", out, "--json")
    assert (outcome.code, outcome.json["agree"], outcome.json["proven"]) == (3, False, 0)
    fault = "lying claims a lower bound of 13, but steady has a verified line of 7"
    assert outcome.json["contradictions"][0]["faults"] == [fault]
    monkeypatch.chdir(outcome.json["reproducers"][0])
    notes = Path("README.txt").read_text().splitlines()
    commands = [shlex.split(line)[1:] for line in notes if line.startswith("fasopt solve")]
    assert [cli(*command, "--json").json["stations"] for command in commands] == [7, 13]
    assert instance_hash(read(commands[0][1])) == instance_hash(read(file))
    assert not read_campaign("rows.jsonl").agree


def test_a_corrected_suite_clears_its_contradiction(tmp_path, cli):
    write_chain(tmp_path, 6)
    suite, out = tmp_path / "suite.csv", tmp_path / "out"
    for bounds, fault in (
        ("4,4", "suite gives a lower"),
        ("2,2", "suite gives an upper"),
        ("3,3", ""),
    ):
        suite.write_text(f"file,lower,upper\nchain6.alb,{bounds}\n")
        outcome = cli("bench", suite, "--solver", "steady", "--out", out)
        assert outcome.code == cli("report", out).code == (3 if fault else 0)
        assert fault in outcome.out.splitlines()[0]


def test_without_a_folder_the_reproducer_goes_to_a_temporary_one(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    (folder,) = bench(chain(UNLUCKY), solvers="cheating").reproducers
    assert folder.is_relative_to(tmp_path)
    assert "failed verification" in (folder / "README.txt").read_text()


@pytest.mark.parametrize(
    ("other", "bounds", "disputed"),
    [
        ({}, Bounds(5, 5), None),
        ({"status": "feasible", "stations": 7, "lower_bound": 4}, Bounds(), None),
        ({"status": "unknown", "lower_bound": 6, **NO_LINE}, Bounds(), {"b"}),
        ({"status": "infeasible", "lower_bound": None, **NO_LINE}, Bounds(), {"b"}),
        (
            {"status": "hang", "lower_bound": None, "trace": ((1, None, 6),), **NO_LINE},
            Bounds(),
            {"b"},
        ),
        ({"status": "overrun", "stations": 4, "lower_bound": 4}, Bounds(), {"a"}),
        ({"stations": 4, "lower_bound": 4, "assignment": {}}, Bounds(), {"a", "b"}),
        ({}, Bounds(6, 6), set()),
        ({}, Bounds(3, 4), {"a", "b"}),
    ],
)
def test_the_blame_falls_on_what_is_not_verified(other, bounds, disputed):
    rows = [made_up_row("a", "x", 1), made_up_row("b", "x", 1, **other), made_up_row("c", "y", 1)]
    found = cross_validate(rows, {"x": bounds})
    blamed = [{row.solver for row in rows if row.key in each.disputed} for each in found]
    assert blamed == ([] if disputed is None else [disputed])


@pytest.fixture
def imported(tmp_path):
    def run(*lines):
        (tmp_path / "theirs.csv").write_text("\n".join(lines) + "\n")
        problems = [chain(4), chain(6), chain(6, staging=1)]
        return bench(problems, imports=tmp_path / "theirs.csv", out=tmp_path / "out")

    return run


def test_outside_results_become_rows_once_and_can_be_corrected(imported, tmp_path):
    header = "file,staging,stations,lower_bound,seconds,assignment"
    lines = [header, "data/CHAIN4.alb,,,2,0.5,1 1 2 2", "chain6,1,6,5,9,", "chain6,,,,9,"]
    rows = imported(*lines).rows
    assert [row.status for row in rows] == ["optimal", "feasible", "unknown"]
    assert (rows[0].solver, rows[0].imported, rows[0].stations) == ("theirs", True, 2)
    assert rows[1].instance_hash == instance_hash(chain(6, staging=1))
    imported(*lines)
    imported(header, "chain6,1,6,6,9,")
    assert len((tmp_path / "out" / "results.jsonl").read_text().splitlines()) == 3
    assert read_campaign(tmp_path / "out").standings[0].proven == 2


def test_outside_results_are_cross_validated(imported, tmp_path):
    bench(chain(4), solvers="steady", out=tmp_path / "out")
    (found,) = imported(
        "file,solver,status,stations,seconds", "chain4,bbr,Optimal,3,1"
    ).contradictions
    assert found.faults == ("bbr claims a lower bound of 3, but steady has a verified line of 2",)
    assert imported("file,seconds,assignment", "chain4,1,1 1 1 2").rows[0].status == "invalid"


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["file,stations,seconds", "chain9,5,1"], "line 2: the campaign has no instance chain9"),
        (["file,stations,seconds", "chain6,3,1"], "any of 2 instances"),
        (["file,cycle_time,stations,seconds", "chain4,11,2,1"], "not at this cycle time"),
        (["file,stations,seconds", "chain4,2,1", "chain4,2,2"], "line 3: this run is listed twice"),
        (["file,stations", "chain4,2"], "seconds is empty or missing"),
        (["file,seconds", "chain4,2"], "no column stations"),
        (["file,stations,seconds,status", "chain4,2,1,great"], "no status 'great'"),
        (["file,stations,seconds,status", "chain4,,1,optimal"], "must give stations"),
        (["file,stations,seconds,status,lower_bound", "chain4,3,1,optimal,2"], "not optimal"),
        (["file,seconds,assignment", "chain4,1,1 2"], "4 station numbers"),
        (["file,stations,seconds"], "holds no results"),
    ],
)
def test_a_bad_import_is_refused_whole(imported, tmp_path, lines, message):
    with pytest.raises(InputError, match=message):
        imported(*lines)
    assert not (tmp_path / "out").exists()
