"""One of the paper's tables, with our figures beside its own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from fasopt.campaigns.descriptions import seconds
from fasopt.campaigns.reporting.blocks import NumberCell, ReportTable

Figures: TypeAlias = Mapping[str, Any]


@dataclass(frozen=True)
class Pair:
    """One row: its problem, and each side's figures under the same names."""

    problem: Figures
    report: Figures
    ours: Figures
    matches: bool | None = None  # None where the figures depend on the machine


@dataclass(frozen=True, kw_only=True)
class ReproducedTable:
    """One table of the paper, with our figures beside its own.

    Attributes:
        name: "1", "2", "3", "4-1" or "4-2".
        title: What it shows.
        verdict: How the two sides compare, as a sentence.
        note: How it was made, and how to read it.
        rows: Each has ``problem``, ``report`` and ``ours``, as dicts of figures, and ``matches``.
        problem_columns: Each header that describes the problem, with the name of its figure.
        figure_columns: Each other header, with the names of the figures that it shows.
    """

    name: str
    title: str
    verdict: str
    note: str = field(repr=False)
    rows: tuple[Pair, ...] = field(repr=False)
    problem_columns: Mapping[str, str] = field(repr=False)
    figure_columns: Mapping[str, Sequence[str]] = field(repr=False)

    @property
    def matches(self) -> bool | None:
        """Whether every row is the paper's; None for a table of times and counts of proofs."""
        verdicts = [row.matches for row in self.rows if row.matches is not None]
        return all(verdicts) if verdicts else None

    def to_dict(self) -> dict[str, Any]:
        words = {"name": self.name, "title": self.title, "verdict": self.verdict, "note": self.note}
        return words | {"matches": self.matches, "rows": [vars(row) for row in self.rows]}


def side_by_side(table: ReproducedTable, separator: str = ", ") -> ReportTable:
    """``separator`` stands in each header, between the figure's name and the side."""
    sides = "report", "ours"
    headers = [f"{header}{separator}{side}" for header in table.figure_columns for side in sides]
    rows = [
        [_cell([row.problem[name]]) for name in table.problem_columns.values()]
        + [
            _cell([figures[name] for name in names], as_time=names == ["seconds"])
            for names in table.figure_columns.values()
            for figures in (row.report, row.ours)
        ]
        for row in table.rows
    ]
    caption = f"Table {table.name}: {table.title}"
    return ReportTable(f"table-{table.name}", caption, [*table.problem_columns, *headers], rows)


def matching(rows: Sequence[Pair], *, proven: bool) -> str:
    same = sum(bool(row.matches) for row in rows)
    count = f"All {same}" if same == len(rows) else f"Only {same} of the {len(rows)}"
    proof = "every step is proven" if proven else "not every step is proven"
    return f"{count} rows are the paper's, and {proof}."


def _cell(values: list[Any], *, as_time: bool = False) -> str | NumberCell:
    if values[0] is None:
        return NumberCell("–", None)
    if len(values) > 1 or isinstance(values[0], str):
        return ", ".join(map(str, values))
    return NumberCell(seconds(values[0]) if as_time else f"{values[0]:,}", values[0])
