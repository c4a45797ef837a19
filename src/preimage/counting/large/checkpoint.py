"""The finished parts of split counts, as a checkpoint keeps them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from preimage.blocks import Block
from preimage.measures.chain import AnyWeights, Chain
from preimage.rules.rule import Rule
from preimage.runtime.checkpoint import CheckpointFile, OptionalPath

Cuts: TypeAlias = tuple[tuple[int, ...], ...]  # each (depth, position, cell)


@dataclass
class Progress:
    """One count: `total` sums its `finished` parts, and the `pending` parts make up the rest."""

    mirrored: bool
    pending: list[Cuts]
    finished: int = 0
    total: int = 0


def _written(weights: AnyWeights) -> list[str]:
    """Return the weights in hexadecimal. A chain lists its first weights, and then its moves."""
    if not isinstance(weights, Chain):
        return list(map(hex, weights))
    return [*map(hex, weights.first), *(" ".join(map(hex, move)) for move in weights.moves)]


class Checkpoint:
    """The progress of each split count of one question, by number of steps. With no path, memory only."""

    def __init__(self, path: OptionalPath, rule: Rule, blocks: Sequence[Block], weights: AnyWeights) -> None:
        self.counts: dict[int, Progress] = {}
        question = path and {"rule": str(rule), "blocks": list(map(str, blocks)), "weights": _written(weights)}
        self._file = CheckpointFile(path, 1, question, "rule, block or p")
        if not isinstance(counts := self._file.load(), dict):
            self.save()
            return
        for steps, saved in counts.items():
            pending = [tuple(map(tuple, cuts)) for cuts in saved["pending"]]
            self.counts[int(steps)] = Progress(saved["mirrored"], pending, saved["finished"], int(saved["total"], 16))

    def save(self) -> None:
        self._file.save({str(n): {**vars(each), "total": hex(each.total)} for n, each in self.counts.items()})
