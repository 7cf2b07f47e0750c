"""How a beam ranks states: by the summed worth of the tasks done. Scores never affect a proof."""

from typing import NamedTuple

import numpy as np

from fasopt.backend import Line
from fasopt.compiled import Floats
from fasopt_solvers.native.weights import DualWeights
from fasopt_solvers.remember.prepared import Prepared


class Score(NamedTuple):
    worth: Floats  # per task, never negative; one that takes no time counts for its space alone
    space_rate: float  # per unit of space
    step_limit: float = 300  # steps that a beam of width one spends on the loads of a state
    move_price: float = 0.0
    bonus: Floats | None = None  # per task, of either sign, on top of its worth


class Scores:
    """The scores for one end of the line."""

    def __init__(self, prepared: Prepared, end: int) -> None:
        self._shares = prepared.times / prepared.cycle_time
        self._followed = prepared.graph(end).follower_sums(prepared.times) / max(
            1, prepared.times.sum()
        )
        self._staging = prepared.staging
        self._needs = (
            float(self._shares.sum()),
            float(prepared.spaces.sum() / max(1, prepared.staging)),
        )

    def _space_rate(self, stations: float) -> float:
        """Each resource is as dear as it is scarce: price them inversely to their slack."""
        if not self._staging:
            return 0.0
        time_slack, space_slack = (
            max(stations, *self._needs) - need + 0.05 for need in self._needs
        )
        return time_slack / space_slack / self._staging

    def filling(self, stations: int, for_length: float = 0.1, for_followers: float = 0.05) -> Score:
        """Work done, with bonuses for tasks that are long or that hold up much of the rest."""
        bonus = for_length * self._shares + for_followers * self._followed
        return Score(self._shares * (1 + bonus), self._space_rate(stations))

    def drawn(self, stations: int, rng: np.random.Generator, duals: DualWeights | None) -> Score:
        """A filling score with random bonuses, half the time led by the program's duals."""
        score = self.filling(stations, 10 ** rng.uniform(-2.5, -0.5), 10 ** rng.uniform(-2.5, -1))
        space_rate = score.space_rate * 10 ** rng.uniform(-1, 0.3)
        step_limit = 10 ** rng.uniform(2.3, 3.5)
        if duals is None or rng.random() < 0.5:
            return Score(score.worth, space_rate, step_limit)
        blend = 10 ** rng.uniform(-1.3, -0.3)
        worth = duals.weights / duals.capacity + blend * score.worth
        return Score(worth, blend * space_rate, step_limit)

    def longest_first(self, stations: int) -> Score:
        """Spend long tasks and save short ones: for lines with two or three tasks a station."""
        over_half = 1 / (1 + np.exp(20 * (0.5 - self._shares)))
        worth = self._shares**2 + 0.2 * over_half + 0.1 * self._followed
        return Score(worth, 0.3 * self._space_rate(stations))


def corrected(score: Score, line: Line) -> Score:
    """Move each station's worth towards one, so that tasks left in poor loads go sooner."""
    stations = np.array(line)
    totals = np.bincount(stations, score.worth).clip(1e-9)
    return score._replace(worth=score.worth * totals[stations] ** -0.3)
