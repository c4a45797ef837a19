"""One root y(x) of a curve, followed from x = 0 in ball arithmetic, and its expansion about a singular point.

Every root is analytic away from the `suspects`, the zeros of the discriminant and of the leading coefficient. On a disc
free of suspects, a bound on all roots bounds the tail of a Taylor series (Cauchy). The series then encloses y a step
further on, and the step counts only if the enclosure meets exactly one root there.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from flint import acb, acb_poly, arb, ctx, fmpq, fmpz_poly

from preimage.algebra.curves import coefficients_in, in_x, univariate
from preimage.algebra.numbers import Root, Undecided
from preimage.sequences.algebraic.law import Algebraic

_TAYLOR_TERMS = (16, 32, 64, 128)  # tried in order, until a step is certain
_MAX_STEPS = 3000
_BEND = 0.37  # paths are bent, so that they pass by the suspects on the real axis


class Point(NamedTuple):
    x: acb
    y: acb


class Expansion(NamedTuple):
    """About a point s, y is a series in (1 - x/s)^(1/`ramification`).

    `coefficient(i)` encloses the coefficient of the i-th power.
    """

    ramification: int
    lowest: int  # no lower power occurs
    coefficient: Callable[[int], acb]


def _widened(value: acb, error: arb) -> acb:
    return value + acb(arb(0, error.abs_upper()), arb(0, error.abs_upper()))


def _horner(coefficients: Sequence[acb_poly], series: acb_poly, length: int) -> acb_poly:
    value = acb_poly([])
    for coefficient in reversed(coefficients):
        value = (value * series + coefficient).truncate(length)
    return value


class Branch:
    """The root of a law's equation that the terms follow. Build and use a branch at one working precision."""

    def __init__(self, law: Algebraic) -> None:
        self.law, self._steps = law, 0
        self.coefficients = in_x(law.curve)
        self._balls = list(map(acb_poly, self.coefficients))
        leading = self.coefficients[-1]
        self._poles = [(root.ball, self.multiplicity(leading, root)) for root in Root.all_of(leading)]
        repeated = univariate(law.curve.resultant(law.curve.derivative("y"), "y"))
        everywhere = repeated * univariate(coefficients_in(law.curve, "y")[-1])
        self.suspects = [root for root in Root.all_of(everywhere) if root.polynomial != fmpz_poly([0, 1])]

    @staticmethod
    def multiplicity(polynomial: fmpz_poly, root: Root) -> int:
        return next(times for times in itertools.count() if polynomial % root.polynomial ** (times + 1))

    def _room(self, x: acb, own: Root | None = None) -> arb:
        """Return the radius of a disc about x whose closure holds no suspect but `own`, nor 0 unless x is 0."""
        distances = [abs(root.ball - x).lower() for root in self.suspects if root is not own]
        return (min([*distances, abs(x).lower() if x != 0 else arb(2)]) * 0.875).lower()

    def _bound(self, centre: acb, radius: arb) -> arb:
        """Return a bound on |y| for every root y of the curve, while x is on this circle (Fujiwara)."""
        least = abs(arb(self.coefficients[-1].leading_coefficient()))
        for pole, times in self._poles:
            least *= abs(abs(pole - centre) - radius) ** times
        bound = arb(1)
        for power, polynomial in enumerate(reversed(self._balls[:-1]), 1):
            most = sum((abs(c) * radius**i for i, c in enumerate(polynomial(acb_poly([centre, 1])).coeffs())), arb(0))
            bound = bound.max(2 * (most / least).upper().root(power)) if most != 0 else bound
        if not bound.is_finite():
            raise Undecided
        return bound.upper()

    def _taylor(self, point: Point, length: int) -> acb_poly:
        """Return balls that enclose the root's Taylor coefficients at the point.

        Each Newton step doubles their number.
        """
        shifted = [polynomial(acb_poly([point.x, 1])) for polynomial in self._balls]
        slopes = [polynomial * power for power, polynomial in enumerate(shifted)][1:]
        series = acb_poly([point.y])
        known = 1
        inverse = acb_poly([1 / _horner(slopes, series, 1)[0]])
        while known < length:
            inverse = (inverse * (2 - _horner(slopes, series, known) * inverse)).truncate(known)
            error = _horner(shifted, series, 2 * known).right_shift(known)
            series = series - (error * inverse).truncate(known).left_shift(known)
            known = 2 * known
        return series

    def _step(self, taylor: Callable[[int], acb_poly], centre: acb, room: arb, to: acb) -> Point:
        self._steps += 1
        ratio = abs(to - centre) / room
        bound = self._bound(centre, room)
        if self._steps > _MAX_STEPS or not ratio < 1:
            raise Undecided
        try:
            roots = acb_poly([each(to) for each in self._balls]).roots(arb(2) ** (-ctx.prec * 2 // 3), 4 * ctx.prec)
        except ValueError:
            raise Undecided from None
        for length in _TAYLOR_TERMS:
            enclosure = _widened(taylor(length)(to - centre), bound * ratio**length / (1 - ratio))
            if len(met := [root for root in roots if root.overlaps(enclosure)]) == 1:
                return Point(to, met[0])
        raise Undecided

    def _moved(self, point: Point, to: acb) -> Point:
        """Continue the root analytically from the point to x = `to`, along a straight line."""
        while True:
            room = self._room(point.x)
            share = room / 3 / abs(to - point.x)
            arrives = not share < 1
            target = to if arrives else (point.x + share * (to - point.x)).mid()
            point = self._step(lambda length, at=point: self._taylor(at, length), point.x, room, target)  # type: ignore[misc]
            if arrives:
                return point

    def _circling(self, centre: acb, radius: arb, count: int) -> Iterator[acb]:
        """Yield y at `count` points a lap on the circle |1 - x/centre| = `radius`, until y repeats after a full lap."""
        positions = [centre * (1 - radius * acb(fmpq(2 * i, count)).exp_pi_i()) for i in range(count)]
        room = self._room(acb(0))
        aside = (positions[0] * acb(0.5, _BEND / 2)).mid()
        first = (aside * min(room / 3 / abs(aside), arb(0.5), key=arb.mid)).mid()
        point = self._step(lambda length: acb_poly(self.law.series(length)), acb(0), room, first)
        point = start = self._moved(self._moved(point, aside), positions[0])
        while True:
            for position in [*positions[1:], positions[0]]:
                yield point.y
                point = self._moved(point, position)
            if point.y.overlaps(start.y):  # both are isolating balls from one and the same computation
                return

    def expansion(self, suspect: Root, count: int) -> Expansion:
        """Return the Puiseux expansion about a suspect, from `count` values a lap.

        The root must not branch nearer to 0.

        The values' Fourier sum gives a coefficient, plus the coefficients of the powers that are higher by multiples of
        `count`.
        """
        room = self._room(suspect.ball, suspect)
        outer = room / abs(suspect.ball)
        bound = self._bound(suspect.ball, room)
        radius = outer / 4
        values = list(self._circling(suspect.ball, radius, count))
        ramification = len(values) // count
        poles = self.multiplicity(self.coefficients[-1], suspect)

        def coefficient(power: int) -> acb:
            if power >= (count - poles) * ramification:
                raise Undecided
            angles = (acb(fmpq(-2 * power * i, len(values))).exp_pi_i() for i in range(len(values)))
            mean = sum(value * angle for value, angle in zip(values, angles, strict=True)) / len(values)
            exponent = arb(fmpq(power, ramification))
            return _widened(mean / radius**exponent, 2 * bound / outer**exponent / arb(4) ** count)

        return Expansion(ramification, -poles * ramification, coefficient)
