"""The recurrence of a numeral that is read along a ray from the origin, where its cells end up as periodic stretches.

The stretches lie between *lines* x = s n, where x is the distance from the origin. Late stages suggest the lines, and a
finite search of the checked automaton decides. docs/proofs.md derives the recurrence.
"""

from __future__ import annotations

import itertools
import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from preimage.blocks import DIGITS, Array
from preimage.planes.growth import PlaneQuantity, PlaneSeed
from preimage.proofs.checker.kinds.seeds.nested import Tally
from preimage.proofs.checker.kinds.seeds.nested_plane import UNKNOWN, NestedPlane
from preimage.rules.plane_rule import Reach
from preimage.runtime import costs
from preimage.runtime.budget import Meter
from preimage.sequences.evidence import SPARE_TERMS
from preimage.sequences.linear.bounded import Denominator
from preimage.sequences.linear.recurrence import Recurrence

_PERIODS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48)
_LATE = (20_011, 27_706)  # the late steps n whose cells suggest the lines
_SLOWEST, _WIDEST = 8, 120  # the largest denominator of a speed, and the most cells on either side of a line
_STARTS = (16, 200)


class Layout(NamedTuple):
    """From n = `start`, a cell depends only on n and x modulo the `period`, and on its distance from each line.

    A distance counts only up to the `margin`. The `speeds` rise from 0 to the speed of the stage's edge.
    """

    speeds: list[Fraction]
    period: int
    margin: int
    start: int


class Ray:
    def __init__(self, claim: NestedPlane, seeded: PlaneSeed, quantity: PlaneQuantity, meter: Meter) -> None:
        self._claim, self._start, self._quantity, self._meter = claim, seeded, quantity, meter
        self._sign = 1 if claim.mirrored else -1  # the sign of the column numbers along the ray
        self._is_diagonal = quantity.name == "diagonal"
        speed = Reach.of(seeded.rule)
        self._edge = min(speed.up, speed.left) if self._is_diagonal else speed.left
        self._moves, self._cells = np.array(claim.moves), np.array([DIGITS.find(cell) for cell in claim.cells])

    def _word(self, n: int, length: int) -> Array:
        """Return the ray's cells at step n, from the origin on. An unknown cell is -1."""
        base, columns = self._claim.base, self._sign * np.arange(length)
        rows = columns if self._is_diagonal else 0 * columns
        powers = list(itertools.takewhile(lambda power: power <= max(n, length), (base**e for e in itertools.count())))
        self._meter.spend(len(powers) * costs.SEED_ROW(4 * length))
        states = np.full(length, self._claim.roots[0, 0])
        if not self._claim.mirrored:
            states[1:] = self._claim.roots[-1 if self._is_diagonal else 0, -1]
        for power in reversed(powers):
            d, e, f = (each // power % base for each in (n, rows, columns))
            states = self._moves[states, (d * base + e) * base + f]
        return np.asarray(self._cells[states])

    def _suggested(self, period: int) -> tuple[list[Fraction], int] | None:
        """Guess the speeds and the margin of a `Layout` with this period, from where late stages break the period."""
        speeds, margin = {Fraction(0), Fraction(self._edge)}, max(self._start.extent(0))
        for n in (late + more for late in _LATE for more in range(min(period, 4))):
            now, later = (self._word(each, self._quantity.length(self._start, n) + period) for each in (n, n + period))
            breaks = np.flatnonzero((now[:-period] != now[period:]) | (now != later)[:-period]).tolist()
            for x in breaks:
                speeds.add(speed := min(Fraction(x, n).limit_denominator(_SLOWEST), Fraction(self._edge)))
                if (margin := max(margin, math.ceil(abs(x - speed * n)))) > _WIDEST:
                    return None
        return sorted(speeds), margin + (self._edge + 1) * (period + 2)

    def _holds(self, layout: Layout) -> bool:
        """Whether the layout holds, by a search of the automaton's states paired with the layout's data on n and x."""
        claim, base, (speeds, period, margin, start) = self._claim, self._claim.base, layout
        tally, fars = Tally(start, period), [margin * speed.denominator for speed in speeds]
        cells: dict[tuple[int, ...], str] = {}
        queue = []
        for column in {0, min(self._sign, 0)}:
            root = claim.roots[column if self._is_diagonal else 0, column]
            queue.append((root, 0, column % period, *(self._sign * column * each.denominator for each in speeds)))
        seen = set(queue)
        for state, *key in queue:
            n, column, *distances = key
            self._meter.spend(costs.PLACE_KIND(base * base))
            cell = claim.cells[state]
            if n >= start and (cell == UNKNOWN or cells.setdefault(tuple(key), cell) != cell):
                return False
            for d, e in itertools.product(range(base), repeat=2):
                moved = [
                    max(-far, min(base * each + self._sign * e * speed.denominator - d * speed.numerator, far))
                    for each, speed, far in zip(distances, speeds, fars, strict=True)
                ]
                later = claim.move(state, d, e if self._is_diagonal else 0, e)
                node = (later, tally.of(base * n + d), (base * column + e) % period, *moved)
                if moved[0] >= 0 and moved[-1] < fars[-1] and node not in seen:
                    seen.add(node)
                    queue.append(node)
        return True

    def _denominator(self, layout: Layout) -> Denominator:
        speeds, base = layout.speeds, self._quantity.base
        period = layout.period * math.lcm(*(speed.denominator for speed in speeds))
        apart = max((math.ceil(2 * (layout.margin + 1) / (b - a)) for a, b in itertools.pairwise(speeds)), default=0)
        powers = (self._edge - speed if self._quantity.reverse else speed for speed in speeds)
        start = max(layout.start, apart, max(self._start.extent(0)))
        found = Denominator.geometric([base ** int(power * period) for power in powers], period, start)
        return found.summed(1) if self._quantity.total else found

    def law(self) -> Recurrence | None:
        suggested = ((period, found) for period in _PERIODS if (found := self._suggested(period)))
        layouts = (Layout(speeds, period, margin, start) for period, (speeds, margin) in suggested for start in _STARTS)
        if (layout := next(filter(self._holds, layouts), None)) is None:
            return None
        denominator, quantity = self._denominator(layout), self._quantity
        steps = range(denominator.needed + SPARE_TERMS)
        words = [self._word(n, quantity.length(self._start, n)) for n in steps]
        if any(word.min() < 0 for word in words):
            return None
        terms = list(map(quantity.numeral, words))
        return denominator.least(list(itertools.accumulate(terms)) if quantity.total else terms)
