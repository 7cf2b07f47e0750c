"""Cross-validation: on each instance, every claimed bound against every claimed line."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from fasopt.campaigns.descriptions import label_rows
from fasopt.campaigns.run_records import Bounds, RunRecord, RunStatus, Value
from fasopt.result import Objective

_LINES = {
    Objective.STATIONS: "line of {}",
    Objective.CYCLE_TIME: "line with a cycle time of {}",
    Objective.DEVIATION: "line with a deviation of {}",
    Objective.MOVES: "line with {} moved",
}


@dataclass(frozen=True)
class Contradiction:
    """An instance on which the claims cannot all be true.

    Attributes:
        instance: Its name and limits.
        instance_hash: The hash of its content.
        faults: Each contradiction as a sentence.
        rows: All the runs on it.
        disputed: The keys of the rows that are, or may be, wrong.
    """

    instance: str
    instance_hash: str
    faults: tuple[str, ...]
    rows: tuple[RunRecord, ...] = field(repr=False)
    disputed: frozenset[str] = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        return {
            "instance": self.instance,
            "instance_hash": self.instance_hash,
            "faults": list(self.faults),
            "disputed": sorted(self.disputed),
        }


@dataclass(frozen=True)
class _Claim:
    value: Value
    words: str
    key: str | None = None  # None for the suite
    verified: bool = False


def cross_validate(
    rows: Iterable[RunRecord], bounds: Mapping[str, Bounds]
) -> tuple[Contradiction, ...]:
    rows = list(rows)
    labels = label_rows(rows)
    by_instance: defaultdict[str, list[RunRecord]] = defaultdict(list)
    for row in rows:
        by_instance[row.instance_hash].append(row)
    found = []
    for instance, own in by_instance.items():
        faults = list(_faults(own, bounds.get(instance, Bounds()), labels))
        if faults:
            words = tuple(dict.fromkeys(words for words, _ in faults))
            disputed = frozenset(key for _, keys in faults for key in keys if key)
            found.append(Contradiction(own[0].title, instance, words, tuple(own), disputed))
    return tuple(found)


def is_below(value: Value, other: Value) -> bool:
    """Exact for whole numbers. Others may have been written with ten digits or so."""
    whole = isinstance(value, int) and isinstance(other, int)
    return value < other and (whole or not math.isclose(value, other, rel_tol=1e-9))


def _faults(
    rows: list[RunRecord], bounds: Bounds, labels: Mapping[str, str]
) -> Iterator[tuple[str, list[str | None]]]:
    """Each fault in words, with the keys of the rows that it puts in doubt."""
    for row in rows:
        if row.status is RunStatus.INVALID and row.is_check:
            claim = row.options.settings.get("claim")
            doubted = [r.key for r in rows if r.status is RunStatus.OPTIMAL and r.value == claim]
            yield f"the optimum of {claim} failed its check: {row.reason}", [*doubted]
        elif row.status is RunStatus.INVALID:
            yield f"{labels[row.key]} failed verification: {row.reason}", [row.key]
    lines = sorted(_lines(rows, bounds, labels), key=lambda line: line.value)
    for bound in _bounds(rows, bounds, labels):
        below = [line for line in lines if is_below(line.value, bound.value)]
        if verified := [line for line in below if line.verified]:  # so the bound alone is wrong
            yield f"{bound.words}, but {verified[0].words}", [bound.key]
        else:
            yield from ((f"{bound.words}, but {b.words}", [bound.key, b.key]) for b in below)


def _bounds(rows: list[RunRecord], bounds: Bounds, labels: Mapping[str, str]) -> Iterator[_Claim]:
    for row in rows:
        if row.status is RunStatus.INFEASIBLE:
            yield _Claim(math.inf, f"{labels[row.key]} claims that there is no line", row.key)
        elif (bound := row.best_bound) is not None:
            yield _Claim(bound, f"{labels[row.key]} claims a lower bound of {bound}", row.key)
    if bounds.lower is not None:
        yield _Claim(bounds.lower, f"the suite gives a lower bound of {bounds.lower}")


def _lines(rows: list[RunRecord], bounds: Bounds, labels: Mapping[str, str]) -> Iterator[_Claim]:
    for row in rows:
        if row.value is not None:
            has = "has a verified" if row.assignment else "reports an unverified"
            words = f"{labels[row.key]} {has} {_LINES[row.objective].format(row.value)}"
            yield _Claim(row.value, words, row.key, verified=bool(row.assignment))
    if bounds.upper is not None:
        yield _Claim(bounds.upper, f"the suite gives an upper bound of {bounds.upper}")
