"""A renaming of the states, perhaps with a reflection, that keeps the rule and the initial measure.

If the images of the blocks under its powers cover all words evenly, the blocks have their uniform probability.
"""

from __future__ import annotations

import functools
from collections import Counter
from collections.abc import Callable

from .. import recurrence
from ..arithmetic.polynomials import Number
from ..problem import Problem
from ..reading import fields, flag
from ..recurrence import Claim, Reduction
from ..verdicts import Malformed, need
from . import Kind


def check(problem: Problem, claim: Claim, proof: object) -> Reduction:
    need(claim.degree == 0, "this kind of proof is for constant coefficients")
    _, names, mirrored = fields(proof, "kind names mirrored")
    if not isinstance(names, str) or sorted(names) != list(problem.cells):
        raise Malformed("the names must be the rule's cells in some order")
    renaming = str.maketrans(problem.cells, names)
    direction = -1 if flag(mirrored, "mirrored") else 1

    def transformed(word: str) -> str:
        problem.work.spend(1 + len(word) // 4)
        return word.translate(renaming)[::direction]

    symmetry_keeps_the_rule(problem, transformed)
    symmetry_keeps_the_weights(problem, transformed)
    images_of_the_blocks_cover_all_words_evenly(problem, transformed)

    def totals(count: int) -> list[Number]:
        all_words = (problem.sum ** (problem.length + n * problem.lead) for n in range(count))
        return [total * len(problem.blocks) // len(problem.cells) ** problem.length for total in all_words]

    return Reduction(totals, 1, "a symmetry of the rule")


def symmetry_keeps_the_rule(problem: Problem, transformed: Callable[[str], str]) -> None:
    for window, output in problem.table.items():
        need(problem.table[transformed(window)] == transformed(output), "the symmetry does not keep the rule")


def symmetry_keeps_the_weights(problem: Problem, transformed: Callable[[str], str]) -> None:
    for cell, weight in problem.weights.items():
        need(not problem.weights[transformed(cell)] - weight, "the symmetry does not keep the initial measure")


def images_of_the_blocks_cover_all_words_evenly(problem: Problem, transformed: Callable[[str], str]) -> None:
    """Apply the symmetry until the set of blocks comes back. Every word must lie in equally many of the sets."""
    covered = Counter(problem.blocks)
    image = set(map(transformed, problem.blocks))
    while image != problem.blocks:
        covered.update(image)
        image = set(map(transformed, image))
    is_even = len(covered) == len(problem.cells) ** problem.length and len(set(covered.values())) == 1
    need(is_even, "the images of the blocks do not cover all words evenly")


KIND = Kind("symmetry", 4, Problem, functools.partial(recurrence.check, check))
