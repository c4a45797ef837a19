"""Counts, probabilities and lists of preimages, on a line or in a plane: the public calls."""

from __future__ import annotations

import os
import random
from collections.abc import Iterator
from concurrent.futures import Executor
from typing import TYPE_CHECKING, cast

import numpy as np

from preimage.aliases import Exact
from preimage.analysis.shortcuts import terms_by
from preimage.blocks import Array, Block, BlockLike, BlocksLike
from preimage.counting.counts import AnyQuestion, ask, ask_probability, collect, depths_to
from preimage.counting.deterministic import Question
from preimage.errors import PreimageError
from preimage.keywords import Rng, seed_of
from preimage.lattices.lattice import BoundaryLike
from preimage.measures.initial import InitialLike
from preimage.observables.kinds import ObservableLike
from preimage.observables.sums import BlockSum
from preimage.planes.predecessors import PlaneQuestion
from preimage.reading.patterns import PatternLike
from preimage.rules.hybrid import LatticeRuleLike, LineRuleLike
from preimage.rules.plane_rule import PlaneRule, plane_rule_in
from preimage.rules.rule import RuleLike, as_rule
from preimage.runtime.budget import Budget, Meter

if TYPE_CHECKING:
    from preimage.counting.listing import Listing

_ONE_SECONDS = 60  # for one predecessor, by default


def ask_anywhere(
    rule: LineRuleLike | PlaneRule, blocks: ObservableLike | PatternLike, p: InitialLike, is_a_count: bool = True
) -> AnyQuestion | PlaneQuestion:
    """Build the question on a line or on the plane, as the rule requires. No `p` means a count if `is_a_count`."""
    if plane := plane_rule_in(rule):
        return PlaneQuestion.of(plane, blocks, p, is_a_count)
    return (ask if is_a_count else ask_probability)(cast(LineRuleLike, rule), cast(ObservableLike, blocks), p)


def _ask_preimages(rule: RuleLike | PlaneRule, blocks: BlocksLike | PatternLike) -> Listing | PlaneQuestion:
    from preimage.counting.listing import Listing

    if plane := plane_rule_in(rule):
        return PlaneQuestion.of(plane, blocks, None, True)
    return Listing(Question.of(as_rule(rule), cast(BlocksLike, blocks)))


def count(
    rule: RuleLike | PlaneRule,
    blocks: BlocksLike | PatternLike,
    steps: int = 1,
    *,
    method: str = "auto",
    budget: Budget | None = None,
    executor: Executor | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> int:
    """Return the number of words that `steps` steps map to a block, or into a set of blocks.

    The words, which are the n-step preimages, are `steps * (inputs - 1)` cells longer than the block. Under a
    two-dimensional rule they are rectangles, the predecessors of a pattern.

    Parameters
    ----------
    rule
        A `Rule`, a Wolfram code, text such as "totalistic:777 states=3", or a `PlaneRule` or its text.
    blocks
        A block such as "101" or [1, 0, 1], where `*` is any cell; a set of equally long blocks; or a block in space and
        time such as "1/0". Under a two-dimensional rule, a pattern: text such as "010/001/111", an array, or the `Path`
        of a file.
    steps
        The number of steps, from 0.
    method
        "auto" builds the automaton of the preimages, but for many steps first tries to prove a formula. "automaton"
        always builds. "enumeration" evolves every word, and serves as a slow check.
    budget
        A `Budget` of time and memory. By default the time is unlimited.
    executor
        A `concurrent.futures.Executor` for the parts of a count that is too large for the memory budget. By default the
        parts run in this process.
    checkpoint
        The path of a file that keeps the finished parts, so that the same call resumes after an interruption.

    Returns
    -------
    int
        The number of preimages. `sequence` gives it for every n up to `steps`.

    Raises
    ------
    BudgetExceeded
        If the time or the memory runs out.

    Examples
    --------
    >>> count(172, "101", steps=9), count(110, {"00", "11"}, steps=2), count("B3/S23", "010/001/111")
    (22784, 40, 19804)
    """
    if isinstance(blocks, BlockSum):
        raise PreimageError("a weighted sum is no number of words: ask `sequence` or `probability` for it")
    question = ask_anywhere(rule, blocks, None)
    if question.measure:
        raise PreimageError(f"the {blocks} is no number of words: ask `sequence` or `probability` for it")
    return int(collect(terms_by(method, question, depths_to(steps, True), Meter(budget), executor, checkpoint))[0])


def sequence(
    rule: LineRuleLike | PlaneRule,
    blocks: ObservableLike | PatternLike,
    steps: int,
    *,
    p: InitialLike = None,
    method: str = "auto",
    budget: Budget | None = None,
    executor: Executor | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> list[Exact]:
    """Return the numbers of n-step preimages for n = 0 to `steps` or, given `p`, the probabilities.

    Parameters
    ----------
    rule
        A `Rule`, a `RandomRule` or a `PlaneRule`, the text of any of them, or a Wolfram code such as 110.
    blocks
        A block such as "101", where `*` is any cell; a set of equally long blocks; a block in space and time such as
        "1/0"; a `BlockSum`; or `Damage()`, `Persistence()` or `Overlap()`. Under a two-dimensional rule, a pattern such
        as "11/11".
    steps
        The last step n.
    p
        The initial measure, as in `probability`. Without `p`, the terms are numbers of preimages. A probabilistic rule
        has no preimages and so needs `p`, while `Damage()`, `Persistence()` and `Overlap()` take the uniform Bernoulli
        measure.
    method
        "auto" builds the automaton of the preimages, but for many steps first tries to prove a formula. "automaton"
        always builds. "enumeration" evolves every word, and serves as a slow check.
    budget
        A `Budget` of time and memory. By default the time is unlimited.
    executor
        A `concurrent.futures.Executor` for the parts of a count that is too large for the memory budget. By default the
        parts run in this process.
    checkpoint
        The path of a file that keeps the finished parts, so that the same call resumes after an interruption.

    Returns
    -------
    list
        The `steps + 1` exact terms, so that the index is n.

    Raises
    ------
    BudgetExceeded
        If the time or the memory runs out. Its `terms` holds the finished terms.
    Interrupted
        On Ctrl-C, likewise with `terms`.

    Examples
    --------
    >>> sequence(172, "101", steps=4)
    [1, 2, 6, 20, 64]
    """
    question = ask_anywhere(rule, blocks, p)
    return collect(terms_by(method, question, depths_to(steps), Meter(budget), executor, checkpoint))


def probability(
    rule: LineRuleLike | PlaneRule,
    blocks: ObservableLike | PatternLike,
    steps: int = 1,
    p: InitialLike = None,
    *,
    method: str = "auto",
    budget: Budget | None = None,
    executor: Executor | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Exact:
    """Return the exact probability of seeing a block at a given position after `steps` steps.

    Parameters
    ----------
    rule
        A `Rule`, a `RandomRule` or a `PlaneRule`, the text of any of them, or a Wolfram code such as 110.
    blocks
        A block such as "101", where `*` is any cell; a set of equally long blocks; a block in space and time such as
        "1/0"; a `BlockSum`; or `Damage()`, `Persistence()` or `Overlap()`. Under a two-dimensional rule, a pattern such
        as "11/11".
    steps
        The number of steps, from 0.
    p
        The initial measure. For two states it may be the probability of state 1: a Fraction, text such as "1/3", a
        decimal such as 0.1, or a parameter such as "p" or a SymPy symbol. A float that looks rounded, such as Python's
        1/3, is refused. It may also be a list with a probability for each state, or a `Markov` measure. By default it
        is the uniform Bernoulli measure.
    method
        "auto" builds the automaton of the preimages, but for many steps first tries to prove a formula. "automaton"
        always builds. "enumeration" evolves every word, and serves as a slow check.
    budget
        A `Budget` of time and memory. By default the time is unlimited.
    executor
        A `concurrent.futures.Executor` for the parts of a count that is too large for the memory budget. By default the
        parts run in this process.
    checkpoint
        The path of a file that keeps the finished parts, so that the same call resumes after an interruption.

    Returns
    -------
    Fraction or sympy.Expr
        The probability, or for a `BlockSum` or `Damage()` the expected value. It is a SymPy expression if `p` or the
        rule holds parameters.

    Raises
    ------
    BudgetExceeded
        If the time or the memory runs out.

    Examples
    --------
    >>> probability(160, "1", steps=2, p="1/3")
    Fraction(1, 27)
    >>> from sympy import Symbol
    >>> probability(140, "1", steps=3, p=Symbol("p"))
    p**5 - p**2 + p
    """
    question = ask_anywhere(rule, blocks, p, is_a_count=False)
    return collect(terms_by(method, question, depths_to(steps, True), Meter(budget), executor, checkpoint))[0]


def preimages(
    rule: RuleLike | PlaneRule, blocks: BlocksLike | PatternLike, steps: int = 1, *, budget: Budget | None = None
) -> Iterator[Block] | Iterator[Array]:
    """Return the words that `steps` steps map to a block, or into a set of blocks, one at a time.

    Parameters
    ----------
    rule
        A `Rule`, a Wolfram code, text such as "totalistic:777 states=3", or a `PlaneRule` or its text.
    blocks
        A block such as "101" or [1, 0, 1], where `*` is any cell, or a set of equally long blocks. Under a
        two-dimensional rule, a pattern: text such as "010/001/111", an array, or the `Path` of a file.
    steps
        The number of steps, from 0.
    budget
        A `Budget` of time and memory. By default the time is unlimited.

    Returns
    -------
    iterator of Block or of numpy.ndarray
        The preimages in lexicographic order, each `steps * (inputs - 1)` cells longer than the block. The predecessors
        of a pattern are arrays, in the order of their rows or, if the pattern is wide, of their columns.

    Examples
    --------
    >>> [str(word) for word in preimages(172, "101")]
    ['01101', '11101']
    """
    return _ask_preimages(rule, blocks).listed(depths_to(steps)[-1], Meter(budget))


def sample(
    rule: RuleLike | PlaneRule,
    blocks: BlocksLike | PatternLike,
    steps: int = 1,
    *,
    size: int = 1,
    rng: Rng | None = None,
    budget: Budget | None = None,
) -> list[Block] | list[Array]:
    """Return random n-step preimages, each drawn independently and exactly uniformly.

    Parameters
    ----------
    rule
        A `Rule`, a Wolfram code, text such as "totalistic:777 states=3", or a `PlaneRule` or its text.
    blocks
        A block such as "101" or [1, 0, 1], where `*` is any cell, or a set of equally long blocks. Under a
        two-dimensional rule, a pattern: text such as "010/001/111", an array, or the `Path` of a file.
    steps
        The number of steps, from 0.
    size
        The number of draws. A preimage may be drawn more than once.
    rng
        An integer seed or a NumPy generator. By default each call draws afresh.
    budget
        A `Budget` of time and memory. By default the time is unlimited.

    Returns
    -------
    list of Block or of numpy.ndarray
        The `size` preimages, which for a pattern are arrays.

    Raises
    ------
    PreimageError
        If there is no preimage.

    Examples
    --------
    >>> from preimage import Rule
    >>> [Rule(184).evolve(word, 200) for word in sample(184, "00", steps=200, size=2, rng=1)]
    [Block('00'), Block('00')]
    """
    draws = random.Random(None if rng is None else seed_of(rng))
    return _ask_preimages(rule, blocks).sampled(depths_to(steps)[-1], size, draws, Meter(budget))


def predecessor(
    rule: LatticeRuleLike | PlaneRule,
    pattern: BlockLike | PatternLike,
    steps: int = 1,
    *,
    boundary: BoundaryLike | None = None,
    budget: Budget | None = None,
) -> Array | None:
    """Return one predecessor of a pattern, even if the pattern is too wide for `count`.

    In two dimensions a SAT solver searches. A predecessor that it finds is checked by running the rule, but None is the
    solver's own answer, and is not checked.

    Parameters
    ----------
    rule
        A `PlaneRule` or a `Rule`, the text of either, or a Wolfram code.
    pattern
        Text such as "010/001/111", an array or the `Path` of a file, where `*` is any state. On a line, a block.
    steps
        The number of steps, from 0.
    boundary
        By default the predecessor has all cells on which the pattern depends, as in `preimages`. With a boundary it
        has the pattern's own size, as in `preimages_on_ring`.
    budget
        A `Budget` of time and memory. The default time is 60 s.

    Returns
    -------
    numpy.ndarray or None
        The predecessor's cells, or None if there is no predecessor.

    Examples
    --------
    >>> predecessor("B3/S23", "010/001/111").shape
    (5, 5)
    >>> predecessor("B3/S23", "100/101/011", boundary="periodic") is None
    True
    """
    from preimage.lattices.areas.area import PlaneArea, area_holding
    from preimage.lattices.predecessors import listed_in
    from preimage.planes.solving import one_in, one_on_the_plane

    meter, steps = Meter(budget, seconds=_ONE_SECONDS), depths_to(steps)[-1]
    if boundary is None:
        if isinstance(asked := _ask_preimages(cast(RuleLike, rule), pattern), PlaneQuestion):
            if asked.file_names_a_grid:
                raise PreimageError("the pattern's file names a finite grid: give its boundary, periodic or 0")
            return one_on_the_plane(asked, steps, meter)
        found = next(asked.listed(steps, meter), None)
    else:
        area, cells = area_holding(rule, pattern, boundary, wildcards=True)
        if isinstance(area, PlaneArea):
            return one_in(area, cells, steps, meter)
        found = next(listed_in(area, cells, steps, meter), None)
    return None if found is None else np.array(found, np.uint8)
