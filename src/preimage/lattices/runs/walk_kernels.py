"""Runs of a finite lattice, one cell at a time. The draws are SplitMix64's."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from preimage.blocks import Array
from preimage.estimates.generators import GOLDEN, split_mix
from preimage.runtime.jit import inlined, kernel

u64 = np.uint64
_split_mix = inlined(split_mix)


class Cells(NamedTuple):
    """The fields of a `Process` that the kernels need.

    A row holds its cells and then each state once, so that a fixed boundary is read like a cell.
    """

    reads: Array
    choices: Array
    bounds: Array
    certain: Array
    rotations: int


@inlined
def _window(reads: Array, choices: Array, states: int, row: Array, position: int) -> int:
    window: int = choices[position]
    for read in range(reads.shape[1]):
        window = window * states + row[u64(reads[position, read])]
    return window


@inlined
def _drawn(bounds: Array, window: int, seed: np.uint64) -> int:
    state, draw = 0, _split_mix(seed)
    for bound in range(bounds.shape[1]):
        state += draw >= bounds[u64(window), bound]
    return state


@kernel
def update_at_random(cells: Cells, rows: Array, steps: int, seed: np.uint64, changed: Array, kept: Array) -> None:
    """Update one random cell of each row, so many times.

    `changed` gets the last step at which each row changed, or 0. `kept`, unless it is empty, gets every step's cells.
    """
    reads, choices, bounds = cells.reads, cells.choices, cells.bounds
    length, states = len(reads), bounds.shape[1] + 1
    for run in range(len(rows)):
        row, last = rows[run], 0
        for step in range(steps):
            seed += GOLDEN + GOLDEN
            position = int(_split_mix(seed - GOLDEN) * 2.0**-53 * length)
            state = _drawn(bounds, _window(reads, choices, states, row, position), seed)
            last = step + 1 if state != row[position] else last
            row[position] = state
            for i in range(length if len(kept) else 0):
                kept[step, run, i] = row[i]
        changed[run] = last


@inlined
def _is_rotation(row: Array, later: Array, rotations: int) -> bool:
    length, balance = len(later), np.int64(0)
    for i in range(length):
        balance += np.int64(row[i]) - np.int64(later[i])
    for shift in range(rotations if balance == 0 else 0):
        i = 0
        while i < length and later[i] == row[i + shift - (length if i + shift >= length else 0)]:
            i += 1
        if i == length:
            return True
    return False


@kernel
def run_until_fixed(cells: Cells, rows: Array, steps: int, seed: np.uint64, taken: Array, ended: Array) -> None:
    """Update all cells of each row together, at most so many times, and write the steps `taken`.

    A row has `ended` once its only successor is one of its own rotations.
    """
    reads, choices, bounds, certain = cells.reads, cells.choices, cells.bounds, cells.certain
    length, states = len(reads), bounds.shape[1] + 1
    later = np.empty(length, np.uint8)
    for run in range(len(rows)):
        row = rows[run]
        for step in range(steps + 1):
            least = 0
            for i in range(length):
                window = _window(reads, choices, states, row, i)
                seed += GOLDEN
                later[i], least = _drawn(bounds, window, seed), min(least, certain[u64(window)])
            taken[run], ended[run] = step, least == 0 and _is_rotation(row, later, cells.rotations)
            if ended[run] or step == steps:
                break
            for i in range(length):
                row[i] = later[i]
