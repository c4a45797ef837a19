"""A question and its recurrence in the integer form that certificates use."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from fractions import Fraction

import sympy as sp
from flint import fmpq, fmpq_poly

from preimage.counting.counts import Question
from preimage.errors import PreimageError
from preimage.proofs.formats import ProblemFields, RecurrenceClaim
from preimage.sequences.exponential import to_flint
from preimage.sequences.fitting import Fit, fit_constant
from preimage.sequences.formula import Law
from preimage.sequences.parametric import fit_parametric, is_never_negative
from preimage.sequences.recurrence import Recurrence, last_root
from preimage.text.exact import Exact, number_text, to_fmpq


@functools.lru_cache(maxsize=16)
def symbol_of(question: Question) -> sp.Symbol | None:
    """Return the one symbol in the question's probabilities, or None if they are numbers."""
    if question.measure is None or not question.measure.is_symbolic:
        return None
    symbols = question.measure.symbols
    if len(symbols) > 1 or any(symbol.name == "n" for symbol in symbols):
        raise PreimageError("a formula takes one symbol in its probabilities, and n is taken: use p")
    symbol = symbols.pop()
    for chance in question.measure.chances:
        if not is_never_negative(chance):
            raise PreimageError(f"the probability {chance} is negative for some {symbol} between 0 and 1")
    return symbol


def fit_terms(question: Question, terms: Sequence[Exact]) -> Fit[Law] | None:
    """Fit constant coefficients, which are polynomials in p if p is a symbol."""
    if symbol := symbol_of(question):
        return fit_parametric(terms, symbol)
    return fit_constant([Fraction(term) for term in terms])


def _polynomial(question: Question, value: Exact) -> fmpq_poly:
    symbol = symbol_of(question)
    return to_flint(value, symbol) if symbol else fmpq_poly([to_fmpq(value)])


def polynomial_text(polynomial: fmpq_poly) -> str:
    return " ".join(map(str, polynomial.coeffs())) or "0"


def _scale(question: Question) -> int:
    """Return the least number that makes each state's chance an integer, or a polynomial with integers."""
    if question.measure is None:
        return 1
    return math.lcm(*(int(_polynomial(question, chance).denom()) for chance in question.measure.chances))


def problem_fields(question: Question) -> ProblemFields:
    rule, measure = question.rule, question.measure
    chances = measure.chances if measure else (1,) * rule.states
    return {
        "rule": number_text(rule.code),
        "states": rule.states,
        "inputs": rule.inputs,
        "blocks": [str(block) for block in question.blocks],
        "weights": [polynomial_text(_polynomial(question, chance) * _scale(question)) for chance in chances],
        "quantity": "probability" if measure else "count",
    }


def scaled_coefficients(question: Question, law: Law) -> list[list[str]]:
    """Return the coefficients for the integer totals, each as its list over the powers of n."""
    growth = fmpq(_scale(question)) ** (question.rule.inputs - 1)
    given = law.coefficients if isinstance(law, Recurrence) else [(c,) for c in law.coefficients]
    scaled = [[_polynomial(question, c) / growth**i for c in each or (0,)] for i, each in enumerate(given)]
    common = math.lcm(*(int(c.denom()) for each in scaled for c in each))
    divisor = math.gcd(*(int((c * common).numer().content()) for each in scaled for c in each))
    return [[polynomial_text(c * common / divisor) for c in each] for each in scaled]


def claim_fields(question: Question, law: Law) -> RecurrenceClaim:
    first = last_root(law.polynomials()[-1], law.start - 1) + 1 if isinstance(law, Recurrence) else law.start
    scale = _scale(question)
    terms = law.terms[: max(first + law.order, 1)]
    return {
        "start": law.start,
        "coefficients": scaled_coefficients(question, law),
        "terms": [polynomial_text(_polynomial(question, t) * scale ** question.length(n)) for n, t in enumerate(terms)],
    }
