"""Steps of a rule on rings. A row holds the ring, and then room for its first `lead` cells again.

The output goes under the first cell of its neighbourhood. That rotates the ring, which changes no frequency.
"""

from __future__ import annotations

import numpy as np

from preimage.blocks import Array
from preimage.estimates.generators import GOLDEN, SHARED_TOSSES, TILE, split_mix, xoroshiro
from preimage.runtime.jit import inlined, kernel, zeroed

u64 = np.uint64
_split_mix, _draw = inlined(split_mix), inlined(xoroshiro)


@inlined
def _new_wires(gates: Array) -> Array:
    wires: Array = zeroed(np.empty((len(gates) + 2, TILE), np.uint64))
    for position in range(TILE):
        wires[1, position] = ~u64(0)
    return wires


@inlined
def _set_wires(wires: Array, gates: Array, tile: Array, size: np.uint64) -> None:
    for gate in range(len(gates)):
        cells, wire = tile[gates[gate, 0] :], wires[gate + 2]
        low, high = wires[gates[gate, 1]], wires[gates[gate, 2]]
        for i in range(size):
            wire[i] = low[i] ^ (cells[i] & (low[i] ^ high[i]))


@kernel
def step_bits(ring: Array, length: int, gates: Array, output: int, steps: int) -> None:
    """Advance 64 rings at once, in place, by a `Circuit`: bit b of `ring[i]` is cell i of ring b."""
    wires = _new_wires(gates)
    for _ in range(steps):
        for i in range(length, len(ring)):
            ring[i] = ring[i - length]
        for start in range(0, length, TILE):
            size, cells, wire = u64(min(TILE, length - start)), ring[start:], wires[output]
            _set_wires(wires, gates, cells, size)
            for i in range(size):
                cells[i] = wire[i]


@kernel
def step_bits_by_position(
    ring: Array, length: int, gates: Array, output: int, choices: Array, first: int, moved: int, steps: int
) -> None:
    """Like `step_bits`, where the circuit's first inputs are the binary digits of each cell's choice of table.

    `choices` has these digits for `period + TILE` consecutive positions. Index 0 has the position `first`, which grows
    by `moved` in each step.
    """
    wires, digits, period = _new_wires(gates), len(choices), choices.shape[1] - TILE
    for step in range(1, steps + 1):
        for i in range(length, len(ring)):
            ring[i] = ring[i - length]
        for start in range(0, length, TILE):
            size, position = u64(min(TILE, length - start)), (first + step * moved + start) % period
            for gate in range(len(gates)):
                read = gates[gate, 0]
                cells = choices[read, position:] if read < digits else ring[start + read - digits :]
                wire, low, high = wires[gate + 2], wires[gates[gate, 1]], wires[gates[gate, 2]]
                for i in range(size):
                    wire[i] = low[i] ^ (cells[i] & (low[i] ^ high[i]))
            cells, wire = ring[start:], wires[output]
            for i in range(size):
                cells[i] = wire[i]


@kernel
def step_bytes_by_position(
    rings: Array, length: int, tables: Array, states: int, firsts: Array, moved: int, steps: int
) -> None:
    """Advance each row in place, by a table for each position. Index 0 of a row has its position in `firsts`."""
    lead, highest = rings.shape[1] - length, tables.shape[1] // states
    for run in range(len(rings)):
        ring = rings[run]
        for step in range(1, steps + 1):
            window, position = 0, (firsts[run] + step * moved) % len(tables)
            for i in range(lead):
                ring[length + i] = ring[i]
                window = window * states + ring[i]
            for i in range(length):
                window = window * states + ring[u64(i + lead)]
                ring[i], window = tables[u64(position), u64(window)], window - ring[i] * highest
                position = position + 1 if position + 1 < len(tables) else 0


@kernel
def step_bits_at_random(ring: Array, length: int, gates: Array, digits: Array, seeds: Array, steps: int) -> None:
    """Like `step_bits`. Wire `digits[d]` is binary digit d of each cell's probability, and digit 0 stands for 1.

    A cell tosses coins until one comes up heads, and then takes the digit with that toss's number. So it becomes 1 with
    just its probability. After `SHARED_TOSSES` tosses, few words still have a cell that is waiting.
    """
    wires, waiting, first, second = _new_wires(gates), np.empty(TILE, np.uint64), seeds[0], seeds[1]
    late, shared = np.empty(TILE, np.uint64), min(SHARED_TOSSES + 1, len(digits))
    for _ in range(steps):
        for i in range(length, len(ring)):
            ring[i] = ring[i - length]
        for start in range(0, length, TILE):
            size, cells, sure = u64(min(TILE, length - start)), ring[start:], wires[digits[0]]
            _set_wires(wires, gates, cells, size)
            for i in range(size):
                cells[i], waiting[i] = sure[i], ~u64(0)
            for toss in range(1, shared - 1, 2):  # two tosses a pass halve the loads and stores
                digit, following = wires[digits[toss]], wires[digits[toss + 1]]
                for i in range(size):
                    heads, a, b = _draw(first[i], second[i])
                    again, first[i], second[i] = _draw(a, b)
                    cells[i] |= waiting[i] & (heads & digit[i] | ~heads & again & following[i])
                    waiting[i] &= ~(heads | again)
            if shared % 2 == 0:
                digit = wires[digits[shared - 1]]
                for i in range(size):
                    heads, first[i], second[i] = _draw(first[i], second[i])
                    cells[i] |= waiting[i] & heads & digit[i]
            count = u64(0)  # of the `late` words, which are listed without a branch that the processor would misjudge
            for i in range(size if shared < len(digits) else u64(0)):
                late[count] = i
                count += u64(waiting[i] != 0)
            toss = shared
            while count and toss < len(digits):
                listed, count = count, u64(0)
                for at in range(listed):
                    i = late[count] = late[at]
                    heads, first[i], second[i] = _draw(first[i], second[i])
                    cells[i] |= waiting[i] & heads & wires[digits[toss], i]
                    waiting[i] &= ~heads
                    count += u64(waiting[i] != 0)
                toss += 1


@inlined
def _close_ring(ring: Array, length: int, lead: np.uint64, k: np.uint64) -> np.uint64:
    """Copy the first `lead` cells to the ring's end, and return them as a number in base k."""
    window = u64(0)
    for i in range(lead):
        ring[u64(length) + i] = ring[i]
        window = window * k + u64(ring[i])
    return window


@kernel
def step_bytes(rings: Array, length: int, table: Array, states: int, steps: int) -> None:
    """Advance one ring a row, in place, by looking each neighbourhood up."""
    k = u64(states)
    leading_power = u64(len(table) // states)
    lead = u64(rings.shape[1] - length)
    for ring in rings:
        for _ in range(steps):
            window = _close_ring(ring, length, lead, k)
            for i in range(u64(length)):
                window = window * k + u64(ring[i + lead])
                leaving = u64(ring[i])
                ring[i] = table[window]
                window -= leaving * leading_power


@kernel
def step_at_random(rings: Array, length: int, bounds: Array, seed: np.uint64, steps: int) -> None:
    """Like `step_bytes`. The new state is the number of `bounds[window]` that a draw of 53 bits reaches.

    The draws are SplitMix64's, from this seed.
    """
    k = u64(bounds.shape[1] + 1)
    lead = u64(rings.shape[1] - length)
    leading_power = u64(len(bounds)) // k
    draws = np.empty(length, np.uint64)
    for ring in rings:
        for _ in range(steps):
            for i in range(u64(length)):
                draws[i] = _split_mix(seed + i * GOLDEN)
            seed += u64(length) * GOLDEN
            window = _close_ring(ring, length, lead, k)
            for i in range(u64(length)):
                window = window * k + u64(ring[i + lead])
                leaving = u64(ring[i])
                state = 0
                for bound in range(k - u64(1)):
                    state += draws[i] >= bounds[window, bound]
                ring[i] = state
                window -= leaving * leading_power
