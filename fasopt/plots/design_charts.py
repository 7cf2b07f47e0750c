"""A design's costs, its alternatives, and its throughput against the number of pallets."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from fasopt.api import public
from fasopt.errors import InputError
from fasopt.plots import style
from fasopt.plots.equipment import buffer_plan, falls_short, items
from fasopt.queueing.network import MOST_PALLETS
from fasopt.wording import amount, brief, counted, rounded

if TYPE_CHECKING:
    from fasopt.designing import Design, Outcome


@public
def plot_costs(design: "Design", *, ax: Axes | None = None) -> Axes:
    """Draw a bar for each machine type, the pallets, the AGVs and the buffers, unless free.

    Args:
        design: The design.
        ax: The Matplotlib axes to draw on; new ones by default.

    Returns:
        The axes.

    Examples:
        >>> lamp = fasopt.Problem([fasopt.Task("base", 4), fasopt.Task("arm", 4)], staging=1)
        >>> robot = fasopt.MachineType("robot", lamp, cost=900)
        >>> plant = fasopt.Specification([robot], demand=100, period=500, pallet_cost=50)
        >>> best = fasopt.design(plant).best
        >>> ax = fasopt.plots.plot_costs(best)
    """
    bought = [item for item in items(design) if item.cost]
    total = sum(item.cost for item in bought)
    ax = style.axes(ax, 0.15 + 0.3 * len(bought))
    bars = ax.barh(
        range(len(bought)),
        [float(item.cost) for item in bought],
        0.66,
        color=[item.colour for item in bought],
        tick_label=[style.literal(item.name, 36) for item in bought],
    )
    notes = [
        f"{item.quantity:,} × {brief(item.price)} = {amount(item.cost)}"
        f" ({float(item.cost / total):.1%})"
        for item in bought
    ]
    ax.bar_label(bars, notes, padding=5, fontsize=style.FONT_SIZE, color=style.INK)
    style.dress(ax, grid="x")
    ax.set(xticks=[], xlim=(0, 1.45 * float(max(item.cost for item in bought))))
    ax.set_ylim(len(bought) - 0.5, -0.5)
    return ax


@public
def plot_alternatives(outcome: "Outcome", *, ax: Axes | None = None) -> Axes:
    """Draw a bar for each design, best first, and the search's lower bound on cost.

    Args:
        outcome: What ``design`` returned.
        ax: The Matplotlib axes to draw on; new ones by default.

    Returns:
        The axes.

    Examples:
        >>> lamp = fasopt.Problem([fasopt.Task("base", 4), fasopt.Task("arm", 4)], staging=1)
        >>> robot = fasopt.MachineType("robot", lamp, cost=900)
        >>> plant = fasopt.Specification([robot], demand=100, period=500, pallet_cost=50)
        >>> ax = fasopt.plots.plot_alternatives(fasopt.design(plant))
    """
    designs = outcome.designs
    if not designs:
        raise InputError(f"there is no design to draw: {outcome.reason}")
    ax = style.axes(ax, 0.9 + 0.32 * len(designs))
    rows, ends = range(len(designs)), np.zeros(len(designs))
    for same in zip(*map(items, designs), strict=True):
        costs = [float(item.cost) for item in same]
        if any(costs):
            name = style.literal(same[0].name, 24)
            bars = ax.barh(rows, costs, 0.66, ends, color=same[0].colour, label=name)
            for bar, design in zip(bars, designs, strict=True):
                bar.set_alpha(0.3 if falls_short(design) else 1)
            ends = ends + costs
    for row, design in enumerate(designs):
        note = "falls short" if falls_short(design) else amount(design.total_cost)
        style.label(ax, ends[row] + 0.01 * ends.max(), row, note, ha="left")
    if outcome.lower_bound is not None:
        bound = ax.axvline(float(outcome.lower_bound), color=style.INK, linewidth=1, linestyle=":")
        bound.set_label("lower bound")
    ax.set_yticks(rows, [f"{row + 1}. {design.layout_text}" for row, design in enumerate(designs)])
    ax.set(xlim=(0, 1.15 * ends.max()), ylim=(len(designs) - 0.5, -0.5))
    style.dress(ax, x="cost", grid="x")
    ax.xaxis.set_major_formatter(style.thousands())
    style.legend(ax, [*ax.containers, *ax.lines])
    return ax


@public
def plot_throughput(design: "Design", *, ax: Axes | None = None) -> Axes:
    """Draw throughput against pallets, the demand, and the simulated figure if there is one.

    Args:
        design: The design.
        ax: The Matplotlib axes to draw on; new ones by default.

    Returns:
        The axes.

    Examples:
        >>> lamp = fasopt.Problem([fasopt.Task("base", 4), fasopt.Task("arm", 4)], staging=1)
        >>> robot = fasopt.MachineType("robot", lamp, cost=900)
        >>> plant = fasopt.Specification([robot], demand=100, period=500, pallet_cost=50)
        >>> best = fasopt.design(plant).best
        >>> ax = fasopt.plots.plot_throughput(best)
    """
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
