"""Throughput against the number of pallets."""

from typing import TYPE_CHECKING

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from fasopt.plots import style
from fasopt.plots.equipment import buffer_plan
from fasopt.queueing.network import MOST_PALLETS
from fasopt.wording import amount, counted, rounded

if TYPE_CHECKING:
    from fasopt.designing import Design


def plot_throughput(design: "Design", *, ax: Axes | None = None) -> Axes:
    """Draw the queueing model's curve, the demand, and the simulated figure if there is one."""
    ax = style.axes(ax, 3.1)
    plan, demand = buffer_plan(design), design.specification.demand
    most = min(
        max(2 * design.pallets + 2, plan.simulation.pallets + 2 if plan else 0), MOST_PALLETS
    )
    rates = (0.0, *design.throughputs(most))
    ax.plot(range(most + 1), rates, color=style.BLUE, linewidth=2, label="queueing model")
    style.limit(ax, float(demand), f"demand {amount(demand)}")
    chosen = f"{counted(design.pallets, 'pallet')}: {rounded(design.throughput)}"
    ax.plot(design.pallets, design.throughput, "o", color=style.BLUE, markersize=7, label=chosen)
    ax.vlines(design.pallets, 0, design.throughput, color=style.BLUE, linewidth=0.8, linestyle=":")
    if plan:
        pallets, figure = plan.simulation.pallets, plan.simulation.throughput
        words = f"simulated, {counted(pallets, 'pallet')}: {rounded(figure.mean)}"
        ax.plot(pallets, figure.mean, "D", color=style.ORANGE, markersize=5.5, label=words)
        ax.vlines(pallets, figure.low, figure.high, color=style.ORANGE)
    ax.set(xlim=(0, most), ylim=(0, 1.05 * ax.get_ylim()[1]))
    style.dress(ax, x="pallets", y="units per period")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    ax.yaxis.set_major_formatter(style.thousands())
    style.legend(ax)
    return ax
