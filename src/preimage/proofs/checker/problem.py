"""What a certificate is about: the rule, the blocks and the weights. A word is a string, one character a cell."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Hashable, Iterable, Iterator
from fractions import Fraction
from typing import TypeVar

from .arithmetic.polynomials import Number, is_never_negative
from .measures import Measure, Scalar, read_measure, read_parameters, scalar
from .reading import fields, integer, items, polynomial, polynomials, rational
from .verdicts import Malformed, Work

MAX_TABLE = 2048
MAX_BLOCK = 200
_PIECE, _KEPT_PIECES = 10, 1 << 16  # a word's image is joined from pieces of so many cells, which are remembered

Node = TypeVar("Node", bound=Hashable)


class Cells:
    """A step of the rule shortens a word by `lead` cells."""

    KEY = ""  # the field by which a certificate shows that it is about this kind of problem
    is_count = False

    def __init__(self, states: object, inputs: object, work: Work) -> None:
        self.work = work
        self.cells = "0123456789abcdefghijklmnopqrstuvwxyz"[: integer(states, "states", 2, 36)]
        self.lead = integer(inputs, "inputs", 1, 11) - 1
        self.entries = integer(len(self.cells) ** (self.lead + 1), "the size of the rule table", 1, MAX_TABLE)

    def words(self, length: int) -> Iterator[str]:
        """Return all words of this length, in order."""
        self.work.spend(len(self.cells) ** length)
        return map("".join, itertools.product(self.cells, repeat=length))


class Alphabet(Cells):
    """The blocks of a problem, each of `length` cells.

    P(n) adds up their probabilities, each times its *share*, which is 1 unless the certificate gives another.
    """

    measure: Measure
    parameters: list[str]
    ways = 1  # how many times W counts one event

    def read_blocks(self, given: object, shares: object = ()) -> None:
        listed = items(given, "blocks", 1, 100_000)
        blocks = [block for block in listed if isinstance(block, str) and set(block) <= set(self.cells)]
        if blocks != listed or len(set(map(len, blocks))) > 1 or not 0 < len(blocks[0]) <= MAX_BLOCK:
            raise Malformed(f"the blocks must be equally long words of 1 to {MAX_BLOCK} of the rule's cells")
        self.blocks, self.length = set(blocks), len(blocks[0])
        self.shares: dict[str, int | Fraction] = dict.fromkeys(blocks, 1)
        if shares not in ((), []):
            self.shares = dict(
                zip(blocks, map(rational, items(shares, "shares", len(blocks), len(blocks))), strict=True)
            )
            if len(self.shares) < len(blocks) or not all(0 < share <= 1 for share in self.shares.values()):
                raise Malformed("each block must be listed once, with a share above 0 and at most 1")

    def scalar(self, text: object) -> Scalar:
        """Read a number of a claim or a proof."""
        return scalar(text, len(self.parameters))

    def scalars(self, given: object, name: str, low: int, high: int) -> list[Scalar]:
        return list(map(self.scalar, items(given, name, low, high)))

    @property
    def is_a_set(self) -> bool:
        return set(self.shares.values()) == {1}


class Table(Cells):
    """A deterministic rule."""

    def __init__(self, given: object, states: object, inputs: object, work: Work) -> None:
        super().__init__(states, inputs, work)
        k, code = len(self.cells), polynomial(given)
        if not isinstance(code, int) or not 0 <= code < k**self.entries:
            raise Malformed("the rule code is out of range")
        self.code = code
        self.table = {window: self.cells[code // k**i % k] for i, window in enumerate(self.words(self.lead + 1))}
        self._image_of_piece = functools.lru_cache(_KEPT_PIECES)(self._step)

    def _step(self, word: str) -> str:
        return "".join([self.table[word[i : i + self.lead + 1]] for i in range(len(word) - self.lead)])

    def image(self, word: str, steps: int = 1) -> str:
        self.work.spend(1 + steps * len(word) // 4)
        for _ in range(steps):
            starts = range(0, len(word) - self.lead, _PIECE)
            word = "".join([self._image_of_piece(word[i : i + _PIECE + self.lead]) for i in starts])
        return word


class Preimages(Table, Alphabet):
    """A deterministic rule, its blocks, and an initial measure."""

    def preimages(self, words: set[str], steps: int = 1) -> set[str]:
        for _ in range(steps):
            words = {preimage for word in words for preimage in self._preimages_of(word)}
        return words

    def _preimages_of(self, word: str) -> list[str]:
        found = list(self.words(self.lead))
        for i, cell in enumerate(word):
            self.work.spend(4 * len(found) * len(self.cells))
            endings = self._endings[cell]
            found = [start + a for start in found for a in endings[start[i:]]]
        return found

    @functools.cached_property
    def _endings(self) -> dict[str, dict[str, str]]:
        """For each new state and each window without its last cell, the last cells that give that state."""
        found = {cell: dict.fromkeys((window[:-1] for window in self.table), "") for cell in self.cells}
        for window, cell in self.table.items():
            found[cell][window[:-1]] += window[-1]
        return found


class Problem(Preimages):
    """A count, or a probability under a Bernoulli measure with at most the one parameter p."""

    KEY = "rule"

    def __init__(self, given: object, work: Work) -> None:
        code, states, inputs, blocks, weights, quantity = fields(given, "rule states inputs blocks weights quantity")
        super().__init__(code, states, inputs, work)
        self.read_blocks(blocks)
        if quantity not in ("count", "probability"):
            raise Malformed("the quantity must be count or probability")
        self.is_count = quantity == "count"
        k = len(self.cells)
        self.weights = dict(zip(self.cells, polynomials(weights, "weights", k, k), strict=True))
        self.sum = weights_are_usable(list(self.weights.values()), self.is_count, work)
        self.measure = Measure.bernoulli(self.weights, self.sum)
        self.parameters = [] if all(isinstance(weight, int) for weight in self.weights.values()) else ["p"]

    def scalar(self, text: object) -> Scalar:
        return polynomial(text)

    def weight(self, word: str) -> Number:
        product: Number = 1
        for cell in word:
            product = product * self.weights[cell]
        return product


class GeneralProblem(Preimages):
    """A probability under any stationary hidden Markov measure, with several parameters, or of blocks with shares."""

    KEY = "rule"

    def __init__(self, given: object, work: Work) -> None:
        code, states, inputs, blocks, shares, parameters, measure = fields(
            given, "rule states inputs blocks shares letters measure"
        )
        super().__init__(code, states, inputs, work)
        self.read_blocks(blocks, shares)
        self.parameters = read_parameters(parameters)
        self.measure = read_measure(measure, self.cells, len(self.parameters), work)


def weights_are_usable(weights: list[Number], is_count: bool, work: Work) -> int:
    """The weights are in proportion to the probabilities of a measure, for every p from 0 to 1. Return their sum."""
    total = sum(weights)
    if not isinstance(total, int) or total < 1:
        raise Malformed("the weights must sum to a positive integer")
    if is_count and any(weight != 1 for weight in weights):
        raise Malformed("in a count every weight is 1")
    if not all(is_never_negative(weight, work) for weight in weights):
        raise Malformed("a weight is negative for some p between 0 and 1")
    return total


def reachable(starts: Iterable[Node], successors: Callable[[Node], Iterable[Node]], work: Work) -> Iterator[Node]:
    """Yield every node that the starts lead to, once."""
    queue = list(dict.fromkeys(starts))
    seen = set(queue)
    for node in queue:
        yield node
        for successor in successors(node):
            work.spend(4)
            if successor not in seen:
                seen.add(successor)
                queue.append(successor)
