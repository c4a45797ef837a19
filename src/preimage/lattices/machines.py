"""A lattice in the form that steps many of its rows at once."""

from __future__ import annotations

import functools

import numpy as np

from preimage.blocks import Array
from preimage.lattices.kernels import Machine
from preimage.lattices.lattice import Lattice, binary_digits
from preimage.rules.circuit import shared_gates

_GATES_A_LOOKUP = 8  # a circuit is quicker with up to this many gates for each entry of the table that a step reads


def _mask(is_set: Array) -> int:
    return int(is_set @ (1 << np.arange(len(is_set), dtype=np.int64))[::-1])


def _inputs(lattice: Lattice) -> tuple[list[int], list[tuple[int, int, int, int]]]:
    """Return the `constants` and the `pieces` of a `Machine`.

    The digits of each cell's choice of table are the first inputs.
    """
    constants = [_mask(lattice.choices[0] >> digit & 1) for digit in reversed(range(binary_digits(len(lattice.rules))))]
    pieces = []
    for sources in lattice.reads.T:
        is_cell, shifts = sources < lattice.length, sources - np.arange(lattice.length)
        for shift in np.unique(shifts[is_cell]).tolist():
            pieces.append((len(constants), max(shift, 0), max(-shift, 0), _mask(is_cell & (shifts == shift))))
        constants.append(_mask(sources == lattice.length + 1))
    return constants, pieces


@functools.lru_cache(maxsize=8)
def machine_of(lattice: Lattice) -> Machine:
    """The result is cached, since on a small ring building the machine takes longer than stepping every class."""
    circuit = None
    if lattice.states == 2:
        circuit = shared_gates(lattice.binary_tables, _GATES_A_LOOKUP * lattice.reads.size)
    gates, (output,) = circuit or (np.zeros((0, 3), np.int64), [-1])
    constants, pieces = _inputs(lattice)
    cells, choices, ends = lattice.updates
    is_last = np.isin(np.arange(len(cells)), ends - 1)
    return Machine(
        lattice.states,
        lattice.length,
        lattice.rotations,
        lattice.reads.astype(np.int64),
        np.column_stack([cells, choices, is_last]).astype(np.int64),
        lattice.tables.ravel(),
        np.array(constants, np.int64),
        np.array(pieces, np.int64).reshape(-1, 4),
        gates,
        output,
        lattice.rule.has_substeps,
    )
