"""Grids as 64-bit numbers, with a field of `bits` for each row. The top row is highest.

A negative number stands for a grid that has left its box.
A row's field holds its cells as a numeral in base k. A *pair* is two rows, packed in the same way.
The *representative* of a class of grids is, among those whose top pair has the least key, the least number.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from preimage.blocks import Array
from preimage.runtime.jit import inlined, kernel, lowest_bit, prefetch

u64: Any = np.uint64


class Symmetries(NamedTuple):
    """A symmetry reorders the rows, and then applies one of the `maps` to every row.

    An entry of `orders` has the shift of the field that becomes the top row, then that of the second row, and so on.
    A pair's *key* has the pair in its low bits, and in its high bits a rank that no map changes. `keys[pair]` is the
    least key that a map gives the pair, and `best_maps[pair]` has a bit for each map that gives that key.
    """

    bits: int
    orders: Array
    maps: Array
    keys: Array
    best_maps: Array


@inlined
def _pair(grid: int, first: int, second: int, bits: int) -> int:
    """Return the pair of the rows whose fields have these two shifts."""
    mask = (1 << bits) - 1
    pair: int = u64((grid >> first & mask) << bits | grid >> second & mask)
    return pair


@kernel
def extend(symmetries: Symmetries, partial: Array, shift: int, decided: Array, found: Array) -> int:
    """Put each possible row into the field at `shift` of each partial grid. Return how many grids go into `found`.

    A grid is left out if a symmetry lowers the key of its top pair. Only the orders in `decided` are tried: those whose
    top pair the new row completes.
    """
    bits, keys, count = symmetries.bits, symmetries.keys, 0
    second_row, rank_bits = symmetries.orders[0, 1], -1 << 2 * bits
    for start in partial:
        for row in range(symmetries.maps.shape[1]):
            grid, is_kept = start | row << shift, True
            top_pair = grid >> second_row
            own_key = keys[u64(top_pair)] & rank_bits | top_pair
            for order in range(u64(len(decided))):
                is_kept &= keys[_pair(grid, decided[order, 0], decided[order, 1], bits)] >= own_key
            found[u64(count)] = grid
            count += is_kept
    return count


@kernel
def represent(symmetries: Symmetries, grids: Array, representatives: Array, sizes: Array) -> None:
    """Write the representative and the size of each grid's class."""
    bits, orders, maps, keys, best_maps = symmetries
    mask, all_symmetries = (1 << bits) - 1, len(orders) * len(maps)
    for at in range(u64(len(grids))):
        grid, least_key, best_orders = grids[at], 1 << 62, 0
        for order in range(len(orders)):
            key = keys[_pair(grid, orders[order, 0], orders[order, 1], bits)]
            # A lower key clears the bits of the earlier orders. Products stand in for branches, which are slower.
            best_orders = best_orders * (key >= least_key) | (key <= least_key) << order
            least_key = min(least_key, key)
        least, ties = 1 << 62, 0  # the least grid so far, and the number of symmetries that give that grid
        while best_orders:
            order = u64(lowest_bit(best_orders))
            best_orders &= best_orders - 1
            chosen = best_maps[_pair(grid, orders[order, 0], orders[order, 1], bits)]
            while chosen:
                which, moved = u64(lowest_bit(chosen)), 0
                chosen &= chosen - 1
                for row in range(u64(orders.shape[1])):
                    moved = moved << bits | maps[which, u64(grid >> orders[order, row] & mask)]
                ties = ties * (moved >= least) + (moved <= least)
                least = min(least, moved)
        representatives[at], sizes[at] = least, all_symmetries // ties if ties > 1 else all_symmetries


@kernel
def add_new_row(table: Array, bits: int, reads: tuple[int, ...], target: int, grids: Array, later: Array) -> None:
    """Add one row of each grid's successor to `later`, which becomes negative if a cell is born outside a box.

    `table` gives the new row, or -1, from the rows whose fields have the shifts `reads`. The new row's field has the
    shift `target`. A `target` of -1 is a row outside a box, which must stay 0.
    """
    mask = (1 << bits) - 1
    for at in range(u64(len(grids))):
        entry = 0
        for shift in reads:
            entry = entry << bits | grids[at] >> shift & mask
        new = np.int64(table[u64(entry)])
        later[at] |= new << target if target >= 0 else -np.int64(new != 0)


@kernel
def mark(bitmap: Array, positions: Array, sizes: Array) -> int:
    """Set the bit at each position, and return the sum of the sizes of those that were not set before."""
    total = 0
    for at in range(len(positions)):
        prefetch(bitmap, positions[min(at + 32, len(positions) - 1)] >> 6)
        word, bit = u64(positions[at] >> 6), positions[at] & 63
        total += sizes[at] * (1 - (bitmap[word] >> bit & 1))
        bitmap[word] |= 1 << bit
    return total
