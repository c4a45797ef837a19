"""Steps to the proved formula of a weighted sum of blocks. docs/proofs.md gives the reason for each."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TypeAlias

from preimage.counting.sums import SumQuestion
from preimage.errors import ensure
from preimage.proofs.consequences.proved import proved_formula
from preimage.results.formula import Formula
from preimage.results.statements import PROVED
from preimage.runtime.budget import Meter
from preimage.sequences.algebraic.law import MAX_SOLVED_TERMS, READABLE_SIZE, Algebraic
from preimage.sequences.combination import Combination
from preimage.sequences.laws import Law

# The most terms that a comparison may need, without parameters and with them.
MOST_TERMS, MOST_SYMBOLIC_TERMS = 1200, 300
_EVIDENCE = "the formula of each block is proved"

WeightedFormulas: TypeAlias = Sequence[tuple[Fraction, Formula]]


def _laws(parts: WeightedFormulas) -> list[tuple[Fraction, Law]]:
    laws = [(weight, each.law) for weight, each in parts if each.law and each.status == PROVED]
    ensure(len(laws) == len(parts), "a sum rests on a formula that is not proved")
    return laws


def _degrees(law: Law) -> tuple[int, int] | None:
    """Return bounds on the degrees, in x and in y, of an equation for y = the generating function."""
    if isinstance(law, Algebraic):
        in_x, in_y, _ = law.curve.degrees()
        return int(in_x), int(in_y)
    return None if law.degree or law.order is None else (law.start + law.order, 1)


def terms_that_decide(laws: Sequence[Law]) -> int | None:
    """Return how many first terms of a combination of these sequences must be 0 to prove that all its terms are 0.

    By resultants, the combination's generating function has an equation whose degree in x is at most the sum, over the
    laws, of the law's degree in x times the other laws' degrees in y. A root that is not 0 cannot vanish to a higher
    order than this degree.
    """
    degrees = [each for each in map(_degrees, laws) if each]
    if len(degrees) < len(laws):
        return None
    product = math.prod(in_y for _, in_y in degrees)
    return 1 + sum(in_x * product // in_y for in_x, in_y in degrees)


def _affordable_terms(law: Law) -> int:
    if not law.symbols:
        return MOST_TERMS
    return MAX_SOLVED_TERMS if isinstance(law, Algebraic) and law.size > READABLE_SIZE else MOST_SYMBOLIC_TERMS


def deciding_terms(laws: Sequence[Law]) -> int | None:
    """Return `terms_that_decide`, if that many terms of each law are affordable."""
    count = terms_that_decide(laws)
    return count if count and count <= min(map(_affordable_terms, laws)) else None


def by_comparing(formula: Formula, parts: WeightedFormulas, question: SumQuestion, meter: Meter) -> Formula:
    """The formula is proved if it agrees for long enough with the weighted sum of proved formulas."""
    laws = _laws(parts)
    if not formula.law:
        return formula
    if not (count := deciding_terms([formula.law, *(law for _, law in laws)])):
        return formula
    difference = Combination(((Fraction(-1), formula.law), *laws))
    if any(question.tidied(difference.value(n)) != 0 for n in meter.ticking(range(count))):
        return formula
    return proved_formula(formula, _EVIDENCE)


def by_adding(formula: Formula, parts: WeightedFormulas) -> Formula:
    """Return the weighted sum itself, as the law of the terms that `formula` holds."""
    law = Combination(tuple(_laws(parts)))
    return proved_formula(replace(formula, law=law, confirmed=0), _EVIDENCE)
