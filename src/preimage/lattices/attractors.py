"""What is known of the attractors of a rule on rings of one length."""

from __future__ import annotations

import math
import textwrap
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from preimage.aliases import Exact
from preimage.blocks import Array, Block
from preimage.errors import PreimageError
from preimage.lattices.affine.cycles import CycleStructure
from preimage.lattices.classes import as_ring
from preimage.lattices.grids import Grid
from preimage.lattices.kernels import BY_SUM, CLASSES, CYCLE_ONES, GARDENS, HEIGHT, LEAST, MAX_SUM, ROTATIONS, SHIFTS
from preimage.lattices.lattice import Boundary, Lattice
from preimage.measures.initial import InitialLike, bernoulli
from preimage.rules.hybrid import LatticeRule
from preimage.rules.plane_rule import PlaneRule
from preimage.rules.rule import name_of
from preimage.text.display import table_html
from preimage.text.exact import counted, shortened

COLUMNS = ("ring", "period", "copies", "basin", "gardens", "height")
CYCLE_COLUMNS = ("period", "attractors")
_SHOWN = 20  # attractors, in a notebook


@dataclass(frozen=True)
class Attractor:
    """A cycle of rings together with its rotations, as listed in `PhaseSpace.attractors`.

    With a boundary, under a hybrid rule and on a grid, nothing is rotated and `copies` is 1. A search with
    `basins=False` leaves the last four attributes None.

    Attributes
    ----------
    ring : Block
        The least ring on any of the copies. A grid's cells are in reading order.
    period : int
        The number of rings on one copy of the cycle.
    copies : int
        The number of distinct cycles that rotation gives, this one included.
    basin : int or None
        The number of rings that end on one copy, its own rings included.
    gardens : int or None
        The number of rings in that basin that have no predecessor.
    height : int or None
        The most steps that a ring takes to reach the cycle.
    by_sum : tuple of int or None
        `by_sum[s]` counts the rings whose cells add up to s, in the basins of all the copies together.
    """

    ring: Block
    period: int
    copies: int
    basin: int | None = None
    gardens: int | None = None
    height: int | None = None
    by_sum: tuple[int, ...] | None = field(default=None, repr=False)


class Totals(NamedTuple):
    """Totals over all rings of one length. `attractors` counts every copy, and `classes` counts them up to rotation."""

    attractors: int
    classes: int | None
    longest_period: int
    longest_transient: int | None
    gardens: int | None


@dataclass(frozen=True, repr=False, eq=False)
class PhaseSpace:
    """Where every configuration of a finite lattice goes under a rule, as `phase_space` returns it.

    See `attractors` for the cycles with their basins, `cycles` for their numbers, and `density` for their mean density.

    Attributes
    ----------
    rule : Rule or PlaneRule
        The rule, which may also be a hybrid rule.
    length : int
        The number of cells.
    shape : tuple of int
        The rows and the columns of a grid, or else `(length,)`.
    boundary : str or tuple
        The name of the boundary, or its fixed states.
    """

    _lattice: Lattice
    _search: Array | Callable[[], Array]  # for the tallies, which an affine rule puts off until they are asked for
    _tallied_by: Callable[[tuple[int, ...]], Array] | None = None  # searches with other values of the states
    _structure: CycleStructure | None = None  # from algebra

    @cached_property
    def _tallies(self) -> Array:
        """A row for each attractor, with the columns of kernels.py. LEAST holds the least ring, and orders the rows."""
        return self._search() if callable(self._search) else self._search

    @property
    def rule(self) -> LatticeRule | PlaneRule:
        return self._lattice.rule

    @property
    def length(self) -> int:
        return self._lattice.length

    @property
    def shape(self) -> tuple[int, ...]:
        return self._lattice.shape if isinstance(self._lattice, Grid) else (self.length,)

    @property
    def boundary(self) -> Boundary:
        return self._lattice.boundary

    @cached_property
    def _copies(self) -> Array:
        return np.asarray(np.gcd(self._tallies[:, ROTATIONS], self._tallies[:, SHIFTS]))

    @cached_property
    def _periods(self) -> Array:
        """A cycle of classes comes back rotated, and goes round again until the ring is itself."""
        return np.asarray(self._tallies[:, CLASSES] * self._tallies[:, ROTATIONS] // self._copies)

    def _attractor(self, position: int) -> Attractor:
        row, copies = self._tallies[position].tolist(), int(self._copies[position])
        cycle = as_ring(row[LEAST], self.rule.states, self.length), int(self._periods[position]), copies
        if not self._tallied_by:
            return Attractor(*cycle)
        return Attractor(*cycle, sum(row[BY_SUM:]) // copies, row[GARDENS] // copies, row[HEIGHT], tuple(row[BY_SUM:]))

    @cached_property
    def attractors(self) -> tuple[Attractor, ...]:
        """One for each attractor up to rotation, in the order of their least rings."""
        return tuple(each_attractor(self))

    @cached_property
    def cycles(self) -> dict[int, int]:
        """The number of attractors of each period, with every copy. An affine rule has these for long rings too."""
        if self._structure:
            return dict(self._structure.cycles)
        periods, positions = np.unique(self._periods, return_inverse=True)
        np.add.at(counts := np.zeros_like(periods), positions, self._copies)
        return dict(zip(periods.tolist(), counts.tolist(), strict=True))

    def density(self, p: InitialLike = None) -> Exact:
        """Return the density of state 1, averaged over the period of the attractor that a random ring ends on.

        Parameters
        ----------
        p
            The Bernoulli measure that the ring is drawn from, as in `probability`. It may hold a parameter.

        Returns
        -------
        Fraction or sympy.Expr
            The expected density.

        Raises
        ------
        PreimageError
            If the search was made with `basins=False`.
        """
        if not self._tallied_by:
            raise PreimageError("the density needs the basins, and this search was for the attractors alone")
        chances = bernoulli(p, self.rule.states, "the density on a ring").probabilities
        kinds, base = list(dict.fromkeys(chances)), self.length + 1
        # With these values, the digits of a ring's sum say how many of its cells have each probability.
        values = tuple(base ** kinds.index(probability) // base for probability in chances)
        if max(values) * self.length > MAX_SUM:
            raise PreimageError(f"on {self.length} cells, {len(kinds)} different probabilities are past the limit")
        is_known = len(kinds) == 1 or values == tuple(range(self.rule.states))
        tallies = self._tallies if is_known else self._tallied_by(values)
        means, positions = np.unique(tallies[:, [CYCLE_ONES, CLASSES]], axis=0, return_inverse=True)
        rings = np.zeros((len(means), tallies.shape[1] - BY_SUM), np.int64)
        np.add.at(rings, positions.ravel(), tallies[:, BY_SUM:])
        ones: dict[int, Fraction] = defaultdict(Fraction)
        for position, total in np.argwhere(rings).tolist():
            ones[total] += int(rings[position, total]) * Fraction(*means[position].tolist()) / self.length

        def probability_of_a_ring(total: int) -> Exact:
            counts = [total // base**kind % base for kind in range(len(kinds) - 1)]
            return math.prod(c**count for c, count in zip(kinds, [self.length - sum(counts), *counts], strict=True))

        found: Exact = sum(probability_of_a_ring(total) * weight for total, weight in ones.items())
        return found if isinstance(found, int | Fraction) else found.expand()

    def __repr__(self) -> str:
        return f"<PhaseSpace: {headline(self)}>"

    def _repr_html_(self) -> str:
        if self._structure:
            rest = [("...", "...")] if len(self.cycles) > _SHOWN else []
            return str(table_html(CYCLE_COLUMNS, [*list(self.cycles.items())[:_SHOWN], *rest], headline(self)))
        rows = [row_of(self._attractor(position), self) for position in range(min(len(self._tallies), _SHOWN))]
        more = [["..."] * len(rows[0])] if len(self._tallies) > _SHOWN else []
        return str(table_html(COLUMNS[: len(rows[0])], rows + more, headline(self)))


def each_attractor(space: PhaseSpace) -> Iterator[Attractor]:
    return map(space._attractor, range(len(space._tallies)))


def row_of(attractor: Attractor, space: PhaseSpace) -> list[object]:
    """Return an attractor's row of the table. The cells of a grid have / between their rows."""
    cells = "/".join(textwrap.wrap(str(attractor.ring), space.shape[-1]))
    return [cells, *(value for name in COLUMNS[1:] if (value := getattr(attractor, name)) is not None)]


def totals_of(space: PhaseSpace) -> Totals:
    if known := space._structure:
        return Totals(sum(known.cycles.values()), None, max(known.cycles), known.longest_transient, known.gardens)
    tallies = space._tallies
    basins = (int(tallies[:, HEIGHT].max()), int(tallies[:, GARDENS].sum())) if space._tallied_by else (None, None)
    return Totals(int(space._copies.sum()), len(tallies), int(space._periods.max()), *basins)


def rings_with_period_dividing(space: PhaseSpace, steps: int) -> int:
    return sum(period * count for period, count in space.cycles.items() if steps % period == 0)


def has_rotations(space: PhaseSpace) -> bool:
    """Whether attractors are listed up to rotation."""
    return space._lattice.ring_rule is not None


def headline(space: PhaseSpace) -> str:
    totals = totals_of(space)
    return (
        f"rule {shortened(name_of(space.rule), 44)} on {space._lattice.name}: "
        f"{counted(totals.attractors, 'attractor')}"
        + (f", {totals.classes} up to rotation" if totals.classes and has_rotations(space) else "")
    )
