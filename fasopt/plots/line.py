"""A drawing of the line. Lengths are in points at the natural size, and y runs downwards."""

import math
from typing import TYPE_CHECKING, NamedTuple

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection, PolyCollection
from matplotlib.patches import Circle, FancyBboxPatch, Patch, Rectangle

from fasopt.api import public
from fasopt.plots import style
from fasopt.plots.equipment import BUFFER_COLOUR, buffer_plan, machine_colour
from fasopt.plots.station_bars import stations_to_draw
from fasopt.queueing import AgvMode
from fasopt.result import Result, Station
from fasopt.wording import brief, counted

if TYPE_CHECKING:
    from fasopt.designing import Design

_WIDTH, _MARGIN = 72 * style.WIDTH, 14.0
_MACHINE = 19.0  # the height of one, with the gap to the next
_LETTER = 5.0  # the width of one in a caption
_MOST_DRAWN = 4  # parallel machines; the caption has their number

_Point = tuple[float, float]


class _Stop(NamedTuple):
    text: str
    caption: str
    colour: str
    machines: int = 1
    buffer: int = 0


@public
def plot_line(source: "Result | Design", *, ax: Axes | None = None) -> Axes:
    """Draw the stations in order with their machines; for a design, its buffers and loop too.

    Args:
        source: A result with a line, or a design.
        ax: The Matplotlib axes to draw on; new ones by default.

    Returns:
        The axes.

    Examples:
        >>> tasks = [fasopt.Task("base", 4), fasopt.Task("arm", 3), fasopt.Task("bulb", 1)]
        >>> lamp = fasopt.Problem(tasks, [("base", "arm"), ("arm", "bulb")], cycle_time=7)
        >>> result = fasopt.solve(lamp)
        >>> ax = fasopt.plots.plot_line(result)
    """
    if isinstance(source, Result):
        stops = [_stop_at(station) for station in stations_to_draw(source)]
        widest = int((_WIDTH - 2 * _MARGIN) / max(_LETTER * (len(s.caption) + 1) for s in stops))
        return _Drawing(stops, None, most_in_row=min(16, widest)).draw(ax)
    fleet = buffer_plan(source) or source
    agvs = counted(fleet.agvs, "shared AGV")
    if source.specification.agv_mode is AgvMode.DEDICATED:
        agvs = "each on its own AGV"
    circuit = f"{counted(fleet.pallets, 'pallet')}, {agvs}"
    return _Drawing(_stops_of(source), circuit, most_in_row=9).draw(ax)


def _stop_at(station: Station) -> _Stop:
    if not station.tasks:
        return _Stop(str(station.number), "empty", style.FAINT)
    caption = brief(station.load) + (f" on {station.machines}" if station.machines > 1 else "")
    return _Stop(str(station.number), caption, style.colour(station.number - 1), station.machines)


def _stops_of(design: "Design") -> list[_Stop]:
    plan = buffer_plan(design)
    buffers = iter((0, *plan.buffers) if plan else ())
    stops = [_Stop("in / out", "load, unload", style.FAINT)]
    for index, cluster in enumerate(design.machine_types):
        colour = machine_colour(index)
        stops += [
            _Stop(str(number), f"{servers} × {cluster.name}", colour, servers, next(buffers, 0))
            for number, servers in enumerate(cluster.servers, 1)
        ]
    return stops


class _Drawing:
    """Stops along a track that winds down the page and, given a ``circuit`` text, returns."""

    def __init__(self, stops: list[_Stop], circuit: str | None, most_in_row: int) -> None:
        self._stops, self._circuit = stops, circuit
        self._rows = math.ceil(len(stops) / most_in_row)
        self._in_row = math.ceil(len(stops) / self._rows)
        self._pitch = min((_WIDTH - 2 * _MARGIN) / self._in_row, 130)
        self._left = (_WIDTH - self._pitch * self._in_row) / 2
        self._stack = _MACHINE * min(max(stop.machines for stop in stops), _MOST_DRAWN)
        self._row_height = self._stack + 22
        self._height = self._rows * self._row_height + (24 if circuit else 0)
        self._box = min(44, self._pitch * (0.5 if circuit else 0.62))

    def draw(self, ax: Axes | None) -> Axes:
        ax = ax or style.canvas(min(self._height, style.TALLEST) / 72)
        scale = style.frame(ax, _WIDTH, 0, self._height)
        tracks, arrows = [self._track()], []
        shapes: list[Patch] = []
        for index, stop in enumerate(self._stops):
            x, y, heading = self._place(index)
            tracks += self._forks(stop, x, y)
            shapes += self._machines(ax, stop, x, y, scale)
            entry = x - heading * self._pitch / 2
            if stop.buffer:
                shapes.append(_buffer(ax, stop.buffer, entry, y, scale))
            else:
                tip, back = entry + 4 * heading, entry - 2 * heading
                arrows.append([(tip, y), (back, y - 3), (back, y + 3)])
        if self._circuit:
            plate = {"facecolor": "white", "edgecolor": "none", "pad": 5 * scale}
            style.label(ax, _WIDTH / 2, self._height - 12, self._circuit, 9 * scale, bbox=plate)
        ax.add_collection(LineCollection(tracks, color=style.FAINT, lw=1.4 * scale, zorder=1))
        ax.add_collection(PolyCollection(arrows, color=style.MUTED, linewidths=0, zorder=2))
        ax.add_collection(PatchCollection(shapes, match_original=True, zorder=2))
        return ax

    def _place(self, index: int) -> tuple[float, float, int]:
        """The centre of a stop, and 1 or -1 as the track there heads right or left."""
        row, column = divmod(index, self._in_row)
        heading = -1 if row % 2 else 1
        x = _WIDTH / 2 + heading * self._pitch * (column - (self._in_row - 1) / 2)
        return x, row * self._row_height + 4 + self._stack / 2, heading

    def _track(self) -> list[_Point]:
        points = []
        for first in range(0, len(self._stops), self._in_row):
            last = min(first + self._in_row, len(self._stops)) - 1
            for index, side in (first, -1), (last, 1):
                x, y, heading = self._place(index)
                points.append((x + side * heading * (self._pitch / 2 + 2), y))
        if self._circuit:
            outside, bottom = self._left - _MARGIN + 2, self._height - 12
            points += [
                (points[-1][0], bottom),
                (outside, bottom),
                (outside, points[0][1]),
                points[0],
            ]
        return points

    def _levels(self, stop: _Stop, y: float) -> list[float]:
        drawn = min(stop.machines, _MOST_DRAWN)
        return [y + _MACHINE * (level - (drawn - 1) / 2) for level in range(drawn)]

    def _forks(self, stop: _Stop, x: float, y: float) -> list[list[_Point]]:
        left, right = x - self._box / 2 - 5, x + self._box / 2 + 5
        return [[(left, y), (left, at), (right, at), (right, y)] for at in self._levels(stop, y)]

    def _machines(self, ax: Axes, stop: _Stop, x: float, y: float, scale: float) -> list[Patch]:
        levels, height = self._levels(stop, y), _MACHINE - 4
        # The track runs into the fork, and not on between the machines.
        cover = Rectangle((x - self._box / 2 - 4.3, y - 2), self._box + 8.6, 4, fc="white", lw=0)
        boxes: list[Patch] = [] if len(levels) % 2 else [cover]
        for index, level in enumerate(levels):
            corner = x - self._box / 2, level - height / 2
            boxes.append(FancyBboxPatch(corner, self._box, height, "round,pad=0,rounding_size=3"))
            boxes[-1].set(fc=style.tint(stop.colour, 0.4), ec=stop.colour, lw=0.9 * scale)
            stands_for_more = stop.machines > _MOST_DRAWN and index == _MOST_DRAWN - 2
            style.label(ax, x, level, "…" if stands_for_more else stop.text, 8.5 * scale)
        caption = style.literal(stop.caption, int(self._pitch / _LETTER))
        style.label(ax, x, levels[-1] + 16, caption, 8 * scale, color=style.MUTED)
        return boxes


def _buffer(ax: Axes, places: int, x: float, y: float, scale: float) -> Patch:
    style.label(ax, x, y, str(places), 8 * scale)
    return Circle((x, y), 7.5, fc=style.tint(BUFFER_COLOUR, 0.3), ec=BUFFER_COLOUR, lw=0.9 * scale)
