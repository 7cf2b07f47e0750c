"""The cost of each design that a search kept."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from fasopt.errors import InputError
from fasopt.plots import style
from fasopt.plots.equipment import falls_short, items, layout
from fasopt.wording import amount

if TYPE_CHECKING:
    from fasopt.designing import Outcome


def plot_alternatives(outcome: "Outcome", *, ax: Axes | None = None) -> Axes:
    """Draw a bar for each design, best first, and the search's lower bound on cost."""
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
    ax.set_yticks(rows, [f"{row + 1}. {layout(design)}" for row, design in enumerate(designs)])
    ax.set(xlim=(0, 1.15 * ends.max()), ylim=(len(designs) - 0.5, -0.5))
    style.dress(ax, x="cost", grid="x")
    ax.xaxis.set_major_formatter(style.thousands())
    style.legend(ax, [*ax.containers, *ax.lines])
    return ax
