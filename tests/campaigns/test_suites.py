"""Where instances come from, and what they are crossed with."""

from itertools import combinations

import pytest

from campaigns.stand_ins import chain, write_chain
from fasopt.campaigns import Grid
from fasopt.campaigns.cases import Variants
from fasopt.campaigns.features import Features, instance_hash
from fasopt.campaigns.run_records import Bounds
from fasopt.campaigns.suites import collect
from fasopt.errors import InputWarning
from fasopt.serialisation import problem_to_dict
from fasopt.testing import random_problem

pytestmark = pytest.mark.usefixtures("installed")


@pytest.fixture
def suite(tmp_path):
    write_chain(tmp_path / "graphs", 6)

    def write(*lines, header="file,cycle_time,staging,lower,upper"):
        (tmp_path / "suite.csv").write_text("\n".join([header, *lines]) + "\n")
        return tmp_path / "suite.csv"

    return write


def test_bench_needs_no_folder_and_leaves_none(suite, cli, tmp_path, monkeypatch):
    file = suite("graphs/chain6.alb,,,3,3", "graphs/chain6.alb,15,2,3,", "graphs/chain6.alb,4,,,")
    monkeypatch.chdir(tmp_path)
    before = set(tmp_path.rglob("*"))
    outcome = cli("bench", file, "--solver", "steady", "--time-limit", 30)
    assert outcome.code == 0
    assert ["steady", "3", "3", "0"] in [line.split()[:4] for line in outcome.out.splitlines()]
    assert "3 runs on 3 instances: no contradiction" in outcome.out
    assert set(tmp_path.rglob("*")) == before


def test_instances_are_crossed_with_everything(suite, cli):
    crossing = "--solver steady,raising --formulation all --staging 1 --staging none --seed 1,2"
    answer = cli("bench", suite("graphs/chain6.alb,10,,3,3"), *crossing.split(), "--json").json
    assert (answer["agree"], answer["runs"], answer["proven"]) == (True, 16, 16)
    assert {(row["staging"], row["stations"]) for row in answer["results"]} == {(1, 6), (None, 3)}
    assert {standing["label"] for standing in answer["standings"]} == {
        f"{solver} ({model})" for solver in ("steady", "raising") for model in ("first", "second")
    }


def test_bounds_stay_with_the_limits_that_they_are_for(suite):
    file = suite("graphs/chain6.alb,10,1,6,6", "graphs/chain6.alb,10,2,3,3")
    with pytest.warns(InputWarning, match="bounds are not used"):
        cases = collect(file, Variants(stagings=[2, 3]))
    assert [(c.problem.staging, c.bounds) for c in cases] == [(2, Bounds(3, 3)), (3, None)]


def test_a_suite_from_a_spreadsheet_is_read(suite):
    file = suite(
        "graphs\\chain6.alb;15;;2;2;easy", "", header="File;Cycle time;staging;lower;upper;x"
    )
    file.write_text(file.read_text(), encoding="utf-8-sig", newline="\r\n")
    with pytest.warns(InputWarning, match="not used: x"):
        (case,) = collect(file)
    assert (case.problem.cycle_time, case.bounds) == (15, Bounds(2, 2))


def test_a_folder_gives_its_instances_and_nothing_else(suite, tmp_path):
    suite("graphs/chain6.alb,,,,")
    write_chain(tmp_path, 4)
    write_chain(tmp_path / ".hidden", 5)
    write_chain(tmp_path / "out" / "contradictions", 7)
    (tmp_path / "out" / "results.jsonl").touch()
    (tmp_path / "README.md").write_text("notes")
    assert [case.name for case in collect(tmp_path)] == ["chain4.alb", "graphs/chain6.alb"]


def test_copies_of_an_instance_run_once(tmp_path):
    files = [write_chain(tmp_path, 4, name) for name in ("a.alb", "b.alb")]
    with pytest.warns(InputWarning, match="b.alb is the same as a.alb"):
        assert len(collect(files)) == 1


@pytest.mark.parametrize(
    ("line", "header", "message"),
    [
        ("none.alb,10", "file,cycle_time", "suite.csv, line 2: "),
        ("graphs/chain6.alb,ten", "file,cycle_time", "line 2: cycle_time must be a number"),
        ("graphs/chain6.alb,2.5", "file,lower", "line 2: lower must be a whole number"),
        ("graphs/chain6.alb,1,2", "file,lower", "line 2: there are 3 cells for 2 columns"),
        (",10", "file,cycle_time", "line 2: the column file is empty"),
        ("graphs/chain6.alb,3", "file,uper", "did you mean 'upper'"),
        ("graphs/chain6.alb,3", "file,lower_bound", "did you mean 'lower'"),
        ("", "file,lower", "no instances"),
    ],
)
def test_a_bad_suite_is_refused_with_its_place(suite, cli, line, header, message):
    outcome = cli("bench", suite(line, header=header), "--solver", "steady")
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "give a suite file"),
        ("--tightness 1", "need --tasks"),
        ("--tasks ten", "--tasks takes whole numbers"),
        ("--tasks 5 --task-size 2", "task size must be"),
        ("--tasks 5 --tightness nan", "tightness must be"),
        ("--tasks 5 --solver nobody", "no solver 'nobody'"),
        ("--tasks 5 --solver steady --formulation third", "choose from first, second"),
        ("--tasks 5 --solver steady --setting speed=9", "setting 'speed'"),
        ("--tasks 5 --solver steady --seed -1", "the seed must be"),
        ("--tasks 5 --solver steady --jobs 0", "at least 1"),
        ("--tasks 5 --solver steady --time-limit -1", "time limit"),
        ("--tasks 5 --solver steady --staging 0", "above zero"),
    ],
)
def test_bad_options_are_refused_before_anything_is_written(cli, tmp_path, arguments, message):
    outcome = cli("bench", *arguments.split(), "--out", tmp_path / "out")
    assert outcome.code == 2
    assert message in outcome.err
    assert not (tmp_path / "out").exists()


def test_a_graph_without_a_cycle_time_needs_one(tmp_path, cli):
    (tmp_path / "g.IN2").write_text("2\n5\n5\n1,2\n-1,-1\n")
    assert "give --cycle-time" in cli("bench", tmp_path, "--solver", "steady").err
    assert [c.problem.cycle_time for c in collect(tmp_path, Variants(cycle_times=[5, 10]))] == [
        5,
        10,
    ]


def test_a_grid_has_the_features_that_were_asked_for():
    for size, tightness in (0.1, 0), (0.25, 1), (0.1, 2), (0.8, 0):
        (problem,) = Grid(tasks=[300], task_size=[size], tightness=[tightness])
        features = Features.of(problem)
        assert features.task_size == pytest.approx(size, rel=0.1)
        assert features.tightness == pytest.approx(tightness, rel=0.15)
        assert 0.15 < features.order_strength < 0.6
        assert max(task.time for task in problem.tasks) <= problem.cycle_time


def test_a_grid_that_grows_keeps_its_instances():
    small = set(map(instance_hash, Grid(tasks=[20])))
    large = set(map(instance_hash, Grid(tasks=[10, 20], tightness=[0, 1], instances=2)))
    assert small < large
    assert len(large) == 8
    assert not small & set(map(instance_hash, Grid(tasks=[20], seed=1)))


def test_order_strength_equals_that_of_the_closure():
    for seed in range(30):
        problem = random_problem(seed, tasks=7)
        closure = set(problem.precedences)
        for _ in problem.tasks:
            closure |= {(a, d) for a, b in closure for c, d in closure if b == c}
        pairs = len(list(combinations(problem.tasks, 2)))
        assert Features.of(problem).order_strength == round(len(closure) / pairs, 4)
    assert Features.of(chain(1)).order_strength == 0


@pytest.mark.parametrize("owner", [lambda content: content, lambda content: content["tasks"][1]])
def test_a_field_that_the_hash_has_never_heard_of_changes_it(owner, monkeypatch):
    hashes = {instance_hash(chain(3))}
    for value in 1, 2:
        content = problem_to_dict(chain(3))
        owner(content)["new"] = value
        monkeypatch.setattr("fasopt.campaigns.features.problem_to_dict", lambda _, c=content: c)
        hashes.add(instance_hash(chain(3)))
    assert len(hashes) == 3
