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

from . import algebraic, bounds, counter, folded, invariant, recurrence
from .bounds import Bounds
from .chance import bounds as weighted_bounds
from .chance import invariant as weighted_invariant
from .chance.invariant import ProductClaim
from .chance.problem import RandomProblem
from .curves import Root
from .problem import Problem
from .reading import fields
from .recurrence import Claim
from .verdicts import Disproved, Malformed, Work

__all__ = [
    "FORMAT",
    "KINDS",
    "RANDOM_VERSION",
    "Bounds",
    "Claim",
    "Disproved",
    "Malformed",
    "Problem",
    "ProductClaim",
    "RandomProblem",
    "Root",
    "check",
]

Proved: TypeAlias = Claim | Bounds | Root | ProductClaim

FORMAT = "preimage-certificate"
# The check for each kind of proof, by the version of the format that its certificates carry.
KINDS: dict[int, dict[str, Callable[[Problem, object, object], Proved]]] = {
    1: {
        "folded": partial(recurrence.check, folded.check),
        "invariant": partial(recurrence.check, invariant.check),
        "counter": partial(recurrence.check, counter.check),
    },
    2: {"bounds": bounds.check_version_2, "counter": algebraic.check},
    3: {"bounds": bounds.check},
}
# Those for a random rule, whose problem has chances in place of a code.
RANDOM_VERSION = 2
RANDOM_KINDS: dict[str, Callable[[RandomProblem, object, object], Proved]] = {
    "invariant": weighted_invariant.check,
    "bounds": weighted_bounds.check,
}


def check(
    certificate: object, report: Callable[[int], None] = lambda steps: None
) -> tuple[Problem | RandomProblem, Proved]:
    """Return what the certificate proves, or raise. `report` hears of all work, and may raise to stop it."""
    if not isinstance(certificate, dict) or certificate.get("format") != FORMAT:
        raise Malformed("it is not a certificate")
    if type(version := certificate.get("version")) is not int or version not in KINDS:
        raise Malformed("its version is none that this release reads: upgrade preimage")
    _, _, given_problem, claim, proof = fields(certificate, "format version problem claim proof")
    kind = proof.get("kind") if isinstance(proof, dict) else None
    if isinstance(given_problem, dict) and "chances" in given_problem:
        if version != RANDOM_VERSION or not isinstance(kind, str) or kind not in RANDOM_KINDS:
            raise Malformed(f"a random rule needs version 2, and one of the kinds {', '.join(RANDOM_KINDS)}")
        random_problem = RandomProblem(given_problem, Work(report))
        return random_problem, RANDOM_KINDS[kind](random_problem, claim, proof)
    if not isinstance(kind, str) or kind not in KINDS[version]:
        raise Malformed(f"the kinds of proof in version {version} are {', '.join(KINDS[version])}")
    problem = Problem(given_problem, Work(report))
    return problem, KINDS[version][kind](problem, claim, proof)
