"""Strict reading of the values in a certificate. Nothing is assumed about them before it is checked here."""

from __future__ import annotations

import re
from fractions import Fraction

from .arithmetic.multivariate import Multi
from .arithmetic.polynomials import Number, from_coefficients
from .verdicts import Malformed

MAX_STATES = 2000
_FRACTION = "[0-9]{1,4000}(/[1-9][0-9]{0,3999})?"


def fields(value: object, names: str) -> list[object]:
    if not isinstance(value, dict) or set(value) != set(names.split()):
        raise Malformed(f"expected exactly the fields {', '.join(names.split())}")
    return [value[name] for name in names.split()]


def integer(value: object, name: str, low: int, high: int) -> int:
    if type(value) is not int or not low <= value <= high:
        raise Malformed(f"{name} must be an integer from {low} to {high}")
    return value


def flag(value: object, name: str) -> bool:
    return integer(value, name, 0, 1) == 1


def items(value: object, name: str, low: int, high: int) -> list[object]:
    if not isinstance(value, list) or not low <= len(value) <= high:
        raise Malformed(f"{name} must be a list of {low} to {high} items")
    return value


def polynomial(text: object) -> Number:
    """Read integer coefficients, lowest power first: "1 -1" is 1 - p."""
    numbers = text.split(" ") if isinstance(text, str) else []
    if not 0 < len(numbers) <= 2000 or not all(re.fullmatch("-?[0-9]{1,4000}", each) for each in numbers):
        raise Malformed("a number must be text: an integer, or the coefficients of a polynomial")
    return from_coefficients([int(each) for each in numbers])


def multivariate(text: object) -> Multi:
    """Read integer coefficients, lowest powers first.

    A space separates the powers of variable 0, a comma the powers of variable 1, and a semicolon the powers of variable
    2: "1 -1,0 2" is 1 - p + 2px.
    """

    def read(text: str, variable: int) -> Multi:
        if variable == 0:
            return Multi.of(polynomial(text))
        return Multi.joined(variable, [read(part, variable - 1) for part in text.split(" ,;"[variable])])

    if not isinstance(text, str):
        raise Malformed("a polynomial must be text")
    return read(text, 2)


def rational(text: object) -> Fraction:
    if not isinstance(text, str) or not re.fullmatch(f"-?{_FRACTION}", text):
        raise Malformed("a number must be text: an integer, or a fraction such as -3/8")
    return Fraction(text)


def monomials(text: object, variables: int) -> Multi:
    """Read terms separated by spaces, each a coefficient and the power of each variable: "1 -1/2:0:3" is 1 - b^3/2."""
    total = Multi({})
    for term in items(text.split(" ") if isinstance(text, str) else None, "a polynomial", 1, 2000):
        coefficient, *powers = str(term).split(":")
        if len(powers) > variables or not all(re.fullmatch("[0-9]{1,3}", power) for power in powers):
            raise Malformed("a term has a power that is too large, or one of a variable that it may not have")
        value = rational(coefficient)
        total += Multi.monomial(value.numerator if value.denominator == 1 else value, list(map(int, powers)))
    return total


def bound(text: object) -> Fraction:
    if not isinstance(text, str) or not re.fullmatch(_FRACTION, text):
        raise Malformed("a bound must be text: a whole number, or a fraction such as 3/8")
    return Fraction(text)


def polynomials(value: object, name: str, low: int, high: int) -> list[Number]:
    return [polynomial(text) for text in items(value, name, low, high)]


def automaton(given: object, letters: int) -> tuple[list[list[int]], set[int]]:
    """Read a complete deterministic automaton that starts in state 0: its moves and its accepting states."""
    moves, accepting = fields(given, "moves accepting")
    rows = items(moves, "moves", 1, MAX_STATES)

    def states(value: object, name: str, low: int, high: int) -> list[int]:
        return [integer(state, "a state", 0, len(rows) - 1) for state in items(value, name, low, high)]

    table = [states(row, "a row", letters, letters) for row in rows]
    return table, set(states(accepting, "accepting", 0, len(rows)))
