"""Numbers as they stand in sentences, tables and charts."""

import math
from collections.abc import Iterable
from fractions import Fraction

from fasopt.exact import show


def amount(number: Fraction | int) -> str:
    """An exact number with its thousands marked, as in 12,500.5."""
    whole, point, decimals = show(number).partition(".")
    return f"{'-' * (number < 0)}{abs(int(whole)):,}{point}{decimals}"


def rounded(number: float | Fraction) -> str:
    """A measured or derived number, to four significant digits or to the unit if it has more."""
    decimals = max(0, 3 - math.floor(math.log10(abs(float(number))))) if number else 0
    return f"{float(number):,.{decimals}f}"


def brief(number: Fraction | int) -> str:
    """A time: exact if its decimals end, as a user's do, and otherwise rounded."""
    return rounded(number) if 10**9 % number.denominator else amount(number)


def counted(count: int, noun: str) -> str:
    """As in "1 pallet" and "1,200 pallets"."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def listed(items: Iterable[object], conjunction: str = "and", *, most: int = 12) -> str:
    """As in "a, b and c". A long list ends in "and 5 more"."""
    words = [str(item) for item in items]
    if len(words) > most:
        words[most - 1 :] = [f"{len(words) - most + 1:,} more"]
    return f" {conjunction} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
