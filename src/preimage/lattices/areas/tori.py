"""The predecessors of a torus, one step back, as closed walks from row to row.

A *band* is as many successive rows as a cell's inputs span, minus one. The next row then decides a row of the image.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from preimage.blocks import Array, words
from preimage.lattices.grids import Grid
from preimage.lattices.lattice import PERIODIC, Neighbours
from preimage.rules.plane_rule import cube_of, spans_of
from preimage.runtime import costs
from preimage.runtime.budget import Meter

_FEWEST_BANDS, _MOST_WINDOWS = 257, 1 << 22  # with fewer bands the automaton of lattices/fronts.py is quicker
_ENTRIES_A_PART = 1 << 21
_MODULUS = 1 << 40  # a sum of one such number for each row is exact in floating point


def band_height(grid: Grid) -> int:
    return max(spans_of(grid.rule)[0], 1)


def _work_a_row(rows: int, walks: int) -> float:
    """Return the work of extending these walks by each of so many possible `rows`."""
    return costs.SWEEP_PRODUCT(2 * rows * walks) + costs.FRONT_NODE(walks)


def has_walks(grid: Grid) -> bool:
    """Whether the grid is a torus whose walks fit, and are less work than running every grid."""
    (rows, columns), height = grid.shape, band_height(grid)
    if grid.boundary != PERIODIC or rows < height or columns > 22:
        return False
    bands, row_count = grid.states ** (columns * height), grid.states**columns
    if not _FEWEST_BANDS <= bands <= _MOST_WINDOWS // row_count:
        return False
    return bool(costs.RING_CLASS.affords(rows * _work_a_row(row_count, bands**2)) < row_count**rows)


def new_rows(grid: Grid, cells: Array, row_offsets: Sequence[int]) -> Array:
    """Return a new row, as a number in base k, for each choice of one of the rows `cells` at each of `row_offsets`.

    The result has an axis for each row offset.
    """
    k, columns = grid.states, grid.shape[1]
    sources = np.hstack([cells, np.tile(np.arange(k, dtype=np.uint8), (len(cells), 1))])
    found = np.zeros((len(cells),) * len(row_offsets), np.int64)
    for reads in Neighbours(k, tuple(across for _, across in grid.rule.offsets), columns, grid.boundary).reads:
        inputs = (
            sources[:, read].reshape([-1 if each == down else 1 for each in row_offsets])
            for read, (down, _) in zip(reads, grid.rule.offsets, strict=True)
        )
        found *= k
        found += cube_of(grid.rule)[tuple(inputs)]
    return found


def _moduli(bound: int) -> Iterator[int]:
    """Yield coprime moduli until their product passes the bound."""
    product, number = 1, _MODULUS
    while product <= bound:
        if math.gcd(number, product) == 1:
            yield number
            product *= number
        number -= 1


def _walks_modulo(images: Array, goals: list[int], modulus: int, meter: Meter) -> Array:
    rows = len(images)
    bands, by_middle = images.size // rows, images.reshape(rows, -1, rows).transpose(1, 0, 2)
    found = []
    for starts in np.array_split(np.arange(bands), -(-(bands**2) // _ENTRIES_A_PART)):
        walks = np.zeros((bands, len(starts)))
        walks[starts, np.arange(len(starts))] = 1
        for number, goal in enumerate(goals, 1):
            meter.spend(_work_a_row(rows, walks.size))
            moves = (by_middle == goal).transpose(0, 2, 1).astype(float)
            walks = (moves @ walks.reshape(rows, -1, len(starts)).transpose(1, 0, 2)).reshape(bands, -1)
            if rows**number >= modulus:
                walks %= modulus
        found.append(walks[starts, np.arange(len(starts))])
    return np.concatenate(found).astype(np.int64).astype(object)


def walks_by_band(grid: Grid, cells: Array, meter: Meter) -> list[int]:
    """Return the number of predecessors of the cells that start with each band, in order."""
    k, top = grid.states, min(row for row, _ in grid.rule.offsets)
    goals = np.roll(cells.reshape(grid.shape), top, axis=0) @ k ** np.arange(grid.shape[1])[::-1]
    images, found, product = (
        new_rows(grid, words(k, grid.shape[1]), range(top, top + band_height(grid) + 1)),
        np.zeros(1, object),
        1,
    )
    for modulus in _moduli(k**grid.length):
        residues = _walks_modulo(images, goals.tolist(), modulus, meter)
        found, product = found + (residues - found) * pow(product, -1, modulus) % modulus * product, product * modulus
    return list(found)
