"""Exact numbers: in as fractions, out in the user's notation."""

from decimal import Decimal, InvalidOperation
from fractions import Fraction
from numbers import Rational
from typing import TypeAlias

from fasopt.errors import InputError

Number: TypeAlias = int | float | str | Decimal | Fraction

_LARGEST_EXPONENT = 40  # beyond any real time; 1e999999999 would take minutes to expand


def exact(value: Number, what: str) -> Fraction:
    """The number as written: the float 0.1 is one tenth, and the text "1/3" one third."""
    if isinstance(value, Fraction):
        return value
    if isinstance(value, Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    numerator, slash, denominator = str(value).partition("/")
    try:
        parts = Decimal(numerator), Decimal(denominator if slash else 1)
        if all(part.is_finite() and abs(part.adjusted()) <= _LARGEST_EXPONENT for part in parts):
            return Fraction(parts[0]) / Fraction(parts[1])
    except (InvalidOperation, ZeroDivisionError):
        pass
    raise InputError(f"{what} must be a number, not {value!r}")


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
