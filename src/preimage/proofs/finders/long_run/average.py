"""Search for bounds on the time average of a probability. A deterministic rule is treated as a probabilistic rule."""

from __future__ import annotations

import contextlib
import math
from fractions import Fraction

import numpy as np

from preimage.blocks import Array, numbers_of
from preimage.counting.random_rules import RandomQuestion
from preimage.errors import BudgetExceeded
from preimage.proofs.checker.expectation import MAX_WORDS
from preimage.proofs.checker.kinds.average import KIND
from preimage.proofs.checker.kinds.decay import MAX_WIDTH
from preimage.proofs.finders.encoding import Candidate, Fields
from preimage.proofs.finders.long_run.step_programs import images, solved, step_rows
from preimage.proofs.finders.random_encoding import random_problem_fields
from preimage.proofs.finders.submitting import certify, fits_the_checker
from preimage.results.formula import Certificate
from preimage.rules.random_rule import float_probabilities
from preimage.runtime.budget import Meter
from preimage.runtime.progress import doing
from preimage.text.exact import number_text, places_to_resolve

_SCALE = 1 << 40  # the unknowns are rounded to multiples of 1 / _SCALE
_ROUNDING = 1e-11  # far above the error of the floats, for unknowns of size 1
_CLOSE = 1e-7  # HiGHS cannot resolve a narrower width
_BETTER = 0.98  # wider words must narrow the bounds by this factor
_FRUITLESS_WIDTHS = 3  # the most widths in a row that may fail to narrow the bounds


def _side(rows: Array, here: Array, size: int, meter: Meter) -> tuple[float, Fields] | None:
    """Return an upper bound on the time average of `here`, and its proof.

    The program's first unknown is held at 1, the second is the bound, and the rest are the function U and the flux.
    """
    matrix = np.column_stack([here, -np.ones(len(here)), rows])
    if (point := solved(np.append([1.0, 1.0], np.zeros(rows.shape[1])), np.ones(1), matrix, meter)) is None:
        return None
    numbers = np.round(point[2:] * _SCALE)
    most = float((here + rows @ numbers / _SCALE).max() + _ROUNDING * (1 + np.abs(point).max()))
    texts = [str(Fraction(int(number), _SCALE)) for number in numbers]
    if most >= 1:
        most, texts = 1, ["0"] * len(texts)
    return most, {"values": texts[:size], "flux": texts[size:]}


@doing("bounding the time average")
def average_certificate(question: RandomQuestion, meter: Meter, known: Fraction = Fraction(1)) -> Certificate | None:
    """Return a certificate only if its bounds are closer than the width that is `known`."""
    k, lead, length = question.rule.states, question.rule.inputs - 1, question.length(0)
    best, narrowest, failures = None, 1.0, 0
    with contextlib.suppress(BudgetExceeded):
        for width in range(max(length - lead, 1), MAX_WIDTH + 1) if fits_the_checker(question) else ():
            if k ** (width + lead) > MAX_WORDS or narrowest < _CLOSE or failures > _FRUITLESS_WIDTHS:
                break
            rows = step_rows(images([float_probabilities(question.rule)], width, meter), k, 1)
            here = np.isin(np.arange(len(rows)) // k ** (width + lead - length), numbers_of(question.blocks, k))
            upper, lower = (_side(rows, each, k**width, meter) for each in (here, ~here))
            failures += 1
            if upper and lower and upper[0] + lower[0] - 1 < _BETTER * narrowest:
                best, narrowest, failures = (width, upper, lower), upper[0] + lower[0] - 1, 0
    if best is None or narrowest >= _BETTER * known:
        return None
    width, upper, lower = best
    scale = 10 ** (places_to_resolve(Fraction(narrowest)) + 3)
    most, others = (Fraction(math.ceil(Fraction(each[0]) * scale), scale) for each in (upper, lower))
    claim = {"bounds": [number_text(1 - others), number_text(most)]}
    candidate = Candidate(claim, {"width": width, "upper": upper[1], "lower": lower[1]})
    return certify(KIND, random_problem_fields(question), candidate, meter.overtime())
