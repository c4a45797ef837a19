"""The probabilities of all blocks of one length, at less cost than a separate count for each block."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction

import numpy as np
from flint import fmpz_mat

from preimage.aliases import Exact
from preimage.blocks import Array, Block, all_blocks, words
from preimage.measures.chain import Weights
from preimage.rules.rule import Rule, advance_ring
from preimage.runtime.budget import Meter

_MAX_TABLE = 1 << 15  # past this, the transducer of all the steps costs more than a count for each block


def suits_halves(rule: Rule, steps: int) -> bool:
    lead = steps * (rule.inputs - 1)
    return lead < 16 and rule.states ** (lead + 1) <= _MAX_TABLE


def by_halves(power: Rule, length: int, weights: Weights, meter: Meter) -> dict[Block, Exact]:
    """Return the probability of every block after one step of `power`, as one matrix product.

    The first matrix has the weight of each first half of a block, by the transducer state in which that half ends. The
    second has the weight of each second half, by the state in which that half starts.
    """
    from preimage.automata.layers.transducer import Transducer

    machine = Transducer.of(power)
    k = power.states
    meter.reserve(4 * k ** (length - length // 2) * machine.size * 100 + 300 * k**length)
    edges = [(c, a) for c in range(machine.size) for a in range(k)]

    def extend(vectors: Array, forwards: bool) -> Array:
        meter.tick()
        longer = np.zeros((k, *vectors.shape), object)
        for c, a in edges:
            source, target = (c, machine.successor[c, a]) if forwards else (machine.successor[c, a], c)
            longer[machine.output[c, a], :, target] += vectors[:, source] * weights[a]
        return (longer.transpose(1, 0, 2) if forwards else longer).reshape(-1, machine.size)

    first = np.zeros((1, machine.size), object)
    second = np.ones((1, machine.size), object)
    first[0, 0] = 1
    for _ in range(machine.lead):
        first = extend(first, True).sum(axis=0, keepdims=True)
    for position in range(length):
        first, second = (extend(first, True), second) if position % 2 else (first, extend(second, False))
    totals = (fmpz_mat(first.tolist()) * fmpz_mat(second.T.tolist())).entries()
    scale = sum(weights) ** (length + machine.lead)
    rows = meter.ticking(zip(words(k, length), totals, strict=True))
    return {Block(word.tobytes()): Fraction(int(total), scale) for word, total in rows}


def commonest_state(rule: Rule, steps: int) -> int:
    ring = advance_ring(rule, np.random.default_rng(0).integers(rule.states, size=1000), min(steps, 50))
    return int(np.bincount(ring).argmax())


def _forced(word: bytes, known: dict[bytes, Exact]) -> Exact | None:
    """Return the word's probability if the shorter words force its value.

    For a word aub, P(aub) is 0 if P(au) = 0, and is P(ub) if P(au) = P(u). The same holds with the ends exchanged.
    """
    for part, rest in ((word[:-1], word[1:]), (word[1:], word[:-1])) if len(word) > 1 else ():
        if known[part] == 0:
            return known[part]
        if known[part] == known[word[1:-1]]:
            return known[rest]
    return None


def from_shorter_blocks(
    of_each: Callable[[list[Block]], list[Exact]],
    states: int,
    length: int,
    meter: Meter,
    *,
    commonest: int = 0,
    is_symmetric: bool = False,
) -> dict[Block, Exact]:
    """Return the probability of every block of this length, deriving as many as it can from shorter blocks.

    A block that starts or ends with the `commonest` state needs no count: its probability is the probability of the
    block without that cell, minus the probabilities with another state in that cell. Under a symmetric rule, a block is
    as likely as its mirror image. `of_each` gives the probabilities of the rest.
    """
    common = bytes([commonest])
    others = [bytes([cell]) for cell in range(states) if cell != commonest]
    known: dict[bytes, Exact] = {b"": 1}
    for size in range(1, length + 1):
        listed = [block.cells for block in all_blocks(states, size)]
        rare = [w for w in listed if common not in (w[:1], w[-1:]) and not (is_symmetric and w[::-1] < w)]
        found = {word: value for word in rare if (value := _forced(word, known)) is not None}
        unknown = [word for word in rare if word not in found]
        found.update(zip(unknown, of_each(list(map(Block, unknown))), strict=True))
        for word, probability in found.items():
            known[word] = known[word[::-1] if is_symmetric else word] = probability
        for word in sorted((w for w in listed if w not in known), key=lambda w: w[:1] == common):
            meter.tick()
            if word[:1] == common:
                known[word] = known[word[1:]] - sum(known[cell + word[1:]] for cell in others)
            else:
                known[word] = known[word[:-1]] - sum(known[word[:-1] + cell] for cell in others)
    return {block: known[block.cells] for block in all_blocks(states, length)}
