"""The solution that a clocked automaton gives: its formula, and a recursion with a function for each state."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import sympy as sp

from preimage.blocks import Array
from preimage.proofs.checker.clocked_machine import LEFT, Clocked
from preimage.results.statements import Written
from preimage.solutions.local import local_expression, m
from preimage.solutions.loops import NoExpression
from preimage.solutions.method import ClosedForms, Method
from preimage.solutions.paths import Writer, first_position
from preimage.solutions.printing import equation, written


class ClockedMethod(Method):
    """The solution from a clocked automaton.

    `offset` is the position of the rule's first input, relative to the cell.
    """

    def __init__(self, automaton: Clocked, offset: int) -> None:
        self.automaton, self._offset = automaton, offset
        self._forms: dict[int | None, ClosedForms | None] = {}

    def value(self, word: Array, steps: int) -> int:
        """The value does not depend on the cells outside the word, so they may be 0."""
        cells = word.tobytes()
        return self.automaton.run(steps, lambda position: cells[position] if 0 <= position < len(cells) else 0)

    def closed_forms(self, only: int | None = None) -> ClosedForms | None:
        only = None if self.automaton.cells == 2 else only
        if only not in self._forms:
            values = range(self.automaton.cells)
            try:
                self._forms[only] = self._written(values if only is None else [int(each == only) for each in values])
            except NoExpression:
                self._forms[only] = None
        return self._forms[only]

    def _written(self, weights: Sequence[int]) -> ClosedForms:
        writer, period = Writer(self.automaton, weights), self.automaton.period
        found = [writer.of_a_residue(residue, self._offset) for residue in range(period)]
        last_wrong = max(period * (each.least_clock - 1) + residue for residue, each in enumerate(found))
        return ClosedForms([each.expr for each in found], max(last_wrong + 1, 0))

    def recursion(self) -> tuple[Sequence[sp.Expr], Sequence[Written]]:
        """Return a function for each state. Its equations for single clock values come before its general equation."""
        automaton, (left, right, clock) = self.automaton, sp.symbols("a b c")

        def at(state: int, *arguments: sp.Expr) -> sp.Expr:
            return sp.Function(f"q{state}")(*arguments) if state in automaton.states else sp.Integer(state)

        equations = []
        for number, (side, moves, ends) in automaton.states.items():
            for reading, end in enumerate(ends):
                if end is not None:
                    equations.append(equation(written(at(number, left, right, reading)), at(end, left, right, reading)))
            heads = (left - 1, right) if side == LEFT else (left, right + 1)
            terms = (
                local_expression(np.array([each == move for each in moves]), [left if side == LEFT else right])
                * at(move.target, *heads, clock - move.ticks)
                for move in dict.fromkeys(moves)
            )
            equations.append(equation(written(at(number, left, right, clock)), sp.Add(*terms)))
        firsts = (first_position(automaton, residue, self._offset) for residue in range(automaton.period))
        pairs = zip(automaton.starts, firsts, strict=True)
        return [at(start.state, first - 1, first, m) for start, first in pairs], equations

    def in_words(self) -> str:
        return (
            "q(a, b, c) is the value from the state q, with the heads on the cells a and b and the clock at c; "
            "the first equation that fits applies"
        )
