"""Rules and the current line, from columns, sheets, files and sections."""

import io
import json

import pytest

import fasopt
from fasopt.readers.words.headers import meaning
from fasopt.rules import Apart, At, Capacity, Gap, Kinds, NotAt, ProductLimit, Together
from readers.kit import read_with_warnings, rows, text, workbook

HEADERS = {
    "at": """Fixed station|Allowed stations|Must be at station|Eligible workstations (if any)|Fixed
        |Feste Station|Erlaubte Stationen|Poste imposé|Postes autorisés|Estación fija
        |Estaciones permitidas|Posto fixo|Estações permitidas|Sabit istasyon
        |İzin verilen istasyonlar|Stasiun tetap|Stasiun kerja yang diizinkan|Stazione fissa
        |Stazioni consentite|Stałe stanowisko|Dozwolone stanowiska|固定工位|允许工位
        |fixed_station_no|Station (fixed)|Feststation""",
    "not_at": """Forbidden stations|Not at station|Stations not allowed|Verbotene Stationen
        |Postes interdits|Estaciones no permitidas|Yasak istasyon|Stazioni vietate|禁止工位""",
    "apart": """Keep apart from|Incompatible tasks|Not with|Cannot be with|Not at same station as
        |Must not be together with|Separate from|Negative zoning|Different station from
        |Getrennt von|Unverträgliche Vorgänge|Tâches incompatibles|Séparer de|Separada de
        |Tarefas incompatíveis|Uyumsuz görevler|Terpisah dari|Incompatibile con
        |Zadania niekompatybilne|互斥任务|Conflicts with""",
    "together": """Keep together with|Linked tasks|Same station as|Must be with|Positive zoning
        |Zusammen mit|Gleiche Station wie|Même poste que|Tâches liées|Junto con|Misma estación que
        |Mesma estação que|Aynı istasyon|Bersama dengan|Insieme a|Razem z|同一工位""",
    "current": """Current station|Existing workstation|Station today|Aktuelle Station|Poste actuel
        |Estación actual|Posto atual|Mevcut istasyon|Stasiun saat ini|Stazione attuale
        |Obecne stanowisko|当前工位""",
}


def with_columns(**columns):
    table = rows()
    for title, values in columns.items():
        for row, value in zip(table, [title.replace("_", " "), *values, *[""] * 6], strict=False):
            row.append(value)
    return table


@pytest.mark.parametrize("role", HEADERS)
def test_headers_in_each_language(role):
    headers = [header.strip() for header in HEADERS[role].split("|")]
    assert [header for header in headers if meaning(header).role != role] == []


def test_headers_that_are_no_rules():
    others = "Fixed cost", "Allowed time", "Station time", "Separate packing", "Allowance", "Group"
    assert [h for h in others if meaning(h).role in (*HEADERS, "restriction")] == []


def test_columns_become_rules(same):
    problem = same(
        with_columns(
            allowed_stations=[1, "2-4", "WS2 or WS5", "any", "-", "3; 6"],
            forbidden_station=["", "", "", 2],
            apart_from=[2, "1;3"],
            together_with=["", "", "", "5, 6"],
        )
    )
    assert set(problem.rules) == {
        *(At(1, [1]), At(2, [2, 3, 4]), At(3, [2, 5]), At(6, [3, 6]), NotAt(4, [2])),
        *(Apart([1, 2]), Apart([2, 3]), Together([4, 5, 6])),
    }
    assert problem.left_out == ()


def test_groups_numbered_columns_and_marks(same):
    grouped = (Together([1, 3]),)
    assert same(with_columns(together=["G1", "", "G1"])).rules == grouped
    assert same(with_columns(together_group=[2, 5, 2])).rules == grouped
    spread = with_columns(allowed_station_1=[1], allowed_station_2=[3])
    assert same(spread).rules == (At(1, [1, 3]),)
    marked = with_columns(station=[1, 1, 2, 2, 3, 3], fixed=["no", "", "yes"])
    assert same(marked).rules == (At(3, [2]),)


def test_columns_by_option_or_not_at_all(same):
    table = with_columns(press=["", 4], fixed_station=[1])
    assert same(table, at_column="press", ignore="fixed station").rules == (At(2, [4]),)
    assert same(table, apart_column="D", at_column="none").rules == (Apart([2, 4]),)


@pytest.mark.parametrize(
    ("title", "cell", "cause"),
    [
        ("fixed_station", 0, "from 1 to 10,000"),
        ("fixed_station", -2, "from 1 to 10,000"),
        ("fixed_station", 10**9, "from 1 to 10,000"),
        ("fixed_station", "1-999999999", "from 1 to 10,000"),
        ("fixed_station", "by the door", "not a station"),
        ("fixed_station", 2.5, "not a station"),
        ("apart_from", 9, 'unknown task "9"'),
        ("apart_from", 2, "itself"),
        ("current_station", "1;2", "one station"),
    ],
)
def test_a_bad_cell_is_refused_with_its_place(refused, title, cell, cause):
    refused(with_columns(**{title: ["", cell]}), "line 3, column D", cause, "--ignore")


def test_kinds_and_capacities(same, refused):
    table = with_columns(side="LRBE", zone="ABBa", weight=[2.5, "", 4])
    problem = same(table, per_station=["side", "zone=2"], limit="weight=5")
    assert problem.rules == (
        Kinds("side", {"1": "L", "2": "R"}),
        Kinds("zone", {"1": "A", "2": "B", "3": "B", "4": "A"}, most=2),
        Capacity("weight", {"1": 2.5, "3": 4}, 5),
    )
    assert problem.left_out == ()
    refused(table, "line 2, column D", "not a number", limit={"side": 3})
    refused(table, 'no column "hand"', per_station="hand")


def test_the_options_of_the_line(same, read, refused):
    assert same(rows(), cycle_time=60, product_limit="110%").rules == (ProductLimit(66),)
    assert same(rows(), product_limit="1min", time_unit="s").rules == (ProductLimit(60),)
    refused(rows(), "--cycle-time", product_limit="110%")
    assert [same(rows(), duplicate=k).duplicate for k in ("needed", "3")] == ["needed", 3]
    chained = read("task,time\nb,1\na,2\nc,3\n", in_order=True)
    assert chained.precedences == (("b", "a"), ("a", "c"))
    refused("task,time,predecessors\nb,1,a\na,2,\n", "cycle", in_order=True)


@pytest.mark.parametrize(
    ("title", "table", "rules"),
    [
        ("Incompatible_tasks", [["No.", "Task 1", "Task 2"], [1, 2, 3]], [Apart([2, 3])]),
        ("Keep_apart", [[2, "3;4"]], [Apart([2, 3]), Apart([2, 4])]),
        ("linked_tasks", [["linked_tasks"], ["2;3"]], [Together([2, 3])]),
        ("Linked", [["from", "to"], [3, 2]], [Together([2, 3])]),
        ("Sheet2", [["task", "fixed station"], [2, 3]], [At(2, [3])]),
        ("Fixed_stations", [[2, 3, 4]], [At(2, [3, 4])]),
        ("Together", [["Group", "Task"], ["x", 1], ["x", 4]], [Together([1, 4])]),
        ("Apart", [["", *range(1, 7)], [1, "", "x"], [2, "x"]], [Apart([1, 2])]),
        (
            "Rules",
            [["Type", "Task A", "Task B", "Station"], ["apart", 1, 2], ["not_at", 3, "", 1]],
            [Apart([1, 2]), NotAt(3, [1])],
        ),
        ("Arcs", [["from", "to", "kind"], [1, 2, "before"], [2, 3, "apart"]], [Apart([2, 3])]),
    ],
)
def test_sheets_become_rules(save, title, table, rules):
    problem, _ = read_with_warnings(save(workbook(Tasks=rows(), **{title: table})))
    assert (list(problem.rules), len(problem.precedences)) == (rules, 6)


def test_bad_sheets(refused):
    refused(workbook(Tasks=rows(), Apart=[[1, 2], [3, 9]]), 'sheet "Apart", row 2', "unknown task")
    refused(workbook(Tasks=rows(), Apart=[["a", "b"], [8, 9]]), "row 2")
    odd = [["kind", "task", "task"], ["apart", 1, 2], ["near", 1, 3]]
    refused(workbook(Tasks=rows(), Rules=odd), "row 3", '"near" is not a kind')


GAP = '[[rules]]\nkind = "gap"\nbefore = 1\nafter = "2"\nleast = 1\n'


def test_files_of_rules(same, save):
    entry = {"kind": "gap", "before": 1, "after": 2, "least": 1}
    for content in GAP, json.dumps([entry]), json.dumps({"format": 2, "rules": [entry]}):
        assert same(rows(), rules=save(content, "more.dat")).rules == (Gap(1, 2, least=1),)
    assert same(rows(), rules=save("1,2\n", "apart.csv")).rules == (Apart([1, 2]),)
    assert same(rows(), rules=[At(1, [1])]).rules == (At(1, [1]),)


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        (GAP + "most = 0", "rules[1], line 6: in the gap"),
        (GAP.replace('"2"', '"9"'), 'line 6: unknown task "9"'),
        (GAP.replace("least", "lest"), 'did you mean "least"'),
        (GAP.replace("gap", "gulf"), "no kind of rule"),
        (GAP.replace("rules", "rule"), 'unknown key "rule"'),
        ("[[rules]\n", "not valid TOML"),
    ],
)
def test_bad_files_of_rules(cli, save, more, cause):
    outcome = cli("inspect", save(rows()), "--rules", save(GAP + more, "rules.toml"))
    assert outcome.code == 2
    assert "rules.toml" in outcome.err
    assert cause in " ".join(outcome.err.split())


ALB = """<task times>\n1:4\n2:5\n3:6\n<precedence relations>\n1,2\n<linked tasks>\n1,2
<tasks excluded from station>\n3:1,2\n<number of task attributes>\n2\n<task attribute values>
1,1:2.5\n3,1:4\n2,2:1\n<attribute bounds per station>\n1:5\n<end>\n<incompatible tasks>\n3,1\n"""


def test_alb_sections(read, refused):
    problem = read(ALB, warns="attribute 2 (it has no bound)")
    weights = Capacity("attribute 1", {"1": 2.5, "3": 4}, 5)
    assert problem.rules == (Together([1, 2]), Apart([1, 3]), NotAt(3, [1, 2]), weights)
    assert Together([1, 2]) not in read(ALB, ignore="linked tasks").rules
    for old, new, cause in (
        ("1:5", "1:0,5", '"attribute:upper"'),
        ("1:5", "3:5", "no attribute 3"),
        ("3:1,2", "3:0", "from 1 to"),
        ("\n3,1\n", "\n3,7\n", 'line 21: unknown task "7"'),
    ):
        refused(ALB.replace(old, new), cause)


@pytest.mark.parametrize(
    ("suffix", "lost"), [(".alb", "at"), (".csv", "capacity"), (".xlsx", "capacity")]
)
def test_rules_are_written_or_named_as_lost(read, tmp_path, suffix, lost):
    problem = read(ALB).replace(left_out=())
    problem = problem.replace(rules=[*problem.rules, At(2, [2, 3])])
    with pytest.warns(fasopt.InputWarning, match=f'rules of the kind "{lost}"'):
        path = fasopt.write(problem, tmp_path / f"a{suffix}")
    assert set(fasopt.read(path).rules) == {rule for rule in problem.rules if rule.kind != lost}


def test_each_machine_type_and_each_product_file_keeps_its_rules(save):
    table = "task,time,machine type,apart from,side\n1,4,a,2;3,L\n2,5,a,,R\n3,6,b,,L\n"
    types = fasopt.read_machine_types(save(table), per_station="side", in_order=True)
    assert types["a"].rules == (Apart([1, 2]), Kinds("side", {"1": "L", "2": "R"}))
    with pytest.raises(fasopt.InputError, match="joins the types"):
        fasopt.read_machine_types(save(table), together_column="D", in_order=True)
    files = [
        save(f"task,time,side\n{task},4,{side}\n", f"{task}.csv") for task, side in ("aL", "bR")
    ]
    assert fasopt.read(files, mix="a=1,b=1", per_station="side").rules == (
        Kinds("side", {"a": "L", "b": "R"}),
    )


def test_the_current_line(same):
    assert same(with_columns(current_station=[1, "WS2", "", 4])).current == {"1": 1, "2": 2, "4": 4}
    tens = same(with_columns(post=["OP20", "OP10"]), "order OP10 and OP20", current_column="post")
    assert tens.current == {"1": 2, "2": 1}
    bare = same(with_columns(station=[1, 1, 2]), warns="--at-column")
    assert (bare.current, bare.rules) == ({"1": 1, "2": 1, "3": 2}, ())
    assert same(with_columns(station=["1;2"]), warns='column "station"').current is None


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".json"])
def test_a_written_line_is_read_back(read, tmp_path, suffix):
    result = fasopt.solve(read(rows(), cycle_time=40), solver="fable")
    path = fasopt.write(result, tmp_path / f"line{suffix}")
    assert fasopt.read_line(path) == fasopt.read_line(path, result.problem) == result.assignment


@pytest.mark.parametrize(
    "table",
    [
        [["Plan B"], ["Arbeitsplatz", "Vorgang"], ["AP 1", "01"], ["AP 1", 2], ["AP 2", 9]],
        [["Station", "Tasks", "Load"], [1, "1, 2", 42], [2, "9", 8], ["Total", "", 50]],
        [["task", "station"], [1, 1], [2, 1], [3, ""], [9, 2]],
        [[1, 1], [2, 1], [9, 2]],
    ],
)
def test_any_table_of_tasks_and_stations_is_a_line(read, table):
    assert fasopt.read_line(io.StringIO(text(table)), read(rows())) == {"1": 1, "2": 1, "9": 2}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("task,station\n1,1\n1,2\n", "line 3"),
        ("task,station\n1,0\n", "from 1 to"),
        ("task,time\n1,4\n", "no columns of tasks and stations"),
        ('{"format": 1, "assignment": null}', "holds no line"),
    ],
)
def test_bad_lines(save, content, cause):
    with pytest.raises(fasopt.InputError, match=cause):
        fasopt.read_line(save(content))
