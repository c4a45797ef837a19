"""The n-step predecessors of a pattern: the rectangles that hold all cells on which it depends, and that lead to it."""

from __future__ import annotations

import functools
import math
import os
import random
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Literal

import numpy as np

from preimage.aliases import Exact
from preimage.blocks import ANY, Array, Block, with_gaps
from preimage.counting.counts import AnyQuestion, ask_probability
from preimage.counting.polynomial import packing_weights, unpack
from preimage.counting.question import announced
from preimage.errors import PreimageError, require_integer
from preimage.lattices.grids import Grid
from preimage.lattices.lattice import PERIODIC, BoundaryLike, boundary_text
from preimage.measures.bernoulli import Measure
from preimage.measures.initial import InitialLike, plane_measure
from preimage.observables.base import Observable
from preimage.observables.sums import BlockSum
from preimage.planes.experiment import OnGrids
from preimage.reading.patterns import PatternLike, pattern_for, pattern_text
from preimage.rules.plane_rule import PlaneRule, moved, require_table, spans_of
from preimage.rules.rule import Rule, outputs
from preimage.runtime.budget import Meter
from preimage.runtime.progress import doing

if TYPE_CHECKING:
    from sympy import Symbol

    from preimage.automata.layers.automaton import Automaton
    from preimage.planes.sweeping import Sweep

MAX_CELLS = 1 << 20  # of a predecessor


@dataclass(frozen=True, eq=False)
class PlaneQuestion:
    """A sequence in n: the predecessors of a `pattern` counted or, given a measure, their probability.

    Only a simulation takes a `grid`, in place of the infinite plane.
    """

    rule: PlaneRule
    pattern: Array
    measure: Measure | None
    grid: Grid | None = None
    file_names_a_grid: bool = False

    @classmethod
    def of(cls, rule: PlaneRule, pattern: object, p: InitialLike, is_a_count: bool) -> PlaneQuestion:
        if isinstance(pattern, set | frozenset) and len(pattern) == 1:
            (pattern,) = pattern
        if isinstance(pattern, set | frozenset | BlockSum | Observable):
            raise PreimageError("sets, sums and observables are not supported in two dimensions: give one pattern")
        given: PatternLike = str(pattern) if isinstance(pattern, Block) else pattern  # type: ignore[assignment]
        found = pattern_for(rule, given, wildcards=True)
        measure = None if is_a_count and p is None else plane_measure(p, rule.states)
        return cls(rule, found.cells, measure, file_names_a_grid=bool(found.grid))

    @property
    def initial(self) -> Measure:
        return self.measure or Measure.of(None, self.rule.states)

    @property
    def parameters(self) -> tuple[Symbol, ...]:
        return tuple(sorted(self.initial.symbols, key=str))

    @property
    def noun(self) -> str:
        return "probability" if self.measure else "predecessors"

    def sequence_name(self, usual: str) -> str:
        return usual

    def with_shape(self, shape: object, boundary: BoundaryLike | None = None) -> PlaneQuestion:
        """Return the question for a simulation on a grid with this `shape` or, with None, as it is."""
        if shape is None and boundary is not None:
            raise PreimageError("a boundary needs the shape of its grid")
        if shape is None:
            return self
        return replace(self, grid=Grid.with_shape(self.rule, shape, PERIODIC if boundary is None else boundary))

    @property
    def in_a_row(self) -> AnyQuestion:
        """The question on a line with the same table, and the pattern's cells in reading order.

        The mean field, which takes all cells to be independent, is the same for both questions.
        """
        rule = Rule.from_table(outputs(self.rule), self.rule.states)
        return ask_probability(rule, pattern_text(self.pattern).replace("/", ""), self.initial)

    def experiment(self) -> OnGrids:
        return OnGrids(self)

    def describe(self) -> dict[str, object]:
        grid = {"shape": self.grid.shape, "boundary": boundary_text(self.grid.boundary)} if self.grid else {}
        p = self.measure and str(self.measure)
        return {"rule": str(self.rule), "blocks": [pattern_text(self.pattern)], "p": p, **grid}

    def shape(self, steps: int) -> tuple[int, int]:
        """Return the shape of an n-step predecessor."""
        rows, columns = spans_of(self.rule)
        return self.pattern.shape[0] + steps * rows, self.pattern.shape[1] + steps * columns

    def _is_transposed(self, steps: int) -> bool:
        """Whether a sweep down the columns has fewer cells in hand than one along the rows."""
        (rows, columns), (down, across) = self.shape(steps), spans_of(self.rule)
        return bool(across * rows + down < down * columns + across)

    def _last_sweep(self, steps: int, meter: Meter) -> Sweep:
        """Return the sweep that takes the last of these steps back."""
        from preimage.automata.layers.automaton import Automaton
        from preimage.planes.sweeping import Sweep, require_room

        require_table(self.rule)
        rows, columns = self.shape(steps)
        require_integer(rows * columns, "the number of cells of a predecessor", 1, MAX_CELLS)
        rule, cells = self.rule, self.pattern
        if self._is_transposed(steps):
            rule, cells = moved(rule, lambda row, column: (column, row)), cells.T
        k, shape = rule.states, (cells.shape[0], cells.shape[1])
        sweep = Sweep(rule, shape, Automaton.of([with_gaps(pattern_text(cells).replace("/", ""), k)], k))
        if steps > 1:
            require_room(8 * _least_entries(sweep, cells != ANY, steps), f"{steps} steps back, the pattern", meter)
        for _ in range(steps - 1):
            sweep = Sweep(rule, sweep.larger, sweep.predecessors(meter))
        return sweep

    def _term(self, steps: int, meter: Meter) -> Exact:
        from preimage.planes.weighing import weigh

        measure, (rows, columns) = self.measure, self.shape(steps)
        weights = (1,) * self.rule.states
        if measure:
            weights = packing_weights(measure, rows * columns) if measure.is_symbolic else tuple(measure.weights)
        if steps:
            total = weigh(self._last_sweep(steps, meter), weights, meter)
        else:
            counts = np.bincount(self.pattern.ravel(), minlength=ANY + 1).tolist()
            total = sum(weights) ** counts[ANY] * math.prod(map(pow, weights, counts))
        if measure and measure.is_symbolic:
            return unpack(total, measure, rows * columns, rows * columns)
        return Fraction(total, sum(weights) ** (rows * columns)) if measure else total

    def terms(
        self,
        depths: range,
        meter: Meter,
        method: str = "automaton",
        executor: Executor | None = None,
        checkpoint: str | os.PathLike[str] | None = None,
    ) -> Iterator[Exact]:
        if method != "automaton" or executor is not None or checkpoint is not None:
            raise PreimageError("in two dimensions there is only the method automaton, with no workers or checkpoint")
        return announced((self._term(n, meter) for n in depths), depths)

    @doing("building the predecessors")
    def _automaton(self, steps: int, meter: Meter) -> Automaton:
        from preimage.automata.layers.automaton import Automaton

        if steps:
            return self._last_sweep(steps, meter).predecessors(meter)
        cells = self.pattern.T if self._is_transposed(0) else self.pattern
        return Automaton.of([with_gaps(pattern_text(cells).replace("/", ""), self.rule.states)], self.rule.states)

    def _as_patterns(self, words: Iterable[Block], steps: int) -> Iterator[Array]:
        shape = self.shape(steps)
        order: Literal["C", "F"] = "F" if self._is_transposed(steps) else "C"
        return (np.frombuffer(word.cells, np.uint8).reshape(shape, order=order).copy() for word in words)

    def listed(self, steps: int, meter: Meter) -> Iterator[Array]:
        from preimage.counting.listing import words_in

        return self._as_patterns(words_in(self._automaton(steps, meter), False), steps)

    def sampled(self, steps: int, size: int, draws: random.Random, meter: Meter) -> list[Array]:
        from preimage.counting.listing import MAX_SAMPLE_CELLS, drawn_from

        size = require_integer(
            size, "the size of the sample", 0, MAX_SAMPLE_CELLS // (200 + math.prod(self.shape(steps)))
        )
        if (automaton := self._automaton(steps, meter)).is_empty:
            raise PreimageError(f"there is no {steps}-step predecessor to sample")
        return list(self._as_patterns(drawn_from(automaton, size, draws, meter), steps))


def _least_entries(first: Sweep, matters: Array, steps: int) -> int:
    """Return a lower bound on the last sweep's entries, to refuse a wide pattern early.

    `matters` marks the pattern's cells that are no wildcards.
    """
    from preimage.automata.layers.automaton import Automaton
    from preimage.planes.sweeping import Sweep

    rule, (down, across) = first.rule, spans_of(first.rule)
    offsets = np.array(rule.offsets) - np.min(rule.offsets, axis=0)
    for _ in range(steps - 1):
        spread = (np.pad(matters, ((row, down - row), (column, across - column))) for row, column in offsets.tolist())
        matters = functools.reduce(np.logical_or, spread)
    block = with_gaps("".join(np.where(matters.ravel(), "0", "*")), rule.states)
    return Sweep(rule, (matters.shape[0], matters.shape[1]), Automaton.of([block], rule.states)).most_entries
