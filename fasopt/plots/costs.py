"""What a design's money goes on."""

from typing import TYPE_CHECKING

from matplotlib.axes import Axes

from fasopt.plots import style
from fasopt.plots.equipment import items
from fasopt.wording import amount

if TYPE_CHECKING:
    from fasopt.designing import Design


def plot_costs(design: "Design", *, ax: Axes | None = None) -> Axes:
    """Draw a bar for each machine type, the pallets, the AGVs and the buffers, unless free."""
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
        f"{item.quantity:,} × {amount(item.price)} = {amount(item.cost)}"
        f" ({float(item.cost / total):.1%})"
        for item in bought
    ]
    ax.bar_label(bars, notes, padding=5, fontsize=style.FONT_SIZE, color=style.INK)
    style.dress(ax, grid="x")
    ax.set(xticks=[], xlim=(0, 1.45 * float(max(item.cost for item in bought))))
    ax.set_ylim(len(bought) - 0.5, -0.5)
    return ax
