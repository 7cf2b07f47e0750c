"""The palette and the look that all charts share. Nothing here touches Matplotlib's settings."""

import re
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

INK = "#1c2733"
MUTED = "#5d6b7a"
FAINT = "#a9b4c0"
GRID = "#e4e8ed"
BLUE, ORANGE, GREEN, PURPLE, RED = "#2b6cb0", "#dd8a1e", "#2a9077", "#8662b0", "#c8453b"
# Neighbours differ in lightness as well as hue, for colour-blind readers and grey printers.
PALETTE = (BLUE, ORANGE, GREEN, PURPLE, "#d9667b", "#4aa8d0", "#8c6d46", "#8aa832")

WIDTH = 9.0  # inches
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


def axes(ax: Axes | None, height: float, width: float = WIDTH) -> Axes:
    """The caller's axes, or new ones on a figure of their own that pyplot does not know."""
    if ax is not None:
        return ax
    return Figure(figsize=(width, height), layout="constrained").add_subplot()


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


def legend(ax: Axes, handles: Sequence[object] | None = None) -> None:
    """A legend above the axes, where it hides nothing."""
    entries = list(handles or ax.get_legend_handles_labels()[0])
    ax.legend(
        handles=entries,
        loc="lower left",
        bbox_to_anchor=(0, 1),
        borderaxespad=0.3,
        borderpad=0,
        ncols=min(len(entries), 5),
        columnspacing=1.6,
        handlelength=1.4,
        frameon=False,
        fontsize=FONT_SIZE,
        labelcolor=INK,
    )


def thousands() -> FuncFormatter:
    """Tick labels such as 12,500, with no offset or exponent."""
    return FuncFormatter(lambda value, _: f"{value:,.12g}")
