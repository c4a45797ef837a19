"""The solution of an affine rule: a sum of the initial cells, with binomial coefficients."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import sympy as sp
from flint import nmod_poly

from preimage.blocks import Array, Block
from preimage.proofs.checker.kinds.additive import AffineSum
from preimage.rules.rule import Rule
from preimage.solutions.local import j, m, x
from preimage.solutions.method import ClosedForms, Method


class AffineMethod(Method):
    has_a_recursion = False

    def __init__(self, rule: Rule, blocks: Sequence[Block], form: AffineSum) -> None:
        self._rule, self._blocks, self._form = rule, blocks, form

    def value(self, word: Array, steps: int) -> int:
        """After n steps the initial cells have the coefficients of P^n, where P is the polynomial of the rule."""
        k, (constant, multiples) = self._rule.states, self._form
        power = np.array(list(map(int, (nmod_poly(list(multiples), k) ** steps).coeffs())), np.int64)
        added = 0
        for _ in range(steps if constant else 0):
            added = (added * sum(multiples) + constant) % k
        firsts = range(len(word) - steps * (self._rule.inputs - 1))
        cells = [(int(power @ word[first : first + len(power)]) + added) % k for first in firsts]
        return int(Block(cells) in self._blocks) if self._blocks else cells[0]

    def _cell(self, position: int) -> sp.Expr:
        """Return the state of cell j + `position` after m steps, as a multinomial sum over paths to the initial cells.

        A path picks one of the inputs with a nonzero coefficient at each step. Summation index number r, from 1, counts
        the steps at which the path picks an input after the first r.
        """
        k, (constant, multiples) = self._rule.states, self._form
        terms = [(multiple, offset) for multiple, offset in zip(multiples, self._rule.offsets, strict=True) if multiple]
        indices = [sp.Symbol("ikl"[number] if len(terms) < 5 else f"i{number + 1}") for number in range(len(terms) - 1)]
        counts = [m, *indices, 0]
        shares = [(multiple, offset, counts[r] - counts[r + 1]) for r, (multiple, offset) in enumerate(terms)]
        total = x[sp.expand(j + position + sum(offset * count for _, offset, count in shares))]
        total *= sp.Mul(*(sp.Pow(multiple, count) for multiple, _, count in shares))
        total *= sp.Mul(*map(sp.binomial, counts, indices))
        total = sp.Sum(total, *((index, 0, m) for index in reversed(indices)))  # SymPy expands no dependent limits
        step = sp.Symbol("t")
        gain = {0: 1, 1: m}.get(sum(multiples) % k) or sp.Sum((sum(multiples) % k) ** step, (step, 0, m - 1))
        return sp.Mod(total + constant * gain, k, evaluate=False)

    def closed_forms(self, only: int | None = None) -> ClosedForms | None:
        if only is not None:
            return None
        products = (sp.Mul(*(sp.KroneckerDelta(self._cell(i), cell) for i, cell in enumerate(b))) for b in self._blocks)
        is_late = self._form.constant and not sum(self._form.multiples) % self._rule.states
        return ClosedForms([sp.Add(*products) if self._blocks else self._cell(0)], int(bool(is_late)))

    def in_words(self) -> str:
        return f"the preimages are the solutions of linear equations modulo {self._rule.states}, one for each cell"
