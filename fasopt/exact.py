"""Exact numbers: in as fractions, out in the user's notation."""

import math
import warnings
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from numbers import Rational
from typing import TypeAlias

from fasopt.errors import InputError, InputWarning

Number: TypeAlias = int | float | str | Decimal | Fraction

NOISE_WARNING = "floats with more digits than can be measured were rounded up to 6 decimals"
_FLOAT_ERROR = Fraction(6, 10**15)
_LARGEST_EXPONENT = 40  # beyond any real time; 1e999999999 would take minutes to expand


def exact(value: Number, what: str) -> Fraction:
    """The number as written: the text "1/3" is one third, and the float 0.1 + 0.2 is 3/10."""
    if isinstance(value, Fraction):
        return value
    if isinstance(value, Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, float) and (meant := _meant(value)) is not None:
        return meant
    numerator, slash, denominator = str(value).partition("/")
    try:
        parts = Decimal(numerator), Decimal(denominator if slash else 1)
        if all(part.is_finite() and abs(part.adjusted()) <= _LARGEST_EXPONENT for part in parts):
            return Fraction(parts[0]) / Fraction(parts[1])
    except (InvalidOperation, ZeroDivisionError):
        pass
    raise InputError(f"{what} must be a number, not {value!r}")


def _meant(value: float) -> Fraction | None:
    """The short number that a float equals but for the rounding of a few operations."""
    if not 1e-40 < abs(value) < 1e40:
        return None
    number, short = Fraction(value), Fraction(f"{value:.10g}")
    for meant in short, round(number, 6), number.limit_denominator(3600):
        if abs(meant - number) <= abs(number) * _FLOAT_ERROR:
            return meant
    return None


def without_noise(value: float) -> tuple[Fraction, bool]:
    """The number that a float stands for, and whether it had to be rounded up to be one.

    Seventeen digits of every time cannot be added up in the solvers' whole numbers.
    """
    number = exact(value, "a time")
    if number <= 0 or _meant(value) is not None:
        return number, False
    scale = 10 ** (6 if value >= 1e-3 else 9)
    rounded = Fraction(math.ceil(number * scale), scale)
    return rounded, rounded != number


def measured(value: Number) -> Number:
    """A time or a space as given, except that a float with noise is rounded up, with a warning."""
    if not isinstance(value, float) or not 0 < value < 1e40:
        return value
    number, rounded = without_noise(value)
    if rounded:  # the same words from the same line, so that Python shows them once
        warnings.warn(NOISE_WARNING, InputWarning, stacklevel=2)
    return number


def non_negative(value: Number, what: str) -> Fraction:
    number = exact(value, what)
    if number.numerator < 0:
        raise InputError(f"{what} must not be negative, but is {show(number)}")
    return number


def positive(value: Number, what: str) -> Fraction:
    number = exact(value, what)
    if number.numerator <= 0:
        raise InputError(f"{what} must be above zero, but is {show(number)}")
    return number


def plain(number: Fraction | int) -> int | float:
    """The number for JSON: an integer where it is whole."""
    return number.numerator if number.denominator == 1 else float(number)


def show(number: Fraction | int) -> str:
    """The number for people: exact if nine decimals hold it, otherwise to six digits."""
    value = Decimal(number.numerator) / Decimal(number.denominator)
    if 10**9 % number.denominator:
        value = round(value, max(2, 5 - value.adjusted())).normalize()
    return f"{value:f}"
