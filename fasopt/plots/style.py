"""The palette and the look that all charts share. Nothing here touches Matplotlib's settings."""

import io
import math
import re
from collections.abc import Sequence
from typing import Any
from unicodedata import east_asian_width

from matplotlib.axes import Axes
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter

from fasopt.plots.chart_files import figure_of

INK = "#1c2733"
MUTED = "#5d6b7a"
FAINT = "#a9b4c0"
GRID = "#e4e8ed"
BLUE, ORANGE, GREEN, PURPLE, RED = "#2b6cb0", "#dd8a1e", "#2a9077", "#8662b0", "#c8453b"
# Neighbours differ in lightness as well as hue, for colour-blind readers and grey printers.
PALETTE = (BLUE, ORANGE, GREEN, PURPLE, "#d9667b", "#4aa8d0", "#8c6d46", "#8aa832")

WIDTH = 9.0  # inches
TALLEST = 60 * 72  # points; a larger drawing shrinks to it
FONT_SIZE = 9.0

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")  # none is legal in SVG


def colour(index: int) -> str:
    return PALETTE[index % len(PALETTE)]


def tint(shade: str, strength: float) -> str:
    """The colour mixed with white: all of it at strength 1, none at 0."""
    red, green, blue = (1 - strength * (1 - part) for part in to_rgb(shade))
    return to_hex((red, green, blue))


def literal(text: str, longest: int | None = None) -> str:
    """A user's text on one line, cut to length, with no "$" left to start a formula."""
    text = _UNPRINTABLE.sub(" ", text)
    if longest is not None and len(text) > longest:
        text = text[: max(1, longest - 1)] + "…"
    return text.replace("$", r"\$")


class _OwnAxes(Axes):
    """Axes that a notebook shows as a picture, since pyplot will not do that for them."""

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        figure_of(self).savefig(picture, format="png")
        return picture.getvalue()


def axes(ax: Axes | None, height: float, width: float = WIDTH) -> Axes:
    """The caller's axes, or new ones on a figure of their own that pyplot does not know."""
    if ax is not None:
        return ax
    return Figure(figsize=(width, height), layout="constrained").add_subplot(axes_class=_OwnAxes)


def canvas(height: float, header: float = 0) -> Axes:
    """New axes for a drawing, which fill their figure but for a share at the top."""
    return Figure(figsize=(WIDTH, height)).add_axes((0, 0, 1, 1 - header), axes_class=_OwnAxes)


def frame(ax: Axes, width: float, top: float, bottom: float) -> float:
    """Show this part of a drawing that is measured in points; return the scale it appears at."""
    ax.set(xlim=(0, width), ylim=(bottom, top), aspect="equal")
    ax.set_axis_off()
    ax.apply_aspect()
    return size_in_points(ax)[0] / width


def dress(ax: Axes, *, x: str = "", y: str = "", grid: str = "y") -> None:
    """Label the axes, and leave only a baseline and light grid lines across the ``grid`` axis."""
    ax.set_xlabel(x, color=MUTED, fontsize=FONT_SIZE)
    ax.set_ylabel(y, color=MUTED, fontsize=FONT_SIZE)
    ax.tick_params(length=0, labelsize=FONT_SIZE, labelcolor=MUTED, which="both")
    ax.set_axisbelow(True)
    for side, spine in ax.spines.items():
        spine.set(visible=side == ("left" if grid == "x" else "bottom"), color=FAINT)
    for name, axis in ("x", ax.xaxis), ("y", ax.yaxis):
        if grid in (name, "both"):
            axis.grid(color=GRID, linewidth=0.8)


def legend(ax: Axes, handles: Sequence[Any] | None = None) -> None:
    """A legend above the axes, where it hides nothing, in as few rows as its width allows."""
    entries = list(handles or ax.get_legend_handles_labels()[0])
    width = sum(text_width(str(entry.get_label()), FONT_SIZE) + 30 for entry in entries)
    rows = max(1, math.ceil(width / size_in_points(ax)[0]))
    ax.legend(
        handles=entries,
        loc="lower left",
        bbox_to_anchor=(0, 1),
        borderaxespad=0.3,
        borderpad=0,
        ncols=max(1, math.ceil(len(entries) / rows)),
        columnspacing=1.6,
        handlelength=1.4,
        frameon=False,
        fontsize=FONT_SIZE,
        labelcolor=INK,
    )


def limit(ax: Axes, level: float, name: str) -> None:
    """A dashed line across the axes, for what must not be passed or must be reached."""
    ax.axhline(level, color=RED, linewidth=1.2, linestyle=(0, (5, 2)), label=name)


def thousands() -> FuncFormatter:
    """Tick labels such as 12,500, with no offset or exponent."""
    return FuncFormatter(lambda value, _: f"{value:,.12g}")


def size_in_points(ax: Axes) -> tuple[float, float]:
    """The width and height of the axes, by which a chart judges what labels fit."""
    return ax.bbox.width * 72 / ax.figure.dpi, ax.bbox.height * 72 / ax.figure.dpi


def text_width(text: str, size: float) -> float:
    """A quick, generous guess in points. East Asian characters are square."""
    return size * sum(1.0 if east_asian_width(letter) in "WF" else 0.64 for letter in text)


def label(ax: Axes, x: float, y: float, text: str, size: float = FONT_SIZE, **more: Any) -> Text:
    """Centred text that the layout ignores, which keeps a chart with hundreds of them quick."""
    style = {"ha": "center", "va": "center_baseline", "color": INK, **more}
    return ax.text(x, y, text, fontsize=size, in_layout=False, **style)
