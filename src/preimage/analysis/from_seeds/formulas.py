"""From a seed to a formula: what a certificate about the rows gives, or else a fit that many more terms confirm."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import partial

from preimage.aliases import Exact
from preimage.analysis.from_seeds.growth import SHOWN, Grown, Growth, fitted_denominator
from preimage.analysis.from_seeds.planes import GrownInAPlane
from preimage.analysis.from_seeds.terms import InAPlane, Reading, SeedQuestion, ask_seed
from preimage.analysis.ladder import formula_of
from preimage.blocks import BlockLike
from preimage.observables.sums import SumLike
from preimage.proofs.consequences import seeds
from preimage.reading.patterns import PatternLike
from preimage.results.formula import Certificate, Formula
from preimage.results.statements import UNKNOWN
from preimage.rules.plane_rule import PlaneRule
from preimage.rules.rule import RuleLike
from preimage.runtime.budget import Budget, Meter
from preimage.seeds.quantities import Quantity, Term
from preimage.seeds.rows import Seeded
from preimage.seeds.terms import first_terms
from preimage.sequences.digital.fitting import fit_regular
from preimage.sequences.evidence import Fit
from preimage.sequences.laws import Law

DEFAULT_SECONDS = 60
# A pattern can change after thousands of steps. So each pair gives the number of terms on which a law is fitted, and
# the far larger number for which the law must hold. Rows as numerals are expensive, and get fewer terms.
_FOR_COUNTS, _FOR_ROWS = (400, 20_000), (100, 4000)
_FOR_DIGITS = (1600, 8000)  # terms, on which a law in the digits of n is fitted. A larger base needs more


class GrownOnALine(Grown[Seeded]):
    noun = "rows"

    def __init__(self, growth: Growth[Seeded], quantity: Quantity) -> None:
        super().__init__(growth, first_terms(growth.start, quantity, SHOWN - 1, Meter()))
        self._start, self._quantity = growth.start, quantity
        self._fitted, self.compared = _FOR_ROWS if quantity.of_one_row.name == "row" else _FOR_COUNTS
        self.compare_past(growth.start.width(0))

    def consequence(self, certificate: Certificate, meter: Meter) -> Formula | None:
        return seeds.formula(certificate, self._start, self._quantity, self.first_terms, meter)

    def fit(self, terms: Sequence[Exact], stage: int, earlier: Fit[Law] | None, meter: Meter) -> Fit[Law] | None:
        if self._is_too_early():
            return None
        quantity, own = self._quantity, self._quantity.of_one_row
        grown = partial(seeds.grown, self._start, meter=meter)
        if (fit := fitted_denominator(grown(own, self._fitted))) and fit[0].fits(longer := grown(own, self.compared)):
            if own.name in ("on", "off") and self.seems_settled(
                [min(int(term), self._start.width(n) - int(term)) for n, term in enumerate(longer)]
            ):
                return None
            return Fit(seeds.least_law(fit[0], self._start, quantity, meter), fit[1])
        if quantity.is_numeral:
            return None
        for count in _FOR_DIGITS:
            digital = fit_regular(list(map(Fraction, grown(quantity, count))), 0, meter.spend)
            if digital and digital.law.gives(grown(quantity, self.compared)):
                return digital
        return None

    def _is_too_early(self) -> bool:
        """Whether the rows for a fit are too short: the tracked cell has not yet entered them, or a block is longer."""
        start, quantity, n = self._start, self._quantity, self._fitted // 2
        if not quantity.is_of_one_cell:
            return any(len(each.choices) > n for each in quantity.counted(start.rule.states))
        cell, pace = quantity.track(start).cell(n), quantity.track(start).pace
        return (cell < 0 < pace) or (cell >= start.width(n) and pace < start.lead)

    def conclusion(self, terms: Sequence[Exact], fit: Fit[Law] | None, why: str = "") -> Formula:
        if not fit and not why and self._is_too_early():
            return Formula(UNKNOWN, f"the first rows are too short to show a law for it{self.hint}", tuple(terms))
        return super().conclusion(terms, fit, why)


def formula_from(growth: Growth[Seeded], quantity: Quantity) -> Formula:
    return formula_of(GrownOnALine(growth, quantity), growth.meter)


def grown_subject(asked: SeedQuestion, meter: Meter) -> GrownInAPlane | GrownOnALine:
    if isinstance(asked, InAPlane):
        return GrownInAPlane(Growth(asked.start, meter, asked.quantity.line), asked.quantity)
    return GrownOnALine(Growth(asked.start, meter), asked.quantity)


def seed_formula(
    rule: RuleLike | PlaneRule,
    quantity: SumLike = "on",
    *,
    seed: BlockLike | PatternLike = "1",
    background: BlockLike = "0",
    base: int = 2,
    total: bool = False,
    at: int = 0,
    speed: Term | str = 0,
    reverse: bool = False,
    budget: Budget | None = None,
) -> Formula:
    """Return the formula in n for a quantity of the rows that grow from a seed.

    Parameters
    ----------
    rule
        A `Rule`, a Wolfram code, text such as "totalistic:777 states=3", or a `PlaneRule` or its text.
    quantity
        "on", "off", "row", "middle", "column", "positions" or blocks; in two dimensions "on", "off", "middle", "axis"
        or "diagonal". `seed_sequence` defines them.
    seed
        The cells of the seed, or a pattern under a two-dimensional rule. This is not a seed of random numbers.
    background
        The word that repeats on both sides of the seed, or the state around a pattern. It evolves too.
    base
        The base in which "row", "column", "axis" and "diagonal" are read as numerals.
    total
        Whether term n is the sum of the quantity over the steps 0 to n.
    at, speed
        For "middle" and "column", take the cell `at + speed * n` to the right of the middle, rounded down. The speed is
        an integer, a Fraction or text such as "1/2".
    reverse
        Whether "axis" and "diagonal" are read from the middle outwards.
    budget
        A `Budget` for the search, of 60 s by default. Where it runs out, the result is what was found so far.

    Returns
    -------
    Formula
        Its `status` is "proved" only if it follows from a certificate about the rows, which is the same for every
        quantity.

    Examples
    --------
    >>> seed_formula(25, "on")
    <a(n) = -(-1)**n*n + 4*(-1)**n + n for n >= 4; proved (certificate: 2 periodic stretches, with period 2)>
    """
    meter = Meter.for_search(budget, DEFAULT_SECONDS)
    asked = ask_seed(rule, quantity, seed, background, Reading(base, total, at, speed, reverse))
    return formula_of(grown_subject(asked, meter), meter)
