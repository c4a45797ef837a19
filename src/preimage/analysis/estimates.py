"""The public calls for an estimate: by simulation, and by local structure theory."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, Any, cast

from preimage.analysis.counts import ask_anywhere
from preimage.counting.counts import AnyQuestion
from preimage.errors import CutShort, PreimageError, require_integer
from preimage.estimates.local import LocalStructure
from preimage.estimates.simulation import DEFAULT_SECONDS, affordable_estimation, why_fewer_steps
from preimage.keywords import DEFAULT_ERROR, Rng, blocks_of, error_of, seed_of
from preimage.lattices.lattice import BoundaryLike
from preimage.measures.initial import InitialLike, nearly
from preimage.observables.kinds import ObservableLike
from preimage.planes.predecessors import PlaneQuestion
from preimage.reading.patterns import PatternLike
from preimage.results.estimate import Estimate, LocalEstimate
from preimage.rules.asynchronous import AsynchronousRule
from preimage.rules.hybrid import LineRuleLike, as_runnable_rule
from preimage.rules.notations.schedules import AT_RANDOM
from preimage.rules.plane_rule import PlaneRule
from preimage.runtime.budget import Budget, Meter

if TYPE_CHECKING:
    from preimage.lattices.chains.frequencies import AsynchronousQuestion


def local_theory(question: AnyQuestion | PlaneQuestion, order: int, meter: Meter) -> LocalStructure:
    """Return the local structure theory. An observable uses the ordinary question that has the same terms."""
    if isinstance(question, PlaneQuestion):
        if require_integer(order, "the order", 1) != 1:
            raise PreimageError("in two dimensions local structure is supported only at order 1, the mean field")
        question = question.in_a_row
    if not question.ordinary:
        what = question.describe().get("observable", "rule")
        raise PreimageError(f"local structure is not supported for the {what} here: simulate it")
    return LocalStructure(question.ordinary, order, meter)


def ask_to_simulate(
    rule: LineRuleLike | PlaneRule, blocks: ObservableLike | PatternLike, p: InitialLike, shape: object, boundary: Any
) -> AnyQuestion | PlaneQuestion | AsynchronousQuestion:
    """A rule under `update=random` has a question only on the ring that `shape` gives."""
    if isinstance(rule, str) and AT_RANDOM.search(rule):
        rule = as_runnable_rule(rule)
    if isinstance(rule, AsynchronousRule):
        from preimage.lattices.chains.frequencies import AsynchronousQuestion

        return AsynchronousQuestion.of(rule, cast(ObservableLike, blocks), p, shape, boundary)
    return ask_anywhere(rule, blocks, p, is_a_count=False).with_shape(shape, boundary)


def simulate(
    rule: LineRuleLike | PlaneRule,
    *,
    blocks: ObservableLike | PatternLike | None = None,
    steps: int = 1000,
    p: InitialLike = None,
    shape: int | tuple[int, int] | None = None,
    boundary: BoundaryLike | None = None,
    error: float = DEFAULT_ERROR,
    rng: Rng | None = None,
    budget: Budget | None = None,
) -> Estimate:
    """Estimate the probability of a block, or another observable, after `steps` steps, on all cores.

    One `rng`, `error` and budget give one result, unless the clock ends the simulation: the estimate is then from the
    runs that were finished.

    Parameters
    ----------
    rule
        A `Rule`, a `RandomRule` or a `PlaneRule`, the text of any of them, or a Wolfram code such as 110.
    blocks
        What is measured, as in `probability`. By default it is the block 1, whose probability is the density.
    steps
        The number of steps, from 0.
    p
        The initial measure, as in `probability`, but with no parameter. Any float serves.
    shape
        The length of a ring, or the rows and the columns of a grid, to run on. By default the estimate is for the
        infinite line or plane.
    boundary
        The boundary of a two-dimensional grid with a `shape`: "periodic", which is the default, one state, "symmetric"
        or "reflect".
    error
        The standard error at which the simulation stops, unless the budget ends first. With 0 it uses the whole budget.
    rng
        An integer seed or a NumPy generator, for the simulation. None is the seed 0.
    budget
        A `Budget` of 5 s by default. Half the error takes four times the time.

    Returns
    -------
    Estimate
        The `value`, with one standard `error`.

    Warns
    -----
    UserWarning
        If the budget does not reach `steps`. The estimate is then for the last step that it does reach.

    Examples
    --------
    >>> estimate = simulate(22, steps=200)
    >>> round(estimate.value, 3), estimate.error <= 1e-4
    (0.351, True)
    """
    question = ask_to_simulate(rule, blocks_of(blocks), nearly(p), shape, boundary)
    estimation = affordable_estimation(question, steps, seed_of(rng), Meter.for_search(budget, DEFAULT_SECONDS))
    estimation.run_while_there_is_time(error_of(error))
    if estimation.reached != steps:
        warnings.warn(why_fewer_steps(estimation.reached or 0, steps), CutShort, stacklevel=2)
    return estimation.result()


def local_structure(
    rule: LineRuleLike | PlaneRule,
    *,
    blocks: ObservableLike | PatternLike | None = None,
    order: int = 7,
    steps: int = 2000,
    p: InitialLike = None,
    budget: Budget | None = None,
) -> LocalEstimate:
    """Approximate the probability of a block after `steps` steps by local structure theory.

    This is an estimate with no error bound. It is exact, but for rounding, while the block and the cells that it
    depends on after the first step number at most `order`.

    Parameters
    ----------
    rule
        A `Rule` or a `RandomRule`, a Wolfram code such as 110, or text such as "async:140 rate=1/3" or
        "110 update=0,1".
    blocks
        A block such as "101", a set of equally long blocks, a `BlockSum`, or an observable such as `Persistence()`. By
        default it is the block 1.
    order
        The length of the blocks whose probabilities are followed. Order 1 is the mean field, and is the only order for
        a two-dimensional rule.
    steps
        The number of steps, from 0.
    p
        The initial measure: the probability of state 1 of two, a list with a probability for each state, or a `Markov`
        measure, with no parameter. By default it is the uniform Bernoulli measure.
    budget
        A `Budget` of time and memory. By default the time is unlimited.

    Returns
    -------
    float
        The approximation. Its attribute `drifting` or `oscillating` is True if the value was still changing.

    Examples
    --------
    >>> round(local_structure(22, order=1), 7), round(local_structure(22, order=7), 7)
    (0.4226497, 0.3576683)
    """
    question = ask_anywhere(rule, blocks_of(blocks), nearly(p), is_a_count=False)
    found = local_theory(question, order, Meter(budget)).approximation(steps)
    value = LocalEstimate(found.value)
    value.drifting, value.oscillating = found.drifting, found.oscillating
    return value
