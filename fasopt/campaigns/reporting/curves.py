"""Cactus plots and performance profiles: how many instances each solver proves, and how fast."""

from collections.abc import Mapping
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter, PercentFormatter

from fasopt.campaigns.performance import TIME_SHIFT, VIRTUAL_BEST, PerformanceMatrix, RunScore
from fasopt.plots import style

_SHORTEST = 1e-4  # seconds: a logarithmic axis has no place for zero


def cactus(matrix: PerformanceMatrix, ax: Axes | None = None) -> Axes:
    """For each number of instances, the time limit at which a solver proves that many."""
    ax = style.axes(ax, 4.2)
    for label, scores in matrix.with_virtual_best().items():
        times = sorted(max(_SHORTEST, time) for time in _proof_times(scores).values())
        dot = "o" if len(times) < 80 else ""
        ax.plot(range(1, len(times) + 1), times, marker=dot, markersize=2.5, **_pen(matrix, label))
    if not any(map(_proof_times, matrix.scores.values())):
        ax.set_ylim(0.1, 10)
    ax.set_yscale("log")
    ax.set_xlim(0, len(matrix.instances) + 0.5)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.yaxis.set(major_formatter=FuncFormatter(lambda y, _: f"{y:g}"))
    ax.yaxis.set(minor_formatter=NullFormatter())
    style.dress(ax, x=f"instances proven, of {len(matrix.instances):,}", y="seconds", grid="both")
    _legend(ax)
    return ax


def performance_profile(matrix: PerformanceMatrix, ax: Axes | None = None) -> Axes:
    """For each factor, the share of instances that a solver proves within it of the fastest."""
    ax = style.axes(ax, 4.2)
    ratios = performance_ratios(matrix)
    widest = 1.5 * max([2.0, *(ratio for own in ratios.values() for ratio in own)])
    for label, own in ratios.items():
        shares = [proven / len(matrix.instances) for proven in range(len(own) + 1)]
        ax.step([1, *own, widest], [*shares, shares[-1]], where="post", **_pen(matrix, label))
    ax.set_xscale("log", base=2)
    ax.set(xlim=(1, widest), ylim=(0, 1.02))
    ax.xaxis.set(major_formatter=FuncFormatter(lambda x, _: f"{x:,g}×"))
    ax.yaxis.set(major_formatter=PercentFormatter(1))
    style.dress(ax, x="time over that of the fastest", y="instances proven", grid="both")
    _legend(ax)
    return ax


def performance_ratios(matrix: PerformanceMatrix) -> dict[str, list[float]]:
    """Each solver's shifted times over the fastest's, in rising order, on what it proved."""
    times = {label: _proof_times(scores) for label, scores in matrix.scores.items()}
    fastest: dict[str, float] = {}
    for own in times.values():
        for instance, time in own.items():
            fastest[instance] = min(time, fastest.get(instance, time))
    return {
        label: sorted((own[i] + TIME_SHIFT) / (fastest[i] + TIME_SHIFT) for i in own)
        for label, own in times.items()
    }


def colour_of(matrix: PerformanceMatrix, label: str) -> str:
    return style.colour(list(matrix.scores).index(label))


def _proof_times(scores: Mapping[str, RunScore]) -> dict[str, float]:
    """Of the instances that were proven at every seed."""
    return {instance: score.seconds for instance, score in scores.items() if score.proven == 1}


def _pen(matrix: PerformanceMatrix, label: str) -> dict[str, Any]:
    # Matplotlib leaves a label that starts with "_" out of the legend, hence the space.
    name = " " + style.literal(label, 40)
    if label == VIRTUAL_BEST:
        return {"label": name, "color": style.INK, "linestyle": ":", "linewidth": 1.2, "zorder": 3}
    lap = list(matrix.scores).index(label) // len(style.PALETTE)
    dashes = ("-", "--", "-.")[lap % 3]
    return {"label": name, "color": colour_of(matrix, label), "linestyle": dashes, "linewidth": 1.8}


def _legend(ax: Axes) -> None:
    """Beside the plot, since a campaign may have many solvers with long labels."""
    ax.legend(
        loc="upper left",
        bbox_to_anchor=(1, 1),
        frameon=False,
        fontsize=style.FONT_SIZE,
        labelcolor=style.INK,
    )
