"""The ladder's rung of proofs. Where several questions are about one rule, a proof of one may settle others."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from preimage.analysis.answer import Answer
from preimage.errors import BudgetExceeded
from preimage.results.statements import CONJECTURED, PROVED
from preimage.runtime.budget import GiveUp, Meter
from preimage.runtime.costs import WORK_A_SECOND
from preimage.runtime.progress import doing

_LEAST_SECONDS = 10  # of work for one search, unless the whole budget is less
# Each of several questions first gets the work of this many seconds, and all together at most this share.
_BRIEF_SECONDS, _BRIEF_SHARE = 1, 1 / 3


def _search(answer: Answer, meter: Meter) -> BudgetExceeded | None:
    """Search for a proof. Return the error if the budget ended the search, or None if the search ran to its end."""
    try:
        with doing(answer.so_far):
            answer.formula = answer.subject.proof(answer.formula, meter)
    except BudgetExceeded as stop:
        return BudgetExceeded(str(stop), stop.reason)  # without the frames of the search
    return None


def _advise(answer: Answer, stop: BudgetExceeded | None) -> None:
    if (formula := answer.formula).status == CONJECTURED:
        evidence = formula.evidence.removesuffix(answer.advice)
        answer.advice = f"; a larger {stop.reason} budget may find a proof" if stop else ""
        answer.formula = replace(formula, evidence=evidence + answer.advice)


def seek_proof(answer: Answer, meter: Meter) -> None:
    _advise(answer, _search(answer, meter))


def _carry_to(answer: Answer, answers: Sequence[Answer], meter: Meter) -> None:
    if answer.formula.status == CONJECTURED:
        known = [(each.subject, each.formula) for each in answers if each.formula.status == PROVED]
        answer.formula = answer.subject.carried_from(answer.formula, known, meter.overtime())


def _for_one_of_several(meter: Meter) -> Meter:
    """With no time budget, each search gets the work that its question would get alone."""
    if meter.give_up is GiveUp.WHEN_HOPELESS:
        return meter.on_the_clock().limited_to(meter.seconds / 2 * WORK_A_SECOND)
    return meter.limited_to(max(_LEAST_SECONDS, meter.seconds / 3) * WORK_A_SECOND)


def seek_proofs(waiting: Sequence[Answer], answers: Sequence[Answer], meter: Meter) -> None:
    """Seek proofs for the `waiting` answers, which are some of the `answers`.

    Each first gets a brief search for a certificate of its own. The rest get a long search, from the simplest formula
    on, unless they follow from proved answers or are symmetric to an answer whose long search has failed.
    """
    if len(answers) == 1:
        for answer in waiting:
            seek_proof(answer, meter.limited_to(max(_LEAST_SECONDS, meter.seconds / 2) * WORK_A_SECOND))
        return
    for answer in waiting:
        if answer.needs_a_certificate:
            seek_proof(answer, _for_one_of_several(meter))
    others = [answer for answer in waiting if not answer.needs_a_certificate]
    brief = min(_BRIEF_SECONDS * WORK_A_SECOND, _BRIEF_SHARE * meter.work_left / max(len(others), 1))
    unfinished = [answer for answer in others if _search(answer, meter.limited_to(brief))]
    failed: dict[Answer, BudgetExceeded | None] = {}
    for answer in sorted(unfinished, key=lambda each: len(each.formula.terms) - each.formula.confirmed):
        _carry_to(answer, answers, meter)
        if answer.formula.status == PROVED:
            continue
        twin = next((each for each in failed if answer.subject.is_symmetric_to(each.subject)), None)
        stop = failed[twin] if twin else _search(answer, _for_one_of_several(meter))
        _advise(answer, stop)
        if answer.formula.status != PROVED:
            failed[answer] = stop
    for answer in waiting:
        _carry_to(answer, answers, meter)
