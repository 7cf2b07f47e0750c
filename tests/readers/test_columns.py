"""Finding the header, and the role of each column."""

from fractions import Fraction

import pytest

from readers.kit import LISTS, NAMES, TIMES, rows

IDS = list(range(1, 7))


def table(**columns):
    headers = [header.replace("_", " ") for header in columns]
    return [headers, *map(list, zip(*columns.values(), strict=True))]


@pytest.mark.parametrize(
    "header",
    [
        "Task ID|Time (s)|Immediate Predecessor(s)",
        "TASKID|DURATIONSEC|PREDECESSORS",
        "op_code|SAM|prev_ops",
        "#|SMV|Depends on",
        "Work Element|Performance time [min]|Tasks that must precede",
        "Activity No.|Std. Time|Preceded by",
        "Step|Seconds|Predecesors",
        "Node|Average|After",
        "Job|t|Task must follow",
        "Sl No|CT (sec)|Prerequisites",
        "Arbeitsgang-Nr.|Vorgabezeit|direkte Vorgänger",
        "Vorgangsnummer|Bearbeitungszeit in s|Vorgaenger",
        "Tâche|Durée (s)|Antériorités",
        "N° opération|Temps opératoire|Tâches précédentes",
        "Tarea|Tiempo de ejecución (seg)|Predecesoras inmediatas",
        "Actividad|Tiempo estándar|Precedencia",
        "Operação|Duração|Tarefas precedentes",
        "Tarefa|Tempo padrão|Predecessoras",
        "İŞ ELEMANI NO|İŞLEM SÜRESİ (sn)|ÖNCÜLLER",
        "Görev|Süre|Öncül Görevler",
        "Elemen Kerja|Waktu Baku (detik)|Operasi Pendahulu",
        "No|Waktu Siklus|Kegiatan Sebelumnya",
        "Attività|Durata (s)|Predecessori immediati",
        "Codice operazione|Tempo di esecuzione|Precedenze",
        "Nr operacji|Czas trwania [s]|Bezpośrednie poprzedniki",
        "Czynność|Czas|Czynności poprzedzające",
        "工序编号|标准工时（秒）|紧前工序",
        "任務ID|作業時間|前置任務",
        "작업번호|소요시간(초)|선행작업",
    ],
)
def test_headers_in_each_language(same, header):
    problem = same(rows(header.split("|"), ids=[1, 2, 3, 4, 5, 60]))
    assert problem.tasks[-1].id == "60"


@pytest.mark.parametrize("header", ["Successors", "Immediate follower", "Nachfolger", "Ardıl"])
def test_successors(same, header):
    same(rows(["task", "time", header], lists=["2 3", 5, 5, 5, 6, "end"]))


def test_other_numeric_columns_are_left_alone(same):
    other = [3, 1, 2, 2, 3, 1]
    same(
        table(
            station=other,
            task=IDS,
            start_time=other,
            skill=other,
            time=TIMES,
            cumulative_time=other,
            number_of_predecessors=other,
            predecessors=LISTS,
            fixed_cost=other,
            pcs_per_hour=other,
        )
    )


def test_the_references_tell_whether_operation_is_the_id_or_the_name(same):
    by_number = same(table(No=IDS, Operation=NAMES, time=TIMES, predecessors=LISTS))
    assert (by_number.tasks[0].id, by_number.tasks[0].name) == ("1", "Seat base")
    named = ["", "Seat base", "seat base", "", "Fit hinge, Oil hinge, Wire lamp", "Join arm"]
    assert same(table(No=IDS, Operation=NAMES, time=TIMES, preds=named)).tasks[0].id == "Seat base"
    counted = same(table(Operation=NAMES, time=TIMES, predecessors=LISTS))
    assert (counted.tasks[0].id, counted.tasks[0].name) == ("1", "Seat base")


def test_rows_count_from_one_without_an_id_column(same):
    assert same(table(time=TIMES, predecessors=LISTS)).tasks[-1].id == "6"


def test_a_row_counter_does_not_displace_the_ids(same):
    lists = ["", 6, 6, "", "5 4 3", 2]
    assert same(table(No=IDS, task=IDS[::-1], time=TIMES, preds=lists)).tasks[0].id == "6"


def test_ids_under_an_unknown_header(same):
    lists = ["", "a", "a", "", "b c d", "e"]
    assert same(table(Mark=list("abcdef"), time=TIMES, preds=lists)).tasks[0].id == "a"


def test_two_numberings_that_both_fit_are_refused(same, refused):
    content = table(id=[2, 1, 3, 4, 6, 5], task=[1, 2, 3, 4, 5, 6], time=TIMES, preds=LISTS)
    content = [[row[1], row[0], *row[2:]] for row in content]
    content[0][:2] = "task", "operation"
    refused(content, "--id-column")
    same(content, id_column="task")


def test_a_mistyped_id_is_not_hidden_by_another_numbering(refused):
    content = table(sequence=IDS, task=[1, 2, 2, 4, 5, 6], time=TIMES, predecessors=LISTS)
    refused(content, "line 4", '"2" is repeated')


def test_several_time_columns(same, refused):
    other = [7] * 6
    same(table(task=IDS, observed_time=other, standard_time=TIMES, preds=LISTS), "--time-column")
    same(table(task=IDS, walk_time=other, time=TIMES, preds=LISTS), "--time-column")
    for first, second in (
        ("time", "standard_time"),
        ("manual_time", "machine_time"),
        ("time_standard", "time_deluxe"),
    ):
        content = table(task=IDS, preds=LISTS, **{first: other, second: TIMES})
        refused(content, "--time-column", "--mix")
        same(content, time_column=second)
    refused(table(task=IDS, setup_time=TIMES), "no column of task times")


def test_columns_by_option(same, refused):
    content = [["Лампа"], *rows(["шаг", "сколько (с)", "после чего"])]
    refused(content, "--time-column", "шаг")
    same(content, id_column="ШАГ", time_column="сколько", predecessors_column="после чего")
    same(content, id_column="A", time_column=2, predecessors_column="c")
    refused(content, '"когда"', time_column="когда")
    refused(content, "same column", id_column="B", time_column="B")


def test_a_table_without_a_header(same, refused):
    refused(rows()[1:], "no header", "--time-column")
    same(rows()[1:], id_column=1, time_column=2, predecessors_column=3)
    same(rows()[1:], header_row=0, time_column="B", predecessors_column="C")


def test_a_caption_is_not_the_header(same, refused):
    captions = [["Operation", "Lamp", "Time", "08:30"], ["Cycle time", 40], ["Task list"]]
    same([*captions, *rows()])
    same([*captions, *rows()], header_row=4)
    refused(rows(), "row 40 is empty", header_row=40)


@pytest.mark.parametrize(
    "header",
    [
        [["task", "time", "predecessors"], ["", "(s)", ""]],
        [["task", "time", "predecessors"], ["-", "-", ""]],
        [["task", "time", "predecessors"], ["[-]", "[s]", "[-]"]],
        [["task", "standard", "immediate"], ["no.", "time", "predecessors"]],
        [["", "time", "predecessors"], ["task", "sec", ""]],
    ],
)
def test_headers_of_two_rows(same, header):
    same(header + rows()[1:])


@pytest.mark.parametrize("first", [["", "A", "soon"], ["", "H", "-"], ["", "Task 1", "n/a"]])
def test_a_bad_first_task_is_not_taken_for_a_header(refused, first):
    refused([["area", "task", "time"], first, ["", "B", 4], ["", "C", 5]], "line 2")


def test_a_column_for_each_task(same):
    same([list(column) for column in zip(*rows(), strict=True)])


def test_space_deviation_and_line_settings(same):
    problem = same(
        table(
            task=IDS,
            time=TIMES,
            preds=LISTS,
            staging_space=[2, 0.5, "", 0, 1, 3],
            std_dev=[1.5, "", "-", 0, 0, 2],
            takt_time=[40, "", "", "", "", ""],
        )
    )
    assert [task.space for task in problem.tasks] == [2, Fraction(1, 2), 1, 0, 1, 3]
    assert [task.std_dev for task in problem.tasks] == [Fraction(3, 2), 0, 0, 0, 0, 2]
    assert problem.cycle_time == 40


def test_a_bad_optional_column_can_be_dropped(same, refused):
    content = table(task=IDS, time=TIMES, preds=LISTS, sd=[1, 1, "high", 1, 1, 1])
    refused(content, "line 4, column D", "--std-dev-column none")
    same(content, std_dev_column="none")


def test_a_space_column_by_option_or_not_at_all(same):
    content = table(task=IDS, time=TIMES, preds=LISTS, space=[2] * 6, bins=[3] * 6)
    assert same(content, space_column="bins").tasks[0].space == 3
    assert same(content, space_column="none").tasks[0].space == 1


@pytest.mark.parametrize("header", ["Zoning", "Incompatible_materials", "Constraints"])
def test_a_restricting_column_is_never_dropped_silently(same, refused, header):
    content = table(task=IDS, time=TIMES, preds=LISTS, **{header: ["", 3, "", "", "", ""]})
    refused(content, header.replace("_", " "), "--ignore")
    same(content, ignore=header)
    same(table(task=IDS, time=TIMES, preds=LISTS, **{header: ["-"] * 6}))


def test_no_precedences_is_said(read, refused):
    content = table(task=IDS, time=TIMES, skill=[2, 3, 1, 2, 3, 1])
    assert read(content, warns="no precedences were found").precedences == ()
    content = table(task=IDS, time=TIMES, wants=LISTS)
    refused(content, '--predecessors-column "wants"')
    assert read(content, predecessors_column="none").precedences == ()
