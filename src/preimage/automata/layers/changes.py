"""The words on which a change of one cell changes the value of a function.

A changed cell x is read as x + k t, where t is what the change adds modulo k. Up to that cell the new automaton follows
one state of the function's automaton. After that cell it follows a pair of states, one for the original word and one
for the changed word. Two equal states can never give different values, so such a pair is dead.
"""

from __future__ import annotations

import numpy as np

from preimage.automata.layers.automaton import Automaton
from preimage.blocks import Array
from preimage.errors import OutOfMemory
from preimage.runtime import costs
from preimage.runtime.budget import Meter
from preimage.runtime.jit import inlined, kernel, zeroed

u64 = np.uint64
ANYWHERE = -1
_GOLDEN = u64(0x9E3779B97F4A7C15)
_WORK_PER_CALL = 1 << 21  # states, so that the budget and Ctrl-C are checked often


@inlined
def _number_of(first: np.uint64, second: np.uint64, pairs: Array, table: Array, shift: np.uint64) -> np.uint64:
    """Return the number, from 1 on, of this unordered pair. `pairs[0]` counts the pairs numbered so far."""
    key = min(first, second) << u64(32) | max(first, second)
    slot = key * _GOLDEN >> shift
    while table[slot] and pairs[table[slot]] != key:
        slot = (slot + u64(1)) & (u64(len(table)) - u64(1))
    if not table[slot]:
        pairs[0] += u64(1)
        pairs[pairs[0]], table[slot] = key, pairs[0]
    return u64(table[slot])


@inlined
def _singles(spans: Array, only: int, layer: int) -> int:
    """Return how many old states the new layer has. Past the `only` changed cell, just the dead state remains."""
    return spans[layer, 1] if layer < len(spans) and (only == ANYWHERE or layer <= only) else 1


@kernel
def _follow(
    rows: Array, spans: Array, only: int, first: int, new_rows: Array, new_spans: Array, pairs: Array, room: Array
) -> int:
    """Fill layers from `first` on, while there is room, and return the first layer that is not filled.

    New layer i has the old layer's states and then the pairs, which `pairs[i % 2]` lists. `new_spans[first]` is known.
    """
    k, work = rows.shape[1], 0
    for i in range(first, len(spans)):
        here, after = pairs[i % 2], pairs[1 - i % 2]
        start, singles, at, width = spans[i, 0], _singles(spans, only, i), new_spans[i, 0], new_spans[i, 1]
        most = k * (width - singles) + k * (k - 1) * singles
        if most >= len(after) or at + width > len(new_rows) or work > _WORK_PER_CALL:
            return i
        bits = 1
        while 1 << bits < most + most // 2:
            bits += 1
        table, shift = zeroed(room[: 1 << bits]), u64(64 - bits)
        is_last = i + 1 == len(spans)
        before_the_pairs = u64(_singles(spans, only, i + 1) - 1)
        after[0] = 0
        zeroed(new_rows[at : at + width].reshape(-1))
        for state in range(1, width):
            row, is_single = u64(at + state), state < singles
            key = u64(state) << u64(32) | u64(state) if is_single else here[state - singles + 1]
            ours, theirs = u64(start) + (key >> u64(32)), u64(start) + (key & u64(0xFFFFFFFF))
            for change in range(k if is_single and only in (ANYWHERE, i) else 1):
                for cell in range(k):
                    other = cell + change - k if cell + change >= k else cell + change
                    a, b = u64(rows[ours, cell]), u64(rows[theirs, other])
                    if is_single and not change:
                        new_rows[row, cell] = a if before_the_pairs else 0
                    elif a != b:
                        number = u64(1) if is_last else _number_of(a, b, after, table, shift)
                        new_rows[row, cell + k * change] = before_the_pairs + number
        new_spans[i + 1, 0], new_spans[i + 1, 1] = at + width, before_the_pairs + after[0] + u64(1)
        work += width
    return len(spans)


def changed(function: Automaton, only: int, meter: Meter) -> Automaton:
    """Return the automaton of the words with one changed cell that changes the function's value.

    The change is at the position `only`, or `ANYWHERE`. The result is not minimised, since weighing does not need that.
    """
    k, spans = function.states, function.spans
    new_spans = np.zeros((function.length + 1, 2), np.int64)
    new_spans[0] = 2, spans[0, 1]
    rows = np.array([[0] * k * k, [1] * k * k], np.uint32)
    pairs, room = np.zeros((2, 1), np.uint64), np.empty(0, np.uint32)
    done = 0
    while done < function.length:
        (at, width), singles = new_spans[done].tolist(), int(_singles.py_func(spans, only, done))
        most = k * (width - singles) + k * (k - 1) * singles
        if most >= 1 << 30:
            raise OutOfMemory("a layer of the automaton passes the limit of 2^30 pairs of states")
        length = len(rows) if at + width <= len(rows) else max(2 * (at + width), 2 * function.size)
        listed = pairs.shape[1] if most < pairs.shape[1] else 2 * most + 1024
        meter.reserve(function.rows.nbytes + 4 * k * k * (length + at) + 28 * listed)
        if length > len(rows):
            old, rows = rows[:at], np.empty((length, k * k), np.uint32)
            rows[:at] = old
        if listed > pairs.shape[1]:
            known, pairs = pairs[done % 2, : width - singles + 1], np.empty((2, listed), np.uint64)
            pairs[done % 2, : len(known)] = known
            room = np.empty(3 * listed, np.uint32)
        done = _follow(function.rows, spans, only, done, rows, new_spans, pairs, room)
        meter.spend(costs.CHANGED_PAIR(k * (int(new_spans[done, 0]) - at)))
    return Automaton(rows[: new_spans[-1, 0]], new_spans[:-1])
