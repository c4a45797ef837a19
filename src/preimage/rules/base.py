"""What every kind of rule supplies."""

from __future__ import annotations

import itertools
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, ClassVar, NamedTuple, Self, TypeVar, cast

import numpy as np

from preimage.blocks import Array
from preimage.errors import PreimageError

if TYPE_CHECKING:
    from types import UnionType

    from sympy import Symbol

    from preimage.measures.bernoulli import Probability


class Updates(NamedTuple):
    """One step of a row. Update u gives cell `cells[u]` the state from the rule numbered `choices[u]`.

    The updates are in order of their substeps, each of which stops before its entry of `ends`. The updates of a substep
    all read the row as it was before that substep. Every cell is updated at least once.
    """

    cells: Array
    choices: Array
    ends: Array

    def spans(self) -> Iterator[slice]:
        return itertools.starmap(slice, itertools.pairwise([0, *self.ends.tolist()]))

    def substeps(self) -> Iterator[tuple[Array, Array]]:
        """Yield the cells and the choices of each substep."""
        return ((self.cells[span], self.choices[span]) for span in self.spans())


class BaseRule(ABC):
    """A local rule: the new state of a cell, or its probabilities, given the cells at some offsets."""

    dimension: ClassVar[int] = 1
    is_deterministic: ClassVar[bool] = True
    is_asynchronous: ClassVar[bool] = False  # whether a step updates one cell, drawn uniformly
    is_uniform: ClassVar[bool] = True  # whether every cell applies the same table, all at once
    states: int

    @property
    @abstractmethod
    def inputs(self) -> int:
        """The number of cells that the rule reads."""

    @property
    def has_table(self) -> bool:
        """Whether the rule has a table. Only a Generations rule with many states has none."""
        return True

    @property
    def rules(self) -> tuple[BaseRule, ...]:
        """The uniform rules that the cells apply."""
        return (self,)

    @property
    def period(self) -> int:
        """The number of cells after which the rules and the substeps repeat."""
        return 1

    @property
    def has_substeps(self) -> bool:
        """Whether the rule has a schedule, or several rows."""
        return False

    def updates(self, length: int) -> Updates:
        """Return the updates of one step on `length` cells."""
        return Updates(np.arange(length), np.zeros(length, np.uint8), np.array([length]))

    @property
    def fewest_cells(self) -> int:
        """The length of the shortest row that holds the rule's lists."""
        return 1

    @property
    def ring_unit(self) -> int:
        """The length of a ring must be a multiple of this."""
        return 1

    def require_fit(self, length: int, is_a_ring: bool) -> None:
        """Raise an error if the rule has no meaning on `length` cells."""
        return

    @property
    def probabilities(self) -> tuple[Probability, ...]:
        """The transition probabilities in the rule's table. A deterministic rule lists none."""
        return ()

    @property
    def parameters(self) -> tuple[Symbol, ...]:
        """The SymPy symbols in the transition probabilities, in order of name."""
        found = {symbol for each in set(self.probabilities) for symbol in getattr(each, "free_symbols", ())}
        return tuple(sorted(found, key=str))

    def with_values(self, values: Mapping[str, Fraction]) -> Self:
        """Return the rule with these numbers in place of its parameters, which are named by the keys."""
        return self

    @abstractmethod
    def unsupported(self) -> PreimageError:
        """Return the error for a call that does not take this kind of rule."""


Kind = TypeVar("Kind", bound=BaseRule)


def as_kind(value: object, kinds: type | UnionType, read: Callable[[object], Kind]) -> Kind:
    """Return a rule of one of these kinds as it is, and refuse any other rule. Pass any other value to `read`."""
    if not isinstance(value, BaseRule):
        return read(value)
    if not isinstance(value, kinds):
        raise value.unsupported()
    return cast(Kind, value)
