"""How a question is read off a batch of rings. Each observable has an experiment of its own."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple, Protocol

import numpy as np

from preimage.blocks import Array, Block
from preimage.estimates.batches import Batch
from preimage.estimates.dynamics import dynamics_of
from preimage.estimates.patterns import Cell, Rows, cells_in, cells_of, matches, patterns_of
from preimage.measures.bernoulli import Measure
from preimage.measures.initial import Initial
from preimage.rules.base import BaseRule
from preimage.rules.line_rule import LineRule

# Drift is measured over a multiple of the largest of these periods that fits, so that a cycle is not taken for drift.
_PERIODS = (2520, 420, 60, 12, 6, 2)
# Shorter rings would spend their time in Python.
SHORTEST_RING = 4096


def period_within(steps: int) -> int:
    return next((period for period in _PERIODS if period <= steps), 1)


def compared_steps(steps: int, drifts_slowly: bool) -> list[int]:
    """Return a step far back, the last step but one, and the last. Their values show drift and oscillation."""
    back, period = 3 * steps // 4 if drifts_slowly else steps // 2, period_within(steps // 2)
    before = max(steps - 1, 0)
    return [min(steps - back // period * period, before), before, steps]


class Layout(NamedTuple):
    """The rings have `length` cells, of which the first `positions` are looked at, for terms up to n = `steps`."""

    length: int
    positions: int
    steps: int


class Runs(Protocol):
    def advance(self, steps: int) -> None: ...

    def rings(self) -> Array: ...


class Simulated(Protocol):
    """What a simulation needs of a question."""

    @property
    def rule(self) -> BaseRule: ...

    @property
    def initial(self) -> Initial: ...

    def experiment(self) -> Experiment: ...


class LineQuestion(Simulated, Protocol):
    """A question on the infinite line or, if `ring` is not None, on a ring of that many cells."""

    @property
    def rule(self) -> LineRule: ...

    @property
    def ring(self) -> int | None: ...

    @property
    def weighted(self) -> list[tuple[Fraction, tuple[Block, ...]]]: ...

    def length(self, steps: int) -> int: ...


class Experiment(ABC):
    """What a simulation measures.

    The value of a run is the mean, over the positions, of a quantity from 0 to `scale`.
    """

    cells = 1  # how many cells are compared at each position
    scale = 1.0
    copies = 1  # how many copies of a batch's cells the experiment holds in memory
    work: float  # of one step, for each cell of all the runs
    # Whether ordinary numbers of steps can cost minutes, so that a short budget gives an earlier step.
    may_stop_early = False

    @abstractmethod
    def layout(self, sharing: Sequence[Experiment], steps: int, affordable: float) -> Layout:
        """Choose the size of the rings.

        `sharing` lists all experiments that are read off the same runs. The budget pays for rings of `affordable`
        cells.
        """

    def overhead(self, layout: Layout) -> int:
        """Return the extra time that a batch of short rings spends in Python, as an equivalent number of cells."""
        return 0

    @abstractmethod
    def batch(self, rings: Array, layout: Layout, generator: np.random.Generator) -> Runs: ...

    def steps_read(self, n: int) -> list[int]:
        """Return, in order, the steps whose rings give term n."""
        return [n]

    @abstractmethod
    def values(self, rows: Rows, n: int, layout: Layout) -> Array:
        """Return term n in each run, or NaN where a run has none."""

    def grain(self, layout: Layout) -> float:
        """Return how much one position can contribute to a run's value."""
        return self.scale / layout.positions

    @abstractmethod
    def jump(self, n: int, layout: Layout) -> float:
        """Return by how much one initial cell can change a run's value."""

    def too_short(self, n: int, layout: Layout) -> int | None:
        """Return the length of a ring that was asked for, if it does not stand for the infinite line exactly."""
        return None


class OnRings(Experiment):
    def __init__(self, question: LineQuestion) -> None:
        self.question = question
        self.work = dynamics_of(question.rule).work
        self.may_stop_early = not question.ring and not question.rule.is_deterministic
        # With a seam, the positions that depend on both ends of a ring are left out.
        self.has_a_seam = not isinstance(question.initial, Measure)

    def positions(self, wanted: int, steps: int) -> int:
        """Return how many positions to look at. `wanted` is at least the number of cells that one value depends on."""
        return wanted

    def layout(self, sharing: Sequence[Experiment], steps: int, affordable: float) -> Layout:
        if ring := self.question.ring:
            return Layout(ring, ring, steps)
        everyone = [each for each in sharing if isinstance(each, OnRings)]
        longest = max(each.question.length(steps) for each in everyone)
        positions = min(each.positions(max(int(min(SHORTEST_RING, affordable)), longest), steps) for each in everyone)
        positions += 0 if self.has_a_seam else -positions % self.question.rule.period
        return Layout(positions + (longest - 1 if self.has_a_seam else 0), positions, steps)

    def overhead(self, layout: Layout) -> int:
        return max(SHORTEST_RING - layout.length, 0) if self.question.ring else 0

    def batch(self, rings: Array, layout: Layout, generator: np.random.Generator) -> Batch:
        return Batch(self.question.rule, rings, generator)

    def jump(self, n: int, layout: Layout) -> float:
        return self.scale * min(self.question.length(n) / layout.positions, 1)

    def too_short(self, n: int, layout: Layout) -> int | None:
        return layout.length if layout.length < self.question.length(n) else None


def share_of(found: Array) -> Array:
    """Return for each run the share of its positions that are true."""
    return np.asarray(found.sum(axis=1, dtype=np.uint32) / found.shape[1])


class Blocks(OnRings):
    def __init__(self, question: LineQuestion) -> None:
        super().__init__(question)
        self._patterns = patterns_of(question.weighted, question.rule.states)
        self.cells = cells_in(self._patterns)
        self.scale = float(sum(abs(weight) for weight, _ in question.weighted))

    def at_each_position(self, rows: Rows, n: int, positions: int) -> list[tuple[float, Array]]:
        return [(w, matches(rows, (cells_of(each, n) for each in blocks), positions)) for w, blocks in self._patterns]

    def values(self, rows: Rows, n: int, layout: Layout) -> Array:
        found = self.at_each_position(rows, n, layout.positions)
        return np.asarray(np.sum([weight * share_of(each) for weight, each in found], axis=0))


def placed(cells: list[tuple[int, int, int]], offset: int) -> list[Cell]:
    """Convert each step, position and state to a `Cell` of the rings, shifted so that the least offset is 0."""
    first = min((position + step * offset for step, position, _ in cells), default=0)
    return [Cell(step, position + step * offset - first, state) for step, position, state in cells]
