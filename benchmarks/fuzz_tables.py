"""Damage task tables at random: each must give a problem or an InputError.

    python benchmarks/fuzz_tables.py --seconds 600

It starts from the samples of the tests, the instances, and problems with rules that fasopt writes.
It changes their cells, text, bytes or a workbook's XML, and reads them with random options.
"""

import csv
import io
import json
import random
import re
import tempfile
import zipfile
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from fuzzing import damaged_bytes, damaged_json, damaged_text, run

import fasopt
from fasopt.readers.keywords import ReadKeywords
from fasopt.rules import KINDS
from fasopt.testing import random_problem

ROOT = Path(__file__).parents[1]
HEADERS = [
    *("Task", "ID", "Name", "Time", "Time (min)", "Time [s]", "Predecessors", "Successors"),
    *("Space", "Std dev", "Variance", "Qty", "Allowance", "Machine type", "Station", "Side"),
    *("Current station", "Allowed stations", "Not at", "Together", "Apart", "Tool", "Weight"),
    *("Basic", "Deluxe", "from", "to", "Cycle time", "Total", "Takt"),
]
SCRAPS = [
    *HEADERS,
    *',;\t\n\r"|-:/.%()[]<> \0\ufeff\x1b0123LREx٣²½甲',
    *("-1", "1.5", "1,5", "1/3", "1/0", "1:30", "0:00:07", "99:99", "1e400", "1e-400", "nan"),
    *("inf", "15%", "5s", "2min", "1-3", "3-1", "1-99999999", "1..4", "1;2", "2+3", ">2", "<=3"),
    *("TRUE", "none", "all", "=A1", "#REF!", "2026-01-02", "A1:XFD9", "B2", "ZZZ9999999"),
    *("", "", "9" * 30, "9" * 5000, "0." + "3" * 40, "1 000", "1, 2"),
]
OPTIONS: dict[str, list[Any]] = {
    "cycle_time": [60, 1, "1.5min", "7/3"],
    "staging": [1, 6],
    "mix": ["Basic=1,Deluxe=2", "Basic=1,Comfort=1", "a=1,b=1", "standard=5,compact=3,heavy=2"],
    "sheet": [1, 2],
    "header_row": [0, 1, 2, 9],
    "allowance": ["15%", "C"],
    "per_station": ["Side", "Tool=2", "B"],
    "limit": ["Weight=20", "C=5"],
    "product_limit": ["110%", 30],
    "duplicate": ["needed", 2],
    "in_order": [True],
    "arc_direction": ["forward", "backward"],
    "ignore": ["rows 2-3", "C", "Side"],
    "hidden_rows": ["keep", "skip"],
    "time_unit": ["s", "min"],
    "round_times": [0, 2],
    "clock": ["mm:ss", "h:mm"],
    "dash": ["range", "list"],
    "decimal": [".", ","],
    "separator": [";", "tab", "space"],
    "encoding": ["cp1254", "utf-16"],
}
OPTIONS |= {
    name: [1, 2, 3, "D", "none", "C:E"]
    for name in ReadKeywords.__annotations__
    if name.endswith("_column")
}


@cache
def sound() -> list[tuple[str, bytes]]:
    files = [*ROOT.glob("tests/readers/samples/**/*.*"), *ROOT.glob("instances/**/*.csv")]
    with tempfile.TemporaryDirectory() as folder:
        for seed, suffix in enumerate([".csv", ".csv", ".json", ".alb", ".xlsx"] * 5):
            features = random.Random(seed).sample([*KINDS, "duplicate", "moves"], 3)
            with suppress(fasopt.InputError):  # not every format holds every rule
                problem = random_problem(seed, tasks=6, features=features)
                files.append(fasopt.write(problem, Path(folder, f"{seed}{suffix}")))
        files += [file for file in files if readable(file)] * 3  # these get further in
        return sorted((file.suffix, file.read_bytes()) for file in files)


def readable(file: Path) -> bool:
    with suppress(fasopt.InputError):
        return bool(fasopt.read(file).tasks)
    return False


def damaged_cells(text: str, rng: random.Random) -> str:
    mark = max(",;\t", key=text.count)
    rows = list(csv.reader(io.StringIO(text, newline=""), delimiter=mark))
    for _ in range(rng.choice([1, 1, 2, 3])):
        row, action = rng.choice(rows), rng.random()
        if action < 0.45 and row:
            row[rng.randrange(len(row))] = rng.choice(
                rng.choice([SCRAPS, rng.choice(rows)]) or [""]
            )
        elif action < 0.8:  # a further column
            values = [*rng.sample(SCRAPS, 2), *(each[0] for each in rows[1:4] if each), "", "", "1"]
            values = rng.sample(values, rng.randint(1, 3))
            rows = [[*r, rng.choice(values if k else HEADERS)] for k, r in enumerate(rows)]
        elif action < 0.95:
            rows.insert(rng.randint(0, len(rows)), rng.choice([[], [*row], rng.sample(SCRAPS, 2)]))
        else:
            rows = [list(column) for column in zip(*filter(None, rows), strict=False)] or rows
    csv.writer(written := io.StringIO(), delimiter=mark).writerows(rows)
    return written.getvalue()


def damaged_workbook(content: bytes, rng: random.Random) -> bytes:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    name = rng.choice([name for name in parts if re.search("sheet|book|Strings|styles", name)])
    if values := list(re.finditer(r'(?<==")[^"<>]{1,20}(?=")|(?<=>)[^<]+', parts[name])):
        start, end = rng.choice(values).span()
        parts[name] = parts[name][:start] + rng.choice(SCRAPS) + parts[name][end:]
    with zipfile.ZipFile(changed := io.BytesIO(), "w") as archive:
        for member, text in parts.items():
            archive.writestr(member, text)
    return changed.getvalue()


def damaged(suffix: str, content: bytes, rng: random.Random) -> bytes:
    if suffix == ".xls" or rng.random() < 0.08:
        return damaged_bytes(content, rng)
    if suffix == ".xlsx":
        return damaged_workbook(content, rng)
    text = content.decode(errors="replace")
    if suffix == ".json" and rng.random() < 0.8:
        text = json.dumps(damaged_json(json.loads(text), rng))
    elif suffix in (".csv", ".tsv") and rng.random() < 0.7:
        text = damaged_cells(text, rng)
    else:
        text = damaged_text(text, SCRAPS, rng)
    return text.encode(rng.choice(["utf-8"] * 8 + ["utf-16", "cp1252"]), "replace")


def case(rng: random.Random, folder: Path) -> str:
    suffix, content = rng.choice(sound())
    (path := folder / f"damaged{suffix}").write_bytes(damaged(suffix, content, rng))
    names = rng.sample(sorted(OPTIONS), rng.choice([0, 0, 0, 0, 1, 1, 2, 3]))
    options = {name: rng.choice(OPTIONS[name]) for name in names}
    if rng.random() < 0.1:
        options[rng.choice(["precedences", "rules"])] = path
        path = ROOT / "instances" / "kettle.csv"
    if rng.random() < 0.2:
        json.dumps(fasopt.inspect(path, **options).to_dict())
    else:
        fasopt.read(path, **options)
    return "read"


if __name__ == "__main__":
    run(__doc__, case)
