"""Search for the proofs that checker/kinds/additive.py checks."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator

import sympy as sp

from preimage.blocks import Block
from preimage.counting.deterministic import Question
from preimage.proofs.checker.kinds.additive import MAX_WORDS, Form, forms_after_digit, trimmed, uneven_forms
from preimage.proofs.finders.encoding import Candidate
from preimage.rules.affine import affine_form
from preimage.rules.rule import Rule
from preimage.runtime import costs
from preimage.runtime.budget import Meter
from preimage.sequences.laws import Law


def affine_proofs(rule: Rule, needed: Iterable[Form], meter: Meter) -> Iterator[Candidate]:
    """If the rule is affine modulo a prime, offer a proof that lists the needed forms, closed under taking parts."""
    q = rule.states
    if not sp.isprime(q) or (affine := affine_form(rule, q)) is None:
        return
    multiples, constant = tuple(affine.multiples.ravel().tolist()), affine.constant.item()
    forms = list(dict.fromkeys(needed))
    for form in forms:
        meter.spend(costs.CHECKER_STEP(q**3 * rule.inputs + len(forms) // 8))
        parts = (part for digit in range(q) for part in forms_after_digit(form, multiples, digit, q))
        forms += [part for part in dict.fromkeys(parts) if part not in forms]
    yield Candidate(
        {"multiples": str(Block(multiples)), "constant": constant}, {"forms": [str(Block(f)) for f in forms]}
    )


def additive_proofs(question: Question, law: Law | None, meter: Meter) -> Iterator[Candidate]:
    """Offer the proof for an affine rule, unless the initial measure is uniform or gives one state the probability 1.

    Under those measures the law is a plain recurrence.
    """
    q, length, weights = question.rule.states, question.length(0), question.initial.entries
    if law or len(set(weights)) == 1 or 1 in weights or q**length > MAX_WORDS:
        return
    words = list(itertools.product(range(q), repeat=length))
    uneven = uneven_forms(words, list(map(tuple, question.blocks)), q)
    yield from affine_proofs(question.rule, (trimmed(form) for form, _ in uneven), meter)
