"""The rule that reads a ranking for one instance off the measured ones."""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass

from fasopt.campaigns.features import Features
from fasopt.campaigns.performance import CLOSE, PerformanceMatrix, RunScore

NEIGHBOURS = 6


@dataclass(frozen=True)
class Choice:
    ranking: list[tuple[str, RunScore]]  # with the weighted means over the neighbours
    neighbours: dict[str, float]  # nearest first, each with its distance
    outright: bool  # whether the first wins so widely that the instance does not matter


def comparable(matrix: PerformanceMatrix, features: Features) -> PerformanceMatrix:
    """The part with this instance's family, or else with its objective, or else all."""
    matrix = matrix.on(matrix.virtual_best())
    likenesses: tuple[Callable[[Features], bool], ...] = (
        lambda other: other.family == features.family,
        lambda other: other.objective is features.objective,
    )
    for alike in likenesses:
        if members := [instance for instance, own in matrix.instances.items() if alike(own)]:
            return matrix.on(members).like_for_like()
    return matrix.like_for_like()


def choose(matrix: PerformanceMatrix, features: Features) -> Choice:
    """Rank by the nearest instances, of which the nearer count for more.

    A few neighbours are a noisy guide, so the best on all instances stays first unless another
    clearly beats it nearby. It always does if even hindsight could hardly improve on it.
    """
    distances = ((distance(features, other), i) for i, other in matrix.instances.items())
    near = {instance: apart for apart, instance in heapq.nsmallest(NEIGHBOURS, distances)}
    scores = dict(matrix.on(near).ranking({i: 1 / (0.5 + d) ** 2 for i, d in near.items()}))
    leader, outright = leader_of(matrix)
    if outright or next(iter(scores.values())).lead_over(scores[leader]) < CLOSE:
        scores = {leader: scores[leader]} | scores
    return Choice(list(scores.items()), near, outright)


def leader_of(matrix: PerformanceMatrix) -> tuple[str, bool]:
    """The best entrant, and whether it is level with the virtual best on evidence enough."""
    leader, score = matrix.ranking()[0]
    best = RunScore.mean(list(matrix.virtual_best().values()))
    level = score.proven >= best.proven > 0 and best.lead_over(score) < CLOSE
    return leader, level and len(matrix.scores) > 1 and len(matrix.instances) >= NEIGHBOURS


def distance(a: Features, b: Features) -> float:
    """One is twice the tasks or their size, a staging class or 0.5 of order strength.

    Wholly different kinds of rule are two.
    """

    def tightness(features: Features) -> float:
        return min(2.0, max(0.4, features.tightness))  # beyond these, one limit alone matters

    kinds, others = set(a.rule_kinds.split()), set(b.rule_kinds.split())
    return math.hypot(
        math.log2(a.tasks / b.tasks),
        math.log2(max(0.01, a.task_size) / max(0.01, b.task_size)),
        (tightness(a) - tightness(b)) / 0.4,
        (a.order_strength - b.order_strength) / 0.5,
        2 * len(kinds ^ others) / max(1, len(kinds | others)),
    )
