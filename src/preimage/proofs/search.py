"""Try each kind of proof in turn, and let the checker decide."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator

from preimage.counting.chances import RandomQuestion
from preimage.counting.counts import AnyQuestion, Question
from preimage.errors import BudgetExceeded
from preimage.proofs.algebraic.search import algebraic_proofs
from preimage.proofs.certificate import Certificate, certify, fits_the_checker
from preimage.proofs.chance.invariant import weighted_proofs
from preimage.proofs.claims import claim_fields, equation_fields
from preimage.proofs.folded import folded_proofs
from preimage.proofs.formats import ClaimFields, Proof
from preimage.proofs.invariant import all_defects, balance_proof, invariant_proofs, shift_proofs
from preimage.proofs.membership import Membership
from preimage.runtime.budget import Meter
from preimage.sequences.algebraic.law import Algebraic
from preimage.sequences.formula import Law
from preimage.sequences.parametric import ParametricRecurrence
from preimage.sequences.products import ProductLaw
from preimage.sequences.recurrence import Recurrence
from preimage.text.exact import exact_text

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


def _agrees(certificate: Certificate, law: Law | None) -> bool:
    """Two recurrences with constant coefficients agree for good if they do for the sum of their orders."""
    proved = certificate.formula
    if law is None or proved is None or proved._law is None:
        return True
    if isinstance(law, Algebraic) or law.degree or isinstance(proved._law, Algebraic) or proved._law.degree:
        return False
    count = max(law.start, proved.recurrence_from) + law.order + proved._law.order
    return all(exact_text(law.value(n)) == exact_text(proved(n)) for n in range(count))


def find_certificate(question: AnyQuestion, law: Law | None, meter: Meter) -> Certificate | None:
    """Return a certificate, passed by the checker, that the question's sequence is the one `law` defines.

    With no law, the search for a random rule may still find a formula of its own.
    """
    if not fits_the_checker(question):
        return None
    if isinstance(question, RandomQuestion):
        passed = (certify(question, claim, proof, meter) for claim, proof in weighted_proofs(question, law, meter))
        return next((certificate for certificate in passed if certificate and _agrees(certificate, law)), None)
    if law is None or isinstance(law, ProductLaw):
        return None
    if isinstance(law, Algebraic):
        candidates = _for_an_equation(question, law, meter)
    else:
        candidates = iter(()) if law.degree else _for_a_recurrence(question, law, meter)
    return next(filter(None, (certify(question, claim, proof, meter) for claim, proof in candidates)), None)
