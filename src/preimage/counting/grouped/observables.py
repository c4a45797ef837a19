"""The observables with tags, and the damage, under a rule with a period."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, cast

from preimage.aliases import Exact
from preimage.blocks import (
    Block,
    as_blocks,
)
from preimage.counting.damage import DamageQuestion
from preimage.counting.grouped.blocks import GroupedQuestion, pattern_of_groups
from preimage.counting.observed import TaggedQuestion, why_only_simulated
from preimage.counting.ordinary import Ordinary
from preimage.rules.composed import ComposedRule
from preimage.runtime.budget import Meter

if TYPE_CHECKING:
    from preimage.automata.layers.automaton import Automaton


class GroupedTags(TaggedQuestion):
    def _with_tags(self) -> Ordinary:
        found = self.observable.tagged(self.rule, self.initial)
        assert found
        blocks = {Block([state]) for state in found.states}
        return cast(
            Ordinary, GroupedQuestion.of_blocks(cast(ComposedRule, found.rule), blocks, found.initial).on_groups
        )


class GroupedDamage(DamageQuestion[ComposedRule]):
    @property
    def only_simulated(self) -> str:
        return super().only_simulated or why_only_simulated("the damage", lambda: self.rule.grouped)

    def _in_the_cone(self, depths: range, meter: Meter) -> Iterator[Callable[[int | None], Exact]]:
        """Sum the damage over *tests*, each of which asks whether the cell at one position has one state.

        If the two copies differ at a cell, exactly two of its tests differ. With two states, the test for state 1 is
        enough.
        """
        from preimage.automata.layers.changes import ANYWHERE, changed
        from preimage.counting.large.descent import Descent
        from preimage.counting.means import mean_of

        k, period, grouped = self.rule.states, self.rule.period, self.rule.grouped
        tested = [1] if k == 2 else range(k)
        tests = [(position, state) for position in range(period) for state in tested]
        sets = (as_blocks({pattern_of_groups(self.rule, Block([state]), at)}, grouped.states) for at, state in tests)
        descents = [Descent(grouped, blocks, meter) for blocks in sets]

        def of_one_test(first: int, function: Automaton, mirrored: bool, cell: int | None) -> Exact:
            """`first` is the index, in the function's word, of the first cell of the cone."""
            if function.is_empty or (cell is not None and not 0 <= first + cell < function.length):
                return self._zero
            only = ANYWHERE if cell is None else range(function.length)[~(first + cell) if mirrored else first + cell]
            return mean_of(changed(function, only, meter), mirrored, self.initial, meter)

        def weight(functions: list[tuple[int, Automaton, bool]], cell: int | None) -> Exact:
            return sum(of_one_test(*each, cell) for each in functions) / (period * (1 if k == 2 else 2))

        for steps in depths:
            first = steps * (self.rule.offsets[0] - period * grouped.offsets[0])
            sides = zip(tests, (descent.reach(steps) for descent in descents), strict=True)
            yield partial(
                weight,
                [(first + at, side.automaton.ungrouped(k, side.mirrored), side.mirrored) for (at, _), side in sides],
            )
