"""Merging the factors of a product that apply the same function to evenly spaced cells."""

from __future__ import annotations

import itertools
from typing import NamedTuple

import sympy as sp

from preimage.solutions.local import j, x

_CELL = sp.Dummy("cell")


class Run(NamedTuple):
    """The product of `factor`, a function of `_CELL`, over the cells from `first` to `last`, `stride` apart."""

    factor: sp.Expr
    first: sp.Expr
    last: sp.Expr
    stride: int | None  # None for a single cell

    def joined(self, later: Run) -> Run | None:
        """Return the two runs merged into one, if `later` continues `self` or fills its gaps."""
        stride = self.stride or later.stride
        if self.factor != later.factor or not stride or later.stride not in (None, stride):
            return None
        if later.first - self.last == stride:
            return Run(self.factor, self.first, later.last, stride)
        if self.stride == later.stride and 2 * (later.first - self.first) == stride:
            for last, other in ((self.last, later.last), (later.last, self.last)):
                if 2 * (last - other) == stride:
                    return Run(self.factor, self.first, last, stride // 2)
        return None

    def written(self, index: sp.Symbol) -> sp.Expr:
        if self.stride is None:
            return self.factor.subs(_CELL, x[self.first])
        if self.stride == 1:
            return sp.Product(self.factor.subs(_CELL, x[j + index]), (index, self.first - j, self.last - j))
        cell = x[self.first + self.stride * index]
        return sp.Product(self.factor.subs(_CELL, cell), (index, 0, sp.expand((self.last - self.first) / self.stride)))


def _runs_of(factor: sp.Expr) -> list[Run] | None:
    """Return a factor as runs, if each of its own factors depends on one cell."""
    is_a_product = isinstance(factor, sp.Product)
    runs = []
    for each in sp.Mul.make_args(factor.function if is_a_product else factor):
        if len(cells := each.atoms(sp.Indexed)) != 1 or each.has(sp.Product, sp.Sum):
            return None
        (cell,) = cells
        first = last = cell.indices[0]
        stride = None
        if is_a_product:
            ((index, *ends),) = factor.limits
            stride = int(first.coeff(index))
            first, last = (sp.expand(first.subs(index, end)) for end in (ends if stride > 0 else ends[::-1]))
        if stride == 0:
            return None
        runs.append(Run(each.subs(cell, _CELL), first, last, stride and abs(stride)))
    return runs


def joined(product: sp.Expr, index: sp.Symbol) -> sp.Expr:
    """Return the product with its runs merged. Each `Product` in it must have last >= first - 1 for its limits."""
    found = {factor: _runs_of(factor) for factor in sp.Mul.make_args(product)}
    runs = [run for each in found.values() for run in each or ()]
    while pair := next(((a, b) for a, b in itertools.permutations(runs, 2) if a.joined(b)), None):
        runs = [run for run in runs if run not in pair] + list(filter(None, [pair[0].joined(pair[1])]))
    return sp.Mul(*(factor for factor, own in found.items() if own is None), *(run.written(index) for run in runs))
