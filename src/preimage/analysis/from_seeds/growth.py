"""What seeds on a line and in a plane share: one search for a certificate, and the verdict on a fit."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Generic, TypeVar

from flint import fmpz_poly

from preimage.aliases import Exact
from preimage.analysis.subjects import Subject
from preimage.errors import BudgetExceeded
from preimage.planes.growth import PlaneSeed
from preimage.proofs.checker.kinds.seeds.fate import FateProblem
from preimage.proofs.checker.problem import MAX_TABLE
from preimage.proofs.finders.seeds.nested_plane import plane_certificate
from preimage.proofs.finders.seeds.search import seed_certificate
from preimage.results.formula import Certificate, Formula
from preimage.results.statements import CONJECTURED, UNKNOWN
from preimage.runtime.budget import Meter
from preimage.seeds.rows import Seeded
from preimage.sequences.evidence import Fit
from preimage.sequences.laws import Law
from preimage.sequences.linear.bounded import Denominator
from preimage.sequences.linear.fitting import fit_constant
from preimage.sequences.periods import periodic_tail

SHOWN = 40  # terms that a formula keeps, at least
_EARLY_FATE, _LATE_FATE = 10**7, 10**8  # a fate is sought until the populations of all steps add up to this many cells
# A fitted law must hold for this many steps per cell of the seed's width, since distant parts may meet late.
_STEPS_A_CELL = 50
_PROOF_SHARE = 0.7  # of the work

Start = TypeVar("Start", Seeded, PlaneSeed)


def _of_a_plane(start: PlaneSeed, line: str, meter: Meter) -> Certificate | None:
    """Return a certificate for a seed in the plane: a fate, or an automaton for its nested pattern.

    A fate gives only populations, so it is of no use for a `line`. A single cell seldom has a fate, and most larger
    seeds have no automaton, so a larger seed first gets a short search for a fate.
    """
    if line:
        return plane_certificate(start, line, meter)
    from preimage.proofs.finders.seeds.fate import fate_certificate

    early = fate_certificate(start, _EARLY_FATE, meter) if start.seed.size > 1 else None
    return early or plane_certificate(start, line, meter) or fate_certificate(start, _LATE_FATE, meter)


def _limit_passed(start: PlaneSeed) -> str:
    """Return a hint that names the checker's limit, if that rules out every proof."""
    if start.rule.states**start.rule.inputs > MAX_TABLE:
        return f"; a proof needs a rule whose table has at most {MAX_TABLE} entries"
    if max(start.seed.shape) > FateProblem.MAX_SIDE:
        return f"; a proof needs a seed of at most {FateProblem.MAX_SIDE} cells a side"
    return ""


class Growth(Generic[Start]):
    """The sequences that grow from one seed.

    One search for a certificate serves all quantities, or all on one `line`.
    """

    def __init__(self, start: Start, meter: Meter, line: str = "") -> None:
        self.start: Start = start
        self.meter, self._line, self.hint = meter, line, ""

    @cached_property
    def certificate(self) -> Certificate | None:
        meter = self.meter.limited_to(_PROOF_SHARE * self.meter.work_left)
        try:
            if isinstance(self.start, PlaneSeed):
                self.hint = _limit_passed(self.start)
                return _of_a_plane(self.start, self._line, meter)
            return seed_certificate(self.start, meter)
        except BudgetExceeded as stop:
            self.hint = f"; a larger {stop.reason} budget may find a proof"
            return None


def fitted_denominator(terms: Sequence[int | Fraction]) -> tuple[Denominator, int] | None:
    """Return the denominator of a recurrence fitted to the terms, and the number of terms that the fit used."""
    if not (fit := fit_constant(list(map(Fraction, terms)))):
        return None
    return Denominator(fmpz_poly([each[0] for each in fit.law.coefficients[::-1]]), fit.law.start), fit.used


class Grown(Subject, Generic[Start]):
    """A quantity of the pattern that grows from a seed. A fitted law must hold for `compared` terms."""

    compared: int
    noun: str  # "rows" or "stages", for messages
    unproved = ""  # why no law was fitted

    def __init__(self, growth: Growth[Start], first_terms: Iterable[Exact]) -> None:
        self.growth: Growth[Start] = growth
        self.first_terms, self.hint = tuple(first_terms), ""

    def consequence(self, certificate: Certificate, meter: Meter) -> Formula | None:
        raise NotImplementedError

    def derived(self, meter: Meter) -> Formula | None:
        certificate, self.hint = self.growth.certificate, self.growth.hint
        try:
            return self.consequence(certificate, meter) if certificate else None
        except BudgetExceeded as stop:
            self.hint = (
                f"; the {self.noun} have a certificate, from which a larger {stop.reason} budget may prove a formula"
            )
            return None

    def compare_past(self, width: int) -> None:
        self.compared = max(self.compared, _STEPS_A_CELL * width)

    def seems_settled(self, terms: Sequence[int], name: str = "the population") -> bool:
        """Return whether the terms end in a periodic tail, and if so record that as the reason for fitting no law.

        Such terms are never conjectured to stay periodic, since parts of a pattern that have yet to meet also give
        periodic terms.
        """
        if tail := periodic_tail(terms):
            self.unproved = (
                f"{name} has the period {tail.period} from n = {tail.start} to {len(terms) - 1}, "
                "but there is no proof that the period lasts"
            )
        return bool(tail)

    def stages(self, work: float) -> Sequence[int]:
        """Only the terms that are shown are fetched here. `fit` computes the many more terms that it needs."""
        return [SHOWN]

    def conclusion(self, terms: Sequence[Exact], fit: Fit[Law] | None, why: str = "") -> Formula:
        if fit:
            evidence = f"fitted on {fit.used} terms, confirmed on {self.compared - fit.used} more{self.hint}"
            return Formula(CONJECTURED, evidence, tuple(terms), confirmed=self.compared - fit.used, law=fit.law)
        if why:
            return Formula(UNKNOWN, "the budget ran out, and a larger one may find a formula", tuple(terms))
        why = self.unproved or "no short recurrence or law in the digits of n fits"
        return Formula(UNKNOWN, f"{why}{self.hint}", tuple(terms))
