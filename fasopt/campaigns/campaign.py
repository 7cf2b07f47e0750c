"""What a campaign has found."""

import json
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from fasopt.api import public
from fasopt.campaigns.descriptions import label_rows
from fasopt.campaigns.journal import RESULTS, read_bounds, read_rows
from fasopt.campaigns.performance import PerformanceMatrix, RunScore
from fasopt.campaigns.run_records import RunRecord, RunStatus
from fasopt.campaigns.validation import Contradiction, cross_validate, is_below
from fasopt.errors import InputError
from fasopt.files import StrPath
from fasopt.wording import counted

_BRIEF = (
    *("key", "instance", "cycle_time", "staging", "stations_given", "objective", "solver"),
    *("options", "status", "stations", "value", "lower_bound", "seconds", "reason"),
)

# What a check's status says of the proof. The one that stands first counts, of several checks.
_VERDICTS = {
    RunStatus.INVALID: "rejected",
    RunStatus.OPTIMAL: "confirmed",
    RunStatus.FEASIBLE: "lower bound only",
}
VERDICTS = ("confirmed", "lower bound only", "not checked", "no certificate", "rejected")


@dataclass(frozen=True, kw_only=True)
class Standing:
    """The totals of one entrant: a solver with its options.

    Attributes:
        label: The solver's name, with the options in which its rows differ.
        solver: Its name alone.
        runs: How many it finished.
        proven: How many of those it proved. A proof that is disputed does not count.
        failed: How many hung, crashed or otherwise failed.
        statuses: The number of runs with each status.
        total_seconds: Of all its runs.
        mean_seconds: The shifted geometric mean, with an unproven run at its time limit.
        mean_gap: Likewise, of (value - lower bound) / value.
        certified: How many of its proofs a checked certificate confirms.
    """

    label: str
    solver: str
    runs: int
    proven: int
    failed: int
    statuses: dict[str, int]
    total_seconds: float
    mean_seconds: float
    mean_gap: float
    certified: int = 0


@dataclass(frozen=True, kw_only=True)
class Campaign:
    """The runs of :func:`fasopt.bench`, and what they say when they are set against each other.

    Attributes:
        rows: A RunRecord for each finished run.
        skipped: A RunRecord, with the reason, for each run whose backend cannot take the instance.
        contradictions: The instances on which the claims cannot all be true.
        folder: Where the rows are stored, if anywhere.
        resumed: How many runs were found finished in that folder.
        left: How many runs Ctrl-C left undone.
        reproducers: A folder for each contradiction, with all that is needed to look into it.
        checks: A RunRecord for each certificate that was made and checked.
        certifying: Whether its proofs were to be certified.

    Examples:
        >>> campaign = fasopt.bench(fasopt.Grid(tasks=[8]), solvers=["cpsat"])
        >>> campaign.agree, campaign.standings[0].label, str(campaign.rows[0].status)
        (True, 'cpsat', 'optimal')
        >>> [(run["solver"], run["tasks"], run["proven"]) for run in campaign.to_records()]
        [('cpsat', 8, True)]
    """

    rows: tuple[RunRecord, ...]
    skipped: tuple[RunRecord, ...] = ()
    contradictions: tuple[Contradiction, ...] = ()
    folder: Path | None = None
    resumed: int = 0
    left: int = 0
    reproducers: tuple[Path, ...] = ()
    checks: tuple[RunRecord, ...] = ()
    certifying: bool = False

    @property
    def agree(self) -> bool:
        """Whether no row contradicts another, or its suite, or the verifier."""
        return not self.contradictions

    @cached_property
    def disputed(self) -> frozenset[str]:
        """The keys of the rows that a contradiction puts in doubt."""
        return frozenset(key for found in self.contradictions for key in found.disputed)

    @cached_property
    def verdicts(self) -> dict[str, str]:
        """What the certificates say of each claimed proof, by its row's key.

        It is ``confirmed``, ``lower bound only``, ``not checked``, ``no certificate`` or
        ``rejected``. Where nothing was to be certified, there are none.
        """
        checks = defaultdict(list)
        for check in self.checks:
            checks[check.instance_hash].append(check)
        proofs = (row for row in self.rows if row.status.proven and self.certifying)
        return {row.key: _verdict(row, checks[row.instance_hash]) for row in proofs}

    @cached_property
    def entrants(self) -> dict[str, list[RunRecord]]:
        """The rows by label: a solver's name, with the options in which its rows differ."""
        labels, grouped = label_rows(self.rows), defaultdict(list)
        for row in self.rows:
            grouped[labels[row.key]].append(row)
        return dict(sorted(grouped.items()))

    @cached_property
    def standings(self) -> tuple[Standing, ...]:
        """The entrants, best first."""
        ranking = performance_matrix(self).ranking()
        return tuple(self._standing(label, score) for label, score in ranking)

    def _standing(self, label: str, score: RunScore) -> Standing:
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
            certified=sum(self.verdicts.get(row.key) == "confirmed" for row in rows),
        )

    def to_dict(self) -> dict[str, Any]:
        """The object that ``--json`` prints. The rows' lines and traces are left to the folder."""
        return {
            "agree": self.agree,
            "instances": len({row.instance_hash for row in self.rows}),
            "runs": len(self.rows),
            "proven": sum(standing.proven for standing in self.standings),
            "certified": sum(standing.certified for standing in self.standings),
            "verdicts": dict(Counter(self.verdicts.values())),
            "resumed": self.resumed,
            "left": self.left,
            "folder": None if self.folder is None else str(self.folder),
            "contradictions": [found.to_dict() for found in self.contradictions],
            "reproducers": list(map(str, self.reproducers)),
            "standings": [vars(standing) for standing in self.standings],
            "results": [
                brief | {"verdict": self.verdicts.get(brief["key"])}
                for brief in _in_brief(self.rows)
            ],
            "checks": _in_brief(self.checks),
            "skipped": _in_brief(self.skipped),
        }

    def to_records(self) -> list[dict[str, str | int | float | bool | None]]:
        """A flat dict of plain values for each run, skipped ones too, ready for a data frame.

        All have the same keys: the instance and its features, the solver's ``label`` and options,
        the outcome with ``proven``, ``gap`` and the certificate's ``verdict``, and the machine.
        Settings and the backend's own counts are ``setting_NAME`` and ``statistic_NAME``. Lines and
        traces stay in ``rows``.
        """
        rows = (*self.rows, *self.skipped)
        labels = label_rows(self.skipped) | label_rows(self.rows)
        records = [_flat(row, labels[row.key], row.key in self.disputed) for row in rows]
        blank = dict.fromkeys(key for record in records for key in record)
        return [blank | each | {"verdict": self.verdicts.get(each["key"])} for each in records]

    def __repr__(self) -> str:
        instances = counted(len({row.instance_hash for row in self.rows}), "instance")
        facts = [f"{counted(len(self.rows), 'run')} on {instances}"]
        facts += [f"{len(self.skipped):,} skipped"] * bool(self.skipped)
        facts += [f"{self.left:,} left"] * bool(self.left)
        found = len(self.contradictions)
        facts.append(counted(found, "contradiction") if found else "no contradiction")
        proofs = (f"; {s.label} proved {s.proven:,} of {s.runs:,}" for s in self.standings)
        return f"<Campaign: {', '.join(facts)}{''.join(proofs)}>"


def _verdict(proof: RunRecord, checks: Sequence[RunRecord]) -> str:
    own = {check.status for check in checks if check.options.settings["claim"] == proof.value}
    claim = math.inf if proof.value is None else proof.value
    if any(check.value is not None and is_below(check.value, claim) for check in checks):
        return "rejected"  # a certificate holds a better line
    known = (verdict for status, verdict in _VERDICTS.items() if status in own)
    return next(known, "not checked" if own else "no certificate")


def _in_brief(rows: Iterable[RunRecord]) -> list[dict[str, Any]]:
    wholes = (row.to_dict() | {"objective": str(row.objective)} for row in rows)
    return [{key: whole[key] for key in _BRIEF} for whole in wholes]


def _flat(row: RunRecord, label: str, disputed: bool) -> dict[str, Any]:
    whole = row.to_dict()
    options = dict(whole["options"])
    settings = {
        f"setting_{name}": json.dumps(value) if isinstance(value, list | dict) else value
        for name, value in options.pop("settings").items()
    }
    return {
        **{key: value for key, value in whole.items() if not isinstance(value, dict | tuple)},
        "status": str(row.status),
        "label": label,
        "proven": row.status.proven and not disputed,
        "disputed": disputed,
        "gap": row.gap,
        **whole["features"],
        "objective": str(row.objective),
        **options,
        **settings,
        **row.hardware,
        **{f"{name}_version": version for name, version in row.versions.items()},
        **{f"statistic_{name}": count for name, count in row.statistics.items()},
    }


def performance_matrix(campaign: Campaign) -> PerformanceMatrix:
    return PerformanceMatrix.of(campaign.rows, campaign.disputed)


@public
def read_campaign(folder: StrPath) -> Campaign:
    """All the rows in a campaign's folder, cross-validated. It may still be running.

    Args:
        folder: The ``out`` folder of :func:`fasopt.bench`, or its ``results.jsonl``.

    Returns:
        The Campaign of every run that is stored there.

    Examples:
        >>> _ = fasopt.bench(fasopt.Grid(tasks=[8]), solvers=["cpsat"], out="stored")
        >>> fasopt.read_campaign("stored")
        <Campaign: 1 run on 1 instance, no contradiction; cpsat proved 1 of 1>
    """
    path = Path(folder)
    file = path if path.is_file() else path / RESULTS
    if not file.exists():
        raise InputError(f"holds no {RESULTS}; fasopt bench --out makes one", file=folder)
    rows = tuple(read_rows(file).values())
    if not rows:
        raise InputError("holds no finished runs", file=file)
    contradictions = cross_validate(rows, read_bounds(file.parent))
    return Campaign(
        rows=tuple(row for row in rows if row.is_run),
        skipped=tuple(row for row in rows if row.status is RunStatus.SKIPPED),
        contradictions=contradictions,
        folder=file.parent,
        checks=tuple(row for row in rows if row.is_check),
        certifying=any(row.is_check for row in rows),
    )
