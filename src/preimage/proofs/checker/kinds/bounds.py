"""Bounds on P(n) for all later n, from two functions of a few cells whose means cannot rise.

A function's value at a position is the value of the longest listed word that ends there, or 0, in units of 1 / `scale`.
The function for the lower bound is given with its sign changed, so that one check serves both. Nothing is assumed of
the first `transient` steps.
"""

from __future__ import annotations

import functools
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from ..layers import pull_back, weigh
from ..measures import as_integer
from ..problem import GeneralProblem, Preimages, Problem, reachable
from ..reading import bound, fields, flag, integer, items
from ..suffixes import layers_for, memory_for, value_at_end
from ..verdicts import Malformed, Proved, cells_text, need
from . import Kind

MAX_WORK = 400_000_000
MAX_START = 2000
MAX_PERIOD = 12
MAX_WIDTH = 240
MAX_VALUE = 1 << 60
MAX_EDGES = 3_000_000
MAX_ROUNDS = 300
SETTLING_STEPS = 3  # how many of the transient's steps are taken on words of the full length


class Bounds:
    """`pairs[n % period]` encloses P(n) for every n >= `start`."""

    def __init__(self, given: object) -> None:
        start, pairs = fields(given, "start bounds")
        self.start = integer(start, "start", 0, MAX_START)
        listed = [items(pair, "a pair of bounds", 2, 2) for pair in items(pairs, "bounds", 1, MAX_PERIOD)]
        self.pairs = [(bound(lower), bound(upper)) for lower, upper in listed]
        self.period = len(self.pairs)


class Function(NamedTuple):
    """A function on words, which is followed for `period` steps, on the words of `length` cells that can occur.

    The blocks that it bounds end `after` cells before its position.
    """

    period: int
    length: int
    scale: int
    values: dict[str, int]
    after: int = 0


class Edge(NamedTuple):
    """The last cell of `word` is read. The function has `value` there, and `later` at the end of the image."""

    source: int
    target: int
    word: str
    value: int
    later: int


def check(problem: Preimages, given_claim: object, proof: object) -> Proved:
    _, transient, mirrored, upper, lower = fields(proof, "kind transient mirrored upper lower")
    functions = read_function(problem, upper), read_function(problem, lower)
    return check_functions(problem, Bounds(given_claim), transient, mirrored, *functions)


def check_version_2(problem: Preimages, given_claim: object, proof: object) -> Proved:
    """In version 2, `values` has rows [word, upper, lower] of equally long words, with the blocks at `position`."""
    _, transient, mirrored, position, scale, given = fields(proof, "kind transient mirrored place scale values")
    claim = Bounds(given_claim)
    rows = [items(row, "a row of values", 3, 3) for row in items(given, "values", 1, 10**5)]
    upper = read_values(problem, [[word, high] for word, high, _ in rows])
    lower = read_values(problem, [[word, low] for word, _, low in rows])
    width = integer(len(min(upper)), "the length of the words", problem.length, MAX_WIDTH)
    if any(len(word) != width for word in upper):
        raise Malformed("the words that have values must be equally long")
    after = width - problem.length - integer(position, "place", 0, width - problem.length)
    length = width + claim.period * problem.lead
    function = Function(claim.period, length, integer(scale, "scale", 1, MAX_VALUE), upper, after)
    negated = function._replace(values={word: -value for word, value in lower.items()})
    return check_functions(problem, claim, transient, mirrored, function, negated)


def check_functions(
    problem: Preimages, claim: Bounds, transient: object, mirrored: object, upper: Function, lower: Function
) -> Proved:
    problem.work.limit = MAX_WORK
    need(not problem.parameters, "bounds need a rational p")
    need(not problem.is_count, "bounds are for a probability")
    steps = integer(transient, "transient", 0, claim.start)

    @functools.cache
    def images(length: int, period: int) -> dict[str, str]:
        return {word: problem.image(word, period) for word in sorted(words_that_can_occur(problem, length, steps))}

    for function, sign in ((upper, 1), (lower, -1)):
        need(claim.period % function.period == 0, "a function's period does not divide that of the bounds")
        edges = graph_of(problem, function, images(function.length, function.period))
        function_lies_above_the_blocks(problem, function, sign, edges)
        mean_cannot_rise(problem, edges)
    means_lie_within_the_bounds(problem, upper, lower, claim, flag(mirrored, "mirrored"))
    width = max(map(len, [*upper.values, *lower.values]))
    return Proved(claim, f"monotone means of {cells_text(width)}")


def read_function(problem: Preimages, given: object) -> Function:
    given_period, length, scale, values = fields(given, "period length scale values")
    period = integer(given_period, "period", 1, MAX_PERIOD)
    cells = integer(length, "length", max(problem.length, period * problem.lead + 1), MAX_WIDTH)
    return Function(period, cells, integer(scale, "scale", 1, MAX_VALUE), read_values(problem, values))


def read_values(problem: Preimages, given: object) -> dict[str, int]:
    values = {}
    for row in items(given, "values", 1, 100_000):
        word, value = items(row, "a row of values", 2, 2)
        if not isinstance(word, str) or not set(word) <= set(problem.cells) or word in values:
            raise Malformed("each row of values must start with another word of the rule's cells")
        problem.work.spend(integer(len(word), "the length of a word", 1, MAX_WIDTH))
        values[word] = integer(value, "a value", -MAX_VALUE, MAX_VALUE)
    return values


def words_that_can_occur(problem: Preimages, length: int, steps: int) -> set[str]:
    """Return a set that holds every word of this length that occurs after `steps` steps or more.

    If a set holds all words of one length that occur at some step, then its *lengthening*, the longer words all of
    whose subwords are in the set, holds all longer words that occur. The images of those hold all words that occur at
    the next step. Early steps use short words, to save work.
    """

    def lengthened(words: set[str], cells: int) -> set[str]:
        for _ in range(cells):
            problem.work.spend(len(words) * len(problem.cells))
            words = {word + cell for word in words for cell in problem.cells if word[1:] + cell in words}
        return words

    words = set(problem.cells)
    current = 1
    for to_go in reversed(range(steps)):
        wanted = max(min(length + SETTLING_STEPS - 1 - to_go, length), current)
        words = set(map(problem.image, lengthened(words, wanted - current + problem.lead)))
        current = wanted
    return lengthened(words, length - current)


def graph_of(problem: Preimages, function: Function, images: dict[str, str]) -> list[Edge]:
    """Return a graph in which each configuration that can occur is a path, read a cell at a time.

    A node is the last `length` - 1 cells, the suffix of the configuration that the function must remember, and the
    suffix of the image that it must remember.
    """
    memory = memory_for(function.values)
    value = functools.cache(functools.partial(value_at_end, function.values))
    numbers: dict[tuple[str, str, str], int] = {}
    edges = []

    def successors(node: tuple[str, str, str]) -> Iterator[tuple[str, str, str]]:
        tail, kept, kept_of_image = node
        problem.work.spend(3 * len(problem.cells))
        for word in filter(images.__contains__, (tail + cell for cell in problem.cells)):
            text, image = kept + word[-1], kept_of_image + images[word][-1]
            following = word[1:], memory(text), memory(image)
            source = numbers.setdefault(node, len(numbers))
            target = numbers.setdefault(following, len(numbers))
            edges.append(Edge(source, target, word, value(text), value(image)))
            yield following

    starts = ((word[:-1], memory(word[:-1]), memory(image[:-1])) for word, image in images.items())
    for _ in reachable(starts, successors, problem.work):
        if len(edges) > MAX_EDGES:
            raise Malformed(f"the graph of a function is past the limit of {MAX_EDGES:,} edges")
    return edges


def function_lies_above_the_blocks(problem: Preimages, function: Function, sign: int, edges: list[Edge]) -> None:
    """On the words that can occur, the function is at least `sign` times a block's share, or 0 where no block is."""
    end = function.length - function.after
    for word, value in {(edge.word, edge.value) for edge in edges}:
        here = problem.shares.get(word[end - problem.length : end], 0)
        need(value >= sign * function.scale * here, "the two functions do not enclose the blocks")


def mean_cannot_rise(problem: Preimages, edges: list[Edge]) -> None:
    """Some h has (the later value) - (the value) <= h(target) - h(source) on every edge.

    The loop raises h wherever the inequality fails, and succeeds only after a round in which it failed nowhere.
    """
    gains = [(edge.source, edge.target, edge.later - edge.value) for edge in edges]
    h = [0] * (2 * len(gains))
    for _ in range(MAX_ROUNDS):
        problem.work.spend(len(gains) // 4)
        holds = True
        for source, target, gain in gains:
            if gain > h[target] - h[source]:
                h[target], holds = h[source] + gain, False
        if holds:
            return
    need(False, "the mean of a function can move the wrong way")


def means_lie_within_the_bounds(
    problem: Preimages, upper: Function, lower: Function, claim: Bounds, mirrored: bool
) -> None:
    """At each of the first `period` steps from `start`, the two means are within that step's bounds.

    A bound of 0 from below or of 1 from above needs no proof. Reading from the right, with the mirrored measure,
    changes no mean.
    """
    table = {window[:: -1 if mirrored else 1]: output for window, output in problem.table.items()}
    measure = problem.measure.mirrored() if mirrored else problem.measure
    kinds: dict[tuple[int, int], int] = {}

    def kind(text: str) -> int:
        return kinds.setdefault((value_at_end(upper.values, text), value_at_end(lower.values, text)), len(kinds))

    layers = layers_for(problem, [*upper.values, *lower.values], kind, mirrored)
    for n in range(claim.start + claim.period):
        if n > 0:
            layers = pull_back(problem, table, layers)
        if n >= claim.start:
            weights = {number: as_integer(weight) for number, weight in weigh(problem, layers, measure).items()}
            high = sum(value * weights.get(number, 0) for (value, _), number in kinds.items())
            low = sum(-value * weights.get(number, 0) for (_, value), number in kinds.items())
            total_weight = as_integer(measure.total_weight(len(layers)))
            least, most = claim.pairs[n % claim.period]
            holds_below = least <= Fraction(max(low, 0), lower.scale * total_weight)
            holds_above = most >= min(Fraction(high, upper.scale * total_weight), Fraction(1))
            need(holds_below, f"the lower bound at n = {n} is above the mean that proves it")
            need(holds_above, f"the upper bound at n = {n} is below the mean that proves it")


KIND = Kind("bounds", 3, Problem, check)
EARLIER_KIND = Kind("bounds", 2, Problem, check_version_2)
GENERAL_KIND = Kind("bounds", 7, GeneralProblem, check)
