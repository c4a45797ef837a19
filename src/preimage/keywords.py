"""The keywords that mean the same in every call."""

from __future__ import annotations

import numbers
import sys
from typing import TypeAlias, TypeVar

import numpy as np

from preimage.errors import PreimageError, brief, require_integer

Rng: TypeAlias = int | np.random.Generator | np.random.SeedSequence | np.random.BitGenerator
BlocksT = TypeVar("BlocksT")

DEFAULT_ERROR = 1e-4


def blocks_of(blocks: BlocksT | None) -> BlocksT | str:
    """With no blocks, the question is the density of state 1."""
    return "1" if blocks is None else blocks


def seed_of(rng: Rng | None) -> int:
    """Return the seed for `rng`: an integer itself, 0 for None, or a draw that advances a generator, as in SciPy."""
    if rng is None:
        return 0
    if isinstance(rng, np.random.Generator | np.random.SeedSequence | np.random.BitGenerator):
        return int(np.random.default_rng(rng).integers(1 << 63))
    return require_integer(rng, "rng, unless it is a NumPy generator,")


def error_of(error: float | None) -> float:
    """Return the standard error at which a simulation stops. With 0 it uses its whole budget."""
    if error is None:
        return DEFAULT_ERROR
    if isinstance(error, bool) or not isinstance(error, numbers.Real) or not 0 <= error <= sys.float_info.max:
        raise PreimageError(
            f"the standard error to stop at must be a number from 0 on, such as 1e-4, not {brief(error)}"
        )
    return float(error)


def is_simulated(method: str, rng: Rng | None, error: float | None = None) -> bool:
    if method not in ("exact", "estimate"):
        raise PreimageError(f"the method is exact or estimate, not {brief(method)}")
    if method == "exact" and rng is not None:
        raise PreimageError('the method exact draws nothing at random: drop rng, or add method="estimate"')
    if method == "exact" and error is not None:
        raise PreimageError('the method exact has no standard error: drop error, or add method="estimate"')
    return method == "estimate"
