"""Confidence intervals over independent replications."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

CONFIDENCE = 0.95
_ROUNDING = 1e-9  # a fixed-time loop that makes exactly the demand meets it


@dataclass(frozen=True)
class Estimate:
    """A mean over replications, and its two-sided 95% confidence interval."""

    mean: float
    half_width: float

    @property
    def low(self) -> float:
        return max(0.0, self.mean - self.half_width)

    @property
    def high(self) -> float:
        return self.mean + self.half_width

    def to_dict(self) -> dict[str, float]:
        return {"mean": self.mean, "low": self.low, "high": self.high}


def reaches(rate: float, target: float) -> bool:
    return rate >= target * (1 - _ROUNDING)


def estimate(sample: Sequence[float]) -> Estimate:
    """Student's interval. One value stands for a run with nothing random in it, and has none."""
    mean, size = statistics.fmean(sample), len(sample)
    if size == 1:
        return Estimate(mean, 0.0)
    variance = math.fsum((value - mean) ** 2 for value in sample) / (size - 1)
    return Estimate(mean, student_t(size - 1) * math.sqrt(variance / size))


@cache
def student_t(freedom: int, confidence: float = CONFIDENCE) -> float:
    """The t with P(|T| < t) = confidence, by bisection on the angle arctan(t / √freedom)."""
    low, high = 0.0, math.pi / 2
    for _ in range(50):
        angle = (low + high) / 2
        low, high = (angle, high) if _within(angle, freedom) < confidence else (low, angle)
    return math.sqrt(freedom) * math.tan(high)


def _within(angle: float, freedom: int) -> float:
    """P(|T| < √freedom × tan angle), which for whole degrees of freedom is a finite series."""
    odd = freedom % 2
    term, series = math.cos(angle) ** odd, 0.0
    for power in range(odd, freedom - 1, 2):
        series += term
        term *= math.cos(angle) ** 2 * (power + 1) / (power + 2)
    series *= math.sin(angle)
    return 2 / math.pi * (angle + series) if odd else series
