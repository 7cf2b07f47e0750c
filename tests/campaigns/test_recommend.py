"""Recommendations follow the evidence, and are honest about it."""

import json
import runpy
import sys
from pathlib import Path

import pytest

from campaigns.stand_ins import chain, made_up_row, write_chain
from fasopt.campaigns import Campaign, Grid, recommend
from fasopt.campaigns.evidence import Evidence
from fasopt.errors import InputError

SAMPLE = Path(__file__).parents[1] / "released" / "samples" / "evidence.json"


def campaign(sizes=(*range(10, 18), *range(500, 510))):
    """milp is best on small instances, and fable on large ones, where cpsat beats milp."""
    seconds = {"milp": (0.09, 8), "cpsat": (0.5, 4), "fable": (0.99, 0.99), "auto": (0, 0)}
    return Campaign(
        rows=tuple(
            made_up_row(solver, f"n{tasks}", times[tasks > 100], tasks=tasks)
            for tasks in sizes
            for solver, times in seconds.items()
        )
    )


def labels(choices):
    return [choice.label for choice in choices]


def test_the_ranking_follows_the_nearest_instances():
    small, large = (recommend(chain(tasks), campaign=campaign()) for tasks in (12, 400))
    assert (labels(small.ranking), labels(small.models)) == (
        ["milp", "cpsat", "fable"],
        ["milp", "cpsat"],
    )
    assert (large.solver, labels(large.models)) == ("fable", ["cpsat", "milp"])
    assert large.ranking[0].seconds == 0.99
    assert all(features.tasks >= 500 for features in large.neighbours)


def test_staging_counts_as_much_as_size():
    rows = [
        made_up_row(
            solver,
            f"{tightness} {copy}",
            1 + ((solver == "a") == (tightness > 0)),
            tightness=tightness,
        )
        for tightness in (0, 1)
        for copy in range(6)
        for solver in "ab"
    ]
    evidence = Campaign(rows=tuple(rows))
    assert recommend(chain(20), campaign=evidence).solver == "a"
    assert recommend(chain(20, staging=2), campaign=evidence).solver == "b"


def test_a_held_out_trial_shows_where_the_advice_fails():
    fair = Evidence.of(campaign(), campaign([20, 600])).trial
    assert (fair.instances, fair.best_single_label) == (2, "fable")
    assert fair.recommended.seconds == fair.virtual_best.seconds == round(0.1**0.5 - 0.01, 5)
    assert fair.best_single.seconds == 0.99
    misled = Evidence.of(campaign(), campaign([95])).trial  # nearer the large, but like the small
    assert (misled.recommended.seconds, misled.virtual_best.seconds) == (0.99, 0.09)
    with pytest.raises(InputError, match="held-out instances are in the evidence"):
        Evidence.of(campaign(), campaign([10]))


def test_leaving_one_out_hides_it():
    trial = Evidence.of(campaign([10, 500])).trial  # each is judged by the other alone
    assert trial.recommended.seconds == round((1.0 * 8.01) ** 0.5 - 0.01, 5)


def test_thin_evidence_is_called_so():
    rows = (*campaign().rows, made_up_row("theirs", "n10", 0, tasks=10))
    caveats = " ".join(recommend(chain(90), campaign=Campaign(rows=rows)).caveats)
    assert "a guess" in caveats
    assert "too few of the instances: theirs" in caveats
    with pytest.raises(InputError, match="no runs of a single backend"):
        recommend(chain(9), campaign=Campaign(rows=(made_up_row("auto", "x", 1),)))
    with pytest.raises(InputError, match="no cycle time"):
        recommend(chain(9, cycle_time=None))


def test_the_shipped_table_ranks_the_single_backends_with_a_held_out_figure(tmp_path, cli):
    answer = cli("recommend", write_chain(tmp_path, 20), "--staging", 2, "--json").json
    assert {c["solver"] for c in answer["ranking"]} == {"remember", "fable", "cpsat", "milp"}
    assert {c["solver"] for c in answer["models"]} == {"cpsat", "milp"}
    assert answer["trial"]["instances"] == answer["models_trial"]["instances"] > 0
    assert not recommend(next(iter(Grid(tasks=[20])))).caveats


def test_ones_own_campaign_is_read_from_its_folder(tmp_path, cli):
    lines = (json.dumps({"format": 1, **row.to_dict()}) + "\n" for row in campaign().rows)
    (tmp_path / "results.jsonl").write_text("".join(lines))
    out = cli("recommend", write_chain(tmp_path, 12), "--from", tmp_path).out
    assert out.startswith("Use milp.\nTo add constraints of your own: milp, then cpsat.")
    assert "On 18 instances each left out in turn" in out


def test_the_table_is_stored_in_a_format_that_lasts(tmp_path):
    evidence = Evidence.of(campaign([10, 500]))
    evidence.write(tmp_path / "table.json")
    assert Evidence.read(tmp_path / "table.json") == Evidence.read(SAMPLE) == evidence


@pytest.mark.usefixtures("installed")
def test_the_script_makes_the_report_and_the_table(tmp_path, monkeypatch):
    script = runpy.run_path(Path(__file__).parents[2] / "benchmarks" / "backends.py")
    files = "--report", str(tmp_path / "b.md"), "--table", str(tmp_path / "t.json")
    arguments = "--solver=steady", "--solver=raising", "--most-tasks=30", "--time-limit=30"
    monkeypatch.setattr(sys, "argv", ["backends.py", *files, *arguments])
    assert script["main"]() == 0
    evidence = Evidence.read(tmp_path / "t.json")
    assert (len(evidence.matrix.instances), evidence.trial.instances) == (12, 8)
    assert "| recommend | 8 |" in (tmp_path / "b.md").read_text(encoding="utf-8")
