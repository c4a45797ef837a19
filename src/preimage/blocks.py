"""Blocks of cells, and the forms in which users give them."""

from __future__ import annotations

import gc
import itertools
import math
import re
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

from preimage.errors import PreimageError, brief

DIGITS = "0123456789abcdefghijklmnopqrstuvwxyz"
MAX_MATCHES = 1 << 16
_CHOICE = re.compile(r"[*?]|\[([0-9a-z]+)\]", re.IGNORECASE)  # a wildcard, or a class of states
ANY = len(DIGITS)  # a wildcard, as a cell of a block that `with_gaps` has made
_TO_TEXT = bytes.maketrans(bytes(range(ANY + 1)), f"{DIGITS}*".encode())
_FROM_TEXT = bytes(DIGITS.find(chr(byte).lower()) % 256 if byte < 128 else 255 for byte in range(256))

Array: TypeAlias = NDArray[Any]
BlockLike: TypeAlias = "Block | str | Iterable[int] | Array"
BlocksLike: TypeAlias = "BlockLike | Iterable[BlockLike]"


@dataclass(frozen=True, order=True, init=False, repr=False)
class Block:
    """A word of one or more cells.

    `str`, `len`, `list` and `numpy.array` take a block. A call that takes a block also takes its text or its cells.

    Parameters
    ----------
    cells
        Text such as "0110", with a to z for the states 10 to 35, or a list or an array of states. In text, `*` is any
        one cell and `[13]` is a cell that is 1 or 3. Such a block stands for all its matches.

    Examples
    --------
    >>> Block([0, 1, 1]) == Block("011"), str(Block([0, 10])), list(Block("20"))
    (True, '0a', [2, 0])
    >>> np.array(Block("0110"))
    array([0, 1, 1, 0], dtype=uint8)
    """

    cells: bytes
    _pattern: str = ""

    def __init__(self, cells: BlockLike) -> None:
        if pattern := pattern_of(cells):
            object.__setattr__(self, "_pattern", pattern)
            cells = bytes(each[0] if len(each) == 1 else ANY for each in choices_in(pattern, len(DIGITS)))
        object.__setattr__(self, "cells", cells if pattern else _read_cells(cells))
        if not self.cells:
            raise PreimageError("the block is empty: give at least one cell, such as 1 or 010")

    def __str__(self) -> str:
        return self._pattern or self.cells.translate(_TO_TEXT).decode()

    def __repr__(self) -> str:
        return f"Block('{self}')"

    def __len__(self) -> int:
        return len(self.cells)

    def __iter__(self) -> Iterator[int]:
        return iter(_one_word(self).cells)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        return np.array(np.frombuffer(_one_word(self).cells, np.uint8), dtype, copy=copy is not False)


def pattern_of(value: object) -> str:
    """Return the text of a block that has wildcards or classes of states, and otherwise ""."""
    if isinstance(value, Block):
        return value._pattern
    if isinstance(value, str) and ("*" in value or "?" in value or "[" in value) and _CHOICE.search(value):
        return value.strip().lower().replace("?", "*")
    return ""


def _one_word(block: Block) -> Block:
    if block._pattern:
        raise PreimageError(f"{brief(str(block))} stands for several blocks, and one word of cells is needed here")
    return block


def choices_in(pattern: str, states: int) -> list[bytes]:
    """Return the states that each cell may have."""
    as_block(_read_cells(_CHOICE.sub(lambda found: found[1] or "0", pattern)), states)
    found = []
    for cell in re.findall(r"\[.*?\]|.", pattern):
        own = bytes(range(states)) if cell == "*" else _read_cells(cell.strip("[]"))
        if len(set(own)) < len(own):
            raise PreimageError(f"the class {brief(cell)} repeats a state: for a word of cells, leave the brackets out")
        found.append(own)
    return found


def match_count(pattern: str, states: int) -> int:
    """Return how many blocks match the pattern. A result above `MAX_MATCHES` is only a lower bound."""
    return math.prod([len(each) for each in choices_in(pattern, states) if len(each) > 1][: MAX_MATCHES.bit_length()])


def without_classes(pattern: str, most: int) -> list[str]:
    """Return patterns with wildcards but no classes, which together match the same blocks as this pattern."""
    choices_in(pattern, len(DIGITS))
    parts = [part if number % 2 else [part] for number, part in enumerate(re.split(r"\[(.*?)\]", pattern))]
    found = list(map("".join, itertools.islice(itertools.product(*parts), most + 1)))
    if len(found) > most:
        raise PreimageError(f"the classes of {brief(pattern)} stand for more than the limit of {most} blocks in a sum")
    return found


def _read_cells(value: object) -> bytes:
    if isinstance(value, Block):
        return value.cells
    if isinstance(value, bytes | bytearray) and max(value, default=0) < 36:
        return bytes(value)
    if isinstance(value, str):
        text = value.strip()
        cells = text.encode("ascii", "replace").translate(_FROM_TEXT)
        if (position := cells.find(255)) >= 0:
            raise PreimageError(
                f"block {brief(text)} has {text[position]!r} at cell {position + 1}: cells are 0-9 and a-z"
            )
        return cells
    if isinstance(value, set | frozenset | dict) or not isinstance(value, Iterable):
        raise PreimageError(f"{brief(value)} is not a block: give a string such as '010', a list of cells or an array")
    try:
        array = value if isinstance(value, np.ndarray) else np.array(list(value))
    except ValueError:
        raise PreimageError(f"{brief(value)} is not one row of cells") from None
    if array.ndim != 1:
        raise PreimageError(f"a block is one row of cells, not an array of shape {array.shape}")
    are_integers = array.dtype.kind in "biu" or (array.dtype.kind == "f" and (array == np.floor(array)).all())
    if not are_integers or array.min(initial=0) < 0 or array.max(initial=0) >= len(DIGITS):
        raise PreimageError(f"cells must be whole numbers from 0 to 35, not {brief(value)}")
    return array.astype(np.uint8).tobytes()


def as_block(value: BlockLike, states: int) -> Block:
    """Return `value` as a block whose cells are all below `states`."""
    block = _one_word(Block(value))
    if (highest := max(block.cells.translate(None, bytes(range(states))), default=0)) >= states:
        raise PreimageError(
            f"block {brief(str(block))} has the cell {DIGITS[highest]}, "
            f"but {states} states give cells 0 to {DIGITS[states - 1]}"
        )
    return block


def _unchecked(cells: bytes) -> Block:
    block = Block.__new__(Block)
    object.__setattr__(block, "cells", cells)
    return block


def blocks_of(words: Sequence[bytes]) -> list[Block]:
    """Return the blocks of cells that need no check. There may be millions, so the loops run in C.

    The garbage collector is paused meanwhile. Its passes over the caller's growing list would take most of the time.
    """
    was_collecting = gc.isenabled()
    try:
        gc.disable()
        blocks = list(map(object.__new__, itertools.repeat(Block, len(words))))
    finally:
        if was_collecting:
            gc.enable()
    deque(map(object.__setattr__, blocks, itertools.repeat("cells"), words), maxlen=0)
    return blocks


def blocks_in_rows(cells: Array) -> list[Block]:
    """Return `blocks_of` the entries along the first axis of an array of bytes."""
    joined, length = cells.tobytes(), math.prod(cells.shape[1:])
    return blocks_of([joined[at : at + length] for at in range(0, len(joined), length)])


def word_keys(columns: Iterable[Array], count: int, base: int) -> Array:
    """Return a 64-bit key for each of `count` words in this base, given by their columns. Keys compare as words do."""
    keys, bound = np.zeros(count, np.int64), 1
    for column in columns:
        if bound * base >= 1 << 63:
            keys, bound = np.unique(keys, return_inverse=True)[1], count
        keys, bound = keys * base + column, bound * base
    return keys


def texts_of(words: Sequence[bytes]) -> list[str]:
    """Return the text of each of one or more words of cells."""
    return b"\xff".join(words).translate(_TO_TEXT).decode("latin-1").split("\xff")


def with_gaps(pattern: str, states: int) -> Block:
    cells = as_block(pattern.replace("*", "0"), states)
    return _unchecked(bytes(ANY if sign == "*" else cell for sign, cell in zip(pattern, cells, strict=True)))


def with_wildcards(blocks: Sequence[Block], states: int) -> list[Block]:
    """Return patterns that match each of the blocks once, with a wildcard where all states occur.

    >>> with_wildcards(as_blocks({"0**", "111"}, 2), 2)
    [Block('*11'), Block('0*0'), Block('001')]
    """
    patterns = {block.cells for block in blocks}
    for position in range(len(blocks[0]) if len(blocks) >= states else 0):
        families: dict[bytes, list[bytes]] = defaultdict(list)
        for pattern in patterns:
            families[pattern[:position] + bytes([ANY]) + pattern[position + 1 :]].append(pattern)
        patterns = {each for joined, own in families.items() for each in ([joined] if len(own) == states else own)}
    return sorted(map(_unchecked, patterns), key=str)


def backwards(block: Block) -> Block:
    return _unchecked(block.cells[::-1])


def _matches(value: BlockLike, states: int) -> list[Block]:
    if not (pattern := pattern_of(value)):
        return [as_block(value, states)]
    choices = choices_in(pattern, states)
    if match_count(pattern, states) > MAX_MATCHES:
        free = sum(len(each) > 1 for each in choices)
        raise PreimageError(f"{free} wildcards stand for more than the limit of {MAX_MATCHES:,} blocks")
    return [_unchecked(bytes(cells)) for cells in itertools.product(*choices)]


def as_blocks(value: Any, states: int) -> tuple[Block, ...]:
    """Return one block, or a collection of equally long blocks, as a sorted tuple without repeats."""
    if pattern_of(value):
        value = {value}
    if isinstance(value, Block | str | bytes | dict) or not isinstance(value, Iterable):
        return (as_block(value, states),)
    if isinstance(value, np.ndarray) and value.ndim < 2 and value.dtype.kind != "U":
        return (as_block(value, states),)
    items = list(value)
    if not items:
        raise PreimageError("no block was given: give at least one, such as 1 or 010")
    if not isinstance(value, set | frozenset):
        if not any(isinstance(item, Iterable) for item in items):
            return (as_block(items, states),)
        if len(items) > 1 and all(isinstance(item, str) and len(item) == 1 for item in items):
            raise PreimageError(
                f"{brief(items)} could be one block or several: join the cells, or pass a set of blocks"
            )
    blocks = sorted({block for item in items for block in _matches(item, states)})
    lengths = sorted({len(block) for block in blocks})
    if len(lengths) > 1:
        raise PreimageError(f"the blocks of a set must be equally long, not {lengths[0]} and {lengths[1]}")
    return tuple(blocks)


def words(states: int, length: int, numbers: Array | None = None) -> Array:
    """Return the words with the given numbers (by default all, in order), one a row."""
    if numbers is None:
        numbers = np.arange(states**length)
    cells = np.empty((len(numbers), length), np.uint8)
    for position in reversed(range(length)):
        numbers, cells[:, position] = np.divmod(numbers, states)
    return cells


def all_blocks(states: int, length: int) -> list[Block]:
    return [Block(word.tobytes()) for word in words(states, length)]


def prefix_tree(blocks: Sequence[Block], states: int) -> list[Array]:
    """Return a layer for each length, where `layer[prefix, cell]` is the number of the longer prefix, or -1.

    In the last layer every block has the number 0.
    """
    layers, names = [], {b"": 0}
    for length in range(1, len(blocks[0]) + 1):
        prefixes = sorted({block.cells[:length] for block in blocks})
        is_last = length == len(blocks[0])
        longer = {prefix: 0 if is_last else name for name, prefix in enumerate(prefixes)}
        layers.append(np.full((len(names), states), -1))
        for prefix, name in longer.items():
            layers[-1][names[prefix[:-1]], prefix[-1]] = name
        names = longer
    return layers


def numbers_of(blocks: Iterable[Block], states: int) -> list[int]:
    """Return each block as a numeral, which is its position among the `words`."""
    return [int(str(block), states) for block in blocks]


def as_row(value: BlockLike, states: int) -> Array:
    """Return the cells of a lattice. As text they may also be drawn, with # for 1 and . for 0."""
    if isinstance(value, str) and re.fullmatch(r"\s*[#.]+\s*", value):
        value = value.replace("#", "1").replace(".", "0")
    return np.array(as_block(value, states))
