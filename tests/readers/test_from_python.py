"""Data frames, open files, graphs and floats."""

import io
import random
import warnings
from datetime import timedelta
from fractions import Fraction

import networkx as nx
import pandas as pd
import polars as pl
import pytest

import fasopt
from fasopt import InputError, InputWarning, Problem, Task
from readers.kit import ARCS, TIMES, read_with_warnings, rows, shape, text, workbook

EDGES = [(before + 1, after + 1) for before, after in ARCS]
LISTS = [[before for before, after in EDGES if after == task] for task in range(1, 7)]
BARE = {"task": list(range(1, 7)), "time": TIMES}


def same(source, **options):
    problem, warned = read_with_warnings(source, **options)
    assert (shape(problem), warned) == ((TIMES, ARCS), "")


def test_data_frames():
    table = pd.read_csv(io.StringIO(text()))
    for frame in table, table.set_index("task"), table.set_axis(range(10, 70, 10)):
        same(frame)
    for library in pd, pl:
        same(library.DataFrame(BARE | {"predecessors": LISTS}))
        same(
            library.DataFrame(BARE),
            precedences=library.DataFrame(
                {"from": [a for a, _ in EDGES], "to": [b for _, b in EDGES]}
            ),
        )
    spans = [timedelta(seconds=time) for time in TIMES]
    same(pl.DataFrame(BARE | {"time": spans, "predecessors": LISTS}).lazy())
    same(pd.DataFrame(BARE | {"time": spans, "predecessors": LISTS}))


def test_a_frame_whose_gaps_made_its_ids_floats():
    frame = pd.DataFrame({"task": [1, 2], "time": [0.1, 2], "predecessor": [None, 1]})
    problem = fasopt.read(frame.astype({"time": "float32"}))
    assert (problem.precedences, problem.total_time) == ((("1", "2"),), Fraction(21, 10))
    with pytest.raises(InputError, match=r"data frame, row 3.*no time"):
        fasopt.read(frame.assign(time=[1, None]))


def test_open_files(save):
    workbook(Tasks=rows()).save(book := io.BytesIO())
    book.seek(0)
    for stream in book, io.StringIO(text()), io.BytesIO(text().encode("utf-16")):
        same(stream)
    with save(rows(), "lamp.csv").open() as stream:
        assert fasopt.read(stream).name == "lamp.csv"
    with pytest.raises(InputError, match="closed"):
        fasopt.read(stream)


def test_graphs():
    tasks = [Task(number, time) for number, time in enumerate(TIMES, 1)]
    assert shape(Problem(tasks, nx.MultiDiGraph(EDGES))) == (TIMES, ARCS)
    same(pd.DataFrame(BARE), precedences=nx.DiGraph(EDGES))
    same(pd.DataFrame(BARE), precedences=EDGES)
    with pytest.raises(InputError, match="undirected"):
        Problem(tasks, nx.Graph(EDGES))


def test_a_float_is_the_short_number_that_it_stands_for():
    with warnings.catch_warnings(action="error"):
        floats = 0.1 + 0.2, 53 * 1.1, 1 / 3, 1e-12, 1234567.891 * 1.1
        meant = "0.3", "58.3", "1/3", "1e-12", "1358024.6801"
        assert [Task(1, time).time for time in floats] == [Fraction(each) for each in meant]
        frame = pd.DataFrame(BARE | {"predecessors": LISTS})
        assert fasopt.read(frame.assign(time=frame.time * 1.1)).total_time == Fraction("107.8")


def test_noise_is_rounded_up_with_a_warning():
    rng = random.Random(1)
    times = [rng.uniform(1, 50) for _ in range(1000)]
    with pytest.warns(InputWarning, match="rounded up"):
        built = Problem([Task(i, time) for i, time in enumerate(times)], cycle_time=max(times))
    read, warned = read_with_warnings(pd.DataFrame({"time": times}), in_order=True)
    assert warned.count("rounded up") == 1
    for problem in built, read:
        assert all(
            -1e-12 < t.time - time < 1e-6 for t, time in zip(problem.tasks, times, strict=True)
        )
    assert fasopt.solve(built.replace(tasks=built.tasks[:8]), solver="fable").status == "optimal"
