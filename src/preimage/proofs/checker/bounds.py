"""Bounds on P(n) for all later n, from two functions of a few cells whose means can move one way only.

`values` lists [word, upper, lower]; both functions are 0 on other words, and are in units of 1 / `scale`.
The blocks stand `place` cells into those words. Nothing is assumed of the first `transient` steps.
"""

from __future__ import annotations

from typing import NamedTuple

from .layers import layers_of, pull_back, weigh
from .polynomials import coefficients_of
from .problem import Problem
from .reading import fields, flag, fraction, integer, items
from .verdicts import Malformed, need

MAX_WORK = 400_000_000
MAX_START = 2000
MAX_PERIOD = 12
MAX_WIDTH = 240
MAX_VALUE = 1 << 60
MAX_ROUNDS = 300
SETTLING_STEPS = 3  # how many of the transient's steps are taken on words of the full length


class Bounds:
    """`pairs[n % period]` encloses P(n) for every n >= `start`. A bound is a numerator and a denominator."""

    def __init__(self, given: object) -> None:
        start, pairs = fields(given, "start bounds")
        self.start = integer(start, "start", 0, MAX_START)
        listed = [items(pair, "a pair of bounds", 2, 2) for pair in items(pairs, "bounds", 1, MAX_PERIOD)]
        self.pairs = [(fraction(lower), fraction(upper)) for lower, upper in listed]
        self.period = len(self.pairs)


class Functions(NamedTuple):
    width: int
    place: int
    scale: int
    upper: dict[str, int]
    lower: dict[str, int]


def check(problem: Problem, given_claim: object, proof: object) -> Bounds:
    problem.work.limit = MAX_WORK
    need(all(isinstance(w, int) for w in problem.weights.values()), "bounds need a rational p")
    need(not problem.is_count, "bounds are for a probability")
    claim = Bounds(given_claim)
    _, transient, mirrored, *rest = fields(proof, "kind transient mirrored place scale values")
    transient, functions = integer(transient, "transient", 0, claim.start), read_functions(problem, *rest)

    words = words_that_can_occur(problem, functions.width + claim.period * problem.lead, transient)
    functions_enclose_the_blocks(problem, functions, words)
    images = {word: problem.image(word, claim.period) for word in words}
    mean_cannot_rise(problem, functions.upper, images)
    mean_cannot_rise(problem, {word: -value for word, value in functions.lower.items()}, images)
    means_lie_within_the_bounds(problem, functions, claim, flag(mirrored, "mirrored"))
    return claim


def read_functions(problem: Problem, place: object, scale: object, values: object) -> Functions:
    upper, lower = {}, {}
    for row in items(values, "values", 1, 100_000):
        word, high, low = items(row, "a row of values", 3, 3)
        if not isinstance(word, str) or not set(word) <= set(problem.cells) or word in upper:
            raise Malformed("each row of values must start with another word of the rule's cells")
        upper[word], lower[word] = (integer(each, "a value", -MAX_VALUE, MAX_VALUE) for each in (high, low))
    width = integer(len(min(upper)), "the length of the words", problem.length, MAX_WIDTH)
    if any(len(word) != width for word in upper):
        raise Malformed("the words that have values must be equally long")
    return Functions(
        width, integer(place, "place", 0, width - problem.length), integer(scale, "scale", 1, MAX_VALUE), upper, lower
    )


def words_that_can_occur(problem: Problem, length: int, steps: int) -> set[str]:
    """Return a set that holds every word of this length that occurs after `steps` steps or more.

    If a set holds all words of one length that occur at some step, then so does its lengthening, and the
    images of its lengthenings hold all that occur at the next step. Early steps use short words, to save work.
    """

    def lengthened(words: set[str], cells: int) -> set[str]:
        for _ in range(cells):
            problem.work.spend(len(words) * len(problem.cells))
            words = {word + cell for word in words for cell in problem.cells if word[1:] + cell in words}
        return words

    words, current = set(problem.cells), 1
    for to_go in reversed(range(steps)):
        wanted = max(min(length + SETTLING_STEPS - 1 - to_go, length), current)
        words, current = set(map(problem.image, lengthened(words, wanted - current + problem.lead))), wanted
    return lengthened(words, length - current)


def functions_enclose_the_blocks(problem: Problem, functions: Functions, words: set[str]) -> None:
    """Lower <= [a block is here] <= upper, on whatever can occur."""
    for word in {longer[: functions.width] for longer in words}:
        here = functions.scale * (word[functions.place : functions.place + problem.length] in problem.blocks)
        encloses = functions.lower.get(word, 0) <= here <= functions.upper.get(word, 0)
        need(encloses, "the two functions do not enclose the blocks")


def mean_cannot_rise(problem: Problem, function: dict[str, int], images: dict[str, str]) -> None:
    """Some h has U(image of w) - U(end of w) <= h(w without its first cell) - h(w without its last), for all w.

    The loop raises h where that fails, and ends only after a round in which it failed nowhere.
    """
    gains = [
        (word[:-1], word[1:], function.get(image, 0) - function.get(word[len(word) - len(image) :], 0))
        for word, image in sorted(images.items())
    ]
    h = {end: 0 for before, after, _ in gains for end in (before, after)}
    for _ in range(MAX_ROUNDS):
        problem.work.spend(len(gains) // 2)
        holds = True
        for before, after, gain in gains:
            if gain > h[after] - h[before]:
                h[after], holds = h[before] + gain, False
        if holds:
            return
    need(False, "the mean of a function can move the wrong way")


def means_lie_within_the_bounds(problem: Problem, functions: Functions, claim: Bounds, mirrored: bool) -> None:
    """At each of the first `period` steps from `start`, the two means are within that step's bounds.

    A bound of 0 from below or of 1 from above needs no proof. Reading from the right changes no mean.
    """
    way = -1 if mirrored else 1
    table = {window[::way]: output for window, output in problem.table.items()}
    kinds = sorted({(functions.lower[word], functions.upper[word]) for word in functions.upper} - {(0, 0)})
    numbers = {kind: number for number, kind in enumerate([(0, 0), *kinds])}
    layers = layers_of(problem, {w[::way]: numbers[functions.lower[w], functions.upper[w]] for w in functions.upper})
    for n in range(claim.start + claim.period):
        if n > 0:
            layers = pull_back(problem, table, layers)
        if n >= claim.start:
            weights = {number: coefficients_of(weight)[0] for number, weight in weigh(problem, layers).items()}
            lower = sum(low * weights.get(number, 0) for (low, _), number in numbers.items())
            upper = sum(high * weights.get(number, 0) for (_, high), number in numbers.items())
            whole = functions.scale * problem.sum ** len(layers)
            (a, b), (c, d) = claim.pairs[n % claim.period]
            need(a * whole <= max(lower, 0) * b, f"the lower bound at n = {n} is above the mean that proves it")
            need(c * whole >= min(upper, whole) * d, f"the upper bound at n = {n} is below the mean that proves it")
