"""An automaton with one counter that accepts the preimages for all n, read from left to right a cell at a time.

The certificate also gives, for each state q and counter c, the generating function H(q, c) in z of the
accepted continuations. With z = t / `curve`(t), each is a polynomial in t over one `denominator`. A raised
state has one polynomial for each of the `bases`, and H(q, c) sums them times base^(c - 1).
"""

from __future__ import annotations

import functools
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from .. import recurrence
from ..arithmetic.polynomials import Number, Poly, coefficients_of, cost, degree, power
from ..machine import START, Config, Machine, representatives
from ..problem import Problem, reachable
from ..reading import MAX_STATES, fields, items, polynomial, polynomials
from ..recurrence import Claim, Reduction
from ..verdicts import need
from . import Kind


def check(problem: Problem, claim: Claim, proof: object) -> Reduction:
    need(problem.lead > 0, "a counter automaton needs a rule with two inputs or more")
    need(all(isinstance(w, int) for w in problem.weights.values()), "a counter automaton needs a rational p")
    machine, series = read(problem, proof)
    accepts_exactly_the_blocks(problem, machine)
    agrees_on_word_and_image(problem, machine)
    series_obey_the_moves(problem, machine, series)
    weights = list(problem.weights.values())
    enough = enough_terms(problem, claim, series)
    return Reduction(lambda count: totals(problem, machine, weights, count), enough, str(machine))


class Series(NamedTuple):
    curve: Number
    denominator: Number
    bases: list[Number]
    ground: list[Number]
    raised: list[list[Number]]

    def numerator(self, config: Config) -> Number:
        if config.counter == 0:
            return self.ground[config.state]
        parts = zip(self.raised[config.state], self.bases, strict=True)
        return sum(part * power(base, config.counter - 1) for part, base in parts)


def read(problem: Problem, proof: object) -> tuple[Machine, Series]:
    _, low, high, curve, denominator, given_bases = fields(proof, "kind ground raised curve denominator bases")
    ground = [fields(state, "accepts moves series") for state in items(low, "ground", 1, MAX_STATES)]
    raised = [fields(state, "accepts moves series") for state in items(high, "raised", 1, MAX_STATES)]
    bases = polynomials(given_bases, "bases", 1, 8)
    machine = Machine([state[:2] for state in ground], [state[:2] for state in raised], len(problem.cells))
    return machine, Series(
        polynomial(curve),
        polynomial(denominator),
        bases,
        [polynomials(state[2], "series", 1, 1)[0] for state in ground],
        [polynomials(state[2], "series", len(bases), len(bases)) for state in raised],
    )


def totals(problem: Problem, machine: Machine, weights: list[Number], count: int) -> list[Number]:
    """Return the weight of the accepted words that are as long as the preimages of 0 to `count` - 1 steps."""
    vector: dict[Config, Number] = {START: 1}
    by_length: list[Number] = []
    for _ in range(problem.length + (count - 1) * problem.lead):
        before = vector
        vector = defaultdict(int)
        for config, value in before.items():
            problem.work.spend(len(weights) * cost(value))
            for letter, weight in enumerate(weights):
                vector[machine.step(config, letter)] += value * weight
        by_length.append(sum(value for config, value in vector.items() if machine.accepts(config)))
    return by_length[problem.length - 1 :: problem.lead]


def accepts_exactly_the_blocks(problem: Problem, machine: Machine) -> None:
    """The automaton accepts every block, and no more words of that length than there are blocks."""
    for block in problem.blocks:
        config = START
        for cell in block:
            config = machine.step(config, problem.cells.index(cell))
        need(machine.accepts(config), "the automaton rejects a block")
    (accepted,) = totals(problem, machine, [1] * len(problem.cells), 1)
    need(accepted == len(problem.blocks), "the automaton accepts a word that is not a block")


class Words(NamedTuple):
    """All words that end in `last` and lead to `config`, and whose images lead to `image_config`."""

    length: int  # exact up to the length of a one-step preimage, and from there on modulo `lead`
    last: str
    config: Config
    image_config: Config


def agrees_on_word_and_image(problem: Problem, machine: Machine) -> None:
    """The automaton accepts a word as long as an n-step preimage, n >= 1, exactly when it accepts the word's image.

    Words whose length no preimage has are rejected.
    """
    lead = problem.lead
    preimage_length = problem.length + lead

    def with_one_more_cell(words: Words) -> Iterator[Words]:
        length = words.length + 1
        if length == preimage_length + lead:
            length = preimage_length
        for letter, cell in enumerate(problem.cells):
            window = words.last + cell
            config = machine.step(words.config, letter)
            image_config = words.image_config
            if window in problem.table:  # the first `lead` cells add nothing to the image
                image_config = machine.step(image_config, problem.cells.index(problem.table[window]))
            for pair in representatives((words.config, words.image_config), (config, image_config)):
                yield Words(length, window[-lead:], *pair)

    for words in reachable([Words(0, "", START, START)], with_one_more_cell, problem.work):
        if words.length == preimage_length:
            agrees = machine.accepts(words.config) == machine.accepts(words.image_config)
            need(agrees, "the automaton tells a word from its image")
        elif words.length != problem.length:
            need(not machine.accepts(words.config), "the automaton accepts a word of a length that no preimage has")


def series_obey_the_moves(problem: Problem, machine: Machine, series: Series) -> None:
    """H(q, c) = [q accepts] + z * (the weighted sum of H after one more cell), for every q and c.

    From c = 2 on, both sides are combinations of the powers of the bases and of 1, so a few values of c decide for all.
    """
    need(coefficients_of(series.curve)[0] and series.denominator, "a series divides by zero")
    t = Poly([0, 1])
    weights = list(problem.weights.values())
    configs = [Config(state, 0) for state in range(len(machine.ground))]
    configs += [Config(state, c) for state in range(len(machine.raised)) for c in range(1, len(series.bases) + 3)]
    for config in configs:
        sizes = cost(series.denominator, series.curve, *series.bases)
        problem.work.spend(8 * (1 + config.counter) * len(weights) * sizes)
        onward = sum(weight * series.numerator(machine.step(config, letter)) for letter, weight in enumerate(weights))
        here = series.numerator(config) - series.denominator * machine.accepts(config)
        need(not series.curve * here - t * onward, "a generating function is wrong")


def enough_terms(problem: Problem, claim: Claim, series: Series) -> int:
    """Bound the height of the rational function of t whose coefficients in z are the recurrence's residuals.

    The height is the larger degree of a function's two polynomials. Heights at most add in sums and products,
    and at most double in a derivative. A function that is not 0 cannot vanish to an order above its height.
    """
    of_z = max(degree(series.curve), 1)
    of_derivatives = [max(degree(series.numerator(START)), degree(series.denominator))]
    for _ in range(claim.degree):
        of_derivatives.append(2 * of_derivatives[-1] + 3 * of_z)  # z d/dz is z / z' times d/dt
    of_shifts = claim.order * problem.lead * of_z
    of_first_terms = (problem.length + (claim.start + claim.order) * problem.lead) * of_z
    height = sum(each + of_shifts for each in of_derivatives) + of_first_terms
    return height // problem.lead + 1


KIND = Kind("counter", 1, Problem, functools.partial(recurrence.check, check))
