"""The charts of a page as SVG. A long one comes in parts, so that it is legible and can print."""

import math
from collections.abc import Collection, Mapping

from markupsafe import Markup
from matplotlib.figure import Figure

from fasopt import plots
from fasopt.designing import Design, Outcome
from fasopt.pages.html import inline_svg
from fasopt.plots import equipment, style
from fasopt.plots.precedence_graph import PrecedenceDrawing
from fasopt.plots.station_bars import chart_top, draw_loads
from fasopt.problem import Problem
from fasopt.result import Result
from fasopt.studies import Frontier, Rebalancing

# Beyond these, the charts would run to dozens of pages; the work lists have the detail.
MOST_TASKS_DRAWN = 1_200
MOST_STATIONS_DRAWN = 200
_LAYERS_IN_PART = 12  # short enough to fill out a printed page, whatever stands above


def line(source: Result | Design) -> Markup:
    return inline_svg(plots.plot_line(source), "The stations in the order that a unit visits them")


def costs(design: Design) -> Markup:
    return inline_svg(plots.plot_costs(design), "The cost of each kind of equipment")


def throughput(design: Design) -> Markup:
    return inline_svg(plots.plot_throughput(design), "Throughput against the number of pallets")


def alternatives(outcome: Outcome) -> Markup:
    return inline_svg(plots.plot_alternatives(outcome), "The cost of each alternative")


def shares(design: Design) -> Markup:
    plan = equipment.buffer_plan(design)
    assert plan is not None
    chart = plots.plot_shares(plan.simulation)
    return inline_svg(chart, "The busy, blocked and starved shares of each station")


def frontier(answer: Frontier) -> Markup:
    return inline_svg(plots.plot_frontier(answer), "What each number of stations achieves")


def moves(change: Rebalancing) -> Markup:
    return inline_svg(plots.plot_moves(change), "The cycle time against the number of moves")


def loads(result: Result, name: str) -> list[Markup]:
    count = len(result.line)
    return [
        inline_svg(
            _loads_and_staging(result, part),
            f"Station loads of {name}, stations {part[0]} to {min(part[-1], count)}",
        )
        for part in _parts(result.problem, count)
    ]


def compared(lines: Mapping[str, Result], marked: Collection[str] | None = None) -> list[Markup]:
    """Lines one above another, on one scale. Only ``marked`` tasks, if given, are coloured."""
    longest = max(lines.values(), key=lambda line: len(line.line))
    top, charts = max(map(chart_top, lines.values())), []
    for part in _parts(longest.problem, len(longest.line)):
        shown = {name: line for name, line in lines.items() if len(line.line) >= part[0]}
        figure = Figure(figsize=(style.WIDTH, 3 * len(shown)), layout="constrained")
        for row, (name, line) in enumerate(shown.items(), 1):
            ax = draw_loads(line, figure.add_subplot(len(shown), 1, row), part, top, marked)
            ax.set_title(name, loc="right", color=style.INK, fontsize=11, fontweight="bold")
        charts.append(inline_svg(figure, f"Loads from station {part[0]}: {', '.join(shown)}"))
    return charts


def _parts(problem: Problem, stations: int) -> list[range]:
    parts = (
        1 if stations > MOST_STATIONS_DRAWN else math.ceil(stations / _stations_in_part(problem))
    )
    size = math.ceil(stations / parts)
    return [range(first, first + size) for first in range(1, stations + 1, size)]


def precedence(source: Result | Problem, name: str) -> list[Markup]:
    graph = PrecedenceDrawing(source)
    return [
        inline_svg(graph.draw(None, layers), f"The precedence graph of {name}, part {number}")
        for number, layers in enumerate(graph.parts(_LAYERS_IN_PART), 1)
    ]


def _stations_in_part(problem: Problem) -> int:
    """As many as leave each bar wide enough for a task's id, within reason."""
    longest = max(len(task.id) for task in problem.tasks)
    return min(max(80 // longest, 10), 16 if len(problem.products) > 1 else 26)


def _loads_and_staging(result: Result, stations: range) -> Figure:
    """A taller chart where stations hold many tasks, to leave room for their labels."""
    height = min(max(2.9, 0.2 * max(len(station.tasks) for station in result.line)), 6)
    if result.problem.staging is None:
        figure = Figure(figsize=(style.WIDTH, height + 0.2), layout="constrained")
        plots.plot_loads(result, ax=figure.add_subplot(), stations=stations)
        return figure
    figure = Figure(figsize=(style.WIDTH, height + 1.3), layout="constrained")
    above, below = figure.subplots(2, height_ratios=[height, 0.8])
    plots.plot_loads(result, ax=above, stations=stations).set_xlabel("")
    plots.plot_staging(result, ax=below, stations=stations).set_ylabel("space")
    return figure
