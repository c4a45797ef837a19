"""Weighted sums of blocks, and the forms in which users give them."""

from __future__ import annotations

import numbers
import re
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from preimage.aliases import Exact
from preimage.blocks import MAX_MATCHES, Block, BlocksLike, match_count, pattern_of, without_classes
from preimage.errors import PreimageError, brief, require_integer
from preimage.text.exact import number_text, parse_number, to_fraction

MAX_SUMMANDS = 256
MAX_DIGITS = 100  # a simulation squares the weights as floats

SumLike: TypeAlias = "BlockSum | BlocksLike"


@dataclass(frozen=True, init=False, repr=False)
class BlockSum:
    """A weighted sum of the probabilities of blocks, such as a flow or a correlation.

    It serves as `blocks` in every call that gives a probability.

    Parameters
    ----------
    weights
        The weight of each block: an integer, a Fraction or text such as "-1/2", but no float. The blocks may differ in
        length and have any number of wildcards. A call that gives a probability takes at most 256 of them.

    Examples
    --------
    >>> BlockSum({"10": 1, "1*0": "-1/2"})
    BlockSum({'10': '1', '1*0': '-1/2'})
    """

    _summands: tuple[tuple[str, Fraction], ...]

    def __init__(self, weights: Mapping[str | Block, Exact | str]) -> None:
        if not isinstance(weights, Mapping):
            raise PreimageError(f"{brief(weights)} is not a sum of blocks: give a dict such as {{'10': 1, '01': -1}}")
        require_integer(len(weights), "the number of blocks in a sum", 1)
        object.__setattr__(self, "_summands", tuple((_pattern(b), _weight(w)) for b, w in weights.items()))

    @property
    def weights(self) -> dict[str, Fraction]:
        """The weight of each block, by its text."""
        found: dict[str, Fraction] = {}
        for block, weight in self._summands:
            found[block] = found.get(block, 0) + weight
        return found

    def __repr__(self) -> str:
        return f"BlockSum({ {block: number_text(weight) for block, weight in self._summands} })"


def _pattern(block: object) -> str:
    if not isinstance(block, str | Block):
        raise PreimageError(f"{brief(block)} is not a block: give a string such as '010'")
    return str(block).strip().lower().replace("?", "*")


def _weight(value: object) -> Fraction:
    if not isinstance(value, str | numbers.Rational):
        raise PreimageError(
            f"the weight {brief(value)} is not exact: give an integer, a Fraction or text such as '0.1'"
        )
    weight = parse_number(value) if isinstance(value, str) else to_fraction(value)
    if max(abs(weight.numerator), weight.denominator) >= 10**MAX_DIGITS:
        raise PreimageError(f"a weight's numerator and denominator are limited to {MAX_DIGITS} digits")
    return weight


def written_summands(total: BlockSum) -> tuple[tuple[str, Fraction], ...]:
    return total._summands


def summands(value: SumLike, states: int) -> tuple[tuple[str, Fraction], ...]:
    """Return each block and its weight, or nothing for a set. A block with too many matches is a sum too.

    A class of states is written out, so two of the blocks may be the same.
    """
    only = next(iter(value)) if isinstance(value, set) and len(value) == 1 else value
    if isinstance(value, BlockSum):
        given = value._summands
    elif (pattern := pattern_of(only)) and match_count(pattern, states) > MAX_MATCHES:
        given = ((pattern, Fraction(1)),)
    else:
        return ()
    found = tuple((each, weight) for block, weight in given for each in without_classes(block, MAX_SUMMANDS))
    require_integer(len(found), "the number of blocks in a sum", 1, MAX_SUMMANDS)
    return found


def sum_text(total: BlockSum) -> str:
    """Write a sum as `parse_sum` reads it."""
    return " ".join(f"{block}={number_text(weight)}" for block, weight in total._summands)


def parse_sum(words: list[str]) -> BlockSum:
    """Read words such as 10=-1/2. A block alone has the weight 1, and the weights of a repeated block add up.

    One word may hold several summands, with spaces between them.
    """
    words = re.sub(r"\s*([=/])\s*", r"\1", " ".join(words)).split()
    weights: dict[str | Block, Exact | str] = {}
    for block, sign, weight in (word.partition("=") for word in words):
        weights[block] = Fraction(weights.get(block, 0)) + (parse_number(weight) if sign else 1)
    return BlockSum(weights)
