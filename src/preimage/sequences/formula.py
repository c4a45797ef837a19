"""A sequence's formula, with how far to trust it."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, TypeAlias

import sympy as sp

from preimage.errors import PreimageError, brief, whole
from preimage.sequences.exponential import solve_constant
from preimage.sequences.hypergeometric import solve_polynomial
from preimage.sequences.parametric import ParametricRecurrence, solve_parametric
from preimage.sequences.recurrence import Recurrence
from preimage.sequences.solution import Solution, n, unused_symbol
from preimage.text.exact import Exact, plain

if TYPE_CHECKING:
    from preimage.proofs.certificate import Certificate


Law: TypeAlias = Recurrence | ParametricRecurrence


@dataclass(frozen=True, repr=False)
class Formula:
    """What is known of a sequence. Call it for any term: `F(n)` is exact, exceptional first terms included.

    `status` is "proved", "conjectured" or "unknown", and `evidence` says why in words. `terms` holds the
    terms that were computed or given, from n = `offset`; `confirmed` of them were not used by the fit.
    `letter` names the sequence in equations.
    """

    status: str
    evidence: str
    terms: tuple[Exact, ...]
    offset: int = 0
    confirmed: int = 0
    certificate: Certificate | None = field(default=None, compare=False)
    _law: Law | None = None
    letter: str = "a"

    def __call__(self, n: int) -> Exact:
        index = whole(n, "n", self.offset)
        if index - self.offset < len(self.terms):
            return self.terms[index - self.offset]
        if self._law is None:
            raise PreimageError(f"no formula is known, and the terms stop before n = {brief(index)}")
        value = self._law.value(index)
        counts = all(isinstance(term, int) for term in self.terms)
        return plain(value) if counts and isinstance(value, Fraction) else value

    @property
    def _symbols(self) -> tuple[sp.Symbol, ...]:
        return (self._law.symbol,) if isinstance(self._law, ParametricRecurrence) else ()

    @cached_property
    def _solution(self) -> Solution:
        if self._law is None:
            return Solution(None, self.offset)
        if isinstance(self._law, ParametricRecurrence):
            return solve_parametric(self._law)
        return solve_polynomial(self._law) if self._law.degree else solve_constant(self._law)

    @property
    def expr(self) -> sp.Expr | None:
        """The closed form, a SymPy expression in Symbol("n"), or None where none was found."""
        return self._solution.expr

    @property
    def valid_from(self) -> int:
        """The first n of the closed form or, where there is none, of the recurrence."""
        return self._solution.valid_from

    @property
    def exceptions(self) -> dict[int, Exact]:
        """The terms before `valid_from`."""
        return {index: self(index) for index in range(self.offset, self.valid_from)}

    def _coefficients(self) -> list[sp.Expr]:
        if isinstance(self._law, Recurrence):
            return [sp.Add(*(c * n**power for power, c in enumerate(each))) for each in self._law.coefficients]
        return list(self._law.coefficients) if self._law else []

    @cached_property
    def recurrence(self) -> sp.Eq:
        """A SymPy equation for the term with the highest index, which holds from n = `recurrence_from`."""
        if self._law is None:
            return None
        a = sp.Function(self.letter)
        *lower, leading = self._coefficients()
        scale = leading if leading.is_Number else 1
        right = sp.Add(*(sp.factor(-c / scale) * a(n + i) for i, c in enumerate(lower)))
        return sp.Eq(sp.factor(leading / scale) * a(n + len(lower)), right, evaluate=False)

    @property
    def order(self) -> int | None:
        """The order of the recurrence."""
        return self._law.order if self._law else None

    @property
    def recurrence_from(self) -> int:
        return self._law.start if self._law else self.offset

    @cached_property
    def generating_function(self) -> sp.Expr | None:
        """The sum of F(n) x^n where that is a rational function of Symbol("x"), or else None."""
        if self._law is None or self._law.degree:
            return None
        variable = unused_symbol("xz", self._symbols)
        count = self._law.start - self.offset + self._law.order
        bottom = self._coefficients()[::-1]
        first = [sp.S.One * self(self.offset + j) for j in range(count)]
        top = [sp.Add(*(c * first[j - i] for i, c in enumerate(bottom[: j + 1]))) for j in range(count)]
        top_sum, bottom_sum = (sp.Poly(each[::-1] or [0], variable).as_expr() for each in (top, bottom))
        return variable**self.offset * sp.factor(top_sum) / sp.factor(bottom_sum)

    @property
    def limit(self) -> sp.Expr | None:
        """The limit as a SymPy value, or None where the sequence has none or none can be derived."""
        return self.cycle[0] if len(self.cycle) == 1 else None

    @property
    def cycle(self) -> tuple[sp.Expr, ...]:
        """The limits along n = 0, 1, ... modulo the period: one if it converges, none if none is known."""
        return self._solution.cycle

    @property
    def kind(self) -> str | None:
        """How it ends: "constant", "oscillating", "exponential" or "power law"; None with no known limit."""
        return self._solution.kind

    @property
    def rate(self) -> sp.Expr | None:
        """The factor by which the distance to the limit shrinks in a step or, for a power law, its power of n."""
        return self._solution.rate

    @property
    def undefined_at(self) -> tuple[sp.Expr, ...]:
        """The values of a symbolic p in [0, 1] at which `expr` divides by zero."""
        return self._solution.undefined_at

    @property
    def limit_exceptions(self) -> dict[sp.Expr, tuple[sp.Expr, ...]]:
        """The values of a symbolic p in [0, 1] at which `cycle` fails, each with its own (empty if unknown)."""
        return dict(self._solution.limit_exceptions)

    def _equation(self) -> sp.Eq:
        left = sp.Function(self.letter)(n)
        return self.recurrence if self.expr is None else sp.Eq(left, self.expr, evaluate=False)

    def latex(self) -> str:
        """Return the closed form or else the recurrence, with its first n and its status, for math mode."""
        if self._law is None:
            return r"\mbox{unknown}"
        return rf"{sp.latex(self._equation())} \quad (n \ge {self.valid_from},\ \mbox{{{self.status}}})"

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {self.latex()}$"

    def __str__(self) -> str:
        if self._law is None:
            return f"unknown ({self.evidence})"
        equation = self._equation()
        return f"{equation.lhs} = {equation.rhs} for n >= {self.valid_from}; {self.status} ({self.evidence})"

    def __repr__(self) -> str:
        return f"<{self}>"
