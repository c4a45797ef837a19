"""What a solution is about: the state of a cell after n steps, or whether some blocks are there."""

from __future__ import annotations

from .problem import Alphabet, Table
from .reading import fields, integer
from .verdicts import Work


class SolutionProblem(Table, Alphabet):
    """With no blocks the value is the state of one cell. `offset` is the position of the rule's first input."""

    KEY = "solution"

    def __init__(self, given: object, work: Work) -> None:
        code, states, inputs, offset, blocks = fields(given, "rule states inputs offset solution")
        super().__init__(code, states, inputs, work)
        self.offset = integer(offset, "the offset", -(10**9), 10**9)
        self.blocks, self.length, self.parameters = set(), 1, []
        if blocks != []:
            self.read_blocks(blocks)

    def value(self, word: str) -> int:
        """Return the value at step 0."""
        return int(word in self.blocks) if self.blocks else self.cells.index(word)
