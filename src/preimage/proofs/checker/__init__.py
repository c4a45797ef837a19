"""The trusted part: it checks a certificate, in plain Python, and imports nothing from the rest of the package.

A certificate gives each state a weight, an integer or a polynomial in p. A word weighs the product of its
cells' weights, and W(n) is the total weight of the n-step preimages of the blocks.

docs/proofs.md states and proves a theorem for each kind of proof. The module of that name has one function
for each hypothesis, and its `check` calls them in the theorem's order.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

from . import bounds, counter, folded, invariant, recurrence
from .bounds import Bounds
from .problem import Problem
from .reading import fields
from .recurrence import Claim
from .verdicts import Disproved, Malformed, Work

__all__ = ["FORMAT", "KINDS", "Bounds", "Claim", "Disproved", "Malformed", "Problem", "check"]

Proved: TypeAlias = Claim | Bounds

FORMAT = "preimage-certificate"
# Each kind with its check, and the version of the format that brought it, which its certificates carry.
KINDS: dict[str, tuple[Callable[[Problem, object, object], Proved], int]] = {
    "folded": (partial(recurrence.check, folded.check), 1),
    "invariant": (partial(recurrence.check, invariant.check), 1),
    "counter": (partial(recurrence.check, counter.check), 1),
    "bounds": (bounds.check, 2),
}


def check(certificate: object, report: Callable[[int], None] = lambda steps: None) -> tuple[Problem, Proved]:
    """Return what the certificate proves, or raise. `report` hears of all work, and may raise to stop it."""
    if not isinstance(certificate, dict) or certificate.get("format") != FORMAT:
        raise Malformed("it is not a certificate")
    if certificate.get("version") not in [version for _, version in KINDS.values()]:
        raise Malformed("its version is none that this release reads: upgrade preimage")
    _, version, given_problem, claim, proof = fields(certificate, "format version problem claim proof")
    kind = proof.get("kind") if isinstance(proof, dict) else None
    if not isinstance(kind, str) or kind not in KINDS:
        raise Malformed(f"the kind of proof is none of {', '.join(KINDS)}")
    check_kind, its_version = KINDS[kind]
    if version != its_version:
        raise Malformed(f"a certificate of the kind {kind} has version {its_version}")
    problem = Problem(given_problem, Work(report))
    return problem, check_kind(problem, claim, proof)
