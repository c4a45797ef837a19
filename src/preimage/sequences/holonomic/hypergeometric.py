"""Closed forms and limits for polynomial coefficients, where the sequence is a sum of hypergeometric terms.

Petkovsek's algorithm lists the recurrence's hypergeometric solutions. A combination of them that matches `order` terms
past every singular n matches all later terms.
"""

from __future__ import annotations

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import sympy as sp
from flint import fmpq_mat, fmpq_poly, fmpz_poly

from preimage.algebra.linear import solve
from preimage.algebra.parameters import to_flint
from preimage.errors import ensure
from preimage.sequences.cycles import shortest_cycle
from preimage.sequences.linear.exponential import kind_of, solve_constant, times_power
from preimage.sequences.linear.recurrence import Recurrence, last_root
from preimage.sequences.solution import Solution, n
from preimage.text.exact import to_fmpq, to_fraction

_MAX_DEGREE = 12
_MAX_TRIALS = 1024
_MAX_WORK = 10_000  # trials times the square of the order
_MAX_SHIFT = 200


@dataclass(frozen=True)
class Family:
    """`ratio`^n times the product of rising factorials (a)_n^e over `rising`, each with 0 < a <= 1."""

    ratio: Fraction
    rising: tuple[tuple[Fraction, int], ...]

    def expression(self) -> sp.Expr:
        return sp.Rational(self.ratio) ** n * sp.Mul(*(sp.rf(sp.Rational(a), n) ** e for a, e in self.rising))


def _divisors(polynomial: fmpq_poly) -> list[list[Fraction]]:
    """Return each product of linear factors n + a of the polynomial, as its list of a."""
    roots = [(-to_fraction(root), times) for root, times in polynomial.roots() if abs(root) < _MAX_SHIFT]
    choices = itertools.islice(itertools.product(*(range(times + 1) for _, times in roots)), _MAX_TRIALS + 1)
    return [[a for (a, _), used in zip(roots, choice, strict=True) for _ in range(used)] for choice in choices]


def _product(shifts: list[Fraction], steps: range) -> fmpq_poly:
    return math.prod((fmpq_poly([to_fmpq(a + j), 1]) for a in shifts for j in steps), start=fmpq_poly([1]))


def hypergeometric_solutions(recurrence: Recurrence) -> Iterator[tuple[Family, sp.Expr]]:
    """Yield solutions as a family and the rational function that multiplies it."""
    order = recurrence.order
    polynomials = [fmpq_poly(each) for each in recurrence.polynomials()]
    numerators = _divisors(polynomials[0])
    denominators = _divisors(polynomials[-1](fmpq_poly([1 - order, 1])))
    if len(numerators) * len(denominators) > min(_MAX_TRIALS, _MAX_WORK // recurrence.order**2):
        return
    for numerator, denominator in itertools.product(numerators, denominators):
        scaled = [
            c * _product(numerator, range(i)) * _product(denominator, range(i, order))
            for i, c in enumerate(polynomials)
        ]
        degree = max(each.degree() for each in scaled)
        for ratio, _ in fmpq_poly([each[degree] for each in scaled]).roots():
            images: list[fmpq_poly] = [
                sum(each * ratio**i * fmpq_poly([i, 1]) ** power for i, each in enumerate(scaled))
                for power in range(_MAX_DEGREE + 1)
            ]
            matrix = fmpq_mat([[image[row] for image in images] for row in range(degree + _MAX_DEGREE + 1)])
            kernel, count = matrix.numer_denom()[0].nullspace()
            for column in range(count if ratio else 0):
                factor = sp.Poly([int(kernel[row, column]) for row in reversed(range(_MAX_DEGREE + 1))], n)
                yield _normalised(to_fraction(ratio), numerator, denominator, factor.primitive()[1].as_expr())


def _normalised(
    ratio: Fraction, numerator: list[Fraction], denominator: list[Fraction], factor: sp.Expr
) -> tuple[Family, sp.Expr]:
    exponents: Counter[Fraction] = Counter()
    for shifts, sign in ((numerator, 1), (denominator, -1)):
        for a in shifts:
            integer_part = math.ceil(a) - 1
            exponents[a - integer_part] += sign
            factor *= sp.rf(n + sp.Rational(a - integer_part), integer_part) ** sign
    return Family(ratio, tuple(sorted((a, e) for a, e in exponents.items() if e))), factor


def _combination(recurrence: Recurrence) -> tuple[dict[Family, sp.Expr], int] | None:
    """Write the sequence as a sum of hypergeometric terms, or return None.

    Return the rational function that multiplies each family, and an n from which the sum surely holds.
    """
    if not recurrence.coefficients[0] or not recurrence.order:
        return None
    solutions = list(
        dict.fromkeys((family, sp.cancel(factor)) for family, factor in hypergeometric_solutions(recurrence))
    )
    polynomials = recurrence.polynomials()
    safe = last_root(polynomials[0] * polynomials[-1], max(recurrence.start, 0)) + recurrence.order + 1
    if not solutions or safe > recurrence.offset + len(recurrence.terms) + _MAX_SHIFT:
        return None
    rows = [
        [to_fmpq(to_fraction((family.expression() * factor).subs(n, safe + j))) for family, factor in solutions]
        for j in range(recurrence.order)
    ]
    weights = solve(rows, [to_fmpq(term) for term in recurrence.values(safe, recurrence.order)])
    if weights is None:
        return None
    sums: dict[Family, sp.Expr] = defaultdict(int)
    for (family, factor), weight in zip(solutions, weights, strict=True):
        sums[family] += sp.Rational(weight) * factor
    return {family: sp.factor(total) for family, total in sums.items() if sp.cancel(total) != 0}, safe


def _degrees(factor: sp.Expr) -> tuple[int, int]:
    numerator, denominator = sp.fraction(sp.cancel(factor))
    return int(sp.degree(numerator, n)), int(sp.degree(denominator, n))


def _best_binomial(factor: sp.Expr, d: int, a: int, sign: int) -> tuple[sp.Expr, int, int]:
    """Choose the offsets u and v in binomial(dn + u, an + v)^sign that absorb the most of the rational `factor`.

    Return the rational function that is left, u and v.
    """
    parts = [to_flint(each, n) for each in sp.fraction(sp.cancel(factor))]

    def size(offsets: tuple[int, int]) -> tuple[int, bool, int]:
        u, v = offsets
        left = parts.copy()
        for slope, count, is_above in ((d, u, True), (a, v, False), (d - a, u - v, False)):
            for j in range(min(count, 0), max(count, 0)):
                left[is_above ^ (count < 0) ^ (sign < 0)] *= fmpq_poly([j + 1, slope])
        return left[0].degree() + left[1].degree() - 2 * left[0].gcd(left[1]).degree(), min(u, v) < 0, abs(u) + abs(v)

    u, v = min(itertools.product(range(-2, 5), range(-2, 3)), key=size)
    change = sp.rf(d * n + 1, u) / sp.rf(a * n + 1, v) / sp.rf((d - a) * n + 1, u - v)
    return sp.factor(factor / change**sign), u, v


def term_expression(family: Family, factor: sp.Expr) -> sp.Expr:
    """Write a hypergeometric term with factorials and binomials, so that the remaining rational factor is simplest."""
    left = Counter(dict(family.rising))
    ratio = sp.Rational(family.ratio)
    factorials: Counter[int] = Counter()
    # (dn)! needs a rising factorial for each number that is prime to d, and there are at least sqrt(d/2) such numbers.
    possible = (a.denominator for a in left if a.denominator <= 2 * len(left) ** 2)
    for d in range(max(possible, default=0), 0, -1):
        # (dn)! = d^(dn) (1/d)_n (2/d)_n ... (1)_n
        exponents = {left[Fraction(j, d)] for j in range(1, d + 1) if math.gcd(j, d) == 1}
        if len(exponents) == 1 and (e := exponents.pop()):
            factorials[d] = e
            ratio /= sp.Integer(d) ** (d * e)
            left.subtract({Fraction(j, d): e for j in range(1, d + 1)})
    rest = sp.Mul(*(sp.rf(sp.Rational(a), n) ** e for a, e in left.items()))
    for d in sorted(factorials, reverse=True):
        for a in range(1, d // 2 + 1):
            while sign := _has_binomial(factorials, d, a):
                factorials.subtract([d] if sign > 0 else [a, d - a])
                factorials.update([a, d - a] if sign > 0 else [d])
                factor, u, v = _best_binomial(factor, d, a, sign)
                rest *= sp.binomial(d * n + u, a * n + v) ** sign
    rest *= sp.Mul(*(sp.factorial(d * n) ** e for d, e in factorials.items()))
    constant, factor = factor.as_coeff_Mul()
    return sp.Mul(times_power(constant, ratio), factor, rest)


def _has_binomial(factorials: Counter[int], d: int, a: int) -> int:
    needed = 2 if 2 * a == d else 1
    sign = 1 if factorials[d] > 0 else -1 if factorials[d] < 0 else 0
    return sign if min(-sign * factorials[a], -sign * factorials[d - a]) >= needed else 0


def _behaviour(families: dict[Family, sp.Expr]) -> tuple[tuple[sp.Expr, ...], str | None, sp.Expr]:
    """Return the cycle of limits, its kind and its rate, from Stirling's formula for each term."""
    limits = [sp.S.Zero, sp.S.Zero]
    exponents = []
    ratios = []
    for family, factor in families.items():
        factorials = sum(e for _, e in family.rising)
        numerator, denominator = _degrees(factor)
        exponent = sp.Rational(numerator - denominator + sum(e * (a - 1) for a, e in family.rising))
        if factorials < 0 or (factorials == 0 and abs(family.ratio) < 1):
            ratios.append(sp.Rational(abs(family.ratio)) if factorials == 0 else sp.S.Zero)
        elif factorials > 0 or abs(family.ratio) > 1 or exponent > 0 or (exponent == 0 and family.rising):
            return (), None, None
        elif exponent < 0:
            exponents.append(exponent)
        else:
            limit = sp.LC(sp.numer(factor), n) / sp.LC(sp.denom(factor), n)
            limits = [limits[0] + limit, limits[1] + limit * int(family.ratio)]
            if numerator:
                numerator, denominator = _degrees(factor - limit)
                exponents.append(sp.Integer(numerator - denominator))
    cycle = shortest_cycle(limits)
    if exponents:
        return cycle, kind_of(cycle, True, "power law"), n ** max(exponents)
    return cycle, kind_of(cycle, bool(ratios)), max(ratios, default=None)


def _terminating(recurrence: Recurrence, last: int) -> Solution:
    """Solve a first-order recurrence that gives 0 after n = `last`, as binomial(last, n) times another term."""
    trailing, leading = recurrence.polynomials()
    first = max(recurrence.start, 0)
    ending = ((sp.S.Zero,), "constant")
    if last_root(leading, first - 1) >= first:
        return Solution(None, recurrence.start, *ending)
    trailing = trailing // fmpz_poly([last, -1]) * fmpz_poly([1, 1])
    coefficients = tuple(tuple(map(int, (each // trailing.gcd(leading)).coeffs())) for each in (trailing, leading))
    rest = Recurrence(coefficients, first, (recurrence.value(first) / math.comb(last, first),), first)
    other = solve_polynomial(rest) if rest.degree else solve_constant(rest)
    if other.expr is None or other.valid_from > last:
        return Solution(None, recurrence.start, *ending)
    return Solution(sp.binomial(last, n) * other.expr, other.valid_from, *ending)


def solve_polynomial(recurrence: Recurrence) -> Solution:
    roots = [int(root) for root, _ in recurrence.polynomials()[0].roots() if root > max(recurrence.start, 0)]
    if recurrence.order == 1 and roots and last_root(recurrence.polynomials()[1], 0) < min(roots):
        return _terminating(recurrence, min(roots))
    found = _combination(recurrence)
    if found is None:
        return Solution(None, recurrence.start)
    families, first = found
    expr = sp.Add(*itertools.starmap(term_expression, families.items()))
    values = recurrence.values(recurrence.offset, first - recurrence.offset + 2 * recurrence.order)
    index = recurrence.offset + len(values)
    while values and expr.subs(n, index - 1) == sp.Rational(values.pop()):
        index -= 1
    ensure(index <= first, "the closed form differs from its recurrence")
    if roots and index > min(roots) and index >= recurrence.offset + len(recurrence.terms):
        # The closed form would describe none of the known terms.
        return Solution(None, recurrence.start, *_behaviour(families))
    return Solution(expr, index, *_behaviour(families))
