"""The lattices that --length or --shape names."""

import re
from collections.abc import Callable
from typing import NamedTuple

from preimage.errors import PreimageError, brief, require_integer
from preimage.lattices.areas.area import lattice_of
from preimage.lattices.grids import as_shape
from preimage.lattices.lattice import PERIODIC, Boundary, Lattice, boundary_text, length_unit
from preimage.rules.base import BaseRule
from preimage.rules.hybrid import LatticeRule, first_rules
from preimage.rules.plane_rule import PlaneRule

_MAX_ROWS = 100_000


class Lattices(NamedTuple):
    """One lattice for each number of cells in `lengths`. `about` has the JSON fields that name them."""

    lengths: range
    longest: Lattice
    with_cells: Callable[[int], Lattice]
    about: dict[str, object]


def read_lengths(text: str | None) -> range:
    if text is None:
        raise PreimageError("give the ring's --length, such as 12, or several, such as 1:20")
    if not (match := re.fullmatch(r"\s*([0-9]{1,18})\s*(?:(?::|-|\.\.)\s*([0-9]{1,18})\s*)?", text)):
        raise PreimageError(f"the length {brief(text)} is neither a whole number nor a range such as 1:20")
    lengths = range(require_integer(int(match[1]), "the length of the ring", 1), int(match[2] or match[1]) + 1)
    if not 0 < len(lengths) <= _MAX_ROWS:
        raise PreimageError(f"the range {text} must hold 1 to {_MAX_ROWS:,} lengths, from the shorter to the longer")
    return lengths


def fitting_lengths(rule: BaseRule, text: str | None, ends: Boundary) -> range:
    """A range leaves out the odd rings of a block rule. The longest row must hold the rule's lists."""
    lengths, unit = read_lengths(text), length_unit(rule, ends)
    lengths = lengths[-lengths[0] % unit :: unit] or lengths
    rule.require_fit(lengths[-1], ends == PERIODIC)
    return lengths


def read_rows(rule: LatticeRule, length: str | None, ends: Boundary) -> Lattices:
    lengths = fitting_lengths(rule, length, ends)
    longest = lattice_of(rule, lengths[-1], ends)
    about: dict[str, object] = {"rule": str(rule), "boundary": boundary_text(ends)}
    return Lattices(lengths, longest, lambda cells: lattice_of(first_rules(rule, cells), cells, ends), about)


def read_grid(rule: PlaneRule, shape: str | None, ends: Boundary) -> Lattices:
    if shape is None:
        raise PreimageError("give the grid's --shape, such as 4x4")
    grid = lattice_of(rule, shape, ends)
    about: dict[str, object] = {"rule": str(rule), "boundary": boundary_text(ends), "shape": as_shape(shape)}
    return Lattices(range(grid.length, grid.length + 1), grid, lambda _: grid, about)
