"""The overlap: the probability that a cell has its initial state, in a frame that may move at a constant speed."""

from __future__ import annotations

from dataclasses import dataclass

from preimage.blocks import Array
from preimage.errors import require_integer
from preimage.estimates.experiments import Layout, LineQuestion, OnRings, placed, share_of
from preimage.estimates.patterns import Rows, matches
from preimage.measures.initial import Initial
from preimage.observables import tagged
from preimage.observables.base import FARTHEST, Observable, Tagged
from preimage.rules.line_rule import LineRule


@dataclass(frozen=True)
class Overlap(Observable):
    """The probability that the cell at `speed` times n has, at step n, the state that cell 0 had at step 0.

    It serves as `blocks` in the calls that give a probability.

    Parameters
    ----------
    speed
        An integer number of cells a step, positive to the right.

    Examples
    --------
    >>> import preimage as pre
    >>> pre.probability(232, Overlap(), steps=2), pre.probability(170, Overlap(speed=-1), steps=9)
    (Fraction(13, 16), Fraction(1, 1))
    """

    speed: int = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "speed", require_integer(self.speed, "the speed", -FARTHEST, FARTHEST))

    def __str__(self) -> str:
        return f"overlap speed={self.speed}" if self.speed else "overlap"

    def length(self, rule: LineRule, steps: int) -> int:
        return 1 + steps * (len(rule.window_with(-self.speed)) - 1)

    def tagged(self, rule: LineRule, initial: Initial) -> Tagged:
        remembering = tagged.remembering_the_start(rule, self.speed)
        return Tagged(remembering, range(rule.states), tagged.with_tag_zero(initial, rule.states))

    def experiment(self, question: LineQuestion) -> OnRings:
        return Overlaps(question, self.speed)


class Overlaps(OnRings):
    def __init__(self, question: LineQuestion, speed: int) -> None:
        super().__init__(question)
        self._speed, self.cells = speed, 2 * question.rule.states

    def steps_read(self, n: int) -> list[int]:
        return sorted({0, n})

    def values(self, rows: Rows, n: int, layout: Layout) -> Array:
        rule = self.question.rule
        same = (placed([(0, 0, s), (n, self._speed * n, s)], rule.offsets[0]) for s in range(rule.states))
        return share_of(matches(rows, same, layout.positions))
