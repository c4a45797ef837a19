"""The one module that calls anything proved. Only its own package and the audit may import it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from preimage.results.statements import PROVED, STATUSES, Claim, Proof, Scope, Statement

if TYPE_CHECKING:
    from preimage.results.formula import Certificate, Formula


def proved(claim: Claim, sequence_name: str, evidence: str, scope: Scope = Scope(), *certificates: Proof) -> Statement:
    return Statement(claim, sequence_name, PROVED, evidence, scope, (), certificates)


def proved_formula(formula: Formula, evidence: str, certificate: Certificate | None = None) -> Formula:
    """Return the formula marked as proved. The formula's statements inherit the status."""
    return replace(formula, status=PROVED, evidence=evidence, certificate=certificate)


def weakest(statuses: Iterable[str]) -> str:
    """Return the status of a claim that rests only on exact terms and on other claims with these statuses."""
    return max(statuses, key=STATUSES.index, default=PROVED)
