"""The laws that define a sequence, and what solving one gives."""

from __future__ import annotations

from typing import TypeAlias, cast

from preimage.algebra.regions import Region
from preimage.sequences.algebraic.law import Algebraic
from preimage.sequences.algebraic.solving import solve_algebraic
from preimage.sequences.combination import Combination, combined
from preimage.sequences.digital.additive import Additive, solve_additive
from preimage.sequences.digital.regular import Regular, solve_regular
from preimage.sequences.holonomic.products import ProductLaw, solve_product
from preimage.sequences.holonomic.sums import solve_recurrence
from preimage.sequences.linear.parametric import ParametricRecurrence, solve_parametric
from preimage.sequences.linear.recurrence import Recurrence
from preimage.sequences.solution import Solution

# A law has `symbols` and `renamed`, a `value` for each n, and the `expressions`, `order` and `start` of a recurrence.
Law: TypeAlias = Recurrence | ParametricRecurrence | Algebraic | ProductLaw | Regular | Additive | Combination


def solve(law: Law, is_bounded: bool, region: Region) -> Solution:
    """Return the closed form and the limits of a law. `region` holds the values that the law's parameters may take."""
    match law:
        case Recurrence():
            return solve_recurrence(law)
        case ParametricRecurrence():
            return solve_parametric(law, region)
        case Algebraic():
            return solve_algebraic(law, is_bounded, region)
        case ProductLaw():
            return solve_product(law, region)
        case Combination():
            return combined([(weight, solve(cast(Law, part), is_bounded, region)) for weight, part in law.parts])
        case Regular():
            return solve_regular(law)
        case Additive():
            return solve_additive(law, region)
