"""The two passes that pull an automaton back through a transducer.

A *pair* is (old state, transducer state), numbered `state << shift | context`. `moves[context * k + cell]`
holds the transducer's output in its low byte and its next state above that. Only the length of `letters` matters, which
is k. A tuple's length is part of its type, so Numba compiles unrolled code for each length. Indices are unsigned, which
spares Numba's check for negative indices.
"""

from __future__ import annotations

from collections.abc import Sized

import numpy as np

from preimage.automata.layers import stand_ins
from preimage.blocks import Array
from preimage.errors import ensure
from preimage.runtime.jit import inlined, kernel, lowest_bit, should_stand_in, zeroed

u64 = np.uint64
BATCH = 256  # pairs that `mark` lists at a time
# A hash table up to this size stays in the cache, and is kept a quarter full. A larger one is half full.
CACHED_SLOTS = 1 << 18
MIX, REMIX = u64(0x9E3779B97F4A7C15), u64(0xD6E8FEB86659FD93)
FREE_LAYER = (0, 2)


@kernel
def lay_out(old_spans: Array, lead: int, ends: int, shift: int) -> tuple[Array, Array, int]:
    """Return the spans after `lead` free layers, the `bounds` of `mark`, and the most pairs that a layer may have."""
    length = lead + len(old_spans)
    spans = np.empty((length, 2), np.int64)
    bounds = zeroed(np.empty(length + 2, np.int64))
    widest = ends
    for i in range(length):
        spans[i, 0], spans[i, 1] = FREE_LAYER if i < lead else (old_spans[i - lead, 0], old_spans[i - lead, 1])
        bounds[i + 1], widest = bounds[i] + ((spans[i, 1] << shift) + 63 >> 6), max(widest, spans[i, 1])
    bounds[-1] = bounds[-2] + ((ends << shift) + 63 >> 6)
    return spans, bounds, widest << shift


@kernel
def name_ends(new_rows: Array, new_spans: Array, names: Array, ends: int, shift: int, stops: Array) -> None:
    """Prepare the input of `merge`: the free layer, and the value of each pair after the last layer."""
    for cell in range(new_rows.shape[1]):
        new_rows[0, cell], new_rows[1, cell] = 0, 1
    new_spans[-1, 0], new_spans[-1, 1] = FREE_LAYER
    for end in range(ends):
        for context in range(len(stops)):
            names[1 - len(new_spans) % 2, end << shift | context] = end * stops[context]


@inlined
def _take_pairs(marks: Array, word: int, end: int, batch: Array) -> tuple[int, int]:
    """Move set bits into `batch`, from `word` on; return the next word and the number of pairs."""
    taken = 0
    while word < end and taken < BATCH:
        bits = marks[u64(word)]
        while bits:
            batch[u64(taken)] = u64(word) * u64(64) + lowest_bit(bits)
            bits &= bits - u64(1)
            taken += 1
        word += 1
    return word, taken


@inlined
def _successor(layer: Array, moves: Array, shift: np.uint64, k: int, pair: np.uint64, cell: int) -> np.uint64:
    state = pair >> shift
    move = u64(moves[(pair - (state << shift)) * u64(k) + u64(cell)])
    return u64(layer[state * u64(k) + (move & u64(255))]) << shift | move >> u64(8)


@kernel
def mark(
    rows: Array, spans: Array, moves: Array, shift: np.uint64, letters: Sized,
    marks: Array, bounds: Array, pairs: Array, first: int, last: int,
) -> None:  # fmt: skip
    """Go forwards through layers `first` to `last - 1`, and set the bit of each pair that a word reaches.

    Layer i has the words `marks[bounds[i]:bounds[i + 1]]`. Pairs of the dead state stay clear.
    `pairs[i]` receives the number of bits in layer i.
    """
    k = len(letters)
    batch = np.empty(BATCH + 64, np.uint64)
    for i in range(first, last):
        layer = rows[spans[i, 0] * k :]
        here, below = marks[bounds[i] : bounds[i + 1]], marks[bounds[i + 1] :]
        word = 0
        while word < len(here):
            word, taken = _take_pairs(here, word, len(here), batch)
            pairs[i] += taken
            for j in range(taken):
                for cell in range(k):
                    target = _successor(layer, moves, shift, k, batch[u64(j)], cell)
                    below[target >> u64(6)] |= u64(1) << (target & u64(63))
        if shift < 6:
            below[0] &= ~u64(0) << (u64(1) << shift)
        else:
            zeroed(below[: 1 << (np.int64(shift) - 6)])


@kernel
def mark_by_sets(
    rows: Array, spans: Array, moves: Array, shift: np.uint64, letters: Sized,
    bits: Array, bounds: Array, pairs: Array, first: int, last: int,
) -> None:  # fmt: skip
    """Like `mark`, on its bytes, for a transducer of at most 8 states. All the pairs of a state move at once."""
    k = len(letters)
    contexts = len(moves) // len(letters)
    images = zeroed(np.empty((1 << contexts) * k, np.uint8))
    sizes = zeroed(np.empty(1 << contexts, np.uint8))
    for context in range(contexts):
        for others in range(1 << context):
            chosen = others | 1 << context
            sizes[chosen] = sizes[others] + 1
            for cell in range(k):
                images[chosen * k + cell] = images[others * k + cell]
            for cell in range(k):
                move = moves[context * k + cell]
                images[chosen * k + (move & 255)] |= 1 << (move >> 8)
    state_mask = (u64(1) << (u64(1) << shift)) - u64(1)
    for i in range(first, last):
        layer = rows[spans[i, 0] * k :]
        here = bits[8 * bounds[i] :]
        below = bits[8 * bounds[i + 1] :]
        count = u64(0)
        for state in range(u64(1), u64(spans[i, 1])):
            own = u64(here[state << shift >> u64(3)]) >> (state << shift & u64(7)) & state_mask
            count += u64(sizes[own])
            for cell in range(k):
                child = u64(layer[state * u64(k) + u64(cell)]) << shift
                below[child >> u64(3)] |= u64(images[own * u64(k) + u64(cell)]) << (child & u64(7))
        pairs[i], below[0] = count, below[0] & ~state_mask


@inlined
def _slot(keys: Array, j: int, k: int, slots: np.uint64, mix: np.uint64 = MIX) -> np.uint64:
    mixed = u64(0)
    for cell in range(k):
        mixed = ((mixed << u64(32) | mixed >> u64(32)) + u64(keys[u64(j) * u64(k) + u64(cell)])) * mix
    return (mixed >> u64(32)) * slots >> u64(32)


@inlined
def _differ(keys: Array, wide: Array, k: int, first: np.uint64, second: np.uint64) -> bool:
    """`wide` is the keys in 64-bit words, each of which is a whole row where k is 2."""
    if k == 2:
        return bool(wide[first] != wide[second])
    differs = np.uint32(0)
    for cell in range(k):
        differs |= keys[first * u64(k) + u64(cell)] ^ keys[second * u64(k) + u64(cell)]
    return bool(differs)


@inlined
def _find_firsts(keys: Array, wide: Array, k: int, count: np.uint64, firsts: Array, table: Array, lost: Array) -> None:
    """Set `firsts[j]` to the first row that equals row j, for each of the `count` rows.

    Every row writes its number into its slot, the last row first, and then reads the slot back. Neither pass waits for
    a load or takes a branch, and the table needs no clearing. The few rows that find a different row in their slot go
    to `lost`, and are then inserted one by one.
    """
    slots = u64(min(4 * int(count), len(table)))
    for j in range(count):
        firsts[j] = _slot(keys, j, k, slots)
    for back in range(count):
        table[firsts[count - u64(1) - back]] = count - u64(1) - back
    for j in range(count):
        firsts[j] = table[firsts[j]]
    losers = u64(0)
    for start in range(u64(0), count, u64(64)):
        bits = u64(0)
        for j in range(start, min(start + u64(64), count)):
            bits |= u64(_differ(keys, wide, k, j, u64(firsts[j]))) << j - start
        while bits:
            lost[losers] = start + lowest_bit(bits)
            losers, bits = losers + u64(1), bits & bits - u64(1)
    slots = u64(min(8 * int(losers) + 1, len(table)))
    zeroed(table[:slots])  # row 0 never loses, so 0 is a free slot
    for j in lost[:losers]:
        slot = _slot(keys, u64(j), k, slots, REMIX)
        while table[slot] and _differ(keys, wide, k, u64(j), u64(table[slot])):
            slot = slot + u64(1) if slot + u64(1) < slots else u64(0)
        if not table[slot]:
            table[slot] = j
        firsts[j] = table[slot]


@inlined
def _keep_firsts(keys: Array, wide: Array, k: int, count: np.uint64, firsts: Array, numbers: Array) -> np.uint64:
    """Move the first of each set of equal rows to the front, and record its new index in `numbers`.

    Return the number of distinct rows.
    """
    width = u64(0)
    for j in range(count):
        numbers[j] = width
        if k == 2:
            wide[width] = wide[j]
        else:
            for cell in range(k):
                keys[width * u64(k) + u64(cell)] = keys[j * u64(k) + u64(cell)]
        width += u64(firsts[j] == j)
    return width


@kernel
def merge(
    rows: Array, spans: Array, moves: Array, shift: np.uint64, letters: Sized,
    marks: Array, bounds: Array, names: Array, table: Array, work: Array,
    new_rows: Array, new_spans: Array, first: int, last: int,
) -> None:  # fmt: skip
    """Go backwards through layers `last - 1` to `first`, and give pairs with equal rows one new state.

    `names[i % 2]` maps the pairs of layer i to new states. New layers are appended to `new_rows`, where the rows of all
    their pairs are first written out after the dead row. `table` and the three rows of `work` are room to work in.
    """
    k = len(letters)
    firsts, numbers, listed = work[0], work[1], work[2]
    for i in range(last - 1, first - 1, -1):
        layer = rows[spans[i, 0] * k :]
        here = marks[bounds[i] : bounds[i + 1]]
        named, below = names[i % 2], names[1 - i % 2]
        start = new_spans[i + 1, 0] + new_spans[i + 1, 1]
        keys = new_rows[start * k :]
        wide = keys[: len(keys) & ~1].view(np.uint64)
        zeroed(keys[:k])
        count = u64(1)
        for word in range(u64(len(here))):
            bits = here[word]
            while bits:
                listed[count] = word * u64(64) + lowest_bit(bits)
                count, bits = count + u64(1), bits & bits - u64(1)
        for j in range(u64(1), count):
            for cell in range(k):
                keys[j * u64(k) + u64(cell)] = below[_successor(layer, moves, shift, k, u64(listed[j]), cell)]
        _find_firsts(keys, wide, k, count, firsts, table, numbers)
        new_spans[i, 0], new_spans[i, 1] = start, _keep_firsts(keys, wide, k, count, firsts, numbers)
        for j in range(u64(1), count):
            named[listed[j]] = numbers[firsts[j]]


def number_rows(rows: Array) -> Array:
    """Return a number for each row, equal for equal rows, counting up in order of first appearance."""
    ensure(len(rows) < 1 << 31, "there are too many rows to number in 32 bits")
    if should_stand_in(row_numbers, rows.size):
        return np.array(stand_ins.numbered(map(tuple, rows.tolist())), np.uint32)
    numbers: Array = row_numbers(rows)
    return numbers


@kernel
def row_numbers(rows: Array) -> Array:
    count, k = rows.shape
    keys = rows.ravel()
    slots = 2 * count + 1
    owners = zeroed(np.empty(slots, np.int64))  # one more than the first row with that number
    numbers = np.empty(count, np.uint32)
    used = 0
    for j in range(count):
        slot = np.int64(_slot(keys, j, k, u64(slots)))
        while owners[slot]:
            same = True
            for cell in range(k):
                same &= rows[owners[slot] - 1, cell] == rows[j, cell]
            if same:
                break
            slot = (slot + 1) % slots
        if not owners[slot]:
            owners[slot] = j + 1
            numbers[j] = used
            used += 1
        else:
            numbers[j] = numbers[owners[slot] - 1]
    return numbers
