"""Questions about an observable. Most of them have the same terms as an ordinary question."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, cast

from preimage.aliases import Exact
from preimage.blocks import Block
from preimage.counting.ordinary import Ordinary, ask_blocks
from preimage.counting.question import BaseQuestion, RuleT, Splitting, distinct
from preimage.errors import PreimageError
from preimage.estimates.experiments import OnRings
from preimage.observables.base import Observable
from preimage.rules.composed import TooManyStates
from preimage.rules.line_rule import LineRule
from preimage.rules.random_rule import AnyRule
from preimage.runtime.budget import Meter

if TYPE_CHECKING:
    from sympy import Symbol


def why_only_simulated(what: object, build: Callable[[], object]) -> str:
    """Return why `what` has no exact terms if `build` needs too many states, and otherwise ""."""
    try:
        build()
    except TooManyStates as error:
        return f"{what} has no exact terms here: {error}"
    return ""


@dataclass(frozen=True)
class Observed(BaseQuestion[RuleT]):
    """A question about an observable, which has no blocks.

    `length` counts the initial cells that the observable depends on.
    """

    observable: Observable = field(kw_only=True)

    def describe(self) -> dict[str, object]:
        return {**super().describe(), "observable": str(self.observable)}

    def sequence_name(self, usual: str) -> str:
        return "P" if self.measure else usual

    def length(self, steps: int) -> int:
        return self.observable.length(self.rule, steps)

    def experiment(self) -> OnRings:
        return self.observable.experiment(self)

    @cached_property
    def parameters(self) -> tuple[Symbol, ...]:
        own = (symbol for each in self.observable.probabilities for symbol in getattr(each, "free_symbols", ()))
        return distinct([*sorted({*self.initial.symbols, *own}, key=str), *self.rule.parameters])

    @property
    def ordinary(self) -> Ordinary | None:
        return None

    @property
    def only_simulated(self) -> str:
        """Return why the observable has no exact terms, or "" if exact terms exist."""
        return ""

    @property
    def first_steps(self) -> int:
        """The number of steps that may pass before the observable's cells can all act on each other."""
        return 0

    def _own_terms(self, depths: range, meter: Meter) -> Iterator[Exact]:
        raise NotImplementedError

    def _terms(self, depths: range, meter: Meter, enumerates: bool, splitting: Splitting) -> Iterator[Exact]:
        if self.only_simulated:
            raise PreimageError(f"{self.only_simulated}; estimate simulates it")
        if self.ordinary:
            return self.ordinary.terms(depths, meter, "enumeration" if enumerates else "automaton", *splitting)
        if enumerates or any(splitting):
            raise PreimageError("this observable has only the method automaton, with no workers and no checkpoint")
        return self._own_terms(depths, meter)


class TaggedQuestion(Observed[LineRule]):
    """Persistence, the overlap or Derrida's curve: a probability under a rule whose cells carry tags."""

    has_tags = True

    def _with_tags(self) -> Ordinary:
        found = self.observable.tagged(self.rule, self.initial)
        assert found
        return ask_blocks(cast(AnyRule, found.rule), {Block([state]) for state in found.states}, found.initial)

    @cached_property
    def ordinary(self) -> Ordinary | None:
        with contextlib.suppress(TooManyStates):
            return self._with_tags()
        return None

    @property
    def only_simulated(self) -> str:
        return why_only_simulated(f"the {self.observable}", lambda: self.ordinary or self._with_tags())
