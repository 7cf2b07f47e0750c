"""The steps of a search as a tree."""

from collections.abc import Sequence
from dataclasses import dataclass

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from fasopt.errors import InputError
from fasopt.plots import style
from fasopt.tracing.steps import Step
from fasopt.wording import counted

_LONGEST_LABEL = 10
_ROW, _MARGIN, _LARGEST = 0.34, 1.1, 30.0  # inches
_BOX_WIDTH, _BOX_HEIGHT = 0.72, 0.62  # of a column and of a row


@dataclass
class _Node:
    number: int  # as in the narration; 0 for a root
    step: Step
    row: int
    parent: "_Node | None"
    closes: bool = False
    ending: Step | None = None


def draw_tree(steps: Sequence[Step], complete: bool, ax: Axes | None) -> Axes:
    nodes = _lay_out(steps)
    if not nodes:
        raise InputError("there is no tree to draw: no search was needed")
    longest = max(len(node.step.task or "") for node in nodes)
    column = 0.36 + 0.085 * min(longest, _LONGEST_LABEL)
    columns = max(max(node.step.depth for node in nodes) + 1 + _MARGIN / column, 6 / column)
    rows = nodes[-1].row + 1
    zoom = min(1, _LARGEST / (columns * column), _LARGEST / (rows * _ROW))
    ax = style.axes(ax, rows * _ROW * zoom + 0.7, max(6, columns * column * zoom))
    ax.add_collection(LineCollection(_branches(nodes), colors=style.FAINT, linewidths=1, zorder=0))
    for node in nodes:
        _draw_node(ax, node, style.FONT_SIZE * zoom)
    ax.set(xlim=(-0.3, columns - 0.3), ylim=(rows - 0.5, -0.8))
    ax.set_axis_off()
    _explain(ax, complete)
    return ax


def _lay_out(steps: Sequence[Step]) -> list[_Node]:
    """A first child continues its parent's row. Several searches stand one below another."""
    nodes: list[_Node] = []
    path: list[_Node] = []
    number, row = 0, -1
    for step in steps:
        if step.kind in ("start", "assign"):
            del path[step.depth :]
            parent = path[-1] if path else None
            number += parent is not None
            row += parent is None or parent is not nodes[-1]
            path.append(_Node(number if parent else 0, step, row, parent))
            nodes.append(path[-1])
        elif step.kind == "close":
            path[step.depth].closes = True
        elif step.kind in ("cut", "line") and path[step.depth] is nodes[-1]:
            path[step.depth].ending = step
    return nodes


def _branches(nodes: list[_Node]) -> list[list[tuple[float, float]]]:
    return [
        [(depth - 1, node.parent.row), (depth - 1, node.row), (depth, node.row)]
        for node in nodes
        if node.parent is not None and (depth := node.step.depth)
    ]


def _draw_node(ax: Axes, node: _Node, size: float) -> None:
    x, y = node.step.depth, node.row
    if node.parent is None:
        ax.plot(x, y, "o", color=style.INK, markersize=size / 2)
        return
    colour = style.colour(node.step.station - 1)
    left, right, top = x - _BOX_WIDTH / 2, x + _BOX_WIDTH / 2, y - _BOX_HEIGHT / 2
    ax.add_artist(Rectangle((left, top), _BOX_WIDTH, _BOX_HEIGHT, color=style.tint(colour, 0.25)))
    if node.closes:
        ax.add_artist(Rectangle((right, top), 0.05, _BOX_HEIGHT, color=colour))
    label = style.literal(node.step.task or "", _LONGEST_LABEL)
    ax.text(x, y, label, size=size, color=style.INK, ha="center", va="center", in_layout=False)
    number = str(node.number)
    ax.text(left, top - 0.06, number, size=0.62 * size, color=style.MUTED, in_layout=False)
    if node.ending is not None:
        rule = node.ending.rule
        words = f"× {style.literal(rule)}" if rule else counted(node.step.station, "station")
        ink, weight = (style.RED, "normal") if rule else (style.GREEN, "bold")
        ax.text(x + 0.5, y, words, size=size, color=ink, weight=weight, va="center")


def _explain(ax: Axes, complete: bool) -> None:
    def key(marker: str, colour: str, label: str) -> Line2D:
        return Line2D([], [], ls="", marker=marker, color=colour, mew=2, ms=7, label=label)

    keys = [
        key("s", style.tint(style.BLUE, 0.25), "task, coloured by station"),
        key("|", style.BLUE, "station closed"),
        key("x", style.RED, "cut by a rule"),
    ]
    style.legend(ax, keys if complete else [*keys, key("", style.INK, "first nodes only")])
