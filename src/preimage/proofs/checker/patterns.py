"""Linear combinations of patterns, and their probability one step earlier. A pattern is a word, wherever it stands."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import TypeAlias

from .arithmetic.multivariate import ZERO, Multi
from .curves import product
from .random_problem import RandomTable

Combination: TypeAlias = dict[str, Multi]

ONE = Multi.of(1)


def collected(terms: Iterator[tuple[str, Multi]]) -> Combination:
    total: Combination = defaultdict(lambda: ZERO)
    for pattern, coefficient in terms:
        total[pattern] += coefficient
    return {pattern: coefficient for pattern, coefficient in total.items() if coefficient}


def probability_of_image(problem: RandomTable, word: str, image: str) -> Multi:
    found = ONE
    for position, cell in enumerate(image):
        found = product(found, problem.chances[word[position : position + problem.lead + 1]][cell], problem.work)
    return found


def pulled(problem: RandomTable, pattern: str) -> Combination:
    """Return the probability of the pattern, given the step before, as a combination of patterns at that step.

    End cells on which the probability does not depend are dropped.
    """
    found = dict.fromkeys(problem.words(problem.lead), ONE)
    for position, cell in enumerate(pattern):
        problem.work.spend(4 * len(found) * len(problem.cells))
        longer = (
            (word + a, probability, problem.chances[word[position:] + a][cell])
            for word, probability in found.items()
            for a in problem.cells
        )
        found = {word: product(probability, factor, problem.work) for word, probability, factor in longer if factor}

    def without_free_first_cells(words: Combination) -> Iterator[Combination]:
        """Yield groups of equally long patterns, each written backwards."""
        while words:
            problem.work.spend(4 * len(words))
            rests = {w[1:]: c for w, c in words.items() if w and all(words.get(a + w[1:]) == c for a in problem.cells)}
            yield {w[::-1]: c for w, c in words.items() if w[1:] not in rests}
            words = rests

    groups = (group for backwards in without_free_first_cells(found) for group in without_free_first_cells(backwards))
    return collected(term for group in groups for term in group.items())


def one_step_earlier(problem: RandomTable, combination: Combination) -> Combination:
    return collected(
        (earlier, product(coefficient, probability, problem.work))
        for pattern, coefficient in combination.items()
        for earlier, probability in pulled(problem, pattern).items()
    )


def normal_form(problem: RandomTable, combination: Combination, cell: str = "0") -> Combination:
    """Rewrite the combination with no pattern that starts or ends with this cell. No shift-invariant mean changes."""
    others = problem.cells.replace(cell, "")
    while ends := [pattern for pattern in combination if cell in (pattern[:1], pattern[-1:])]:
        combination = dict(combination)
        for pattern in ends:
            coefficient = combination.pop(pattern)
            at_front = pattern[0] == cell
            problem.work.spend(4 * len(problem.cells) * coefficient.size)
            rest = pattern[1:] if at_front else pattern[:-1]
            combination[rest] = combination.get(rest, ZERO) + coefficient
            for sibling in (a + rest if at_front else rest + a for a in others):
                combination[sibling] = combination.get(sibling, ZERO) - coefficient
    return collected(iter(combination.items()))


def mean(problem: RandomTable, combination: Combination, weights: dict[str, Multi]) -> Multi:
    """Return the combination's mean under a Bernoulli measure."""
    total = ZERO
    for pattern, value in combination.items():
        for cell in pattern:
            value = product(value, weights[cell], problem.work)
        total += value
    return total
