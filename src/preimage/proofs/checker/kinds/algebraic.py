"""An automaton with one counter that reads the cells on which the blocks depend, and its algebraic series.

After `period` more steps, the window that matters is longer by a letter of `letter` cells, and a further
`margin` cells on its left do not matter. A state accepts a set of residues of the step, as bits.

The claim is an equation for y = the sum of W(n) x^n, with the first terms. In the proof's own polynomials,
x counts letters, and y is a series t that generates all the others.
"""

from __future__ import annotations

import functools
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

from ..arithmetic.multivariate import ZERO, Multi
from ..curves import Root, X, Y, divides, product
from ..layers import totals
from ..machine import START, Config, Machine, Move, representatives
from ..measures import Scalar
from ..problem import GeneralProblem, Preimages, Problem, reachable
from ..reading import MAX_STATES, fields, integer, items, multivariate
from ..recurrence import first_terms_are_right
from ..verdicts import Malformed, Proved, need
from . import Kind

MAX_WORK = 200_000_000
MAX_PERIOD = 6

Quotient: TypeAlias = tuple[Multi, Multi]


def check_with_steps(problem: Preimages, given_claim: object, proof: object) -> Proved:
    """The certificate also gives the `steps` of Horner's rule for the equation, in lowest terms."""
    if not isinstance(proof, dict) or "steps" not in proof:
        raise Malformed("expected the field steps")
    rest = {name: value for name, value in proof.items() if name != "steps"}
    rows = [items(row, "a step", 2, 2) for row in items(proof["steps"], "steps", 1, 40)]
    return check(
        problem,
        given_claim,
        rest,
        [(multivariate(numerator), multivariate(denominator)) for numerator, denominator in rows],
    )


def check_in_general(problem: Preimages, given_claim: object, proof: object) -> Proved:
    need(problem.is_a_set and len(problem.parameters) < 2, "this kind of proof takes no shares, and one parameter")
    need(isinstance(problem.measure.total_weight(0), int), "this kind of proof needs a start whose sum is a number")
    has_steps = isinstance(proof, dict) and "steps" in proof
    return check_with_steps(problem, given_claim, proof) if has_steps else check(problem, given_claim, proof)


def check(problem: Preimages, given_claim: object, proof: object, steps: Sequence[Quotient] = ()) -> Proved:
    problem.work.limit = MAX_WORK
    need(problem.lead > 0, "a counter automaton needs a rule with two inputs or more")
    equation, terms = fields(given_claim, "equation terms")
    claim = Root(equation, terms, problem.work)
    if not problem.parameters and set(claim.curve.split(0)) != {0}:
        raise Malformed("only the equation depends on p")
    windows, series = read(problem, proof)

    accepts_exactly_the_first_windows(problem, windows)
    agrees_on_word_and_image(problem, windows)
    series_have_no_poles(series)
    series_obey_the_moves(problem, windows, series)
    series_solves_the_equation(problem, windows, series, claim.curve, steps)
    first_terms_are_right(list(map(Multi.of, claim.terms)), totals(problem, len(claim.terms)))
    return Proved(claim, str(windows.machine))


class Windows:
    """The first window has `length` cells, and the blocks stand `position` cells into it."""

    def __init__(
        self, problem: Preimages, frame: object, ground: list[list[object]], raised: list[list[object]]
    ) -> None:
        period, letter, margin, position, length = fields(frame, "period letter margin place length")
        self.period = integer(period, "period", 1, MAX_PERIOD)
        self.span = self.period * problem.lead
        self.letter = integer(letter, "letter", 1, self.span)
        self.margin = integer(margin, "margin", 0, self.span - self.letter)
        self.length = integer(length, "length", problem.length + self.span - problem.lead, 60)
        self.position = integer(position, "place", 0, self.length - problem.length - self.span + problem.lead)
        need(self.length % self.letter == 0, "the first window is no whole number of letters")
        self.letters = {word: number for number, word in enumerate(problem.words(self.letter))}
        self.machine = Machine(ground, raised, len(self.letters), self.period)
        falls = (move for state in self.machine.raised for move in state.moves if move.change == -1)
        self.exits = sorted(set(falls))

    def after(self, config: Config, letter: str) -> Config:
        return self.machine.step(config, self.letters[letter])


class Series(NamedTuple):
    """Each series is one of these numerators, at y = `root`, over the denominator.

    A state has a series for each residue, which weighs its accepted continuations that never take the counter below its
    present value. A raised state also has a series for each *exit*, a move that lowers the counter. That series weighs
    the continuations that end with this move as the counter first falls below its present value.
    """

    root: Root
    denominator: Multi
    ground: list[list[Multi]]
    raised: list[list[Multi]]


def read(problem: Preimages, proof: object) -> tuple[Windows, Series]:
    _, frame, low, high, curve, terms, denominator, listed = fields(
        proof, "kind frame ground raised curve terms denominator numerators"
    )
    ground = [fields(state, "accepts moves series") for state in items(low, "ground", 1, MAX_STATES)]
    raised = [fields(state, "accepts moves series") for state in items(high, "raised", 1, MAX_STATES)]
    windows = Windows(problem, frame, [state[:2] for state in ground], [state[:2] for state in raised])
    numerators = list(map(multivariate, items(listed, "numerators", 1, 100_000)))

    def named(given: object, count: int) -> list[Multi]:
        positions = items(given, "series", count, count)
        return [numerators[integer(position, "a numerator", 0, len(numerators) - 1)] for position in positions]

    return windows, Series(
        Root(curve, terms, problem.work),
        multivariate(denominator),
        [named(state[2], windows.period) for state in ground],
        [named(state[2], windows.period + len(windows.exits)) for state in raised],
    )


def accepts_exactly_the_first_windows(problem: Preimages, windows: Windows) -> None:
    """A first window is accepted for the residue r exactly if r steps map it to a block.

    No shorter word is accepted.
    """
    for word in problem.words(windows.length):
        config = START
        for start in range(0, windows.length, windows.letter):
            need(not windows.machine.accepts(config), "the automaton accepts a word that is too short")
            config = windows.after(config, word[start : start + windows.letter])
        images = (problem.image(word, r)[windows.position :][: problem.length] for r in range(windows.period))
        residues = sum(1 << r for r, image in enumerate(images) if image in problem.blocks)
        need(windows.machine.accepts(config) == residues, "the automaton is wrong about a first window")


class Words(NamedTuple):
    """All words that end in `last`, that lead to `config` once trimmed, and whose images lead to `image_config`."""

    image_length: int  # counted only up to the length of the first window
    last: str
    config: Config
    image_config: Config


def agrees_on_word_and_image(problem: Preimages, windows: Windows) -> None:
    """The automaton treats a word without its margins like the word's image after `period` steps."""
    image = functools.cache(lambda cells: problem.image(cells, windows.period))

    def newest_letter(last: str) -> str:
        """Return the last letter of a word without its margins, from the last `span` cells of the word."""
        return last[windows.margin : windows.margin + windows.letter]

    def with_one_more_letter(words: Words) -> Iterator[Words]:
        image_length = min(words.image_length + windows.letter, windows.length)
        for letter in windows.letters:
            last = (words.last + letter)[windows.letter :]
            config = windows.after(words.config, newest_letter(last))
            image_config = windows.after(words.image_config, image(words.last + letter))
            for pair in representatives((words.config, words.image_config), (config, image_config)):
                yield Words(image_length, last, *pair)

    shortest = (
        Words(0, word, windows.after(START, newest_letter(word)), START) for word in problem.words(windows.span)
    )
    for words in reachable(shortest, with_one_more_letter, problem.work):
        if words.image_length == windows.length:
            agrees = windows.machine.accepts(words.config) == windows.machine.accepts(words.image_config)
            need(agrees, "the automaton tells a word from its image")


def series_have_no_poles(series: Series) -> None:
    """Each numerator vanishes at x = 0 to at least the order of the denominator."""
    need(set(series.denominator.split(Y)) == {0}, "the denominator must be free of y, and not 0")
    order = min(series.denominator.split(X))
    need(order <= series.root.sure, "the root's first terms are too few to rule out a pole")
    for numerator in {each for state in series.ground + series.raised for each in state}:
        need(not series.root.first_terms_of(numerator, order), "a series has a pole")


def states_know_the_hidden_state(problem: Preimages, windows: Windows) -> dict[tuple[bool, int], list[Multi]]:
    """Each letter leads to one hidden state of the measure, and all moves into a state lead to the same hidden state.

    So a letter has one weight after each state. Return x times these weights, keyed by whether the state is a ground
    state, and by its number. The start state has the measure's vector `start` instead of a hidden state. Under a
    Bernoulli measure the hypothesis always holds.
    """
    measure, machine = problem.measure, windows.machine
    matrices = [measure.matrix(letter, problem.work) for letter in windows.letters]
    ends = [{h for _, h in measure.matrices[letter[-1]]} for letter in windows.letters]
    need(all(len(each) == 1 for each in ends), "the cells do not tell the hidden state")
    known: dict[tuple[bool, int], list[Scalar]] = {(True, START.state): measure.start}
    states = {(True, i): each for i, each in enumerate(machine.ground)}
    states |= {(False, i): each for i, each in enumerate(machine.raised)}
    for (is_ground, _), state in states.items():
        problem.work.spend(len(ends) * len(measure.start))
        for move, end in zip(state.moves, ends, strict=True):
            hidden: list[Scalar] = [int(g in end) for g in range(len(measure.start))]
            targets = [(is_ground and not move.change, move.target)]
            if move.change == -1:
                targets.append((True, move.landing))
            need(all(known.setdefault(each, hidden) == hidden for each in targets), "a state forgets the hidden state")

    def weights_after(vector: list[Scalar]) -> list[Multi]:
        problem.work.spend(sum(map(len, matrices)))
        totals = (sum(vector[g] * weight for (g, _), weight in matrix.items()) for matrix in matrices)
        return [Multi.of(total) * Multi.variable(X) for total in totals]

    return {key: weights_after(known.get(key, measure.start)) for key in states}


def series_obey_the_moves(problem: Preimages, windows: Windows, series: Series) -> None:
    """Each series is what the empty word gives, plus x times the weighted sum of what follows each letter.

    After a rise, either the counter never falls back, or it does so by some exit and the series goes on there.
    """
    one = series.denominator
    period = windows.period
    work = problem.work
    weights = states_know_the_hidden_state(problem, windows)

    @functools.cache
    def after_rise(target: int, column: int, is_ground: bool) -> Multi:
        """The result is a numerator over the square of the denominator."""
        total = product(one, series.raised[target][column], work) if column < period else ZERO
        for exit, falling in zip(windows.exits, series.raised[target][period:], strict=True):
            onward = series.ground[exit.landing] if is_ground else series.raised[exit.target]
            total += product(falling, onward[column], work)
        return total

    def after_no_rise(move: Move, column: int, is_ground: bool) -> Multi:
        if move.change == -1:
            return one * (column == period + windows.exits.index(move))
        return (series.ground if is_ground else series.raised)[move.target][column]

    for is_ground, states in ((True, windows.machine.ground), (False, windows.machine.raised)):
        for number, numerators in enumerate(series.ground if is_ground else series.raised):
            state = states[number]
            for column, numerator in enumerate(numerators):
                plain, rising = numerator - one * (state.accepts >> column & 1), ZERO
                for move, weight in zip(state.moves, weights[is_ground, number], strict=True):
                    if move.change == 1:
                        rising += product(weight, after_rise(move.target, column, is_ground), work)
                    else:
                        plain -= product(weight, after_no_rise(move, column, is_ground), work)
                need(
                    divides(series.root.curve, product(one, plain, work) - rising, work),
                    "a generating function is wrong",
                )


def series_solves_the_equation(
    problem: Preimages, windows: Windows, series: Series, equation: Multi, steps: Sequence[Quotient]
) -> None:
    """The equation vanishes at the start state's series, written in the x that counts steps.

    W(n) weighs the unread cells too, each with the sum of the weights. The value is found by Horner's rule. While there
    are `steps`, each must equal the value so far, and then replaces it, which keeps the polynomials small.
    """
    unread, work = problem.measure.sum ** (windows.span - windows.letter), problem.work

    def in_steps(polynomial: Multi) -> Multi:
        parts = polynomial.split(X).items()
        return sum((part * unread**power * Multi.variable(X, power * windows.period) for power, part in parts), ZERO)

    numerator = ZERO
    for r, part_of_series in enumerate(series.ground[START.state]):
        numerator += (
            in_steps(part_of_series) * Multi.variable(X, r) * problem.measure.sum ** (problem.length + r * problem.lead)
        )
    first_letters = Multi.variable(X, windows.length // windows.letter)
    denominator = in_steps(series.denominator * first_letters) * problem.measure.sum**windows.length

    curve, parts = in_steps(series.root.curve), equation.split(Y)
    value, below = parts[max(parts)], Multi.of(1)
    for done, power in enumerate(reversed(range(max(parts)))):
        below = product(below, denominator, work)
        value = product(value, numerator, work) + product(parts.get(power, ZERO), below, work)
        if done < len(steps):
            given, given_below = steps[done]
            need(set(given_below.split(Y)) == {0}, "the denominator of a step must be free of y, and not 0")
            difference = product(value, given_below, work) - product(given, below, work)
            need(divides(curve, difference, work), "a step in the equation is wrong")
            value, below = given, given_below
    need(divides(curve, value, work), "the generating function does not solve the equation")


KIND = Kind("counter", 2, Problem, check)
STEPPED_KIND = Kind("counter", 4, Problem, check_with_steps)
GENERAL_KIND = Kind("counter", 7, GeneralProblem, check_in_general)
