"""The type of an exact result. It has a module of its own, so that `errors.py` can import it."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    from sympy import Expr

Exact: TypeAlias = "int | Fraction | Expr"
