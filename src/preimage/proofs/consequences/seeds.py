"""The law that a checked claim about the rows gives each quantity. docs/proofs.md derives them."""

from __future__ import annotations

from preimage.aliases import Exact
from preimage.errors import ensure
from preimage.proofs.checker.kinds.seeds.nested import Nested
from preimage.proofs.checker.kinds.seeds.stretches import Stretches
from preimage.proofs.consequences.nested import is_covered, of_nested, periodic_middle
from preimage.proofs.consequences.proved import proved_formula
from preimage.proofs.consequences.stretches import of_stretches
from preimage.results.formula import Certificate, Formula
from preimage.results.statements import UNKNOWN
from preimage.runtime.budget import Meter
from preimage.runtime.progress import doing
from preimage.seeds.quantities import Quantity, Term
from preimage.seeds.rows import Seeded
from preimage.seeds.terms import MAX_STEPS, first_terms
from preimage.sequences.evidence import SPARE_TERMS
from preimage.sequences.laws import Law
from preimage.sequences.linear.bounded import Denominator

_COMPARED = 128  # how many computed terms are compared with a law in the digits


@doing("growing the seed")
def grown(seeded: Seeded, quantity: Quantity, count: int, meter: Meter) -> list[Term]:
    return list(first_terms(seeded, quantity, count - 1, meter))


def least_law(denominator: Denominator, seeded: Seeded, quantity: Quantity, meter: Meter) -> Law:
    """Return the quantity's least recurrence. `denominator` is for the terms of single rows, before any sum."""
    if quantity.name == "column":
        denominator = denominator.summed(quantity.base)
    if quantity.total:
        denominator = denominator.summed(1)
    return denominator.least(grown(seeded, quantity, denominator.needed + SPARE_TERMS, meter))


def _law(claim: object, seeded: Seeded, quantity: Quantity, meter: Meter) -> Law | None:
    own, denominator = quantity.of_one_row, None
    if isinstance(claim, Nested) and not is_covered(seeded, own):
        return None
    if isinstance(claim, Stretches):
        denominator = of_stretches(claim, seeded, own)
    elif isinstance(claim, Nested) and own.name == "middle":
        denominator = periodic_middle(claim, seeded, own, grown(seeded, own, _COMPARED, meter), meter)
    if denominator and denominator.needed < MAX_STEPS - 2 * SPARE_TERMS:
        return least_law(denominator, seeded, quantity, meter)
    if isinstance(claim, Nested) and not quantity.is_numeral:
        law = of_nested(claim, seeded, quantity, meter)
        ensure(law and law.gives(grown(seeded, quantity, _COMPARED, meter)), "a proved formula differs from its terms")
        return law
    return None


def formula(
    certificate: Certificate, seeded: Seeded, quantity: Quantity, terms: tuple[Exact, ...], meter: Meter
) -> Formula | None:
    law = _law(certificate.claim, seeded, quantity, meter)
    return proved_formula(Formula(UNKNOWN, "", terms, law=law), certificate.evidence, certificate) if law else None
