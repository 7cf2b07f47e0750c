"""How each station spent the simulated time."""

import math
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from fasopt.api import public
from fasopt.plots import style
from fasopt.plots.equipment import BUFFER_COLOUR
from fasopt.plots.station_bars import BAR

if TYPE_CHECKING:
    from fasopt.simulation import Simulation

_STATES = {
    "busy": style.BLUE,
    "blocked": style.ORANGE,
    "down": BUFFER_COLOUR,
    "starved": style.GRID,
}


@public
def plot_shares(simulation: "Simulation", *, ax: Axes | None = None) -> Axes:
    """Draw each station's busy, blocked and starved shares, and its time down if it has any.

    Args:
        simulation: What ``simulate`` returned.
        ax: The Matplotlib axes to draw on; new ones by default.

    Returns:
        The axes.

    Examples:
        >>> lamp = fasopt.Problem([fasopt.Task("base", 4), fasopt.Task("arm", 4)], staging=1)
        >>> robot = fasopt.MachineType("robot", lamp, cost=900)
        >>> plant = fasopt.Specification([robot], demand=100, period=500, pallet_cost=50)
        >>> best = fasopt.design(plant).best
        >>> ax = fasopt.plots.plot_shares(fasopt.simulate(best))
    """
    ax = style.axes(ax, 2.5)
    stations = simulation.stations
    places, bottoms = np.arange(len(stations)), np.zeros(len(stations))
    pitch = style.size_in_points(ax)[0] / len(stations)
    for state, colour in _STATES.items():
        shares = np.array([getattr(station, state) for station in stations])
        if state == "down" and not shares.any():
            continue
        ax.bar(places, shares, BAR, bottoms, color=colour, label=state)
        ink = "white" if state == "busy" else style.INK
        for place in places[shares >= 0.08] if pitch >= 30 else ():
            middle = bottoms[place] + shares[place] / 2
            style.label(ax, place, middle, f"{shares[place]:.0%}", 8, color=ink)
        bottoms = bottoms + shares
    step = math.ceil(18 / pitch)
    ax.set_xticks(places[::step], [str(each.station) for each in stations[::step]])
    if len(simulation.design.machine_types) > 1:
        _name_machine_types(ax, simulation, pitch)
    ax.set(xlim=(-0.6, len(stations) - 0.4), ylim=(0, 1.03))
    style.dress(ax, x="station", y="share of machine time")
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    style.legend(ax)
    return ax


def _name_machine_types(ax: Axes, simulation: "Simulation", pitch: float) -> None:
    """Each name stands under the middle of its stations, and a line parts it from the next."""
    first, middles, names = 0, [], []
    for cluster in simulation.design.machine_types:
        if first:
            ax.axvline(first - 0.5, color=style.FAINT, linewidth=0.8)
        middles.append(first + (cluster.stations - 1) / 2)
        letters = int(cluster.stations * pitch / style.text_width("n", style.FONT_SIZE))
        names.append(style.literal(cluster.name, letters))
        first += cluster.stations
    ax.xaxis.remove_overlapping_locs = False
    ax.set_xticks(middles, names, minor=True)
    ax.tick_params("x", which="minor", pad=16)
