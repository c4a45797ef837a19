"""Blocks in space and time. Their rows are the same cells at steps n, n + 1, and so on, with "/" between them."""

from __future__ import annotations

import re
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from preimage.blocks import ANY, Array, Block, as_blocks, choices_in, with_gaps, with_wildcards, without_classes
from preimage.errors import PreimageError, brief, require_integer
from preimage.estimates.dynamics import RUNS
from preimage.estimates.experiments import Layout, LineQuestion, OnRings, placed, share_of
from preimage.estimates.patterns import Rows, matches
from preimage.observables.base import Observable
from preimage.observables.sums import MAX_SUMMANDS, BlockSum, written_summands
from preimage.rules.line_rule import LineRule
from preimage.text.exact import number_text

MAX_CELLS = 100_000


class Window(NamedTuple):
    """Equally long rows, which may hold wildcards."""

    rows: tuple[Block, ...]

    @classmethod
    def of(cls, cells: str, width: int, states: int) -> Window:
        return cls(tuple(with_gaps(cells[start : start + width], states) for start in range(0, len(cells), width)))

    @property
    def width(self) -> int:
        return len(self.rows[0])

    @property
    def depth(self) -> int:
        """The steps from the window's first row to its last."""
        return len(self.rows) - 1

    def fixed(self, row: int) -> list[tuple[int, int]]:
        """Return the position and the state of each cell of this row that is no wildcard."""
        return [(position, cell) for position, cell in enumerate(self.rows[row].cells) if cell != ANY]

    def __str__(self) -> str:
        return "/".join(map(str, self.rows))


@dataclass(frozen=True)
class SpaceTime(Observable):
    """A weighted sum of windows.

    In a set the windows have one shape and the weight 1, and no two match the same cells.
    """

    parts: tuple[tuple[Fraction, Window], ...]
    is_a_set: bool

    def __str__(self) -> str:
        if self.is_a_set:
            return " ".join(str(window) for _, window in self.parts)
        return " ".join(f"{window}={number_text(weight)}" for weight, window in self.parts)

    @property
    def label(self) -> str:
        return f"probability of {self}"

    def length(self, rule: LineRule, steps: int) -> int:
        spread = len(rule.window_with(0)) - 1
        return max(window.width + window.depth * spread for _, window in self.parts) + steps * (rule.inputs - 1)

    def experiment(self, question: LineQuestion) -> OnRings:
        return Windows(question, self)


class Windows(OnRings):
    def __init__(self, question: LineQuestion, observable: SpaceTime) -> None:
        super().__init__(question)
        self._parts = [
            (float(weight), [(row, *cell) for row in range(len(window.rows)) for cell in window.fixed(row)])
            for weight, window in observable.parts
        ]
        self._rows = sorted({row for _, cells in self._parts for row, _, _ in cells}) or [0]
        self.cells = max(sum(len(cells) for _, cells in self._parts), 1)
        self.scale = 1.0 if observable.is_a_set else sum(abs(weight) for weight, _ in self._parts)

    def steps_read(self, n: int) -> list[int]:
        return [n + row for row in self._rows]

    def values(self, rows: Rows, n: int, layout: Layout) -> Array:
        total = np.zeros(RUNS)
        for weight, cells in self._parts:
            later = placed(
                [(n + row, position, state) for row, position, state in cells], self.question.rule.offsets[0]
            )
            total += weight * share_of(matches(rows, [later], layout.positions))
        return total


def _flattened(text: str, states: int) -> tuple[str, int, int]:
    """Return the rows as one pattern, their width and their number. An empty row is all wildcards."""
    require_integer(len(text), "the length of a block in space and time", 1, MAX_CELLS)
    rows = [row.strip().lower().replace("?", "*") for row in text.split("/")]
    if not rows[0] or not rows[-1]:
        raise PreimageError(f"the block {brief(text)} has an empty first or last row")
    widths = [len(choices_in(row, states)) for row in rows if row]
    if other := [width for width in widths if width != widths[0]]:
        raise PreimageError(
            f"the rows of {brief(text)} must be equally long, not {widths[0]} and {other[0]}: fill them up with *"
        )
    require_integer(widths[0] * len(rows), "the number of cells of a block in space and time", 1, MAX_CELLS)
    return "".join(row or "*" * widths[0] for row in rows), widths[0], len(rows)


def _windows(text: str, states: int) -> list[Window]:
    cells, width, _ = _flattened(text, states)
    return [Window.of(each, width, states) for each in without_classes(cells, MAX_SUMMANDS)]


def _union(texts: list[str], states: int) -> list[Window]:
    flattened = [_flattened(text, states) for text in texts]
    if len({(width, rows) for _, width, rows in flattened}) > 1:
        raise PreimageError("the blocks of a set must have the same rows and columns: for others, give weights")
    listed = [re.findall(r"\[.*?\]|.", cells) for cells, _, _ in flattened]
    named = [index for index, column in enumerate(zip(*listed, strict=True)) if set(column) != {"*"}] or [0]
    found = []
    for pattern in with_wildcards(as_blocks({"".join(own[i] for i in named) for own in listed}, states), states):
        given = dict(zip(named, str(pattern), strict=True))
        found.append(Window.of("".join(given.get(i, "*") for i in range(len(listed[0]))), flattened[0][1], states))
    return found


def _has_rows(value: object) -> bool:
    return isinstance(value, str) and "/" in value


def as_spacetime(value: object, states: int) -> SpaceTime | None:
    """Return None unless the value is a block with several rows, or a set or a sum that holds such a block."""
    if isinstance(value, BlockSum):
        given = written_summands(value)
        if not any(_has_rows(text) for text, _ in given):
            return None
        parts = [(weight, window) for text, weight in given for window in _windows(text, states)]
    else:
        listed = list(value) if isinstance(value, set | frozenset | list | tuple) else [value]
        if not any(map(_has_rows, listed)):
            return None
        texts = sorted(set(map(str, listed)))
        parts = [(Fraction(1), each) for each in (_union(texts, states) if texts[1:] else _windows(texts[0], states))]
    require_integer(len(parts), "the number of blocks in space and time", 1, MAX_SUMMANDS)
    return SpaceTime(tuple(parts), not isinstance(value, BlockSum))


def looks_like_a_probability(text: str, states: int) -> bool:
    """Whether the text is a decimal, or a fraction such as 1/3 that cannot be a block in space and time."""
    if fraction := re.fullmatch(r"\s*([0-9]+)/([0-9]+)\s*", text):
        numerator, denominator = fraction.groups()
        return len(numerator) != len(denominator) or int(max(numerator + denominator)) >= states
    return "." in text and "=" not in text
