"""The charts with a bar for each station: its tasks against the cycle time, and its space."""

import textwrap
from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MaxNLocator

from fasopt.api import public
from fasopt.errors import InputError
from fasopt.plots import style
from fasopt.plots.style import size_in_points
from fasopt.problem import Task
from fasopt.result import Result, Station
from fasopt.wording import amount, brief

_MARKERS = "oDs^v"  # with more products than these, their marks would hide the bars
_LABEL_SIZE = 7.5
BAR = 0.72  # of the distance between two stations


@public
def plot_loads(result: Result, *, ax: Axes | None = None, stations: range | None = None) -> Axes:
    """Draw each station's tasks against the cycle time, with a mark for each product's load.

    A duplicated station's times are divided by its machines.

    Args:
        result: A result with a line.
        ax: The Matplotlib axes to draw on; new ones by default.
        stations: The numbers of the stations to draw, as in ``range(1, 21)``; all by default.

    Returns:
        The axes.

    Examples:
        >>> tasks = [fasopt.Task("base", 4), fasopt.Task("arm", 3), fasopt.Task("bulb", 1)]
        >>> lamp = fasopt.Problem(tasks, [("base", "arm"), ("arm", "bulb")], cycle_time=7)
        >>> result = fasopt.solve(lamp)
        >>> ax = fasopt.plots.plot_loads(result)
    """
    return draw_loads(result, style.axes(ax, 3.6), stations, chart_top(result))


def draw_loads(
    result: Result,
    ax: Axes,
    stations: range | None,
    top: float,
    marked: Collection[str] | None = None,
) -> Axes:
    """Given ``marked``, the other tasks are grey, and products are left out."""
    line = stations_to_draw(result, stations)
    pitch = number_stations(ax, line, stations)
    cycle_time = result.cycle_time or max(station.load for station in result.line)
    style.limit(ax, float(cycle_time), f"cycle time {brief(cycle_time)}")
    ax.set_ylim(0, top)
    products = _products_shown(result) if marked is None else {}
    width = BAR - min(0.4 * BAR, 7 * len(products) / pitch)
    _stack(ax, line, pitch, width, marked)
    _mark_products(ax, products, line, pitch, width)
    style.dress(
        ax, x="station", y="time" if result.machines == result.stations else "time per machine"
    )
    ax.yaxis.set_major_formatter(style.thousands())
    style.legend(ax)
    return ax


def chart_top(result: Result) -> float:
    """A little above the cycle time, and above every load that is drawn."""
    heights = [result.cycle_time or 0, *(station.pace for station in result.line)]
    for loads in _products_shown(result).values():
        heights += [load / each.machines for load, each in zip(loads, result.line, strict=True)]
    return 1.08 * float(max(heights)) or 1


def _products_shown(result: Result) -> Mapping[str, Sequence[Fraction]]:
    return result.product_loads if len(result.product_loads) <= len(_MARKERS) else {}


def _box(left: float, width: float, bottom: float, top: float) -> list[tuple[float, float]]:
    return [(left, bottom), (left + width, bottom), (left + width, top), (left, top)]


def _stack(
    ax: Axes, line: Sequence[Station], pitch: float, width: float, marked: Collection[str] | None
) -> None:
    points_per_time = style.size_in_points(ax)[1] / ax.get_ylim()[1]
    blocks, fills = [], []
    for station in line:
        left, bottom = station.number - BAR / 2, 0.0
        for index, task in enumerate(station.tasks):
            top = bottom + float(task.time / station.machines)
            blocks.append(_box(left, width, bottom, top))
            shade = style.colour(station.number - 1), 0.36 if index % 2 else 0.52
            if marked is not None:
                shade = (style.ORANGE, 0.7) if task.id in marked else (style.FAINT, 0.45)
            fills.append(style.tint(*shade))
            if text := _fitting(task, width * pitch, (top - bottom) * points_per_time):
                style.label(ax, left + width / 2, (bottom + top) / 2, text, _LABEL_SIZE)
            bottom = top
        if not station.tasks and pitch >= 10:
            look = {"color": style.MUTED, "rotation": 90 * (pitch < 32), "va": "bottom"}
            style.label(ax, station.number, 6 / points_per_time, "empty", _LABEL_SIZE, **look)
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


def _mark_products(
    ax: Axes,
    products: Mapping[str, Sequence[Fraction]],
    line: Sequence[Station],
    pitch: float,
    taken: float,
) -> None:
    """Each mark tops a strip of its station's own bar, so that it cannot be read as the next's."""
    for index, ((name, loads), marker) in enumerate(zip(products.items(), _MARKERS, strict=False)):
        width = (BAR - taken) / len(products)
        lefts = [station.number - BAR / 2 + taken + index * width for station in line]
        tops = [float(loads[station.number - 1] / station.machines) for station in line]
        strips = [_box(left, width, 0, top) for left, top in zip(lefts, tops, strict=True)]
        fills = [style.tint(style.colour(each.number - 1), 0.85) for each in line]
        edge = 0.6 if width * pitch > 2 else 0
        ax.add_collection(PolyCollection(strips, fc=fills, ec="white", linewidths=edge))
        middles = [left + width / 2 for left in lefts]
        (marks,) = ax.plot(middles, tops, marker, color=style.INK, markersize=4.5)
        marks.set(markerfacecolor="white", label=f"load of {style.literal(name, 16)}")
        marks.set_markevery([bool(station.tasks) for station in line])


@public
def plot_staging(result: Result, *, ax: Axes | None = None, stations: range | None = None) -> Axes:
    """Draw the staging space that each station uses, against the capacity if there is one.

    Args:
        result: A result with a line.
        ax: The Matplotlib axes to draw on; new ones by default.
        stations: The numbers of the stations to draw, as in ``range(1, 21)``; all by default.

    Returns:
        The axes.

    Examples:
        >>> tasks = [fasopt.Task("base", 4), fasopt.Task("arm", 3), fasopt.Task("bulb", 1)]
        >>> lamp = fasopt.Problem(tasks, [("base", "arm"), ("arm", "bulb")], cycle_time=7)
        >>> result = fasopt.solve(lamp)
        >>> ax = fasopt.plots.plot_staging(result)
    """
    line = stations_to_draw(result, stations)
    ax = style.axes(ax, 1.6)
    number_stations(ax, line, stations)
    ax.bar(
        [station.number for station in line],
        [float(station.space) for station in line],
        BAR,
        color=[style.tint(style.colour(station.number - 1), 0.52) for station in line],
    )
    style.dress(ax, x="station", y="staging space")
    ax.yaxis.set_major_locator(MaxNLocator(3, integer=True))
    if (capacity := result.problem.staging) is not None:
        style.limit(ax, float(capacity), f"staging capacity {amount(capacity)}")
        ax.set_ylim(0, 1.12 * float(capacity))
        style.legend(ax)
    return ax


def stations_to_draw(result: Result, numbers: range | None = None) -> Sequence[Station]:
    if not result.line:
        raise InputError(f"there is no line to draw: the result is {result.status}")
    stations = [each for each in result.line if numbers is None or each.number in numbers]
    if not stations:
        raise InputError(f"the line has stations 1 to {result.stations}, and none in {numbers}")
    return stations


def number_stations(ax: Axes, stations: Sequence[Station], numbers: range | None) -> float:
    """Lay out the x axis; return the points between two stations.

    A range that runs past the last station leaves room, so that the parts of a long line match.
    """
    first, last = stations[0].number, max(numbers or [stations[-1].number])
    ax.set_xlim(first - 0.6, last + 0.6)
    pitch = size_in_points(ax)[0] / (last - first + 1.2)
    if pitch >= 16:
        labels = [f"{s.number}\n×{s.machines}" if s.machines > 1 else s.number for s in stations]
        ax.set_xticks([station.number for station in stations], map(str, labels))
    else:
        ax.xaxis.set_major_locator(MaxNLocator(12, integer=True, steps=[1, 2, 5, 10]))
    return pitch
