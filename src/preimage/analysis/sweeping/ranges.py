"""The values that a sweep gives a name, and the names in braces that blocks may hold."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import NamedTuple

from preimage.errors import PreimageError, brief, require_integer
from preimage.observables.kinds import ObservableLike
from preimage.observables.sums import BlockSum, written_summands
from preimage.text.arithmetic import parse_arithmetic
from preimage.text.exact import to_fraction

MAX_POINTS = 20_000
_MOST_REPEATS = 100_000
_IN_BRACES = re.compile(r"(.)\{(\w+)\}")


def _exact(value: object) -> Fraction:
    """A float stands for the decimal that it prints as."""
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return to_fraction(value)
    if isinstance(value, numbers.Real) and not isinstance(value, bool) and math.isfinite(value):
        return Fraction(str(value))
    if isinstance(value, str) and isinstance(number := parse_arithmetic(value), Fraction):
        return number
    raise PreimageError(f"a sweep takes numbers, not {brief(value)}")


class Range(NamedTuple):
    name: str
    values: tuple[Fraction, ...]

    @classmethod
    def of(cls, text: str) -> Range:
        """Read NAME=FROM:TO:STEP."""
        if not isinstance(text, str) or not (match := re.fullmatch(r"\s*(\w+)\s*=([^:]+):([^:]+):([^:]+)", text)):
            raise PreimageError(f"a range is written NAME=FROM:TO:STEP, as in a=0:1:0.05, not {brief(text)}")
        try:
            first, last, step = map(parse_arithmetic, match.groups()[1:])
        except PreimageError as error:
            raise PreimageError(f"the range {brief(text)} cannot be used: {error}") from None
        if not all(isinstance(each, Fraction) for each in (first, last, step)):
            raise PreimageError(f"the range {brief(text)} needs three numbers")
        if first > last or step <= 0:
            raise PreimageError(f"the range {brief(text)} is empty: it must go upwards, by a step above 0")
        if (count := (last - first) // step + 1) > MAX_POINTS:
            raise PreimageError(f"the range {brief(text)} is past the limit of {MAX_POINTS:,} values")
        return cls(match[1], tuple(first + position * step for position in range(count)))

    @classmethod
    def listed(cls, name: object, values: object) -> Range:
        """The values may also be text, as FROM:TO:STEP."""
        if not isinstance(name, str):
            raise PreimageError(f"a sweep varies names, not {brief(name)}")
        if isinstance(values, str):
            return cls.of(f"{name}={values}")
        if not isinstance(values, Iterable):
            raise PreimageError(f"give the values of {name} as a list, not {brief(values)}")
        found = tuple(_exact(value) for value, _ in zip(values, range(MAX_POINTS + 1), strict=False))
        require_integer(len(found), f"the number of values of {name}", 1, MAX_POINTS)
        return cls(name, found)


def integer_value(name: str, value: Fraction) -> int:
    if value.denominator > 1:
        raise PreimageError(f"{name} takes whole numbers, not {value}")
    return int(value)


def _texts(blocks: ObservableLike) -> list[str]:
    if isinstance(blocks, BlockSum):
        return [text for text, _ in written_summands(blocks)]
    listed = blocks if isinstance(blocks, set | frozenset | list | tuple) else [blocks]
    return [each for each in listed if isinstance(each, str)]


def names_in(blocks: ObservableLike) -> set[str]:
    return {name for text in _texts(blocks) for _, name in _IN_BRACES.findall(text)}


def filled(blocks: ObservableLike, values: Mapping[str, Fraction]) -> ObservableLike:
    """Replace each name in braces by its value after =, and otherwise repeat the preceding sign that many times.

    >>> [filled(text, {"r": Fraction(2)}) for text in ("1*{r}1", "1/{r}1", "damage at={r}")]
    ['1**1', '1//1', 'damage at=2']
    """

    def written(match: re.Match[str]) -> str:
        sign, name = match.groups()
        number = integer_value(name, values[name])
        return f"={number}" if sign == "=" else sign * require_integer(number, name, int(sign == "/"), _MOST_REPEATS)

    if not names_in(blocks):
        return blocks
    if isinstance(blocks, BlockSum):
        total: dict[str, Fraction] = {}
        for text, weight in written_summands(blocks):
            block = _IN_BRACES.sub(written, text)
            total[block] = total.get(block, Fraction(0)) + weight
        return BlockSum(dict(total.items()))
    texts = [_IN_BRACES.sub(written, text) for text in _texts(blocks)]
    return texts[0] if isinstance(blocks, str) else set(texts)
