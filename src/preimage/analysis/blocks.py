"""The distribution of all blocks of one length after n steps, or of the words in a column, and its entropy."""

from __future__ import annotations

from collections import Counter
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from preimage.aliases import Exact
from preimage.blocks import Block
from preimage.counting.counts import AnyQuestion, ask_probability, depths_to
from preimage.counting.grouped.blocks import GroupedQuestion
from preimage.counting.spacetime import SpaceTimeQuestion
from preimage.errors import PreimageError, require_integer
from preimage.keywords import Rng, error_of, is_simulated, seed_of
from preimage.measures.initial import InitialLike, nearly
from preimage.results.estimate import Estimate
from preimage.rules.hybrid import LineRuleLike
from preimage.runtime.budget import Budget, Meter
from preimage.runtime.progress import doing
from preimage.text.exact import to_fmpq
from preimage.text.precision import working_precision

MAX_BLOCKS, MAX_COLUMNS = 1 << 20, 1 << 12
DIGITS = 12


@doing("counting blocks")
def block_distribution(
    rule: LineRuleLike,
    length: int,
    steps: int = 1,
    p: InitialLike = None,
    *,
    column: bool = False,
    budget: Budget | None = None,
) -> dict[Block, Exact]:
    """Return the exact probability of every block of a given length after some steps.

    Parameters
    ----------
    rule
        A `Rule` or a `RandomRule`, a Wolfram code such as 110, or text such as "async:140 rate=1/3" or
        "110 update=0,1".
    length
        The number of cells in a block.
    steps
        The number of steps, from 0.
    p
        The initial measure: the probability of state 1 of two, such as "1/3", 0.1 or the parameter "p"; a list with a
        probability for each state; or a `Markov` measure. By default it is the uniform Bernoulli measure.
    column
        Whether a block is the states of one cell at the steps `steps` to `steps + length - 1`, in place of neighbouring
        cells at one step.
    budget
        A `Budget` of time and memory. By default the time is unlimited.

    Returns
    -------
    dict
        The probability of each `Block`, in order of block: a Fraction, or a SymPy expression if there are parameters.

    Raises
    ------
    PreimageError
        If there are more than 2^20 blocks, or 2^12 in a column.

    Examples
    --------
    >>> block_distribution(184, 2, steps=1)[Block("01")], block_distribution(232, 2, 0, column=True)[Block("01")]
    (Fraction(5, 16), Fraction(1, 8))
    """
    question = ask_probability(rule, "0/0" if column else "0", p)
    return _distribution(question, require_integer(length, "the length", 1), steps, Meter(budget))


def _distribution(question: AnyQuestion, length: int, steps: int, meter: Meter) -> dict[Block, Exact]:
    """A question about a block in space and time stands for the words in a column."""
    k, most = question.rule.states, MAX_BLOCKS if question.blocks else MAX_COLUMNS
    if length > 20 or k**length > most:
        raise PreimageError(f"{k}^{length} blocks are past the limit of 2^{most.bit_length() - 1}")
    if isinstance(question, SpaceTimeQuestion | GroupedQuestion) and not question.blocks:
        return question.columns(length, depths_to(steps)[-1], meter)
    return question.distribution(length, depths_to(steps)[-1], meter)


def _numeric(distribution: dict[Block, Exact]) -> dict[Block, Fraction]:
    numbers = {block: probability for block, probability in distribution.items() if isinstance(probability, Fraction)}
    if len(numbers) < len(distribution):
        raise PreimageError("the most probable blocks and the entropy need a number for p, not a symbol")
    return numbers


def most_probable(distribution: dict[Block, Exact]) -> dict[Block, Fraction]:
    numbers = _numeric(distribution)
    highest = max(numbers.values())
    return {block: probability for block, probability in numbers.items() if probability == highest}


def entropy(distribution: dict[Block, Exact], digits: int) -> Decimal:
    """Ball arithmetic bounds the error, so the result is within one unit of its last digit."""
    with working_precision(4 * digits + 100):
        probabilities = [(arb(to_fmpq(p)), times) for p, times in Counter(_numeric(distribution).values()).items() if p]
        scaled = (
            -sum(probability * probability.log() * times for probability, times in probabilities)
            / arb(2).log()
            * 10**digits
        )
        assert scaled.rad() < 0.25
        return Decimal(f"{(scaled.mid() + 0.5).floor().unique_fmpz()}E-{digits}")


class Entropy(NamedTuple):
    """The entropy of the blocks of one length, or of the words in a `column`, for a sweep or a plot."""

    length: int
    column: bool
    digits: int

    @classmethod
    def of(cls, length: int, column: bool, digits: int = DIGITS) -> Entropy:
        return cls(require_integer(length, "the length", 1), bool(column), digits)

    @property
    def blocks(self) -> str:
        """Placeholder blocks for the question that `exactly` and `simulated` take for its rule and initial measure."""
        return "0/0" if self.column else "0"

    def exactly(self, question: AnyQuestion, steps: int, meter: Meter) -> Decimal:
        return entropy(_distribution(question, self.length, steps, meter), self.digits)

    def simulated(self, question: AnyQuestion, steps: int, seed: int, meter: Meter, goal: float) -> Estimate:
        from preimage.estimates.entropy import simulated_entropy

        plain = ask_probability(question.rule, "0", question.initial)
        return simulated_entropy(plain, self.length, steps, self.column, seed, meter, goal)


def most_probable_blocks(
    rule: LineRuleLike, length: int, steps: int = 1, p: InitialLike = None, *, budget: Budget | None = None
) -> dict[Block, Fraction]:
    """Return the blocks of a given length that have the highest probability after some steps.

    Parameters
    ----------
    rule
        A `Rule` or a `RandomRule`, a Wolfram code such as 110, or text such as "async:140 rate=1/3" or
        "110 update=0,1".
    length
        The number of cells in a block.
    steps
        The number of steps, from 0.
    p
        The initial measure: the probability of state 1 of two, a list with a probability for each state, or a `Markov`
        measure, with no parameter. By default it is the uniform Bernoulli measure.
    budget
        A `Budget` of time and memory. By default the time is unlimited.

    Returns
    -------
    dict
        Each `Block` that ties for the highest probability, with that probability as a Fraction.

    Examples
    --------
    >>> most_probable_blocks(184, 3, steps=5)
    {Block('010'): Fraction(1355, 4096), Block('101'): Fraction(1355, 4096)}
    """
    return most_probable(block_distribution(rule, length, steps, p, budget=budget))


def block_entropy(
    rule: LineRuleLike,
    length: int,
    steps: int = 1,
    p: InitialLike = None,
    *,
    digits: int = DIGITS,
    column: bool = False,
    method: str = "exact",
    error: float | None = None,
    rng: Rng | None = None,
    budget: Budget | None = None,
) -> Decimal | Estimate:
    """Return the Shannon entropy of the blocks of a given length after some steps, in bits.

    The entropy is for the entire block. Divide it by `length` for the entropy per cell.

    Parameters
    ----------
    rule
        A `Rule` or a `RandomRule`, a Wolfram code such as 110, or text such as "async:140 rate=1/3" or
        "110 update=0,1".
    length
        The number of cells in a block.
    steps
        The number of steps, from 0.
    p
        The initial measure: the probability of state 1 of two, a list with a probability for each state, or a `Markov`
        measure, with no parameter. By default it is the uniform Bernoulli measure.
    digits
        The exact method's error is below `10**-digits`. At most 1000.
    column
        Whether a block is the states of one cell at the steps `steps` to `steps + length - 1`, in place of neighbouring
        cells at one step.
    method
        "exact", or "estimate" for a simulation.
    error
        For the method "estimate" only: the standard error at which the simulation stops, in bits. None is
        1e-4, and 0 uses the whole budget.
    rng
        An integer seed or a NumPy generator, for the method "estimate" only. None is the seed 0.
    budget
        A `Budget`. By default the exact method has unlimited time, and a simulation has 5 s.

    Returns
    -------
    Decimal or Estimate
        The entropy, or with the method "estimate" an `Estimate` of it.

    Examples
    --------
    >>> block_entropy(30, 4, steps=2, digits=3), block_entropy(184, 2, digits=6)
    (Decimal('4.000'), Decimal('1.954434'))
    """
    digits = require_integer(digits, "digits", 0, 1000)
    if not is_simulated(method, rng, error):
        return entropy(block_distribution(rule, length, steps, p, column=column, budget=budget), digits)
    from preimage.estimates.entropy import simulated_entropy
    from preimage.estimates.simulation import DEFAULT_SECONDS, MAX_STEPS

    if digits != DIGITS:
        raise PreimageError("an estimate has a standard error, and takes no digits")
    question, meter = ask_probability(rule, "0", nearly(p)), Meter.for_search(budget, DEFAULT_SECONDS)
    length, steps = require_integer(length, "the length", 1), require_integer(steps, "steps", 0, MAX_STEPS)
    return simulated_entropy(question, length, steps, column, seed_of(rng), meter, error_of(error))
