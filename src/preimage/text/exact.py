"""Exact numbers to and from text, with no limit on the number of digits."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from flint import fmpq, fmpz

from preimage.aliases import Exact
from preimage.errors import PreimageError, brief

_NUMBER = re.compile(r"([+-]?)(?:([0-9]+)(?:\s*/\s*([0-9]+))?|([0-9]*)\.([0-9]+))")


def number_text(value: int | Fraction) -> str:
    """Return the decimal digits of an integer or a fraction; `str` refuses past 4300 of them."""
    digits = str(fmpz(value.numerator))
    return digits if value.denominator == 1 else f"{digits}/{fmpz(value.denominator)}"


def exact_text(value: object) -> str:
    """Like `str`, with integers of any length, and with nothing for None."""
    if isinstance(value, int | Fraction) and not isinstance(value, bool):
        return number_text(value)
    return "" if value is None else str(value)


def counted(number: int, noun: str, plural: str = "") -> str:
    """Return the number with its noun, as in "1 cell" or "2 cells"."""
    return f"{number} {noun if number == 1 else plural or noun + 's'}"


def first_of(texts: Sequence[str], most: int) -> list[str]:
    return [*texts[:most], "..."] if len(texts) > most else list(texts)


def shortened(text: str, width: int = 80) -> str:
    return text if len(text) <= width else f"{text[: width // 2 - 4]}...{text[-(width // 2) :]}"


def parse_number(text: str) -> Fraction:
    """Read an integer, a fraction or a terminating decimal.

    >>> parse_number("0.1"), parse_number("-2/6")
    (Fraction(1, 10), Fraction(-1, 3))
    """
    match = _NUMBER.fullmatch(text.strip().replace("\N{MINUS SIGN}", "-"))
    if not match:
        raise PreimageError(f"{brief(text)} is not an integer, a fraction such as 1/3 or a decimal")
    sign, numerator, denominator, units, decimals = match.groups()
    if numerator is None:
        numerator, denominator = units + decimals, "1" + "0" * len(decimals)
    if denominator is not None and not fmpz(denominator):
        raise PreimageError(f"{brief(text)} divides by zero")
    value = to_fraction(fmpq(fmpz(numerator), fmpz(denominator or "1")))
    return -value if sign == "-" else value


@numbers.Rational.register
class _Reduced(NamedTuple):
    """A fraction in lowest terms. `Fraction` copies a `Rational` without taking a gcd, which needs quadratic time."""

    numerator: int
    denominator: int


def to_fraction(value: Exact | fmpq | numbers.Rational) -> Fraction:
    """Convert a flint, SymPy, NumPy or built-in rational. Flint's do not compare equal to a Fraction."""
    reduced: Any = _Reduced(int(value.numerator), int(value.denominator))
    return Fraction(reduced)


def to_fmpq(value: int | Fraction) -> fmpq:
    return fmpq(value.numerator, value.denominator)


def plain(value: int | Fraction) -> int | Fraction:
    """Return the value as an int if its denominator is 1, and otherwise unchanged."""
    return value.numerator if value.denominator == 1 else value


def decimal_text(value: Fraction, places: int, rounding: Callable[[Fraction], int] = round) -> str:
    """Return a number with this many decimal places, rounded to the nearest or by `math.floor` or `math.ceil`.

    >>> decimal_text(Fraction(-2, 3), 3), decimal_text(Fraction(2, 3), 3, math.floor)
    ('-0.667', '0.666')
    """
    scaled = rounding(value * 10**places)
    digits = number_text(abs(scaled)).rjust(places + 1, "0")
    size = f"{digits[:-places]}.{digits[-places:]}" if places else digits
    return f"-{size}" if scaled < 0 else size


def places_to_resolve(width: Fraction) -> int:
    """Return the least number of decimal places whose last unit is at most this positive width."""
    places = max(math.floor(math.log10(width.denominator) - math.log10(width.numerator)) - 1, 0)
    while width * 10**places < 1:
        places += 1
    return places
