"""The limits and the rate of a sequence, from the singularities of its generating function that are nearest to 0.

Simple poles at roots of unity give the limits. Branch points on the unit circle give a power law. Otherwise the nearest
singularity outside the circle gives the factor by which the distance to the limit shrinks, up to a power of n.
"""

from __future__ import annotations

import contextlib
import functools
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import sympy as sp
from flint import acb, acb_poly, fmpz_mpoly, fmpz_poly

from preimage.algebra.curves import P, X, Y, embedded, in_x
from preimage.algebra.numbers import Root, Undecided
from preimage.sequences.algebraic.branch import Branch, Expansion
from preimage.sequences.algebraic.law import Algebraic
from preimage.sequences.cycles import shortest_cycle
from preimage.sequences.linear.exponential import kind_of
from preimage.sequences.solution import n
from preimage.text.precision import working_precision

# The bits of precision, and the number of values on each lap about a singularity. The next pair is tried when a pair
# leaves a question open.
_ATTEMPTS = ((320, 24), (900, 96))
_HIGHEST_POWER = 3  # the highest power of 1 - x/s that the search for a leading term looks at
_MAX_DIFFERENCED = 6  # the highest degree in y for which `_half_differences` is computed


class Behaviour(NamedTuple):
    cycle: tuple[sp.Expr, ...] = ()
    kind: str | None = None
    rate: sp.Expr | None = None
    asymptotic: sp.Expr | None = None


@functools.lru_cache(maxsize=8)
def _half_differences(law: Algebraic) -> list[fmpz_poly]:
    """Return the curve whose roots are half the differences of two roots of the law's curve, by powers of y.

    It is cached, since it is slow to find and each singularity needs it.
    """
    return in_x(law.curve.resultant(law.curve.compose(X, Y - 2 * P, P), "y").compose(X, P, Y))


class _Singularity:
    """The generating function y near one possible singularity s, the `suspect`, in powers of 1 - x/s."""

    def __init__(self, branch: Branch, suspect: Root, count: int) -> None:
        self._branch, self.suspect = branch, suspect
        self.expansion: Expansion = branch.expansion(suspect, count)

    def edge(self, exponent: Fraction, curve: list[fmpz_poly] | None = None) -> dict[int, fmpz_poly]:
        """Return Newton's edge polynomial, with x for s. If y starts with c (1 - x/s)^exponent, c is a root of it."""
        minimal, parts = self.suspect.polynomial, {}
        for power, polynomial in enumerate(curve or self._branch.coefficients):
            if polynomial:
                times = self._branch.multiplicity(polynomial, self.suspect)
                slope = minimal.derivative() * fmpz_poly([0, -1])
                parts[power] = times + power * exponent, polynomial // minimal**times * slope**times
        least = min(order for order, _ in parts.values())
        edge = {power: part for power, (order, part) in parts.items() if order == least}
        return {power - min(edge): part for power, part in edge.items()}

    @functools.cached_property
    def pole(self) -> Fraction:
        """The order of the pole of y at s, which may be a fraction, or 0 if y stays bounded."""
        ramification, lowest, coefficient = self.expansion
        for power in range(lowest, 0):
            if not (c := coefficient(power)).contains(0):
                return Fraction(-power, ramification)
            edge = self.edge(Fraction(power, ramification))
            if sum(acb_poly(part)(self.suspect.ball) * c**i for i, part in edge.items()).contains(0):  # type: ignore[union-attr]
                raise Undecided
        return Fraction(0)

    @property
    def branches(self) -> bool:
        return self.expansion.ramification > 1

    def limit(self, residue: int) -> Root:
        """Return c / s^residue, which a simple pole c / (1 - x/s) contributes to the terms with that residue of n."""
        relation: fmpz_mpoly = sum(embedded(c, X) * (Y * X**residue) ** i for i, c in self.edge(Fraction(-1)).items())
        ball = self.expansion.coefficient(-self.expansion.ramification) / self.suspect.ball**residue
        return self.suspect.image(relation, ball)

    def power_of_n(self) -> Fraction | None:
        """Return the power of n that the first fractional power of 1 - x/s gives, or None if that term may be 0."""
        ramification, _, coefficient = self.expansion
        for power in range(math.floor(-self.pole * ramification), _HIGHEST_POWER * ramification):
            if power % ramification:
                return None if coefficient(power).contains(0) else Fraction(-power, ramification) - 1
        return None

    def share(self, power: Fraction, law: Algebraic) -> sp.Expr:
        """Return c n^power / (Gamma(power + 1) s^n), what a real term c (1 - x/s)^(-power - 1) adds to the sequence.

        If that term is not the first of the expansion, it is still the first term of half the difference of the two
        roots that a lap about s exchanges.
        """
        exponent = -power - 1
        ball = self.expansion.coefficient(int(exponent * self.expansion.ramification))
        if exponent == -self.pole:
            edge = self.edge(exponent)
        elif self.expansion.ramification == 2 and law.curve.degrees()[1] <= _MAX_DIFFERENCED:
            edge = self.edge(exponent, _half_differences(law))
        else:
            raise Undecided
        constant = self.suspect.image(sum(embedded(c, X) * Y**i for i, c in edge.items()), ball).real_value()
        ratio = self.suspect.image(X * Y - 1, 1 / self.suspect.ball).real_value()
        return constant * n ** sp.Rational(power) / sp.gamma(sp.Rational(power + 1)) * ratio ** (n - law.offset)


def _leading_term(nearest: list[_Singularity], law: Algebraic, on_circle: bool) -> sp.Expr | None:
    """Add up the singularities' terms with the highest power of n. On the unit circle a simple pole is in the limit."""
    with contextlib.suppress(Undecided):
        powers = [each.pole - 1 if each.pole and not on_circle else each.power_of_n() for each in nearest]
        known = [power for power in powers if power is not None]
        if len(known) == len(powers):
            return sp.Add(
                *(each.share(power, law) for each, power in zip(nearest, known, strict=True) if power == max(known))
            )
    return None


def _singularities(branch: Branch, suspects: list[Root], count: int) -> Iterator[_Singularity]:
    """Yield the suspects that are singular, from the nearest on."""
    for suspect in sorted(suspects, key=lambda root: abs(root.ball).mid()):
        if (found := _Singularity(branch, suspect, count)).branches or found.pole:
            yield found


def _cycle(poles: list[_Singularity], offset: int) -> tuple[sp.Expr, ...]:
    period = math.lcm(*(int(pole.suspect.polynomial.is_cyclotomic()) for pole in poles))
    zero = Root(fmpz_poly([0, 1]), acb(0))
    sums = [
        functools.reduce(Root.plus, (pole.limit((r - offset) % period) for pole in poles), zero) for r in range(period)
    ]
    return shortest_cycle([total.real_value() for total in sums])


def _factor(nearest: _Singularity, outside: list[Root]) -> sp.Expr:
    """Return 1 over the modulus of the nearest singularity. Suspects that the balls cannot rank must tie exactly."""
    rate = nearest.suspect.inverse_modulus()
    modulus = abs(nearest.suspect.ball)
    for root in outside:
        is_rival = root is not nearest.suspect and not root.ball.imag < 0 and abs(root.ball).overlaps(modulus)
        if is_rival and not rate.is_the_same(root.inverse_modulus()):
            raise Undecided
    return rate.real_value()


def _attempts(law: Algebraic, bounded: bool, count: int) -> Iterator[Behaviour]:
    """Yield the behaviour without its rate, and then with it."""
    branch = Branch(law)
    circle = [root for root in branch.suspects if abs(root.ball).contains(1)]
    inside, outside = ([root for root in branch.suspects if sign * (abs(root.ball) - 1) > 0] for sign in (-1, 1))
    if not bounded and next(_singularities(branch, inside, count), None):
        yield Behaviour()
        return
    lasting = list(_singularities(branch, circle, count))
    if any(each.pole > 1 or not each.suspect.polynomial.is_cyclotomic() for each in lasting):
        yield Behaviour()
        return
    cycle = _cycle([each for each in lasting if each.pole == 1], law.offset)
    powers = [each.power_of_n() for each in lasting if each.branches]
    # Every suspect of a rational function is a pole.
    decays = law.curve.degrees()[1] > 1 or bool(outside)
    kind = kind_of(cycle, decays, "power law" if powers else "exponential")
    yield Behaviour(cycle, kind)
    if powers:
        rate = None if None in powers else n ** sp.Rational(max(filter(None, powers)))
        yield Behaviour(cycle, kind, rate, _leading_term([each for each in lasting if each.branches], law, True))
    elif nearest := next(_singularities(branch, [root for root in outside if not root.ball.imag < 0], count), None):
        rate = _factor(nearest, outside)
        yield Behaviour(cycle, kind, rate)
        size = abs(nearest.suspect.ball)
        rivals = [root for root in outside if root is not nearest.suspect and abs(root.ball).overlaps(size)]
        if all(root.ball.imag == 0 for root in rivals):
            yield Behaviour(
                cycle, kind, rate, _leading_term([nearest, *_singularities(branch, rivals, count)], law, False)
            )


@functools.lru_cache(maxsize=8)  # a law is solved as a conjecture, and again from its certificate
def behaviour(law: Algebraic, bounded: bool, with_rate: bool = True) -> Behaviour:
    """Return what ball arithmetic can prove of the law's sequence. Probabilities are `bounded`."""
    found = Behaviour()
    for bits, count in _ATTEMPTS:
        with working_precision(bits), contextlib.suppress(Undecided):
            for found in _attempts(law, bounded, count):
                if not with_rate:
                    return found
            return found
    return found
