"""A question about a weighted sum of blocks. A block with more wildcards than can be filled in is such a sum too."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

from preimage.aliases import Exact
from preimage.blocks import ANY, Block, words
from preimage.counting.deterministic import Question
from preimage.counting.question import BaseQuestion, Splitting
from preimage.counting.random_rules import RandomQuestion
from preimage.errors import PreimageError
from preimage.rules.random_rule import AnyRule
from preimage.runtime.budget import Meter
from preimage.text.exact import number_text, plain

if TYPE_CHECKING:
    from sympy import Symbol


_MAX_WORDS = 1 << 12

BlockQuestion: TypeAlias = Question | RandomQuestion


class OneFunction(NamedTuple):
    """A sum is `least`, plus `span` times the mean of a function from 0 to 1.

    The function's values are the `question`'s shares.
    """

    least: Fraction
    span: Fraction
    question: BlockQuestion | None  # None if the function is constant


@dataclass(frozen=True)
class SumQuestion(BaseQuestion[AnyRule]):
    """`blocks` holds each summand as it was written, with the longest first."""

    parts: tuple[tuple[Fraction, BlockQuestion], ...] = ()

    @property
    def parameters(self) -> tuple[Symbol, ...]:
        return self.parts[0][1].parameters

    @property
    def weighted(self) -> list[tuple[Fraction, tuple[Block, ...]]]:
        return [(weight, (block,)) for (weight, _), block in zip(self.parts, self.blocks, strict=True)]

    @cached_property
    def as_one_function(self) -> OneFunction | None:
        """The sum as one function of a word, or None if there are too many words.

        The function adds up the weights of the blocks that the word starts with.
        """
        k, length = self.rule.states, self.length(0)
        if length > _MAX_WORDS.bit_length() or k**length > _MAX_WORDS:
            return None
        listed = words(k, length)
        values = np.full(len(listed), Fraction(0))
        for weight, summed in self.weighted:
            for cells in (np.frombuffer(block.cells, np.uint8) for block in summed):
                values[((listed[:, : len(cells)] == cells) | (cells == ANY)).all(axis=1)] += weight
        least, span = values.min(), values.max() - values.min()
        if not span:
            return OneFunction(least, span, None)
        above = values > least
        blocks = tuple(Block(word.tobytes()) for word in listed[above])
        shares = tuple((values[above] - least) / span)
        return OneFunction(
            least, span, replace(self.parts[0][1], blocks=blocks, shares=shares if min(shares) < 1 else ())
        )

    def describe(self) -> dict[str, object]:
        return {**super().describe(), "weights": [number_text(weight) for weight, _ in self.parts]}

    def as_a_term(self, value: Exact) -> Exact:
        """Return a sum of terms in the form that a term has. A count is an integer where it can be."""
        if isinstance(value, Fraction):
            return value if self.measure else plain(value)
        return self.tidied(value)

    def total(self, values: tuple[Exact, ...]) -> Exact:
        pairs = zip(self.parts, values, strict=True)
        return self.as_a_term(sum((weight * value for (weight, _), value in pairs), Fraction(0)))

    def _terms(self, depths: range, meter: Meter, enumerates: bool, splitting: Splitting) -> Iterator[Exact]:
        if splitting.checkpoint and self.parts[1:]:
            raise PreimageError("a checkpoint holds the parts of one block's count, not those of a sum")
        method = "enumeration" if enumerates else "automaton"
        streams = [part.terms(depths, meter, method, *splitting) for _, part in self.parts]
        return map(self.total, zip(*streams, strict=True))
