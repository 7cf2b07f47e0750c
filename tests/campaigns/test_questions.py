"""Campaigns for the smallest cycle time, smoothing, the fewest moves and strict arcs."""

import json
import shlex
import shutil
from pathlib import Path

import pytest

import fasopt
from campaigns.stand_ins import chain, write_chain
from fasopt import InputError, InputWarning
from fasopt.campaigns.cases import Variants
from fasopt.campaigns.questions import Question
from fasopt.campaigns.reporting.campaign_report import comparison_document
from fasopt.campaigns.run_records import Bounds
from fasopt.campaigns.suites import collect
from fasopt.result import Objective

pytestmark = pytest.mark.usefixtures("installed")
SAMPLE = Path(__file__).parents[1] / "released" / "samples" / "campaign-2"
HEADER = "file,question,cycle_time,duplicate,stations,strict,lower,upper"
LINES = (
    "chain5.alb,,,,,,3,3",
    "chain5.alb,,,,2,,15,15",
    "chain5.alb,,,4,4,,6.25,25/4",
    "chain5.alb,smoothing,10,,3,,20/3,20/3",
    "today.json,,,,3,,1,1",
    "today.json,moves,15,,3,,0,0",
    "chain5.alb,,,,,yes,5,5",
)


def write_suite(folder, lines=LINES, header=HEADER):
    write_chain(folder, 5)
    today = chain(5).replace(current={"1": 1, "2": 1, "3": 1, "4": 2, "5": 3})
    fasopt.write(today, folder / "today.json")
    (folder / "suite.csv").write_text("\n".join([header, *lines]) + "\n")
    return folder / "suite.csv"


@pytest.fixture(scope="module")
def finished(installed, tmp_path_factory):
    folder = tmp_path_factory.mktemp("questions")
    options = {"solvers": ["cpsat", "steady"], "time_limit": 30, "out": folder / "out"}
    return fasopt.bench(write_suite(folder), **options), options


@pytest.fixture
def copied(finished, tmp_path):
    campaign, options = finished
    return options | {"out": shutil.copytree(campaign.folder, tmp_path / "out")}


def test_each_line_of_a_suite_gets_its_own_question(finished):
    campaign, _ = finished
    rows = campaign.entrants["cpsat"]
    assert campaign.agree
    assert {row.status for row in rows} == {"optimal"}
    assert [(row.objective, row.stations_given, row.value) for row in rows] == [
        ("stations", None, 3),
        ("cycle_time", 2, 15),
        ("cycle_time", 4, 6.25),
        ("deviation", 3, 20 / 3),
        ("moves", 3, 1),
        ("moves", 3, 0),
        ("stations", None, 5),
    ]
    assert (rows[1].stations, rows[1].cycle_time, rows[3].trace[-1][1]) == (2, 15, 20 / 3)
    assert rows[1].title == "chain5.alb (smallest cycle time, M = 2)"
    assert "solver steady cannot take moves" in {row.reason for row in campaign.skipped}


def test_rows_are_stored_resumed_and_flattened(finished, copied, tmp_path):
    campaign, _ = finished
    again = fasopt.bench(write_suite(tmp_path), **copied)
    assert (again.resumed, again.rows) == (len(campaign.rows), campaign.rows)
    stored = map(json.loads, (copied["out"] / "results.jsonl").read_text().splitlines())
    assert [row["format"] for row in stored if row["solver"] == "cpsat"] == [1, 2, 2, 2, 2, 2, 1]
    records = [record for record in again.to_records() if record["solver"] == "cpsat"]
    assert (records[5]["objective"], records[5]["value"], records[5]["gap"]) == ("moves", 0, 0)
    assert {type(v) for r in records for v in r.values()} <= {str, int, float, bool, type(None)}


def test_format_2_is_still_read_and_resumed(tmp_path):
    folder = shutil.copytree(SAMPLE, tmp_path / "sample")
    assert [row.value for row in fasopt.read_campaign(folder).rows] == [3, 15, 20 / 3]
    assert fasopt.bench(write_suite(tmp_path), solvers="steady", out=folder).resumed == 3


def test_the_report_keeps_the_questions_apart(finished):
    tables = {table.name: table for table in comparison_document(finished[0]).tables}
    rows = [[str(cell) for cell in row[:4]] for row in tables["questions"].rows]
    assert ["fewest moves", "cpsat", "2", "2"] in rows
    assert ["smallest cycle time with duplicates", "cpsat", "1", "1"] in rows


def test_a_wrong_reference_is_caught_and_the_reproducer_repeats_the_question(
    copied, tmp_path, cli, monkeypatch, capsys
):
    lines = ["chain5.alb,,,,2,,16,", "chain5.alb,smoothing,10,,3,,6.67,", "today.json,,,,3,,,0"]
    campaign = fasopt.bench(write_suite(tmp_path, lines), **copied)
    cycle, smoothing, moves = (found.faults[0] for found in campaign.contradictions)
    assert cycle.endswith("bound of 16, but cpsat has a verified line with a cycle time of 15")
    assert "bound of 6.67, but cpsat has a verified line with a deviation of 6.666" in smoothing
    assert moves == "cpsat claims a lower bound of 1, but the suite gives an upper bound of 0"
    commands = []
    for folder in campaign.reproducers:
        notes = (folder / "README.txt").read_text().splitlines()
        commands.append(shlex.split(next(line for line in notes if "instance.json" in line)))
    monkeypatch.chdir(campaign.reproducers[0])
    assert cli(*commands[0][1:], "--json").json["cycle_time"] == 15
    monkeypatch.chdir(campaign.reproducers[1])
    exec(commands[1][2])
    assert "deviation 6.66667" in capsys.readouterr().out
    monkeypatch.chdir(campaign.reproducers[2])
    assert cli(*commands[2][1:], "--json").json["moves"] == 1


def test_the_hash_tells_questions_apart_and_ignores_what_they_leave_aside():
    def hashed(problem, objective, stations):
        return collect(problem, Variants(objectives=[Objective(objective)], stations=[stations]))[
            0
        ].hash

    today, other = (chain(4).replace(current={"1": station}) for station in (1, 2))
    hashes = [
        hashed(today, each, m) for each in ("cycle_time", "deviation", "moves") for m in (2, 3)
    ]
    assert len({*hashes, hashed(other, "moves", 2), collect(today)[0].hash}) == 8
    assert hashed(other.replace(cycle_time=99), "cycle_time", 2) == hashes[0]


def test_options_ask_other_questions_and_bounds_stay_with_their_own(tmp_path):
    suite = write_suite(tmp_path, ["chain5.alb,2,15,15"], "file,stations,lower,upper")
    cases = collect(suite, Variants(stations=[2, 3]))
    assert [(c.question.stations, c.bounds) for c in cases] == [(2, Bounds(15, 15)), (3, None)]
    with pytest.warns(InputWarning, match="the suite's bounds are not used"):
        (case,) = collect(suite, Variants(objectives=[Objective.DEVIATION]))
    assert (case.question, case.bounds) == (Question(Objective.DEVIATION, 2), None)
    suite = write_suite(tmp_path, ["chain5.alb,15,2,5"], "file,cycle_time,stations,upper")
    (case,) = collect(suite, Variants(objectives=[Objective.DEVIATION], strict=True))
    assert (case.bounds, len(case.problem.rules)) == (Bounds(None, 5), 4)


def test_a_line_of_a_suite_may_name_a_file_of_rules(tmp_path):
    (tmp_path / "r.toml").write_text('[[rules]]\nkind = "apart"\ntasks = ["1", "2"]\n')
    suite = write_suite(tmp_path, ["chain5.alb,r.toml", "chain5.alb,"], "file,rules")
    assert [case.features.rule_kinds for case in collect(suite)] == ["apart", ""]


def test_the_command_takes_the_same_options(tmp_path, cli):
    file, flags = write_chain(tmp_path, 4), "--stations 2,4 --duplicate none,2 --strict --json"
    answer = cli("bench", file, "--solver", "steady", *flags.split()).json
    assert [
        (row["objective"], row["stations_given"], row["reason"]) for row in answer["skipped"]
    ] == [
        ("cycle_time", stations, f"solver steady cannot take {what}")
        for what in ('"gap" rules', 'duplicated stations, "gap" rules')
        for stations in (2, 4)
    ]


@pytest.mark.parametrize(
    ("header", "line", "words"),
    [
        ("file,cycle_time,stations", "chain5.alb,10,3", "line 2: stations is not used"),
        ("file,question,cycle_time,stations", "chain5.alb,cycle time,10,3", "cycle_time is not"),
        ("file,bbr_stations", "chain5.alb,3", "not used: bbr_stations"),
        (",file", "7,chain5.alb", "not used: number 1"),
    ],
)
def test_what_a_suite_says_in_vain_is_named(tmp_path, header, line, words):
    with pytest.warns(InputWarning, match=words):
        collect(write_suite(tmp_path, [line], header))


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("chain5.alb,fastest,,,2", "line 2: there is no question 'fastest'"),
        ("chain5.alb,smoothing", "line 2: smoothing needs a number of stations"),
        ("chain5.alb,,,,0", "line 2: the number of stations"),
        ("chain5.alb,moves,,,2", "no current line"),
        ("chain5.alb,smoothing,,2,2", "duplicated"),
        ("chain5.alb,smoothing,,,6", "5 tasks cannot fill 6"),
        ("chain5.alb,,,,,perhaps", "strict must be yes or no"),
    ],
)
def test_a_question_that_cannot_be_asked_is_refused(tmp_path, line, words):
    with pytest.raises(InputError, match=words):
        collect(write_suite(tmp_path, [line]))


def test_outside_answers_to_each_question_are_verified(tmp_path):
    (tmp_path / "theirs.csv").write_text(
        "file,question,duplicate,stations,value,lower_bound,seed,seconds,assignment\n"
        "chain5,cycle_time,,2,,15,0,1,1 1 1 2 2\n"
        "chain5,cycle_time,,2,14,,1,1,1 1 1 2 2\n"
        "chain5,cycle_time,,2,,,2,1,1 1 2 2 3\n"
        "chain5,cycle_time,4,4,6.25,,0,1,1 1 1 1 1\n"
        "chain5,smoothing,,3,,0,0,1,1 1 2 2 3\n"
        "today,moves,,3,0,0,0,1,\n"
    )
    campaign = fasopt.bench(write_suite(tmp_path, LINES[1:5]), imports=tmp_path / "theirs.csv")
    assert [(row.status, row.value) for row in campaign.rows] == [
        ("optimal", 15),
        ("invalid", None),
        ("invalid", None),
        ("feasible", 6.25),
        ("feasible", 20 / 3),
        ("optimal", 0),
    ]
    assert "lower bound of 1, but theirs reports" in campaign.contradictions[-1].faults[0]
