import subprocess
import sys
from xml.etree import ElementTree

import matplotlib
import pytest
from matplotlib.figure import Figure

from fasopt import frontier, plots, rebalance
from fasopt.errors import InputError
from fasopt.problem import Problem, Task
from fasopt.result import Result, Status
from simulation.builders import first_fit, mixed_design, outcome_of, with_buffers

LINE = first_fit(
    Problem([Task("a", 4, space=2), Task("b", 5), Task("c", 7)], ["ab"], cycle_time=10, staging=4)
)


@pytest.fixture(scope="module")
def design():
    """Its names would be a broken formula, and a broken SVG file, if they were not text."""
    return with_buffers(mixed_design(label="$^${}\x07", demand=80))


def texts(ax):
    return [text.get_text() for text in ax.texts]


@pytest.mark.parametrize("name", [name for name in plots.__all__ if name.startswith("plot_")])
def test_each_chart_draws_on_the_axes_given_and_keeps_text_as_text(name, design, tmp_path):
    result = design.machine_types[0].result
    subject = {
        "plot_alternatives": outcome_of(design),
        "plot_shares": design.buffer_plan.simulation,
        **dict.fromkeys(["plot_loads", "plot_staging", "plot_precedence"], result),
    }.get(name, design)
    if name == "plot_frontier":
        subject = frontier(LINE.problem)
    elif name == "plot_moves":
        subject = rebalance(LINE.problem.replace(cycle_time=7), LINE.assignment)
    settings = dict(matplotlib.rcParams.copy())
    other, ax = Figure(figsize=(12, 4)).subplots(1, 2)
    assert getattr(plots, name)(subject, ax=ax) is ax
    assert ax.has_data()
    assert not other.has_data()
    assert ElementTree.parse(plots.save(ax, tmp_path / "chart.svg")).getroot().tag.endswith("svg")
    assert dict(matplotlib.rcParams.copy()) == settings


@pytest.mark.parametrize(
    ("name", "start"), [("c.png", b"\x89PNG"), ("c.SVG", b"<?xml"), ("c.pdf", b"%PDF")]
)
def test_the_extension_picks_the_format(name, start, tmp_path):
    assert plots.save(plots.plot_staging(LINE), tmp_path / name).read_bytes().startswith(start)


def test_another_extension_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"\.png, \.svg or \.pdf"):
        plots.save(Figure(), tmp_path / "tasks.csv")
    assert not list(tmp_path.iterdir())


def test_drawing_loads_neither_pyplot_nor_the_simulator():
    code = "import sys, fasopt.plots; print({'matplotlib.pyplot', 'numba'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_tasks_stack_up_to_the_loads_under_the_cycle_time():
    ax = plots.plot_loads(LINE)
    boxes = [path.get_extents() for path in ax.collections[0].get_paths()]
    assert [(round((b.x0 + b.x1) / 2), b.y0, b.y1) for b in boxes] == [
        (1, 0, 4),
        (1, 4, 9),
        (2, 0, 7),
    ]
    assert list(ax.lines[0].get_ydata()) == [10, 10]
    assert texts(ax) == ["a", "b", "c"]
    assert texts(plots.plot_loads(LINE, stations=range(2, 3))) == ["c"]


def test_each_products_load_is_marked(design):
    _, basic, deluxe = plots.plot_loads(design.machine_types[0].result).lines
    assert (list(basic.get_ydata()), list(deluxe.get_ydata())) == ([20, 20, 16], [32, 12, 32])


def test_staging_bars_are_the_space_used():
    ax = plots.plot_staging(LINE)
    assert [bar.get_height() for bar in ax.patches] == [3, 1]
    assert list(ax.lines[0].get_ydata()) == [4, 4]


def test_cost_bars_add_up_to_the_cost_with_buffers(design):
    assert sum(bar.get_width() for bar in plots.plot_costs(design).patches) == design.total_cost
    other = mixed_design(pallets=20)
    bars = plots.plot_alternatives(outcome_of(design, other)).containers[-1]
    assert [bar.get_x() + bar.get_width() for bar in bars] == [design.total_cost, other.cost]


def test_the_throughput_curve_passes_through_the_design(design):
    curve, demand, _, simulated = plots.plot_throughput(design).lines
    assert curve.get_ydata()[design.pallets] == pytest.approx(design.throughput)
    assert demand.get_ydata()[0] == 80
    assert simulated.get_ydata()[0] == design.buffer_plan.simulation.throughput.mean


def test_the_drawing_shows_every_machine_and_buffer(design):
    plan, ax = design.buffer_plan, plots.plot_line(design)
    buffers = [str(places) for places in plan.buffers if places]
    assert sorted(filter(str.isdigit, texts(ax))) == sorted([*"1122331", *buffers])
    assert f"{plan.pallets} pallets, 2 shared AGVs" in texts(ax)


@pytest.mark.parametrize("plot", [plots.plot_loads, plots.plot_staging, plots.plot_line])
def test_no_line_is_refused(plot):
    with pytest.raises(InputError, match="no line to draw"):
        plot(Result(problem=LINE.problem, status=Status.UNKNOWN, solver="none"))


@pytest.mark.parametrize("plot", [plots.plot_loads, plots.plot_line])
def test_a_notebook_can_show_new_axes(plot):
    assert plot(LINE)._repr_png_().startswith(b"\x89PNG")
