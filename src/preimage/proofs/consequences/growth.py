"""The growth rate of the traces of a graph, from its polynomials. docs/proofs.md gives the step."""

from __future__ import annotations

import math
from fractions import Fraction

from flint import fmpz_poly

from preimage.algebra.numbers import largest_real_root
from preimage.results.statements import GrowthRate
from preimage.sequences.linear.traces import Spectrum, irreducible

_BITS = 56  # the binary places to which the rate is bounded
_NAMED_DEGREE = 100  # the highest degree at which the rate is also given exactly, as a root of its polynomial


def _has_only_positive_coefficients(polynomial: fmpz_poly, at: Fraction) -> bool:
    """Return whether all coefficients are positive when the polynomial is written in powers of x - `at`.

    With a positive leading coefficient, this is true if all roots lie to the left of `at`, and false if a real root
    does not.
    """
    degree = polynomial.degree()
    scaled = fmpz_poly([c * at.denominator ** (degree - power) for power, c in enumerate(polynomial.coeffs())])
    return all(c > 0 for c in scaled(fmpz_poly([at.numerator, 1])).coeffs())


def growth_of(spectrum: Spectrum) -> GrowthRate:
    """By Perron and Frobenius the rate is a real root, and no root is larger in size. Bisection finds it."""
    factors = [fmpz_poly(list(factor)) for factor in irreducible(spectrum)] or [fmpz_poly([0, 1])]
    lower, upper = Fraction(0), Fraction(64)  # a ring has at most 36 states a cell
    while upper - lower > Fraction(1, 1 << _BITS):
        middle = (lower + upper) / 2
        if reaching := [factor for factor in factors if not _has_only_positive_coefficients(factor, middle)]:
            factors, lower = reaching, middle
        else:
            upper = middle
    product = math.prod(factors, start=fmpz_poly([1]))
    value = largest_real_root(product) if product.degree() <= _NAMED_DEGREE else None
    return GrowthRate(lower, lower if value is not None and value.is_Integer else upper, value)
