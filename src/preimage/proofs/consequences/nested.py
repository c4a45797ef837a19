"""The law in the digits of n that a nested pattern gives each quantity. docs/proofs.md derives it.

Position i of row n is cell i - `lead` of that row, as in the certificate. The certificate's automaton reads the digits
of n and i together, the highest first, and its state gives the cell.

The positions of a row fall into finitely many *sorts*, and a quantity depends only on how many positions have each
sort. Appending a digit to n maps these counts linearly, so the quantity is a regular sequence.
"""

from __future__ import annotations

import itertools
import math
from abc import ABC, abstractmethod
from collections import Counter
from typing import NamedTuple, TypeAlias

from preimage.proofs.checker.kinds.seeds.nested import Nested, Tally
from preimage.runtime import costs
from preimage.runtime.budget import Meter
from preimage.seeds.quantities import Quantity, Term
from preimage.seeds.rows import Seeded
from preimage.sequences.digital.linear import Counted
from preimage.sequences.digital.regular import Regular
from preimage.sequences.linear.bounded import Denominator

# The middle cell is tested for a period below `_SHORT_PERIOD`, after a transient of at most `_SHORT_START`.
_SHORT_PERIOD, _SHORT_START = 24, 24


class Sort(NamedTuple):
    """All that a quantity needs to know about position i of row n.

    `states` are the automaton's states at i, i + 1 and so on. `ahead` is the position's distance from a reference line,
    as `Positions` defines it. `left` is min(i, `lead`), which tells whether the position is left of the row.

    A position normally adds 1 to the count of its sort. With `is_weighted` it adds its *weight* i - n d instead, where
    d is the rule's last offset.
    """

    states: tuple[int, ...]
    ahead: int
    left: int
    is_weighted: bool = False


Counts: TypeAlias = Counter[Sort]


class Positions(ABC):
    """Counts, by sort, the positions i of row n that can contribute to a quantity.

    A position's `ahead` is `scale` i - `pace` n, which is 0 on the reference line. Once `ahead` is at least `end`, no
    further digits make it smaller, so the position is dropped. Once `ahead` is at most `floor`, no further digits make
    it larger, so it is stored as `floor`, or the position is dropped if `keeps_the_floor` is false.
    """

    scale: int
    pace: int
    floor: int
    end: int
    span = 1  # how many consecutive positions have their states in a sort
    keeps_the_floor = True

    def __init__(self, claim: Nested, seeded: Seeded, meter: Meter) -> None:
        self._claim, self._lead, self._meter = claim, seeded.lead, meter
        self._cells = [int(cell, 36) for cell in claim.cells]

    @abstractmethod
    def term(self, counts: Counts) -> Term: ...

    def first(self) -> Counts:
        """Return the counts for row 0."""
        positions = range(-(-self.end // self.scale))
        self._meter.spend(costs.PLACE_KIND(len(positions) * self.span))
        states = [self._claim.state(0, i) for i in range(len(positions) + self.span)]
        return Counter(Sort(tuple(states[i : i + self.span]), self.scale * i, min(i, self._lead)) for i in positions)

    def _longer(self, sort: Sort, digit: int, last: int) -> Sort | None:
        """Return the sort after appending `digit` to n and `last` to i, or None if the position is dropped."""
        base, moves = self._claim.base, self._claim.moves
        ahead = max(base * sort.ahead + self.scale * last - self.pace * digit, self.floor)
        if ahead >= self.end or (ahead == self.floor and not self.keeps_the_floor):
            return None
        states = (moves[sort.states[i // base]][base * digit + i % base] for i in range(last, last + self.span))
        return Sort(tuple(states), ahead, min(base * sort.left + last, self._lead), sort.is_weighted)

    def _carry(self, found: Counts, sort: Sort, count: int, digit: int, last: int) -> None:
        """Add to `found` the `count` positions that reach this sort by appending `digit` to n and `last` to i."""
        found[sort] += count

    def after(self, counts: Counts, digit: int) -> Counts:
        """Return the counts for row base * n + `digit`, given the counts for row n."""
        self._meter.spend(costs.PLACE_KIND(self._claim.base * len(counts) * self.span))
        found: Counts = Counter()
        for (sort, count), last in itertools.product(counts.items(), range(self._claim.base)):
            if longer := self._longer(sort, digit, last):
                self._carry(found, longer, count, digit, last)
        return found


class OneCell(Positions):
    """The state of one cell in each row. The reference line is parallel to the cell's track.

    The cell is at the only position with `_own` - `scale` < `ahead` <= `_own`.
    """

    keeps_the_floor = False

    def __init__(self, claim: Nested, seeded: Seeded, quantity: Quantity, meter: Meter) -> None:
        super().__init__(claim, seeded, meter)
        first, pace = quantity.track(seeded)
        self.scale, self.pace = pace.denominator, pace.numerator
        self._own = math.floor(self.scale * (first + seeded.lead))
        self.floor, self.end = min(self._own, 0) - self.scale, max(self._own + 1, self.pace, 1)

    def term(self, counts: Counts) -> Term:
        own = (sort for sort in counts if self._own - self.scale < sort.ahead <= self._own)
        return sum(counts[sort] * self._cells[sort.states[0]] for sort in own)


class Occurrences(Positions):
    """The weighted number of occurrences of some blocks in a row. The reference line follows the row's right end."""

    def __init__(self, claim: Nested, seeded: Seeded, quantity: Quantity, meter: Meter) -> None:
        super().__init__(claim, seeded, meter)
        self._counted = quantity.counted(seeded.rule.states)
        self.span = max(len(each.choices) for each in self._counted)
        self.scale, self.pace, self.end = 1, seeded.lead, seeded.lead + len(seeded.seed)
        self.floor = min(self.end - self.span, -1)

    def _worth(self, sort: Sort) -> Term:
        """Return the total weight of the blocks that start at a position of this sort and lie within the row."""

        def starts_here(choices: tuple[bytes, ...]) -> bool:
            is_within = sort.left == self._lead and sort.ahead + len(choices) <= self.end
            return is_within and all(
                self._cells[s] in allowed for s, allowed in zip(sort.states, choices, strict=False)
            )

        return sum(weight for weight, choices in self._counted if starts_here(choices))

    def term(self, counts: Counts) -> Term:
        return sum(count * self._worth(sort) for sort, count in counts.items())


class SumOfPositions(Occurrences):
    """The sum of the occurrences' coordinates. A position's coordinate is its weight (see `Sort`) minus `lead`."""

    def __init__(self, claim: Nested, seeded: Seeded, quantity: Quantity, meter: Meter) -> None:
        super().__init__(claim, seeded, quantity, meter)
        self._drift = seeded.rule.offsets[-1]

    def first(self) -> Counts:
        counts = super().first()
        return counts + Counter({sort._replace(is_weighted=True): sort.ahead for sort in counts})

    def _carry(self, found: Counts, sort: Sort, count: int, digit: int, last: int) -> None:
        if sort.is_weighted:
            found[sort] += self._claim.base * count
        else:
            found[sort] += count
            found[sort._replace(is_weighted=True)] += (last - self._drift * digit) * count

    def term(self, counts: Counts) -> Term:
        weights = sum(count * self._worth(sort) for sort, count in counts.items() if sort.is_weighted)
        occurrences = sum(count * self._worth(sort) for sort, count in counts.items() if not sort.is_weighted)
        return weights - self._lead * occurrences


def is_covered(seeded: Seeded, quantity: Quantity) -> bool:
    """Return whether the certificate determines the quantity.

    The automaton gives no cell more than `lead` cells to the left of a row, and `Positions` takes such cells to be 0.
    So either the quantity must never read them, or the background must be 0 for ever.
    """
    track = quantity.track(seeded)
    if not quantity.is_of_one_cell or (track.pace >= 0 and track.cell(0) >= -seeded.lead):
        return True
    return not any(seeded.background) and seeded.rule.table[0] == 0


def periodic_middle(
    claim: Nested, seeded: Seeded, quantity: Quantity, terms: list[Term], meter: Meter
) -> Denominator | None:
    """Guess a period of the middle cell from the first terms, and return its denominator if it holds for all n.

    The tally reduces n to an index among the first terms. The search visits every pair of counts and reduced n that
    some digits lead to, and compares the cell that the counts give with the term at the reduced n.
    """
    late = terms[_SHORT_START:]
    period = next((each for each in range(1, _SHORT_PERIOD) if late[each:] == late[:-each]), None)
    if period is None:
        return None
    positions, tally = OneCell(claim, seeded, quantity, meter), Tally(_SHORT_START, period)
    queue, seen = [(positions.first(), 0)], set()
    for counts, n in queue:
        if positions.term(counts) != terms[n]:
            return None
        for digit in range(claim.base):
            longer = positions.after(counts, digit), tally.of(claim.base * n + digit)
            if (key := (frozenset(longer[0].items()), longer[1])) not in seen:
                seen.add(key)
                queue.append(longer)
    return Denominator.geometric([1], period, _SHORT_START)


def of_nested(claim: Nested, seeded: Seeded, quantity: Quantity, meter: Meter) -> Regular | None:
    counting = {"middle": OneCell, "positions": SumOfPositions}.get(quantity.name, Occurrences)
    positions = counting(claim, seeded, quantity, meter)

    def after(sort: Sort, digit: int) -> Counts:
        return positions.after(Counter([sort]), digit)

    def value(sort: Sort) -> Term:
        return positions.term(Counter([sort]))

    return Counted(claim.base, positions.first(), after, value, quantity.total, meter.spend).regular()
