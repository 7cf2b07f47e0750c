"""Runs as people read them: labels that tell entrants apart, times, shares and machines."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping

from fasopt.campaigns.run_records import RunRecord
from fasopt.wording import counted


def label_rows(rows: Iterable[RunRecord]) -> dict[str, str]:
    """Each row's label, by key: its solver, with the options in which that solver's rows differ."""
    solver_rows: defaultdict[str, dict[str, tuple[str, ...]]] = defaultdict(dict)
    for row in rows:
        solver_rows[row.solver][row.key] = _traits(row)
    labels = {}
    for solver, traits in solver_rows.items():
        # The settings, which come first, are always shown: they can make it another algorithm.
        kinds = enumerate(zip(*traits.values(), strict=True))
        telling = [index for index, values in kinds if index == 0 or len(set(values)) > 1]
        for key, own in traits.items():
            details = ", ".join(own[index] for index in telling if own[index])
            labels[key] = f"{solver} ({details})" if details else solver
    return labels


def setting_pairs(row: RunRecord) -> list[str]:
    """As ``--setting`` takes them."""
    return [
        f"{key}={value if isinstance(value, str) else json.dumps(value)}"
        for key, value in sorted(row.options.settings.items())
    ]


def _traits(row: RunRecord) -> tuple[str, ...]:
    options = row.options
    return (
        "" if row.is_check else ", ".join(setting_pairs(row)),
        options.formulation or "",
        "no time limit" if options.time_limit is None else f"{options.time_limit:g} s",
        "1 thread" if options.threads == 1 else f"{options.threads} threads",
        f"{options.memory_limit:g} GB",
        row.solver_version,
        "imported" if row.imported else "",
    )


def seconds(value: float) -> str:
    """Three significant digits or so, and never an exponent."""
    return f"{value:,.{3 if value < 1 else 2 if value < 10 else 1}f}"


def percent(share: float) -> str:
    return f"{share:.1%}"


def tally(value: float) -> str:
    """A count, which the mean over seeds may make fractional."""
    return f"{value:,.1f}".removesuffix(".0")


def describe_machine(hardware: Mapping[str, str | int], versions: Mapping[str, str]) -> str:
    return (
        f"{hardware.get('processor')}, {hardware.get('cores')} cores, "
        f"{hardware.get('memory_gb')} GB, {hardware.get('system')}; "
        f"fasopt {versions.get('fasopt')} on Python {versions.get('python')}"
    )


def machines(rows: Iterable[RunRecord]) -> list[str]:
    """Each kind of machine that did some of these runs."""
    return sorted({describe_machine(row.hardware, row.versions) for row in rows if row.hardware})


def skips(rows: Iterable[RunRecord]) -> list[str]:
    """A sentence for each solver that was skipped, with all that it cannot take."""
    reasons = defaultdict(list)
    for row in rows:
        solver, words, features = (row.reason or "").partition(" cannot take ")
        reasons[solver + words].append(features.split(", "))
    return [
        f"Skipped {counted(len(runs), 'run')}: {start}{', '.join(sorted(set().union(*runs)))}."
        for start, runs in reasons.items()
    ]
