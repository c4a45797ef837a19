"""The other rules of a rule's class, and how its answers carry over to them."""

from __future__ import annotations

import functools
from typing import NamedTuple

from preimage.blocks import Array
from preimage.rules.rule import Rule, outputs
from preimage.rules.table import code_of, symmetries

_MOST_STATES, _MOST_ENTRIES = 3, 256  # past these a class has too many rules, or too long codes, to list


class Relative(NamedTuple):
    """An equivalent rule, with each state s renamed `names[s]`, and perhaps `mirrored`."""

    names: tuple[int, ...]
    mirrored: bool

    @property
    def is_renamed(self) -> bool:
        return self.names != tuple(range(len(self.names)))

    def in_words(self, is_uniform: bool) -> str:
        """Describe the equivalence, and how the answers carry over.

        OTHER stands for the equivalent rule's name, and OWN for the surveyed rule's name.
        """
        states = range(len(self.names))
        renamed = f"the states {', '.join(map(str, states))} renamed {', '.join(map(str, self.names))}"
        changes = ["left and right exchanged"] if self.mirrored else []
        if self.is_renamed:
            changes.append("the states 0 and 1 exchanged" if len(states) == 2 else renamed)
        if not self.is_renamed:
            density = "From a Bernoulli measure, its density is rule OWN's"
        elif len(states) == 2:
            density = "Its density from the initial density p is 1 minus rule OWN's from 1 \N{MINUS SIGN} p"
        else:
            density = f"Its density of the state {self.names[1]} is rule OWN's of the state 1, with the initial "
            density += "probabilities of the states renamed in the same way"
        measure = "" if is_uniform else " The results here carry over only to the changed measure."
        return (
            f"Rule OTHER is rule OWN with {' and '.join(changes)}. {density}. "
            f"For any other question, make that change to the block and to the initial condition too.{measure}"
        )


@functools.lru_cache(maxsize=4)
def _changes(states: int, inputs: int) -> list[tuple[Relative, Array, Array]]:
    numbered = enumerate(symmetries(states, inputs))
    return [(Relative(tuple(names.tolist()), number % 2 == 1), names, order) for number, (names, order) in numbered]


def relatives_of(rule: Rule) -> dict[int, Relative]:
    """Return the other rules by code, each with one change that gives it. A change with no renaming is preferred."""
    if rule.states > _MOST_STATES or len(rule.table) > _MOST_ENTRIES:
        return {}
    found: dict[int, Relative] = {}
    for change, names, order in _changes(rule.states, rule.inputs):
        found.setdefault(code_of(names[outputs(rule)[order]].tobytes(), rule.states), change)
    del found[rule.code]
    return found
