"""The mean of a function after one step of a probabilistic rule. A function is a list of its values on all words."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import TypeAlias

from .reading import integer, items, rational
from .verdicts import Work

MAX_WORDS = 1 << 13

Transitions: TypeAlias = list[list[Fraction]]  # the transition probabilities, by window and new cell


def values_on_words(given: object, name: str, states: int, width: int) -> list[Fraction]:
    count = integer(states**width, "the number of words", 1, MAX_WORDS)
    return list(map(rational, items(given, name, count, count)))


def after_a_step(values: list[Fraction], width: int, ends: list[Transitions], work: Work) -> list[list[Fraction]]:
    """Return the function whose value at a word is the mean of `values` over the word's random image.

    `values` is a function on the words of `width` cells, and `ends` holds one or two tables of transition
    probabilities. With one table, the list holds only the new function. With two tables, the function is a polynomial
    in t for the rule that is (1 - t) times the first plus t times the second, and the list holds its coefficients in
    Bernstein's basis. For t from 0 to 1, the function is a weighted mean of these coefficients.
    """
    k, windows = len(ends[0][0]), len(ends[0])
    means = [[value for value in values for _ in range(windows // k)]]
    size = integer(len(means[0]), "the number of words", 1, MAX_WORDS)
    for _ in range(width):  # each pass sums over the first cell of the image, and appends a cell of the word
        work.spend(20 * k * size * len(means) * len(ends))
        longer = [[Fraction(0)] * size for _ in range(len(means) + len(ends) - 1)]
        for power, before in enumerate(means):
            for end, rows in enumerate(ends):
                for word in range(size):
                    images = before[word // k :: size // k]
                    longer[power + end][word] += sum(
                        c * v for c, v in zip(rows[word % windows], images, strict=True) if c
                    )
        means = longer
    return [[value / math.comb(len(means) - 1, power) for value in each] for power, each in enumerate(means)]


def flux_through(flux: list[Fraction], word: int, states: int) -> Fraction:
    """Return flux(word without its first cell) - flux(word without its last cell).

    This difference has the mean 0 under every shift-invariant measure.
    """
    return flux[word % len(flux)] - flux[word // states]
