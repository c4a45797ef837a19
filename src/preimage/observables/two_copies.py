"""The experiments for the damage. Each runs two copies of every ring with the same random numbers."""

from __future__ import annotations

from abc import abstractmethod

import numpy as np

from preimage.blocks import Array
from preimage.errors import PreimageError
from preimage.estimates.batches import Batch, Twins
from preimage.estimates.dynamics import RUNS, dynamics_of
from preimage.estimates.experiments import SHORTEST_RING, Layout, LineQuestion, OnRings, period_within, share_of
from preimage.estimates.patterns import Rows
from preimage.measures.bernoulli import Probability


class _InTwoCopies(OnRings):
    copies = 3

    def __init__(self, question: LineQuestion) -> None:
        super().__init__(question)
        self.work = 2 * dynamics_of(question.rule).sharing_draws().work

    @abstractmethod
    def _is_changed(self, layout: Layout, generator: np.random.Generator) -> Array: ...

    def batch(self, rings: Array, layout: Layout, generator: np.random.Generator) -> Batch:
        rule = self.question.rule
        changes = generator.integers(1, rule.states, rings.shape, np.uint8) * self._is_changed(layout, generator)
        return Twins(rule, rings, changes, generator)


class Derrida(_InTwoCopies):
    def __init__(self, question: LineQuestion, density: Probability) -> None:
        super().__init__(question)
        if hasattr(density, "free_symbols"):
            raise PreimageError(f"a simulation needs a number for the density {density}; --vary sweeps it")
        self.density = float(density)

    def _is_changed(self, layout: Layout, generator: np.random.Generator) -> Array:
        return np.asarray(generator.random((RUNS, layout.length)) < self.density)

    def values(self, rows: Rows, n: int, layout: Layout) -> Array:
        return share_of(rows[n][:, : layout.positions])


class Spreading(_InTwoCopies):
    """The positions are cut into stretches as wide as the last light cone. Each stretch's last cell is changed."""

    def __init__(self, question: LineQuestion, at: int | None = None) -> None:
        """With `at`, the value is whether the cell at that position differs, and else how many cells differ."""
        super().__init__(question)
        self._at = at
        if question.ring:
            raise PreimageError("the damage from one cell on a ring is not supported: drop the shape")
        self.has_a_seam = True

    def overhead(self, layout: Layout) -> int:
        return max(SHORTEST_RING - layout.length, 0)

    def positions(self, wanted: int, steps: int) -> int:
        width = self.question.length(steps)
        return width * max(wanted // width, 1)

    def _is_changed(self, layout: Layout, generator: np.random.Generator) -> Array:
        width, found = self.question.length(layout.steps), np.zeros(layout.length, bool)
        found[width - 1 : layout.positions : width] = True
        return found

    def cones(self, rows: Rows, n: int, layout: Layout) -> Array:
        """Return, for each run, each change and each position of the light cone, whether the cell differs."""
        stretches = rows[n][:, : layout.positions].reshape(RUNS, -1, self.question.length(layout.steps))
        return stretches[:, :, -self.question.length(n) :]

    def values(self, rows: Rows, n: int, layout: Layout) -> Array:
        cones, at, cone = self.cones(rows, n, layout), self._at, self.question.rule.light_cone(n)
        if at is None:
            return np.asarray(cones.sum(axis=(1, 2)) / cones.shape[1])
        return share_of(cones[:, :, cone.index(at)]) if at in cone else np.zeros(RUNS)

    def grain(self, layout: Layout) -> float:
        return self.question.length(layout.steps) / layout.positions

    def jump(self, n: int, layout: Layout) -> float:
        return self.grain(layout) * (self.question.length(n) if self._at is None else 1)


class Front(Spreading):
    """The speed of one edge of the damage, from one changed cell in each ring.

    The speed is measured over the later half of the steps, so that the transient does not count.
    """

    def __init__(self, question: LineQuestion, side: str) -> None:
        super().__init__(question)
        self._side = side

    def positions(self, wanted: int, steps: int) -> int:
        return self.question.length(steps)

    def steps_read(self, n: int) -> list[int]:
        period = period_within(n // 2)
        return sorted({n - max(n // 2 // period * period, min(n, 1)), n})

    def _front(self, rows: Rows, n: int, layout: Layout) -> Array:
        differs, cone = self.cones(rows, n, layout)[:, 0], self.question.rule.light_cone(n)
        leftmost, rightmost = cone[0] + differs.argmax(axis=1), cone[-1] - differs[:, ::-1].argmax(axis=1)
        ends = leftmost if self._side == "left" else rightmost
        return np.where(differs.any(axis=1), ends, np.nan)

    def values(self, rows: Rows, n: int, layout: Layout) -> Array:
        if not n:
            return np.full(RUNS, np.nan)
        earlier, _ = self.steps_read(n)
        return np.asarray((self._front(rows, n, layout) - self._front(rows, earlier, layout)) / (n - earlier))

    def grain(self, layout: Layout) -> float:
        return 2 / max(layout.steps, 1)

    def jump(self, n: int, layout: Layout) -> float:
        return self.question.rule.inputs - 1
