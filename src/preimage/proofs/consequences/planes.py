"""The law that a checked automaton or fate of a pattern in a plane gives each quantity. docs/proofs.md derives them."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from preimage.aliases import Exact
from preimage.errors import ensure
from preimage.planes.growth import PlaneQuantity, PlaneSeed
from preimage.proofs.checker.kinds.seeds import nested_plane
from preimage.proofs.checker.kinds.seeds.fate import Fate
from preimage.proofs.checker.kinds.seeds.nested_plane import NestedPlane
from preimage.proofs.consequences.numerals import Ray
from preimage.proofs.consequences.proved import proved_formula
from preimage.results.formula import Certificate, Formula
from preimage.results.statements import UNKNOWN
from preimage.rules.plane_rule import Reach
from preimage.runtime.budget import Meter
from preimage.sequences.digital.linear import Counted
from preimage.sequences.evidence import SPARE_TERMS
from preimage.sequences.laws import Law
from preimage.sequences.linear.bounded import Denominator


class Position(NamedTuple):
    """A row or a column x at step n, reduced to its distances from the stage's two edges, and whether it is 0."""

    low: int  # x plus n times the speed of the stage's first edge, but at most 0
    high: int  # x minus n times the speed of the last edge, but at least -1
    is_zero: bool


class Side(NamedTuple):
    """The rows, or the columns, of stage n run from -(`before` + `back` n) to `after` + `on` n."""

    before: int
    back: int
    after: int
    on: int
    mirrored: bool

    def _kept(self, low: int, high: int, is_zero: bool) -> Position | None:
        """Return the position in reduced form, or None if no further digits can bring it into the stage."""
        is_gone = low < -max(self.before, self.back) or high > max(self.after, self.on)
        return None if is_gone else Position(min(low, 0), max(high, -1), is_zero and self.mirrored)

    def first(self) -> Iterator[tuple[int, Position]]:
        far = max(self[:4])
        positions = ((x, self._kept(x, x, x == 0)) for x in range(0 if self.mirrored else -far, far + 1))
        return ((x, position) for x, position in positions if position)

    def longer(self, position: Position, base: int, digit: int) -> list[tuple[int, Position]]:
        """Return each position with one more digit, paired with that digit, when n gains `digit`."""
        low, high = base * position.low + self.back * digit, base * position.high - self.on * digit
        positions = ((last, self._kept(low + last, high + last, position.is_zero and not last)) for last in range(base))
        return [(last, each) for last, each in positions if each]

    def copies(self, position: Position) -> int:
        """Return how many rows or columns of the stage the position stands for."""
        if position.low < -self.before or position.high > self.after:
            return 0
        return 2 if self.mirrored and not position.is_zero else 1


class _NotCovered(Exception):
    """The automaton gives `UNKNOWN` for a cell that the quantity depends on."""


def _counted(claim: NestedPlane, seeded: PlaneSeed, quantity: PlaneQuantity, meter: Meter) -> Counted:
    """Count the stage's cells by sort: the automaton's state, the row's `Position` and the column's.

    For the middle cell, the stage is just the origin.
    """
    is_middle, base = quantity.name == "middle", claim.base
    first, speed = (Reach(0, 0, 0, 0),) * 2 if is_middle else (seeded.extent(0), Reach.of(seeded.rule))
    rows = Side(first.up, speed.up, first.down, speed.down, claim.mirrored)
    columns = Side(first.left, speed.left, first.right, speed.right, claim.mirrored)

    def after(sort: tuple[int, Position, Position], digit: int) -> Counter[tuple[int, Position, Position]]:
        longer = itertools.product(rows.longer(sort[1], base, digit), columns.longer(sort[2], base, digit))
        return Counter((claim.move(sort[0], digit, e, f), row, column) for (e, row), (f, column) in longer)

    def value(sort: tuple[int, Position, Position]) -> int:
        if not (copies := rows.copies(sort[1]) * columns.copies(sort[2])):
            return 0
        if (cell := claim.cells[sort[0]]) == nested_plane.UNKNOWN:
            raise _NotCovered
        return copies * (int(cell, 36) if is_middle else (cell == "0") == (quantity.name == "off"))

    positions = itertools.product(rows.first(), columns.first())
    sorts = Counter((claim.state(0, i, j), row, column) for (i, row), (j, column) in positions)
    return Counted(base, sorts, after, value, quantity.total, meter.spend)


def _law_of_a_fate(fate: Fate, seeded: PlaneSeed, quantity: PlaneQuantity) -> Law:
    """The population is periodic, and a stage's area is quadratic in n."""
    denominator = Denominator.geometric([1], fate.period, fate.start).summed(1).summed(1).summed(1)
    steps = range(denominator.needed + SPARE_TERMS)
    terms = [quantity.of_population(seeded, fate.population(n), n) for n in steps]
    return denominator.least(list(itertools.accumulate(terms)) if quantity.total else terms)


def _law(claim: NestedPlane | Fate, seeded: PlaneSeed, quantity: PlaneQuantity, meter: Meter) -> Law | None:
    if isinstance(claim, Fate):
        return None if quantity.line else _law_of_a_fate(claim, seeded, quantity)
    if quantity.is_numeral:
        return Ray(claim, seeded, quantity, meter).law()
    try:
        counted = _counted(claim, seeded, quantity, meter)
    except _NotCovered:
        return None
    if denominator := counted.denominator():
        return denominator.least(list(map(counted.term, range(denominator.needed + SPARE_TERMS))))
    return counted.regular()


def formula(
    certificate: Certificate, seeded: PlaneSeed, quantity: PlaneQuantity, terms: Sequence[Exact], meter: Meter
) -> Formula | None:
    """Return the quantity's proved formula, or None. The `terms` come from growing the seed, and serve as a check."""
    assert isinstance(certificate.claim, NestedPlane | Fate)
    if (law := _law(certificate.claim, seeded, quantity, meter)) is None:
        return None
    ensure(all(law.value(n) == term for n, term in enumerate(terms)), "a proved formula differs from its terms")
    return proved_formula(Formula(UNKNOWN, "", tuple(terms), law=law), certificate.evidence, certificate)
