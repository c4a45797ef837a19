"""Steps of the square tiles of an infinite plane. Only tiles near a change are computed.

Each tile has two buffers, for the even and the odd steps. A change is a difference from two steps before, so a tile
whose surroundings have the period 1 or 2 sleeps, and its buffers stay right. Tile 0 stands for all that are missing.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from preimage.blocks import Array
from preimage.runtime.jit import kernel

u64: Any = np.uint64
SIDE = 16  # of a tile. No rule may read further than this


@kernel
def step_tiles(
    tiles: Array, links: Array, awake: Array, woken_at: Array, sizes: Array, status: Array,
    tables: Array, alive: Array, states: int, offsets: Array, reach: int, populations: Array, most_work: int,
) -> int:  # fmt: skip
    """Take steps until `populations` is full, a tile is missing or the work runs out. Return the number of steps.

    `tiles[parity, tile]` holds the cells, `sizes[parity, tile]` how many are not 0, and `links[tile]` the 3 x 3 tiles
    around. `awake[parity]` lists the tiles to compute. `status` is the step, the number of awake tiles, the number of
    tiles computed so far, and the population at each parity. `woken_at[tile]` is the step for which the tile was last
    woken, and a bit for each missing neighbour that must be made. `alive` is empty, except for a Generations rule with
    no full table: then `tables[parity]` is indexed by a cell's own value, and by whether each input is `alive[parity]`.
    """
    width = SIDE + 2 * reach
    window, numbers = np.empty(width * width, np.uint8), np.empty(SIDE * width, np.uint32)
    span, last_work = u64((SIDE - 1) * width + SIDE), status[2] + most_work
    for taken in range(len(populations)):
        now, later, woken, is_complete = status[0] & 1, 1 - (status[0] & 1), 0, True
        table = tables[now]
        for tile in awake[now, : status[1]]:
            for row in range(width):
                around = 3 * ((row + SIDE - reach) // SIDE)
                own, at = u64((row + SIDE - reach) % SIDE), u64(row * width)
                left, middle, right = (
                    u64(links[tile, around]),
                    u64(links[tile, around + 1]),
                    u64(links[tile, around + 2]),
                )
                for column in range(u64(reach)):
                    window[at + column] = tiles[now, left, own, u64(SIDE - reach) + column]
                    window[at + u64(reach + SIDE) + column] = tiles[now, right, own, column]
                for column in range(u64(SIDE)):
                    window[at + u64(reach) + column] = tiles[now, middle, own, column]
            for i in range(span):
                numbers[i] = 0
            if len(alive):
                for i in range(span):
                    numbers[i] = window[u64(reach * width + reach) + i]
            for number in range(len(offsets)):
                first = u64((offsets[number, 0] + reach) * width + offsets[number, 1] + reach)
                if len(alive):
                    live = alive[now]
                    for i in range(span):
                        numbers[i] = numbers[i] * np.uint32(2) + np.uint32(window[first + i] == live)
                else:
                    for i in range(span):
                        numbers[i] = numbers[i] * np.uint32(states) + window[first + i]
            changed_rows, changed_columns, size = 0, 0, 0
            for row in range(SIDE):
                changes = 0
                for column in range(SIDE):
                    cell = table[numbers[u64(row * width + column)]]
                    changes |= (cell != tiles[later, tile, row, column]) << column
                    tiles[later, tile, row, column] = cell
                    size += cell != 0
                changed_rows, changed_columns = changed_rows | (changes != 0) << row, changed_columns | changes
            status[3 + later] += size - sizes[later, tile]
            sizes[later, tile] = size
            if status[0] == 0:  # the buffer for the step before the first was not computed
                changed_rows = changed_columns = (1 << SIDE) - 1
            near = (1 << reach) - 1, (1 << SIDE) - 1, ((1 << reach) - 1) << SIDE - reach
            for position in range(9):
                if changed_rows & near[position // 3] and changed_columns & near[position % 3]:
                    other = links[tile, position]
                    if not other:
                        woken_at[tile, 1] |= 1 << position
                        is_complete = False
                    elif woken_at[other, 0] != status[0] + 1:
                        woken_at[other, 0], awake[later, woken] = status[0] + 1, other
                        woken += 1
        status[2] += status[1]
        status[0], status[1], populations[taken] = status[0] + 1, woken, status[3 + later]
        if not is_complete or status[2] > last_work:
            return taken + 1
    return len(populations)
