"""What each kind of certificate supplies to a solution."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import sympy as sp

from preimage.blocks import Array
from preimage.results.statements import Written


class ClosedForms(NamedTuple):
    """With s `cases`, case r is the value for n = s m + r, in the symbols j and m. The cases hold for n >= `first`."""

    cases: list[sp.Expr]
    first: int


class Method(ABC):
    """A way to get the value after n steps from the initial cells."""

    has_a_recursion = True

    @abstractmethod
    def value(self, word: Array, steps: int) -> int:
        """Return the value on the word of all cells in the light cone."""

    def closed_forms(self, only: int | None = None) -> ClosedForms | None:
        """Return formulas for the value or, if `only` is given, for the indicator that the value is `only`; or None."""
        return None

    def recursion(self) -> tuple[Sequence[sp.Expr], Sequence[Written]]:
        """Return the cases, as in `ClosedForms`, in terms of functions, and the definitions of those functions."""
        raise NotImplementedError

    @abstractmethod
    def in_words(self) -> str:
        """Say which words have which value, for a reader who has the recursion or the formula."""
