"""A question in the form of version 7: under a Markov measure, with several parameters, or with shares of blocks."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial

from flint import fmpq_mpoly

from preimage.algebra.parameters import Ratio, to_mpoly, to_ratio
from preimage.blocks import DIGITS
from preimage.counting.counts import AnyQuestion
from preimage.counting.deterministic import Question
from preimage.counting.sums import BlockQuestion
from preimage.measures.bernoulli import Measure
from preimage.measures.chain import Chain, Move
from preimage.proofs.finders.encoding import Fields, rule_fields
from preimage.sequences.linear.parametric import ParametricRecurrence
from preimage.sequences.linear.recurrence import Recurrence
from preimage.text.exact import number_text


def is_general(question: BlockQuestion) -> bool:
    """Whether the question needs the problem format of version 7."""
    has_several = isinstance(question, Question) and len(question.parameters) > 1
    return has_several or bool(question.shares) or not isinstance(question.initial, Measure)


def monomials_text(polynomial: fmpq_mpoly) -> str:
    terms = (_term(powers, c) for powers, c in polynomial.terms())
    return " ".join(terms) or "0"


def _term(powers: tuple[int, ...], coefficient: object) -> str:
    last = max((position for position, power in enumerate(powers, 1) if power), default=0)
    return ":".join(map(str, (coefficient, *powers[:last])))


def _denominator(polynomials: Sequence[fmpq_mpoly]) -> int:
    return math.lcm(*(int(c.q) for each in polynomials for c in each.coeffs()))


def integer_chain(question: AnyQuestion) -> Chain[fmpq_mpoly]:
    """Return the initial measure, scaled so that every coefficient is an integer."""
    chain = question.initial.chain.map(partial(to_mpoly, symbols=question.parameters))
    step, scale = _denominator([move.weight for move in chain.moves]), _denominator(chain.first)
    moves = tuple(Move(source, cell, target, weight * step) for source, cell, target, weight in chain.moves)
    return Chain(chain.states, tuple(weight * scale for weight in chain.first), moves, chain.last, step)


def measure_fields(question: AnyQuestion) -> Fields:
    chain = integer_chain(question)
    moves = [[source, DIGITS[cell], target, monomials_text(weight)] for source, cell, target, weight in chain.moves]
    return {
        "letters": [parameter.name for parameter in question.parameters],
        "measure": {"start": list(map(monomials_text, chain.first)), "moves": moves, "sum": number_text(chain.step)},
    }


def shared_fields(question: BlockQuestion) -> Fields:
    """Return the fields of a problem that are the same for both kinds of rule."""
    blocks = [str(block) for block in question.blocks]
    return {"blocks": blocks, "shares": list(map(number_text, question.shares)), **measure_fields(question)}


def general_problem_fields(question: Question) -> Fields:
    return {**rule_fields(question.rule), **shared_fields(question)}


def general_coefficients(question: AnyQuestion, law: Recurrence | ParametricRecurrence) -> list[str]:
    """Return the constant coefficients of a recurrence for the probabilities, rescaled to integers for the totals."""
    growth = integer_chain(question).step ** (question.rule.inputs - 1)
    scaled = [to_mpoly(c, question.parameters) / growth**i for i, c in enumerate(law.expressions())]
    common = _denominator(scaled)
    return [monomials_text(c * common) for c in scaled]


def general_claim_fields(question: AnyQuestion, law: Recurrence | ParametricRecurrence, ways: int = 1) -> Fields:
    """Return the claim's fields, for totals that count each event `ways` times."""
    chain = integer_chain(question)
    first = ways * sum(chain.first)
    totals = (
        to_ratio(law.value(n), question.parameters) * Ratio(first * chain.step ** question.length(n))
        for n in range(max(law.start + law.order, 1))
    )
    return {
        "start": law.start,
        "coefficients": [[text] for text in general_coefficients(question, law)],
        "terms": [monomials_text(total.numerator) for total in totals],
    }
