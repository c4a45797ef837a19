"""What is read from each row that grows from a seed."""

from __future__ import annotations

import itertools
import numbers
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from preimage.blocks import as_blocks, choices_in, pattern_of, with_wildcards
from preimage.errors import PreimageError, brief, require_integer
from preimage.observables.sums import BlockSum, SumLike, summands
from preimage.seeds.rows import Seeded
from preimage.text.exact import number_text, parse_number, plain, shortened, to_fraction

MAX_BASE = 1_000_000
MAX_AT, MAX_SPEED, MAX_BLOCK_CELLS = 10_000, 1000, 10_000
QUANTITIES = {
    "on": "the number of cells that are not 0 in row n",
    "off": "the number of cells that are 0 in row n",
    "row": "row n, read as a numeral in base {base}",
    "middle": "the middle cell of row n",
    "column": "the middle cells of rows 0 to n, read as a numeral in base {base}",
    "positions": "the sum of the positions of the cells that are not 0 in row n",
}
BLOCKS = "blocks"

Term: TypeAlias = int | Fraction


class Counted(NamedTuple):
    """A block whose occurrences each count with this weight. `choices` has the states that each cell may have."""

    weight: Term
    choices: tuple[bytes, ...]


def _weighted_patterns(blocks: SumLike, states: int) -> list[tuple[str, Term]]:
    if isinstance(blocks, BlockSum):
        return [(pattern, plain(weight)) for pattern, weight in summands(blocks, states)]
    if pattern := pattern_of(blocks):
        return [(pattern, 1)]
    return [(str(each), 1) for each in with_wildcards(as_blocks(blocks, states), states)]


def _speed(given: object) -> Fraction:
    if not isinstance(given, str | numbers.Rational):
        raise PreimageError(f"the speed is an integer, a Fraction or text such as '1/2', not {brief(given)}")
    speed = parse_number(given) if isinstance(given, str) else to_fraction(given)
    if max(abs(speed.numerator), speed.denominator) > MAX_SPEED:
        raise PreimageError(f"the speed's numerator and denominator are limited to {MAX_SPEED}")
    return speed


@dataclass(frozen=True)
class Quantity:
    """A term for each row. With `total`, the sequence is the running sum of these terms.

    `blocks` has each pattern with its weight. The quantities "middle" and "column" read the cell that is `at` + `speed`
    n to the right of the middle.
    """

    name: str
    base: int = 2
    total: bool = False
    blocks: tuple[tuple[str, Term], ...] = ()
    at: int = 0
    speed: Fraction = Fraction(0)

    @classmethod
    def of(cls, wanted: SumLike, states: int, base: int, total: bool, at: int, speed: Term | str) -> Quantity:
        found = cls(BLOCKS, require_integer(base, "the base", 2, MAX_BASE), bool(total))
        if isinstance(wanted, str) and wanted in QUANTITIES:
            found = replace(found, name=wanted)
        elif isinstance(wanted, str) and wanted == "survival":
            raise PreimageError("survival is a probability, for a probabilistic rule: under this one, ask for on")
        else:
            try:
                found = replace(found, blocks=tuple(_weighted_patterns(wanted, states)))
                cells = sum(len(each.choices) for each in found.counted(states))
            except PreimageError as error:
                raise PreimageError(f"the quantity is one of {', '.join(QUANTITIES)}, or a block; {error}") from None
            require_integer(cells, "the size of the blocks", 1, MAX_BLOCK_CELLS)
        found = replace(
            found, at=require_integer(at, "the distance from the middle", -MAX_AT, MAX_AT), speed=_speed(speed)
        )
        if found.is_off_centre and not found.is_of_one_cell:
            raise PreimageError("at and speed choose a cell, so they are for the quantities middle and column")
        if found.is_numeral and found.base < states:
            raise PreimageError(f"the base {found.base} is below the number of states: give {states} or more")
        return found

    @property
    def is_numeral(self) -> bool:
        return self.name in ("row", "column")

    @property
    def is_of_one_cell(self) -> bool:
        return self.name in ("middle", "column")

    @property
    def is_off_centre(self) -> bool:
        return bool(self.at or self.speed)

    @property
    def of_one_row(self) -> Quantity:
        """The quantity of a single row, from which `from_rows` builds a column's numerals or a running sum."""
        return replace(self, name="middle" if self.name == "column" else self.name, total=False)

    def counted(self, states: int) -> list[Counted]:
        """Return the blocks that the quantity counts in a row, if any, with their weights."""
        if self.name in ("on", "off", "positions"):
            return [Counted(1, (bytes([0] if self.name == "off" else range(1, states)),))]
        return [Counted(weight, tuple(choices_in(pattern, states))) for pattern, weight in self.blocks]

    def track(self, seeded: Seeded) -> Track:
        return Track(Fraction(len(seeded.seed) - 1, 2) + self.at, Fraction(seeded.lead, 2) + self.speed)

    def _described(self) -> str:
        if self.name == BLOCKS:
            listed = (each if weight == 1 else f"{number_text(weight)} times {each}" for each, weight in self.blocks)
            return f"the number of occurrences in row n of {shortened(' plus '.join(listed), 200)}"
        text = QUANTITIES[self.name].format(base=self.base)
        if not self.is_off_centre:
            return text
        distance = f"{self.at} {'-' if self.speed < 0 else '+'} {abs(self.speed)}*n" if self.speed else self.at
        return f"{text}, but with the cell {distance} to the right of the middle in its place"

    def __str__(self) -> str:
        return f"the running sum of {self._described()}" if self.total else self._described()

    def from_rows(self, terms: Iterator[Term]) -> Iterator[Term]:
        """Return the quantity's terms, given the terms of `of_one_row`."""
        if self.name == "column":
            terms = itertools.accumulate(terms, lambda numeral, cell: numeral * self.base + cell)
        return map(plain, itertools.accumulate(terms) if self.total else terms)


class Track(NamedTuple):
    """The cell number `first` + `pace` n, rounded down, of each row n. Outside the row it is a background cell."""

    first: Fraction
    pace: Fraction

    def cell(self, n: int) -> int:
        (a, b), (c, d) = self.first.as_integer_ratio(), self.pace.as_integer_ratio()
        return (a * d + c * b * n) // (b * d)  # first + pace n, without the cost of fractions
