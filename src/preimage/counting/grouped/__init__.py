"""Questions about a rule with a period in space. Each value is the mean over the positions of one period.

The cells of a period make one *group*, and the groups follow a uniform rule, which gives the exact terms.
"""

from __future__ import annotations

from typing import cast

from preimage.counting.grouped.blocks import GroupedQuestion
from preimage.counting.grouped.observables import GroupedDamage, GroupedTags
from preimage.counting.observed import Observed
from preimage.measures.initial import Initial
from preimage.observables.base import Observable
from preimage.observables.damage import Damage
from preimage.observables.spacetime import SpaceTime
from preimage.observables.sums import SumLike
from preimage.rules.composed import ComposedRule


def ask_by_groups(
    rule: ComposedRule, blocks: object, observable: Observable | None, measure: Initial
) -> Observed[ComposedRule] | GroupedTags:
    """Return the question about the `observable` or, if that is None, about the `blocks`."""
    if observable is None:
        return GroupedQuestion.of_blocks(rule, cast(SumLike, blocks), measure)
    if isinstance(observable, SpaceTime):
        return GroupedQuestion(rule, (), measure, observable=observable)
    kind = GroupedDamage if isinstance(observable, Damage) and observable.density is None else GroupedTags
    return kind(rule, (), measure, observable=observable)
