"""The *ladder* is the order in which methods are tried on any subject, from the strongest result to the weakest.

This module has the first rungs: a proof that needs no fit, or else terms, a fit to the terms, and a proof of the fit.
`longrun.py` has the later rungs: proved bounds, and an estimate.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import replace

from preimage.aliases import Exact
from preimage.analysis.answer import Answer
from preimage.analysis.proving import seek_proofs
from preimage.analysis.subjects import Subject
from preimage.counting.shared import SharedTerms
from preimage.errors import BudgetExceeded, PastALimit
from preimage.results.formula import Formula
from preimage.results.statements import UNKNOWN
from preimage.runtime.budget import Meter
from preimage.runtime.costs import WORK_A_SECOND
from preimage.runtime.progress import doing
from preimage.sequences.linear.recurrence import Recurrence

DEFAULT_SECONDS = 30
# Terms may take these shares of a subject's work, and of the time. Proofs take the rest, and whatever the terms leave.
_TERMS_SHARE, _TERMS_TIME = 5 / 8, 0.8
_INTERRUPTED, _LARGER = "the search was interrupted", "more terms need a larger time budget"


def conjecture(answer: Answer, seconds: float, meter: Meter, shared: SharedTerms) -> None:
    """Fetch terms stage by stage, until a theorem or a fit gives their law, or the budget ends."""
    subject, work = answer.subject, seconds * WORK_A_SECOND * _TERMS_SHARE
    stages = subject.stages(work)
    stream = subject.terms(max(stages, default=0), meter.within(_TERMS_TIME * meter.remaining).limited_to(work), shared)
    terms: list[Exact] = []
    fit, earlier, why = None, None, ""
    for stage in stages:
        try:
            for term in itertools.islice(stream, stage - len(terms)):
                terms.append(term)
                if not fit:
                    answer.formula = Formula(
                        UNKNOWN, _INTERRUPTED, tuple(terms), subject.offset, letter=subject.sequence_name
                    )
        except BudgetExceeded as stop:
            why = str(stop) if stop.reason == "memory" or isinstance(stop, PastALimit) else _LARGER
        if terms and (known := subject.theorem(terms)):
            answer.formula = known
            return
        try:
            earlier = fit
            fit = subject.fit(terms, stage, earlier, meter)
        except BudgetExceeded:
            why = "the time budget ended the search for one"
        if fit:
            answer.formula = subject.conclusion(terms, fit)
        # A few more terms may show the equation behind polynomial coefficients, which a proof needs.
        wants_equation = fit and isinstance(fit.law, Recurrence) and fit.law.degree and not earlier
        if why or (fit and not wants_equation):
            break
    if not why and subject.could_go_further(stages, meter):
        why = _LARGER
    answer.formula = subject.conclusion(terms, fit, why)


def find_formulas(answers: Sequence[Answer], meter: Meter, prove: bool = True) -> None:
    """Give each answer its formula, with an equal share of the budget. Proofs take what is left."""
    share = meter.seconds / max(len(answers), 1)
    shared = SharedTerms()
    meter = meter.limited_to(min((each.subject.work_share for each in answers), default=1) * meter.work_left)
    fitted = []
    for answer in answers:
        answer.formula = replace(answer.formula, evidence=_INTERRUPTED)
        if prove and (derived := answer.subject.derived(meter)):
            answer.formula = derived
            continue
        with doing(answer.so_far), doing("seeking a formula"):
            conjecture(answer, share, meter, shared)
        if prove and (answer.formula.law or not answer.subject.proof_needs_a_fit):
            fitted.append(answer)
    shared.forget()
    seek_proofs(fitted, answers, meter)


def formula_of(subject: Subject, meter: Meter, prove: bool = True) -> Formula:
    answer = Answer(subject)
    with answer.keeping_terms():
        find_formulas([answer], meter, prove)
    return answer.formula
