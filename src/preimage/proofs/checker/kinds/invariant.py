"""A set of patterns that is closed under preimages, and on which the measure obeys a recurrence.

After `transient` steps, `period` more steps only shift the blocks by `shift` cells, except on some words, the
*defects*. With a period of 0 the defects are the blocks' own preimages. The set V is the language of an automaton.

An empty V gives a shift identity, a conservation law or exact emulation. The V of all words gives Hedlund's theorem.
"""

from __future__ import annotations

import functools
import math
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from .. import recurrence
from ..arithmetic.multivariate import Multi
from ..arithmetic.polynomials import Number, coefficients_of, cost, degree, from_coefficients
from ..layers import totals
from ..measures import Scalar
from ..problem import Alphabet, GeneralProblem, Preimages, Problem, reachable
from ..reading import automaton, fields, flag, integer, items, rational
from ..recurrence import Claim, Reduction
from ..verdicts import Malformed, Work, need
from . import Kind

Vector: TypeAlias = dict[tuple[int, str, int], Number]

NOT_CLOSED = "the invariant set is not closed under preimages"


def check(problem: Preimages, claim: Claim, proof: object) -> Reduction:
    _, j, q, s, conserved, given, r = fields(proof, "kind transient period shift conserved automaton relation")
    transient, period = integer(j, "transient", 0, 40), integer(q, "period", 0, 40)
    shift = integer(s, "shift", 0, period * problem.lead)
    language = Language(problem, given)
    defects = find_defects(problem, transient, period, shift)
    if flag(conserved, "conserved"):
        defects_cancel(problem, defects, {})
    else:
        defects_lie_in_the_set(problem, defects, language)
    if not language.accepting:
        name = "conservation law" if conserved else "shift identity" if period else "no preimages"
        evidence = f"{name}, from step {transient}"
    elif len(language.moves) == 1:
        evidence = "every word obeys one recurrence, as in Hedlund's theorem"
    else:
        evidence = f"invariant set with {len(language.moves)} states"
    order = order_on(problem, claim, language, r)
    return Reduction(functools.partial(totals, problem), transient + period + order, evidence)


def check_with_remainder(problem: Preimages, claim: Claim, proof: object) -> Reduction:
    """The defects cancel but for a `remainder`, which is a combination of patterns in V."""
    _, j, q, listed, given, r = fields(proof, "kind transient period remainder automaton relation")
    transient, period = integer(j, "transient", 0, 40), integer(q, "period", 0, 40)
    language = Language(problem, given)
    defects = find_defects(problem, transient, period, 0)
    remainder = read_remainder(problem, listed, defects.length)
    defects_cancel(problem, defects, remainder)
    need(all(map(language.holds, remainder)), "the remainder is outside the invariant set")
    evidence = f"conservation up to an invariant set with {len(language.moves)} states"
    order = order_on(problem, claim, language, r)
    return Reduction(functools.partial(totals, problem), transient + period + order, evidence)


def check_in_general(problem: Preimages, claim: Claim, proof: object) -> Reduction:
    has_remainder = isinstance(proof, dict) and "remainder" in proof
    return check_with_remainder(problem, claim, proof) if has_remainder else check(problem, claim, proof)


def read_remainder(problem: Preimages, given: object, longest: int) -> dict[str, Fraction]:
    remainder = {}
    for row in items(given, "remainder", 1, 10_000):
        pattern, coefficient = items(row, "a row of the remainder", 2, 2)
        if not isinstance(pattern, str) or not set(pattern) <= set(problem.cells) or pattern in remainder:
            raise Malformed("each row of the remainder must start with another word of the rule's cells")
        integer(len(pattern), "the length of a pattern", 1, longest)
        remainder[pattern] = rational(coefficient)
    return remainder


def order_on(problem: Preimages, claim: Claim, language: Language, given_relation: object) -> int:
    """Check the hypotheses on V, and return the order of the recurrence that they give for each of its words."""
    need(claim.degree == 0, "this kind of proof is for constant coefficients")
    relation = problem.scalars(given_relation, "relation", 1, 12)
    need(isinstance(relation[-1], int) and relation[-1], "the relation's last coefficient must be a nonzero integer")
    if 0 not in language.dead:
        set_is_closed_under_preimages(problem, language)
        relation_holds_on_the_set(problem, language, relation)
    return len(relation) - 1


class Language:
    def __init__(self, problem: Alphabet, given: object) -> None:
        rows, self.accepting = automaton(given, len(problem.cells))
        self.moves = [dict(zip(problem.cells, row, strict=True)) for row in rows]
        self.dead = {state for state, row in enumerate(rows) if set(row) == {state}} - self.accepting

    def run(self, word: str, state: int = 0) -> int:
        for cell in word:
            state = self.moves[state][cell]
        return state

    def holds(self, word: str, state: int = 0) -> bool:
        return self.run(word, state) in self.accepting


class Defects(NamedTuple):
    """The words of `length` cells that give a block at the later step only, and at the earlier step only."""

    gained: set[str]
    lost: set[str]
    length: int


def find_defects(problem: Preimages, transient: int, period: int, shift: int) -> Defects:
    early = problem.preimages(problem.blocks, transient)
    late = problem.preimages(early, period)
    margin = period * problem.lead
    problem.work.spend(4 * (len(early) + 1) * len(problem.cells) ** margin)
    paddings = problem.words(margin) if period else ()
    moved = {padding[:shift] + word + padding[shift:] for padding in paddings for word in early}
    return Defects(late - moved, moved - late, problem.length + (transient + period) * problem.lead)


def patterns(problem: Preimages, words: set[str]) -> Iterator[str]:
    return (pattern for _, pattern in placed_patterns(problem, words))


def placed_patterns(problem: Preimages, words: set[str]) -> Iterator[tuple[int, str]]:
    """Write equally long words as a disjoint union of patterns, each with its position in the words.

    A pattern is what remains once each end cell that takes every value is dropped.
    """

    def without_free_first_cells(words: set[str]) -> Iterator[set[str]]:
        """Yield groups of equally long patterns, each written backwards."""
        while words:
            problem.work.spend(len(words))
            rests = {w[1:] for w in words if w and all(a + w[1:] in words for a in problem.cells)}
            yield {w[::-1] for w in words if w[1:] not in rests}
            words = rests

    for position, backwards in enumerate(without_free_first_cells(words)):
        for forwards in without_free_first_cells(backwards):
            yield from ((position, pattern) for pattern in sorted(forwards))


def defects_lie_in_the_set(problem: Preimages, defects: Defects, language: Language) -> None:
    """The defects of each sign are a disjoint union of patterns in V."""
    for words in (defects.gained, defects.lost):
        need(all(map(language.holds, patterns(problem, words))), "a defect is outside the invariant set")


def excess(defects: Defects, remainder: dict[str, Fraction], word: str) -> int | Fraction:
    """Return gains minus losses minus the remainder.

    A pattern of the remainder counts for the words that start with it.
    """
    explained = sum(remainder.get(word[:length], 0) for length in range(1, len(word) + 1)) if remainder else 0
    return (word in defects.gained) - (word in defects.lost) - explained


def defects_cancel(problem: Preimages, defects: Defects, remainder: dict[str, Fraction]) -> None:
    """The excess is the difference of a flux at two neighbouring positions. So its mean is 0."""
    excess_of = functools.cache(functools.partial(excess, defects, remainder))

    def flux_into(word: str) -> int | Fraction:
        """Sum the excess on the way to this word from all zeros."""
        return sum(excess_of(word[:i].rjust(defects.length, "0")) for i in range(1, defects.length))

    problem.work.spend(len(problem.cells) ** defects.length * defects.length // 2)
    flux = {word: flux_into(word) for word in problem.words(defects.length - 1)}
    for word in problem.words(defects.length):
        need(excess_of(word) == flux[word[1:]] - flux[word[:-1]], "the defects do not cancel")


def set_is_closed_under_preimages(problem: Preimages, language: Language) -> None:
    """The preimage of each word of V is a disjoint union of patterns in V."""
    is_empty = 0 in language.dead
    is_everything = len(language.accepting) == len(language.moves)
    if not is_empty and not is_everything:
        _closed_on_short_words(problem, language)
        _closed_on_long_words(problem, language)


def _closed_on_short_words(problem: Preimages, language: Language) -> None:
    for length in reversed(range(1, 3 * problem.lead)):  # so that too many words are refused at once
        for word in filter(language.holds, problem.words(length)):
            need(all(map(language.holds, patterns(problem, problem.preimages({word})))), NOT_CLOSED)


class Prefixes(NamedTuple):
    """All words that end in `tail`, and whose images lead to `image_state`.

    With its head trimmed and without its tail, each word leads to `state`.
    """

    image_state: int
    state: int
    tail: str


def trimmed_ends(problem: Preimages) -> tuple[dict[str, str], dict[str, str]]:
    """Map each head, and each tail, of 2 * lead cells to what is left without the outer cells that the image ignores.

    In a preimage of 4 * lead cells or more, the head and the tail each decide their own trimming.
    """
    lead, edge = problem.lead, 2 * problem.lead

    def is_free(before: str, cells: int, after: str) -> bool:
        return len({problem.image(before + middle + after) for middle in problem.words(cells)}) == 1

    def trimmed_head(head: str) -> str:
        return head[max(cells for cells in range(lead + 1) if is_free("", cells, head[cells:])) :]

    def trimmed_tail(tail: str) -> str:
        return tail[: edge - max(cells for cells in range(lead + 1) if is_free(tail[: edge - cells], cells, ""))]

    ends = list(problem.words(edge))
    return {head: trimmed_head(head) for head in ends}, {tail: trimmed_tail(tail) for tail in ends}


def _closed_on_long_words(problem: Preimages, language: Language) -> None:
    def with_one_more_cell(prefixes: Prefixes) -> Iterator[Prefixes]:
        if prefixes.image_state in language.dead:
            return
        for cell in problem.cells:
            end = prefixes.tail + cell
            image_state = language.run(problem.table[end[problem.lead :]], prefixes.image_state)
            yield Prefixes(image_state, language.run(end[0], prefixes.state), end[1:])

    heads, tails = trimmed_ends(problem)
    after_head = {head: language.run(trimmed) for head, trimmed in heads.items()}
    shortest = (Prefixes(language.run(problem.image(h + t)), after_head[h], t) for h in heads for t in tails)
    for prefixes in reachable(shortest, with_one_more_cell, problem.work):
        if prefixes.image_state in language.accepting:
            need(language.holds(tails[prefixes.tail], prefixes.state), NOT_CLOSED)


def relation_holds_on_the_set(problem: Preimages, language: Language, relation: list[Scalar]) -> None:
    """The sum over i of `relation[i]` times the weight of the i-step preimages of v is 0 for every v in V.

    The vector of a word v holds the terms of this sum, split by the preimage's last i * lead cells and its hidden
    state. One more cell of v maps the vector linearly, so it is enough to follow a basis of the vectors that reach each
    state.
    """

    @functools.cache
    def image(word: str, steps: int) -> str:
        return image(problem.image(word), steps - 1) if steps else word

    def after_each_cell(vector: Vector) -> dict[str, Vector]:
        after: dict[str, Vector] = {cell: defaultdict(int) for cell in problem.cells}
        for (i, ending, g), value in vector.items():
            problem.work.spend(len(moves[g]) * cost(value))
            for cell, h, weight in moves[g]:
                window = ending + cell
                after[image(window, i)][i, window[1:], h] += value * weight
        return after

    measure = problem.measure
    moves: dict[int, list[tuple[str, int, Number]]] = defaultdict(list)
    for cell, matrix in measure.matrices.items():
        for (g, h), weight in matrix.items():
            moves[g].append((cell, h, _in_p(weight)))
    of_empty_word: Vector = defaultdict(int)
    for i, c in enumerate(relation):
        for word in problem.words(i * problem.lead):
            for (g, h), weight in measure.matrix(word, problem.work).items():
                of_empty_word[i, word, h] += _in_p(c * measure.start[g] * weight)
    bases: dict[int, list[Vector]] = defaultdict(list)
    queue = [(0, of_empty_word)]
    for state, vector in queue:
        if state in language.dead or not _extend_basis(bases[state], vector, problem.work):
            continue
        if state in language.accepting:
            need(not sum(vector.values()), "the relation fails on the invariant set")
        queue += [(language.run(cell, state), longer) for cell, longer in after_each_cell(vector).items()]


def _in_p(value: Scalar) -> Number:
    if isinstance(value, Multi):
        raise Malformed("an invariant set takes no parameter but the p of a Bernoulli measure")
    return value


def _extend_basis(basis: list[Vector], vector: Vector, work: Work) -> bool:
    """Add the vector unless it is a combination of the basis. The first key of a row is its pivot."""
    vector = {key: value for key, value in vector.items() if value}
    for row in basis:
        pivot = next(iter(row))
        if pivot in vector:
            a, b = row[pivot], vector[pivot]
            work.spend(2 * (len(row) + len(vector)) * cost(a, b, min(a, b, key=degree)))
            vector = _primitive({key: a * vector.get(key, 0) - b * row.get(key, 0) for key in vector | row})
    if vector:
        basis.append(vector)
    return bool(vector)


def _primitive(vector: Vector) -> Vector:
    """Drop the zeros, and divide by the common integer factor."""
    common = math.gcd(*(c for value in vector.values() for c in coefficients_of(value)))
    return {key: from_coefficients([c // common for c in coefficients_of(v)]) for key, v in vector.items() if v}


KIND = Kind("invariant", 1, Problem, functools.partial(recurrence.check, check))
REMAINDER_KIND = Kind("invariant", 4, Problem, functools.partial(recurrence.check, check_with_remainder))
GENERAL_KIND = Kind("invariant", 7, GeneralProblem, functools.partial(recurrence.check, check_in_general))
