"""A shortest orphan, sought from both of its ends.

A *context* is inputs - 1 successive cells of a preimage, and a set of contexts is the bits of an integer.
A word uv is an orphan exactly when no context both ends a preimage of u and starts a preimage of v. If uv is a shortest
orphan, then no word shorter than u has the same set of contexts, and likewise for v. So each half of the search keeps
only the sets that are new, each with the first word that gives it.
"""

from __future__ import annotations

from collections.abc import Iterable

from preimage.automata.subsets import bytes_of_a_subset, context_moves, follow
from preimage.blocks import Block
from preimage.rules.rule import Rule
from preimage.runtime.budget import Meter
from preimage.structure.readers import context_count


class _Half:
    """The prefixes or the suffixes of one length. `words` has the word of each new set, in lexicographic order."""

    def __init__(self, moves: list[list[int]], grows_left: bool) -> None:
        self._moves, self._grows_left = moves, grows_left
        self.words = {(1 << len(moves[0])) - 1: b""}
        self.seen = set(self.words)

    def lengthen(self, held: int, meter: Meter) -> None:
        """Add a cell to the words, in a search that already holds `held` sets."""
        meter.reserve((held + len(self._moves) * len(self.words)) * bytes_of_a_subset(len(self._moves[0])))
        longer: dict[int, bytes] = {}
        for cell, move in enumerate(self._moves):
            letter = bytes([cell])
            for subset, word in self.words.items():
                meter.tick()
                if (target := follow(subset, move)) not in self.seen:
                    found = letter + word if self._grows_left else word + letter
                    longer[target] = min(found, longer.get(target, found))
        self.words = {subset: longer[subset] for subset in sorted(longer, key=longer.__getitem__)}
        self.seen.update(longer)


def _moves_back(rule: Rule, contexts: int) -> list[list[int]]:
    """Return, for each output and each context, the set of contexts that can precede."""
    moves = [[0] * contexts for _ in range(rule.states)]
    for window, output in enumerate(rule.table):
        moves[output][window % contexts] |= 1 << window // rule.states
    return moves


def _holders(subsets: Iterable[int], contexts: int) -> list[int]:
    """Return an integer for each context, whose bit i is set if subset i has that context."""
    digits = "".join([f"{subset:0{contexts}b}" for subset in subsets])[::-1]
    return [int(digits[context::contexts], 2) for context in range(contexts)]


def first_orphan(rule: Rule, meter: Meter) -> Block | None:
    """Return the first of the shortest orphans, or None if there is no orphan."""
    contexts = context_count(rule)
    prefixes, suffixes = _Half(context_moves(rule), False), _Half(_moves_back(rule, contexts), True)
    # `follow` joins the holders of a prefix's contexts, which gives the suffixes that fit that prefix.
    holders = [1] * contexts  # the empty suffix has every context
    while prefixes.words and suffixes.words:
        every_suffix = (1 << len(suffixes.words)) - 1
        for subset, prefix in meter.ticking(prefixes.words.items()):
            if disjoint := follow(subset, holders) ^ every_suffix:
                return Block(prefix + list(suffixes.words.values())[(disjoint & -disjoint).bit_length() - 1])
        held = len(prefixes.seen) + len(suffixes.seen)
        if len(prefixes.words) <= len(suffixes.words):
            prefixes.lengthen(held, meter)
        else:
            suffixes.lengthen(held, meter)
            meter.reserve(held * bytes_of_a_subset(contexts) + 3 * contexts * len(suffixes.words))
            holders = _holders(suffixes.words, contexts) if suffixes.words else []
    return None
