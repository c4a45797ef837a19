"""The damage from one changed cell, exactly.

The measure is shift-invariant. So the cell at position j differs just as often as cell 0 does when the cell at -j is
changed, and the expected size of the damage is the sum of these probabilities over the cells that cell 0 depends on.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING

from preimage.aliases import Exact
from preimage.blocks import Block
from preimage.counting.observed import Observed, why_only_simulated
from preimage.counting.question import RuleT
from preimage.counting.random_rules import Engine, RandomQuestion
from preimage.observables import tagged
from preimage.observables.damage import Damage
from preimage.rules.random_rule import RandomRule
from preimage.rules.rule import Rule
from preimage.runtime.budget import Meter
from preimage.runtime.threads import on_each

if TYPE_CHECKING:
    from preimage.counting.large.descent import Side

_CELL_BY_CELL = 10_000  # above this many states, the damage is summed with one automaton for each changed cell


class DamageQuestion(Observed[RuleT]):
    observable: Damage

    def sequence_name(self, usual: str) -> str:
        if self.observable.front:
            return "v"
        return "D" if self.is_a_size else "P"

    @property
    def noun(self) -> str:
        return "damage" if self.is_a_size else "probability"

    @property
    def is_a_size(self) -> bool:
        return self.observable == Damage()

    @property
    def first_steps(self) -> int:
        return abs(self.observable.at or 0)

    @property
    def only_simulated(self) -> str:
        return "the speed of a front has no exact terms" if self.observable.front else ""

    @abstractmethod
    def _in_the_cone(self, depths: range, meter: Meter) -> Iterator[Callable[[int | None], Exact]]:
        """Yield, for each depth, a function that gives the weight of the changes that alter cell 0.

        The function takes the index of the changed cell in the initial word, or None for the sum over all cells.
        """

    @property
    def _zero(self) -> Exact:
        """The term 0, of the same type as the other terms."""
        return self.tidied(0 * self.parameters[0] if self.parameters else Fraction(0))

    def _at(self, position: int | None, steps: int, weight: Callable[[int | None], Exact]) -> Exact:
        cone = self.rule.light_cone(steps)
        if position is not None and position not in cone:
            return self._zero
        total = weight(None if position is None else cone[-1] - position)
        return self.tidied(total / (self.rule.states - 1))

    def _own_terms(self, depths: range, meter: Meter) -> Iterator[Exact]:
        for steps, weight in zip(depths, self._in_the_cone(depths, meter), strict=True):
            yield self._at(self.observable.at, steps, weight)

    def profiles(self, depths: range, meter: Meter) -> Iterator[dict[int, Exact]]:
        """Yield for each depth the probability that each cell of the light cone differs."""
        self.terms(depths, meter)  # refuses what has no exact terms
        for steps, weight in zip(depths, self._in_the_cone(depths, meter), strict=True):
            yield {position: self._at(position, steps, weight) for position in self.rule.light_cone(steps)}

    def profile(self, steps: int, meter: Meter) -> dict[int, Exact]:
        return next(self.profiles(range(steps, steps + 1), meter))


class DeterministicDamage(DamageQuestion[Rule]):
    def _in_the_cone(self, depths: range, meter: Meter) -> Iterator[Callable[[int | None], Exact]]:
        from preimage.automata.layers.changes import ANYWHERE, changed
        from preimage.counting.large.descent import Descent
        from preimage.counting.means import mean_of

        def weight(side: Side, cell: int | None) -> Exact:
            function = side.automaton
            if function.is_empty:
                return mean_of(function, False, self.initial, meter)
            if cell is None and function.size > _CELL_BY_CELL and meter.parts != 1 and not self.parameters:
                return cell_by_cell(side)
            only = ANYWHERE if cell is None else range(function.length)[~cell if side.mirrored else cell]
            return mean_of(changed(function, only, meter), side.mirrored, self.initial, meter)

        def cell_by_cell(side: Side) -> Exact:
            """Sum the damage over the changed cell, with one automaton for each.

            This makes a few more pairs of states than one automaton for all cells, but the pairs fit the cache, and
            every thread has work.
            """
            each, means = meter.for_one_thread(), list[Exact]()

            def add(cell: int) -> None:
                means.append(mean_of(changed(side.automaton, cell, each), side.mirrored, self.initial, each))

            on_each(add, range(side.automaton.length), meter)
            return sum(means)

        descent = Descent(self.rule, [Block([state]) for state in range(1, self.rule.states)], meter, apart=True)
        return (partial(weight, descent.reach(steps)) for steps in depths)


class ProbabilisticDamage(DamageQuestion[RandomRule]):
    @property
    def only_simulated(self) -> str:
        return super().only_simulated or why_only_simulated("the damage", lambda: tagged.in_two_copies(self.rule))

    def _in_the_cone(self, depths: range, meter: Meter) -> Iterator[Callable[[int | None], Exact]]:
        k, pairs = self.rule.states, tagged.in_two_copies(self.rule)
        differing = tuple(Block([cell]) for cell in range(k, k * k))
        engine = Engine(RandomQuestion(pairs, differing, self.measure), meter)
        automaton = engine.automaton()
        changes = [range(state + k, k * k, k) for state in range(k)]

        def weight(cell: int | None) -> Exact:
            cells = range(len(automaton.layers)) if cell is None else [cell]
            return sum(engine.mean(automaton.reading(each, changes)) for each in cells)

        for steps in range(depths.stop):
            if steps:
                automaton.step()
            if steps in depths:
                yield weight
