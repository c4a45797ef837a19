"""The preimages of a block under a deterministic rule, by whichever method suits."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING

from preimage.aliases import Exact
from preimage.automata import debruijn
from preimage.blocks import Block, BlocksLike, as_blocks
from preimage.counting import enumeration, small
from preimage.counting.distributions import by_halves, commonest_state, from_shorter_blocks, suits_halves
from preimage.counting.polynomial import needs_polynomials, packing_weights, unpack
from preimage.counting.question import BaseQuestion, Splitting
from preimage.errors import OutOfMemory, PreimageError
from preimage.measures.bernoulli import Measure
from preimage.measures.chain import AnyWeights, is_reversible, total_weight
from preimage.measures.initial import MarkovMeasure
from preimage.rules.pairs import known_surjective
from preimage.rules.rule import Rule, RuleLike, as_rule
from preimage.runtime.budget import Meter

if TYPE_CHECKING:
    from sympy import Symbol


class Question(BaseQuestion[Rule]):
    @classmethod
    def of(cls, rule: RuleLike, blocks: BlocksLike) -> Question:
        rule = as_rule(rule)
        return cls(rule, as_blocks(blocks, rule.states))

    @property
    def parameters(self) -> tuple[Symbol, ...]:
        return tuple(sorted(self.initial.symbols, key=str))

    @property
    def is_balanced(self) -> bool:
        """Whether Hedlund's theorem gives the terms: each block has k^(m-1) preimages under a surjective rule."""
        return (self.measure is None or self.measure.is_uniform) and known_surjective(self.rule)

    def _terms(self, depths: range, meter: Meter, enumerates: bool, splitting: Splitting) -> Iterator[Exact]:
        rule = self.rule
        measure = self.measure
        if enumerates and self.has_gaps:
            raise PreimageError("a block with this many wildcards cannot be enumerated")
        if enumerates:
            enumeration.check_size(rule.states, self.length(depths[-1]))
        if isinstance(measure, MarkovMeasure) and measure.is_symbolic and any(splitting):
            raise PreimageError("a chain with a parameter is not split into parts: drop the workers and checkpoint")
        if not any(splitting) and needs_polynomials(self.initial, self.length(depths[-1])):
            from preimage.counting.symbolic_chains import symbolic_terms

            return symbolic_terms(self, depths, meter, enumerates)
        weights = self.weights(depths[-1])
        found: Iterator[int]
        if enumerates:
            found = (enumeration.enumerate_total(rule, self.blocks, n, weights, meter) for n in depths)
        elif self.is_balanced and not self.has_gaps:
            found = (len(self.blocks) * rule.states ** (n * (rule.inputs - 1)) for n in depths)
        elif measure is None and not self.has_gaps and debruijn.suits(rule, self.blocks, depths[-1]):
            found = (int(sum(debruijn.Tree(rule**n, self.blocks[0], meter).top.entries())) for n in depths)
        else:
            found = self._totals(depths, weights, meter, splitting)
        return self._scaled(found, depths, weights, meter)

    def weights(self, steps: int) -> AnyWeights:
        """Return the cells' weights for totals of up to that many steps."""
        if isinstance(self.measure, Measure) and self.measure.is_symbolic:
            return packing_weights(self.measure, self.length(steps))
        return self.initial.weights

    def distribution(self, length: int, steps: int, meter: Meter) -> dict[Block, Exact]:
        rule, initial = self.rule, self.initial
        is_bernoulli = isinstance(initial, Measure)
        if suits_halves(rule, steps) and isinstance(initial, Measure) and not initial.is_symbolic:
            return by_halves(rule**steps, length, initial.weights, meter)
        if self.is_balanced or needs_polynomials(initial, length + steps * (rule.inputs - 1)):
            return super().distribution(length, steps, meter)
        from preimage.counting.large.engine import Counts

        counts = Counts(rule, steps, meter)

        def of_each(blocks: list[Block]) -> list[Exact]:
            if not blocks:
                return []
            alike = replace(self, blocks=(blocks[0],))
            weights = alike.weights(steps)
            totals = counts.of_each(blocks, weights)
            return [alike.from_total(total, steps, steps, weights) for total in totals]

        commonest = commonest_state(rule, steps)
        is_symmetric = rule.mirror().table == rule.table and (is_bernoulli or is_reversible(initial.weights))
        return from_shorter_blocks(of_each, rule.states, length, meter, commonest=commonest, is_symmetric=is_symmetric)

    def _totals(self, depths: range, weights: AnyWeights, meter: Meter, splitting: Splitting) -> Iterator[int]:
        is_plain = splitting.checkpoint is None and not self.has_gaps
        if is_plain and small.suits(self.rule, self.blocks, weights, depths[-1], meter):
            depths = yield from small.totals(self.rule, self.blocks, depths, weights, meter)
        if depths:
            from preimage.counting.large.engine import totals

            yield from totals(self.rule, self.blocks, depths, weights, meter, *splitting)

    def from_total(self, total: int, steps: int, last: int, weights: AnyWeights) -> Exact:
        """Convert the total weight after `steps` steps to the term. The `weights` were made for `last` steps."""
        if self.measure is None:
            return total
        if isinstance(self.measure, Measure) and self.measure.is_symbolic:
            return unpack(total, self.measure, self.length(steps), self.length(last))
        return Fraction(total, total_weight(weights, self.length(steps)))

    def _scaled(self, found: Iterator[int], depths: range, weights: AnyWeights, meter: Meter) -> Iterator[Exact]:
        try:
            for steps, total in zip(depths, found, strict=True):
                yield self.from_total(total, steps, depths[-1], weights)
                if steps < depths[-1]:
                    meter.tick()
        except MemoryError:
            raise OutOfMemory("the machine's memory ran out") from None
