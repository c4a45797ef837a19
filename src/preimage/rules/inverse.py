"""The inverse of a reversible rule's table."""

from __future__ import annotations

import itertools

import numpy as np

from preimage.blocks import Block, words
from preimage.errors import PreimageError
from preimage.rules.table import MAX_TABLE, Table

MAX_WORDS = 1 << 26


def _on_inputs(rule: Table, inputs: int) -> Table | None:
    """Return an inverse with this many inputs, if at some position all preimages of each word of that length agree."""
    k, length, images = rule.states, inputs + len(rule.offsets) - 1, rule.image_numbers(inputs)
    for position in range(length):
        cells = np.tile(np.repeat(np.arange(k, dtype=np.uint8), k ** (length - 1 - position)), k**position)
        table = np.zeros(k**inputs, np.uint8)
        table[images] = cells
        if np.array_equal(table[images], cells):
            first = -rule.offsets[0] - position
            return Table(table, k, tuple(range(first, first + inputs)))
    return None


def _refuse_if_rings_collide(rule: Table, length: int) -> None:
    k, rings = rule.states, words(rule.states, length)
    unrolled = np.zeros(len(rings), np.int64)
    for position in range(length + len(rule.offsets) - 1):
        unrolled = unrolled * k + rings[:, position % length]
    images = rule.image_numbers(length)[unrolled]
    if len(twins := np.flatnonzero(images == np.bincount(images).argmax())) > 1:
        first, second = (Block(ring) for ring in rings[twins[:2]])
        raise PreimageError(f"the rule is not reversible: the rings {first} and {second} have the same image")


def inverse_of(rule: Table) -> Table:
    """A rule has either an inverse or two rings with one image. Ever longer words are tried for both."""
    for inputs in itertools.count(1):
        if rule.states**inputs > MAX_TABLE or rule.states ** (inputs - 1) * len(rule.outputs) > MAX_WORDS:
            break
        _refuse_if_rings_collide(rule, inputs)
        if found := _on_inputs(rule, inputs):
            return found
    raise PreimageError(f"no inverse has fewer than {inputs} inputs, and a search for more is past the limit")
