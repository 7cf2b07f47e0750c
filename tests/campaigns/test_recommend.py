"""Recommendations follow the evidence, and are honest about it."""

import json
import re
import runpy
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from campaigns.stand_ins import chain, made_up_row, write_chain
from fasopt.campaigns import Campaign, Grid, recommend
from fasopt.campaigns.evidence import Evidence
from fasopt.campaigns.reporting import campaign_report
from fasopt.errors import InputError
from fasopt.result import Objective
from fasopt.rules import Apart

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


def asked(objective, winner, sizes, solvers=("milp", "cpsat"), **features):
    """Rows in which one solver takes a tenth of the others' time."""
    rows = [
        made_up_row(s, f"{objective} {features} {n}", 0.1 if s == winner else 1, tasks=n, value=5)
        for n in sizes
        for s in solvers
    ]
    changes = {"objective": Objective(objective), **features}
    return [replace(row, features=replace(row.features, **changes)) for row in rows]


def mixed(sizes):
    return Campaign(
        rows=(
            *asked("stations", "fable", sizes, ("milp", "cpsat", "fable")),
            *asked("stations", "cpsat", sizes, rules=1, rule_kinds="apart"),
            *asked("cycle_time", "fable", sizes, ("milp", "cpsat", "fable")),
            *asked("moves", "milp", sizes),
        )
    )


def test_each_question_has_its_own_evidence_and_an_outright_winner_is_called_so():
    evidence, plain = mixed(range(10, 16)), chain(12, cycle_time=25)
    questions = [
        (plain, {}, "fable"),
        (plain.replace(rules=[Apart([1, 2])]), {}, "cpsat"),
        (plain.replace(cycle_time=None), {"stations": 3}, "fable"),
        (plain.replace(current={"1": 1}), {"stations": 3}, "milp"),
    ]
    for problem, question, winner in questions:
        advice = recommend(problem, campaign=evidence, **question)
        assert (advice.solver, advice.outright, advice.measured) == (winner, True, 6)
    unmeasured = recommend(plain, question="smoothing", stations=3, campaign=evidence)
    assert not unmeasured.outright
    assert "no runs for smoothing" in unmeasured.caveats[0]
    assert not recommend(chain(12), campaign=campaign()).outright


def test_a_trial_is_against_a_backend_that_takes_every_question():
    evidence = Evidence.of(mixed([10, 12]), mixed([11]))
    assert (evidence.trial.recommended.seconds, evidence.trial.instances) == (0.1, 4)
    assert evidence.trial.best_single_label == "cpsat"
    assert evidence.trial.best_single.seconds == round((0.11 * 1.01**3) ** 0.25 - 0.01, 5)
    assert len(evidence.family_trials) == 4


def test_a_lead_within_the_noise_does_not_unseat_the_overall_best():
    seconds = {"a": (0.0011, 1, 0.1), "b": (0.001, 0.1, 5)}
    rows = [
        made_up_row(solver, f"{tasks} {copy}", own[size], tasks=tasks)
        for size, tasks in enumerate((10, 100, 1000))
        for copy in range(6)
        for solver, own in seconds.items()
    ]
    advice = [recommend(chain(n), campaign=Campaign(rows=tuple(rows))) for n in (10, 100)]
    assert [each.solver for each in advice] == ["a", "b"]


def test_the_formulation_is_recommended_too():
    rows = tuple(
        made_up_row("milp", "x", seconds, options={"formulation": name})
        for name, seconds in (("strong", 2), ("windows", 1))
    )
    advice = recommend(chain(20), campaign=Campaign(rows=rows))
    assert (advice.solver, advice.formulation) == ("milp", "windows")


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
    for file in tmp_path / "table.json", SAMPLE, SAMPLE.with_name("evidence-2.json"):
        stored = Evidence.read(file)
        assert stored.trial == evidence.trial
        assert list(stored.matrix.instances.values()) == list(evidence.matrix.instances.values())
        assert dict(stored.matrix.ranking()) == dict(evidence.matrix.ranking())


def run_script(name, monkeypatch, *arguments):
    folder = Path(__file__).parents[2] / "benchmarks"
    monkeypatch.setattr(sys, "argv", [name, *map(str, arguments)])
    monkeypatch.setattr(campaign_report, "_maps", lambda _: ())  # slow, and tested with reports
    monkeypatch.setattr(campaign_report, "_curves", lambda _: ())
    return runpy.run_path(folder / name)["main"]()


@pytest.mark.usefixtures("installed")
def test_the_script_makes_the_report_and_the_table(tmp_path, monkeypatch):
    files = "--report", tmp_path / "b.md", "--table", tmp_path / "t.json"
    arguments = "--solver=idle", "--solver=resting", "--most-tasks=30"
    assert run_script("backends.py", monkeypatch, *files, *arguments) == 0
    evidence = Evidence.read(tmp_path / "t.json")
    assert (len(evidence.matrix.instances), evidence.trial.instances) == (28, 14)
    assert len(evidence.family_trials) == 6
    assert "| smoothing | 2 | recommend | 0 |" in (tmp_path / "b.md").read_text(encoding="utf-8")


@pytest.mark.usefixtures("installed")
def test_the_engines_are_crossed_with_the_formulations(tmp_path, monkeypatch):
    arguments = write_chain(tmp_path, 4), "--solver=steady", "--solver=nobody"
    assert run_script("engines.py", monkeypatch, *arguments, "--report", tmp_path / "e.md") == 0
    text = (tmp_path / "e.md").read_text(encoding="utf-8")
    assert re.search(r"\| steady \| 1 in [\d.]+ s \| 1 in", text)
    assert "nobody was not installed" in text
