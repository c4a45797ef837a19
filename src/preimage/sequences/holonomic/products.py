"""Sequences that a linear recurrence operator maps to a q-product: a product of factors that depend on q^i."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from preimage.algebra.parameters import factored, from_mpoly, to_mpoly
from preimage.algebra.regions import Region
from preimage.aliases import Exact
from preimage.errors import PreimageError
from preimage.sequences.solution import Solution, n, unused_symbol
from preimage.text.exact import to_fraction

t = sp.Dummy("t")

_MAX_STEPS, _MAX_SYMBOLIC_STEPS = 1000, 30  # the size of a term is quadratic in n, and cubic with parameters


@dataclass(frozen=True)
class ProductLaw:
    """The sum of `operator[i]` a(n + i) is `defect`(q^n) times the product over i < n of `factor`(q^i).

    `defect` and `factor` are polynomials in `t`, q is the `ratio`, and the last coefficient of the operator is 1. The
    sequence starts with `terms`.
    """

    operator: tuple[sp.Expr, ...]
    ratio: sp.Expr
    defect: sp.Expr
    factor: sp.Expr
    terms: tuple[Exact, ...]
    symbols: tuple[sp.Symbol, ...]
    offset = start = 0
    degree = 1

    @property
    def order(self) -> int:
        return len(self.operator)

    def renamed(self, symbols: tuple[sp.Symbol, ...]) -> ProductLaw:
        names = dict(zip(self.symbols, symbols, strict=True))
        operator, terms = (tuple(sp.Tuple(*each).xreplace(names)) for each in (self.operator, self.terms))
        ratio, defect, factor = (each.xreplace(names) for each in (self.ratio, self.defect, self.factor))
        return ProductLaw(operator, ratio, defect, factor, terms, symbols) if symbols else self

    def value(self, index: int) -> Exact:
        if index > (limit := _MAX_SYMBOLIC_STEPS if self.symbols else _MAX_STEPS):
            raise PreimageError(f"for this product, n is limited to {limit:,}: use the closed form")
        variables = (*self.symbols, t)
        above, below = sp.fraction(sp.cancel(self.factor))
        ratio, defect, numerator, denominator = (
            to_mpoly(each, variables) for each in (self.ratio, self.defect, above, below)
        )
        *lower, one = (to_mpoly(c, variables) for c in self.operator)
        parameters = one.context().gens()[:-1]
        terms = [to_mpoly(term, variables) for term in self.terms[: len(lower)]]
        power, product, divisor = one, one, one
        while len(terms) <= index:
            earlier = sum(c * term for c, term in zip(lower, terms[len(terms) - len(lower) :], strict=True))
            terms.append(defect.compose(*parameters, power) * product / divisor - earlier)
            power, product, divisor = (
                power * ratio,
                product * numerator.compose(*parameters, power),
                divisor * denominator,
            )
        found = from_mpoly(terms[index], variables)
        return found if self.symbols else to_fraction(found)

    @cached_property
    def parts(self) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
        """The right side split into a polynomial in t, a base raised to n, and the product's factor.

        The factor is scaled to be 1 at t = 0, unless it is 0 there.
        """
        lowest = min(power for (power,) in sp.Poly(self.defect, t).monoms())
        first = self.factor.subs(t, 0) or sp.S.One
        factor = sp.Add(*(factored(c) * t**power for (power,), c in sp.Poly(sp.cancel(self.factor / first), t).terms()))
        return factored(sp.cancel(self.defect / t**lowest)), factored(sp.cancel(first * self.ratio**lowest)), factor

    def right_side(self, steps: sp.Expr) -> sp.Expr:
        defect, base, factor = self.parts
        q = factored(self.ratio)
        i = unused_symbol("ij", self.symbols)
        return defect.subs(t, q**steps) * base**steps * sp.Product(factor.subs(t, q**i), (i, 0, steps - 1))

    def expressions(self) -> list[sp.Expr]:
        """Return the coefficients of a recurrence, as polynomials in q^n."""
        later, now = sp.fraction(sp.cancel(self.defect.subs(t, self.ratio * t) * self.factor / self.defect))
        shifted = zip((0, *self.operator), (*self.operator, 0), strict=True)
        return [sp.factor(now * a - later * b).subs(t, factored(self.ratio) ** n) for a, b in shifted]


def solve_product(law: ProductLaw, region: Region) -> Solution:
    """Return the closed form and the limit of a sequence of probabilities.

    The terms are bounded, so no base of a power lies outside the unit circle. Parameter values that put a base on the
    circle are exceptions to the limit.
    """
    defect, base, factor = law.parts
    q = factored(law.ratio)
    k = unused_symbol("km", law.symbols)
    expr = None
    limit = None
    bases = [q]
    if len(law.operator) == 1:
        expr = law.right_side(n)
        infinite_product = expr.atoms(sp.Product).pop().subs(n, sp.oo) if expr.has(sp.Product) else None
        limit, bases = (
            (defect.subs(t, 0) * infinite_product, [q]) if base == 1 and infinite_product else (sp.S.Zero, [q, base])
        )
    elif len(law.operator) == 2:
        root = factored(-law.operator[0])
        first = factored(sp.S.One * law.terms[0])
        expr = root**n * first + sp.Sum(root ** (n - 1 - k) * law.right_side(k), (k, 0, n - 1))
        limit, bases = (sp.S.Zero, [q, base, root]) if root != 1 else (None, [])
    poles = tuple(region.poles(sp.Tuple(defect, base, factor), law.symbols))
    numbers = [each for each in bases if each.is_number]
    if limit is None or factor.subs(t, 0) != 1 or any(abs(each) >= 1 for each in numbers):
        return Solution(expr, 0, undefined_at=poles)
    edges = [sp.numer(sp.together(each**2 - 1)) for each in bases if not each.is_number]
    exceptions = dict.fromkeys(region.zeros(edges, law.symbols) if edges else (), ())
    exceptions |= dict.fromkeys(region.poles(limit, law.symbols), ())
    rate = None if law.symbols else max(map(abs, numbers if limit else numbers[1:]))
    return Solution(expr, 0, (limit,), "exponential", rate, poles, exceptions)
