"""The yamazumi: each station's tasks, stacked against the cycle time."""

import textwrap
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from fasopt.plots import style
from fasopt.plots.stations import BAR, number_stations, stations_to_draw
from fasopt.problem import Problem, Task
from fasopt.result import Result, Station
from fasopt.wording import brief

_MARKERS = "oDs^v"  # with more products than these, their marks would hide the bars
_LABEL_SIZE = 7.5


def plot_loads(result: Result, *, ax: Axes | None = None, stations: range | None = None) -> Axes:
    """Draw the stations with these numbers, or all. A mark shows each product's own load."""
    line = stations_to_draw(result, stations)
    ax = style.axes(ax, 3.6)
    pitch = number_stations(ax, line, stations)
    cycle_time = result.cycle_time or max(station.load for station in result.line)
    style.limit(ax, float(cycle_time), f"cycle time {brief(cycle_time)}")
    peak = _mark_products(ax, result.problem, line, pitch)
    ax.set_ylim(0, 1.08 * max(float(cycle_time), peak) or 1)
    _stack(ax, line, pitch)
    style.dress(ax, x="station", y="time")
    ax.yaxis.set_major_formatter(style.thousands())
    style.legend(ax)
    return ax


def _stack(ax: Axes, line: Sequence[Station], pitch: float) -> None:
    points_per_time = style.size_in_points(ax)[1] / ax.get_ylim()[1]
    blocks, fills = [], []
    for station in line:
        x, bottom = station.number, 0.0
        for index, task in enumerate(station.tasks):
            top = bottom + float(task.time)
            left, right = x - BAR / 2, x + BAR / 2
            blocks.append([(left, bottom), (right, bottom), (right, top), (left, top)])
            fills.append(style.tint(style.colour(x - 1), 0.36 if index % 2 else 0.52))
            if text := _fitting(task, BAR * pitch, (top - bottom) * points_per_time):
                style.label(ax, x, (bottom + top) / 2, text, _LABEL_SIZE)
            bottom = top
    edge = 0.6 if pitch > 4 else 0
    ax.add_collection(PolyCollection(blocks, facecolors=fills, edgecolors="white", linewidths=edge))


def _fitting(task: Task, width: float, height: float) -> str:
    """The id and as much of the name as fits, or nothing. A cut id could be another task's."""
    if height < _LABEL_SIZE or style.text_width(task.id, _LABEL_SIZE) > width + 2:
        return ""
    text = f"{task.id} {task.name}"
    letters = int(len(text) * width / style.text_width(text, _LABEL_SIZE))
    if not task.name or letters < len(task.id) + 8:
        return style.literal(task.id)
    most_lines = min(max(1, int(height / (1.3 * _LABEL_SIZE))), 3)
    lines = textwrap.wrap(text, letters, max_lines=most_lines, placeholder="…")
    return "\n".join(map(style.literal, lines))


def _mark_products(ax: Axes, problem: Problem, line: Sequence[Station], pitch: float) -> float:
    """Returns the highest load marked."""
    if not 1 < len(problem.products) <= len(_MARKERS):
        return 0.0
    peak, beside = 0.0, [station.number + BAR / 2 + min(0.14, 5 / pitch) for station in line]
    for product, marker in zip(problem.products, _MARKERS, strict=False):
        time_of = {task.id: time for task, time in zip(problem.tasks, product.times, strict=True)}
        loads = [float(sum(time_of[task.id] for task in station.tasks)) for station in line]
        (marks,) = ax.plot(beside, loads, marker, color=style.INK, markersize=4.5)
        marks.set(markerfacecolor="white", label=f"load of {style.literal(product.name, 16)}")
        peak = max(peak, *loads)
    return peak
