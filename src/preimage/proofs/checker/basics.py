"""Strict reading, integer polynomials, the rule and the claim. Words are strings, one character a cell."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Callable, Iterator
from typing import Any

MAX_TABLE = 2048
MAX_BLOCK = 200
MAX_WORK = 20_000_000


class Malformed(Exception):
    """The certificate cannot be read, or is too large to check."""


class Disproved(Exception):
    """The certificate does not prove its claim."""


def need(condition: object, failure: str) -> None:
    if not condition:
        raise Disproved(failure)


def fields(value: Any, names: str) -> list[Any]:
    if not isinstance(value, dict) or set(value) != set(names.split()):
        raise Malformed(f"expected exactly the fields {', '.join(names.split())}")
    return [value[name] for name in names.split()]


def integer(value: Any, name: str, low: int, high: int) -> int:
    if type(value) is not int or not low <= value <= high:
        raise Malformed(f"{name} must be an integer from {low} to {high}")
    return value


def items(value: Any, name: str, low: int, high: int) -> list[Any]:
    if not isinstance(value, list) or not low <= len(value) <= high:
        raise Malformed(f"{name} must be a list of {low} to {high} items")
    return value


def polynomial(text: Any) -> Any:
    """Read integer coefficients, lowest power first: "1 -1" is 1 - p. A constant is a plain int."""
    numbers = text.split(" ") if isinstance(text, str) else []
    if not 0 < len(numbers) <= 2000 or not all(re.fullmatch("-?[0-9]{1,4000}", each) for each in numbers):
        raise Malformed("a number must be text: an integer, or the coefficients of a polynomial")
    return simplest([int(each) for each in numbers])


def simplest(coefficients: list[int]) -> Any:
    while len(coefficients) > 1 and not coefficients[-1]:
        coefficients.pop()
    return Poly(coefficients) if len(coefficients) > 1 else coefficients[0]


def coefficients_of(value: Any) -> list[int]:
    return value.coefficients if isinstance(value, Poly) else [value]


class Poly:
    """A polynomial with integer coefficients. It is never constant, so it is never 0."""

    def __init__(self, coefficients: list[int]) -> None:
        self.coefficients = coefficients

    def __add__(self, other: Any) -> Any:
        pairs = itertools.zip_longest(self.coefficients, coefficients_of(other), fillvalue=0)
        return simplest([a + b for a, b in pairs])

    def __mul__(self, other: Any) -> Any:
        short, long = sorted([self.coefficients, coefficients_of(other)], key=len)
        product = [0] * (len(short) + len(long) - 1)
        for i, a in enumerate(short):
            product[i : i + len(long)] = [c + a * b for c, b in zip(product[i:], long, strict=False)]
        return simplest(product)

    def __sub__(self, other: Any) -> Any:
        return self + other * -1

    def __rsub__(self, other: Any) -> Any:
        return self * -1 + other

    __radd__, __rmul__ = __add__, __mul__


def size(value: Any) -> int:
    """Return roughly how many plain steps it takes to add to this value."""
    each = coefficients_of(value)
    return 1 + len(each) * (1 + max(map(int.bit_length, each)) // 2048) // 8


class Problem:
    """The rule, the blocks and the weights. A step shortens a word by `lead` cells."""

    def __init__(self, given: Any, tick: Callable[[], None]) -> None:
        code, states, inputs, blocks, weights, quantity = fields(given, "rule states inputs blocks weights quantity")
        k, self.lead = integer(states, "states", 2, 36), integer(inputs, "inputs", 1, 11) - 1
        self.cells = "0123456789abcdefghijklmnopqrstuvwxyz"[:k]
        self.work, self.tick = 0, tick
        entries, self.code = integer(k**inputs, "the size of the rule table", 1, MAX_TABLE), polynomial(code)
        if not isinstance(self.code, int) or not 0 <= self.code < k**entries:
            raise Malformed("the rule code is out of range")
        self.table = {window: self.cells[self.code // k**i % k] for i, window in enumerate(self.words(inputs))}
        for block in items(blocks, "blocks", 1, 100_000):
            if (
                not isinstance(block, str)
                or not 0 < len(block) == len(blocks[0]) <= MAX_BLOCK
                or block.strip(self.cells)
            ):
                raise Malformed(f"the blocks must be equally long words of 1 to {MAX_BLOCK} of the rule's cells")
        self.blocks, self.length = set(blocks), len(blocks[0])
        self.weights = dict(zip(self.cells, map(polynomial, items(weights, "weights", k, k)), strict=True))
        self.sum, self.quantity = sum(self.weights.values()), quantity
        if not isinstance(self.sum, int) or self.sum < 1 or quantity not in ("count", "probability"):
            raise Malformed("the quantity must be count or probability, and the weights sum to a positive integer")
        if quantity == "count" and set(weights) != {"1"}:
            raise Malformed("in a count every weight is 1")

    def spend(self, steps: int, *operands: Any) -> None:
        """Account for work, so that no certificate can keep the checker busy for long."""
        self.work += steps * math.prod(map(size, operands))
        self.tick()
        if self.work > MAX_WORK:
            raise Malformed(f"checking it is past the limit of {MAX_WORK:,} steps")

    def words(self, length: int) -> Iterator[str]:
        self.spend(len(self.cells) ** length)
        return map("".join, itertools.product(self.cells, repeat=length))

    def image(self, word: str, steps: int = 1) -> str:
        self.spend(1 + steps * len(word) // 4)
        for _ in range(steps):
            word = "".join([self.table[word[i : i + self.lead + 1]] for i in range(len(word) - self.lead)])
        return word

    def weight(self, word: str) -> Any:
        return math.prod(self.weights[cell] for cell in word)


class Claim:
    """W begins with `terms`, and the sum of `coefficients[i][e]` n^e W(n + i) is 0 for every n >= `start`."""

    def __init__(self, given: Any) -> None:
        start, coefficients, terms = fields(given, "start coefficients terms")
        self.start = integer(start, "start", 0, 200)
        self.coefficients = [
            [polynomial(c) for c in items(each, "a coefficient", 1, 5)]
            for each in items(coefficients, "coefficients", 1, 201)
        ]
        self.order, self.degree = len(self.coefficients) - 1, max(map(len, self.coefficients)) - 1
        self.terms = [polynomial(term) for term in items(terms, "terms", max(self.start + self.order, 1), 500)]
        leading = self.coefficients[-1]
        if not all(isinstance(c, int) for c in leading) or not leading[-1]:
            raise Malformed("the leading coefficient must not vanish or depend on p")


def automaton(given: Any, letters: int) -> tuple[list[list[int]], set[int]]:
    """Read a complete deterministic automaton that starts in state 0: its moves and its accepting states."""
    moves, accepting = fields(given, "moves accepting")
    last = len(items(moves, "moves", 1, 2000)) - 1
    rows = [[integer(q, "a state", 0, last) for q in items(row, "a row", letters, letters)] for row in moves]
    return rows, {integer(q, "a state", 0, last) for q in items(accepting, "accepting", 0, last + 1)}


def reachable(problem: Problem, starts: list[Any], successors: Callable[[Any], Iterator[Any]]) -> Iterator[Any]:
    """Yield every node that the starts lead to, once."""
    queue = list(dict.fromkeys(starts))
    seen = set(queue)
    for node in queue:
        yield node
        for successor in successors(node):
            problem.spend(4)
            if successor not in seen:
                seen.add(successor)
                queue.append(successor)
