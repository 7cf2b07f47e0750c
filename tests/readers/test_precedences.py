"""Ids, lists of tasks, and tables of arcs."""

import pytest

from readers.kit import ARCS, LISTS, TIMES, rows, shape, text

BARE = [row[:2] for row in rows()]
PAIRS = sorted((before + 1, after + 1) for before, after in ARCS)


def with_list(cell, **changes):
    return rows(lists=[*LISTS[:4], cell, LISTS[5]], **changes)


@pytest.mark.parametrize(
    "cell",
    [
        *["2,3,4", "2; 3; 4;", "2/3/4", "2|3|4", "2\n3\n4", "2+3+4", "2, 3 & 4", "2, 3 and 4"],
        *[
            "[2, 3, 4]",
            "['2', '3', '4']",
            "(2 3 4)",
            "{2,3,4}",
            "2.0, 03, 4",
            "2,3,4,4",
            "2FS;3FS;4",
        ],
        *["2-3-4", "2 to 4", "2..4", "2 bis 4", "2, 3-4", "2 – 3, 4"],
    ],
)
def test_lists(same, cell):
    same(with_list(cell))


@pytest.mark.parametrize(
    "word",
    ["-", "—", "0", "0.0", "[]", "None", "N/A", "keine", "Aucune", "yok", "tidak ada", "nan"],
)
def test_words_for_none(same, word):
    same(rows(lists=[word, 1, 1, word, "2 3 4", 5]))


@pytest.mark.parametrize(
    "cell", ["7", "2, 3, 44", "?", "2 or 3", "4 to 2", "2FS+1d", "3SS", "tbd", "〃", "*"]
)
def test_unknown_tasks(refused, cell):
    refused(with_list(cell), "line 6, column C", "unknown task")


@pytest.mark.parametrize("cell", ["02-Apr", "2/4/2024", "02.04.2024", "2024-04-02"])
def test_lists_that_became_dates(refused, cell):
    refused(with_list(cell), "line 6", "date")


def test_a_dash_is_a_range_or_a_list(same, read, refused):
    refused(with_list("2-4"), "line 6", "--dash")
    same(with_list("2-4"), dash="range")
    assert shape(read(with_list("2-4"), dash="list"))[1] == ARCS - {(2, 4)}
    assert shape(read(with_list("1, 2-4"), warns="as a range"))[1] == ARCS | {(0, 4)}


def test_letters_that_are_also_words(read):
    def last(cell):
        table = rows(ids="ABCDEF", lists=["", "", "", "", "", cell])
        return "".join(before for before, _ in read(table).precedences)

    assert [last(cell) for cell in ("B E D", "B e D", "B A D", "B a D")] == [
        "BED",
        "BD",
        "BAD",
        "BCD",
    ]


def test_a_range_of_letters(same):
    same(rows(ids="ABCDEF", lists=["", "A", "a", "", "B to D", "E"]))


@pytest.mark.parametrize(
    ("ids", "lists"),
    [
        (
            ["1.1", "1.2", "1.9", "1.10", "1.11", "2"],
            ["", "1.1", "1.1", "", "1.2,1.9,1.10", "1.11"],
        ),
        ([0, 1, 2, 3, 4, 5], ["", 0, 0, "-", "1,2,3", 4]),
        (["1.0", "2.0", "3.0", "4.0", "5.0", "6.0"], LISTS),
        (["001", "002", "003", "004", "005", "006"], LISTS),
        (["A-1", "A-2", "A-3", "B-1", "B-2", "C"], ["", "A-1", "A-1", "", "A-2 A-3 B-1", "B-2"]),
        (["a", "A", "b, c", "x y", "NA", "End"], ["", "a", "a", "", "A; b, c; x y", "NA"]),
        (["#1", "#2", "#3", "#4", "#5", "#6"], ["", "#1", "#1", "", "#2 #3 #4", "#5"]),
    ],
)
def test_ids_are_any_text(same, ids, lists):
    same(rows(ids=ids, lists=lists))


def test_three_and_three_point_zero_are_one_id(refused):
    refused(rows(ids=[1, 2, 3, "3.0", 5, 6]), "line 5", '"3" is repeated', "line 4")


def test_zero_cannot_be_a_task_and_mean_none(refused):
    refused(rows(ids=range(6), lists=[0, 0, 1, 0, 2, 4]), "line 2", "cannot also mean none")


def test_a_cycle_is_shown(refused):
    refused(rows(lists=[6, 1, 1, "", "2 3 4", 5]), "line 2, column C", "5 -> 6 -> 1")
    refused(with_list("5"), "line 6", "5 -> 5")


def chain(count, lists):
    return [["task", "time", "predecessors"]] + [
        [task, 1, lists.get(task, "")] for task in range(1, count + 1)
    ]


def test_a_list_that_became_a_decimal(read, refused):
    problem = read(chain(8, {8: "4.6"}), warns="4.6 was read as tasks 4 and 6")
    assert problem.precedences == (("4", "8"), ("6", "8"))
    refused(chain(12, {12: "4.1"}), "4,1 or 4,10")
    # Task 10 stands below task 5, and every other arc runs down the table.
    problem = read(chain(12, {2: 1, 5: "4.1"}), warns="4 and 1")
    assert ("1", "5") in problem.precedences


def test_a_list_that_may_have_lost_a_zero(read):
    read(text(chain(12, {12: "4,1"}), ";"), warns="4,10")
    read(text(chain(12, {12: "1,4"}), ";"))


def test_a_column_for_each_predecessor(same):
    table = [[*row[:2], *row[2].split(), "", "", ""][:5] for row in rows()[1:]]
    same([["task", "time", "pred 1", "pred 2", "pred 3"], *table])


@pytest.mark.parametrize(("last", "warning"), [(6, None), ("", "differ")])
def test_both_kinds_of_list(same, last, warning):
    successors = ["successors", "2 3", 5, 5, 5, last, ""]
    same([[*row, cell] for row, cell in zip(rows(), successors, strict=True)], warning)


@pytest.mark.parametrize(
    ("header", "line"),
    [
        ("", "{a},{b}"),
        ("", "{a} {b}"),
        ("", "{a} -> {b}"),
        ("", "{b} <- {a}"),
        ("", "({a}, {b})"),
        ("", "{a}-{b}"),
        ("precedence", '"{a};{b}"'),
        ("arc", "{a};{b}"),
        ("no.,arc", "9,{a}→{b}"),
        ("from,to", "{a},{b}"),
        ("Lamp 2\nto,from,note", "{b},{a},fine"),
        ("i;j", "{a};{b}"),
        ("before,after", "{a},{b}"),
        ("successor\tpredecessor", "{b}\t{a}"),
        ("task,predecessor", "{b},{a}"),
        ("task,after", "{b},{a}"),
        ("Vorgang;Nachfolger", "{a};{b}"),
    ],
)
def test_a_file_of_arcs(same, save, header, line):
    arcs = "\n".join([header, *(line.format(a=a, b=b) for a, b in PAIRS)])
    same(BARE, precedences=save(arcs, "arcs.dat"))


def test_files_of_chains_and_lists(same, save):
    same(BARE, precedences=save("1 -> 2, 3 -> 5 -> 6\n4 -> 5", "arcs.dat"))
    lists = "task,predecessors\n1,\n2,1\n3,1\n4,-\n5,2,3,4\n6,5"
    same(BARE, precedences=save(lists, "arcs.dat"))
    same(with_list(""), precedences=save("2,5\n3,5\n4,5", "arcs.dat"))


def test_the_direction_of_arcs_is_never_guessed(same, refused, save):
    flipped = [pair[::-1] for pair in PAIRS]
    for arcs, direction in (
        ([["u", "v"], *PAIRS], "forward"),
        ([["Task", "Wants"], *flipped], "backward"),
        (flipped, "backward"),
    ):
        refused(BARE, "--arc-direction", precedences=save(arcs, "a.dat"))
        same(BARE, precedences=save(arcs, "a.dat"), arc_direction=direction)
    same(BARE, precedences=save([["from", "to"], *flipped], "a.dat"), arc_direction="backward")


@pytest.mark.parametrize(
    "dot",
    [
        "digraph { 1 -> {2 3}; {2, 3; 4} -> 5 -> 6 }",
        '// lamp\nstrict digraph "a b" {\n rankdir=LR; node [shape=box]\n"1" -> 2 [label="]->"]\n'
        "/* 6 -> 1 */ 1:e -> 3\n subgraph cluster_0 { label = x; 2 -> 5; 3 -> 5 }\n4->5->6\n}\n",
        'digraph g { a [label="1\\n12 s"]; z [label=6]; a -> 2 -> 5 -> z; a -> 3 -> 5; 4 -> 5 }',
    ],
)
def test_arcs_in_dot(same, save, dot):
    same(BARE, precedences=save(dot, "a.dat"))


def test_letters_run_together(read, refused):
    table = "task,time,predecessors\nA,1,\nB,2,\nC,3,AB\n"
    assert read(table, warns="tasks A, B").precedences == (("A", "C"), ("B", "C"))
    refused(table + "D1,4,\n", 'unknown task "AB"')


@pytest.mark.parametrize(
    ("arcs", "cause"),
    [
        ("9,8\n1,2", "line 1: unknown task"),
        ("from,to\n1,2\n2,9", "line 3"),
        ("from,to\n1,2\n2,", "nothing beside it"),
        ("task,predecessors\n2,1\n,3", "nothing beside it"),
        ("1,2\n1,2,3", "expected two tasks"),
        ("1,2\n2,1", "cycle"),
        ("from,to,kind\n1,2,precedence\n2,3,zoning", "restricts"),
        ("graph { 1 -- 2 }", "undirected"),
        ("digraph {\n1 -> 2\n2 -> 9 }", "line 3"),
        ("digraph {\n1 -> ;\n}", "line 2"),
        ("digraph { 1 -> 2", "cut short"),
        ("task,incompatible with\n1,2", "restricts"),
    ],
)
def test_bad_files_of_arcs(refused, save, arcs, cause):
    refused(BARE, "arcs.dat", cause, precedences=save(arcs, "arcs.dat"))


def test_a_missing_file_of_arcs(refused, tmp_path):
    refused(BARE, "absent.dat", "no such file", precedences=tmp_path / "absent.dat")


def matrix(arcs):
    marks = [[int((row, column) in arcs) for column in range(6)] for row in range(6)]
    return [["", *range(1, 7)], *([task, *row] for task, row in enumerate(marks, 1))]


def test_matrices(same, refused, save):
    same(BARE, precedences=save(matrix(ARCS), "arcs.dat"))
    turned = matrix({(after, before) for before, after in ARCS})
    same(BARE, "column's task comes before", precedences=save(turned, "arcs.dat"))
    refused(BARE, "both sides", precedences=save(matrix({(0, 1), (3, 2)}), "arcs.dat"))
    same([bare + marks[1:] for bare, marks in zip(BARE, matrix(ARCS), strict=True)])


@pytest.mark.parametrize("header", [("from", "to"), ("predecessor", "successor")])
def test_arcs_beside_the_tasks(same, header):
    problem = same([[*bare, "", *arc] for bare, arc in zip(BARE, [header, *PAIRS], strict=True)])
    assert problem.total_time == sum(TIMES)


def test_lists_beyond_an_empty_column_still_belong_to_their_rows(same):
    successors = ["successors", "2 3", 5, 5, 5, 6, "-"]
    pairs = zip(rows(), successors, strict=True)
    same([[task, time, "", before or "-", after] for (task, time, before), after in pairs])
