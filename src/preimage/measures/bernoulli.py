"""A Bernoulli measure: every cell is drawn independently, from one distribution on the states."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from preimage.errors import PreimageError, brief
from preimage.measures.chain import Chain, Move, Weights
from preimage.text.arithmetic import parse_arithmetic
from preimage.text.exact import number_text, to_fraction

if TYPE_CHECKING:
    from sympy import Expr

Probability: TypeAlias = "Fraction | Expr"
ProbabilityLike: TypeAlias = "int | float | str | Fraction | Decimal | Expr"
MeasureLike: TypeAlias = "ProbabilityLike | Iterable[ProbabilityLike] | None"


@dataclass(frozen=True)
class Measure:
    """A probability for each state: all Fractions, or all SymPy polynomials. They sum to 1."""

    probabilities: tuple[Probability, ...]

    @classmethod
    def of(cls, p: MeasureLike, states: int) -> Measure:
        """Read None (uniform), the probability of state 1 of two, or a probability for each state.

        >>> Measure.of("0.1", 2).weights, Measure.of("1/2,1/3,1/6", 3).weights
        ((9, 1), (3, 2, 1))
        """
        if p is None:
            return cls((Fraction(1, states),) * states)
        if isinstance(p, str) and "," in p:
            p = p.split(",")
        if isinstance(p, str) or not isinstance(p, Iterable) or getattr(p, "ndim", 1) == 0:
            probability = read_probability(p)
            if states != 2:
                raise PreimageError(f"{states} states need one probability a state, as in 1/2,1/4,1/4")
            probabilities = [1 - probability, probability]
        elif isinstance(p, set | frozenset | dict):
            raise PreimageError(f"give the probabilities as a list in the order of the states, not {brief(p)}")
        else:
            items = list(p)
            rest = next((i for i, item in enumerate(items) if isinstance(item, str) and item.strip() == "rest"), None)
            probabilities = [read_probability(0 if i == rest else item) for i, item in enumerate(items)]
            if rest is not None:
                probabilities[rest] = read_probability(1 - sum(probabilities))
        if len(probabilities) != states:
            raise PreimageError(f"{states} states need {states} probabilities, not {len(probabilities)}")
        total = sum(probabilities)
        if not isinstance(total, Fraction):
            from sympy import Rational, expand

            probabilities = [
                Rational(c.numerator, c.denominator) if isinstance(c, Fraction) else c for c in probabilities
            ]
            total = expand(sum(probabilities))
        if total != 1:
            raise PreimageError(f"the probabilities of the states must sum to 1, not {total}")
        return cls(tuple(probabilities))

    @property
    def is_symbolic(self) -> bool:
        return not isinstance(self.probabilities[0], Fraction)

    @property
    def symbols(self) -> set[Expr]:
        return {symbol for probability in self.probabilities for symbol in getattr(probability, "free_symbols", ())}

    @property
    def entries(self) -> tuple[Probability, ...]:
        """The probabilities, each of which must lie from 0 to 1."""
        return self.probabilities

    @property
    def has_every_word(self) -> bool:
        return 0 not in self.probabilities

    def with_values(self, values: Mapping[str, Fraction]) -> Measure:
        return Measure.of(at_values(self.probabilities, values), len(self.probabilities))

    @property
    def chain(self) -> Chain[Probability]:
        moves = tuple(Move(0, cell, 0, probability) for cell, probability in enumerate(self.probabilities))
        return Chain(len(moves), (Fraction(1),), moves, (Fraction(1),))

    @property
    def is_uniform(self) -> bool:
        return len(set(self.probabilities)) == 1

    @property
    def weights(self) -> Weights:
        """The least integers in proportion to rational probabilities."""
        scale = math.lcm(*(probability.denominator for probability in self.probabilities))
        return tuple(int(probability * scale) for probability in self.probabilities)

    def __str__(self) -> str:
        shown = self.probabilities[1:] if len(self.probabilities) == 2 else self.probabilities
        return ",".join(str(c) if self.is_symbolic else number_text(c) for c in shown)


def at_values(probabilities: Iterable[Probability], values: Mapping[str, Fraction]) -> list[Probability]:
    """Put numbers in for the parameters with these names."""
    return [
        each
        if isinstance(each, Fraction)
        else each.subs({symbol: values[symbol.name] for symbol in each.free_symbols if symbol.name in values})
        for each in probabilities
    ]


def read_probability(value: Any) -> Probability:
    """Read one probability: a number from 0 to 1, or a polynomial, as text or from SymPy."""
    given = value
    value = parse_arithmetic(str(value)) if isinstance(value, str | Decimal) else value
    if getattr(value, "free_symbols", None):
        from sympy import Float, Poly

        if not value.is_polynomial() or value.has(Float) or not Poly(value).domain.get_field().is_QQ:
            raise PreimageError(f"a symbolic probability must be a rational polynomial, not {brief(value)}")
        return value
    if isinstance(value, float | np.floating) and math.isfinite(value):
        written = Decimal(str(value))
        if len(written.as_tuple().digits) > np.finfo(type(value)).precision - 2:
            raise PreimageError(f"the probability {value} looks rounded: give a Fraction, or text such as '1/3'")
        probability = Fraction(written)
    elif hasattr(value, "denominator") and not isinstance(value, bool):
        probability = to_fraction(value)
    else:
        raise PreimageError(f"{brief(value)} is not a probability: give a fraction or a SymPy symbol")
    if not 0 <= probability <= 1:
        raise PreimageError(f"a probability lies between 0 and 1, not {brief(given)}")
    return probability
