"""Try each kind of proof in turn, and let the checker decide."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

from preimage.counting.counts import Question
from preimage.errors import BudgetExceeded
from preimage.proofs.certificate import Certificate, certify, fits_the_checker
from preimage.proofs.claims import claim_fields, symbol_of
from preimage.proofs.counter import counter_proofs
from preimage.proofs.folded import folded_proofs
from preimage.proofs.formats import Proof
from preimage.proofs.invariant import all_defects, balance_proof, invariant_proofs, shift_proofs
from preimage.proofs.membership import Membership
from preimage.runtime.budget import Meter
from preimage.sequences.formula import Law

# L* first looks for a small automaton, which most rules have. A large one is the dearest search, so it is last.
_FEW_STATES, _MANY_STATES = 50, 400


def _candidates(question: Question, constant: bool, meter: Meter) -> Iterator[Proof]:
    """The quick searches come first."""
    oracle = Membership(question.rule, question.blocks, meter)
    cut_short = None
    if question.is_balanced:
        yield balance_proof(question)
    elif constant:
        yield from folded_proofs(oracle, _FEW_STATES)
        first, again = itertools.tee(all_defects(question, meter))
        yield from shift_proofs(question, first)
        try:
            yield from invariant_proofs(question, list(again), meter.sparing(meter.work_left / 2))
        except BudgetExceeded as stop:
            cut_short = stop
    if not symbol_of(question) and question.rule.inputs > 1:
        yield from counter_proofs(question, oracle, meter)
    if constant:
        yield from folded_proofs(oracle, _MANY_STATES)
    if cut_short:
        raise cut_short


def find_certificate(question: Question, law: Law, meter: Meter) -> Certificate | None:
    """Return a certificate, passed by the checker, that the question's sequence is the one `law` defines."""
    if not fits_the_checker(question):
        return None
    claim = claim_fields(question, law)
    passed = (certify(question, claim, proof, meter) for proof in _candidates(question, law.degree == 0, meter))
    return next(filter(None, passed), None)
