"""Every filled cell is used, or named."""

import random

import pytest

import fasopt
from readers.kit import ARCS, LISTS, NAMES, TIMES, read_with_warnings, rows, workbook

HEADER, *TASKS = rows()
WORDS = [
    "Qty",
    "Side (L/R)",
    "Remarks",
    "Station",
    "Machine",
    "Type",
    "No.",
    "Time",
    "Total",
    "Zone",
]
WORDS += [
    "Comfort (s)",
    "Successors",
    "Keep apart from",
    "Allowed stations",
    "Unit",
    "Task",
    "备注",
]
WORDS += ["Variance", "Takt time", "Description", "From", "To", "Predecessors", "Cycle time", "x"]


def with_column(title, values):
    return [[*row, value] for row, value in zip(rows(), [title, *values], strict=True)]


def _cell(rng):
    kinds = rng.randint(2, 6), rng.randint(7, 60), 2.5, "L", "R", "2;3", "10 s", "5%", "check twice"
    return rng.choice([*kinds, rng.choice(WORDS)])


def _addition(rng, width, height):
    """Filled cells, of one kind in each column or of any."""
    same = [_cell(rng) for _ in range(width)] if rng.random() < 0.3 else None
    return [same or [_cell(rng) for _ in range(width)] for _ in range(height)]


def _grown(rng):
    """The kit's table with a column, a row, a block or a sheet added."""
    table, sheets = rows(), {}
    shape = rng.choice(["column", "column", "row", "row", "right", "below", "above", "sheet"])
    width = rng.randint(1, 4)
    block = [rng.sample(WORDS, width)] * rng.randint(0, 1) + _addition(
        rng, width, rng.randint(1, 5)
    )
    if shape == "column":
        at, cells = rng.randint(0, 3), [cell for [cell] in _addition(rng, 1, 6)]
        kept = rng.sample(range(6), rng.choice([1, 3, 6]))
        cells = [rng.choice([*WORDS, ""]), *(c if i in kept else "" for i, c in enumerate(cells))]
        table = [[*row[:at], cell, *row[at:]] for row, cell in zip(table, cells, strict=True)]
    elif shape == "row":
        table.insert(rng.randint(0, 7), [""] * rng.randint(0, 3) + _addition(rng, width, 1)[0])
    elif shape == "right":
        gap, top = [""] * rng.randint(0, 2), rng.randint(len(block) < 2, 1)  # not a bare header
        for row, more in zip(table[top:], block, strict=False):
            row += gap + more
    elif shape == "sheet":
        sheets[rng.choice(["More", "Rules", "Arcs", "Stations", "Times"])] = block
    else:
        table = [*table, [], *block] if shape == "below" else [*block, [], *table]
    if sheets or rng.random() < 0.1:
        return workbook(Tasks=table, **sheets)
    width = max(map(len, table))
    return [row + [""] * (width - len(row)) for row in table]


def test_whatever_is_added_changes_the_problem_or_is_named_or_refused(save):
    original = fasopt.read(save(rows()))
    silent, outcomes = [], set()
    for seed in range(250):
        content = _grown(random.Random(seed))
        try:
            problem, warned = read_with_warnings(save(content))
        except fasopt.InputError:
            outcomes.add("refused")
            continue
        outcomes.add("changed" if problem != original else "named")
        if problem == original and not (warned and problem.left_out):
            silent.append(seed)
    assert silent == []
    assert outcomes == {"refused", "changed", "named"}


def test_all_is_named_in_one_line_and_each_name_silences_its_part(save):
    table = [["Lamp study"], [], *with_column("Part no", range(11, 17)), [], ["* measured twice"]]
    book = workbook(Tasks=table, Notes=[["hello"]], Old=rows())
    book["Old"].sheet_state = "hidden"
    problem, warned = read_with_warnings(save(book))
    names = 'column "Part no"', "row 1", "row 11", 'sheet "Notes"', 'hidden sheet "Old"'
    assert problem.left_out == names
    assert "\n" not in warned
    assert all(name in warned for name in names)
    for ignore in names, ["Part no", "Lamp study", "rows 10-12", "notes", "Old"]:
        problem, warned = read_with_warnings(save(book), ignore=ignore)
        assert (problem.left_out, warned) == ((), "")


def test_totals_that_add_up_and_empty_columns_are_not_named(save):
    table = [*with_column("Remarks", [""] * 6), ["Total", 98]]
    assert read_with_warnings(save(table))[1] == ""


@pytest.mark.parametrize(
    ("title", "values", "option"),
    [
        ("Hand", "LRLBEL", '--per-station "Hand"'),
        ("Werkzeug", "aabbcc", "--per-station"),
        ("Menge", [1, 2, 1, 8, 1, 1], '--count-column "Menge"'),
        ("PFD allowance", ["12%"] * 6, '--allowance "PFD allowance"'),
        ("Variance", [0.5] * 6, "--variance-column"),
        ("Weight (kg)", [3.5] * 6, '--limit "Weight (kg)=N"'),
        ("Deluxe (s)", [7] * 6, '--time-column "Deluxe (s)"'),
        ("See also", ["", "1;3", "", "", "", "2"], '--apart-column "See also"'),
        ("Workstation", [1, 1, 2, 2, 3, 3], '--at-column "Workstation"'),
    ],
)
def test_the_content_suggests_an_option(same, title, values, option):
    same(with_column(title, values), warns=option)


def test_the_rest_of_a_file_of_arcs_is_named(save):
    arcs = save("from,to,lag\n1,2,5\n", "arcs.csv")
    problem, warned = read_with_warnings(save("task,time\n1,4\n2,5\n"), precedences=arcs)
    assert problem.left_out == ('column "lag" of arcs.csv',)
    assert 'arcs.csv: left out: column "lag"' in warned


def test_a_product_that_the_mix_lacks_is_named(read, save, tmp_path):
    table = "task,basic,deluxe,sport,predecessors\n1,4,5,6,\n2,,,7,1\n"
    problem = read(table, mix="basic=1,deluxe=1", warns='column "sport" (if it is a product')
    assert [task.time for task in problem.tasks] == [4.5, 0]
    stored = fasopt.write(problem.replace(left_out=()), tmp_path / "a.json")
    assert read_with_warnings(stored, mix="basic=1")[0].left_out == ('product "deluxe"',)


def test_no_advice_deletes_a_real_task(save):
    table = "task,Basic (s),Sport (s),predecessors\n1,4,6,\n2,,7,\n3,1,1,1\n"
    with pytest.raises(fasopt.InputError, match=r"no time.*--mix") as error:
        fasopt.read(save(table), time_column="Basic")
    assert "--ignore" not in str(error.value)


def test_the_other_columns_stay_with_their_tasks(same):
    problem = same(with_column("Part no", ["A-1", "", 7, "", "", ""]))
    assert [task.notes for task in problem.tasks[:3]] == [
        (("Part no", "A-1"),),
        (),
        (("Part no", "7"),),
    ]


def test_a_command_names_it_in_its_answer(cli, save):
    outcome = cli("solve", save(with_column("Crew", [2] * 6)), "--cycle-time", 40, "--json")
    assert outcome.json["left_out"] == ['column "Crew"']
    assert outcome.err.count("Crew") == 1


@pytest.mark.parametrize(
    ("closing", "warns"),
    [
        ([7, "Total", 98], None),
        ([7, "Total time", 120], "add up to 98"),
        (["ZZ", "Summe Montage", 98], None),
        ([7, "", 98], "taken for their total"),
        ([7, "Celkem", 98], "taken for their total"),
    ],
)
def test_a_total_whatever_its_id(same, closing, warns):
    tasks = map(list, zip(range(1, 7), NAMES, TIMES, LISTS, strict=True))
    same([["id", "name", "time", "predecessors"], *tasks, closing], warns)


def test_blocks_side_by_side(same, read, refused):
    table = [
        [*HEADER, "", *HEADER],
        *([*a, "", *b] for a, b in zip(TASKS, TASKS[3:], strict=False)),
    ]
    same(table)
    same(workbook(Tasks=table), time_column="time")
    table[2][5] = "soon"
    refused(table, "line 3, column F")
    products = [HEADER * 2, *(task + task for task in TASKS)]
    refused(products, "repeated")
    assert len(same(products, time_column="E").left_out) == 3


def test_a_named_column_takes_in_no_neighbour(read):
    table, named = "1,5,,\n2,6,1,\n3,7,1,2\n", {"id_column": "A", "time_column": "B"}
    assert len(read(table, "column D", predecessors_column="C", **named).precedences) == 2
    assert len(read(table, predecessors_column="C:D", **named).precedences) == 3


@pytest.mark.parametrize(
    ("content", "what"),
    [
        ("n = 3;\nduration = [4, 5, 6];\n", "MiniZinc"),
        ("param: T :=\n1 4\n2 5;\n", "AMPL"),
        ('{"jobs": [{"id": 1, "duration": 4}]}', 'some other program, with the keys "jobs"'),
        ("digraph { 1 -> 2 }", "--precedences"),
    ],
)
def test_foreign_data_is_named_for_what_it_is(refused, content, what):
    refused(content, what)


def test_unknown_headers_get_the_options_that_fit(refused):
    advice = '--id-column "шаг" --time-column "сколько" --predecessors-column "после"'
    refused(rows(["шаг", "сколько", "после"]), advice)


def test_a_form_with_spare_rows_whose_tasks_are_headed_station(same):
    codes = [f"&K{number}X" for number in range(1, 7)]
    lists = [", ".join(codes[int(task) - 1] for task in tasks.split()) for tasks in LISTS]
    table = [["Operation", "Poste", "SAM", "Prédécesseurs", "Charge", "P/h"]]
    table += [[*task, 1, 2] for task in zip(NAMES, codes, TIMES, lists, strict=True)]
    table += [["", "", 0, "", 0, "#DIV/0!"], ["Total", "VT", 98, "", 6]]
    assert same(table, warns="row 8").tasks[0].id == "&K1X"


def test_a_second_table_below(same, refused):
    arcs = [[before + 1, after + 1] for before, after in ARCS]
    same([*(row[:2] for row in rows()), [], ["From", "To"], *arcs])
    crew = [*rows(), [], ["Shift", "People"], [1, 4], [2, 3]]
    refused(crew, "another table", '--ignore "rows 9-11"')
    same(crew, ignore="rows 9-11")


def test_a_small_last_task_may_equal_the_sum_by_chance(read):
    table = "task,time,predecessors\n1,1,\n2,2,1\n3,3,1\n4,6,\n"
    assert read(table, warns="though it adds up all the others").total_time == 12


def test_a_plain_list_of_times(read, refused):
    for times in "4.5\n3\n7\n", "40\n3\n7\n":
        refused(times, "--header-row 0 --time-column A")
        assert len(read(times, header_row=0, time_column="A", in_order=True).tasks) == 3
