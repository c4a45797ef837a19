"""Search for the proofs that checker/kinds/symmetry.py checks."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

from preimage.blocks import Block
from preimage.counting.deterministic import Question
from preimage.proofs.finders.encoding import Fields
from preimage.rules.table import has_few_symmetries
from preimage.runtime import costs
from preimage.runtime.budget import Meter


def symmetry_proofs(question: Question, meter: Meter) -> Iterator[Fields]:
    """Yield the renamings and mirrorings that keep the rule and the initial measure."""
    rule, weights = question.rule, question.initial.entries
    if not has_few_symmetries(rule.states, rule.inputs):
        return
    for names in itertools.islice(itertools.permutations(range(rule.states)), 1, None):
        meter.spend(costs.RENAMING(len(rule.table)))
        if tuple(weights[name] for name in names) == weights:
            renamed = rule.permute(names)
            for mirrored, image in enumerate((renamed, renamed.mirror())):
                if image.table == rule.table:
                    yield {"names": str(Block(names)), "mirrored": mirrored}
