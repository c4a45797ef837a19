"""The question that some blocks, or an observable, ask of a rule on a line."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, TypeAlias, TypeVar, cast

from preimage.aliases import Exact
from preimage.counting.damage import DeterministicDamage, ProbabilisticDamage
from preimage.counting.deterministic import Question
from preimage.counting.grouped import ask_by_groups
from preimage.counting.observed import Observed, TaggedQuestion
from preimage.counting.ordinary import Ordinary, added_up, ask_blocks
from preimage.counting.spacetime import DeterministicSpaceTime, ProbabilisticSpaceTime
from preimage.errors import BudgetExceeded, Interrupted, PreimageError, require_integer
from preimage.measures.initial import InitialLike, initial_measure
from preimage.observables.base import Observable
from preimage.observables.damage import Damage
from preimage.observables.kinds import ObservableLike, as_observable
from preimage.observables.spacetime import SpaceTime
from preimage.observables.sums import SumLike
from preimage.rules.composed import ComposedRule
from preimage.rules.hybrid import LineRuleLike, as_line_rule
from preimage.rules.random_rule import AnyRule, AnyRuleLike
from preimage.rules.rule import as_rule
from preimage.runtime.progress import doing

MAX_STEPS = 100_000


AnyQuestion: TypeAlias = Ordinary | Observed
Item = TypeVar("Item")


def _observed(rule: AnyRuleLike, observable: Observable, p: InitialLike, is_a_count: bool) -> Observed[Any]:
    """Choose the method for an observable. Only a set of blocks in space and time can be counted."""
    like = ask_blocks(rule, "0", p)
    kind: type[Observed[Any]] = TaggedQuestion
    if isinstance(observable, SpaceTime):
        if is_a_count and not observable.is_a_set:
            raise PreimageError("a sum of blocks in space and time is no number of words: give p")
        if is_a_count:
            return DeterministicSpaceTime(as_rule(rule), (), None, observable=observable)
        kind = DeterministicSpaceTime if like.rule.is_deterministic else ProbabilisticSpaceTime
    elif isinstance(observable, Damage) and observable.density is None:
        kind = DeterministicDamage if like.rule.is_deterministic else ProbabilisticDamage
    return kind(like.rule, (), like.measure, observable=observable)


def ask_probability(rule: LineRuleLike, blocks: ObservableLike = "1", p: InitialLike = None) -> AnyQuestion:
    line_rule = as_line_rule(rule)
    if not line_rule.is_uniform:
        k = line_rule.states
        return ask_by_groups(cast(ComposedRule, line_rule), blocks, as_observable(blocks, k), initial_measure(p, k))
    known = cast(AnyRule, line_rule)
    if observable := as_observable(blocks, known.states):
        return _observed(known, observable, p, False)
    return added_up(lambda each: ask_blocks(known, each, p), cast(SumLike, blocks), known.states)


def ask(rule: LineRuleLike, blocks: ObservableLike, p: InitialLike) -> AnyQuestion:
    """Return the question for a count of preimages if `p` is None, and otherwise for a probability.

    A probabilistic rule has no counts. Without `p`, an observable other than blocks in space and time, such as the
    damage, takes the uniform measure.
    """
    line_rule = as_line_rule(rule)
    observable = as_observable(blocks, line_rule.states) if p is None else None
    if p is not None or (observable and not isinstance(observable, SpaceTime)):
        return ask_probability(line_rule, blocks, p)
    if not line_rule.is_uniform:
        raise PreimageError(
            "under a hybrid rule, a schedule or a block rule, the number of preimages depends on the block's position, "
            "so it has no one meaning: give p, such as --p 1/2, for the mean probability over the positions"
        )
    if observable:
        return _observed(cast(AnyRule, line_rule), observable, p, True)
    known = as_rule(line_rule)
    return added_up(lambda each: Question.of(known, each), cast(SumLike, blocks), known.states)


def depths_to(steps: int, last_only: bool = False) -> range:
    steps = require_integer(steps, "steps", 0, MAX_STEPS)
    return range(steps if last_only else 0, steps + 1)


@doing()
def collect(terms: Iterator[Item]) -> list[Item]:
    found: list[Item] = []
    try:
        for term in terms:
            found.append(term)
    except BudgetExceeded as error:
        error.terms = cast(list[Exact], found)
        raise
    except KeyboardInterrupt:
        raise Interrupted(cast(list[Exact], found)) from None
    return found
