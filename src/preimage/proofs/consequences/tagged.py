"""What a theorem about a rule with tags says of the original rule. docs/proofs.md gives the reason."""

from __future__ import annotations

import math
from collections.abc import Iterator

from preimage.blocks import words
from preimage.observables import tagged
from preimage.proofs.checker.problem import Preimages
from preimage.rules.rule import Rule, outputs


def _untagged(rule: Rule, states: int, first: int) -> Rule:
    """Return the rule that a tagged rule applies to the states when all tags are 0."""
    numbers = words(states, rule.inputs).astype(int) @ [rule.states**power for power in reversed(range(rule.inputs))]
    return Rule.from_table(outputs(rule)[numbers] % states, states, offsets=range(first, first + rule.inputs))


def _meanings(problem: Preimages) -> Iterator[str]:
    rule, cells = Rule(problem.code, len(problem.cells), problem.lead + 1), problem.cells
    half, root = len(cells) // 2, math.isqrt(len(cells))

    def is_about_the_tag_0(k: int) -> bool:
        is_untagged = not any(any(problem.measure.matrices[cell].values()) for cell in cells[k:])
        return k > 1 and problem.blocks == set(cells[:k]) and is_untagged

    if root**2 == len(cells) and problem.blocks == set(cells[root:]):
        own = _untagged(rule, root, rule.offsets[0])
        if _is_the_same(tagged.in_two_copies(own), rule):
            yield f"two copies of rule {own} differ at a cell, where the cell x + {root} t stands for x and x + t"
    for position in range(rule.inputs):
        which = f"where a cell is input {position + 1} of its own next state"
        if 2 * half == len(cells) and is_about_the_tag_0(half):
            own = _untagged(rule, half, -position)
            if _is_the_same(tagged.remembering_changes(own), rule):
                yield f"a cell has never changed under rule {_named(own)}, {which}"
        if root**2 == len(cells) and is_about_the_tag_0(root):
            own = _untagged(rule, root, -position)
            if _is_the_same(tagged.remembering_the_start(own, 0), rule):
                yield f"a cell is in its initial state under rule {_named(own)}, {which}"


def _is_the_same(first: Rule, second: Rule) -> bool:
    return first.table == second.table


def _named(rule: Rule) -> Rule:
    return Rule(rule.code, rule.states, rule.inputs)


def meaning_of(problem: Preimages) -> str | None:
    """Describe the problem's event in terms of the original rule, if the problem's rule is that rule with tags."""
    return None if problem.is_count or not problem.is_a_set else next(_meanings(problem), None)
