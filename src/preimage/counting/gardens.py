"""The Gardens of Eden of a ring, counted without listing them."""

from __future__ import annotations

import functools
from collections import Counter

from preimage.counting.budget import Budget, Meter
from preimage.counting.subsets import context_moves, follow
from preimage.errors import PreimageError, whole
from preimage.rules.rule import RuleLike, as_rule

MAX_LENGTH = 100_000
MAX_CONTEXTS = 1024
DEFAULT_SECONDS = 60


def gardens_of_eden(rule: RuleLike, length: int, *, budget: Budget | None = None) -> int:
    """Return the number of configurations of a ring that have no predecessor.

    A word relates each context to those at which a preimage that starts there can end, and it has a
    predecessor on the ring if some context is related to itself. Words are counted by their relation.

    >>> [2**length - gardens_of_eden(184, length) for length in range(1, 9)]
    [2, 4, 8, 12, 22, 40, 72, 132]
    """
    rule, meter = as_rule(rule), Meter(budget, seconds=DEFAULT_SECONDS)
    length, contexts = whole(length, "the length of the ring", 1, MAX_LENGTH), len(rule.table) // rule.states
    if contexts > MAX_CONTEXTS:
        raise PreimageError(f"for Gardens of Eden, states^(inputs - 1) is limited to {MAX_CONTEXTS}")
    steps = [functools.cache(functools.partial(follow, moves=moves)) for moves in context_moves(rule)]
    relations = [tuple(1 << context for context in range(contexts))]
    numbers = {relations[0]: 0}

    @functools.cache
    def longer(number: int) -> list[int]:
        meter.tick()
        meter.reserve(len(relations) * (600 + 40 * contexts + length))
        found = [tuple(map(step, relations[number])) for step in steps]
        for relation in found:
            if numbers.setdefault(relation, len(relations)) == len(relations):
                relations.append(relation)
        return [numbers[relation] for relation in found]

    counts = Counter([0])
    for _ in range(length):
        meter.tick()
        before, counts = counts, Counter()
        for number, words in before.items():
            for target in longer(number):
                counts[target] += words
    return sum(n for number, n in counts.items() if not any(row >> i & 1 for i, row in enumerate(relations[number])))
