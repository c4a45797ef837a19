"""The trusted part: it checks a certificate, in plain Python, and imports nothing from the rest of the package.

A certificate gives each state a weight, an integer or a polynomial in p. A word weighs the product of its
cells' weights, and W(n) is the total weight of the n-step preimages of the blocks. The claim is a
recurrence for W with its first terms. Each kind of proof establishes two things: a way to compute W(n),
and a number of consecutive n on which a recurrence must hold for it to hold at every later n.
docs/proofs.md proves that each is right.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from . import counter, folded, invariant
from .basics import Claim, Disproved, Malformed, Problem, fields, need

__all__ = ["FORMAT", "VERSION", "Claim", "Disproved", "Malformed", "Problem", "check"]

FORMAT, VERSION = "preimage-certificate", 1
KINDS = {"folded": folded.check, "invariant": invariant.check, "counter": counter.check}


def check(certificate: Any, tick: Callable[[], None] = lambda: None) -> tuple[Problem, Claim]:
    """Return what the certificate proves, or raise. `tick` is called often, and may raise to stop the check."""
    if not isinstance(certificate, dict) or certificate.get("format") != FORMAT:
        raise Malformed("it is not a certificate")
    if certificate.get("version") != VERSION:
        raise Malformed(f"its version is not {VERSION}, the only one that this release reads")
    *_, problem_fields, claim_fields, proof = fields(certificate, "format version problem claim proof")
    problem, claim = Problem(problem_fields, tick), Claim(claim_fields)
    kind = proof.get("kind") if isinstance(proof, dict) else None
    if not isinstance(kind, str) or kind not in KINDS:
        raise Malformed(f"the kind of proof is none of {', '.join(KINDS)}")
    need(claim.degree == 0 or kind == "counter", "this kind of proof is for constant coefficients")

    totals, enough = KINDS[kind](problem, claim, proof)
    last = max(claim.start + enough + claim.order, len(claim.terms))
    w = totals(last)
    for n, term in enumerate(claim.terms):
        need(not term - w[n], f"the stated term at n = {n} is wrong")
    for n in range(claim.start, last - claim.order):
        residual = sum(c * n**e * w[n + i] for i, each in enumerate(claim.coefficients) for e, c in enumerate(each))
        problem.spend(claim.order * (claim.degree + 1), w[n])
        need(not residual, f"the recurrence fails at n = {n}")
    return problem, claim
