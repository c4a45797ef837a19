"""The probability of a block under a probabilistic rule, by whichever method is the cheapest.

An automaton with exact weights serves while it is narrow. After that, numbers go to automata modulo primes,
and to a dense sweep if these automata widen too fast. Polynomials go straight to the dense sweep.
"""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Generator, Iterator
from fractions import Fraction
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np
from flint import fmpq, fmpq_mpoly

from preimage.algebra.primes import from_residues, primes, primes_for
from preimage.aliases import Exact
from preimage.automata.random import dense
from preimage.automata.random.weighted import TooExpensive, WeightedAutomaton
from preimage.blocks import Array
from preimage.counting.question import BaseQuestion, Splitting, distinct
from preimage.errors import OutOfMemory, OutOfWork, PastALimit, PreimageError
from preimage.measures.chain import Chain, as_chain, total_weight
from preimage.rules.random_rule import RandomRule
from preimage.runtime import costs
from preimage.runtime.budget import Meter
from preimage.text.exact import to_fmpq, to_fraction

if TYPE_CHECKING:
    from sympy import Symbol

MAX_HISTORIES = 1 << 22
# For each term the exact automaton may do the work of a dense sweep, or this much if that is more.
_TRIAL_WORK = 1_000_000
_POLYNOMIAL_BYTES = 3  # a polynomial takes the memory of this many residues, for each step and parameter
# Past this width exact weights may grow like the minors of a matrix, so residues are cheaper.
_NARROW = 6
_CHEAP_WORK = 200_000  # a dense sweep below this is not worth avoiding
# The primes that a sequence needs depend on its last term, so it is computed in runs that each end at this multiple of
# their first n.
_LONGER = 1.3


def _refused() -> Iterator[Exact]:
    """Raise the error only when the first term is asked for, as an exhausted budget would."""
    raise PastALimit("under a probabilistic rule, a block with this many wildcards has only an estimate")
    yield


class RandomQuestion(BaseQuestion[RandomRule]):
    @cached_property
    def parameters(self) -> tuple[Symbol, ...]:
        """The parameters of the initial measure, and then the parameters of the rule."""
        return distinct([*sorted(self.initial.symbols, key=str), *self.rule.parameters])

    @property
    def is_halved(self) -> bool:
        """Whether a symmetry makes the probability 1/2 at every step.

        The symmetry exchanges the two states, and may also mirror the line. It must preserve the rule and the initial
        measure, and map the set of blocks to its complement.
        """
        rule, words = self.rule, {block.cells for block in self.blocks}
        if self.has_gaps or rule.states != 2 or not self.initial.is_uniform or 2 * len(words) != 2 ** self.length(0):
            return False
        table = np.array(rule.chances, object).reshape((2,) * (rule.inputs + 1))
        mirrored = table.transpose(*reversed(range(rule.inputs)), rule.inputs)
        return any(
            (np.flip(image) == table).all()
            and words.isdisjoint(bytes(1 - cell for cell in word[::way]) for word in words)
            for image, way in ((table, 1), (mirrored, -1))
        )

    @cached_property
    def own_bounds(self) -> tuple[Fraction, Fraction]:
        """Bounds on P(n) for n >= 1, from the least and the greatest transition probability to each state."""
        by_state = list(zip(*self.rule.chances, strict=True))
        lower, upper = (
            sum(share * math.prod(extremes[cell] for cell in block) for block, share in self.values.items())
            for extremes in (list(map(min, by_state)), list(map(max, by_state)))
        )
        return Fraction(lower), Fraction(min(upper, 1))

    def updates(self, steps: int) -> int:
        """The number of random choices that the blocks depend on."""
        return steps * (self.length(0) + self.length(steps - 1)) // 2

    def _terms(self, depths: range, meter: Meter, enumerates: bool, splitting: Splitting) -> Iterator[Exact]:
        if self.has_gaps:
            return _refused()
        if any(splitting):
            raise PreimageError(
                "a probabilistic rule's probability is not split into parts: drop the workers and checkpoint"
            )
        engine = Engine(self, meter)
        if not enumerates:
            return engine.terms(depths)
        if min(longest := self.length(depths[-1]), 23) > 22 or self.rule.states ** (2 * longest) > MAX_HISTORIES:
            raise PreimageError("enumerating the words and their images is past the limit of 2^22: use the automaton")
        return map(engine.enumerated, depths)


class Engine:
    def __init__(self, question: RandomQuestion, meter: Meter) -> None:
        self._question = question
        self._meter = meter
        self._parameters = question.parameters
        convert: Callable[[Exact], fmpq | fmpq_mpoly] = to_fmpq
        if self._parameters:
            from preimage.algebra.parameters import to_mpoly

            convert = partial(to_mpoly, symbols=self._parameters)
        converted = {row: list(map(convert, row)) for row in set(question.rule.chances)}
        self._table = [converted[row] for row in question.rule.chances]
        self._chain = question.initial.chain.map(convert)

    def _exact(self, total: fmpq | fmpq_mpoly | int) -> Exact:
        """Return the probability of words with this total weight. The chain's first weights need not sum to 1."""
        normaliser = sum(self._chain.first)
        if not self._parameters:
            return to_fraction(total / normaliser)
        from preimage.counting.symbolic_chains import as_expression

        return as_expression(total, normaliser, self._parameters, self._meter)

    def enumerated(self, steps: int) -> Exact:
        """Follow the probability of every word through every step."""
        rule, k = self._question.rule, self._question.rule.states
        words = list(itertools.product(range(k), repeat=self._question.length(steps)))
        distribution = dict(zip(words, self._chain.weigh(np.array(words)), strict=True))
        rows = dict(zip(itertools.product(range(k), repeat=rule.inputs), self._table, strict=True))
        for _ in range(steps):
            before = distribution
            distribution = defaultdict(int)
            for word, probability in before.items():
                self._meter.tick()
                outcomes = [rows[word[i : i + rule.inputs]] for i in range(len(word) - rule.inputs + 1)]
                for image in itertools.product(*([s for s in range(k) if row[s]] for row in outcomes)):
                    distribution[image] += math.prod(
                        (row[s] for row, s in zip(outcomes, image, strict=True)), start=probability
                    )
        return self._exact(sum(distribution[tuple(block)] for block in self._question.blocks))

    @cached_property
    def _scale(self) -> int:
        """The least common denominator of the rule's transition probabilities."""
        return math.lcm(*(int(probability.q) for row in self._table for probability in row))

    @cached_property
    def _weights(self) -> Chain[int]:
        return as_chain(self._question.initial.weights)

    def _primes(self, steps: int) -> int:
        question, weights = self._question, self._weights
        of_measure = question.length(steps) * math.log2(weights.step) + math.log2(sum(weights.first))
        return primes_for(question.updates(steps) * math.log2(self._scale) + of_measure)

    def _plan(self, steps: int) -> dense.Plan:
        """Return the dense plan, with the work and the entries for all primes or for polynomials."""
        question = self._question
        plan = dense.Plan.of(
            question.rule.states, question.rule.inputs - 1, question.length(0), steps, self._chain.hidden
        )
        if not self._parameters:
            return plan._replace(work=plan.work * self._primes(steps))
        size = (steps + 2.0) ** min(len(self._parameters) + len(question.rule.parameters), 20)
        return plan._replace(work=costs.POLYNOMIAL(plan.work * size), entries=plan.entries * _POLYNOMIAL_BYTES * size)

    def _dense_work(self, steps: int) -> float:
        plan = self._plan(steps)
        return plan.work if self._meter.allows(plan.memory) else math.inf

    def _modulo(self, prime: int) -> tuple[Array, Chain[int]]:
        table = [[int((probability * self._scale).p) % prime for probability in row] for row in self._table]
        return np.array(table, np.uint32), self._weights.map(lambda weight: weight % prime)

    def _lifted(self, residues: Callable[[int], list[int]], depths: range, threads: int) -> list[Fraction]:
        question = self._question
        normalisers = [
            self._scale ** question.updates(n) * total_weight(self._weights, question.length(n)) for n in depths
        ]
        return list(map(Fraction, from_residues(residues, normalisers, threads), normalisers))

    def densely(self, steps: int) -> Exact:
        blocks = self._question.blocks
        plan = self._plan(steps)
        meter = self._meter
        meter.reserve(plan.memory)
        meter.spend(plan.work)
        if self._parameters:
            return self._exact(dense.polynomial_total(blocks, self._table, self._chain, plan, meter))

        def residues(prime: int) -> list[int]:
            return [dense.total_modulo(blocks, *self._modulo(prime), prime, plan, meter)]

        threads = max(count for count in range(1, meter.threads + 1) if meter.allows(count * plan.memory))
        return self._lifted(residues, range(steps, steps + 1), threads)[0]

    def by_meeting(self, depths: range, most_work: float = math.inf) -> list[Fraction] | None:
        """Return the terms, or None if the first prime shows that they take more than `most_work`."""
        from preimage.automata.random.modular import Meeting

        def meeting(prime: int, meter: Meter) -> Meeting:
            return Meeting(self._question.blocks, *self._modulo(prime), prime, meter)

        count = self._primes(depths[-1])
        first = next(primes())
        trial = meeting(first, self._meter.limited_to(most_work / count))
        try:
            known = list(trial.totals(depths))
        except (OutOfWork, OutOfMemory):
            self._meter.tick()
            if most_work == math.inf:
                raise
            return None
        self._meter.spend(trial.work * count)
        timed = self._meter.on_the_clock()
        return self._lifted(
            lambda prime: known if prime == first else list(meeting(prime, timed).totals(depths)), depths, timed.threads
        )

    def automaton(self) -> WeightedAutomaton[fmpq]:
        if not self._parameters:
            return WeightedAutomaton(self._question.blocks, self._table, fmpq(1), self._meter)
        from preimage.algebra.parameters import Ratio

        table = [list(map(Ratio, row)) for row in self._table]
        return WeightedAutomaton(self._question.blocks, table, Ratio(self._chain.last[0]), self._meter)

    def mean(self, automaton: WeightedAutomaton[fmpq]) -> Exact:
        if not self._parameters:
            return self._exact(automaton.weigh(self._chain) or 0)
        from preimage.algebra.parameters import Ratio

        found = automaton.weigh(self._chain.map(Ratio))
        return self._exact(found.numerator / found.denominator if found else 0)

    def _while_narrow(self, depths: range) -> Generator[Exact, None, range]:
        """Yield terms from the exact automaton, and return the depths that are left."""
        automaton = self.automaton()
        done = 0
        for depth in depths:
            automaton.limit = automaton.work + max(self._dense_work(depth), _TRIAL_WORK)
            try:
                while done < depth:
                    if automaton.width > _NARROW and not self._parameters:
                        raise TooExpensive
                    automaton.step()
                    done += 1
                found = self.mean(automaton)
            except TooExpensive:
                return range(depth, depths.stop)
            yield found
        return range(0)

    def terms(self, depths: range) -> Iterator[Exact]:
        depths = yield from self._while_narrow(depths)
        while depths and not self._parameters:
            run = depths[: max(int((_LONGER - 1) * depths.start), 1)]
            run = depths if depths[-1] < _LONGER * run[-1] and self._dense_work(run[-1]) == math.inf else run
            if (work := sum(map(self._dense_work, run))) < _CHEAP_WORK * len(run):
                yield from map(self.densely, run)
            elif found := self.by_meeting(run, work):
                yield from found
            elif run.start > 2 * _NARROW:
                break
            else:
                yield from map(self.densely, run)
            depths = depths[len(run) :]
        yield from map(self.densely, depths)
