"""The probability of a block at each position, where two initial measures meet at position 0."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

from preimage.aliases import Exact
from preimage.automata.random.weighted import WeightedAutomaton
from preimage.automata.weighing.passes import backwards, forwards
from preimage.blocks import Array
from preimage.counting.deterministic import Question
from preimage.counting.ordinary import Ordinary
from preimage.counting.question import distinct
from preimage.counting.random_rules import RandomQuestion
from preimage.counting.sums import BlockQuestion, SumQuestion
from preimage.errors import PastALimit
from preimage.measures.chain import Chain, Weight, as_array, as_chain, total_weight
from preimage.measures.initial import Initial
from preimage.runtime import costs
from preimage.runtime.budget import Meter
from preimage.text.exact import to_fmpq, to_fraction

if TYPE_CHECKING:
    from sympy import Symbol

    from preimage.algebra.parameters import Ratio

_BYTES_A_MONOMIAL = 40


@dataclass(frozen=True)
class Step:
    """The question's measure holds left of position 0, and `right` from position 0 on. The sides are independent."""

    question: Ordinary
    right: Initial
    steps: int

    @cached_property
    def parameters(self) -> tuple[Symbol, ...]:
        return distinct([*self.question.parameters, *sorted(self.right.symbols, key=str)])

    @property
    def positions(self) -> range:
        """The positions of the block's first cell.

        At the first position only the left measure matters, and at the last only the right measure.
        """
        last = -self.steps * self.question.rule.offsets[0]
        return range(last - self.question.length(self.steps), last + 1)

    def describe(self) -> dict[str, object]:
        record = self.question.describe()
        return {**record, "p": None, "left": record["p"], "right": str(self.right), "steps": self.steps}

    def exactly(self, meter: Meter) -> dict[int, Exact]:
        question = self.question
        parts = question.parts if isinstance(question, SumQuestion) else ((Fraction(1), question),)
        by_cut = [(weight, list(self._probabilities_by_cut(part, meter))) for weight, part in parts]
        cuts = reversed(range(len(self.positions)))  # the cells of the word that are on the left
        totals = (sum(weight * own[min(cut, len(own) - 1)] for weight, own in by_cut) for cut in cuts)
        return dict(zip(self.positions, map(self._tidied, meter.ticking(totals)), strict=True))

    def _tidied(self, value: Exact) -> Exact:
        if not self.parameters:
            return value
        from preimage.algebra.parameters import from_ratio, to_ratio

        return from_ratio(to_ratio(value, self.parameters), self.parameters)

    def _probabilities_by_cut(self, part: BlockQuestion, meter: Meter) -> Iterator[Exact]:
        """Yield the part's probability for each *cut* 0, 1, 2 and so on.

        The first `cut` cells of a preimage are drawn from the left measure, and the rest from the right measure.
        """
        if isinstance(part, Question):
            return self._in_polynomials(part, meter) if self.parameters else self._in_integers(part, meter)
        if part.has_gaps:
            raise PastALimit("under a probabilistic rule, a block with this many wildcards has only an estimate")
        return self._at_random(part, meter)

    def _in_integers(self, part: Question, meter: Meter) -> Iterator[Exact]:
        left, right, length = as_chain(part.initial.weights), as_chain(self.right.weights), part.length(self.steps)
        size = 48 + max(total_weight(each, length) for each in (left, right)).bit_length() // 7
        for cut, total in enumerate(_totals(part, self.steps, left, right, size, meter)):
            yield Fraction(total, total_weight(left, cut) * total_weight(right, length - cut))

    def _in_polynomials(self, part: Question, meter: Meter) -> Iterator[Exact]:
        from preimage.algebra.parameters import to_mpoly
        from preimage.counting.symbolic_chains import as_expression

        left, right = (each.chain.map(lambda w: to_mpoly(w, self.parameters)) for each in (part.initial, self.right))
        normaliser = sum(left.first) * sum(right.first)
        size = _BYTES_A_MONOMIAL * part.length(self.steps) ** max(len(self.parameters) - 1, len(part.parameters), 1)
        for total in _totals(part, self.steps, left, right, size, meter):
            yield as_expression(total, normaliser, self.parameters, meter)

    def _at_random(self, part: RandomQuestion, meter: Meter) -> Iterator[Exact]:
        from preimage.algebra.parameters import Ratio, from_ratio, to_mpoly

        def convert(value: Exact) -> Ratio:
            return Ratio(to_mpoly(value, self.parameters)) if self.parameters else to_fmpq(value)

        left, right = part.initial.chain.map(convert), self.right.chain.map(convert)
        normaliser = convert(sum(part.initial.chain.first) * sum(self.right.chain.first))
        automaton = WeightedAutomaton(
            part.blocks, [list(map(convert, row)) for row in part.rule.chances], convert(1), meter
        )
        for _ in range(self.steps):
            automaton.step()
        for cut in range(part.length(self.steps) + 1):
            share = (automaton.weigh_across(left, right, cut) or convert(0)) / normaliser
            yield from_ratio(share, self.parameters) if self.parameters else to_fraction(share)


def _totals(
    part: Question, steps: int, left: Chain[Weight], right: Chain[Weight], size: int, meter: Meter
) -> list[Exact]:
    """One pass from each end of the automaton gives every cut. A weight takes about `size` bytes."""
    from preimage.counting.large.descent import Descent

    side = Descent(part.rule, part.blocks, meter).reach(steps)
    automaton = side.automaton
    if automaton.is_empty:
        return [0] * (automaton.length + 1)
    first, second = (right.transposed(), left.transposed()) if side.mirrored else (left, right)
    widest = int(automaton.spans[:, 1].max()) * max(left.hidden, right.hidden)
    meter.reserve(automaton.rows.nbytes + size * (automaton.size + 3 * widest))

    def spend(values: Array, chain: Chain[Weight]) -> Array:
        meter.spend(costs.FORWARD_WEIGHING(values.shape[1] * len(chain.moves) * (2 + size // 200)))
        return values

    suffixes = [as_array(second.first) @ spend(values, second) for values in backwards(automaton.layers, second)]
    prefixes = (as_array(first.last) @ spend(values, first) for values in forwards(automaton.layers, 2, first))
    totals = [own[1:] @ suffixes.pop()[1 : len(own)] for own in prefixes]
    return totals[::-1] if side.mirrored else totals
