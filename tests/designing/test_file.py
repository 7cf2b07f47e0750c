from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fasopt.designing import MachineType, Specification, open_designs, read_design
from fasopt.designing.schema import READER_KEYS, DesignFile
from fasopt.errors import InputError
from fasopt.problem import Problem, Product, Task
from fasopt.readers import ReadKeywords

DESIGN = """\
format = 1
demand = 300
period = 10000.1

[handling]
transfer_time = 0.1
agv_mode = "shared"

[costs]
pallet = 400

[[machine_types]]
name = "Presse à bras"
tasks = "own.csv"
cost = 900

[[machine_types]]
name = "robot"
tasks = "own.csv"
staging = 3
cost = 2000
"""
SPLIT = """\
period = 100
tasks = "all.csv"
mix = { small = 6, large = 2 }
staging = 2
[[machine_types]]
name = "press"
cost = 1
[[machine_types]]
name = "Robot"
cost = 1
"""


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    folder = tmp_path_factory.mktemp("design")
    for name, text in {
        "own.csv": "task,time,predecessors\na,4,\nb,5,a\n",
        "other.csv": "task,time,predecessors\na,8,\nc,4,a\n",
        "odd.csv": "x,y\na,4\nb,5\n",
        "arcs.csv": "before,after\nb,a\n",
        "bad.csv": "task,time,predecessors\na,4,\nb,soon,a\n",
        "all.csv": "task,machine type,small,large,predecessors\n"
        "a,press,4,8,\nb,robot,0,6,a\nc,robot,3,3,b\n",
    }.items():
        (folder / name).write_text(text, encoding="utf-8")

    def load(text, encoding="utf-8"):
        (folder / "design.toml").write_bytes(text.encode(encoding))
        return read_design(folder / "design.toml")

    return load


def times(specification):
    return [{t.id: t.time for t in kind.problem.tasks} for kind in specification.machine_types]


def test_every_value_is_read_exactly(load):
    read = load(DESIGN)
    assert (read.demand, read.period, read.agv_mode) == (300, Fraction("10000.1"), "shared")
    assert (read.transfer_time, read.pallet_cost, read.agv_cost) == (Fraction(1, 10), 400, 0)
    assert [(k.cost, k.problem.staging) for k in read.machine_types] == [(900, None), (2000, 3)]
    assert times(read) == [{"a": 4, "b": 5}] * 2


@pytest.mark.filterwarnings("ignore::fasopt.errors.InputWarning")
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_resaved_file_reads_the_same(load, encoding):
    assert load(DESIGN.replace("\n", "  \r\n"), encoding) == load(DESIGN)


@pytest.mark.parametrize(
    "text",
    [
        SPLIT,
        SPLIT.replace('tasks = "all.csv"\n', "").replace("cost", 'tasks = "all.csv"\ncost'),
        SPLIT.replace('"Robot"', '"arm"\nmachine_type = "robot"'),
        SPLIT + 'encoding = "utf-8"\n',
    ],
)
def test_a_machine_type_column_splits_a_mixed_model_table(load, text):
    read = load(text)
    assert times(read) == [{"a": 5}, {"b": Fraction(3, 2), "c": 3}]
    assert (read.demand, read.mix) == (8, {"small": Fraction(3, 4), "large": Fraction(1, 4)})
    assert [kind.problem.staging for kind in read.machine_types] == [2, 2]


def test_one_file_for_each_product(load):
    read = load(DESIGN.replace('"own.csv"', '["own.csv", "other.csv"]\nmix = {own = 3, other = 1}'))
    assert times(read)[0] == {"a": 5, "b": Fraction(15, 4), "c": 1}


def test_reader_options_reach_the_reader(load):
    options = '"odd.csv"\nid_column = "x"\ntime_column = 2\nprecedences = "arcs.csv"'
    assert load(DESIGN.replace('"own.csv"', options)).machine_types[1].problem.precedences == (
        ("b", "a"),
    )
    assert ReadKeywords.__annotations__.keys() <= DesignFile.model_fields.keys()


def test_a_cycle_time_can_stand_for_the_demand(load):
    assert load(DESIGN.replace("demand = 300", "cycle_time = 12.5")).cycle_time == Fraction(25, 2)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("demand", "demnad", "line 2, demnad: unknown key 'demnad'; did you mean 'demand'?"),
        ("staging", "Stageing", "line 20, machine_types[2].Stageing: unknown key"),
        ("pallet", "palet", "line 10, costs.palet: unknown key 'palet'; did you mean 'pallet'?"),
        ("[handling]", "[handlng]", "line 5, handlng: unknown key 'handlng'; did you mean"),
        ("[handling]", "", "line 6, transfer_time: unknown key 'transfer_time' here; it belongs"),
        ("pallet", "zzz", "the keys here are pallet, agv, buffer"),
        ("cost = 2000", "", "line 17, machine_types[2].cost: this key is missing"),
        ("demand = 300", "", "demand: this key is missing"),
        ("period = 10000.1", "", "period: this key is missing"),
        ("format = 1", "cycle_time = 9", "line 1, cycle_time: give either"),
        ("300", "-3", "line 2, demand: it must be above zero"),
        ("300", "true", "line 2, demand: it must be a number"),
        ("0.1\nagv", "nan\nagv", "line 6, handling.transfer_time: it must be a number"),
        ("shared", "pooled", "line 7, handling.agv_mode: the AGV mode must be"),
        ("staging = 3", "sheet = [3]", "line 20, machine_types[2].sheet: [3] is no value"),
        ('"robot"', "7", "line 18, machine_types[2].name: 7 is no value"),
        ("robot", "Presse à bras", "2 machine types are named"),
        ("own.csv", "lost.csv", "line 14, machine_types[1].tasks: there is no file"),
        ('tasks = "own.csv"', "", "line 12, machine_types[1].tasks: this key is missing"),
        ("format = 1", "format = 3\nnovel = 1", "line 1, format: the file has format 3"),
        ("= 400", "400", "line 10, column 8: not a TOML design file"),
    ],
)
def test_a_fault_is_named_with_its_file_and_place(load, old, new, message):
    with pytest.raises(InputError) as caught:
        load(DESIGN.replace(old, new))
    assert caught.value.file.endswith("design.toml")
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (DESIGN.replace("own.csv", "bad.csv"), r"bad\.csv, .*3"),
        (SPLIT.replace("Robot", "welder"), "welder"),
        (
            SPLIT.replace('"press"', '"x"').replace("Robot", "press").replace('"x"', '"robot"'),
            "visit",
        ),
        (SPLIT.replace("all.csv", "own.csv").replace("mix", "demand = 1 #"), "the key type_column"),
        (SPLIT.replace("small", "tiny"), 'the key mix: there is no column "tiny"'),
    ],
)
def test_a_table_that_does_not_fit_is_refused(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


VALUES = ["0", "-1", "2.5", "inf", "true", '""', '"a"', "[]", "[1]", "{}", "{a = []}", "2026-01-01"]


@pytest.mark.filterwarnings("ignore::fasopt.errors.InputWarning")
@settings(derandomize=True, deadline=None, max_examples=100, database=None)
@given(
    st.sampled_from([DESIGN, SPLIT]),
    st.integers(0, 21),
    st.sampled_from(sorted({*DesignFile.model_fields, *READER_KEYS, "cost", "pallet"})),
    st.sampled_from(VALUES) | st.text(st.characters(codec="utf-8"), max_size=6),
)
def test_a_changed_line_gives_a_specification_or_an_input_error(load, text, line, key, value):
    lines = text.split("\n")
    lines[line : line + 1] = [f"{key} = {value}"]
    try:
        outcome = load("\n".join(lines)).machine_types
    except InputError as error:
        outcome = error.file
    assert outcome


def test_machine_types_must_share_one_mix():
    def kind(name, weight):
        products = [Product("a", weight, [1]), Product("b", 2, [1])]
        return MachineType(name, Problem([Task(1, 1)], products=products), cost=1)

    with pytest.raises(InputError, match="robot has another product mix"):
        Specification([kind("press", 1), kind("robot", 2)], demand=1, period=9)


@pytest.mark.parametrize("opening", [read_design, open_designs])
def test_a_task_table_in_place_of_a_design_file_is_explained(opening):
    with pytest.raises(InputError, match=r"task table.*tasks = 'pump\.XLSX'"):
        opening("pump.XLSX")
