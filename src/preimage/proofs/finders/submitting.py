"""Handing a finder's candidate to the checker."""

from __future__ import annotations

from preimage.counting.counts import AnyQuestion
from preimage.proofs import checker
from preimage.proofs.checker.problem import MAX_BLOCK, MAX_TABLE
from preimage.proofs.checker.verdicts import Work
from preimage.proofs.consequences.certificates import checked
from preimage.proofs.finders.encoding import Candidate, Fields
from preimage.results.formula import Certificate
from preimage.runtime import costs
from preimage.runtime.budget import Meter


def charged_to(meter: Meter) -> Work:
    """Return a count of steps for a finder that runs a part of the checker."""
    return Work(lambda steps: meter.spend(costs.CHECKER_STEP(steps)))


def certify(kind: checker.Kind, problem: Fields, candidate: Candidate, meter: Meter) -> Certificate | None:
    """Return the certificate if the checker passes it."""
    parts = {"problem": problem, "claim": candidate.claim, "proof": {"kind": kind.name, **candidate.proof}}
    content = {"format": checker.FORMAT, "version": kind.version, **parts}
    try:
        return checked(content, lambda steps: meter.spend(costs.CHECKER_STEP(steps)))
    except (checker.Disproved, checker.Malformed):
        return None


def fits_the_checker(question: AnyQuestion) -> bool:
    return question.rule.states**question.rule.inputs <= MAX_TABLE and question.length(0) <= MAX_BLOCK
