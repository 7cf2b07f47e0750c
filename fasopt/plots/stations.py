"""What the charts with one bar for each station share."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from fasopt.errors import InputError
from fasopt.plots.style import size_in_points
from fasopt.result import Result, Station

BAR = 0.72  # of the distance between two stations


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
        ax.set_xticks([station.number for station in stations])
    else:
        ax.xaxis.set_major_locator(MaxNLocator(12, integer=True, steps=[1, 2, 5, 10]))
    return pitch
