"""A sequence's formula, and the certificate that proves it. `Formula` and `Certificate` refer to each other."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

import sympy as sp
from flint import fmpq_poly

from preimage.algebra.regions import Region
from preimage.aliases import Exact
from preimage.errors import PreimageError, brief, require_integer
from preimage.results.statements import CONJECTURED, Claim, Exclusion, GrowthRate, Limit, Recurring, Scope, Statement
from preimage.sequences.algebraic import solving
from preimage.sequences.algebraic.law import READABLE_SIZE, Algebraic
from preimage.sequences.combination import Combination
from preimage.sequences.digital.additive import Additive
from preimage.sequences.digital.regular import Regular
from preimage.sequences.holonomic.products import ProductLaw
from preimage.sequences.laws import Law, solve
from preimage.sequences.linear.recurrence import Recurrence
from preimage.sequences.solution import Definition, Form, Solution, n, unused_symbol
from preimage.text.exact import plain, to_fmpq, to_fraction
from preimage.text.files import write_file

# A closed form up to this many characters is shown first, even if another form is shorter.
_ONE_LINE = 120
_FACTORED = 300  # the degree up to which a generating function is factored
UNCHECKED = "derived from the traces of a graph, but that is past the checker's limits"
_KIND_UNLESS = {"exponential": "the terms reach the limit", "oscillating": "the limits are equal"}


@dataclass(frozen=True, repr=False)
class Formula:
    """What is known of a sequence, as `formula`, `density`, `guess` and their like return it.

    Call it for any term: `F(n)` is exact, exceptional first terms included. Beyond `terms`, the value is only as
    certain as `status` says, and an unknown formula raises `PreimageError`. The closed form is `expr`, which holds from
    n = `valid_from`.

    Attributes
    ----------
    status : str
        "proved", "conjectured" or "unknown".
    evidence : str
        The reason for the status, in words.
    terms : tuple
        The exact terms that were computed or given.
    offset : int
        The n of `terms[0]`.
    confirmed : int
        How many of the terms agree with the formula without having been used by the fit.
    certificate : Certificate or None
        The proof, where the formula has a certificate of its own.
    letter : str
        The name of the sequence in equations.
    growth : GrowthRate or None
        For a count of periodic rings, the growth rate: exact bounds `lower` and `upper`, and its `value` or None. It is
        proved only if the formula is.
    """

    status: str
    evidence: str
    terms: tuple[Exact, ...]
    offset: int = 0
    confirmed: int = 0
    certificate: Certificate | None = field(default=None, compare=False)
    law: Law | None = None
    letter: str = "a"
    region: Region = field(default_factory=Region, compare=False)
    growth: GrowthRate | None = field(default=None, compare=False)

    def __call__(self, n: int) -> Exact:
        index = require_integer(n, "n", self.offset)
        if index - self.offset < len(self.terms):
            return self.terms[index - self.offset]
        if self.law is None:
            raise PreimageError(f"no formula is known, and the terms stop before n = {brief(index)}")
        return self._as_a_term(self.law.value(index))

    def values(self, indices: range) -> Iterator[Exact]:
        """Yield the exact terms for many n, more quickly than a call for each.

        Parameters
        ----------
        indices
            A range of consecutive n.

        Returns
        -------
        iterator
            The terms, in order.
        """
        if not isinstance(indices, range) or indices.step != 1:
            raise PreimageError(f"values takes a range of consecutive n, not {brief(indices)}")
        require_integer(indices.start, "n", self.offset)
        law = self.law
        if isinstance(law, Algebraic) and not law.symbol and self._has_short_recurrence and indices[1:]:
            law = law.recurrence
        # Each call of `values` starts from the first terms, so the runs double in length.
        while isinstance(law, Recurrence) and indices[1:]:
            size = indices[0] - self.offset + 1
            run, indices = indices[:size], indices[size:]
            yield from map(self._as_a_term, law.values(run[0], len(run)))
        yield from map(self, indices)

    def _as_a_term(self, value: Exact) -> Exact:
        counts = all(isinstance(term, int) for term in self.terms)
        return plain(value) if counts and isinstance(value, Fraction) else value

    @cached_property
    def _solution(self) -> Solution:
        return solve(self.law, self.letter != "a", self.region) if self.law else Solution(None, self.offset)

    @property
    def expr(self) -> sp.Expr | None:
        """The closed form, a SymPy expression in Symbol("n"), or None where none was found."""
        return self._solution.expr

    @property
    def valid_from(self) -> int:
        """The first n of the closed form or, where there is none, of the equation or the recurrence."""
        return self._solution.valid_from

    @property
    def exceptions(self) -> dict[int, Exact]:
        """The terms before `valid_from`."""
        return {index: self(index) for index in range(self.offset, self.valid_from)}

    @property
    def _has_short_recurrence(self) -> bool:
        """The recurrence that follows from a large equation is derived only on demand."""
        return not isinstance(self.law, Algebraic) or self.law.size <= READABLE_SIZE

    @cached_property
    def recurrence(self) -> sp.Eq:
        """A SymPy equation for the term with the highest index, which holds from n = `recurrence_from`.

        A law in the digits of n has none.
        """
        if self.law is None or self.law.order is None:
            return None
        a = sp.Function(self.letter)
        *lower, leading = self.law.expressions()
        scale = leading if leading.is_Number else 1
        tidy = sp.factor if self._has_short_recurrence and not isinstance(self.law, ProductLaw) else sp.Id
        right = sp.Add(*(tidy(-c / scale) * a(n + i) for i, c in enumerate(lower)))
        return sp.Eq(tidy(leading / scale) * a(n + len(lower)), right, evaluate=False)

    @property
    def order(self) -> int | None:
        """The order of the recurrence."""
        return self.law.order if self.law else None

    @property
    def recurrence_from(self) -> int:
        """The first n for which `recurrence` holds."""
        return self.law.start if self.law else self.offset

    @property
    def _parameters(self) -> tuple[sp.Symbol, ...]:
        return self.law.symbols if self.law else ()

    @property
    def _variables(self) -> tuple[sp.Symbol, sp.Symbol]:
        return unused_symbol("xz", self._parameters), unused_symbol("yw", self._parameters)

    @cached_property
    def equation(self) -> sp.Expr | None:
        """A polynomial in Symbol("x") and Symbol("y") that is 0 at y = the sum of F(n) x^n, or None."""
        if isinstance(self.law, Algebraic):
            return solving.equation(self.law, *self._variables)
        if self.generating_function is None:
            return None
        numerator, denominator = sp.fraction(self.generating_function)
        return denominator * self._variables[1] - numerator

    @cached_property
    def generating_function(self) -> sp.Expr | None:
        """The sum of F(n) x^n where that is rational in Symbol("x"), or in x and one square root; or else None."""
        variable = self._variables[0]
        if isinstance(self.law, Algebraic):
            return solving.quadratic_root(self.law, variable)
        if self.law is None or self.law.order is None or self.law.degree:
            return None
        count = self.law.start - self.offset + self.law.order
        denominator = self.law.expressions()[::-1]
        if isinstance(self.law, Recurrence):
            series = fmpq_poly(list(map(to_fmpq, self.law.values(self.offset, count))))
            product = series * fmpq_poly(list(map(int, denominator)))
            numerator = [sp.Rational(to_fraction(product[j])) for j in range(count)]
        else:
            first = [sp.S.One * self(self.offset + j) for j in range(count)]
            numerator = [sp.Add(*(c * first[j - i] for i, c in enumerate(denominator[: j + 1]))) for j in range(count)]
        numerator_sum, denominator_sum = (
            sp.Poly(each[::-1] or [0], variable).as_expr() for each in (numerator, denominator)
        )
        tidy = sp.factor if count <= _FACTORED else sp.Id
        return variable**self.offset * tidy(numerator_sum) / tidy(denominator_sum)

    @property
    def limit(self) -> sp.Expr | None:
        """The limit as a SymPy value, or None where the sequence has none or none can be derived."""
        return self.cycle[0] if len(self.cycle) == 1 else None

    @property
    def cycle(self) -> tuple[sp.Expr, ...]:
        """The limits along n = 0, 1, ... modulo the period: one if it converges, none if none is known."""
        return self._solution.cycle

    @property
    def recurring(self) -> tuple[sp.Expr, ...]:
        """Two values that the sequence approaches infinitely often, and so has no limit; or () if none are known.

        With a parameter, this holds except at the `limit_exceptions`.
        """
        return self._solution.recurring

    @property
    def kind(self) -> str | None:
        """How the sequence behaves for large n: "constant", "oscillating", "exponential", "power law", or None.

        None means that no limit is known.

        With parameters, the kind holds except at the `limit_exceptions` and in the case `kind_unless`.
        """
        return self._solution.kind

    @property
    def kind_unless(self) -> str | None:
        """The case, in words, in which some values of the parameters give a simpler `kind`; or None."""
        return _KIND_UNLESS.get(self.kind or "") if self._parameters else None

    @property
    def rate(self) -> sp.Expr | None:
        """The factor by which the distance to the limit shrinks in a step or, for a power law, its power of n."""
        return self._solution.rate

    @property
    def asymptotic(self) -> sp.Expr | None:
        """The leading term of F(n) minus its limit, in Symbol("n"), or None where none was derived."""
        return self._solution.asymptotic

    @property
    def asymptotic_exceptions(self) -> tuple[sp.Expr, ...]:
        """The values of a parameter at which `asymptotic` may fail; with several parameters, equations."""
        return self._solution.asymptotic_exceptions

    @property
    def undefined_at(self) -> tuple[sp.Expr, ...]:
        """The values of a parameter at which `expr` divides by zero; with several parameters, equations."""
        return self._solution.undefined_at

    @property
    def limit_exceptions(self) -> dict[sp.Expr, tuple[sp.Expr, ...]]:
        """The values of a parameter at which `cycle` or `recurring` fails, each with its cycle (empty if unknown).

        With several parameters, each key is an equation in the parameters. As for `undefined_at`, all values that keep
        every probability from 0 to 1 are considered.
        """
        return dict(self._solution.limit_exceptions)

    def _statement(self, claim: Claim, scope: Scope, exceptions: Iterable[Exclusion] = ()) -> Statement:
        certificates = (self.certificate,) if self.certificate else ()
        return Statement(claim, self.letter, self.status, self.evidence, scope, tuple(exceptions), certificates)

    def where(self, at: sp.Expr) -> sp.Eq:
        """Return an exception as an equation. `at` is a value of the one parameter, or an equation in several."""
        return at if at.is_Equality else sp.Eq(self._parameters[0], at, evaluate=False)

    def _forms(self) -> Iterator[tuple[Form, int | None, Iterable[sp.Expr]]]:
        """Yield each form of the formula, with its first n and the values of the parameters at which the form fails."""
        law, (x, y), term = self.law, self._variables, sp.Function(self.letter)(n)
        if self.expr is not None:
            closed = Form("closed form", term, self.expr, given=self._solution.definitions)
            yield closed, self.valid_from, self.undefined_at
        elif isinstance(law, Regular):
            first, *others = law.relations(self.letter)
            yield Form("recurrence in the digits", *first, given=tuple(others)), 0, ()
        elif isinstance(law, Additive):
            yield Form("sum", term, sp.Symbol(f"a sum over {len(law.tallies)} characters")), 0, ()
        elif isinstance(law, Combination):
            yield Form("sum", term, sp.Symbol(f"the weighted sum of the formulas of {len(law.parts)} blocks")), 0, ()
        if self._has_short_recurrence and self.order is not None:
            yield Form("recurrence", self.recurrence.lhs, self.recurrence.rhs), self.recurrence_from, ()
        if isinstance(law, Algebraic):
            series = sp.Sum(term * x**n, (n, self.offset, sp.oo))
            if (function := self.generating_function) is None:
                yield Form("equation", self.equation, sp.S.Zero, sp.Eq(y, series, evaluate=False)), None, ()
            else:
                yield Form("generating function", series, function), None, self.region.poles(function, law.symbols)

    @cached_property
    def statements(self) -> tuple[Statement, ...]:
        """The formula's forms, the shortest to read first, and then its growth rate and its limits."""
        from preimage.report.text import sentence

        def length(statement: Statement) -> float:
            if statement is not forms[0] or self.expr is None:
                return len(sentence(statement))
            if self.expr.has(sp.RootSum):  # a sum over unnamed roots only restates the recurrence
                return math.inf
            return size if (size := len(sentence(replace(statement, exceptions=())))) > _ONE_LINE else 0

        forms = [
            self._statement(form, Scope(start), (Exclusion(self.where(at)) for at in poles))
            for form, start, poles in self._forms()
        ]
        return (*sorted(forms, key=length), *self.growing, *self.ending)

    @property
    def growing(self) -> list[Statement]:
        """The statement of the sequence's growth rate, if it has one."""
        if self.growth and not self.law:
            return [Statement(self.growth, self.letter, CONJECTURED, UNCHECKED)]
        return [self._statement(self.growth, Scope())] if self.growth else []

    @property
    def ending(self) -> list[Statement]:
        """The statement of the sequence's limits, or that it has no limit. The list is empty if neither is known."""
        intervals = {symbol: self.region.interval(symbol) for symbol in self._parameters}
        ranges = tuple((symbol, *ends) for symbol, ends in intervals.items() if ends and ends != (0, 1))
        if self.recurring:
            excluded = (Exclusion(self.where(at)) for at in self.limit_exceptions)
            return [self._statement(Recurring(self.recurring), Scope(ranges=ranges), excluded)]
        exceptions = (Exclusion(self.where(at), Limit(cycle)) for at, cycle in self.limit_exceptions.items())
        return [self._statement(Limit(self.cycle), Scope(ranges=ranges), exceptions)] if self.cycle else []

    def _terms_needed_by(self, form: str) -> int:
        """Return how many first terms must be stated beside the form with this name to determine the sequence."""
        if form == "closed form":
            return self.valid_from - self.offset
        if form == "equation" and isinstance(self.law, Algebraic):
            return self.law.terms_that_single_out
        if form != "recurrence" or not self.law:
            return 0
        *lower, leading = self.law.expressions()
        zeros = [int(root) for root in sp.Poly(leading, n).ground_roots() if root.is_Integer] if self.law.degree else []
        return max([self.law.start, *(zero + 1 for zero in zeros)]) + len(lower) - self.offset

    @cached_property
    def first_terms(self) -> dict[int, Exact]:
        """The terms that, with the form that is the shortest to read, determine the whole sequence."""
        form = self.statements[0].claim if self.law else None
        count = self._terms_needed_by(form.name) if isinstance(form, Form) else 0
        return {index: self(index) for index in range(self.offset, self.offset + count)}

    @property
    def _with_first_terms(self) -> Statement:
        statement, term = self.statements[0], sp.Function(self.letter)
        form = statement.claim
        assert isinstance(form, Form)
        given = (Definition(term(index), sp.S.One * value) for index, value in self.first_terms.items())
        return replace(statement, claim=replace(form, given=(*form.given, *given)))

    def latex(self) -> str:
        """Write the formula in LaTeX.

        Returns
        -------
        str
            The form that is the shortest to read, with its first terms, conditions and status, for math mode.
        """
        from preimage.report.latex import displays

        return displays([self._with_first_terms] if self.law else [])[0]

    def _repr_latex_(self) -> str | None:
        return f"$\\displaystyle {self.latex()}$" if self.law else None

    def _repr_html_(self) -> str | None:
        """A formula is shown as LaTeX, and an unknown one as a table."""
        from preimage.report.notebooks import formula_html

        return None if self.law else str(formula_html(self))

    def __str__(self) -> str:
        from preimage.report.text import sentence

        verdict = f"{self.status} ({self.evidence})"
        if not self.law:
            return verdict
        is_closed = getattr(self.statements[0].claim, "name", None) == "closed form"
        return f"{sentence(self.statements[0] if is_closed else self._with_first_terms)}; {verdict}"

    def __repr__(self) -> str:
        return f"<{self}>"


@dataclass(frozen=True, repr=False)
class Certificate:
    """A proof that has passed the checker, as `prove` and `verify` return it.

    Attributes
    ----------
    kind : str
        The name of its theorem, such as "folded" or "bounds".
    text : str
        The JSON that `save` writes.
    status : str
        As in `Formula`.
    evidence : str
        The reason for the status, in words.
    formula : Formula or None
        The formula that it proves, or None where it proves something else, such as bounds.
    """

    kind: str
    text: str
    status: str
    evidence: str
    formula: Formula | None = None
    claim: object = field(default=None, compare=False)
    _statements: tuple[Statement, ...] = ()  # where there is no formula

    @property
    def statements(self) -> tuple[Statement, ...]:
        own = self.formula.statements if self.formula else self._statements
        return tuple(replace(each, certificates=(self,)) for each in own)

    @cached_property
    def theorem(self) -> str:
        """What the certificate establishes, in words."""
        from preimage.report.written.theorem import theorem_text

        return theorem_text(self)

    def lean(self) -> str:
        """Export the proof to the proof assistant Lean 4.

        Returns
        -------
        str
            The text of a Lean file, with a theorem about the rule itself and its whole proof.

        Raises
        ------
        PreimageError
            If this kind of certificate has no export, or the certificate is too large for one.
        """
        from preimage.proofs.lean.export import lean_file

        return lean_file(self.text)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the certificate as JSON, for `verify` to check.

        Parameters
        ----------
        path
            The file, which is replaced if it exists.
        """
        write_file(path, self.text)

    def __repr__(self) -> str:
        return f"<Certificate: {self.evidence.removeprefix('certificate: ')}>"

    def _repr_html_(self) -> str:
        from preimage.report.notebooks import certificate_html

        return str(certificate_html(self))
