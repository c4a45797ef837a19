"""Numbers and polynomials as people type them. The text is parsed here, and never evaluated as code."""

from __future__ import annotations

import re
from collections import deque
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from preimage.errors import PreimageError, brief
from preimage.text.exact import parse_number, to_fraction

if TYPE_CHECKING:
    from sympy import Expr

Value: TypeAlias = "Fraction | Expr"


class Limits(NamedTuple):
    """What a text should be, such as "a probability", and the limits on its degree, tokens and terms."""

    noun: str
    degree: int
    tokens: int
    terms: int


PROBABILITY, TERM = Limits("a probability", 20, 200, 200), Limits("a term", 1000, 20_000, 2000)
MAX_BITS = 1 << 16
_GREEK = "alpha beta gamma delta epsilon eta theta kappa lambda mu nu rho sigma tau phi chi psi omega"
# Any other word, such as "half", is more likely a slip than the name of a symbol.
PARAMETER = re.compile(rf"([^\W\d_]|{_GREEK.replace(' ', '|')})(_?[0-9]+)?")
_NUMBER = re.compile(r"([0-9]*\.?[0-9]+)(?:[eE]([-+]?[0-9]+))?")
_TOKEN = re.compile(rf"{_NUMBER.pattern}|\w+|\*\*|\S")


class _Parser:
    """Each method reads one level of precedence, from the loosest to the tightest.

    Polynomials are elements of SymPy's sparse ring until the end, since expressions are slow to expand.
    """

    def __init__(self, text: str, limits: Limits) -> None:
        self._text, self._limits = text, limits
        self._tokens = deque(found[0] for found in _TOKEN.finditer(text.replace("\N{MINUS SIGN}", "-")))
        if len(self._tokens) > limits.tokens:
            raise self._refusal(f"it is past the limit of {limits.tokens:,} numbers, names and signs")
        self._names = sorted(set(filter(PARAMETER.fullmatch, self._tokens)))

    @cached_property
    def _parameters(self) -> dict[str, Value]:
        from sympy import QQ, Symbol, ring

        return dict(zip(self._names, ring(list(map(Symbol, self._names)), QQ)[1:], strict=True))

    def _refusal(self, cause: str) -> PreimageError:
        return PreimageError(f"{brief(self._text)} is not {self._limits.noun}: {cause}")

    def _take(self, *signs: str) -> str | None:
        return self._tokens.popleft() if self._tokens and self._tokens[0] in signs else None

    def _checked(self, value: Value) -> Value:
        if isinstance(value, Fraction):
            numbers = [value]
        elif value.is_ground:
            return self._checked(to_fraction(value.LC))
        elif max(map(sum, value)) > (limits := self._limits).degree or len(value) > limits.terms:
            raise self._refusal(f"a polynomial is limited to the degree {limits.degree} and to {limits.terms} terms")
        else:
            numbers = value.values()
        if any(max(abs(each.numerator), each.denominator).bit_length() > MAX_BITS for each in numbers):
            raise self._refusal(f"arithmetic is limited to numbers of {MAX_BITS:,} bits")
        return value

    def _inverse(self, value: Value) -> Fraction:
        if not isinstance(value, Fraction):
            raise self._refusal("it divides by a parameter, and must be a polynomial")
        if not value:
            raise PreimageError(f"{brief(self._text)} divides by zero")
        return 1 / value

    def _raised(self, base: Value, exponent: Value) -> Value:
        if not isinstance(exponent, Fraction) or exponent.denominator != 1 or abs(exponent) > MAX_BITS:
            raise self._refusal(f"a power must be a whole number of at most {MAX_BITS:,}")
        base = self._inverse(base) if exponent < 0 else base
        result = Fraction(1)
        for bit in f"{abs(exponent.numerator):b}":
            result = self._checked(result * result * (base if bit == "1" else 1))
        return result

    def parse(self) -> Value:
        value = self._sum()
        if self._tokens:
            advice = "; a product needs *" if re.match(r"[\w(]", self._tokens[0]) else ""
            raise self._refusal(f"{brief(self._tokens[0])} is out of place{advice}")
        return value if isinstance(value, Fraction) else value.as_expr()

    def _sum(self) -> Value:
        value = self._product()
        while sign := self._take("+", "-"):
            value = self._checked(value + self._product() * (1 if sign == "+" else -1))
        return value

    def _product(self) -> Value:
        value = self._power()
        while sign := self._take("*", "/"):
            value = self._checked(value * (self._power() if sign == "*" else self._inverse(self._power())))
        return value

    def _power(self) -> Value:
        if sign := self._take("+", "-"):
            return self._power() * (1 if sign == "+" else -1)
        base = self._operand()
        return self._raised(base, self._power()) if self._take("^", "**") else base

    def _operand(self) -> Value:
        if self._take("("):
            value = self._sum()
            if not self._take(")"):
                raise self._refusal("a bracket is not closed, or a product lacks its *")
            return value
        token = self._tokens.popleft() if self._tokens else ""
        if number := _NUMBER.fullmatch(token):
            return parse_number(number[1]) * self._raised(Fraction(10), parse_number(number[2] or "0"))
        if not PARAMETER.fullmatch(token):
            raise self._refusal("give a number, a parameter such as a or rho, or a polynomial such as 1-2*a^2")
        return self._parameters[token]


def parse_arithmetic(text: str, limits: Limits = PROBABILITY) -> Value:
    """Read sums, products, quotients and integer powers of numbers and parameters.

    >>> parse_arithmetic("1e-3"), parse_arithmetic("1/10^2"), parse_arithmetic("1 - (1-q)^2")
    (Fraction(1, 1000), Fraction(1, 100), -q**2 + 2*q)
    """
    is_plain = re.fullmatch(r"\s*([0-9]+(/[0-9]+)?|[0-9]*\.[0-9]+)\s*", text)  # a plain number may have any length
    return parse_number(text) if is_plain else _Parser(text, limits).parse()
