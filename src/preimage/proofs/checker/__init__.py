"""The trusted part: it checks a certificate, in plain Python, and imports nothing from the rest of the package.

A certificate gives each state a weight, an integer or a polynomial in p. A word weighs the product of its
cells' weights, and W(n) is the total weight of the n-step preimages of the blocks.

docs/proofs.md states and proves a theorem for each kind of proof. The module of that name has one function
for each hypothesis, and its `check` calls them in the theorem's order.
"""

from __future__ import annotations

from collections.abc import Callable

from . import counter, folded, invariant, recurrence
from .problem import Problem
from .reading import fields
from .recurrence import Claim
from .verdicts import Disproved, Malformed, Work

__all__ = ["FORMAT", "VERSION", "Claim", "Disproved", "Malformed", "Problem", "check"]

FORMAT, VERSION = "preimage-certificate", 1
KINDS = {"folded": folded.check, "invariant": invariant.check, "counter": counter.check}


def check(certificate: object, report: Callable[[int], None] = lambda steps: None) -> tuple[Problem, Claim]:
    """Return what the certificate proves, or raise. `report` hears of all work, and may raise to stop it."""
    if not isinstance(certificate, dict) or certificate.get("format") != FORMAT:
        raise Malformed("it is not a certificate")
    if certificate.get("version") != VERSION:
        raise Malformed(f"its version is not {VERSION}, the only one that this release reads")
    _, _, given_problem, given_claim, proof = fields(certificate, "format version problem claim proof")
    kind = proof.get("kind") if isinstance(proof, dict) else None
    if not isinstance(kind, str) or kind not in KINDS:
        raise Malformed(f"the kind of proof is none of {', '.join(KINDS)}")

    problem, claim = Problem(given_problem, Work(report)), Claim(given_claim)
    recurrence.recurrence_determines_the_sequence(problem, claim)
    recurrence.conclude(problem, claim, KINDS[kind](problem, claim, proof))
    return problem, claim
