"""Rings as numbers in base k, with cell 0 the highest digit. The least rotation of a ring stands for its *class*.

With a boundary, a hybrid rule or substeps, nothing rotates, and each row of cells is a class by itself.
A *shifted* number is `least << SHIFT_BITS | shift`: the ring becomes `least` when it rotates left by that many cells.
A kernel that takes `stop` ends early once `stop[0]` is set, and its result then means nothing.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from preimage.blocks import Array
from preimage.runtime.jit import bit_count, inlined, kernel, lowest_bit, prefetch, zeroed

SHIFT_BITS = 6
MAX_NUMBER = 1 << 63 - SHIFT_BITS
_SCOUTS, _FURTHEST = 24, 2048  # paths that are fetched together, and classes of each
_NOTED = 1 << 18  # classes of a path
_LANES = 128  # rings that are stepped together
_SLICES = _LANES // 64

# A class's entry holds, from the lowest bits up: its successor, its shift, its size, its ones and its sum. Once its
# attractor is known, the entry is DONE, with the attractor's number above the class's distance from it.
CLASS_BITS = 31
CLASS_MASK = (1 << CLASS_BITS) - 1
SHIFT, SIZE, ONES, SUM = (CLASS_BITS + SHIFT_BITS * field for field in range(4))
SMALL_MASK = (1 << SHIFT_BITS) - 1
MAX_SUM = (1 << 62 - SUM) - 1
_SEEN, _DONE = 1 << 62, -(1 << 63)

# The columns of an attractor's tally, for all its copies together. Those from BY_SUM on count its basins by their sum.
LEAST, CLASSES, SHIFTS, ROTATIONS, CYCLE_ONES, GARDENS, HEIGHT, BY_SUM = range(8)


class Machine(NamedTuple):
    """A lattice as the kernels take it. A class has up to `rotations` rings: its length, or else 1.

    A cell reads the sources in its row of `reads`. A row of `updates` is a cell, its choice among the `tables`, and 1
    if the update ends a substep. Unless `output` is -1, a circuit does the same on bits. With one substep, it acts on
    all bits of a ring at once: each input is its number in `constants`, with the bits that its `pieces` add. A piece
    is the input's number, a shift to the left and one to the right, and a mask. With substeps, it acts on slices.
    """

    states: int
    length: int
    rotations: int
    reads: Array
    updates: Array
    tables: Array
    constants: Array
    pieces: Array
    gates: Array
    output: int
    has_substeps: bool


@inlined
def _follow_bits(machine: Machine, rings: Array, shifted: Array) -> None:
    length, gates, pieces = machine.length, machine.gates, machine.pieces
    full = (1 << length) - 1
    wires = np.empty((len(gates) + 2, min(_LANES, len(rings))), np.int64)
    inputs = np.empty((len(machine.constants), wires.shape[1]), np.int64)
    for lane in range(wires.shape[1]):
        wires[0, lane], wires[1, lane] = 0, full
        for row in range(len(inputs)):
            inputs[row, lane] = machine.constants[row]
    for start in range(0, len(rings), _LANES):
        own, least = rings[start : start + _LANES].view(np.uint64), shifted[start : start + _LANES]
        for piece in range(len(pieces)):
            bits, mask = inputs[pieces[piece, 0]], pieces[piece, 3]
            left, right = np.uint64(pieces[piece, 1]), np.uint64(pieces[piece, 2])
            for lane in range(len(own)):
                bits[lane] = bits[lane] & ~mask | np.int64(own[lane] << left >> right) & mask
        for gate in range(len(gates)):
            bits = inputs[gates[gate, 0]]
            wire, low, high = wires[gate + 2], wires[gates[gate, 1]], wires[gates[gate, 2]]
            for lane in range(len(own)):
                wire[lane] = low[lane] ^ bits[lane] & (low[lane] ^ high[lane])
        images = wires[machine.output].view(np.uint64)
        for lane in range(len(own)):
            least[lane] = images[lane] << np.uint64(SHIFT_BITS)
        for shift in range(1, machine.rotations):
            left, right = np.uint64(shift), np.uint64(length - shift)
            for lane in range(len(own)):
                other = np.int64(images[lane] << left | images[lane] >> right) & full
                least[lane] = min(least[lane], other << SHIFT_BITS | shift)


@inlined
def _transpose(words: Array) -> None:
    """Exchange bit b of row r with bit r of row b, in each column of 64 rows."""
    gap, mask = 32, np.uint64(0xFFFFFFFF)
    while gap:
        distance = np.uint64(gap)
        for first in range(0, 64, 2 * gap):
            low, high = words[first * _SLICES : (first + gap) * _SLICES], words[(first + gap) * _SLICES :]
            for at in range(len(low)):
                differing = (low[at] >> distance ^ high[at]) & mask
                low[at] ^= differing << distance
                high[at] ^= differing
        gap >>= 1
        mask ^= mask << np.uint64(gap)


@inlined
def _follow_slices(machine: Machine, rings: Array, shifted: Array) -> None:
    """A *slice* holds one cell of 64 rings, so an update costs the same in any schedule. Nothing rotates."""
    length, gates, updates, reads = machine.length, machine.gates, machine.updates, machine.reads
    digits = len(machine.constants) - reads.shape[1]  # of a choice
    words = np.empty(66 * _SLICES, np.uint64)  # the slice of each bit of a ring, and then those of the fixed states
    wires, new = np.empty((len(gates) + 2, _SLICES), np.uint64), np.empty((len(updates), _SLICES), np.uint64)
    slices = words.reshape(66, _SLICES)
    for lane in range(_SLICES):
        wires[0, lane] = slices[64, lane] = 0
        wires[1, lane] = slices[65, lane] = ~np.uint64(0)
    for start in range(0, len(rings), 64 * _SLICES):
        own, images = rings[start : start + 64 * _SLICES], shifted[start : start + 64 * _SLICES]
        for at in range(len(own)):
            words[at] = own[at]
        _transpose(words)
        written = 0
        for update in range(len(updates)):
            for gate in range(len(gates)):
                read, low, high = gates[gate, 0] - digits, np.uint64(gates[gate, 1]), np.uint64(gates[gate, 2])
                source = length + (updates[update, 1] >> ~read & 1) if read < 0 else reads[updates[update, 0], read]
                row = np.uint64(length - 1 - source if source < length else 64 + source - length)
                for lane in range(_SLICES):
                    wires[gate + 2, lane] = wires[low, lane] ^ slices[row, lane] & (
                        wires[low, lane] ^ wires[high, lane]
                    )
            for lane in range(_SLICES):
                new[update, lane] = wires[machine.output, lane]
            while updates[update, 2] and written <= update:
                for lane in range(_SLICES):
                    slices[length - 1 - updates[written, 0], lane] = new[written, lane]
                written += 1
        _transpose(words)
        for at in range(len(own)):
            images[at] = words[at] << np.uint64(SHIFT_BITS)


@inlined
def _follow_digits(machine: Machine, rings: Array, shifted: Array) -> None:
    k, length, reads = machine.states, machine.length, machine.reads
    sources, new, updates = np.empty(length + k, np.int64), np.empty(len(machine.updates), np.int64), machine.updates
    for state in range(k):
        sources[length + state] = state
    image = sources if machine.has_substeps else new
    top = 1
    for _ in range(length - 1):
        top *= k
    for at in range(len(rings)):
        rest = np.uint64(rings[at])
        for position in range(length - 1, -1, -1):
            sources[position] = rest % np.uint64(k)
            rest //= np.uint64(k)
        written = number = 0
        for update in range(len(updates)):
            cell, window = np.uint64(updates[update, 0]), updates[update, 1]
            for read in range(reads.shape[1]):
                window = window * k + sources[np.uint64(reads[cell, read])]
            new[update] = machine.tables[np.uint64(window)]
            while machine.has_substeps and updates[update, 2] and written <= update:
                sources[np.uint64(updates[written, 0])] = new[np.uint64(written)]
                written += 1
        for position in range(length):
            number = number * k + image[position]
        least = number << SHIFT_BITS
        for shift in range(1, machine.rotations):
            number = (number - image[shift - 1] * top) * k + image[shift - 1]
            least = min(least, number << SHIFT_BITS | shift)
        shifted[at] = least


@kernel
def follow(machine: Machine, rings: Array, shifted: Array) -> None:
    """Write the shifted successor of each ring."""
    if machine.output < 0:
        _follow_digits(machine, rings, shifted)
    elif machine.has_substeps:
        _follow_slices(machine, rings, shifted)
    else:
        _follow_bits(machine, rings, shifted)


@kernel
def necklaces(moves: Array, length: int, start: int, end: int, found: Array) -> int:
    """Fill `found` with the least rotations from `start` to before `end` that an automaton reads; return how many.

    A move of -1 is refused. A word can begin a least rotation only if no cell is below the one a period before it, and
    it is one if its period divides its length (Fredricksen, Kessler and Maiorana).
    """
    k = moves.shape[1]
    path = zeroed(np.empty((5, length + 1), np.int64))
    cells, periods, states, numbers, spans = path[0], path[1], path[2], path[3], path[4]
    divisors, span = 0, 1
    for position in range(length, 0, -1):
        spans[position], span = span, span * k
        divisors |= int(length % position == 0) << position
    periods[0], position, count = 1, 1, 0
    while position:
        if cells[position] == k:
            position -= 1
        else:
            state = moves[states[position - 1], cells[position]]
            number = numbers[position - 1] * k + cells[position]
            if number * spans[position] >= end or count == len(found):
                break
            if state >= 0 and (number + 1) * spans[position] > start:
                period = (
                    periods[position - 1] if cells[position] == cells[position - periods[position - 1]] else position
                )
                if position < length:
                    periods[position], states[position], numbers[position] = period, state, number
                    position += 1
                    cells[position] = cells[position - period]
                    continue
                found[count] = number
                count += divisors >> period & 1
        cells[position] += position > 0
    return count


@kernel
def binary_necklaces(length: int, start: int, found: Array) -> int:
    """Like `necklaces` for all words of two states, from a least rotation on, and without a branch for each cell.

    The next word that can begin a least rotation has a 1 for the last 0, and then repeats the cells up to there.
    """
    divisors = 0
    for period in range(1, length + 1):
        divisors |= int(length % period == 0) << period
    found[0], word, count = start, start, 1
    while count < len(found) and word + 1 < 1 << length:
        period = length - int(np.int64(lowest_bit(~word)))
        word, repeated = word + 1, period
        while True:
            word, repeated = word | word >> repeated, 2 * repeated
            if repeated >= length:
                break
        found[count] = word
        count += divisors >> period & 1
    return count


@kernel
def enter(index: Array, rings: Array, first: int) -> None:
    """Enter least rings into the index, with class numbers from `first` on.

    A word of the index has a bit for each of 32 rings, set for the least rings. Its upper half is the class number of
    the first of those.
    """
    for at in range(len(rings)):
        word = rings[at] >> 5
        index[word] = (index[word] or first + at << 32) | 1 << (rings[at] & 31)


@inlined
def _number(index: Array, ring: int) -> int:
    word = index[np.uint64(ring >> 5)]
    return int((word >> 32) + bit_count(word & (1 << (ring & 31)) - 1))


@kernel
def numbered(index: Array, shifted: Array) -> None:
    """Replace each shifted ring by the number of its class, with its shift as in an entry."""
    for at in range(len(shifted)):
        prefetch(index, shifted[min(at + 24, len(shifted) - 1)] >> SHIFT_BITS + 5)
        shifted[at] = _number(index, shifted[at] >> SHIFT_BITS) | (shifted[at] & SMALL_MASK) << SHIFT


@kernel
def listed(index: Array, first: int, rings: Array) -> None:
    """Fill `rings` with the least rings from `first` on. The index must hold that many."""
    word = first >> 5
    bits = index[word] & 0xFFFFFFFF & -1 << (first & 31)
    for at in range(len(rings)):
        while not bits:
            word += 1
            bits = index[word] & 0xFFFFFFFF
        rings[at] = 32 * word + np.int64(lowest_bit(bits))
        bits &= bits - 1


@kernel
def describe(rings: Array, size: int, sums: Array, entries: Array, is_reached: Array) -> None:
    """Add the `size`, the number of ones and the sum of each ring to its class's entry, and mark the successor.

    `sums` has those two fields of an entry for each word of a few cells.
    """
    base = np.uint64(len(sums))
    is_binary, bits = not base & base - np.uint64(1), lowest_bit(base)  # then it needs no division
    for at in range(len(rings)):
        prefetch(is_reached, entries[min(at + 24, len(rings) - 1)] & CLASS_MASK)
        rest, entry = np.uint64(rings[at]), entries[at] | size << SIZE
        while rest:
            higher = rest >> bits if is_binary else rest // base
            entry += sums[rest - higher * base]
            rest = higher
        entries[at] = entry
        is_reached[entry & CLASS_MASK] = 1


@inlined
def _fetch(entries: Array, is_reached: Array, path: Array, position: int) -> None:
    """Prefetch the class that lies 16 steps further along the path.

    Past the path's end the prefetch is useless, but harmless.
    """
    node = np.uint64(path[position + 16 & len(path) - 1])
    prefetch(entries, node)
    prefetch(is_reached, node)


@inlined
def _scout(entries: Array, is_reached: Array, start: int, most: int, lanes: Array) -> int:
    """Walk the next few paths side by side, only to bring them into the cache. Return the class after their starts."""
    busy = 0
    while busy < len(lanes) and start < len(entries):
        lanes[busy] = start
        busy, start = busy + (entries[start] >= 0), start + 1
    while busy and most:
        walking, busy, most = busy, 0, most - 1
        for lane in range(walking):
            entry = entries[np.uint64(lanes[lane])]
            node = np.uint64(entry & CLASS_MASK if entry >= 0 else 0)
            prefetch(entries, node)
            prefetch(is_reached, node)
            lanes[busy] = node
            busy += entry >= 0
    return start


@inlined
def _settle(entries: Array, is_reached: Array, tallies: Array, node: int, attractor: int, distance: int) -> int:
    """Tally a class, and return its successor."""
    entry = entries[node]
    size = entry >> SIZE & SMALL_MASK
    tallies[attractor, BY_SUM + (entry >> SUM & MAX_SUM)] += size
    tallies[attractor, GARDENS] += 0 if is_reached[node] else size
    entries[node] = _DONE | attractor << CLASS_BITS | distance
    return int(entry & CLASS_MASK)


@kernel
def settle(entries: Array, is_reached: Array, tallies: Array, first: int, found: int, stop: Array) -> tuple[int, int]:
    """From each class from `first` on, walk until a finished class or round a new cycle, and tally that path.

    The kernel pauses when `tallies` is full. Return the next class to start from, and the number of attractors.
    The first walk records the path, only so that the second walk can prefetch its classes.
    """
    path = zeroed(np.empty(_NOTED if len(entries) > _NOTED // 4 else 1, np.int32))
    lanes, scouted, walked = np.empty(_SCOUTS, np.int64), first, 0
    for start in range(first, len(entries)):
        if start == scouted:
            most = min(4 * walked // _SCOUTS, _FURTHEST) if walked > 2 * _SCOUTS else 0
            scouted, walked = _scout(entries, is_reached, start, most, lanes), 0
        prefetch(entries, entries[min(start + 24, len(entries) - 1)] & CLASS_MASK)
        if found == len(tallies) or stop[0]:
            return start, found
        node, steps = start, 0
        while not entries[node] & (_SEEN | _DONE) and not stop[0]:
            entries[node] |= _SEEN
            path[steps & len(path) - 1] = node
            node, steps = entries[node] & CLASS_MASK, steps + 1
        walked += steps
        if entries[node] >= 0:
            tally = tallies[found]
            tally[LEAST], tally[ROTATIONS] = node, entries[node] >> SIZE & SMALL_MASK
            entered = 0
            while entered < min(steps, len(path)) and path[entered] != node:
                entered += 1
            while entries[node] >= 0 and not stop[0]:
                _fetch(entries, is_reached, path, entered + tally[CLASSES])
                tally[LEAST] = min(tally[LEAST], node)
                tally[CLASSES] += 1
                tally[SHIFTS] += entries[node] >> SHIFT & SMALL_MASK
                tally[CYCLE_ONES] += entries[node] >> ONES & SMALL_MASK
                node = _settle(entries, is_reached, tallies, node, found, 0)
            steps, found = steps - tally[CLASSES], found + 1
        if stop[0]:
            break
        attractor, reached = entries[node] >> CLASS_BITS & CLASS_MASK, entries[node] & CLASS_MASK
        tallies[attractor, HEIGHT] = max(tallies[attractor, HEIGHT], reached + steps)
        node, all_steps = start, steps
        while steps and not stop[0]:
            _fetch(entries, is_reached, path, all_steps - steps)
            node, steps = _settle(entries, is_reached, tallies, node, attractor, reached + steps), steps - 1
    return len(entries), found


@kernel
def least_of_cycles(machine: Machine, starts: Array, found: Array, stop: Array) -> int:
    """Fill rows of `found` with the starts that are the least class of a cycle, its classes and its shifts.

    A start is given up at a lower class, or when it meets a later class again, by Brent's method. Return how many.
    """
    lanes = np.empty((6, _LANES), np.int64)
    own, rings, shifted, kept, steps, shifts = lanes[0], lanes[1], lanes[2], lanes[3], lanes[4], lanes[5]
    busy = taken = count = 0
    while (busy or taken < len(starts)) and not stop[0]:
        while busy < _LANES and taken < len(starts):
            own[busy] = rings[busy] = kept[busy] = starts[taken]
            steps[busy] = shifts[busy] = 0
            busy, taken = busy + 1, taken + 1
        follow(machine, rings[:busy], shifted[:busy])
        for lane in range(busy - 1, -1, -1):
            ring = rings[lane] = shifted[lane] >> SHIFT_BITS
            steps[lane] += 1
            shifts[lane] += shifted[lane] & SMALL_MASK
            if ring == own[lane]:
                found[count, 0], found[count, 1], found[count, 2] = ring, steps[lane], shifts[lane]
                count += 1
            if ring <= own[lane] or ring == kept[lane]:
                busy -= 1
                for row in range(len(lanes)):
                    lanes[row, lane] = lanes[row, busy]
            elif not steps[lane] & steps[lane] - 1:
                kept[lane] = ring
    return count


@kernel
def longest_periods(machine: Machine, schedules: Array, rows: Array, periods: Array) -> None:
    """Write the longest period under each of the `schedules`, which become the machine's `updates` in turn.

    `rows` has all rows in order. A row's mark is the number of rows that were visited before it.
    """
    shifted, marks = np.empty(len(rows), np.int64), np.empty(len(rows), np.int32)
    for number in range(len(schedules)):
        for update in range(len(machine.updates)):
            for column in range(3):
                machine.updates[update, column] = schedules[number, update, column]
        follow(machine, rows, shifted)
        for row in range(len(rows)):
            marks[row] = -1
        longest = visited = 0
        for start in range(len(rows)):
            row, before = start, visited
            while marks[row] < 0:
                marks[row], row, visited = visited, shifted[row] >> SHIFT_BITS, visited + 1
            if marks[row] >= before:
                longest = max(longest, visited - marks[row])
        periods[number] = longest
