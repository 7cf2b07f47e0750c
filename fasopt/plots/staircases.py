"""What one more station, or one more move, buys."""

from collections.abc import Callable, Mapping
from fractions import Fraction

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from fasopt.api import public
from fasopt.describing.lines import unit
from fasopt.describing.studies import units
from fasopt.errors import InputError
from fasopt.plots import style
from fasopt.result import Result, Status
from fasopt.studies import Frontier, Rebalancing
from fasopt.wording import brief


@public
def plot_frontier(frontier: Frontier, *, ax: Axes | None = None) -> Axes:
    """Draw the output of each number of stations or, without a period, the cycle time.

    Args:
        frontier: What ``frontier`` returned.
        ax: The Matplotlib axes to draw on; new ones by default.

    Returns:
        The axes.

    Examples:
        >>> kettle = fasopt.read("instances/kettle.csv")
        >>> ax = fasopt.plots.plot_frontier(fasopt.frontier(kettle, stations=range(4, 7)))
    """
    period, wanted = frontier.period, frontier.problem.cycle_time
    ax = style.axes(ax, 3.4)

    def height(cycle_time: Fraction | int) -> Fraction:
        return period / cycle_time if period else Fraction(cycle_time)

    words = units if period else brief
    _draw_steps(ax, frontier.lines, height, words)
    if frontier.best is not None:
        level = float(height(frontier.lines[frontier.best].value or 0))
        name = "most efficient" if frontier.proven else "most efficient found"
        ax.plot(frontier.best, level, "o", ms=12, mfc="none", mec=style.ORANGE, mew=2, label=name)
    if wanted:
        name = f"{'demand' if period else 'cycle time wanted'} {words(height(wanted))}"
        style.limit(ax, float(height(wanted)), name)
    measure = f"output in a period of {brief(period)}" if period else "cycle time"
    return _finish(ax, f"{unit(frontier.problem)}s", measure)


@public
def plot_moves(change: Rebalancing, *, ax: Axes | None = None) -> Axes:
    """Draw the smallest cycle time within 0, 1, 2... moves.

    Args:
        change: What ``rebalance`` returned.
        ax: The Matplotlib axes to draw on; new ones by default.

    Returns:
        The axes.

    Examples:
        >>> pair = fasopt.Problem([fasopt.Task("a", 4), fasopt.Task("b", 3)], cycle_time=5)
        >>> ax = fasopt.plots.plot_moves(fasopt.rebalance(pair, {"a": 1, "b": 1}))
    """
    ax = style.axes(ax, 2.8)
    _draw_steps(ax, change.steps, Fraction, brief)
    if wanted := change.before.problem.cycle_time:
        style.limit(ax, float(wanted), f"cycle time wanted {brief(wanted)}")
    return _finish(ax, "moves", "cycle time")


def _draw_steps(
    ax: Axes,
    lines: Mapping[int, Result],
    height: Callable[[Fraction | int], Fraction],
    words: Callable[[Fraction], str],
) -> None:
    """A step starts at its count, since fewer do not reach it."""
    levels = {count: height(line.value) for count, line in lines.items() if line.value}
    if not levels:
        raise InputError("there is no line to draw")
    first, last = min(lines), max(lines)
    ax.set_xlim(first - 0.5, last + 0.5)
    heights = [float(level) for level in levels.values()]
    ax.step([*levels, last + 0.5], [*heights, heights[-1]], where="post", color=style.BLUE, lw=1.6)
    for proven, name, fill in (True, "proven", style.BLUE), (False, "not proven", "white"):
        if counts := [n for n in levels if (lines[n].status is Status.OPTIMAL) == proven]:
            own = [float(levels[count]) for count in counts]
            ax.plot(counts, own, "o", color=style.BLUE, mfc=fill, markersize=5, label=name)
    if unproven := [count for count in levels if lines[count].status is not Status.OPTIMAL]:
        bounds = [float(height(lines[count].lower_bound or 0)) for count in unproven]
        ax.plot(unproven, bounds, "_", color=style.MUTED, markersize=9, label="bound")
    pitch = style.size_in_points(ax)[0] / (last - first + 1)
    if all(style.text_width(words(level), 8) < pitch - 6 for level in levels.values()):
        falling = heights[0] > heights[-1]  # then the riser comes from above
        look = {"textcoords": "offset points", "fontsize": 8, "color": style.INK}
        for count, level in levels.items():
            shift, side = ((5, 6), "left") if falling else ((0, 9), "center")
            ax.annotate(words(level), (count, float(level)), shift, ha=side, **look)  # type: ignore[arg-type]
    ax.xaxis.set_major_locator(MaxNLocator(20, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))


def _finish(ax: Axes, x: str, y: str) -> Axes:
    ax.margins(y=0.14)
    style.dress(ax, x=x, y=y)
    ax.yaxis.set_major_formatter(style.thousands())
    style.legend(ax)
    return ax
