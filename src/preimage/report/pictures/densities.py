"""A density, or any other observable, against time."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from preimage.aliases import Exact
from preimage.analysis.answer import Answer
from preimage.analysis.counts import ask_anywhere
from preimage.analysis.estimates import local_theory
from preimage.analysis.ladder import find_formulas
from preimage.analysis.lines import on_a_line
from preimage.analysis.longrun import complete
from preimage.blocks import Array
from preimage.errors import BudgetExceeded, PreimageError, require_integer
from preimage.estimates.simulation import Simulation
from preimage.keywords import Rng, blocks_of, seed_of
from preimage.measures.initial import InitialLike
from preimage.observables.kinds import ObservableLike
from preimage.planes.predecessors import PlaneQuestion
from preimage.proofs.consequences.long_runs import enclosure_in
from preimage.reading.patterns import pattern_text
from preimage.report.pictures.axes import axis_for, draw_simulated, label_of, span_of
from preimage.report.pictures.legends import place_legend
from preimage.report.tables import short_name
from preimage.results.formula import Formula
from preimage.results.longrun import LongRun
from preimage.results.statements import claiming
from preimage.rules.hybrid import LineRuleLike
from preimage.rules.plane_rule import PlaneRule
from preimage.runtime.budget import Budget, Meter, WorkBudget
from preimage.sequences.enclosure import UNBOUNDED, Enclosure, pair_texts

BRIEFLY = WorkBudget(seconds=6)
_SIMULATED_SECONDS = 1
_STEPS, _LOG_STEPS = 20, 5000  # by default
_MOST_MARKERS, _LOG_MARKERS, _MOST_TERMS = 60, 30, 1000
_LEAST_HEIGHT = 0.1  # of an axis of probabilities, so that noise is not magnified into a trend
_CLEAR = 4  # a value has a logarithm worth drawing if it is this many standard errors above 0

_PLANE_LOG_STEPS, _PLANE_TERMS = 200, 2


def values_of(formula: Formula, steps: int) -> tuple[list[Exact], str]:
    """Return the values up to `steps`, or as far as they are known, and what to call them."""
    if formula.status == "unknown":
        return list(formula.terms[: steps + 1]), "exact terms (no formula)"
    return [formula(n) for n in range(steps + 1)], f"formula ({formula.status})"


def _times(steps: int, log: bool) -> Sequence[int]:
    """An odd stride shows a cycle of period 2."""
    if log:
        return sorted(set(np.geomspace(1, steps, _LOG_MARKERS).round().astype(int).tolist()))
    stride = steps // _MOST_MARKERS | 1
    return range(steps % stride, steps + 1, stride)


def _draw_bounds(ax: Axes, long_run: LongRun | None, steps: int) -> None:
    """Close bounds are hatched. Wide bounds would swamp the rest, so they are lines, which do not widen the view."""
    bottom, top = ax.get_ylim()
    for statement in claiming(long_run.statements if long_run else (), Enclosure):
        pairs, first = enclosure_in(statement)
        if first > 2 * steps or any(upper == UNBOUNDED for _, upper in pairs):
            continue
        span, caption = [first, max(steps, first * 1.1)], f"{statement.status} bounds from n = {first}"
        if all(upper - lower <= max(top - bottom, _LEAST_HEIGHT) / 3 for lower, upper in pairs):
            for residue, (lower, upper) in enumerate(pairs):
                ends, label = (float(lower), float(upper)), None if residue else caption
                ax.fill_between(span, *ends, facecolor="none", edgecolor="C4", hatch="////", label=label)
        else:
            caption += ": " + "; ".join(" to ".join(pair_texts(pair, 2)) for pair in pairs)
            lines = [[(n, float(end)) for n in span] for pair in pairs for end in pair]
            ax.add_collection(LineCollection(lines, colors="C4", linestyles="-.", lw=1, label=caption), autolim=False)


def _draw_slope(ax: Axes, times: Array, means: Array) -> None:
    """Fit a power law to the last decade. The points come from the same runs, so no standard error is given."""
    late = times >= times.max(initial=0) / 10
    if late.sum() > 2:
        slope, height = np.polyfit(np.log(times[late]), np.log(means[late]), 1)
        label = f"slope {slope:.2f} from n = {times[late][0]} (fitted)".replace("-", "\N{MINUS SIGN}")
        ax.plot(times[late], np.exp(height) * times[late] ** slope, "k:", label=label, zorder=4)


def _fit_the_height(ax: Axes, possible: tuple[float, float]) -> None:
    (low, high), (least, most) = ax.get_ylim(), possible
    span = most - least if math.isfinite(most - least) else 1
    margin, rim = max(_LEAST_HEIGHT * span - (high - low), 0) / 2, 0.02 * span
    ax.set_ylim(max(low - margin, least - rim), min(high + margin, most + rim))


def _first_terms(question: PlaneQuestion, steps: int, meter: Meter) -> tuple[list[Exact], str]:
    terms: list[Exact] = []
    with contextlib.suppress(BudgetExceeded):
        terms += question.terms(range(min(steps, _PLANE_TERMS) + 1 if question.rule.has_table else 0), meter)
    return terms, "exact terms"


def plot_density(
    rule: LineRuleLike | PlaneRule,
    ax: Axes | None = None,
    *,
    steps: int | None = None,
    p: InitialLike = None,
    rng: Rng | None = None,
    budget: Budget | None = None,
    blocks: ObservableLike | None = None,
    order: int | None = None,
    log: bool = False,
) -> Axes:
    """Draw the exact density of a block against time, with a simulation and two of its standard errors.

    Proved bounds are hatched where there is no proved limit.

    Parameters
    ----------
    rule
        A `Rule` or a `RandomRule`, a Wolfram code such as 110, or text such as "async:140 rate=1/3" or
        "110 update=0,1". A two-dimensional rule has only a simulation, and its first exact terms.
    ax
        The Matplotlib axis to draw on. By default a new figure is made.
    steps
        The last step. The default is 20, or with `log` 5000, or 200 in two dimensions.
    p
        The initial measure: the probability of state 1 of two, a list with a probability for each state, or a `Markov`
        measure, with no parameter. By default it is the uniform Bernoulli measure.
    rng
        An integer seed or a NumPy generator, for the simulation. None is the seed 0.
    budget
        A `Budget` for the computation. The default is a few seconds of work.
    blocks
        A block such as "101", a set of equally long blocks, a `BlockSum`, or an observable such as `Damage()`. By
        default it is the block 1, whose probability is the density.
    order
        The order of local structure theory to add as an estimate. By default none is drawn.
    log
        Whether both axes are logarithmic. A slope is then fitted to the last decade, and values that are not clearly
        above 0 are left out.

    Returns
    -------
    matplotlib.axes.Axes
        The axis that was drawn on.
    """
    question, seed = ask_anywhere(rule, blocks_of(blocks), p, is_a_count=False), seed_of(rng)
    usual = (_PLANE_LOG_STEPS if isinstance(question, PlaneQuestion) else _LOG_STEPS) if log else _STEPS
    steps = require_integer(usual if steps is None else steps, "steps", 1, 100_000 if log else 10_000)
    times = np.array(_times(steps, log))
    meter = Meter.for_search(budget or BRIEFLY, BRIEFLY.seconds or 0)
    seconds = meter.seconds / 2 if log else min(_SIMULATED_SECONDS, meter.seconds / 4)
    simulation = Simulation(question, times.tolist(), seed, meter.on_the_clock().portion(seconds))
    simulation.run()
    means, errors = np.array([simulation.at(time) for time in times.tolist()]).T
    shown = means > _CLEAR * errors if log else ~np.isnan(means)
    theory = None if order is None else local_theory(question, order, meter if budget else Meter())
    approximated = list(map(theory.reach, range(steps + 1))) if theory else []
    if isinstance(question, PlaneQuestion):
        (values, label), long_run = _first_terms(question, steps, meter), None
        name, span = f"density of {short_name(pattern_text(question.pattern))}", (0.0, 1.0)
    else:
        find_formulas([answer := Answer(on_a_line(question, "c"))], meter.portion(meter.seconds / 3) if log else meter)
        if not log:
            complete(answer, meter)
        (values, label), long_run = values_of(answer.formula, min(steps, _MOST_TERMS)), answer.long_run
        name, span = label_of(question, "density"), span_of(question)
    if log and not shown.any() and not any(value > 0 for value in values[1:]):
        raise PreimageError("no value after n = 0 is above 0, so there is nothing to draw on logarithmic axes")
    ax = axis_for(ax, question.rule, "step n", name)
    first = 1 if log else 0
    if values:
        ax.plot(range(first, len(values)), [float(value) for value in values[first:]], label=label, zorder=3)
    draw_simulated(ax, times[shown], means[shown], errors[shown])
    if approximated:
        ax.plot(range(first, steps + 1), approximated[first:], "--", label=f"local structure, order {order} (estimate)")
    if log:
        _draw_slope(ax, times[shown], means[shown])
        ax.set_xscale("log")
        ax.set_yscale("log", nonpositive="mask")
    else:
        _draw_bounds(ax, long_run, steps)
        _fit_the_height(ax, span)
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    place_legend(ax)
    return ax
