"""A *subject* is a sequence for which `ladder.py` seeks a formula, and `longrun.py` a long run.

Questions on the line, seeds, periodic rings and repeated words each have a subclass.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from fractions import Fraction

from preimage.algebra.regions import Region
from preimage.aliases import Exact
from preimage.analysis.guessing import conclude
from preimage.counting.shared import SharedTerms
from preimage.estimates.simulation import Estimation
from preimage.results.formula import Certificate, Formula
from preimage.results.statements import Statement
from preimage.runtime.budget import Meter
from preimage.sequences.evidence import Fit
from preimage.sequences.laws import Law


class LongRunSubject(ABC):
    """The long run of a probability."""

    @property
    @abstractmethod
    def widest(self) -> Statement:
        """The bounds that hold under any rule."""

    def bounds(self, meter: Meter, goal: Fraction | None) -> Iterator[Statement]:
        """Yield ever closer proved bounds. The search may stop once their width reaches the `goal`."""
        return iter(())

    def decay(self, meter: Meter) -> Certificate | None:
        """Return a certificate of extinction or of ergodicity."""
        return None

    @abstractmethod
    def limit_after(self, decay: Certificate) -> Statement | None:
        """Return the limit that follows from a certificate of extinction or of ergodicity, or None."""

    def average(self, meter: Meter, known: Fraction) -> Certificate | None:
        """Return a certificate of bounds on the time average, if they are closer than the width that is known."""
        return None

    @abstractmethod
    def estimation(self, steps: int, seed: int, meter: Meter) -> Estimation | None: ...


class Subject:
    """A sequence in n. The ladder calls these methods in their order here, and each by default has nothing to offer."""

    sequence_name = "a"
    offset = 0  # the n of its first term
    region = Region()  # the values that its parameters may take
    first_terms: tuple[Exact, ...] = ()  # the terms known before any search
    why_no_long_run = (
        "the long run needs a number for p and for a rate; "
        "for a parameter, --vary sweeps it, and density gives the limit if there is one"
    )
    proof_needs_a_fit = True
    work_share = 1.0  # of the budget, for the formula

    @property
    def long_run(self) -> LongRunSubject | None:
        """The subject of the ladder's last rungs, if the sequence has a long run."""
        return None

    def derived(self, meter: Meter) -> Formula | None:
        """Return a formula whose proof needs no fit."""
        return None

    def stages(self, work: float) -> Sequence[int]:
        """Return the numbers of terms at which a fit is tried, given the work that terms may take."""
        return ()

    def terms(self, count: int, meter: Meter, shared: SharedTerms) -> Iterator[Exact]:
        """Yield the first terms. Terms that other subjects have computed are in `shared`."""
        return iter(self.first_terms)

    def theorem(self, terms: Sequence[Exact]) -> Formula | None:
        """Return the formula that a theorem gives with no search."""
        return None

    def fit(self, terms: Sequence[Exact], stage: int, earlier: Fit[Law] | None, meter: Meter) -> Fit[Law] | None:
        """Return a law for the terms of this stage. `earlier` is the fit of the previous stage."""
        return None

    def could_go_further(self, stages: Sequence[int], meter: Meter) -> bool:
        """Whether a larger time budget would look past these stages."""
        return False

    def conclusion(self, terms: Sequence[Exact], fit: Fit[Law] | None, why: str = "") -> Formula:
        """Return the conjecture that a fit amounts to, or "unknown". `why` says what ended the search early."""
        return conclude(terms, self.offset, fit, self.sequence_name, why, self.region)

    def proof(self, formula: Formula, meter: Meter) -> Formula:
        """Return the formula with its proof, or unchanged if no proof is found."""
        return formula

    def carried_from(self, formula: Formula, known: Sequence[tuple[Subject, Formula]], meter: Meter) -> Formula:
        """Return the formula as proved if it follows from these proved formulas of other subjects, or unchanged."""
        return formula

    def is_symmetric_to(self, other: Subject) -> bool:
        """Whether a symmetry maps one subject to the other, so that one search for a proof serves both."""
        return False
