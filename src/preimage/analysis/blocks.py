"""The distribution of all blocks of one length after n steps, and its entropy."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np
from flint import arb, fmpz_mat

from preimage.automata.layers.transducer import Transducer
from preimage.counting.counts import AnyQuestion, Question, ask_probability, depths_to
from preimage.counting.large.engine import Counts
from preimage.errors import PreimageError, whole
from preimage.rules.block import Array, Block, all_blocks
from preimage.rules.measure import Measure, MeasureLike, Weights
from preimage.rules.random_rule import AnyRule, AnyRuleLike, as_any_rule
from preimage.rules.rule import Rule, advance_ring
from preimage.runtime.budget import Budget, Meter
from preimage.text.exact import Exact, to_fmpq
from preimage.text.precision import working_precision

MAX_BLOCKS = 1 << 20
_MAX_TABLE = 1 << 15  # past this, the transducer of all the steps costs more than a count for each block


def _by_halves(power: Rule, length: int, weights: Weights, meter: Meter) -> list[int]:
    """Weigh each first half into each transducer state and each second half out of it, and multiply."""
    machine, k = Transducer.of(power), power.states
    meter.reserve(4 * k ** (length - length // 2) * machine.size * 100 + 300 * k**length)
    edges = [(c, a) for c in range(machine.size) for a in range(k)]

    def extend(vectors: Array, forwards: bool) -> Array:
        meter.tick()
        longer = np.zeros((k, *vectors.shape), object)
        for c, a in edges:
            source, target = (c, machine.successor[c, a]) if forwards else (machine.successor[c, a], c)
            longer[machine.output[c, a], :, target] += vectors[:, source] * weights[a]
        return (longer.transpose(1, 0, 2) if forwards else longer).reshape(-1, machine.size)

    first, second = np.zeros((1, machine.size), object), np.ones((1, machine.size), object)
    first[0, 0] = 1
    for _ in range(machine.lead):
        first = extend(first, True).sum(axis=0, keepdims=True)
    for place in range(length):
        first, second = (extend(first, True), second) if place % 2 else (first, extend(second, False))
    return [int(total) for total in (fmpz_mat(first.tolist()) * fmpz_mat(second.T.tolist())).entries()]


def _probabilities(
    first: AnyQuestion, blocks: list[Block], steps: int, counts: Counts | None, meter: Meter
) -> list[Exact]:
    depths, question = range(steps, steps + 1), replace(first, blocks=(blocks[0],))
    if counts and isinstance(question, Question):
        weights = question.weights(steps)
        return [
            next(question.scaled(iter([total]), depths, weights, meter)) for total in counts.of_each(blocks, weights)
        ]
    return [next(replace(question, blocks=(block,)).terms(depths, meter)) for block in blocks]


def _from_shorter_blocks(rule: AnyRule, measure: Measure, length: int, steps: int, meter: Meter) -> dict[Block, Exact]:
    """A block that starts or ends with the commonest state follows from a shorter one and its other extensions.

    Under a symmetric rule, a block is as likely as its mirror image.
    """
    k, is_symmetric = rule.states, isinstance(rule, Rule) and rule.mirror().table == rule.table
    early = [0] * k
    if isinstance(rule, Rule):
        ring = advance_ring(rule, np.random.default_rng(0).integers(k, size=1000), min(steps, 50))
        early = np.bincount(ring, minlength=k).tolist()
    common = bytes([early.index(max(early))])
    others, known = [bytes([cell]) for cell in range(k) if bytes([cell]) != common], dict[bytes, Exact]()
    first = ask_probability(rule, Block(common), measure.probabilities)
    counts = Counts(first.rule, steps, meter) if isinstance(first, Question) and not first.is_balanced else None
    for size in range(1, length + 1):
        listed = [block.cells for block in all_blocks(k, size)]
        rare = [w for w in listed if common not in (w[:1], w[-1:]) and not (is_symmetric and w[::-1] < w)]
        for word, probability in zip(
            rare, _probabilities(first, list(map(Block, rare)), steps, counts, meter), strict=True
        ):
            known[word] = known[word[::-1] if is_symmetric else word] = probability
        known[b""] = 1
        for word in sorted((w for w in listed if w not in known), key=lambda w: w[:1] == common):
            meter.tick()
            if word[:1] == common:
                known[word] = known[word[1:]] - sum(known[cell + word[1:]] for cell in others)
            else:
                known[word] = known[word[:-1]] - sum(known[word[:-1] + cell] for cell in others)
    return {block: known[block.cells] for block in all_blocks(k, length)}


def block_distribution(
    rule: AnyRuleLike, length: int, steps: int = 1, p: MeasureLike = None, *, budget: Budget | None = None
) -> dict[Block, Exact]:
    """Return the exact probability of every block of this length after `steps` steps, in order of block.

    >>> block_distribution(184, 2, steps=1)[Block("01")]
    Fraction(5, 16)
    """
    rule, meter = as_any_rule(rule), Meter(budget)
    k, depths, measure = rule.states, depths_to(steps, True), Measure.of(p, rule.states)
    length, steps = whole(length, "the length", 1), depths[-1]
    if length > 20 or k**length > MAX_BLOCKS:
        raise PreimageError(f"{k}^{length} blocks are past the limit of 2^20")
    blocks, lead = all_blocks(k, length), steps * (rule.inputs - 1)
    if isinstance(rule, Rule) and lead < 16 and k ** (lead + 1) <= _MAX_TABLE and not measure.is_symbolic:
        scale = sum(measure.weights) ** (length + lead)
        totals = _by_halves(rule**steps, length, measure.weights, meter)
        return {block: Fraction(total, scale) for block, total in zip(blocks, totals, strict=True)}
    return _from_shorter_blocks(rule, measure, length, steps, meter)


def _numeric(distribution: dict[Block, Exact]) -> dict[Block, Fraction]:
    numbers = {block: probability for block, probability in distribution.items() if isinstance(probability, Fraction)}
    if len(numbers) < len(distribution):
        raise PreimageError("the most probable blocks and the entropy need a number for p, not a symbol")
    return numbers


def most_probable(distribution: dict[Block, Exact]) -> dict[Block, Fraction]:
    numbers = _numeric(distribution)
    top = max(numbers.values())
    return {block: probability for block, probability in numbers.items() if probability == top}


def entropy(distribution: dict[Block, Exact], digits: int) -> Decimal:
    """Ball arithmetic bounds the error, so the result is within one unit of its last digit."""
    with working_precision(4 * digits + 100):
        probabilities = [(arb(to_fmpq(p)), times) for p, times in Counter(_numeric(distribution).values()).items() if p]
        scaled = (
            -sum(probability * probability.log() * times for probability, times in probabilities)
            / arb(2).log()
            * 10**digits
        )
        assert scaled.rad() < 0.25
        return Decimal(f"{(scaled.mid() + 0.5).floor().unique_fmpz()}E-{digits}")


def most_probable_blocks(
    rule: AnyRuleLike, length: int, steps: int = 1, p: MeasureLike = None, *, budget: Budget | None = None
) -> dict[Block, Fraction]:
    """Return the blocks that share the highest probability, with it.

    >>> most_probable_blocks(184, 3, steps=5)
    {Block('010'): Fraction(1355, 4096), Block('101'): Fraction(1355, 4096)}
    """
    return most_probable(block_distribution(rule, length, steps, p, budget=budget))


def block_entropy(
    rule: AnyRuleLike,
    length: int,
    steps: int = 1,
    p: MeasureLike = None,
    *,
    digits: int = 12,
    budget: Budget | None = None,
) -> Decimal:
    """Return the Shannon entropy of the whole block in bits, with an error below 10^-`digits`.

    >>> block_entropy(30, 4, steps=2, digits=3), block_entropy(184, 2, digits=6)
    (Decimal('4.000'), Decimal('1.954434'))
    """
    digits = whole(digits, "digits", 0, 1000)
    return entropy(block_distribution(rule, length, steps, p, budget=budget), digits)
