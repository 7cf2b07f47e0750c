"""A mixed-integer program as arrays, the form in which the engines take it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, kw_only=True)
class Program:
    """Minimise ``offset + cost · x``. Row i has the entries from ``starts[i]`` to the next."""

    offset: float
    cost: NDArray[np.float64]
    lower: NDArray[np.float64]
    upper: NDArray[np.float64]
    integer: NDArray[np.bool_]
    row_lower: NDArray[np.float64]
    row_upper: NDArray[np.float64]
    starts: NDArray[np.int64]
    columns: NDArray[np.int64]
    values: NDArray[np.float64]

    def variables(self, infinity: float = math.inf) -> Iterator[tuple[float, float, float, bool]]:
        """Each column's cost, its bounds, and whether it is whole."""
        lower, upper = np.maximum(self.lower, -infinity), np.minimum(self.upper, infinity)
        return zip(
            *(each.tolist() for each in (self.cost, lower, upper, self.integer)), strict=True
        )

    def rows(self) -> Iterator[tuple[list[int], list[float], str, float]]:
        """Each row's columns, values, sense (L, G or E) and side. A range makes two rows.

        A row without entries is left out; see ``contradictory``.
        """
        columns, values, starts = self.columns.tolist(), self.values.tolist(), self.starts.tolist()
        sides = zip(self.row_lower.tolist(), self.row_upper.tolist(), strict=True)
        for row, (lower, upper) in enumerate(sides):
            entries = slice(starts[row], starts[row + 1])
            for sense, side in [("E", lower)] if lower == upper else [("G", lower), ("L", upper)]:
                if math.isfinite(side) and entries.start < entries.stop:
                    yield columns[entries], values[entries], sense, side

    def contradictory(self) -> bool:
        """Whether a column has no value or an empty row is broken, which some engines refuse."""
        broken = (np.diff(self.starts) == 0) & ((self.row_lower > 0) | (self.row_upper < 0))
        return bool(broken.any() or (self.lower > self.upper).any())

    def relaxed(self) -> "Program":
        return replace(self, integer=np.zeros_like(self.integer))

    def without(self, columns: Sequence[int]) -> "Program":
        """With some columns held at zero or below."""
        upper = self.upper.copy()
        upper[columns] = np.minimum(upper[columns], 0)
        return replace(self, upper=upper)

    def with_limits(self, limits: Sequence[tuple[Mapping[int, int], int]]) -> "Program":
        """With more rows, each of which keeps a weighted sum of columns to at most a number."""
        lengths = [len(terms) for terms, _ in limits]
        added = np.array([column for terms, _ in limits for column in terms], dtype=np.int64)
        return replace(
            self,
            row_lower=np.append(self.row_lower, [-np.inf] * len(limits)),
            row_upper=np.append(self.row_upper, [most for _, most in limits]),
            starts=np.append(self.starts, self.starts[-1] + np.cumsum(lengths, dtype=np.int64)),
            columns=np.append(self.columns, added),
            values=np.append(self.values, [w for terms, _ in limits for w in terms.values()]),
        )

    def rounded(self, solution: NDArray[np.float64]) -> NDArray[np.float64]:
        """An engine calls a value whole if it is within a tolerance of being so."""
        return np.where(self.integer, np.round(solution), solution)

    def violation(self, solution: NDArray[np.float64]) -> float:
        """By how much the solution misses the row or the bound that it misses most."""
        rows = np.repeat(np.arange(len(self.row_lower)), np.diff(self.starts))
        sums = np.bincount(rows, self.values * solution[self.columns], len(self.row_lower))
        misses = (
            self.row_lower - sums,
            sums - self.row_upper,
            self.lower - solution,
            solution - self.upper,
        )
        return max(float(miss.max(initial=0)) for miss in misses)
