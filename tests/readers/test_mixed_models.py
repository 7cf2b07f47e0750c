"""Product mixes, demand, and machine types."""

from fractions import Fraction

import pytest

import fasopt
from fasopt.readers import NoTypeColumn, read_machine_types
from readers.kit import read_with_warnings, rows

MIXED = "task,{},{},predecessors\n1,4,5,\n2,-,7,1\n3,2,,2\nTotal,6,12,\n"
BASIC = "task,name,time,space,sd,predecessors\na,Seat,4,1,0.3,\nc,Pack,2,1,0,a\n"
DELUXE = "task,name,time,space,sd,predecessors\na,Seat,5,3,0.6,\nb,Gild,7,1,0,a\n"
TYPED = (
    "task,machine type,time,predecessors\n1,Press,4,\n2,robot,5,1\n3,press,6,{}\n4,Robot,7,2 3\n"
)


@pytest.mark.parametrize(
    "headers",
    [("basic", "Deluxe"), ("Time basic (s)", "Time deluxe (s)"), ("basicTime", "deluxe_time")],
)
def test_a_column_for_each_product(read, refused, headers):
    content = MIXED.format(*headers)
    problem = read(content, mix="basic=2, deluxe=1")
    assert [task.time for task in problem.tasks] == [
        Fraction(13, 3),
        Fraction(7, 3),
        Fraction(4, 3),
    ]
    assert problem.products == (
        fasopt.Product("basic", 2, [4, 0, 2]),
        fasopt.Product("deluxe", 1, [5, 7, 0]),
    )
    refused(content, "--mix")
    refused(content, '"luxury"', mix={"basic": 1, "luxury": 1})


def test_products_named_like_tasks(read):
    content = "task,A,B,predecessors\nA,4,6,\nB,1,3,A\n"
    assert read(content, mix="A=50%,B=50%").total_time == 7


def test_a_file_for_each_product(save):
    files = [save(BASIC, "basic.csv"), save(DELUXE, "deluxe.csv")]
    problem = fasopt.read(files, mix="deluxe=100,basic=200", period=3000)
    assert problem.tasks[0] == fasopt.Task("a", "13/3", space=3, name="Seat", std_dev="0.4")
    assert [task.time for task in problem.tasks[1:]] == [Fraction(4, 3), Fraction(7, 3)]
    assert problem.precedences == (("a", "c"), ("a", "b"))
    assert problem.products[1] == fasopt.Product("deluxe", 100, [5, 0, 7])
    assert problem.cycle_time == 10  # the demands are summed
    assert fasopt.read(files, mix="200,100", period=3000) == problem


@pytest.mark.parametrize(
    ("deluxe", "mix", "cause"),
    [
        (DELUXE, None, "--mix basic=1,deluxe=1"),
        (DELUXE, "basic=1", "--mix basic=1,deluxe=1"),
        ("task,time,preds\nc,1,\na,1,c\n", "1,1", "a -> c -> a.*basic.csv puts a before c"),
        ("task,time,preds\nA,1,\nb,1,A\n", "1,1", '"A" is "a" in'),
    ],
)
def test_products_that_do_not_go_together(save, deluxe, mix, cause):
    with pytest.raises(fasopt.InputError, match=cause):
        fasopt.read([save(BASIC, "basic.csv"), save(deluxe, "deluxe.csv")], mix=mix)


def test_products_in_different_units(save):
    files = [save(f"task,time ({unit})\n1,2\n", f"{unit}.csv") for unit in ("s", "min")]
    with pytest.raises(fasopt.InputError, match="--time-unit"):
        fasopt.read(files, mix="1,1")
    assert fasopt.read(files, mix="1,1", time_unit="s").total_time == 61


def test_one_id_with_two_names(save):
    files = [save(BASIC, "basic.csv"), save(DELUXE.replace("Seat", "Weld"), "deluxe.csv")]
    assert "taken for one task" in read_with_warnings(files, mix="1,1")[1]


def test_demand_and_period(same):
    assert same(rows(), demand=300, period=10000).cycle_time == Fraction(100, 3)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"demand": 3}, "go together"),
        ({"period": 3}, "go together"),
        ({"demand": 3, "period": 9, "cycle_time": 3}, "not both"),
        ({"demand": 0, "period": 9}, "above zero"),
        ({"cycle_time": "soon"}, "must be a number"),
        ({"mix": "a=1,a=2"}, "each product once"),
        ({"mix": "a=1,b=-1"}, "above zero"),
        ({"mix": 3}, "as mix"),
        ({"time_colum": "t"}, "did you mean time_column"),
        ({"dash": "both"}, '"range" or "list"'),
        ({"header_row": "top"}, "whole number"),
        ({"time_unit": "moon"}, "--time-unit"),
        ({"ignore": [3]}, "--ignore"),
    ],
)
def test_bad_options(save, options, cause):
    with pytest.raises(fasopt.InputError, match=cause):
        fasopt.read(save(rows()), **options)


def test_a_table_splits_by_machine_type(save):
    path = save(TYPED.format(1))
    parts = read_machine_types(path)
    assert {name: part.precedences for name, part in parts.items()} == {
        "Press": (("1", "3"),),
        "robot": (("2", "4"),),
    }
    assert list(read_machine_types(path, order=["PRESS", "ROBOT"])) == ["PRESS", "ROBOT"]
    assert "--machine-type" in read_with_warnings(path)[1]


@pytest.mark.parametrize(
    ("link", "order", "cause"),
    [
        (2, None, "no order of them works"),
        (1, ["robot", "press"], "line 3.*robot is visited before press"),
        (1, ["press"], 'also tasks of the type "robot"'),
        (1, ["press", "robot", "oven"], 'no task has the type "oven"'),
    ],
)
def test_types_that_cannot_be_visited_so(save, link, order, cause):
    with pytest.raises(fasopt.InputError, match=cause):
        read_machine_types(save(TYPED.format(link)), order=order)


def test_one_type_keeps_the_order_that_passes_through_another(read):
    assert read(TYPED.format(2), machine_type="press").precedences == (("1", "3"),)


def test_missing_types(save, refused):
    with pytest.raises(NoTypeColumn):
        read_machine_types(save(rows()))
    refused(TYPED.format(1).replace("robot", ""), "line 3", "no machine type", machine_type="press")
