"""Local structure theory, after Gutowitz, Victor and Knight.

The frequencies of the blocks of one length are extended to longer words as a Markov chain, and mapped by
the rule. So correlations over more cells than the order are dropped at each step.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from preimage.blocks import ANY, Array, Block
from preimage.errors import PreimageError, require_integer
from preimage.estimates.dynamics import dynamics_of
from preimage.estimates.experiments import LineQuestion, compared_steps
from preimage.estimates.patterns import patterns_of
from preimage.measures.drawing import frequencies_of
from preimage.results.statements import Approximation
from preimage.runtime.budget import Meter
from preimage.runtime.memory import size_text

MAX_STEPS = 100_000
_BYTES_A_WORD = 32
_SHOWN = 5e-8  # a smaller change does not show in the digits that are printed
_GROWTH, _ROUNDING = 1.001, 1e-14  # a tiny value that grows by this factor may become large


def _conditional(frequencies: Array, states: int) -> Array:
    """Return the probability of each last cell, given the cells before it."""
    rows = frequencies.reshape(-1, states)
    totals = rows.sum(axis=1, keepdims=True)
    return np.asarray(rows / np.where(totals > 0, totals, 1))


def _frequency_of(block: Block, frequencies: Array, states: int, order: int) -> float:
    """A block that is longer than the order, which may hold wildcards, is followed through the Markov chain."""

    def fitting(cells: bytes) -> tuple[int | slice, ...]:
        return tuple(slice(None) if cell == ANY else cell for cell in cells)

    shaped = frequencies.reshape((states,) * order)
    if len(block) <= order:
        return float(np.sum(shaped[fitting(block.cells)]))
    following = _conditional(frequencies, states)
    last = np.zeros_like(shaped)  # the frequency of the block's cells so far, by the word in the last `order` cells
    last[fitting(block.cells[:order])] = shaped[fitting(block.cells[:order])]
    for cell in block.cells[order:]:
        last = last.reshape(states, -1).sum(axis=0)[:, None] * following
        if cell != ANY:
            last[:, np.arange(states) != cell] = 0
    return float(last.sum())


def _distributions(question: LineQuestion, order: int, meter: Meter) -> Iterator[Array]:
    rule = question.rule
    k = question.rule.states
    length = order + rule.inputs - 1
    if length > 40 or not meter.allows(_BYTES_A_WORD * k**length):
        raise PreimageError(
            f"order {order} needs the frequencies of {k}^{length} words, past the memory budget of "
            f"{size_text(meter.memory)}"
        )
    frequencies = frequencies_of(question.initial, order)
    step = dynamics_of(rule).on_frequencies(order)
    while True:
        yield frequencies
        meter.tick()
        following = _conditional(frequencies, k)
        for _ in range(rule.inputs - 1):
            frequencies = frequencies.reshape(-1, len(following), 1) * following
        frequencies = step(frequencies.ravel())
        frequencies = frequencies / frequencies.sum()


def _has_changed(earlier: float, later: float) -> bool:
    return abs(later - earlier) > _SHOWN or abs(later) > _GROWTH * abs(earlier) + _ROUNDING


class LocalStructure:
    """The frequencies of the blocks of `order` cells after `steps` steps.

    An interrupted step leaves both as they were.
    """

    def __init__(self, question: LineQuestion, order: int, meter: Meter) -> None:
        self._patterns = patterns_of(question.weighted, question.rule.states)
        self._question = question
        self._order = require_integer(order, "the order", 1)
        self._later = enumerate(_distributions(question, self._order, meter))
        self.steps, self._frequencies = next(self._later)

    def reach(self, steps: int) -> float:
        steps = require_integer(steps, "steps", 0, MAX_STEPS)
        while self.steps < steps:
            self.steps, self._frequencies = next(self._later)
        return self.value

    def approximation(self, steps: int) -> Approximation:
        """Go on from step 0 to this step, and mark the value if it differs from the value at an earlier step."""
        times = compared_steps(require_integer(steps, "steps", 0, MAX_STEPS), drifts_slowly=False)
        far_back, before, value = map(self.reach, times)
        drifting = times[0] < times[1] and _has_changed(far_back, value)
        # A steady drift changes the value less in the last step than it does from `far_back` to the last step.
        oscillating = abs(value - before) > max(_SHOWN, abs(value - far_back) if drifting else 0)
        return Approximation(value, steps, self._order, drifting, oscillating)

    @property
    def value(self) -> float:
        states = self._question.rule.states
        return sum(
            weight * _frequency_of(block, self._frequencies, states, self._order)
            for weight, blocks in self._patterns
            for block in blocks
        )
