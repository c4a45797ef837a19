"""The chance of each state in a random initial configuration."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from preimage.errors import PreimageError, brief
from preimage.rules.arithmetic import parse_arithmetic
from preimage.text.exact import number_text, to_fraction

if TYPE_CHECKING:
    from sympy import Expr

Weights: TypeAlias = tuple[int, ...]
Chance: TypeAlias = "Fraction | Expr"
ChanceLike: TypeAlias = "int | float | str | Fraction | Decimal | Expr"
MeasureLike: TypeAlias = "ChanceLike | Iterable[ChanceLike] | None"


@dataclass(frozen=True)
class Measure:
    """One chance a state: all Fractions, or SymPy polynomials. They sum to 1."""

    chances: tuple[Chance, ...]

    @classmethod
    def of(cls, p: MeasureLike, states: int) -> Measure:
        """Read None (uniform), the chance of state 1 of two, or one chance a state.

        >>> Measure.of("0.1", 2).weights, Measure.of("1/2,1/3,1/6", 3).weights
        ((9, 1), (3, 2, 1))
        """
        if p is None:
            return cls((Fraction(1, states),) * states)
        if isinstance(p, str) and "," in p:
            p = p.split(",")
        if isinstance(p, str) or not isinstance(p, Iterable) or getattr(p, "ndim", 1) == 0:
            chance = read_chance(p)
            if states != 2:
                raise PreimageError(f"{states} states need one probability a state, as in 1/2,1/4,1/4")
            chances = [1 - chance, chance]
        elif isinstance(p, set | frozenset | dict):
            raise PreimageError(f"give the probabilities as a list in the order of the states, not {brief(p)}")
        else:
            items = list(p)
            rest = [place for place, item in enumerate(items) if isinstance(item, str) and item.strip() == "rest"][:1]
            chances = [read_chance(0 if [place] == rest else item) for place, item in enumerate(items)]
            for place in rest:
                chances[place] = read_chance(1 - sum(chances))
        if len(chances) != states:
            raise PreimageError(f"{states} states need {states} probabilities, not {len(chances)}")
        total = sum(chances)
        if not isinstance(total, Fraction):
            from sympy import Rational, expand

            chances = [Rational(c.numerator, c.denominator) if isinstance(c, Fraction) else c for c in chances]
            total = expand(sum(chances))
        if total != 1:
            raise PreimageError(f"the probabilities of the states must sum to 1, not {total}")
        return cls(tuple(chances))

    @property
    def is_symbolic(self) -> bool:
        return not isinstance(self.chances[0], Fraction)

    @property
    def symbols(self) -> set[Expr]:
        return {symbol for chance in self.chances for symbol in getattr(chance, "free_symbols", ())}

    def at(self, symbol: Expr, value: Fraction) -> Measure:
        chances = [c if isinstance(c, Fraction) else c.subs(symbol, value) for c in self.chances]
        return Measure.of(chances, len(chances))

    @property
    def is_uniform(self) -> bool:
        return len(set(self.chances)) == 1

    @property
    def weights(self) -> Weights:
        """The least integers in proportion to rational chances."""
        scale = math.lcm(*(chance.denominator for chance in self.chances))
        return tuple(int(chance * scale) for chance in self.chances)

    @property
    def floats(self) -> list[float]:
        if self.is_symbolic:
            raise PreimageError("a simulation or an approximation needs a number for p, not a symbol")
        return [float(chance) for chance in self.chances]

    def __str__(self) -> str:
        shown = self.chances[1:] if len(self.chances) == 2 else self.chances
        return ",".join(str(c) if self.is_symbolic else number_text(c) for c in shown)


def read_chance(value: Any) -> Chance:
    """Read one chance: a number from 0 to 1, or a polynomial, as text or from SymPy."""
    given, value = value, parse_arithmetic(str(value)) if isinstance(value, str | Decimal) else value
    if getattr(value, "free_symbols", None):
        from sympy import Float, Poly

        if not value.is_polynomial() or value.has(Float) or not Poly(value).domain.get_field().is_QQ:
            raise PreimageError(f"a symbolic probability must be a rational polynomial, not {brief(value)}")
        return value
    if isinstance(value, float | np.floating) and math.isfinite(value):
        written = Decimal(str(value))
        if len(written.as_tuple().digits) > np.finfo(type(value)).precision - 2:
            raise PreimageError(f"the probability {value} looks rounded: give a Fraction, or text such as '1/3'")
        chance = Fraction(written)
    elif hasattr(value, "denominator") and not isinstance(value, bool):
        chance = to_fraction(value)
    else:
        raise PreimageError(f"{brief(value)} is not a probability: give a fraction or a SymPy symbol")
    if not 0 <= chance <= 1:
        raise PreimageError(f"a probability lies between 0 and 1, not {brief(given)}")
    return chance


def nearly(p: MeasureLike) -> MeasureLike:
    """Let any float stand for a chance, as an estimate can. Floats that sum to nearly 1 are scaled to do so."""

    def is_chance(value: object) -> bool:
        return isinstance(value, float | np.floating) and bool(0 <= value <= 1)

    if is_chance(p):
        return Fraction(str(p))
    if isinstance(p, list | tuple | np.ndarray) and np.ndim(p) == 1 and any(map(is_chance, p)):
        chances = [read_chance(nearly(each)) for each in p]
        total = sum(chances)
        return [each / total for each in chances] if isinstance(total, Fraction) and abs(total - 1) < 1e-6 else chances
    return p
