"""What every exported theorem has: its meaning in words, its data, its statement and its proof."""

from __future__ import annotations

from typing import NamedTuple

from preimage.proofs.checker.problem import Table
from preimage.text.exact import number_text


class Theorem(NamedTuple):
    """The `statement` follows the theorem's name, and the `proof` is a list of tactics."""

    meaning: str
    data: str
    statement: str
    proof: list[str]


def rule_in_words(rule: Table) -> str:
    return f"rule {number_text(rule.code)}, with {len(rule.cells)} states and {rule.lead + 1} inputs"
