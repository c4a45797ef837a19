"""The rationals, or the rational functions of some parameters, behind one interface."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeAlias

from flint import fmpq

from preimage.aliases import Exact
from preimage.text.exact import to_fmpq, to_fraction

if TYPE_CHECKING:
    from sympy import Symbol

Element: TypeAlias = Any  # an fmpq, or with parameters a Ratio. Both have +, *, / and a unary minus


class Field:
    """The rationals, or the rational functions of the `symbols`. SymPy is loaded only if there is a symbol."""

    def __init__(self, symbols: Iterable[Symbol] = ()) -> None:
        self.symbols = sorted(set(symbols), key=str)
        self.zero, self.one = self.of(0), self.of(1)

    def of(self, value: Exact | Element) -> Element:
        if not self.symbols:
            return value if isinstance(value, fmpq) else to_fmpq(to_fraction(value))
        from preimage.algebra.parameters import Ratio, to_mpoly

        if isinstance(value, Ratio):
            return value
        return Ratio(to_mpoly(to_fraction(value) if isinstance(value, fmpq) else value, self.symbols))

    def sum(self, elements: Iterable[Element]) -> Element:
        return sum(elements, self.zero)

    def exact(self, element: Element) -> Exact:
        """Return a Fraction, or a SymPy expression if the element depends on a parameter."""
        if not self.symbols:
            return to_fraction(element)
        from preimage.algebra.parameters import from_ratio

        value = from_ratio(element, self.symbols)
        return value if value.free_symbols else Fraction(int(value.p), int(value.q))
