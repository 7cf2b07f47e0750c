"""Short names that tell a campaign's entrants apart. Seeds are repeats of one entrant."""

import json
from collections import defaultdict
from collections.abc import Iterable

from fasopt.campaigns.rows import Row


def label_rows(rows: Iterable[Row]) -> dict[str, str]:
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


def setting_pairs(row: Row) -> list[str]:
    """As ``--setting`` takes them."""
    return [
        f"{key}={value if isinstance(value, str) else json.dumps(value)}"
        for key, value in sorted(row.options.settings.items())
    ]


def _traits(row: Row) -> tuple[str, ...]:
    options = row.options
    return (
        ", ".join(setting_pairs(row)),
        options.formulation or "",
        "no time limit" if options.time_limit is None else f"{options.time_limit:g} s",
        "1 thread" if options.threads == 1 else f"{options.threads} threads",
        f"{options.memory_limit:g} GB",
        row.solver_version,
        "imported" if row.imported else "",
    )
