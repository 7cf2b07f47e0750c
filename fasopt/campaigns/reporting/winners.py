"""The map of the winner, by size and by how tightly staging binds."""

from collections.abc import Callable

from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from fasopt.campaigns.descriptions import tally
from fasopt.campaigns.performance import CLOSE, PerformanceMatrix
from fasopt.campaigns.reporting import instance_classes
from fasopt.plots import style


def winner_map(
    matrix: PerformanceMatrix, colour: Callable[[str], str], ax: Axes | None = None
) -> Axes:
    sizes, stagings = (
        instance_classes.by_size(matrix.instances),
        instance_classes.by_staging(matrix.instances),
    )
    ax = style.axes(ax, 0.5 + 0.8 * len(stagings))
    letters = 100 // len(sizes)
    for (size, staging), members in instance_classes.by_size_and_staging(matrix.instances).items():
        x, y = list(sizes).index(size), list(stagings).index(staging)
        winner, lead, details = describe_winner(matrix.on(members).like_for_like())
        shade = style.GRID if winner is None else colour(winner)
        fill = style.tint(shade, 0.15 if lead < CLOSE else 0.4)
        ax.add_patch(Rectangle((x - 0.5, y - 0.5), 1, 1, facecolor=fill, edgecolor="white", lw=3))
        title = style.literal(winner or "no winner", letters - 3)
        _write(ax, x, y - 0.22, title, weight="bold", fontsize=style.FONT_SIZE + 1)
        lines = "\n".join(style.literal(line, letters + 8) for line in details)
        _write(ax, x, y + 0.15, lines, fontsize=style.FONT_SIZE - 1.5)
    ax.set(xlim=(-0.5, len(sizes) - 0.5), ylim=(len(stagings) - 0.5, -0.5))
    ax.set_xticks(range(len(sizes)), list(sizes))
    ax.set_yticks(range(len(stagings)), list(stagings))
    style.dress(ax, grid="")
    ax.spines["bottom"].set_visible(False)
    return ax


def describe_winner(matrix: PerformanceMatrix) -> tuple[str | None, float, list[str]]:
    """The best entrant if there is one, its lead as a factor, and a few words on both."""
    (winner, best), *others = matrix.ranking()
    if best.gap > 0.999:
        return None, 1.0, ["no line was found"]
    instances = len(matrix.instances)
    details = [f"proves {tally(best.proven * instances)} of {instances:,}"]
    if not others:
        return winner, float("inf"), details
    runner_up, second = others[0]
    lead = best.lead_over(second)
    if lead == 1:
        return None, lead, [*details, f"{winner} and {runner_up} tie"]
    ahead = f"{lead:.1f}× ahead of" if lead < 100 else "far ahead of"
    return winner, lead, [*details, f"{'level with' if lead < CLOSE else ahead} {runner_up}"]


def _write(ax: Axes, x: float, y: float, text: str, **font: str | float) -> None:
    ax.text(x, y, text, font, ha="center", va="center", color=style.INK)
