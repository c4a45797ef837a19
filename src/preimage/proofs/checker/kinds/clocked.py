"""A clocked automaton that gives the value after n steps from the initial cells, for all n.

`clocked_machine.py` says how it runs. The automaton is a solution by itself, and also proves a recurrence for the
probability of blocks.
"""

from __future__ import annotations

import functools
import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

from .. import recurrence
from ..arithmetic.multivariate import Multi
from ..arithmetic.polynomials import coefficients_of, from_coefficients
from ..clocked_machine import LEFT, RIGHT, SIDES, Clocked
from ..measures import Matrix, Scalar, cost_of
from ..problem import GeneralProblem, Preimages, Problem, Table, reachable
from ..reading import fields
from ..recurrence import Claim, Reduction
from ..solution_problem import SolutionProblem
from ..verdicts import Proved, need
from . import Kind

MAX_WAITING = 24  # the most cells that a run may have in `Runner.waiting`


def check_solution(problem: SolutionProblem, claim: object, proof: object) -> Proved:
    fields(claim, "")
    automaton = _checked(problem, problem.length, problem.value, proof)
    return Proved(automaton, str(automaton))


def check_formula(problem: Preimages, claim: Claim, proof: object) -> Reduction:
    need(claim.degree == 0, "this kind of proof is for constant coefficients")
    automaton = _checked(problem, problem.length, lambda word: int(word in problem.blocks), proof)
    totals = functools.partial(totals_of, problem, automaton)
    return Reduction(totals, order_of(automaton, len(problem.measure.start)), str(automaton))


def _checked(problem: Table, length: int, value: Callable[[str], int], proof: object) -> Clocked:
    _, given = fields(proof, "kind automaton")
    automaton = Clocked(given, len(problem.cells), problem.work)  # which tests `every_run_stops`
    gives_the_value_at_step_zero(problem, automaton, length, value)
    agrees_on_word_and_image(problem, automaton)
    return automaton


def gives_the_value_at_step_zero(problem: Table, automaton: Clocked, length: int, value: Callable[[str], int]) -> None:
    """For n = 0 the automaton gives the right value on every word, whatever it reads outside the word."""
    for word in problem.words(length):
        drawn = [{position: int(cell, 36) for position, cell in enumerate(word)}]
        for cells in drawn:
            problem.work.spend(len(cells))
            try:
                need(automaton.run(0, cells.__getitem__) == value(word), "the automaton is wrong at n = 0")
            except KeyError as outside:
                drawn += ({**cells, outside.args[0]: cell} for cell in range(automaton.cells))


class Runner(NamedTuple):
    """One of the two runs that are compared.

    A cell is *drawn* when the search chooses its state. `waiting` holds, for each side, the cells that are drawn and
    that this run has not yet read, the nearest first.
    """

    state: int
    clock: int
    waiting: tuple[str, str]


class Pair(NamedTuple):
    """The run on a word for n + 1 steps, and the run on the word's image for n.

    `edges` are the outermost `lead` cells that are drawn on each side, from left to right. A pair that `is_open` also
    stands for the pairs with both clocks higher by the same amount. Its clocks are not nearly out, so all these pairs
    make the same moves.
    """

    runners: tuple[Runner, Runner]
    edges: tuple[str, str]
    is_open: bool


class Comparison:
    """The graph of the `Pair`s: its starting nodes, and each node's successors."""

    def __init__(self, problem: Table, automaton: Clocked) -> None:
        self._problem, self._automaton = problem, automaton
        self._most = [automaton.most_reads(side) for side in SIDES]

    def starts(self) -> Iterator[Pair]:
        """Yield the pairs for each residue of n, with the cells between the two right heads drawn."""
        automaton, lead = self._automaton, self._problem.lead
        for n in range(automaton.period):
            own, of_the_image = automaton.first_cell(n + 1), automaton.first_cell(n)
            first = min(own, of_the_image)
            for word in self._problem.words(max(own, of_the_image + lead) - first):
                both = (n + 1, word, own - first), (n, self._problem.image(word), of_the_image - first)
                a, b = (
                    Runner(
                        automaton.starts[steps % automaton.period].state,
                        steps // automaton.period,
                        (w[:cut][::-1], w[cut:]),
                    )
                    for steps, w, cut in both
                )
                yield from self._cases_of(Pair((a, b), (word[:lead], word[len(word) - lead :]), True))

    def _cases_of(self, pair: Pair) -> Iterator[Pair]:
        """Yield pairs that together cover `pair`, each in its simplest form.

        An open pair stands for all higher clocks too. Each clock that is low enough to reach an end gets its own pair.
        """
        (a, b), edges, is_open = pair
        while is_open and min(a.clock, b.clock) < self._automaton.nearly_out:
            yield self._simplest(Pair((a, b), edges, False))
            a, b = a._replace(clock=a.clock + 1), b._replace(clock=b.clock + 1)
        yield self._simplest(Pair((a, b), edges, is_open))

    def _simplest(self, pair: Pair) -> Pair:
        """Follow the ends, and forget the cells that will not be read and the clock of a run that has stopped."""
        self._problem.work.spend(6)
        runners = []
        for state, clock, waiting in pair.runners:
            state = self._automaton.settled(state, clock)
            left, right = (waiting[side][: int(min(self._most[side][state], len(waiting[side])))] for side in SIDES)
            need(len(left) + len(right) <= MAX_WAITING, "the runs on a word and on its image drift apart")
            runners.append(Runner(state, clock, (left, right)))
        a, b = runners
        if a.state not in self._automaton.states:
            a = a._replace(clock=b.clock)
        if b.state not in self._automaton.states:
            b = b._replace(clock=a.clock)
        left, right = (pair.edges[side] if len(b.waiting[side]) < self._most[side][b.state] else "" for side in SIDES)
        return Pair((a, b), (left, right), pair.is_open)

    def successors(self, pair: Pair) -> Iterator[Pair]:
        """A run that has its cell waiting reads it. Otherwise a cell is drawn for the run with the higher clock."""
        states, runners = self._automaton.states, list(pair.runners)
        running = [number for number, runner in enumerate(runners) if runner.state in states]
        for number in running:
            (state, clock, (left, right)), side = runners[number], states[runners[number].state].side
            if cells := (left, right)[side]:
                target, ticks = states[state].moves[int(cells[0], 36)]
                runners[number] = Runner(
                    target, clock - ticks, (left[1:], right) if side == LEFT else (left, right[1:])
                )
                yield from self._cases_of(pair._replace(runners=(runners[0], runners[1])))
                return
        if running:
            side = states[runners[max(running, key=lambda number: runners[number].clock)].state].side
            yield from (self._simplest(self._with_cell(pair, side, cell)) for cell in self._problem.cells)

    def _with_cell(self, pair: Pair, side: int, cell: str) -> Pair:
        (a, b), (left, right), _ = pair
        # "" if the image's run will read no more on this side.
        image = self._problem.table.get(cell + left if side == LEFT else right + cell, "")
        edges = ((cell + left)[:-1], right) if side == LEFT else (left, (right + cell)[1:])

        def given(runner: Runner, new: str) -> Runner:
            left, right = runner.waiting
            return runner._replace(waiting=(left + new, right) if side == LEFT else (left, right + new))

        return Pair((given(a, cell), given(b, image)), edges, pair.is_open)


def agrees_on_word_and_image(problem: Table, automaton: Clocked) -> None:
    """For every n and every word, the run for n + 1 steps gives the value of the run on the image for n steps."""
    comparison = Comparison(problem, automaton)
    for (a, b), _, _ in reachable(comparison.starts(), comparison.successors, problem.work):
        have_stopped = a.state not in automaton.states and b.state not in automaton.states
        need(not have_stopped or a.state == b.state, "the automaton tells a word from its image")


def order_of(automaton: Clocked, hidden: int) -> int:
    """Return the order of a recurrence that the totals obey from n = 0.

    Once the clock is not nearly out, the probabilities at one clock value are linear in the probabilities at lower
    values. A state's probability is needed for as many clock values back as the most ticks of a move into it. The
    Cayley-Hamilton theorem then bounds the order by the number of probabilities that are needed.
    """
    remembered: dict[int, int] = defaultdict(int)
    for state in automaton.states.values():
        for target, ticks in state.moves:
            remembered[target] = max(remembered[target], ticks if target in automaton.states else 0)
    return automaton.period * (hidden**2 * sum(remembered.values()) + 1 + automaton.nearly_out)


class Weighed(NamedTuple):
    """By the hidden states under the two heads, the weight of the next `cells` cells that lead to the value 1."""

    weights: Matrix
    cells: int


def totals_of(problem: Preimages, automaton: Clocked, count: int) -> list[Scalar]:
    """Return the weight of the words with the value 1, for n = 0 to `count` - 1."""
    measure, hidden = problem.measure, range(len(problem.measure.start))
    stopped = {value: Weighed({}, 0) for value in range(automaton.cells)}
    stopped[1] = Weighed({(g, h): measure.start[g] * measure.end[h] for g in hidden for h in hidden}, 0)
    by_clock: list[dict[int, Weighed]] = []
    for clock in range(count // automaton.period + 1):
        by_clock.append(dict(stopped))
        for number in automaton.order:
            state = automaton.states[number]
            if (end := state.end_at(clock)) is not None:
                by_clock[clock][number] = by_clock[clock][end]
            else:
                after = [by_clock[clock - ticks][target] for target, ticks in state.moves]
                by_clock[clock][number] = _before_a_cell(problem, state.side, after)
    totals = []
    for n in range(count):
        weights, cells = by_clock[n // automaton.period][automaton.starts[n % automaton.period].state]
        total: Scalar = sum(weights.get((g, g), 0) for g in hidden)
        spare = problem.length + n * problem.lead - cells
        totals.append(total * measure.sum**spare if spare >= 0 else _divided(total, measure.sum**-spare))
    return totals


def _before_a_cell(problem: Preimages, side: int, after: list[Weighed]) -> Weighed:
    """The measure is stationary, so a cell that is not read only multiplies a weight by the measure's `sum`."""
    cells = max(each.cells for each in after)
    found: Matrix = defaultdict(int)
    for cell, (weights, own) in zip(problem.cells, after, strict=True):
        pairs = itertools.product(problem.measure.matrices[cell].items(), weights.items())
        for ((source, target), factor), ((g, h), weight) in pairs:
            problem.work.spend(cost_of(factor, weight))
            if side == LEFT and source == g:
                found[target, h] += factor * problem.measure.sum ** (cells - own) * weight
            if side == RIGHT and target == h:
                found[g, source] += factor * problem.measure.sum ** (cells - own) * weight
    return Weighed(found, cells + 1)


def _divided(total: Scalar, divisor: int) -> Scalar:
    """The cells outside a preimage do not change the value, so their weight divides the total."""
    if isinstance(total, Multi):
        return Multi({powers: coefficient // divisor for powers, coefficient in total.terms.items()})
    return from_coefficients([coefficient // divisor for coefficient in coefficients_of(total)])


SOLUTION_KIND = Kind("clocked", 9, SolutionProblem, check_solution)
KIND = Kind("clocked", 9, Problem, functools.partial(recurrence.check, check_formula), "weights")
GENERAL_KIND = Kind("clocked", 9, GeneralProblem, functools.partial(recurrence.check, check_formula), "measure")
