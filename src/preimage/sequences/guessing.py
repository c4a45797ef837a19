"""Formulas from a list of terms."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import sympy as sp
from flint import fmpq, fmpq_mat

from preimage.algebra.linear import solve
from preimage.aliases import Exact
from preimage.errors import PreimageError, brief
from preimage.sequences.algebraic.fitting import fit_algebraic
from preimage.sequences.evidence import SPARE_TERMS, Fit
from preimage.sequences.holonomic.fitting import SKIPPED_TERMS, fit_polynomial
from preimage.sequences.laws import Law
from preimage.sequences.linear.fitting import fit_constant, is_confirmed
from preimage.sequences.linear.parametric import fit_parametric
from preimage.text.arithmetic import TERM, parse_arithmetic
from preimage.text.exact import parse_number, to_fmpq, to_fraction

MAX_TERMS, MAX_POLYNOMIALS, _MAX_PARAMETERS = 20_000, 200, 3
_HAS_A_NAME = re.compile(r"(?<![\d.])[^\W\d]|\d[^\W\deE]")


def exact_terms(terms: Iterable[Exact | str]) -> list[Fraction]:
    if isinstance(terms, str | bytes | set | frozenset | dict) or not isinstance(terms, Iterable):
        raise PreimageError(f"give the terms as a list of integers or fractions, not {brief(terms)}")
    found: list[Fraction] = []
    for term in terms:
        if not isinstance(term, str) and (isinstance(term, bool) or not hasattr(term, "denominator")):
            raise PreimageError(f"term {len(found) + 1}, {brief(term)}, is not exact: give integers or fractions")
        found.append(parse_number(term) if isinstance(term, str) else to_fraction(term))
        if len(found) > MAX_TERMS:
            raise PreimageError(f"a sequence is limited to {MAX_TERMS:,} terms")
    if not found:
        raise PreimageError("no terms were given")
    return found


def polynomial_terms(terms: Iterable[Exact | str]) -> tuple[list[Exact], tuple[sp.Symbol, ...]]:
    """Return the terms and their parameters. With no parameter the terms are Fractions, and otherwise polynomials."""
    if isinstance(terms, str | bytes | set | frozenset | dict) or not isinstance(terms, Iterable):
        return list(exact_terms(terms)), ()
    given = [
        parse_arithmetic(term, TERM) if isinstance(term, str) and _HAS_A_NAME.search(term) else term
        for term in itertools.islice(terms, MAX_TERMS + 1)
    ]
    given = [term.as_expr() if isinstance(term, sp.Poly) else term for term in given]
    symbols = tuple(sorted({each for term in given for each in getattr(term, "free_symbols", ())}, key=str))
    numbers = exact_terms(0 if getattr(term, "free_symbols", None) else term for term in given)
    if not symbols:
        return list(numbers), ()
    names = {symbol.name for symbol in symbols}
    if len(names) < len(symbols):
        raise PreimageError("two different symbols have the same name")
    if len(names) > _MAX_PARAMETERS or "n" in names:
        raise PreimageError(f"terms may have at most {_MAX_PARAMETERS} parameters, and n is taken")
    if len(given) > MAX_POLYNOMIALS:
        raise PreimageError(f"a sequence of polynomials is limited to {MAX_POLYNOMIALS} terms")
    pairs = zip(given, numbers, strict=True)
    return [_expanded(term, symbols) if getattr(term, "free_symbols", None) else sp.S(x) for term, x in pairs], symbols


def _expanded(term: sp.Expr, symbols: Sequence[sp.Symbol]) -> sp.Expr:
    powers = term.atoms(sp.Pow) if isinstance(term, sp.Expr) else ()
    if any(power.exp.is_Integer and power.exp > TERM.degree for power in powers):
        raise PreimageError(f"a polynomial is limited to the degree {TERM.degree}")
    try:
        if not isinstance(term, sp.Expr) or term.has(sp.Float):
            raise ValueError
        polynomial = sp.ring(symbols, sp.QQ)[0].from_expr(term)
    except ValueError:
        raise PreimageError(f"{brief(term)} is not a polynomial with exact rational coefficients") from None
    return polynomial.as_expr()


def fit_polynomials(
    terms: Sequence[Exact], symbols: Sequence[sp.Symbol], offset: int, spend: Callable[[float], None]
) -> Fit[Law] | None:
    """Return a recurrence whose coefficients do not change with n or, for polynomials in one symbol, an equation."""
    if found := fit_parametric(terms, symbols):
        return Fit(replace(found.law, start=found.law.start + offset, offset=offset), found.used)
    is_plain = len(symbols) == 1 and all((sp.S.One * term).is_polynomial() for term in terms)
    return fit_algebraic(terms, offset, spend, *symbols) if is_plain else None


def fit_any(
    terms: Sequence[Fraction], offset: int, spend: Callable[[float], None], skips: Sequence[int] = (SKIPPED_TERMS, 0)
) -> Fit[Law] | None:
    """Return the strongest law that the spare terms are evidence enough for.

    An equation implies a recurrence with polynomial coefficients, and is far smaller.
    """
    constant = fit_constant(terms, offset)
    if constant and is_confirmed(constant):
        return constant
    if constant is None and (algebraic := fit_algebraic(terms, offset, spend)):
        return algebraic
    for skip in skips:
        found = fit_polynomial(terms, offset, skip, spend)
        # Another recurrence for the same last terms is no more convincing than the first.
        if found and (constant is None or found.used + SPARE_TERMS <= constant.used):
            return found
    return None


@dataclass(frozen=True)
class PaperTest:
    """The result of `paper_test`. `coefficients` is (c1, c2, c3), or None if the first five terms allow none."""

    passed: bool
    coefficients: tuple[Fraction, ...] | None
    singular: bool


def paper_test(terms: Iterable[Exact | str]) -> PaperTest:
    """Solve a(n+2) = c1 a(n+1) + c2 a(n) + c3 from the first five terms, and check it on the next five.

    All solutions of a singular system predict the same, so one stands for all.

    Parameters
    ----------
    terms
        At least ten exact terms, of which the first ten are used. The paper starts at n = 1, so drop the first term
        that `sequence` gives.

    Returns
    -------
    PaperTest
        `passed` says whether the recurrence holds for all ten terms. `coefficients` is (c1, c2, c3), or None if the
        first five terms allow none. `singular` says whether the linear system is singular.

    Examples
    --------
    >>> test = paper_test([2, 6, 20, 64, 208, 672, 2176, 7040, 22784, 73728])
    >>> test.passed, [int(c) for c in test.coefficients]
    (True, [2, 4, 0])
    """
    a = exact_terms(terms)
    if len(a) < 10:
        raise PreimageError(f"the paper's test needs 10 terms, not {len(a)}")
    rows = [[to_fmpq(a[i + 1]), fmpq(1), to_fmpq(a[i])] for i in range(3)]
    solution = solve(rows, [to_fmpq(term) for term in a[2:5]])
    singular = fmpq_mat(rows).det() == 0
    if solution is None:
        return PaperTest(False, None, singular)
    c1, c3, c2 = solution
    return PaperTest(all(a[i + 2] == c1 * a[i + 1] + c2 * a[i] + c3 for i in range(8)), (c1, c2, c3), singular)
