"""The rows that the linear programs for the long run share: one for each word, in the unknowns U and a flux."""

from __future__ import annotations

import numpy as np

from preimage.blocks import Array
from preimage.proofs.finders.linear_program import Rows, is_optimal, minimised
from preimage.runtime import costs
from preimage.runtime.budget import Meter

_ITERATIONS_AN_UNKNOWN = 5  # at most, for the simplex method
_BYTES_AN_ENTRY = 40


def images(ends: list[Array], width: int, meter: Meter) -> Array:
    """Return the probability of each image of each word, at [coefficient, word, image], as `after_a_step` has them."""
    windows, k = ends[0].shape
    size = windows // k * k ** (2 * width) * (1 + width * (len(ends) - 1))
    meter.reserve(_BYTES_AN_ENTRY * size)
    meter.spend(costs.DENSE_ENTRY(size))
    found = np.ones((1, windows // k, 1))
    for cells in range(1, width + 1):
        before = found.repeat(k, axis=1)[..., None]
        found = np.zeros((len(found) + len(ends) - 1, before.shape[1], k**cells))
        for end, transitions in enumerate(ends):
            shares = np.arange(len(before))[:: 1 if end else -1] + 1.0 if ends[1:] else np.full(1, cells)
            later = before * np.tile(transitions, (before.shape[1] // windows, 1))[:, None]
            found[end:][: len(before)] += later.reshape(len(before), -1, k**cells) * shares[:, None, None] / cells
    return found


def step_rows(transitions: Array, states: int, factor: float) -> Array:
    """Return a row for each word: the mean of U after a step, minus `factor` times U, minus the flux."""
    count, size = transitions.shape[-2:]
    words = np.arange(count)
    rows = np.concatenate([transitions, np.zeros((len(transitions), count, count // states))], axis=2)
    rows[:, words, words % size] -= factor
    rows[:, words, size + words % (count // states)] -= 1
    rows[:, words, size + words // states] += 1
    return rows.reshape(-1, rows.shape[2])


def solved(cost: Array, least: Array, matrix: Array, meter: Meter) -> Array | None:
    """Return the cheapest point at which no row is above 0, if there is one."""
    sparse = Rows.of(matrix)
    meter.spend(costs.PROGRAM_ENTRY((len(sparse.entries) + 8 * len(matrix)) * matrix.shape[1] ** 1.5))
    solver = minimised(cost, least, sparse, _ITERATIONS_AN_UNKNOWN * (matrix.shape[1] + 20), meter)
    return np.array(solver.getSolution().col_value) if is_optimal(solver) else None
