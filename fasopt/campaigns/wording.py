"""A campaign's numbers as people read them."""

from collections.abc import Iterable, Mapping

from fasopt.campaigns.rows import Row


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


def machines(rows: Iterable[Row]) -> list[str]:
    """Each kind of machine that did some of these runs."""
    return sorted({describe_machine(row.hardware, row.versions) for row in rows if row.hardware})
