"""Certificates of a campaign's proofs: made once, counted for each solver, and able to fail."""

from dataclasses import replace

import pytest

import fasopt
from campaigns.stand_ins import UNLUCKY, chain, logged_runs, made_up_row, write_chain
from fasopt.campaigns import Campaign
from fasopt.campaigns.execution import checking
from fasopt.campaigns.questions import Question
from fasopt.campaigns.reporting.campaign_report import comparison_document
from fasopt.campaigns.run_records import RunOptions
from fasopt.campaigns.suites import collect
from fasopt.rules import At

pytestmark = pytest.mark.usefixtures("installed")


def test_stored_proofs_are_certified_once_and_a_lone_liar_is_caught(tmp_path, cli):
    for tasks in 5, UNLUCKY:
        write_chain(tmp_path, tasks)
    suite, log = tmp_path / "suite.csv", tmp_path / "log"
    suite.write_text(
        "file,question,stations\nchain5.alb\nchain5.alb,,2\nchain5.alb,smoothing,5\nchain13.alb\n"
    )
    command = "bench", suite, "--solver", "lying", "--setting", f"log={log}", "--out", tmp_path
    before = cli(*command, "--json")
    assert (before.code, before.json["proven"], before.json["verdicts"]) == (0, 4, {})
    begun = logged_runs(log)

    after = cli(*command, "--certify", "--json")
    assert (after.code, after.json["proven"], after.json["certified"]) == (3, 3, 2)
    verdicts = [row["verdict"] for row in after.json["results"]]
    assert verdicts == ["confirmed", "confirmed", "no certificate", "rejected"]
    assert "the optimum of 13 failed its check" in after.json["contradictions"][0]["faults"][0]
    assert logged_runs(log) == begun

    stored = (tmp_path / "results.jsonl").read_bytes()
    summary = "Certificates confirm 2 of 4 proofs; no certificate: 1; rejected: 1."
    assert summary in cli(*command, "--certify").out
    assert summary in cli("report", tmp_path).out
    assert (tmp_path / "results.jsonl").read_bytes() == stored
    files = list((tmp_path / "certificates").iterdir())
    assert [fasopt.check_certificate(chain(5), file).optimal for file in files] == [True, True]
    assert len(collect(tmp_path)) == 2  # and no certificate is taken for an instance


def test_a_proof_that_rests_on_other_rules_gets_only_a_lower_bound():
    bolted, line = chain(2).replace(rules=[At("2", [3])]), {"1": 1, "2": 3}
    outcome = checking.check_optimum(bolted, Question(), line, RunOptions())
    assert (outcome.status, outcome.value, outcome.lower_bound) == ("feasible", 3, 1)


def test_a_certificate_that_the_checker_refuses_is_invalid(monkeypatch):
    honest = checking.certify

    def boastful(result, **options):
        return replace(honest(replace(result, lower_bound=1), **options), lower_bound=2)

    monkeypatch.setattr(checking, "certify", boastful)
    outcome = checking.check_optimum(chain(2), Question(), {"1": 1, "2": 2}, RunOptions())
    assert (outcome.status, outcome.lower_bound) == ("invalid", None)


def test_the_report_counts_each_solvers_proofs_by_verdict():
    def check(instance, status, **outcome):
        options = {"settings": {"claim": 5}}
        return made_up_row("certificate", instance, 1, status=status, options=options, **outcome)

    rows = [made_up_row("a", instance, 1) for instance in "vwxyz"]
    rows += [made_up_row("b", "v", 1), made_up_row("b", "w", 1, stations=6, lower_bound=6)]
    checks = (
        check("v", "unknown"),
        check("v", "optimal"),
        check("w", "feasible", lower_bound=4, reason="the time limit was reached"),
        check("x", "hang", stations=None, lower_bound=None),
    )
    campaign = Campaign(rows=tuple(rows), checks=checks, certifying=True)
    tables = {
        t.name: [[*map(str, r)] for r in t.rows] for t in comparison_document(campaign).tables
    }
    assert tables["certificates"] == [list("a511120"), list("b210001")]
    assert tables["unconfirmed"][0] == ["w (C = 10)", "5", "4", "the time limit was reached"]
    assert [record["verdict"] for record in campaign.to_records()[:2]] == [
        "confirmed",
        "lower bound only",
    ]
