"""Numbers and times as people write them, read exactly."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from fasopt.errors import InputError
from fasopt.exact import Number, positive
from fasopt.readers.cells.cell_grid import GridCell, Kind
from fasopt.readers.log import quote
from fasopt.readers.size_limits import LARGEST_NUMBER, MOST_DECIMALS
from fasopt.readers.words.vocabulary import SECONDS_IN, fold

_LONGEST_TEXT = 80
_DIGITS = r"[0-9]+(?:[.,][0-9]+|[ '][0-9]{3}(?![0-9]))*[.,]?|[.,][0-9]+"
_NUMBER = re.compile(rf"([+-]?)({_DIGITS})(?:[eE]([+-]?[0-9]{{1,3}}))?")
_WITH_UNIT = re.compile(rf"({_DIGITS}) ?([^\W\d_]+\.?|''|['\"]) ?")
# Before a clock, programs put the first day of their calendar or "0 days".
_CLOCK = re.compile(
    r"(?:(?:1899-12-3[01]|1900-01-0[01]|0 days)[ T])?"
    r"(?:([0-9]+):)?([0-9]+):([0-5][0-9](?:[.,][0-9]+)?)( ?[aA][mM])?"
)
_EITHER_WAY = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_CELL_UNITS = {**SECONDS_IN, "m": Fraction(60), "'": Fraction(60), '"': Fraction(1)}
_CELL_UNITS |= {"''": Fraction(1)}
_TYPOGRAPHY = str.maketrans("−’′″”", "-''\"\"")


class Duration(NamedTuple):
    amount: Fraction
    unit: Fraction | None = None  # in seconds; None for a bare number
    clock: bool = False


@dataclass(frozen=True)
class Notation:
    """How one column writes its numbers."""

    decimal: str | None = None  # None where 1,234 could be either
    stated: bool = False  # the user named the decimal mark, so the other one is never it
    clock: str | None = None

    @classmethod
    def of(
        cls,
        cells: Iterable[GridCell],
        *,
        separator: str | None,
        decimal: str | None,
        clock: str | None,
    ) -> "Notation":
        if decimal:
            return cls(decimal, True, clock)
        texts = (_tidy(cell.text) for cell in cells if cell.kind is Kind.TEXT)
        numbers = [found[0] for text in texts if (found := re.search(_DIGITS, text))]
        return cls(_decimal_mark(numbers, separator), False, clock)

    def number(self, cell: GridCell) -> Fraction:
        cell.require_value()
        found = _NUMBER.fullmatch(_tidy(cell.text))
        if not found or cell.kind not in (Kind.TEXT, Kind.NUMBER):
            raise InputError(f"{quote(cell.text)} is not a number")
        digits = Fraction(found[2]) if cell.kind is Kind.NUMBER else self._digits(found[2])
        return _in_range(digits * Fraction(10) ** int(found[3] or 0), found[1] == "-", cell.text)

    def duration(self, cell: GridCell) -> Duration:
        text = _tidy(cell.text)
        if cell.kind in (Kind.CLOCK, Kind.HOURS_MINUTES):
            return self._clock_cell(cell)
        if clock := _CLOCK.fullmatch(text):
            return self._clock_text(*clock.groups())
        if parts := _unit_parts(text):
            seconds = sum((self._digits(digits) * unit for digits, unit in parts), Fraction())
            unit = parts[-1][1]
            return Duration(_in_range(seconds / unit, False, text), unit)
        return Duration(self.number(cell), _CELL_UNITS.get(fold(_tidy(cell.unit)).rstrip(".")))

    def _clock_cell(self, cell: GridCell) -> Duration:
        seconds = Notation().number(GridCell(cell.text, Kind.NUMBER))
        # Typed as 1:30, it is stored as hours and minutes; from 24:00 up, it is shown with seconds.
        typed_short = cell.kind is Kind.HOURS_MINUTES or seconds >= 24 * 3600
        if typed_short and seconds and seconds % 60 == 0:
            if self.clock == "mm:ss":
                seconds /= 60
            elif self.clock is None and cell.kind is Kind.HOURS_MINUTES:
                hours, minutes = divmod(int(seconds) // 60, 60)
                raise InputError(
                    f"the spreadsheet holds {hours}:{minutes:02} as hours and minutes. "
                    "Give --clock mm:ss if minutes and seconds were meant, or else --clock h:mm"
                )
        return Duration(seconds, Fraction(1), True)

    def _clock_text(self, hours: str | None, minutes: str, last: str, morning: str) -> Duration:
        seconds = int(minutes) * 60 + Fraction(last.replace(",", "."))
        if hours is None and morning:
            raise InputError(f"{minutes}:{last}{morning} is a time of day")
        if hours is not None:
            seconds += 3600 * (int(hours) % 12 if morning else int(hours))
        elif self.clock == "h:mm":
            seconds *= 60
        return Duration(_in_range(seconds, False, f"{minutes}:{last}"), Fraction(1), True)

    def _digits(self, digits: str) -> Fraction:
        if digits.isdigit():
            return Fraction(int(digits))
        mark = self.decimal if self.stated else _evident_mark(digits) or self.decimal
        if mark is None and _EITHER_WAY.fullmatch(digits):
            raise InputError(
                f"{digits} may have decimals or a thousands separator. "
                'Name the decimal mark with --decimal "." or --decimal ","'
            )
        whole, _, decimals = digits.partition(mark or ".")
        grouped = re.fullmatch(r"[0-9]*|[1-9][0-9]{0,2}([., '])[0-9]{3}(\1[0-9]{3})*", whole)
        if not grouped or not (decimals or "0").isdigit():
            hint = f' with the decimal mark "{mark}"' if self.stated else ""
            raise InputError(f"{quote(digits)} is not a number{hint}")
        return Fraction(int(re.sub("[^0-9]", "", whole) + decimals), 10 ** len(decimals))


def looks_like_time(cell: GridCell) -> bool:
    """Whether a cell is meant as a number or a time, though it may not be a valid one."""
    if cell.kind is not Kind.TEXT:
        return cell.kind is not Kind.DATE
    text = _tidy(cell.text)
    return bool(_NUMBER.fullmatch(text) or _CLOCK.fullmatch(text) or _unit_parts(text))


def read_duration(value: Number, what: str) -> Duration:
    """A time that is given as an option: a number, or text such as "7.5h" or "1:30"."""
    if isinstance(value, str) and (_unit_parts(_tidy(value)) or _CLOCK.fullmatch(value)):
        amount, unit, _ = Notation(".").duration(GridCell(value))
        return Duration(positive(amount, what), unit)
    return Duration(positive(value, what))


def settle(number: Fraction, decimals: int | None = None) -> Fraction:
    """The number within the limit on precision, or rounded half up if the user asked for that."""
    if decimals is not None:
        return Fraction(int(number * 10**decimals + Fraction(1, 2)), 10**decimals)
    if 10**MOST_DECIMALS % number.denominator == 0:
        return number
    # A computed 0.30000000000000004 or 12.3333333333333 is 3/10 or 37/3 to all its 15 digits.
    for meant in round(number, MOST_DECIMALS), number.limit_denominator(100_000):
        if abs(meant - number) <= number * Fraction(5, 10**15):
            return meant
    raise InputError(
        f"{float(number):.15g} has more than {MOST_DECIMALS} decimals, which is the limit. "
        "Round the times with --round-times, as in --round-times 3"
    )


def _tidy(text: str) -> str:
    if len(text) > _LONGEST_TEXT:
        return ""
    if text.isascii():
        return text
    if re.search("[¼-¾²³¹⁰-⁹⅐-⅞]", text):  # normalising would turn 4² into 42
        return ""
    return unicodedata.normalize("NFKC", text.translate(_TYPOGRAPHY))


def _unit_parts(text: str) -> list[tuple[str, Fraction]]:
    """The digits and unit of each part of "42 s", "1 min 30 s" or 1'30"; empty for other text."""
    parts: list[tuple[str, Fraction]] = []
    start = 0
    while found := _WITH_UNIT.match(text, start):
        unit = _CELL_UNITS.get(fold(found[2]).rstrip("."))
        if unit is None or (parts and unit >= parts[-1][1]):
            return []
        parts.append((found[1], unit))
        start = found.end()
    if parts and parts[-1][1] >= 60 and re.fullmatch("[0-5][0-9]", text[start:]):
        return [*parts, (text[start:], parts[-1][1] / 60)]  # 1'30 and 1h30
    return parts if start == len(text) else []


def _evident_mark(digits: str) -> str | None:
    """The decimal mark of a number that can be read only one way."""
    marks = re.findall("[.,]", digits)
    if not marks or _EITHER_WAY.fullmatch(digits):
        return None
    if len(marks) > 1 and len(set(marks)) == 1:
        return "," if marks[0] == "." else "."
    return str(marks[-1])


def _decimal_mark(numbers: list[str], separator: str | None) -> str | None:
    if evident := {mark for digits in numbers if (mark := _evident_mark(digits))}:
        return evident.pop() if len(evident) == 1 else None
    # Programs that separate by commas write decimal points; those that use semicolons, commas.
    # Unless the separator is a comma, 1.250 among numbers such as 850 is still in doubt.
    native = "," if separator == ";" else "."
    used = {mark for digits in numbers for mark in ".," if mark in digits}
    hundreds = any(digits.isdigit() and len(digits) == 3 for digits in numbers)
    return native if used <= {native} and (separator in (",", None) or not hundreds) else None


def _in_range(size: Fraction, negative: bool, text: str) -> Fraction:
    if negative and size:
        raise InputError(f"{text} is negative")
    if size > LARGEST_NUMBER:
        raise InputError(f"{quote(text)} is above the limit of {LARGEST_NUMBER:.0e}")
    return size
