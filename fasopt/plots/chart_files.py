"""Saving a chart as PNG, SVG or PDF."""

import io
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fasopt.api import public
from fasopt.errors import InputError
from fasopt.files import StrPath, write_atomically

FORMATS = ("png", "svg", "pdf")


@public
def save(chart: Axes | Figure, path: StrPath, *, dpi: float = 200) -> Path:
    """Write a chart's whole figure to a file.

    Args:
        chart: The axes that a plot function returned, or a Matplotlib figure.
        path: The file, whose extension gives the format: .png, .svg or .pdf.
        dpi: Dots per inch.

    Returns:
        The file's path.

    Examples:
        >>> tasks = [fasopt.Task("base", 4), fasopt.Task("arm", 3), fasopt.Task("bulb", 1)]
        >>> lamp = fasopt.Problem(tasks, [("base", "arm"), ("arm", "bulb")], cycle_time=7)
        >>> fasopt.plots.save(fasopt.plots.plot_precedence(lamp), "lamp.svg").name
        'lamp.svg'
    """
    extension = Path(path).suffix.lower().removeprefix(".")
    if extension not in FORMATS:
        raise InputError("a chart is saved as .png, .svg or .pdf", file=path)
    content = io.BytesIO()
    figure_of(chart).savefig(content, format=extension, dpi=dpi)
    return write_atomically(path, content.getvalue())


def figure_of(chart: Axes | Figure) -> Figure:
    figure = chart.get_figure(root=True)
    assert figure is not None
    return figure
