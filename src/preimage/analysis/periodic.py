"""The formula for the number of periodic rings, or rows between two ends, of each length."""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import cast

from preimage.aliases import Exact
from preimage.analysis.ladder import formula_of
from preimage.analysis.subjects import Subject
from preimage.counting.shared import SharedTerms
from preimage.errors import BudgetExceeded, PreimageError, require_integer
from preimage.lattices.classes import classes_of
from preimage.lattices.closed_walks import MAX_PART, enclosed_growth, spectrum_of, strong_parts
from preimage.lattices.lattice import PERIODIC, BoundaryLike, Lattice, length_unit
from preimage.lattices.periodic import DEFAULT_SECONDS, count_between_ends, count_forwards
from preimage.proofs.consequences.growth import growth_of
from preimage.proofs.finders.periodic import periodic_certificate
from preimage.results.formula import UNCHECKED, Formula
from preimage.results.statements import CONJECTURED, UNKNOWN, GrowthRate
from preimage.rules.hybrid import LatticeRule, LatticeRuleLike, as_lattice_rule
from preimage.rules.rule import Rule
from preimage.runtime.budget import Budget, Meter
from preimage.runtime.progress import doing
from preimage.sequences.evidence import Fit
from preimage.sequences.laws import Law
from preimage.sequences.linear.fitting import fit_constant
from preimage.sequences.linear.traces import power_sums

_LISTED_RINGS = 1 << 20  # of one length, for the terms where there is no formula
_STAGES = (60, 120, 240)
_SETTLING = 8  # a fit needs at least this many terms for each cell that the steps can reach


@dataclass
class PeriodicRings(Subject):
    rule: Rule
    steps: int
    after: int
    offset = 1

    @doing("finding the periodic rings")
    def derived(self, meter: Meter) -> Formula:
        parts = list(strong_parts(self.rule, self.steps, self.after, meter))
        if (spectrum := spectrum_of(parts, meter)) is None:
            growth = GrowthRate(*enclosed_growth(parts, meter))
            why = f"a part of the graph of these rings is past the limit of {MAX_PART} nodes"
            return Formula(UNKNOWN, why, tuple(self._short_rings(meter)), 1, growth=growth)
        evidence = UNCHECKED
        try:
            certificate = periodic_certificate(self.rule, self.steps, self.after, spectrum, meter)
        except BudgetExceeded:
            certificate, evidence = None, "derived from the traces of a graph; a larger time budget may find a proof"
        if certificate and certificate.formula:
            return replace(certificate.formula, certificate=certificate)
        law = power_sums(spectrum)
        return Formula(CONJECTURED, evidence, tuple(map(int, law.terms)), 1, law=law, growth=growth_of(spectrum))

    def _short_rings(self, meter: Meter) -> Iterator[int]:
        with contextlib.suppress(BudgetExceeded):
            for length in itertools.takewhile(lambda n: self.rule.states**n <= _LISTED_RINGS, itertools.count(1)):
                yield count_forwards(classes_of(Lattice.of(self.rule, length), meter), self.steps, self.after)


@dataclass
class PeriodicRows(Subject):
    """With a boundary, a hybrid rule or substeps there is no certificate, so the formula is fitted."""

    lattice: Lattice
    steps: int
    after: int
    offset = 1

    def stages(self, work: float) -> Sequence[int]:
        rule = cast(LatticeRule, self.lattice.rule)
        try:
            reach, period = max(map(abs, rule.step_offsets)), rule.period
        except PreimageError:  # a sequential step has no period
            reach, period = self.lattice.reach, rule.fewest_cells
        least = _SETTLING * ((self.after + self.steps) * reach + period)
        return sorted({max(stage, least) for stage in _STAGES})

    def terms(self, count: int, meter: Meter, shared: SharedTerms) -> Iterator[Exact]:
        unit = length_unit(self.lattice.rule, self.lattice.boundary)
        for length in range(unit, unit * count + 1, unit):
            yield count_between_ends(replace(self.lattice, length=length), self.steps, self.after, meter)

    def fit(self, terms: Sequence[Exact], stage: int, earlier: Fit[Law] | None, meter: Meter) -> Fit[Law] | None:
        return fit_constant(list(map(Fraction, terms)), self.offset)

    def conclusion(self, terms: Sequence[Exact], fit: Fit[Law] | None, why: str = "") -> Formula:
        found, unit = super().conclusion(terms, fit, why), length_unit(self.lattice.rule, self.lattice.boundary)
        return found if unit == 1 else replace(found, evidence=f"the ring has {unit}n cells; {found.evidence}")


def periodic_formula(
    rule: LatticeRuleLike,
    steps: int = 1,
    *,
    after: int = 0,
    boundary: BoundaryLike = PERIODIC,
    budget: Budget | None = None,
) -> Formula:
    """Return the formula for what `count_periodic` gives on n cells, for all n >= 1.

    Parameters
    ----------
    rule
        A `Rule`, a Wolfram code such as 110, or text such as "hybrid:90,150", "110 update=0,1" or "block:0,2,1,3".
    steps
        The period, from 1. Configurations whose least period divides `steps` are included.
    after
        The number of steps that a configuration may take to become periodic. Configurations that need fewer steps are
        included.
    boundary
        What the cells beyond the ends are: "periodic" for a ring, one fixed state such as 0, a left and a right state
        such as (1, 0), "symmetric" (123 is read as 21 123 32) or "reflect" (32 123 21).
    budget
        A `Budget` of time and memory. The default time is 60 s.

    Returns
    -------
    Formula
        Here n is the length, not the time. For a uniform rule on rings, the formula has a proof and a `growth` rate.
        Under a block rule, a ring has 2n cells.

    Examples
    --------
    >>> periodic_formula(4)
    <a(n) = lucas(n) for n >= 1; proved (certificate: closed walks on 2 nodes)>
    >>> periodic_formula(4).growth.value
    1/2 + sqrt(5)/2
    """
    rule = as_lattice_rule(rule)
    lattice = Lattice.of(rule, rule.fewest_cells * rule.ring_unit, boundary)
    steps, after = require_integer(steps, "steps", 1), require_integer(after, "after")
    if lattice.ring_rule:
        return formula_of(PeriodicRings(lattice.ring_rule, steps, after), Meter(budget, seconds=DEFAULT_SECONDS))
    return formula_of(PeriodicRows(lattice, steps, after), Meter.for_search(budget, DEFAULT_SECONDS))
