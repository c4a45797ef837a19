"""The local rule of a two-dimensional cellular automaton."""

from __future__ import annotations

import itertools
import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias, TypeVar, cast

import numpy as np

from preimage.blocks import Array, words
from preimage.errors import PreimageError, brief, require_integer
from preimage.rules.base import BaseRule
from preimage.rules.notations.golly import golly_name, is_golly_file, is_golly_table, read_golly_file
from preimage.rules.notations.life import LifeLike, life_like_text
from preimage.rules.notations.plane import (
    BY_INPUTS,
    CENTRE,
    Offset,
    Offsets,
    PlaneTable,
    checked_offsets,
    in_reading_order,
    is_plane_text,
    life_like_table,
    not_on_a_line,
    parse_plane_table,
)
from preimage.rules.table import MAX_TABLE, code_of, int_states, table_size
from preimage.text.exact import number_text


@dataclass(frozen=True, init=False, repr=False)
class PlaneRule(BaseRule):
    """A two-dimensional rule: a map from the cells at some offsets to one cell.

    A call that takes such a rule takes its text too.

    Parameters
    ----------
    text
        A B/S string such as "B3/S23", with V or H at the end for von Neumann's or the hexagonal neighbourhood; an outer
        totalistic code such as "von-neumann:686" or "moore:224"; one of the Wolfram Language's forms; an isotropic rule
        such as "B2-a/S12"; a MAP string; a Generations rule such as "345/2/4"; or a rule table of Golly's, as its text
        or as the path of its .rule or .table file.

    Attributes
    ----------
    table : bytes
        `table[i]` is the new state for the cells that spell i in base `states`. A Generations rule may be too large
        to have a table.
    states : int
        The number of states.
    offsets : tuple of pairs
        The row and the column of each input, in reading order. Rows are numbered downwards.
    inputs : int
        The number of offsets.

    Examples
    --------
    >>> PlaneRule("moore:224") == PlaneRule("B3/S23"), PlaneRule("von-neumann:686")
    (True, PlaneRule('B1/S01234V'))
    """

    dimension = 2

    entries: bytes  # the table or, for a Generations rule that is too large for one, `LifeLike.entries`
    states: int
    offsets: Offsets

    def __init__(self, text: str | os.PathLike[str]) -> None:
        if not isinstance(text, str | os.PathLike):
            raise PreimageError(f"{brief(text)} is not a two-dimensional rule: give text such as 'von-neumann:686'")
        path = os.fspath(text) if _is_a_file(text) else ""
        text = read_golly_file(path) if path else os.fspath(text)
        if path and not is_plane_text(text):
            raise PreimageError(f"{path} is a rule on a line: give its text in place of its name")
        self._fill(parse_plane_table(text))
        if not is_golly_table(text):
            self.__dict__["_name"] = " ".join(text.split())
        elif name := golly_name(text, path):
            self.__dict__.update(_name=path or f"{name}.rule", _golly_name=name)

    def _fill(self, table: PlaneTable) -> PlaneRule:
        entries = table.outputs.astype(np.uint8).tobytes()
        self.__dict__.update(entries=entries, states=table.states, offsets=table.offsets)
        return self

    @classmethod
    def from_function(cls, function: Callable[..., int], offsets: Iterable[Offset], states: int = 2) -> PlaneRule:
        """Build a rule from a Python function.

        Parameters
        ----------
        function
            A function that takes one state for each offset, in the order given, and returns the new state.
        offsets
            The (row, column) of each input, relative to the cell. Rows are numbered downwards, so (-1, 0) is the cell
            above.
        states
            The number of states, from 2 to 36.

        Returns
        -------
        PlaneRule
            The rule, with the function's answers as its table.

        Examples
        --------
        >>> toom = PlaneRule.from_function(lambda *cells: sum(cells) // 2, offsets=[(0, 0), (0, 1), (-1, 0)])
        >>> print(toom)
        {232,2,{{-1,0},{0,0},{0,1}}}
        """
        cells, k = checked_offsets(offsets), int_states(states)
        table_size(k, len(cells))
        if not callable(function):
            raise PreimageError(f"{brief(function)} is not a function")
        answers = (function(*window) for window in itertools.product(range(k), repeat=len(cells)))
        outputs = [
            require_integer(int(a) if isinstance(a, bool | np.bool_) else a, "a new state", 0, k - 1) for a in answers
        ]
        return cls.__new__(cls)._fill(in_reading_order(np.array(outputs), k, cells))

    @property
    def inputs(self) -> int:
        return len(self.offsets)

    @property
    def has_table(self) -> bool:
        return bool(self.states**self.inputs <= MAX_TABLE)

    @property
    def table(self) -> bytes:
        require_table(self)
        return self.entries

    def unsupported(self) -> PreimageError:
        return not_on_a_line(getattr(self, "_name", self))

    def __str__(self) -> str:
        """Golly's name or notation where there is one, and else the Wolfram Language's general form."""
        if name := table_name(self):
            return name
        if found := _as_life_like(self):
            return life_like_text(found)
        cells = ",".join(f"{{{row},{column}}}" for row, column in self.offsets)
        return f"{{{number_text(code_of(self.table, self.states))},{self.states},{{{cells}}}}}"

    def __repr__(self) -> str:
        return f"PlaneRule({self.__dict__['_name'] if table_name(self) else str(self)!r})"


PlaneRuleLike: TypeAlias = PlaneRule | str


def by_live_neighbours(table: bytes, states: int, offsets: Offsets) -> list[list[int]] | None:
    """Return the new state by a cell's state and its number of live neighbours, or None unless these decide it."""
    if states != 2 or CENTRE not in offsets:
        return None
    cells = words(2, len(offsets))
    own = cells[:, offsets.index(CENTRE)]
    answers = set(zip(own.tolist(), (cells.sum(axis=1) - own).tolist(), table, strict=True))
    if len(answers) > 2 * len(offsets):
        return None
    return [[int((alive, count, 1) in answers) for count in range(len(offsets))] for alive in (0, 1)]


def require_table(rule: PlaneRule) -> None:
    if not rule.has_table:
        raise PreimageError(
            f"this question is not supported for the Generations rule {brief(str(rule))}: it needs the rule's table, "
            f"whose {rule.states}^{rule.inputs} entries are past the limit of 2^20. Such a rule takes run, seed, and "
            "estimate by simulation"
        )


def _is_a_file(value: object) -> bool:
    return isinstance(value, str | os.PathLike) and is_golly_file(os.fspath(value))


def table_name(rule: PlaneRule) -> str | None:
    """Return the name of the rule table of Golly's that the rule was read from, if any."""
    return getattr(rule, "_golly_name", None)


def _as_life_like(rule: PlaneRule) -> LifeLike | None:
    if BY_INPUTS.get(rule.inputs) != rule.offsets:
        return None
    found = LifeLike((new_states(rule, list(words(2, rule.inputs).T)) == 1).astype(np.uint8), rule.states)
    return found if life_like_table(found).outputs.tobytes() == rule.entries else None


def plane_rule_in(value: object) -> PlaneRule | None:
    """Return None for anything that is meant as a rule on a line."""
    if _is_a_file(value) or (isinstance(value, str) and is_plane_text(value)):
        return PlaneRule(cast(str, value))
    return value if isinstance(value, PlaneRule) else None


OnALine = TypeVar("OnALine", bound=BaseRule)


def in_any_dimension(value: object, on_a_line: Callable[[Any], OnALine]) -> OnALine | PlaneRule:
    """Read a two-dimensional rule, or else one of the kinds on a line that `on_a_line` takes."""
    return plane_rule_in(value) or on_a_line(value)


def cube_of(rule: PlaneRule) -> Array:
    """Return the table with an axis for each input."""
    return np.frombuffer(rule.table, np.uint8).reshape((rule.states,) * rule.inputs)


def entries_of(rule: PlaneRule) -> Array:
    """Return `cube_of` the rule. With no table, the axes are the cell's own state and whether each input is alive."""
    if rule.has_table:
        return cube_of(rule)
    return np.frombuffer(rule.entries, np.uint8).reshape(rule.states, *[2] * rule.inputs)


def new_states(rule: PlaneRule, inputs: Sequence[Array]) -> Array:
    """Apply the rule to an array of cells for each offset."""
    if rule.has_table:
        return np.asarray(cube_of(rule)[tuple(inputs)])
    numbers = inputs[rule.offsets.index(CENTRE)].astype(np.uint16)
    for cells in inputs:
        numbers = 2 * numbers + (cells == 1)
    return entries_of(rule).take(numbers)


def from_cube(cube: Array, offsets: Offsets) -> PlaneRule:
    return PlaneRule.__new__(PlaneRule)._fill(in_reading_order(cube, len(cube), offsets))


def moved(rule: PlaneRule, move: Callable[[int, int], Offset]) -> PlaneRule:
    """Return the rule that reads each input at another offset, as after a reflection."""
    return from_cube(cube_of(rule), tuple(itertools.starmap(move, rule.offsets)))


def is_kept_by(rule: PlaneRule, move: Callable[[int, int], Offset]) -> bool:
    """Return whether a symmetry of the square maps the rule to itself."""
    images = list(itertools.starmap(move, rule.offsets))
    if set(images) != set(rule.offsets):
        return False
    cube = entries_of(rule)
    order = [rule.offsets.index(image) - rule.inputs for image in images]
    return np.array_equal(cube, np.moveaxis(cube, range(-rule.inputs, 0), order))


def spans_of(rule: PlaneRule) -> tuple[int, int]:
    """Return how many rows and columns a predecessor has more than its image."""
    rows, columns = np.ptp(rule.offsets, axis=0).tolist()
    return rows, columns


def next_background(rule: PlaneRule, background: int) -> int:
    return int(new_states(rule, [np.array(background)] * rule.inputs))


def returns_in_two_steps(rule: PlaneRule, background: int) -> bool:
    return next_background(rule, next_background(rule, background)) == background


class Reach(NamedTuple):
    """How far a pattern can grow in a step. It grows upwards as far as a cell reads downwards."""

    up: int
    down: int
    left: int
    right: int

    @classmethod
    def of(cls, rule: PlaneRule) -> Reach:
        rows, columns = zip(CENTRE, *rule.offsets, strict=True)
        return cls(max(rows), -min(rows), max(columns), -min(columns))

    def grown(self, shape: tuple[int, ...], steps: int) -> tuple[int, int]:
        return shape[0] + steps * (self.up + self.down), shape[1] + steps * (self.left + self.right)

    def margins(self, steps: int) -> tuple[tuple[int, int], tuple[int, int]]:
        """As `numpy.pad` takes them."""
        return (steps * self.up, steps * self.down), (steps * self.left, steps * self.right)
