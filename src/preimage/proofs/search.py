"""Try each kind of proof in turn, and let the checker decide."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import Any

from preimage.counting.counts import Question
from preimage.errors import BudgetExceeded
from preimage.proofs import checker
from preimage.proofs.certificate import Certificate, checked
from preimage.proofs.checker.basics import MAX_BLOCK, MAX_TABLE
from preimage.proofs.claims import claim_fields, problem_fields, symbol_of
from preimage.proofs.counter import counter_proofs
from preimage.proofs.folded import folded_proofs
from preimage.proofs.invariant import balance_proof, invariant_proofs, shift_proofs
from preimage.proofs.membership import Membership
from preimage.runtime.budget import Meter


def _candidates(question: Question, constant: bool, meter: Meter) -> Iterator[dict[str, Any]]:
    """The quick searches come first."""
    oracle = Membership(question.rule, question.blocks)
    if question.is_balanced:
        yield balance_proof(question)
    elif constant:
        yield from folded_proofs(oracle, 50, meter)
        yield from shift_proofs(question, meter)
        with contextlib.suppress(BudgetExceeded):
            yield from invariant_proofs(question, meter.within(meter.remaining / 2))
    if not symbol_of(question) and question.rule.inputs > 1:
        yield from counter_proofs(question, oracle, meter)
    if constant:
        yield from folded_proofs(oracle, 400, meter)


def find_certificate(question: Question, law: Any, meter: Meter) -> Certificate | None:
    """Return a certificate, passed by the checker, that the question's sequence is the one `law` defines."""
    if len(question.rule.table) > MAX_TABLE or question.length(0) > MAX_BLOCK:
        return None
    content = {
        "format": checker.FORMAT,
        "version": checker.VERSION,
        "problem": problem_fields(question),
        "claim": claim_fields(question, law),
    }
    for proof in _candidates(question, law.degree == 0, meter):
        with contextlib.suppress(checker.Disproved, checker.Malformed):
            return checked({**content, "proof": proof}, meter.tick)
    return None
