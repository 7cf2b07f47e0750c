"""The precedence graph, coloured by station. Lengths are in points at the natural size."""

from itertools import pairwise
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection, PolyCollection
from matplotlib.patches import FancyBboxPatch, Patch, PathPatch
from matplotlib.path import Path

from fasopt.api import public
from fasopt.plots import style
from fasopt.plots.layering import Layering, arrange, essential_arcs
from fasopt.problem import Problem
from fasopt.result import Result

_WIDTH = 72 * style.WIDTH
_NODE_HEIGHT, _TEXT_SIZE, _LONGEST_ID = 14.0, 8.0, 14
_ROW = 27.0  # from one layer to the next, where they run downwards
_ARROW = 0, 4 + 2j, 4 - 2j  # its corners, back from the tip
_MOST_BENT = 400  # tasks; a larger graph has too many arcs to lead round them


@public
def plot_precedence(source: Result | Problem, *, ax: Axes | None = None) -> Axes:
    """Draw the tasks and the precedences that no others imply: left to right, or else downwards.

    Where there are more stations than colours, each task also shows its station's number.

    Args:
        source: A problem, or a result, whose stations colour the tasks.
        ax: The Matplotlib axes to draw on; new ones by default.

    Returns:
        The axes.

    Examples:
        >>> tasks = [fasopt.Task("base", 4), fasopt.Task("arm", 3), fasopt.Task("bulb", 1)]
        >>> lamp = fasopt.Problem(tasks, [("base", "arm"), ("arm", "bulb")], cycle_time=7)
        >>> ax = fasopt.plots.plot_precedence(lamp)
    """
    graph = PrecedenceDrawing(source)
    return graph.draw(ax, range(graph.layering.depth))


class PrecedenceDrawing:
    """A graph that is laid out once, and may be drawn a few layers at a time."""

    def __init__(self, source: Result | Problem) -> None:
        problem = source.problem if isinstance(source, Result) else source
        assignment = source.assignment if isinstance(source, Result) else {}
        tasks = problem.ordered_tasks
        self._labels = [style.literal(task.id, _LONGEST_ID) for task in tasks]
        self._stations = [assignment.get(task.id, 0) for task in tasks]
        self._tagged = max(self._stations) > len(style.PALETTE)
        self._node = max(20, 6 + max(style.text_width(text, _TEXT_SIZE) for text in self._labels))
        self.layering, self.downwards = self._arrange(essential_arcs(problem))

    def parts(self, most_rows: int) -> list[range]:
        """Runs of layers that together make the graph."""
        depth = self.layering.depth
        step = most_rows if self.downwards else depth
        return [range(first, min(first + step, depth)) for first in range(0, depth, step)]

    def draw(self, ax: Axes | None, layers: range) -> Axes:
        top, bottom = self._extent(layers)
        keyed = layers.start == 0 and any(self._stations) and not self._tagged
        if ax is None:
            height, header = min(bottom - top, style.TALLEST), 22 * keyed
            ax = style.canvas((height + header) / 72, header / (height + header))
        scale = style.frame(ax, _WIDTH, top, bottom)
        centres = self._centres()
        self._draw_arcs(ax, centres, layers, scale)
        self._draw_tasks(ax, centres, layers, scale)
        if keyed:
            used = sorted(set(self._stations))
            style.legend(ax, [Patch(label=f"station {n}", **_colours(n)) for n in used])
        return ax

    def _arrange(self, arcs: list[tuple[int, int]]) -> tuple[Layering, bool]:
        """The first that fits of: left to right, downwards with bends, and downwards without."""
        tasks, gap = len(self._labels), 14 if self._tagged else 6
        fitting = int(_WIDTH / (self._node + gap))
        if tasks <= _MOST_BENT:
            across = arrange(tasks, arcs, widest=16, bend=0.35)
            if across.depth * (self._node + gap + 6) <= _WIDTH and across.breadth <= 24:
                return across, False
            for widest in fitting, 3 * fitting // 4, fitting // 2:
                downwards = arrange(tasks, arcs, widest=widest, bend=0.14)
                if downwards.breadth <= fitting:
                    return downwards, True
        return arrange(tasks, arcs, widest=fitting, bend=0), True

    def _extent(self, layers: range) -> tuple[float, float]:
        if self.downwards:
            return _ROW * layers.start, _ROW * layers.stop
        return 0, _ROW * self.layering.breadth

    def _centres(self) -> list[complex]:
        """As x + iy, which lets one formula serve both directions."""
        places = zip(self.layering.layer, self.layering.offsets, strict=True)
        count = self.layering.breadth if self.downwards else self.layering.depth
        pitch = min(_WIDTH / count, self._node + (40 if self.downwards else 70))
        if self.downwards:
            left = (_WIDTH - pitch * count) / 2
            return [complex(left + pitch * at, _ROW * (layer + 0.5)) for layer, at in places]
        left = min(pitch / 2, self._node / 2 + 3)
        return [complex(left + pitch * layer, _ROW * at) for layer, at in places]

    def _draw_arcs(self, ax: Axes, centres: list[complex], layers: range, scale: float) -> None:
        forward, half = (1j, _NODE_HEIGHT / 2) if self.downwards else (1, self._node / 2)
        layer, steps, tips = self.layering.layer, {}, {}
        for path in self.layering.paths:
            for tail, head in pairwise(path):
                if layer[tail] < layers.stop and layer[head] >= layers.start:
                    start = centres[tail] + half * forward * (tail == path[0])
                    end = centres[head] - (half + 3) * forward * (head == path[-1])
                    steps[tail, head] = _curve(start, end, forward)
            if layer[path[-1]] in layers:
                tips[path[-1]] = centres[path[-1]] - half * forward
        curves = Path.make_compound_path(*steps.values())
        width = scale * (0.6 if len(self.layering.paths) > 150 else 0.8)
        ax.add_artist(PathPatch(curves, fill=False, color=style.FAINT, linewidth=width))
        heads = [[_xy(tip - back * forward) for back in _ARROW] for tip in tips.values()]
        ax.add_collection(PolyCollection(heads, color=style.MUTED, linewidths=0), autolim=False)

    def _draw_tasks(self, ax: Axes, centres: list[complex], layers: range, scale: float) -> None:
        boxes, size = [], scale * _TEXT_SIZE
        for task, (text, station) in enumerate(zip(self._labels, self._stations, strict=True)):
            if self.layering.layer[task] not in layers:
                continue
            x, y = _xy(centres[task])
            corner = x - self._node / 2, y - _NODE_HEIGHT / 2
            box = FancyBboxPatch(corner, self._node, _NODE_HEIGHT, "round,pad=0,rounding_size=5")
            box.set(linewidth=0.8 * scale, **_colours(station))
            boxes.append(box)
            if size >= 3:
                style.label(ax, x, y, text, size)
                if self._tagged:
                    tag = x + self._node / 2 + 0.5, y - _NODE_HEIGHT / 2 + 1
                    style.label(ax, *tag, str(station), 0.8 * size, ha="left", color=style.MUTED)
        ax.add_collection(PatchCollection(boxes, match_original=True, zorder=2), autolim=False)


def _colours(station: int) -> dict[str, Any]:
    shade = style.colour(station - 1) if station else style.FAINT
    return {"facecolor": style.tint(shade, 0.4), "edgecolor": shade}


def _curve(start: complex, end: complex, forward: complex) -> Path:
    """A curve that starts and ends in the forward direction."""
    lead = forward * min(((end - start) / forward).real / 2.5, 30)
    controls = [_xy(point) for point in (start, start + lead, end - lead, end)]
    return Path(controls, [Path.MOVETO, Path.CURVE4, Path.CURVE4, Path.CURVE4])


def _xy(point: complex) -> tuple[float, float]:
    return point.real, point.imag
