"""Campaigns on problems with rules and duplicated stations."""

import pytest

import fasopt
from campaigns.stand_ins import chain, write_chain
from fasopt import Product
from fasopt.campaigns.features import instance_hash
from fasopt.rules import Apart, At, ProductLimit

pytestmark = pytest.mark.usefixtures("installed")


def test_the_hash_has_all_that_can_change_the_optimum_and_no_more():
    plain, limit = chain(2), [ProductLimit(10)]
    mixes = [[Product("a", 1, [5, t]), Product("b", 1, [5, 10 - t])] for t in (5, 6)]
    different = [
        plain,
        plain.replace(rules=[At("2", [2])]),
        plain.replace(rules=[At("2", [3])]),
        plain.replace(duplicate=2),
        *(plain.replace(rules=limit, products=mix) for mix in mixes),
    ]
    assert len(set(map(instance_hash, different))) == len(different)
    same = plain.replace(current={"1": 1}, left_out=["a column"], products=mixes[1])
    assert instance_hash(same) == instance_hash(plain)


def test_a_suite_with_rules_and_duplicates(tmp_path, cli):
    fasopt.write(chain(3).replace(rules=[At("3", [4])]), tmp_path / "bolted.json")
    write_chain(tmp_path, 3)
    suite = tmp_path / "suite.csv"
    suite.write_text(
        "file,cycle_time,duplicate,lower,upper,source\n"
        "bolted.json,,,4,4,us\nchain3.alb,4,needed,6,6,us\nchain3.alb,4,4,4,4,us\n"
    )
    done = cli("bench", suite, "--solver", "cpsat,steady", "--out", tmp_path / "out", "--json")
    assert "this column is not used: source" in done.err
    assert (done.code, [row["stations"] for row in done.json["results"]]) == (0, [4, 6, 4])
    assert [row["reason"] for row in done.json["skipped"]] == [
        'solver steady cannot take "at" rules',
        *["solver steady cannot take duplicated stations"] * 2,
    ]
    assert cli("report", tmp_path / "out", "--out", tmp_path / "report.tex").code == 0


def test_imported_lines_are_verified_under_the_rules_and_count_empty_stations(tmp_path):
    theirs = tmp_path / "theirs.csv"
    theirs.write_text("file,seed,seconds,assignment\nchain3,0,1,1 1 4\nchain3,1,1,1 1 2\n")
    campaign = fasopt.bench(chain(3).replace(rules=[At("3", [4])]), imports=theirs)
    assert [(r.status, r.stations) for r in campaign.rows] == [("feasible", 4), ("invalid", None)]
    assert fasopt.read(campaign.reproducers[0] / "instance.json").rules == (At("3", [4]),)


def test_only_backends_that_take_the_rules_are_recommended():
    advice = fasopt.recommend(chain(20).replace(rules=[Apart(["1", "2"])]))
    assert "cpsat" in {backend.solver for backend in advice.ranking}
    assert "fable" not in {backend.solver for backend in advice.ranking}
    assert 'Left out: solver fable cannot take "apart" rules.' in advice.caveats
