"""Small invented files that fail as real ones did. ``expected.csv`` says what each must give."""

import csv
import shlex
from pathlib import Path

import pytest

FIELD = Path(__file__).parent / "samples" / "field"
ROWS = list(csv.DictReader((FIELD / "expected.csv").read_text(encoding="utf-8").splitlines()))
SAYS = {
    "three_products.csv": ["--mix"],
    "qty.csv": ['--count-column "Qty"'],
    "position_column.csv": ['--per-station "Position"'],
    "skills_and_crew.csv": ['"Skills"', '"Workers required"'],
    "headerless_sides.tsv": ["--per-station C"],
    "headerless_extra_column.tsv": ["column D"],
    "ampl.dat": ["AMPL"],
    "bigdate.xlsx": ["column B"],
}


@pytest.fixture(autouse=True)
def _among_the_files(monkeypatch):
    monkeypatch.chdir(FIELD)


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["file"])
def test_each_file_gives_what_it_must(cli, row):
    outcome = cli("inspect", row["file"], *row["options"].split(), "--json")
    assert all(words in outcome.err for words in SAYS.get(row["file"], ()))
    if outcome.code:
        assert outcome.code == 2
        assert "refuse" in row["must"]
        return
    assert row["must"] != "refuse"
    assert all(outcome.json[key] == float(row[key]) for key in ("tasks", "total_time", "arcs"))
    assert outcome.json["left_out"] or row["must"] != "warn"


@pytest.mark.parametrize(
    ("arguments", "lead_in", "expected"),
    [
        ("bare_times.txt --precedences bare_arcs.txt", "give ", (4, 151, 3)),
        ("headerless_pred_succ.tsv", "try: ", (4, 37, 3)),
        ("spaces_with_comma_lists.txt", "try: ", (5, 44, 5)),
        ("reversed_tasks.csv --precedences reversed_arcs.csv", "or else ", (4, 17, 3)),
        ("three_products.csv", "as in ", (3, 137 / 3, 2)),
    ],
)
def test_the_options_in_a_refusal_read_the_file(cli, arguments, lead_in, expected):
    advice = " ".join(cli("inspect", *arguments.split()).err.split()).rpartition(lead_in)[2]
    found = cli("inspect", *arguments.split(), *shlex.split(advice), "--json").json
    assert (found["tasks"], found["total_time"], found["arcs"]) == expected


def test_a_count_multiplies(cli):
    found = cli("inspect", "qty.csv", "--count-column", "Qty", "--json").json
    assert (found["total_time"], found["warnings"]) == (51, [])


def test_rules_are_listed_in_words(cli):
    shown = cli("inspect", "apart.csv").out
    assert "task 3 is at station 4" in shown
    assert "tasks 1 and 2 are at different stations" in shown
