"""Saving a chart as PNG, SVG or PDF."""

import io
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fasopt.errors import InputError
from fasopt.files import StrPath, write_atomically

FORMATS = ("png", "svg", "pdf")


def save(chart: Axes | Figure, path: StrPath, *, dpi: float = 200) -> Path:
    """Write the chart's whole figure, in the format that the file's extension names."""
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
