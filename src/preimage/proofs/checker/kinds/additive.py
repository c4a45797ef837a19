"""A rule that adds up multiples of its inputs and a constant, modulo a prime."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

from ..problem import Preimages, Problem
from ..reading import MAX_STATES, fields, integer, items
from ..solution_problem import SolutionProblem
from ..verdicts import Malformed, Proved, need
from . import Kind

MAX_WORDS = 1024

# A coefficient ("multiple") for each of some consecutive cells; as a polynomial, the lowest power first.
Form: TypeAlias = tuple[int, ...]
FormsByDigit: TypeAlias = tuple[tuple[tuple[int, ...], ...], ...]


class Affine(NamedTuple):
    """`parts[i][d]` lists the forms whose counts at n add up to the counts of form i at q n + d.

    Each of the `tallies` is a form's index in `forms`, the sum of its coefficients, and how many blocks give it each
    value.
    """

    multiples: Form
    constant: int
    forms: tuple[Form, ...]
    parts: FormsByDigit
    tallies: tuple[tuple[int, int, tuple[int, ...]], ...]


def trimmed(form: Sequence[int]) -> Form:
    positions = [position for position, multiple in enumerate(form) if multiple]
    return tuple(form[positions[0] : positions[-1] + 1]) if positions else ()


def forms_after_digit(form: Form, multiples: Form, digit: int, q: int) -> list[Form]:
    """Multiply by the rule's polynomial `digit` times, and split the coefficients by their positions modulo q."""
    for _ in range(digit):
        product = [0] * (len(form) + len(multiples))
        for i, a in enumerate(form):
            for j, b in enumerate(multiples):
                product[i + j] = (product[i + j] + a * b) % q
        form = trimmed(product)
    return [part for residue in range(q) if (part := trimmed(form[residue::q]))]


def uneven_forms(words: Sequence[Form], blocks: Sequence[Form], q: int) -> Iterator[tuple[Form, tuple[int, ...]]]:
    """Yield each nonzero form whose values on the blocks are not equally frequent, with how often each value occurs."""
    for form in filter(any, words):
        taken = Counter(sum(a * b for a, b in zip(form, block, strict=True)) % q for block in blocks)
        if len(set(tally := tuple(taken[value] for value in range(q)))) > 1:
            yield form, tally


def _form(problem: Preimages, text: object) -> Form:
    if not isinstance(text, str) or not 0 < len(text) <= 40 or not set(text) <= set(problem.cells):
        raise Malformed("a form must be a word of 1 to 40 of the rule's cells")
    return tuple(map(problem.cells.index, text))


def checked(problem: Preimages, claim: object, proof: object) -> tuple[Form, int, tuple[Form, ...], FormsByDigit]:
    """Return the multiples, the constant, the forms and their parts."""
    q = len(problem.cells)
    given_multiples, given_constant = fields(claim, "multiples constant")
    multiples = _form(problem, given_multiples)
    constant = integer(given_constant, "the constant", 0, q - 1)
    forms = tuple(_form(problem, each) for each in items(fields(proof, "kind forms")[1], "forms", 1, MAX_STATES))
    need(all(q % divisor for divisor in range(2, q)), "the number of states is not prime")
    rule_is_affine(problem, multiples, constant)
    return multiples, constant, forms, forms_hold_their_parts(problem, multiples, forms)


def check(problem: Problem, claim: object, proof: object) -> Proved:
    q = len(problem.cells)
    integer(q**problem.length, "the number of words as long as a block", 1, MAX_WORDS)
    need(not problem.is_count, "this kind of proof is for probabilities")
    multiples, constant, forms, parts = checked(problem, claim, proof)
    positions = {form: position for position, form in enumerate(forms)}
    problem.work.spend(q**problem.length * len(problem.blocks) * problem.length // 4)
    words, blocks = (
        [_form(problem, word) for word in each] for each in (problem.words(problem.length), problem.blocks)
    )
    uneven = list(uneven_forms(words, blocks, q))
    need(all(trimmed(form) in positions for form, _ in uneven), "a form that the blocks need is not listed")
    tallies = tuple((positions[trimmed(form)], sum(form) % q, tally) for form, tally in uneven)
    return Proved(Affine(multiples, constant, forms, parts, tallies), "the rule is affine")


def rule_is_affine(problem: Preimages, multiples: Form, constant: int) -> None:
    need(len(multiples) == problem.lead + 1, "each input needs one multiple")
    need(len(trimmed(multiples)) > 1, "the rule must depend on two inputs")
    for window, output in problem.table.items():
        total = constant + sum(a * problem.cells.index(cell) for a, cell in zip(multiples, window, strict=True))
        need(problem.cells[total % len(problem.cells)] == output, "the rule is not that sum")


def forms_hold_their_parts(problem: Preimages, multiples: Form, forms: Sequence[Form]) -> FormsByDigit:
    q, positions = len(problem.cells), {form: position for position, form in enumerate(forms)}
    problem.work.spend(sum(q * q * len(multiples) * (len(form) + q * len(multiples)) for form in forms) // 8)
    parts = [[forms_after_digit(form, multiples, digit, q) for digit in range(q)] for form in forms]
    need(all(part in positions for row in parts for each in row for part in each), "a part of a form is not listed")
    return tuple(tuple(tuple(positions[part] for part in each) for each in row) for row in parts)


KIND = Kind("additive", 4, Problem, check)


class AffineSum(NamedTuple):
    """The new state is the constant plus a multiple of each input, modulo the number of states."""

    constant: int
    multiples: tuple[int, ...]  # of the inputs, from left to right


def check_solution(problem: SolutionProblem, claim: object, proof: object) -> Proved:
    fields(proof, "kind")
    constant, listed = fields(claim, "constant multiples")
    k, inputs = len(problem.cells), problem.lead + 1
    multiples = tuple(integer(each, "a multiple", 0, k - 1) for each in items(listed, "multiples", inputs, inputs))
    form = AffineSum(integer(constant, "the constant", 0, k - 1), multiples)
    table_is_the_sum(problem, form)
    return Proved(form, f"the rule is affine modulo {k}")


def table_is_the_sum(problem: SolutionProblem, form: AffineSum) -> None:
    for window, cell in problem.table.items():
        total = form.constant + sum(
            multiple * int(each, 36) for multiple, each in zip(form.multiples, window, strict=True)
        )
        need(total % len(problem.cells) == int(cell, 36), "the rule is not that sum")


SOLUTION_KIND = Kind("affine", 9, SolutionProblem, check_solution)
