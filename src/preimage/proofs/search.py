"""Try each kind of proof in turn, and let the checker decide."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator

from sympy import Symbol

from preimage.counting.counts import AnyQuestion, Question
from preimage.counting.random_rules import RandomQuestion
from preimage.errors import BudgetExceeded
from preimage.proofs.algebraic.search import algebraic_proofs
from preimage.proofs.certificate import Certificate, certify, fits_the_checker
from preimage.proofs.claims import claim_fields, equation_fields, letters_of
from preimage.proofs.folded import folded_proofs
from preimage.proofs.formats import ClaimFields, Proof
from preimage.proofs.invariant import all_defects, balance_proof, invariant_proofs, shift_proofs
from preimage.proofs.membership import Membership
from preimage.proofs.random.invariant import weighted_proofs
from preimage.runtime.budget import Meter
from preimage.sequences.algebraic.law import Algebraic
from preimage.sequences.formula import Law
from preimage.sequences.holonomic.products import ProductLaw
from preimage.sequences.linear.parametric import ParametricRecurrence
from preimage.sequences.linear.recurrence import Recurrence

# L* first looks for a small automaton, which most rules have. A large one is the dearest search, so it is last.
_FEW_STATES, _MANY_STATES = 50, 400


def _for_an_equation(question: Question, law: Algebraic, meter: Meter) -> Iterator[tuple[ClaimFields, Proof]]:
    return ((equation_fields(question, law), proof) for proof in algebraic_proofs(question, law, meter))


def _for_a_recurrence(
    question: Question, law: Recurrence | ParametricRecurrence, meter: Meter
) -> Iterator[tuple[ClaimFields, Proof]]:
    """The coefficients are constant. The quick searches come first."""
    oracle, claim = Membership(question.rule, question.blocks, meter), claim_fields(question, law)

    def claiming(proofs: Iterable[Proof]) -> Iterator[tuple[ClaimFields, Proof]]:
        return ((claim, proof) for proof in proofs)

    if question.is_balanced:
        yield claim, balance_proof(question)
        return
    yield from claiming(folded_proofs(oracle, _FEW_STATES))
    first, again = itertools.tee(all_defects(question, meter))
    yield from claiming(shift_proofs(question, first))
    cut_short = None
    try:
        yield from claiming(invariant_proofs(question, list(again), meter.sparing(meter.work_left / 2)))
    except BudgetExceeded as stop:
        cut_short = stop
    yield from claiming(folded_proofs(oracle, _MANY_STATES))
    if isinstance(law, Recurrence):  # a symmetry may cancel the radicals of a counter's series
        yield from _for_an_equation(question, Algebraic.of_constant(law), meter)
    if cut_short:
        raise cut_short


def _defines_the_same(proved: Law, law: Law) -> bool:
    """Whether two laws in the same letters give one sequence.

    Recurrences with constant coefficients do if they agree for the sum of their orders. Equations do if they are the
    same and agree on the terms that the checker found to single out a root.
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
    elif isinstance(law, Algebraic) or law.degree or proved.degree:
        return False
    else:
        count = max(law.start, proved.start) + law.order + proved.order
    return all(law.value(n) == proved.value(n) for n in range(count))


def _proves(certificate: Certificate, question: AnyQuestion, law: Law | None) -> bool:
    proved = certificate.formula._law if certificate.formula else None
    return law is None or (proved is not None and _defines_the_same(renamed(proved, letters_of(question)), law))


def renamed(law: Law, letters: tuple[Symbol, ...]) -> Law:
    """Return a certificate's law in the question's own symbols."""
    return law if isinstance(law, Recurrence) else law.renamed(letters)


def find_certificate(question: AnyQuestion, law: Law | None, meter: Meter) -> Certificate | None:
    """Return a certificate, passed by the checker, that the question's sequence is the one `law` defines.

    With no law, the search for a random rule may still find a formula of its own.
    """
    if not fits_the_checker(question):
        return None
    candidates: Iterator[tuple[ClaimFields, Proof]]
    if isinstance(question, RandomQuestion):
        candidates = weighted_proofs(question, law, meter)
    elif isinstance(law, Algebraic):
        candidates = _for_an_equation(question, law, meter)
    elif law is None or isinstance(law, ProductLaw) or law.degree:
        return None
    else:
        candidates = _for_a_recurrence(question, law, meter)
    passed = filter(None, (certify(question, claim, proof, meter) for claim, proof in candidates))
    return next((certificate for certificate in passed if _proves(certificate, question, law)), None)
