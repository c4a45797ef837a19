"""Steps to a proved formula. docs/proofs.md gives the reason for each."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import sympy as sp

from preimage.algebra.regions import Region
from preimage.aliases import Exact
from preimage.counting.counts import AnyQuestion
from preimage.counting.deterministic import Question
from preimage.counting.observed import Observed
from preimage.counting.random_rules import RandomQuestion
from preimage.counting.sums import SumQuestion
from preimage.errors import ensure
from preimage.proofs.consequences.proved import proved_formula
from preimage.results.formula import Certificate, Formula
from preimage.results.statements import PROVED, UNKNOWN
from preimage.runtime.budget import Meter
from preimage.sequences.algebraic.law import Algebraic
from preimage.sequences.laws import Law
from preimage.sequences.linear.parametric import ParametricRecurrence
from preimage.sequences.linear.recurrence import Recurrence
from preimage.structure.conserved import is_conserved

COMPARED = 4  # how many computed terms are compared with a formula that came from its proof alone


def defines_the_same(proved: Law, law: Law) -> bool:
    """Whether two laws in the same parameters give one sequence.

    Two recurrences with constant coefficients give one sequence if they agree for the sum of their orders. Two
    equations do if they are the same and agree on the terms that the checker found to single out a root.
    """
    if isinstance(proved, Algebraic):
        if isinstance(law, Recurrence) and not law.degree:
            curve = Algebraic.of_constant(law).curve
        elif isinstance(law, Algebraic):
            curve = law.curve
        else:
            return False
        if curve * proved.curve.leading_coefficient() != proved.curve * curve.leading_coefficient():
            return False
        count = len(proved.terms)
    elif law.order is None or proved.order is None or law.degree or proved.degree:
        return False
    else:
        count = max(law.start, proved.start) + law.order + proved.order
    return all(law.value(n) == proved.value(n) for n in range(count))


def with_a_certificate(formula: Formula, certificate: Certificate) -> Formula:
    """Return the formula as proved by the certificate. A formula that a theorem has proved keeps its own evidence."""
    law, checked = formula.law, certificate.formula and certificate.formula.law
    ensure(law and checked and defines_the_same(checked.renamed(law.symbols), law), "a certificate is for another law")
    return proved_formula(formula, formula.evidence if formula.status == PROVED else certificate.evidence, certificate)


def check_first_terms(formula: Formula, terms: Sequence[Exact], question: AnyQuestion) -> None:
    """A formula that was not fitted to the question's own terms must still give them."""
    law = formula.law
    is_right = law and all(question.tidied(law.value(n) - term) == 0 for n, term in enumerate(terms[:COMPARED]))
    ensure(is_right, "a proved formula differs from its terms")


def of_a_certificate(
    certificate: Certificate, question: AnyQuestion, sequence_name: str, region: Region, meter: Meter
) -> Formula:
    """Return the certificate's own formula, in the question's parameters."""
    assert certificate.formula and certificate.formula.law
    law = certificate.formula.law.renamed(question.parameters)
    terms = tuple(question.terms(range(COMPARED), meter))
    formula = Formula(UNKNOWN, "", terms, confirmed=len(terms), law=law, letter=sequence_name, region=region)
    check_first_terms(formula, terms, question)
    return proved_formula(formula, certificate.evidence, certificate)


class _Theorem(NamedTuple):
    """A theorem that gives this recurrence from n = `start`. The first `used` terms do not count as confirming it."""

    coefficients: tuple[int, ...]
    start: int
    used: int
    reason: str


def _geometric(question: AnyQuestion, terms: int) -> _Theorem | None:
    if isinstance(question, SumQuestion):  # a theorem that holds for every part holds for the sum
        found = [_geometric(part, terms) for _, part in question.parts]
        return found[0] if all(found) else None
    if isinstance(question, RandomQuestion):
        reason = "exchanging the two states maps the blocks to all others"
        return _Theorem((-1, 1), 0, min(terms, 2), reason) if question.is_halved else None
    if isinstance(question, Observed):
        return None
    ratio = 1 if question.measure else question.rule.states ** (question.rule.inputs - 1)
    reason = "Hedlund's theorem: the rule is surjective"
    return _Theorem((-ratio, 1), 0, terms, reason) if question.is_balanced else None


def _no_preimage(question: AnyQuestion, terms: Sequence[Exact]) -> _Theorem | None:
    """If every word can occur at n = 0, the set of words that can occur only shrinks, so a term 0 stays 0."""
    if 0 not in terms or isinstance(question, SumQuestion | Observed) or not question.initial.has_every_word:
        return None
    empty = terms.index(0)
    return _Theorem((1,), empty, empty, f"there is no {empty}-step preimage")


def by_a_theorem(question: AnyQuestion, terms: Sequence[Exact], sequence_name: str, region: Region) -> Formula | None:
    theorem = _geometric(question, len(terms)) or _no_preimage(question, terms)
    return _by(theorem, question, terms, sequence_name, region) if theorem else None


def by_conservation(question: SumQuestion, sequence_name: str, region: Region, meter: Meter) -> Formula | None:
    """The mean of a conserved sum is constant from any shift-invariant initial measure."""
    parts = [(weight, part) for weight, part in question.parts if isinstance(part, Question) and not part.has_gaps]
    if not question.measure or len(parts) < len(question.parts):
        return None
    if not is_conserved(parts[0][1].rule, [(weight, block) for weight, part in parts for block in part.blocks], meter):
        return None
    terms = list(question.terms(range(2), meter))
    ensure(question.tidied(terms[1] - terms[0]) == 0, "a conserved sum changes")
    return _by(_Theorem((-1, 1), 0, 1, "the rule conserves this sum"), question, terms, sequence_name, region)


def _by(
    theorem: _Theorem, question: AnyQuestion, terms: Sequence[Exact], sequence_name: str, region: Region
) -> Formula:
    coefficients, start, used, reason = theorem
    law: Law
    if question.parameters:
        law = ParametricRecurrence(tuple(sp.Tuple(*coefficients)), start, tuple(sp.Tuple(*terms)), question.parameters)
    else:
        law = Recurrence(tuple((c,) for c in coefficients), start, tuple(map(Fraction, terms)))
    return proved_formula(
        Formula(UNKNOWN, "", tuple(terms), 0, len(terms) - used, None, law, sequence_name, region), reason
    )


def of_matrix_powers(formula: Formula, size: int) -> Formula:
    """Prove a formula whose terms are linear in the powers of a matrix of this size, if enough terms confirm it.

    The residuals of the fitted recurrence then obey a recurrence of order `size`, so that many zeros make them all 0.
    """
    evidence = f"the order is at most {size}, the size of the de Bruijn matrices, and more terms than that confirm it"
    return proved_formula(formula, evidence) if formula.confirmed > size else formula
