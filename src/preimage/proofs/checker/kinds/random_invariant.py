"""A set V of patterns whose span is closed under a step, and on which a step only rescales the measure.

The claim is that the sum of `operator[i]` P(n + i) is `defect`(q^n) times the product, over i < n, of
`above`(q^i) / `below`. The variable after the problem's parameters, t, stands for those powers of the `ratio` q.

`family` is a Bernoulli measure for each t, given by the states' probabilities. At t = 1 it is the initial measure.
"""

from __future__ import annotations

import functools
import itertools
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from ..arithmetic.multivariate import ZERO, Multi
from ..curves import product
from ..patterns import ONE, Combination, collected, mean, normal_form, one_step_earlier, probability_of_image, pulled
from ..problem import reachable
from ..random_problem import RandomProblem
from ..reading import fields, items, monomials
from ..verdicts import Malformed, Proved, need
from . import Kind
from .invariant import NOT_CLOSED, Language

MAX_ORDER = 12

Vector: TypeAlias = dict[str | None, Multi]


class ProductClaim:
    def __init__(self, problem: RandomProblem, given: object) -> None:
        operator, terms, ratio, defect, above, below = fields(given, "operator terms ratio defect above below")
        self.t = len(problem.parameters)
        self.operator = [monomials(text, self.t) for text in items(operator, "operator", 1, MAX_ORDER + 1)]
        order = len(self.operator) - 1
        self.terms = [monomials(text, self.t) for text in items(terms, "terms", order, order)]
        self.ratio = monomials(ratio, self.t)
        self.below = monomials(below, self.t)
        self.defect = monomials(defect, self.t + 1)
        self.above = monomials(above, self.t + 1)
        if self.operator[-1] != ONE or not self.below or not self.ratio:
            raise Malformed("the operator must end in 1, and neither the ratio nor the divisor may be 0")


def check(problem: RandomProblem, given_claim: object, proof: object) -> Proved:
    claim = ProductClaim(problem, given_claim)
    _, listed, given_language, given_family = fields(proof, "kind defects automaton family")
    language = Language(problem, given_language)
    family = problem.row(given_family, more=1)
    defects = read_defects(problem, listed)

    powers = [dict.fromkeys(problem.blocks, ONE)]
    while len(powers) < len(claim.operator):
        powers.append(one_step_earlier(problem, powers[-1]))
    first_terms_are_right(problem, claim, powers)
    operator_leaves_the_defects(problem, claim, powers, defects)
    defects_lie_in_the_set(defects, language)
    set_is_closed_under_a_step(problem, language)
    family_starts_at_the_measure(problem, claim, family)
    step_rescales_the_family(problem, claim, language, family)
    need(mean(problem, defects, family) == claim.defect, "the mean of the defects is not the stated one")
    return Proved(
        claim, f"invariant set with {len(language.moves)} states" if listed else "an identity among a few patterns"
    )


def read_defects(problem: RandomProblem, given: object) -> Combination:
    def terms() -> Iterator[tuple[str, Multi]]:
        for row in items(given, "defects", 0, 10_000):
            pattern, coefficient = items(row, "a defect", 2, 2)
            if not isinstance(pattern, str) or not set(pattern) <= set(problem.cells) or len(pattern) > 200:
                raise Malformed("a defect must start with a word of the rule's cells")
            yield pattern, monomials(coefficient, len(problem.parameters))

    return collected(terms())


def first_terms_are_right(problem: RandomProblem, claim: ProductClaim, powers: list[Combination]) -> None:
    for n, term in enumerate(claim.terms):
        need(mean(problem, powers[n], problem.weights) == term, f"the stated term at n = {n} is wrong")


def operator_leaves_the_defects(
    problem: RandomProblem, claim: ProductClaim, powers: list[Combination], defects: Combination
) -> None:
    """The operator applied to the blocks has the same mean as the defects, under every shift-invariant measure."""
    parts = [*zip(claim.operator, powers, strict=True), (ONE * -1, defects)]
    terms = ((pattern, product(factor, c, problem.work)) for factor, each in parts for pattern, c in each.items())
    need(not normal_form(problem, collected(terms)), "the operator does not leave the stated defects")


def defects_lie_in_the_set(defects: Combination, language: Language) -> None:
    need(all(map(language.holds, defects)), "a defect is outside the invariant set")


class Prefixes(NamedTuple):
    """All words that end in `tail`, with an image that ends in `image` and leads to `image_state`."""

    image_state: int
    state: int  # after the trimmed word, without its tail
    tail: str
    image: str


def set_is_closed_under_a_step(problem: RandomProblem, language: Language) -> None:
    """The probability of each word of V, given the step before, is a combination of patterns in V.

    For a long word that probability is a product. Its first `lead` factors decide alone how many first cells do not
    matter, and its last `lead` factors how many last cells.
    """
    if 0 in language.dead or len(language.accepting) == len(language.moves):
        return
    lead, edge = problem.lead, 2 * problem.lead
    for length in range(max(edge, 1)):
        for word in filter(language.holds, problem.words(length)):
            need(all(map(language.holds, pulled(problem, word))), NOT_CLOSED)
    probability = functools.cache(functools.partial(probability_of_image, problem))

    def is_free(before: str, cells: int, after: str, image: str) -> bool:
        first, *others = (probability(before + middle + after, image) for middle in problem.words(cells))
        return all(first == other for other in others)

    @functools.cache
    def trimmed_head(head: str, image: str) -> str:
        return head[max(cells for cells in range(lead + 1) if is_free("", cells, head[cells:], image)) :]

    @functools.cache
    def trimmed_tail(tail: str, image: str) -> str:
        return tail[: edge - max(cells for cells in range(lead + 1) if is_free(tail[: edge - cells], cells, "", image))]

    def shortest() -> Iterator[Prefixes]:
        """Yield the classes of the words of 3 * lead cells, where the two ends share their middle cells."""
        problem.work.spend(len(problem.cells) ** (5 * lead))
        for word, image in itertools.product(problem.words(3 * lead), problem.words(edge)):
            if probability(word[:edge], image[:lead]) and probability(word[lead:], image[lead:]):
                head = trimmed_head(word[:edge], image[:lead])
                yield Prefixes(language.run(image), language.run(head[: len(head) - lead]), word[lead:], image[lead:])

    def with_one_more_cell(prefixes: Prefixes) -> Iterator[Prefixes]:
        for end in (prefixes.tail + cell for cell in problem.cells if prefixes.image_state not in language.dead):
            for output in (output for output, odds in problem.chances[end[lead:]].items() if odds):
                states = language.run(output, prefixes.image_state), language.run(end[0], prefixes.state)
                yield Prefixes(*states, end[1:], (prefixes.image + output)[1:])

    for prefixes in reachable(shortest(), with_one_more_cell, problem.work):
        if prefixes.image_state in language.accepting:
            need(language.holds(trimmed_tail(prefixes.tail, prefixes.image), prefixes.state), NOT_CLOSED)


def at(problem: RandomProblem, claim: ProductClaim, polynomial: Multi, value: Multi) -> Multi:
    """Put a value in for t."""
    parts = polynomial.split(claim.t)
    found = ZERO
    for power in range(max(parts, default=0), -1, -1):
        found = product(found, value, problem.work) + parts.get(power, ZERO)
    return found


def family_starts_at_the_measure(problem: RandomProblem, claim: ProductClaim, family: dict[str, Multi]) -> None:
    for cell, weight in problem.weights.items():
        need(at(problem, claim, family[cell], ONE) == weight, "the family does not start at the initial measure")


def step_rescales_the_family(
    problem: RandomProblem, claim: ProductClaim, language: Language, family: dict[str, Multi]
) -> None:
    """For each v in V, `below` P(v, one step after the measure at t) = `above` P(v, under the measure at q t).

    The vector of a word holds the left side, split by the last `lead` cells of the step before, and minus the right
    side under the key None. One more cell maps the vector linearly, so it is enough to follow a basis of the vectors
    that reach each state.
    """
    work = problem.work
    later = claim.ratio * Multi.variable(claim.t)
    rescaled = {cell: at(problem, claim, weight, later) for cell, weight in family.items()}

    def after(vector: Vector, output: str) -> Vector:
        found: Vector = defaultdict(lambda: ZERO)
        for ending, value in vector.items():
            if ending is None:
                found[None] = product(value, rescaled[output], work)
                continue
            for cell, weight in family.items():
                found[(ending + cell)[1:]] += product(value, weight * problem.chances[ending + cell][output], work)
        return found

    def extends(basis: list[Vector], vector: Vector) -> bool:
        """Add the vector unless it is a combination of the basis. The first key of a row is its pivot."""
        vector = {key: value for key, value in vector.items() if value}
        for row in basis:
            if (pivot := next(iter(row))) in vector:
                a, b = row[pivot], vector[pivot]
                crossed = {
                    k: product(a, vector.get(k, ZERO), work) - product(b, row.get(k, ZERO), work) for k in vector | row
                }
                vector = {key: value for key, value in crossed.items() if value}
        if vector:
            basis.append(vector)
        return bool(vector)

    of_empty_word: Vector = {word: mean(problem, {word: claim.below}, family) for word in problem.words(problem.lead)}
    bases: dict[int, list[Vector]] = defaultdict(list)
    queue = [(0, {None: claim.above * -1, **of_empty_word})]
    for state, vector in queue:
        if state in language.accepting:
            need(not sum(vector.values(), ZERO), "a step does not rescale the family on the invariant set")
        if state not in language.dead and extends(bases[state], vector):
            queue += [(language.run(cell, state), after(vector, cell)) for cell in problem.cells]


KIND = Kind("invariant", 2, RandomProblem, check)
