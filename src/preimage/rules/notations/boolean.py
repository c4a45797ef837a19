"""A two-state rule as a Boolean expression. The text is parsed here, and never evaluated as code."""

from __future__ import annotations

import functools
import re
from collections import deque

import numpy as np

from preimage.blocks import Array, words
from preimage.errors import PreimageError, brief
from preimage.rules.table import Table, neighbourhood, table_size

MAX_TOKENS, MAX_DEPTH = 2000, 50
_INPUT_NAMES = "pqrstuv"  # the inputs, from the left
_SIDES = {"left": -1, "centre": 0, "center": 0, "right": 1}
_SIGNS = {
    "or": ("|", "||", "\N{LOGICAL OR}"),
    "xor": ("^", "\N{XOR}", "\N{CIRCLED PLUS}"),
    "and": ("&", "&&", "\N{LOGICAL AND}"),
    "not": ("!", "~", "\N{NOT SIGN}"),
}
_WORDS = {sign: word for word, signs in _SIGNS.items() for sign in signs}
_OPERATORS = {"or": np.logical_or, "xor": np.logical_xor, "and": np.logical_and}  # from the loosest to the tightest
_NEGATED = {"nor": "or", "xnor": "xor", "nand": "and"}
_CONSTANTS = {"0": False, "1": True, "false": False, "true": True}
WORDS = frozenset([*_SIGNS, *_NEGATED, *_SIDES, *_CONSTANTS])  # besides the letters of the inputs
_CELL = re.compile(r"x\[([-+]?[0-9]{1,4})\]")
_TOKEN = re.compile(rf"{_CELL.pattern}|\w+|&&|\|\||\S")


def _tokens(text: str) -> list[str]:
    return [_WORDS.get(found[0], found[0]) for found in _TOKEN.finditer(text)]


def is_boolean(text: str) -> bool:
    return not {*_SIGNS, *_NEGATED}.isdisjoint(_tokens(text)) and bool(re.search("[a-z]", text))


def _offset(token: str) -> int | None:
    """Return the offset of a cell that is named by its position."""
    return int(match[1]) if (match := _CELL.fullmatch(token)) else _SIDES.get(token)


class _Parser:
    """A recursive-descent parser. The value of an expression is its truth table: an entry for each neighbourhood."""

    def __init__(self, text: str, given: tuple[int, ...] | None) -> None:
        self._text, self._tokens, self._depth = text, deque(_tokens(text)), 0
        if len(self._tokens) > MAX_TOKENS:
            raise self._refusal(f"it is past the limit of {MAX_TOKENS} names and signs")
        named = {offset for token in self._tokens if (offset := _offset(token)) is not None}
        if given is None and named - {-1, 0, 1}:
            given = tuple(sorted(named))
            if set(self._tokens) & set(_INPUT_NAMES):
                raise self._refusal("it names cells both by letter and by position, so give its inputs or offsets")
        self.offsets = neighbourhood(None, given)
        if named - set(self.offsets):
            raise self._refusal(f"the cell at {min(named - set(self.offsets))} is not among its inputs")
        table_size(2, len(self.offsets))
        self._cells = dict(zip(self.offsets, words(2, len(self.offsets)).T.astype(bool), strict=True))

    def _refusal(self, cause: str) -> PreimageError:
        return PreimageError(f"{brief(self._text)} is not a Boolean rule: {cause}")

    def _take(self, token: str) -> bool:
        is_next = bool(self._tokens) and self._tokens[0] == token
        if is_next:
            self._tokens.popleft()
        return is_next

    def _expect(self, token: str | None) -> None:
        """None stands for the end."""
        found = self._tokens.popleft() if self._tokens else None
        if found in _NEGATED:
            raise self._refusal(f"write {found} as a function, as in {found.capitalize()}[p, q]")
        if found != token:
            raise self._refusal(f"{token!r} is missing" if found is None else f"{brief(found)} is out of place")

    def parse(self) -> Array:
        value = self._joined()
        self._expect(None)
        return value

    def _joined(self, level: int = 0) -> Array:
        if level == len(_OPERATORS):
            return self._operand()
        word, operator = list(_OPERATORS.items())[level]
        value = self._joined(level + 1)
        while self._take(word):
            value = operator(value, self._joined(level + 1))
        return value

    def _bracketed(self, closing: str, most: float) -> list[Array]:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise self._refusal(f"it is past the limit of {MAX_DEPTH} brackets inside each other")
        values = [self._joined()]
        while len(values) < most and self._take(","):
            values.append(self._joined())
        self._expect(closing)
        self._depth -= 1
        return values

    def _operand(self) -> Array:
        is_negated = False
        while self._take("not"):
            is_negated = not is_negated
        return np.asarray(self._atom() ^ is_negated)

    def _atom(self) -> Array:
        if not self._tokens:
            raise self._refusal("it ends too soon")
        token = self._tokens.popleft()
        if token in ("(", "["):
            return self._bracketed(")" if token == "(" else "]", 1)[0]
        if (word := _NEGATED.get(token, token)) in _OPERATORS and self._take("["):
            value: Array = functools.reduce(_OPERATORS[word], self._bracketed("]", MAX_TOKENS))
            return ~value if token in _NEGATED else value
        if token in _CONSTANTS:
            return np.full(2 ** len(self.offsets), _CONSTANTS[token])
        offset = dict(zip(_INPUT_NAMES, self.offsets, strict=False)).get(token, _offset(token))
        if offset is None:
            names = ", ".join(_INPUT_NAMES[: len(self.offsets)])
            raise self._refusal(f"{brief(token)} is no cell. They are {names} from the left, or x[-1], x[0] and so on")
        return self._cells[offset]


def boolean_table(text: str, offsets: tuple[int, ...] | None) -> Table:
    parser = _Parser(text, offsets)
    return Table.of_outputs(parser.parse(), 2, parser.offsets)
