"""The public call for density classification."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import TypeAlias

from flint import fmpq

from preimage.algebra.fields import Element, Field
from preimage.aliases import Exact
from preimage.errors import PreimageError, require_integer
from preimage.keywords import Rng, error_of, is_simulated, seed_of
from preimage.lattices.attractors import each_attractor
from preimage.lattices.chains.absorbing import (
    EXACT_SECONDS,
    SIMULATED_SECONDS,
    Value,
    has_parameters,
    over_lengths,
    pointing_to_the_estimate,
    warn_of_unfinished,
)
from preimage.lattices.chains.exact import (
    Counts,
    configurations_with,
    field_of,
    majority_of,
    scores_by_counts,
    weight_of,
)
from preimage.lattices.lattice import PERIODIC, BoundaryLike
from preimage.lattices.process import Process
from preimage.lattices.spaces import phase_space
from preimage.measures.bernoulli import Measure
from preimage.measures.initial import InitialLike, bernoulli, nearly
from preimage.results.estimate import RunsEstimate
from preimage.rules.hybrid import RunnableRuleLike
from preimage.runtime import costs
from preimage.runtime.budget import Budget, Meter

MAX_DENSITIES = 2000  # in a simulated score by density
_BY_BASINS = range(13, 31)  # cells, for which the basins of a deterministic rule are quicker than its chain

Density: TypeAlias = Fraction | tuple[Fraction, ...]


def _density(counts: Counts) -> Density:
    shares = tuple(Fraction(count, sum(counts)) for count in counts)
    return shares[1] if len(counts) == 2 else shares


def _scores(process: Process, steps: int | None, field: Field, meter: Meter) -> dict[Counts, Element]:
    length, lattice = process.length, process.lattice
    if not (lattice and steps is None and process.states == 2 and length in _BY_BASINS):
        return scores_by_counts(process, steps, field, meter)
    meter.spend(work := costs.RING_CLASS(2**length / lattice.rotations))
    meter.require_time(work, f"the search of {process.name}")
    basins = [(0,) * (length + 1)] * 2
    for each in meter.ticking(
        each_attractor(phase_space(lattice.rule, length, boundary=lattice.boundary, budget=meter.rest()))
    ):
        if each.period == 1 and len(set(each.ring)) == 1 and each.by_sum:
            basins[max(each.ring)] = each.by_sum
    return {
        (length - ones, ones): field.of(fmpq(basins[2 * ones > length][ones], math.comb(length, ones)))
        for ones in range(length + 1)
        if 2 * ones != length
    }


def exact_score(process: Process, measure: Measure, steps: int | None, meter: Meter) -> Exact:
    full_field = field_of(process, measure)
    scores = _scores(process, steps, full_field if process.rule.parameters else Field(), meter)
    weights = {
        counts: weight_of(counts, measure, full_field) * full_field.of(configurations_with(counts)) for counts in scores
    }
    right = full_field.sum(weights[counts] * full_field.of(score) for counts, score in scores.items())
    return full_field.exact(right / full_field.sum(weights.values()))


def _exact_by_density(process: Process, steps: int | None, meter: Meter) -> dict[Density, Value]:
    field = Field(process.rule.parameters)
    scores = _scores(process, steps, field, meter)
    return {_density(counts): field.exact(scores[counts]) for counts in sorted(scores, reverse=True)}


def _simulated_by_density(
    process: Process, steps: int | None, seed: int, error: float, meter: Meter
) -> dict[Density, RunsEstimate]:
    from preimage.lattices.chains.simulated import simulated_score

    if math.comb(process.length + process.states - 1, process.length) > MAX_DENSITIES:
        raise PreimageError(f"a simulated score by density is limited to {MAX_DENSITIES:,} densities")
    cuts = itertools.combinations_with_replacement(range(process.length + 1), process.states - 1)
    every = [tuple(b - a for a, b in itertools.pairwise([0, *each, process.length])) for each in cuts]
    listed = [counts for counts in every[::-1] if majority_of(counts) is not None]
    work = meter.work_left / len(listed)
    return {
        _density(counts): simulated_score(
            process, counts, steps, [seed, *counts], error, meter.on_the_clock().limited_to(work)
        )
        for counts in listed
    }


def scores_by_length(
    rule: RunnableRuleLike,
    lengths: range,
    p: InitialLike,
    steps: int | None,
    boundary: BoundaryLike,
    budget: Budget | None,
    seed: int,
    error: float,
    is_estimate: bool,
) -> Iterator[Value]:
    longest, steps = Process.of(rule, lengths[-1], boundary), None if steps is None else require_integer(steps, "steps")
    measure = bernoulli(p, longest.states, "a finite lattice")

    def exactly(length: int, meter: Meter) -> Value:
        return exact_score(Process.of(rule, length, boundary), measure, steps, meter)

    def simulated(length: int, meter: Meter) -> Value:
        from preimage.lattices.chains.simulated import simulated_score

        return simulated_score(Process.of(rule, length, boundary), measure, steps, [seed, length], error, meter)

    return over_lengths(lengths, exactly, simulated, budget, is_estimate, has_parameters(longest, measure))


def classification_score(
    rule: RunnableRuleLike,
    length: int,
    *,
    p: InitialLike = None,
    steps: int | None = None,
    by_density: bool = False,
    boundary: BoundaryLike = PERIODIC,
    method: str = "exact",
    error: float | None = None,
    rng: Rng | None = None,
    budget: Budget | None = None,
) -> Value | dict[Density, Value]:
    """Return the probability that a rule ends in the uniform configuration of the initial majority.

    The majority is the commonest state. A tie has no right answer, so ties are left out: the score is conditional on
    there being a majority. With two states, only an even length has ties.

    Parameters
    ----------
    rule
        A deterministic or probabilistic rule, or its text. With a parameter, the score is a rational function.
    length
        The number of cells.
    p
        The Bernoulli measure that the configuration is drawn from, as in `probability`. By default it is uniform.
    steps
        The step at which the configuration must be uniform. With None, it must become uniform and stay so for ever.
    by_density
        Whether to give the score for each initial density. Those scores do not depend on `p`.
    boundary
        "periodic", "symmetric", "reflect", a state, or a left and a right state.
    method
        "exact", or "estimate" for a simulation. With no `steps`, a simulated run that has not ended counts as wrong,
        and the estimate has their number as `unfinished`.
    error
        The standard error at which the simulation stops, unless the budget ends first. None is 0.0001.
    rng
        An integer seed or a NumPy generator, for the simulation. None is the seed 0.
    budget
        A `Budget`. The default time is 60 s, or 5 s for a simulation.

    Returns
    -------
    Fraction, sympy.Expr, Estimate or dict
        The score. With `by_density`, a dict of scores by the density of state 1 or, with more than two states, by the
        tuple of all densities.

    Warns
    -----
    UserWarning
        If a simulated run had not ended.

    Examples
    --------
    >>> classification_score("mix:184,232 rate=1/10", 5)
    Fraction(187, 192)
    >>> classification_score(232, 5, by_density=True)[Fraction(2, 5)]
    Fraction(1, 2)
    """
    is_estimate, process = is_simulated(method, rng, error), Process.of(rule, length, boundary)
    steps = None if steps is None else require_integer(steps, "steps")
    if by_density and p is not None:
        raise PreimageError("the scores by density are the same for every initial measure, so p has no meaning here")
    measure = bernoulli(nearly(p) if is_estimate else p, process.states, "a finite lattice")
    if not is_estimate:
        meter = Meter(budget, seconds=EXACT_SECONDS)
        with pointing_to_the_estimate():
            return (
                _exact_by_density(process, steps, meter) if by_density else exact_score(process, measure, steps, meter)
            )
    from preimage.lattices.chains.simulated import simulated_score

    seed, goal, meter = seed_of(rng), error_of(error), Meter.for_search(budget, SIMULATED_SECONDS)
    if by_density:
        scores = _simulated_by_density(process, steps, seed, goal, meter)
        warn_of_unfinished(max(scores.values(), key=lambda score: score.unfinished))
        return dict(scores)
    warn_of_unfinished(score := simulated_score(process, measure, steps, seed, goal, meter))
    return score
