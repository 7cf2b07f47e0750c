"""The stored rows, and what is and is not taken as finished."""

import json
import re
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from campaigns.stand_ins import UNLUCKY, chain, write_chain
from fasopt.campaigns import bench, read_campaign
from fasopt.campaigns.planning import plan, run_options
from fasopt.campaigns.suites import collect
from fasopt.errors import InputError, InputWarning
from fasopt.problem import Problem, Task

pytestmark = pytest.mark.usefixtures("installed")
SAMPLE = Path(__file__).parents[1] / "released" / "samples" / "campaign"
PROBLEMS = [chain(2), chain(5, staging=1), chain(6)]


@pytest.fixture(scope="module")
def finished(installed, tmp_path_factory):
    return bench(PROBLEMS, solvers="steady", out=tmp_path_factory.mktemp("finished")).folder


@pytest.fixture
def results(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "out") / "results.jsonl"


def resume(results):
    return bench(PROBLEMS, solvers="steady", out=results.parent)


def test_a_row_holds_the_run_its_line_and_its_machine(results):
    row = json.loads(results.read_text().splitlines()[1])
    assert (row["format"], row["instance"], row["staging"]) == (1, "chain5", 1)
    assert (row["status"], row["stations"], row["lower_bound"]) == ("optimal", 5, 5)
    assert row["assignment"] == {str(task): task for task in range(1, 6)}
    assert [step[1:] for step in row["trace"]] == [[5, 1], [5, 5]]
    assert row["features"] == {
        "tasks": 5,
        "arcs": 4,
        "order_strength": 1,
        "task_size": 0.5,
        "tightness": 2,
        "rules": 0,
        "rule_kinds": "",
        "duplicate": False,
        "objective": "stations",
    }
    assert (row["options"]["formulation"], row["options"]["time_limit"]) == ("first", 10)
    assert row["versions"].keys() == {"fasopt", "python"}
    assert row["hardware"]["cores"] >= 1


def test_a_finished_campaign_is_left_as_it_is(results):
    before = results.read_bytes()
    assert resume(results).resumed == 3
    assert results.read_bytes() == before


@pytest.mark.parametrize("ending", [b"", b"\n"])
def test_a_torn_last_line_is_run_again(results, ending):
    results.write_bytes(results.read_bytes()[:-40] + ending)
    assert len(read_campaign(results.parent).rows) == 2
    with pytest.warns(InputWarning, match="cut short"):
        assert resume(results).resumed == 2
    assert [json.loads(line)["stations"] for line in results.read_text().splitlines()] == [1, 5, 3]


def test_a_whole_last_row_without_its_newline_is_kept(results):
    before = results.read_bytes()
    results.write_bytes(before[:-1])
    assert resume(results).resumed == 3
    assert results.read_bytes() == before


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b'{"format":1', b"{{", "line 1: is damaged"),
        (b'"format":1', b'"format":3', "line 1: has format 3.*upgrade"),
        (b'"stations":1', b'"stations":"few"', "line 1: stations"),
    ],
)
def test_a_damaged_or_newer_file_is_refused_and_left_alone(results, old, new, message):
    results.write_bytes(changed := results.read_bytes().replace(old, new, 1))
    with pytest.raises(InputError, match=message):
        resume(results)
    assert results.read_bytes() == changed


def test_joined_files_hold_each_run_once(results):
    results.write_bytes(results.read_bytes() * 2)
    assert len(read_campaign(results.parent).rows) == 3


def key(problem=PROBLEMS[2], solver="steady", formulations=(), seed=0, **changes):
    limits = {"time_limit": 3, "threads": 1, "memory_limit": 2, "settings": {}} | changes
    (run,) = plan(collect(problem), [solver], formulations, [seed], run_options(**limits))
    return run.key


def test_any_change_makes_another_run(monkeypatch):
    base = PROBLEMS[2]
    problems = [
        base.replace(cycle_time=11),
        base.replace(staging=6),
        base.replace(precedences=base.precedences[1:]),
        base.replace(tasks=[Task(1, 4), *base.tasks[1:]]),
        base.replace(tasks=[Task(1, 5, space=2), *base.tasks[1:]]),
    ]
    keys = [key(), *map(key, problems), key(solver="raising"), key(formulations=["second"])]
    keys += [key(seed=1), key(time_limit=4), key(threads=2), key(memory_limit=1)]
    keys += [key(settings={"pause": 0})]
    monkeypatch.setenv("STEADY_VERSION", "2")
    assert len({*keys, key()}) == len(keys) + 1


def test_what_changes_no_answer_keeps_the_run():
    assert key(PROBLEMS[2].replace(name="other")) == key(time_limit=3.0) == key()
    assert key(formulations=["first"]) == key()
    assert key(time_limit=float("inf")) == key(time_limit=None)


def test_a_file_that_is_edited_is_run_again(tmp_path):
    bench(write_chain(tmp_path, 4, "a.alb"), solvers="steady", out=tmp_path / "out")
    campaign = bench(write_chain(tmp_path, 6, "a.alb"), solvers="steady", out=tmp_path / "out")
    assert (campaign.resumed, [row.stations for row in campaign.rows]) == (0, [3])


def test_failed_runs_are_repeated_only_on_request(tmp_path):
    problems, settings = [chain(UNLUCKY), chain(2)], {"log": str(tmp_path / "log")}
    options = {"solvers": "raising", "settings": settings, "out": tmp_path}
    bench(problems, **options)
    (tmp_path / "log.mended").touch()
    assert bench(problems, **options).rows[0].status == "error"
    campaign = bench(problems, retry_failed=True, **options)
    assert (campaign.resumed, campaign.rows[0].status) == (1, "optimal")
    assert len((tmp_path / "results.jsonl").read_text().splitlines()) == 2


def test_format_1_is_still_read_and_resumed(tmp_path):
    folder = shutil.copytree(SAMPLE, tmp_path / "sample")
    assert [row.stations for row in read_campaign(folder).rows] == [1, 5, 3]
    assert "upper bound of 2" in read_campaign(folder).contradictions[0].faults[0]
    assert resume(folder / "results.jsonl").resumed == 3


@pytest.mark.parametrize("solver", ["auto", "remember", "fable", "priority"])
def test_only_a_major_version_of_fasopt_runs_a_campaign_again(solver):
    (run,) = plan(collect(PROBLEMS[0]), [solver], [], [0], run_options(3, 1, 2, {}))

    def key_at(version):
        text = re.sub(r"1\.\d+\.\d+", version, run.entrant.version, count=1)
        return replace(run, entrant=replace(run.entrant, version=text)).key

    assert run.key == key_at("1.0.0") == key_at("1.12.3") != key_at("2.0.0")


def test_rows_of_an_earlier_version_are_kept_with_a_warning(tmp_path):
    bench(PROBLEMS[0], solvers="priority", out=tmp_path)
    file = tmp_path / "results.jsonl"
    file.write_text(json.dumps(json.loads(file.read_text()) | {"solver_version": "1.0.0"}) + "\n")
    with pytest.warns(InputWarning, match="another version of fasopt made 1 of"):
        again = bench(PROBLEMS[0], solvers="priority", out=tmp_path)
    assert (again.resumed, again.rows[0].solver_version) == (1, "1.0.0")


def test_a_file_is_no_campaign_folder(tmp_path):
    with pytest.raises(InputError, match="needs a folder"):
        bench(chain(2), solvers="steady", out=write_chain(tmp_path, 2))
    with pytest.raises(InputError, match=r"holds no results\.jsonl"):
        read_campaign(tmp_path)


def test_a_backend_is_skipped_until_it_declares_what_an_instance_has(tmp_path, monkeypatch, cli):
    with monkeypatch.context() as patch:
        patch.setattr(
            Problem, "features", property(lambda p: frozenset(["zones"] * (len(p.tasks) > 2)))
        )
        campaign = bench(PROBLEMS, solvers="steady", out=tmp_path)
    assert repr(campaign) == (
        "<Campaign: 1 run on 1 instance, 2 skipped, no contradiction; steady proved 1 of 1>"
    )
    assert read_campaign(tmp_path).skipped == campaign.skipped
    assert "Skipped 2 runs: solver steady cannot take zones." in cli("report", tmp_path).out
    again = bench(PROBLEMS, solvers="steady", out=tmp_path)
    assert (again.resumed, again.skipped, again.standings[0].proven) == (1, (), 3)


def test_records_are_flat_and_plain():
    records = read_campaign(SAMPLE).to_records()
    assert [(r["tasks"], r["staging"], r["stations"], r["gap"], r["proven"]) for r in records] == [
        (2, None, 1, 0, True),
        (5, 1, 5, 0, True),
        (6, None, 3, 0, False),  # its suite disputes it
    ]
    kinds = {type(value) for record in records for value in record.values()}
    assert kinds <= {str, int, float, bool, type(None)}
