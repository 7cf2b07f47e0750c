"""What a campaign has found."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from fasopt.campaigns.journal import RESULTS, read_bounds, read_rows
from fasopt.campaigns.labels import label_rows
from fasopt.campaigns.rows import Row
from fasopt.campaigns.scores import Score, Scoreboard
from fasopt.campaigns.validation import Contradiction, cross_validate
from fasopt.errors import InputError
from fasopt.files import StrPath

_BRIEF = (
    *("key", "instance", "cycle_time", "staging", "solver", "options"),
    *("status", "stations", "lower_bound", "seconds", "reason"),
)


@dataclass(frozen=True, kw_only=True)
class Standing:
    """One entrant's totals. A proof that is disputed does not count."""

    label: str
    solver: str
    runs: int
    proven: int
    failed: int
    statuses: dict[str, int]
    total_seconds: float
    mean_seconds: float  # the shifted geometric mean, with an unproven run at its time limit
    mean_gap: float  # likewise shifted


@dataclass(frozen=True, kw_only=True)
class Campaign:
    rows: tuple[Row, ...] = field(repr=False)
    contradictions: tuple[Contradiction, ...] = ()
    folder: Path | None = None
    resumed: int = 0  # runs that were found finished
    left: int = 0  # runs that Ctrl-C left undone
    reproducers: tuple[Path, ...] = ()

    @property
    def agree(self) -> bool:
        """Whether no row contradicts another, or its suite, or the verifier."""
        return not self.contradictions

    @cached_property
    def disputed(self) -> frozenset[str]:
        """The keys of the rows that a contradiction puts in doubt."""
        return frozenset(key for found in self.contradictions for key in found.disputed)

    @cached_property
    def entrants(self) -> dict[str, list[Row]]:
        """The rows by label: a solver's name, with the options in which its rows differ."""
        labels, grouped = label_rows(self.rows), defaultdict(list)
        for row in self.rows:
            grouped[labels[row.key]].append(row)
        return dict(sorted(grouped.items()))

    @cached_property
    def standings(self) -> tuple[Standing, ...]:
        """The entrants, best first."""
        ranking = scoreboard(self).ranking()
        return tuple(self._standing(label, score) for label, score in ranking)

    def _standing(self, label: str, score: Score) -> Standing:
        rows = self.entrants[label]
        return Standing(
            label=label,
            solver=rows[0].solver,
            runs=len(rows),
            proven=sum(row.status.proven and row.key not in self.disputed for row in rows),
            failed=sum(row.status.failed for row in rows),
            statuses=dict(Counter(str(row.status) for row in rows)),
            total_seconds=round(sum(row.seconds for row in rows), 6),
            mean_seconds=round(score.seconds, 6),
            mean_gap=round(score.gap, 6),
        )

    def to_dict(self) -> dict[str, Any]:
        """The object that ``--json`` prints. The rows' lines and traces are left to the folder."""
        return {
            "agree": self.agree,
            "instances": len({row.instance_hash for row in self.rows}),
            "runs": len(self.rows),
            "proven": sum(standing.proven for standing in self.standings),
            "resumed": self.resumed,
            "left": self.left,
            "folder": None if self.folder is None else str(self.folder),
            "contradictions": [found.to_dict() for found in self.contradictions],
            "reproducers": list(map(str, self.reproducers)),
            "standings": [vars(standing) for standing in self.standings],
            "results": [{key: r[key] for key in _BRIEF} for r in map(Row.to_dict, self.rows)],
        }


def scoreboard(campaign: Campaign) -> Scoreboard:
    return Scoreboard.of(campaign.rows, campaign.disputed)


def read_campaign(folder: StrPath) -> Campaign:
    """All the rows in a campaign's folder, cross-validated. It may still be running."""
    path = Path(folder)
    file = path if path.is_file() else path / RESULTS
    if not file.exists():
        raise InputError(f"holds no {RESULTS}; fasopt bench --out makes one", file=folder)
    rows = tuple(read_rows(file).values())
    if not rows:
        raise InputError("holds no finished runs", file=file)
    contradictions = cross_validate(rows, read_bounds(file.parent))
    return Campaign(rows=rows, contradictions=contradictions, folder=file.parent)
