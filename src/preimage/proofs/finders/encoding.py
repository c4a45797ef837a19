"""A question and its recurrence in the integer form that certificates use."""

from __future__ import annotations

import functools
import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import sympy as sp
from flint import fmpq, fmpq_poly, fmpz_mpoly

from preimage.algebra import curves
from preimage.algebra.parameters import to_flint
from preimage.algebra.relations import PROBE
from preimage.aliases import Exact
from preimage.counting.deterministic import Question
from preimage.errors import PreimageError
from preimage.measures.chain import Chain, Move, as_chain
from preimage.proofs.checker.curves import MAX_TERMS
from preimage.proofs.consequences.polynomials import curve_text, polynomial_text
from preimage.rules.rule import Rule
from preimage.sequences.algebraic.law import Algebraic
from preimage.sequences.linear.parametric import ParametricRecurrence, is_never_negative
from preimage.sequences.linear.recurrence import Recurrence
from preimage.text.exact import number_text, to_fmpq

_STATED_TERMS = 8  # the fewest terms to state, so that a certificate alone gives the closed form and the limits

# A part of a certificate. docs/certificates.md lists the fields, and the checker requires exactly those.
Fields: TypeAlias = Mapping[str, object]


class Candidate(NamedTuple):
    """What a finder offers. It may guess freely, since only the checker decides."""

    claim: Fields
    proof: Fields


@functools.lru_cache(maxsize=16)
def symbol_of(question: Question) -> sp.Symbol | None:
    """Return the one symbol in the question's probabilities, or None if they are numbers."""
    if question.measure is None or not question.measure.is_symbolic:
        return None
    (symbol,) = question.measure.symbols
    for probability in question.measure.entries:
        if not is_never_negative(probability):
            raise PreimageError(f"the probability {probability} is negative for some {symbol} between 0 and 1")
    return symbol


def _polynomial(question: Question, value: Exact) -> fmpq_poly:
    symbol = symbol_of(question)
    return to_flint(value, symbol) if symbol else fmpq_poly([to_fmpq(value)])


def scale_of(question: Question) -> int:
    """Return the least number that makes each probability an integer, or a polynomial with integer coefficients."""
    if question.measure is None:
        return 1
    return math.lcm(*(int(_polynomial(question, move.weight).denom()) for move in question.measure.chain.moves))


def integer_weights(question: Question) -> list[fmpq_poly]:
    probabilities = question.measure.entries if question.measure else (1,) * question.rule.states
    return [_polynomial(question, probability) * scale_of(question) for probability in probabilities]


def first_weights(question: Question) -> list[fmpq_poly]:
    """Return the initial probabilities of a chain's hidden states, scaled to have integer coefficients."""
    weights = [_polynomial(question, weight) for weight in question.initial.chain.first]
    scale = math.lcm(*(int(weight.denom()) for weight in weights))
    return [weight * scale for weight in weights]


def integer_chain(question: Question, p: int) -> Chain[int]:
    """Return the initial measure in integer weights, where its parameter has this value."""
    if question.measure is None:
        return as_chain((1,) * question.rule.states)
    chain, step = question.measure.chain, scale_of(question)
    moves = (Move(g, cell, h, int(_polynomial(question, weight)(p) * step)) for g, cell, h, weight in chain.moves)
    first = tuple(int(weight(p)) for weight in first_weights(question))
    return Chain(chain.states, first, tuple(moves), (1,) * chain.hidden, step)


def total_weight_of(question: Question, steps: int) -> int:
    """Return the factor that turns a term into an integer total, given that the `first_weights` sum to a number."""
    return sum(int(weight(0)) for weight in first_weights(question)) * int(scale_of(question) ** question.length(steps))


def integer_totals(question: Question, terms: Sequence[Exact]) -> list[fmpq_poly]:
    first, growth = total_weight_of(question, 0), scale_of(question) ** (question.rule.inputs - 1)
    return [_polynomial(question, term) * first * growth**n for n, term in enumerate(terms)]


def rule_fields(rule: Rule) -> Fields:
    return {"rule": number_text(rule.code), "states": rule.states, "inputs": rule.inputs}


def problem_fields(question: Question) -> Fields:
    measure = question.measure
    return {
        **rule_fields(question.rule),
        "blocks": [str(block) for block in question.blocks],
        "weights": list(map(polynomial_text, integer_weights(question))),
        "quantity": "probability" if measure else "count",
    }


def scaled_coefficients(question: Question, law: Recurrence | ParametricRecurrence) -> list[str]:
    """Return the constant coefficients of a recurrence for the terms, rescaled to integers for the totals."""
    growth = fmpq(scale_of(question)) ** (question.rule.inputs - 1)
    scaled = [_polynomial(question, c) / growth**i for i, c in enumerate(law.expressions())]
    common = math.lcm(*(int(c.denom()) for c in scaled))
    divisor = math.gcd(*(int((c * common).numer().content()) for c in scaled))
    return [polynomial_text(c * common / divisor) for c in scaled]


def integer_curve(question: Question, law: Algebraic) -> fmpz_mpoly:
    """Return the equation for the integer totals."""
    x_scale = scale_of(question) ** (question.rule.inputs - 1)
    y_scale = total_weight_of(question, 0)
    degree = int(law.curve.degrees()[1])
    scaled = {(i, j, e): c * x_scale**i * y_scale ** (degree - j) for (i, j, e), c in law.monomials}
    return curves.RING.from_dict(scaled).primitive()[1]


def equation_fields(question: Question, law: Algebraic) -> Fields:
    curve = integer_curve(question, law)
    totals = integer_totals(question, law.terms[:MAX_TERMS])
    lost = curves.contact(curves.at_p(curve, Fraction(PROBE)), fmpq_poly([each(PROBE) for each in totals]), len(totals))
    return {
        "equation": curve_text(curve),
        "terms": list(map(polynomial_text, totals[: max(2 * lost + 1, _STATED_TERMS)])),
    }


def claim_fields(question: Question, law: Recurrence | ParametricRecurrence) -> Fields:
    totals = integer_totals(question, law.terms[: max(law.start + law.order, 1)])
    coefficients = [[text] for text in scaled_coefficients(question, law)]
    return {"start": law.start, "coefficients": coefficients, "terms": list(map(polynomial_text, totals))}
