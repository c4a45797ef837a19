"""Direct enumeration, the paper's method: evolve every word. It shares no code with the automaton."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import cast

import numpy as np

from preimage.blocks import Array, Block, words
from preimage.errors import PreimageError
from preimage.measures.chain import AnyWeights, Chain, Weight
from preimage.rules.rule import Rule, advance
from preimage.runtime.budget import Meter

MAX_WORDS = 1 << 28
_CHUNK = 1 << 14


def check_size(states: int, length: int) -> None:
    if length > 28 or states**length > MAX_WORDS:
        raise PreimageError(f"enumerating {states}^{length} words is past the limit of 2^28: use the automaton method")


def _preimages(rule: Rule, blocks: Sequence[Block], steps: int, meter: Meter) -> Iterator[Array]:
    """Yield the words that `steps` steps map into `blocks`, some rows at a time."""
    k = rule.states
    length = len(blocks[0]) + steps * (rule.inputs - 1)
    check_size(k, length)
    positions = k ** np.arange(len(blocks[0]))
    wanted = np.array([list(block) for block in blocks]) @ positions
    for start in range(0, k**length, _CHUNK):
        meter.tick()
        cells = words(k, length, np.arange(start, min(start + _CHUNK, k**length)))
        yield cells[np.isin(advance(rule, cells, steps) @ positions, wanted)]


def enumerate_chain(rule: Rule, blocks: Sequence[Block], steps: int, chain: Chain[Weight], meter: Meter) -> Weight:
    """Sum the weights of the preimages."""
    return cast(Weight, sum(chain.weigh(found).sum() for found in _preimages(rule, blocks, steps, meter)))


def enumerate_total(rule: Rule, blocks: Sequence[Block], steps: int, weights: AnyWeights, meter: Meter) -> int:
    """Sum the weights of the preimages. Under a Bernoulli measure, a word's weight is a product over its cells."""
    if isinstance(weights, Chain):
        return enumerate_chain(rule, blocks, steps, weights, meter)
    total = 0
    for found in _preimages(rule, blocks, steps, meter):
        if set(weights) == {1}:
            total += len(found)
        else:
            alike, times = np.unique(np.sort(found), axis=0, return_counts=True)
            total += sum(int(n) * math.prod(weights[c] for c in word) for word, n in zip(alike, times, strict=True))
    return total
