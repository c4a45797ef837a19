"""The block entropy against time."""

from __future__ import annotations

import contextlib

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from preimage.analysis.blocks import Entropy
from preimage.counting.counts import ask_probability
from preimage.errors import BudgetExceeded, require_integer
from preimage.keywords import Rng, seed_of
from preimage.measures.initial import InitialLike
from preimage.report.pictures.axes import axis_for, draw_simulated
from preimage.report.pictures.densities import BRIEFLY
from preimage.report.pictures.legends import place_legend
from preimage.rules.hybrid import LineRuleLike
from preimage.runtime.budget import Budget, Meter

_MOST_STEPS, _MOST_MARKERS = 1000, 20
_ERROR = 3e-4  # bits: a standard error that is too small to see in a picture
_LEAST_HEIGHT = 0.2  # bits, so that noise is not magnified into a trend


def plot_entropy(
    rule: LineRuleLike,
    ax: Axes | None = None,
    *,
    length: int = 4,
    steps: int = 20,
    p: InitialLike = None,
    column: bool = False,
    rng: Rng | None = None,
    budget: Budget | None = None,
) -> Axes:
    """Draw the entropy of the blocks of one length against time: exactly while that is quick, and then by simulation.

    Parameters
    ----------
    rule
        A `Rule` or a `RandomRule`, a Wolfram code such as 110, or text such as "async:140 rate=1/3".
    ax
        The Matplotlib axis to draw on. By default a new figure is made.
    length
        The number of cells in a block.
    steps
        The last step, from 1 to 1000.
    p
        The initial measure: the probability of state 1 of two, a list with a probability for each state, or a `Markov`
        measure, with no parameter. By default it is the uniform Bernoulli measure.
    column
        Whether a block is the states of one cell at consecutive steps, as in `block_entropy`.
    rng
        An integer seed or a NumPy generator, for the simulation. None is the seed 0.
    budget
        A `Budget`, of which the exact values may take half. The default is a few seconds of work.

    Returns
    -------
    matplotlib.axes.Axes
        The axis that was drawn on.
    """
    entropy, seed = Entropy.of(length, column), seed_of(rng)
    question, steps = ask_probability(rule, entropy.blocks, p), require_integer(steps, "steps", 1, _MOST_STEPS)
    meter = Meter.for_search(budget or BRIEFLY, BRIEFLY.seconds or 0)
    exact, counting = [], meter.portion(meter.seconds / 2).within(meter.remaining / 2)
    with contextlib.suppress(BudgetExceeded):
        for n in range(steps + 1):
            exact.append(float(entropy.exactly(question, n, counting)))
    stride = (steps - len(exact)) // _MOST_MARKERS + 1 | 1  # an odd stride shows a cycle of period 2
    times = range(steps, len(exact) - 1, -stride)[::-1]
    seconds = meter.seconds / 2 / max(len(times), 1)
    estimates = [entropy.simulated(question, n, seed + n, meter.on_the_clock().portion(seconds), _ERROR) for n in times]
    ax = axis_for(ax, question.rule, "step n", f"entropy of {length} {'steps' if column else 'cells'}, in bits")
    if exact:
        ax.plot(exact, ".-", label="exact")
    if estimates:
        draw_simulated(ax, times, [each.value for each in estimates], [each.error for each in estimates])
    low, high = ax.get_ylim()
    margin = max(_LEAST_HEIGHT - (high - low), 0) / 2
    ax.set_ylim(low - margin, high + margin)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    place_legend(ax)
    return ax
