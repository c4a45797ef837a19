"""The trusted part: it checks a certificate, in plain Python, and imports nothing from the rest of the package.

A certificate gives each state a weight, an integer or a polynomial in p. A word weighs the product of its
cells' weights, and W(n) is the total weight of the n-step preimages of the blocks.

docs/proofs.md states and proves a theorem for each kind of proof. Its module in `kinds` has one function for each
hypothesis, and its `check` calls them in the theorem's order.
"""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from pkgutil import walk_packages

from . import kinds
from .kinds import Kind
from .problem import Cells
from .reading import fields
from .verdicts import Disproved, Malformed, Proved, Work

__all__ = ["FORMAT", "Disproved", "Kind", "Malformed", "check"]

FORMAT = "preimage-certificate"
_MODULES = [import_module(module.name) for module in walk_packages(kinds.__path__, f"{kinds.__name__}.")]
KINDS = [each for module in _MODULES for each in vars(module).values() if isinstance(each, Kind)]


def kind_of(version: object, problem: object, proof: object) -> Kind:
    if type(version) is not int or all(version != kind.version for kind in KINDS):
        raise Malformed("its version is none that this release reads: upgrade preimage")
    if not isinstance(problem, dict) or not isinstance(proof, dict):
        raise Malformed("its problem and its proof must each have fields")
    known = [kind for kind in KINDS if kind.version == version and (kind.field or kind.problem.KEY) in problem]
    for kind in known:
        if kind.name == proof.get("kind"):
            return kind
    names = ", ".join(kind.name for kind in known) or "none"
    raise Malformed(f"the kinds of proof for such a problem in version {version} are {names}")


def check(certificate: object, report: Callable[[int], None] = lambda steps: None) -> tuple[Cells, Proved]:
    """Return what the certificate proves, or raise.

    `report` is told the work as it is done, and may raise to stop it.
    """
    if not isinstance(certificate, dict) or certificate.get("format") != FORMAT:
        raise Malformed("it is not a certificate")
    kind = kind_of(certificate.get("version"), certificate.get("problem"), certificate.get("proof"))
    _, _, given_problem, claim, proof = fields(certificate, "format version problem claim proof")
    problem = kind.problem(given_problem, Work(report))
    return problem, kind.check(problem, claim, proof)
