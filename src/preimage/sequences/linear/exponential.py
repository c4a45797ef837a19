"""Closed forms and limits for constant coefficients, built from the factors of the characteristic polynomial.

The coefficients are rationals, or rational functions of one symbol.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import sympy as sp
from flint import acb, fmpq_poly, fmpz_poly
from sympy.polys.domains import Domain
from sympy.polys.matrices import DomainMatrix

from preimage.algebra import curves
from preimage.algebra.numbers import Root, Undecided, bits_for
from preimage.algebra.parameters import factored, to_flint
from preimage.sequences.cycles import shortest_cycle
from preimage.sequences.linear.recurrence import Recurrence
from preimage.sequences.linear.residues import by_residue
from preimage.sequences.solution import Solution, n, unused_symbol
from preimage.text.exact import to_fraction
from preimage.text.precision import working_precision

_MAX_PERIOD = 10_000
_MAX_CASES, _MAX_STRIDE = 60, 8  # of a closed form by residue, and of an index such as 2n in F(2n)
MAX_SOLVED_ORDER = 200
_LONG = 1 << 64  # from here on a coefficient may be too hard to factor
_EASILY_PRINTED = 192  # the most for degree times bits of a `CRootOf`, which SymPy evaluates in order to sort a sum


@dataclass(frozen=True)
class Component:
    """The sum, over the roots r of the monic irreducible `factor`, of n^`power` * `weight`(r) * r^n."""

    factor: sp.Poly
    power: int
    weight: sp.Poly

    def at(self, index: int) -> sp.Expr:
        """Return the sum at n = `index` >= 0, without the power of n."""
        sums = _power_sums(self.factor, index + self.factor.degree())
        weights = self.weight.rep.to_list()[::-1]
        domain = self.factor.domain
        return domain.to_sympy(sum((w * s for w, s in zip(weights, sums[index:], strict=False)), domain.zero))


def _power_sums(factor: sp.Poly, count: int) -> list[sp.Expr]:
    """Return the sums of the roots' powers 0 to `count` - 1, by Newton's identities."""
    degree = factor.degree()
    c = factor.rep.to_list()
    sums = [factor.domain(degree)]
    for j in range(1, count):
        total = c[j] * j if j <= degree else factor.domain.zero
        sums.append(-sum((c[i] * sums[j - i] for i in range(1, min(j - 1, degree) + 1)), total))
    return sums


def components(
    characteristic: Sequence[sp.Expr], first: Sequence[sp.Expr], start: int, domain: Domain
) -> list[Component]:
    """Split into components the sequence that begins with `first` at n = `start`.

    Both lists hold SymPy values, and the characteristic polynomial has its lowest power first.
    """
    order = len(first)
    if not order:
        return []
    r = unused_symbol("rs", getattr(domain, "symbols", ()))
    polynomial = sp.Poly(characteristic[::-1], r, domain=domain)
    factors = [(factor.monic(), times) for factor, times in polynomial.factor_list()[1]]
    columns = []
    for factor, times in factors:
        sums = _power_sums(factor, order + factor.degree())
        for power in range(times):
            for i in range(factor.degree()):
                columns.append([sums[i + j] * (start + j) ** power for j in range(order)])
    rows = [[*row, domain.from_sympy(term)] for *row, term in zip(*columns, first, strict=True)]
    reduced = DomainMatrix(rows, (order, order + 1), domain).rref()[0].to_list()
    solved = iter(row[-1] for row in reduced)
    found = []
    for factor, times in factors:
        root = sp.Poly(r, r, domain=domain)
        back = _power_modulo(root.invert(factor) if start > 0 else root, abs(start), factor)
        for power in range(times):
            weight = sp.Poly.from_list([next(solved) for _ in range(factor.degree())][::-1], r, domain=domain)
            if not weight.is_zero:
                found.append(Component(factor, power, (weight * back).rem(factor)))
    return found


def _power_modulo(base: sp.Poly, exponent: int, modulus: sp.Poly) -> sp.Poly:
    result = modulus.one
    for bit in bin(exponent)[2:]:
        result = (result**2 * base ** int(bit)).rem(modulus)
    return result


def times_power(coefficient: sp.Expr, root: sp.Expr) -> sp.Expr:
    """Return coefficient * root^n, with the coefficient taken into the exponent where it is a power."""
    if root == 1:
        return coefficient
    if coefficient.is_Rational and root.is_Rational and root != -1:
        for shift in sorted(range(-12, 13), key=abs):
            if abs(coefficient) == abs(root) ** shift:
                return coefficient / root**shift * root ** (n + shift)
    if root.free_symbols:
        powers = (base ** (exponent * n) for base, exponent in root.as_powers_dict().items())
        return sp.powsimp(sp.Mul(coefficient, *powers), combine="exp")
    return coefficient * root**n


def _fibonacci(part: Component, scale: sp.Expr, stride: int) -> sp.Expr:
    """Write a component with Fibonacci or Lucas numbers.

    Its roots must be `scale` times the `stride`-th powers of the two roots of the Fibonacci recurrence.
    """
    first = part.at(0)
    second = part.at(1) / scale
    for shift in sorted(range(-12, 13), key=abs):
        for numbers in (sp.fibonacci, sp.lucas):
            if first * numbers(shift + stride) == second * numbers(shift):
                factor = first / numbers(shift) if first else second / numbers(shift + stride)
                return factor * scale**n * numbers(stride * n + shift)
    weight = (second - first * sp.fibonacci(stride + 1)) / sp.fibonacci(stride)
    return scale**n * (weight * sp.fibonacci(stride * n) + first * sp.fibonacci(stride * n + 1))


def _expression(part: Component) -> sp.Expr:
    factor = part.factor
    weight = part.weight.as_expr()
    if factor.degree() == 1:
        return times_power(factored(weight), factored(-factor.TC()))
    if factor.degree() == 2:
        with contextlib.suppress(ValueError):  # SymPy fails to factor some long radicands
            return _in_radicals(part)
    summand = sp.Lambda(factor.gen, weight * factor.gen**n)
    # SymPy would factor the coefficients, which may not end if they are long.
    if any(c.is_Rational and max(abs(c.p), c.q) >= _LONG for c in factor.all_coeffs()):
        return sp.RootSum._new(sp.PurePoly(factor.clear_denoms(convert=True)[1]), summand)  # noqa: SLF001
    return sp.RootSum(factor.as_expr(), summand, factor.gen)


def _in_radicals(part: Component) -> sp.Expr:
    _, linear, constant = part.factor.all_coeffs()
    middle = -linear / 2
    square = factored(linear**2 / 4 - constant)
    slope = factored(part.weight.nth(1))
    level = factored(part.weight.nth(0) + part.weight.nth(1) * middle)
    for stride in range(1, _MAX_STRIDE + 1) if linear.is_Rational and linear else ():
        if constant * sp.lucas(stride) ** 2 == (-1) ** stride * linear**2:
            return _fibonacci(part, -linear / sp.lucas(stride), stride)
    if square.is_negative and (linear**2 / constant).is_Integer:  # a root of unity, scaled
        angle = sp.acos(middle / sp.sqrt(constant)) * n
        return sp.sqrt(constant) ** n * (2 * level * sp.cos(angle) - 2 * slope * sp.sqrt(-square) * sp.sin(angle))
    return sum((level + sign * slope * sp.sqrt(square)) * (middle + sign * sp.sqrt(square)) ** n for sign in (1, -1))


def _rational_power(part: Component) -> tuple[int, sp.Expr] | None:
    """Return the least exponent that takes all the roots to one rational number, and that number; or None."""
    if part.factor.as_expr().free_symbols - {part.factor.gen}:
        return None
    modulus = fmpq_poly(_flint(part.factor))
    power = fmpq_poly([1])
    for period in range(1, _MAX_CASES + 1):
        if (power := power.left_shift(1) % modulus).degree() < 1:
            return period, sp.Rational(to_fraction(power[0]))
    return None


def closed_form(parts: Sequence[Component]) -> sp.Expr:
    """Return the sum of the components as an expression in n.

    Irrational roots that have a rational power are written as cases by the residue of n. Other roots with the same
    rational power join those cases.
    """
    rational_powers = [(part, pair) for part in parts if (pair := _rational_power(part))]
    periodic = [pair for part, pair in rational_powers if part.factor.degree() > 1]
    period = math.lcm(*(each for each, _ in periodic))
    sizes = {value ** (2 * period // each) for each, value in periodic if value ** (period // each) < 0}
    if any(each == 1 and value ** (2 * period) in sizes for _, (each, value) in rational_powers):
        period *= 2  # so that a rational root of the same size joins the cases
    if not periodic or period > _MAX_CASES:
        return sp.Add(*(n**part.power * _expression(part) for part in parts))
    bases = dict.fromkeys(value ** (period // each) for each, value in periodic)
    grouped = [
        (part, base)
        for part, (each, value) in rational_powers
        if period % each == 0 and (base := value ** (period // each)) in bases
    ]

    def case(residue: int) -> sp.Expr:
        terms = []
        for base in bases:
            weight = sp.factor(sp.Add(*(n**part.power * part.at(residue) for part, own in grouped if own == base)))
            if (root := base ** sp.Rational(1, period)).is_Rational:
                number, rest = (weight / root**residue).as_content_primitive()
                terms.append(times_power(number, root) * rest)
            else:
                terms.append(weight * base ** ((n - residue) / period))
        return sp.Add(*terms)

    others = [part for part in parts if all(part is not own for own, _ in grouped)]
    return by_residue(list(map(case, range(period)))) + sp.Add(*(n**part.power * _expression(part) for part in others))


def _flint(factor: sp.Poly) -> fmpz_poly:
    return to_flint(factor.as_expr(), factor.gen).numer()


def period_of(part: Component) -> int:
    """Return the order of the roots if they are roots of unity, or else 0."""
    return 0 if part.factor.as_expr().free_symbols - {part.factor.gen} else int(_flint(part.factor).is_cyclotomic())


def limit_cycle(parts: Sequence[Component]) -> tuple[sp.Expr, ...]:
    """Return the limits of the sequence, given that every root but the roots of unity dies away."""
    lasting = [part for part in parts if period_of(part)]
    period = math.lcm(*map(period_of, lasting))
    if period > _MAX_PERIOD or any(part.power for part in lasting):
        return ()
    tables = [[part.at(index) for index in range(period_of(part))] for part in lasting]
    return shortest_cycle([factored(sp.Add(*(t[i % len(t)] for t in tables))) for i in range(period)])


def kind_of(cycle: tuple[sp.Expr, ...], decays: bool, law: str = "exponential") -> str | None:
    return None if not cycle else "oscillating" if len(cycle) > 1 else law if decays else "constant"


def _modulus(deflated: fmpz_poly, power: int, root: acb) -> Root:
    """Return the modulus of the `power`-th roots of `root`, which is a root of the polynomial `deflated`."""
    modulus = Root.within(fmpz_poly(deflated.coeffs()[::-1]), 1 / root).inverse_modulus()
    return modulus.image(curves.Y**power - curves.X, acb(modulus.ball.real.root(power))) if power > 1 else modulus


def _largest_modulus(factors: Iterable[sp.Poly]) -> sp.Expr | None:
    """Return the largest modulus of the factors' roots, or None if that cannot be decided.

    Roots whose moduli ball arithmetic cannot tell apart must have exactly the same modulus.
    """
    deflations = [_flint(factor).deflation() for factor in factors]
    with working_precision(bits_for(deflated for deflated, _ in deflations)), contextlib.suppress(Undecided):
        roots = [
            (abs(root).root(power), deflated, power, root)
            for deflated, power in deflations
            for root, _ in deflated.complex_roots()
            if not root.imag < 0
        ]
        least = max(size.lower() for size, *_ in roots)
        first, *others = (_modulus(*root) for size, *root in roots if size.upper() >= least)
        if all(map(first.is_the_same, others)):
            return first.real_value()
    return None


def _leading_term(parts: Sequence[Component]) -> sp.Expr | None:
    """Add up the terms of the roots of the largest modulus, with the highest power of n.

    `_largest_modulus` must have shown that the moduli of these roots are exactly equal.
    """
    polynomials = [_flint(part.factor) for part in parts]
    with working_precision(2 * bits_for(polynomials)), contextlib.suppress(Undecided):
        roots = list(map(Root.all_of, polynomials))
        least = max(abs(root.ball).lower() for each in roots for root in each)
        largest = [[root for root in each if abs(root.ball).upper() >= least] for each in roots]
        power = max(part.power for part, own in zip(parts, largest, strict=True) if own)
        leading = [(part, own) for part, own in zip(parts, largest, strict=True) if own and part.power == power]
        complete = [part for part, own in leading if len(own) == part.factor.degree()]
        sizes = (root.polynomial for part, own in leading if part not in complete for root in own)
        if any(each.degree() > 2 and each.degree() * max(each.height_bits(), 16) > _EASILY_PRINTED for each in sizes):
            return None
        single = [(part, root.real_value()) for part, own in leading if part not in complete for root in own]
        weighted = (sp.expand(part.weight.as_expr().xreplace({part.factor.gen: r})) * r**n for part, r in single)
        return closed_form(complete) + n**power * sp.Add(*weighted)
    return None


def _dies_away(factor: sp.Poly) -> bool:
    """Certified by ball arithmetic: every root lies inside the unit circle."""
    polynomial = _flint(factor)
    with working_precision(bits_for([polynomial])):
        return all(abs(root) < 1 for root, _ in polynomial.complex_roots())


def solve_constant(recurrence: Recurrence) -> Solution:
    if recurrence.order > MAX_SOLVED_ORDER:
        return Solution(None, recurrence.start)
    characteristic = [sp.Integer(each[0] if each else 0) for each in recurrence.coefficients]
    first = [sp.Rational(term) for term in recurrence.values(recurrence.start, recurrence.order)]
    parts = components(characteristic, first, recurrence.start, sp.QQ)
    fading = {part.factor for part in parts if not period_of(part)}
    cycle = limit_cycle(parts) if all(map(_dies_away, fading)) else ()
    rate = _largest_modulus(fading) if cycle and fading else None
    found = Solution(closed_form(parts), recurrence.start, cycle, kind_of(cycle, bool(fading)), rate)
    if rate is not None:
        return replace(found, asymptotic=_leading_term([part for part in parts if part.factor in fading]))
    return replace(found, asymptotic=sp.S.Zero) if cycle and not fading else found
