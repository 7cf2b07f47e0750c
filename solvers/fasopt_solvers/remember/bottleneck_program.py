"""A linear program for a few neighbouring stations, with those before and after them merged.

A variable says whether a task is done by the end of a station. Its rows are of two kinds, which
hold in every line: an *order* (what is done has its predecessors done, and stays done), and a
*span* (a run of stations holds no more time, or space, than they have together). The program finds
the least overload of the spans. HiGHS only suggests prices: ``refutation`` checks them afresh.
"""

import highspy
import numpy as np

from fasopt.compiled import Floats, Ints
from fasopt.solving.proof_log import Prices
from fasopt_solvers.remember.lower_bounds import LowerBounds, as_columns
from fasopt_solvers.remember.prepared import BACKWARD, FORWARD

_SCALE = 10**7  # the whole price for a dual of one
_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,  # Devex, whose weights cost nothing to start afresh
    "objective_bound": 1e-3,  # any overload refutes, so stop at once
    "simplex_iteration_limit": 3_000,  # so that the clock is read in time
}


class Program:
    """Stations count from one. Column 0 is the overload, as a share of a station."""

    def __init__(self, bounds: LowerBounds, stations: int) -> None:
        self._stations, self._arcs = stations, bounds.prepared.graph(FORWARD).arcs().tolist()
        self._sizes, self._limits = as_columns(bounds.weight_sets[:2])
        self._totals, ends = self._sizes.sum(axis=0).clip(1), np.arange(stations + 1)
        self._least = 1 * (stations - bounds.tails[FORWARD][:, None] < ends)  # [task, station]
        self._most = 1 * (bounds.tails[BACKWARD][:, None] <= ends)
        self._columns = np.zeros_like(self._least)  # 0 where there is none
        self.variables = [(-1, -1)]  # the task and the station of each column
        self.shares = [0.0]  # of a station, that each column's task takes
        self._steps = 0
        self._rows: list[tuple[int, ...]] = []  # spans have three numbers, and orders four
        self._highs = highs = highspy.Highs()
        for option, value in _OPTIONS.items():
            highs.setOptionValue(option, value)
        highs.addCol(1.0, -1.0, highspy.kHighsInf, 0, [], [])

    def add_station(self, station: int) -> None:
        """Tell apart what is done by this station's end, for one next to those that are."""
        tasks = np.flatnonzero(self._least[:, station] < self._most[:, station])
        columns, neighbours = self._columns, self._columns.sum(axis=0)
        columns[tasks, station] = len(self.variables) + np.arange(len(tasks))
        self.variables += [(task, station) for task in tasks.tolist()]
        self.shares += (self._sizes[tasks] / self._limits).sum(axis=1).tolist()
        self._highs.addVars(len(tasks), np.zeros(len(tasks)), np.ones(len(tasks)))
        orders = [(second, station, first, station) for first, second in self._arcs]
        runs = [
            (end - 1, end) for end in (station, station + 1) if neighbours[2 * end - 1 - station]
        ]
        orders += [(task, start, task, end) for start, end in runs for task in tasks.tolist()]
        for order in orders:
            if (pair := columns[order[::2], order[1::2]]).all():
                self._add_row(order, pair, np.array([1.0, -1.0]), 0.0)
        for resource in np.flatnonzero(self._sizes.any(axis=0)).tolist():
            sizes, ramp = self._sizes[:, resource], np.arange(self._stations + 1)
            ramp = ramp * self._limits[resource]
            first = int((sizes @ self._most - ramp)[:station].argmin())
            last = station + 1 + int((ramp - sizes @ self._least)[station + 1 :].argmin())
            for start, end in {(first, station), (station, last), *runs}:
                self._add_span(resource, start, end)
        self._steps += 300 * len(orders)

    def fix(self, column: int, value: int | None) -> None:
        least, most = (0, 1) if value is None else (value, value)
        self._least[self.variables[column]], self._most[self.variables[column]] = least, most
        self._highs.changeColBounds(column, least, most)

    def solve(self) -> float:
        """The least overload, or else an overload that is sure to be too much."""
        highspy.Highs.resetThreadScheduler(True)  # HiGHS refuses to change its number of threads
        self._highs.run()
        highspy.Highs.resetThreadScheduler(True)
        info = self._highs.getInfo()
        self._steps += len(self._rows) * (100 + info.simplex_iteration_count)
        return float(info.objective_function_value)

    def take_steps(self) -> int:
        """The work since the last call."""
        steps, self._steps = self._steps, 0
        return steps

    def values(self) -> Floats:
        return np.array(self._highs.getSolution().col_value)

    def refutation(self) -> Prices | None:
        """Whole prices under which the rows, added up, cannot hold within the variables' bounds.

        A span's row is divided by its resource's total, so that it does not depend on the unit.
        """
        duals = -_SCALE * np.nan_to_num(self._highs.getSolution().row_dual)
        worth, room, prices = np.zeros(self._least.shape), 0.0, Prices([], [])
        for place in np.flatnonzero((duals >= 1) & (duals < 1e15)).tolist():
            if len(row := self._rows[place]) == 4:
                price = round(duals[place])
                worth[row[:2]] += price
                worth[row[2:]] -= price
                prices.orders.append((*row, price))
            else:
                resource, start, end = row
                total, limit = float(self._totals[resource]), float(self._limits[resource])
                price = round(duals[place] * total / limit)
                worth[:, end] += price / total * self._sizes[:, resource]
                worth[:, start] -= price / total * self._sizes[:, resource]
                room += price / total * limit * (end - start)
                prices.spans.append((*row, price))
        least = (worth * np.where(worth > 0, self._least, self._most)).sum()
        rounding = 1e-9 * sum(row[-1] for row in (*prices.spans, *prices.orders))  # far too much
        return prices if least > room * (1 + 1e-9) + rounding else None

    def _add_span(self, resource: int, start: int, end: int) -> None:
        shares = self._sizes[:, resource] / self._limits[resource]
        columns = np.append(self._columns[:, end], self._columns[:, start])
        entries = np.append(shares, -shares)
        fixed = entries * np.append(self._least[:, end], self._most[:, start])
        room, free = end - start - fixed[columns == 0].sum(), columns > 0
        row = resource, start, end
        self._add_row(row, np.append(0, columns[free]), np.append(-1.0, entries[free]), room)

    def _add_row(self, row: tuple[int, ...], columns: Ints, entries: Floats, most: float) -> None:
        self._rows.append(row)
        self._highs.addRow(
            -highspy.kHighsInf, most, len(columns), columns.astype(np.int32), entries
        )
