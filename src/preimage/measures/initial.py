"""Any initial measure, Bernoulli or Markov, as the questions see it."""

from __future__ import annotations

import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from preimage.blocks import DIGITS
from preimage.errors import PreimageError
from preimage.measures.bernoulli import Measure, MeasureLike, Probability, at_values, read_probability
from preimage.measures.chain import Chain, Move
from preimage.measures.markov import Markov, names_a_chain
from preimage.measures.stationary import stationary_weights

if TYPE_CHECKING:
    from sympy import Expr


def _cells_of(markov: Markov) -> tuple[int, ...]:
    return markov.emits or tuple(range(len(markov.transitions)))


@dataclass(frozen=True)
class MarkovMeasure:
    """A `Markov` on the states of one rule, with what the questions ask of a `Measure`."""

    markov: Markov
    states: int
    is_uniform = False

    @property
    def entries(self) -> tuple[Probability, ...]:
        return tuple(probability for row in self.markov.transitions for probability in row)

    @property
    def is_symbolic(self) -> bool:
        return not isinstance(self.markov.transitions[0][0], Fraction)

    @property
    def symbols(self) -> set[Expr]:
        return {symbol for probability in self.entries for symbol in getattr(probability, "free_symbols", ())}

    @property
    def has_every_word(self) -> bool:
        return 0 not in self.entries and len(set(_cells_of(self.markov))) == self.states

    def with_values(self, values: Mapping[str, Fraction]) -> Initial:
        rows = [at_values(row, values) for row in self.markov.transitions]
        return initial_measure(Markov(rows, self.markov.emits), self.states)

    @functools.cached_property
    def chain(self) -> Chain[Probability]:
        """The chain has only the recurrent hidden states, and `first` is in proportion to their probabilities."""
        rows, emits = self.markov.transitions, _cells_of(self.markov)
        weights = stationary_weights(rows)
        kept = [state for state, weight in enumerate(weights) if weight]
        moves = tuple(
            Move(source, emits[after], target, rows[before][after])
            for source, before in enumerate(kept)
            for target, after in enumerate(kept)
            if rows[before][after]
        )
        return Chain(self.states, tuple(weights[state] for state in kept), moves, (Fraction(1),) * len(kept))

    @functools.cached_property
    def weights(self) -> Chain[int]:
        """The least integers in proportion to rational probabilities."""
        chain = self.chain
        step = math.lcm(*(move.weight.denominator for move in chain.moves))
        moves = tuple(Move(source, cell, target, int(weight * step)) for source, cell, target, weight in chain.moves)
        return Chain(self.states, tuple(map(int, chain.first)), moves, (1,) * chain.hidden, step)

    def __str__(self) -> str:
        return str(self.markov)


Initial: TypeAlias = Measure | MarkovMeasure
InitialLike: TypeAlias = "MeasureLike | Markov | Initial"


def initial_measure(p: InitialLike, states: int) -> Initial:
    """Read any `p`. A chain whose rows are all the same is a Bernoulli measure, and is returned as that."""
    if isinstance(p, Measure | MarkovMeasure):
        return p
    if isinstance(p, str) and names_a_chain(p):
        p = Markov(p)
    if not isinstance(p, Markov):
        return Measure.of(p, states)
    cells = _cells_of(p)
    if p.emits is None and len(cells) != states:
        raise PreimageError(f"{states} states need a chain of {states} rows, not {len(cells)}, or else emits")
    if max(cells) >= states:
        raise PreimageError(f"the initial measure writes a {DIGITS[max(cells)]}, and the rule has {states} states")
    if len(set(p.transitions)) > 1:
        return MarkovMeasure(p, states)
    emitted = list(zip(cells, p.transitions[0], strict=True))
    return Measure.of([sum(each for cell, each in emitted if cell == state) for state in range(states)], states)


def nearly(p: InitialLike) -> InitialLike:
    """Let any float stand for a probability, as an estimate can. Floats that sum to nearly 1 are scaled to do so."""

    def is_probability(value: object) -> bool:
        return isinstance(value, float | np.floating) and bool(0 <= value <= 1)

    if is_probability(p):
        return Fraction(str(p))
    if isinstance(p, list | tuple | np.ndarray) and np.ndim(p) == 1 and any(map(is_probability, p)):
        probabilities = [read_probability(nearly(each)) for each in p]
        total = sum(probabilities)
        return (
            [each / total for each in probabilities]
            if isinstance(total, Fraction) and abs(total - 1) < 1e-6
            else probabilities
        )
    return p


def bernoulli(p: InitialLike, states: int, what: str) -> Measure:
    """Read a `p` for something that has no meaning under a Markov measure."""
    if not isinstance(found := initial_measure(p, states), Measure):
        raise PreimageError(
            f"{what} needs a Bernoulli measure, since the two ends of a Markov chain do not fit together"
        )
    return found


def plane_measure(p: InitialLike, states: int) -> Measure:
    if not isinstance(found := initial_measure(p, states), Measure):
        raise PreimageError("a Markov chain runs along a line, and has no two-dimensional meaning: give a Bernoulli p")
    return found
