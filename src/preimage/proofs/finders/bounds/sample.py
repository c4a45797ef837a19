"""A long random word at some consecutive steps. It guides the search for bounds, and decides nothing."""

from __future__ import annotations

import numpy as np

from preimage.blocks import Array
from preimage.counting.deterministic import Question
from preimage.measures.drawing import draw_cells
from preimage.proofs.finders.bounds.contexts import Contexts
from preimage.proofs.finders.bounds.kernels import window_counts
from preimage.rules.rule import advance
from preimage.runtime import costs
from preimage.runtime.budget import Meter

MAX_PERIOD = 6
FEWEST_CELLS, MOST_CELLS = 1 << 11, 1 << 18
# A period is tried if its share of changes is below `_STILLER` times the share of every shorter period. A change is a
# stretch of `_STRETCH` cells that is not merely a shifted copy of the earlier row.
_STILLER, _STRETCH = 0.85, 16
_NOISE = 0.004  # the sampling error in a share of changes


class Sample:
    """`changes[q]` is the share of the word that q steps change, and `lags[q]` how far they shift most of the word.

    The `periods` that are worth trying are 1, 2, and the periods after which the word has changed less.
    """

    def __init__(self, question: Question, depth: int, cells: int, meter: Meter) -> None:
        rule, steps = question.rule, depth + MAX_PERIOD
        meter.spend(steps * costs.SAMPLE_STEP(cells))
        word = draw_cells(question.initial, cells + question.length(steps), np.random.default_rng(0))
        self._rows = [advance(rule, word, depth)]
        self.changes: dict[int, float] = {}
        self.lags: dict[int, int] = {}
        self.periods: list[int] = []
        for period in range(1, MAX_PERIOD + 1):
            self._rows.append(advance(rule, self._rows[-1]))
            changes, self.lags[period] = self._compared(period)
            if period <= 2 or changes + _NOISE < _STILLER * min(self.changes.values()):
                self.periods.append(period)
            self.changes[period] = changes
        self.unrest = min(self.changes.values())

    def _compared(self, period: int) -> tuple[float, int]:
        early, late = self._rows[0], self._rows[period]
        size = min(len(late), 8 * FEWEST_CELLS)
        shifted = np.lib.stride_tricks.sliding_window_view(early, size)[len(early) - len(late) :: -1]
        differences = np.cumsum(shifted != late[:size], axis=1, dtype=np.int16)
        moved = differences[:, _STRETCH:] == differences[:, :-_STRETCH]
        return 1 - float(moved.any(axis=0).mean()), int(moved.sum(axis=1).argmax())

    def doubt(self, period: int) -> int:
        """Return by what factor a period deserves less work.

        The period 2 is tried even where it seems no better than 1.
        """
        return 4 if period == 2 and self.changes[2] > _STILLER * self.changes[1] else 1

    def frequencies(self, contexts: Contexts, meter: Meter) -> Array:
        """Return how often each window occurs, over the longest period."""
        rows = self._rows[: self.periods[-1]]
        meter.spend(costs.SAMPLE_READ(len(rows) * len(rows[0])))
        counts = sum(window_counts(contexts.moves, row, contexts.longest) for row in rows)
        return np.asarray(counts / np.sum(counts))
