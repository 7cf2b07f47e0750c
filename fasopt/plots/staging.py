"""The staging space that each station uses."""

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from fasopt.plots import style
from fasopt.plots.stations import BAR, number_stations, stations_to_draw
from fasopt.result import Result
from fasopt.wording import amount


def plot_staging(result: Result, *, ax: Axes | None = None, stations: range | None = None) -> Axes:
    """Draw the stations with these numbers, or all, against the capacity if there is one."""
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
