"""The picture of the damage: the cells that differ in one run, beside the probability that each cell differs."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.image import AxesImage
from matplotlib.ticker import MaxNLocator

from preimage.analysis.profiles import ask_damage
from preimage.analysis.simulated_profiles import damage_counts, longest_lived
from preimage.blocks import Array
from preimage.counting.damage import DamageQuestion
from preimage.errors import BudgetExceeded, PreimageError, require_integer
from preimage.keywords import Rng, seed_of
from preimage.measures.initial import InitialLike
from preimage.report.pictures.axes import axis_for
from preimage.rules.hybrid import LineRuleLike
from preimage.runtime.budget import Budget, Meter, WorkBudget

_SECONDS = 4  # of work by default: half for the exact mean, and half for a simulation if that is not enough
_MOST_CELLS = 1 << 22


def _mean(question: DamageQuestion, steps: int, seed: int, meter: Meter) -> tuple[list[Array], str]:
    """Return the probability for each step and each cell of its light cone, and how it was found."""
    if not question.only_simulated:
        with contextlib.suppress(BudgetExceeded):
            exactly = meter.portion(meter.seconds / 2).within(meter.remaining / 2)
            found = question.profiles(range(steps + 1), exactly)
            return [np.array(list(each.values()), float) for each in found], "exact mean"
    counts, runs = damage_counts(question, range(steps + 1), seed, meter.on_the_clock().portion(meter.seconds / 2))
    return [each / runs for each in counts], f"mean of {runs:,} runs"


def _draw(ax: Axes, question: DamageQuestion, rows: Sequence[Array], colours: ListedColormap | str) -> AxesImage:
    """Cells outside the light cone stay blank."""
    last = question.rule.light_cone(len(rows) - 1)
    first, end = min(last.start, 0), max(last.stop, 1)
    picture = np.full((len(rows), end - first), np.nan)
    for n, row in enumerate(rows):
        picture[n, question.rule.light_cone(n).start - first :][: len(row)] = row
    extent = first - 0.5, end - 0.5, len(rows) - 0.5, -0.5
    image = ax.imshow(picture, cmap=colours, vmin=0, vmax=1, interpolation="nearest", extent=extent, aspect="auto")
    ax.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
    ax.yaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    ax.set_xticks([tick for tick in ax.get_xticks() if abs(2 * tick - first - end + 1) < 0.9 * (end - first)])
    ax.set_xlabel("cell")
    return image


def plot_damage(
    rule: LineRuleLike,
    ax: Axes | None = None,
    *,
    steps: int = 40,
    p: InitialLike = None,
    rng: Rng | None = None,
    budget: Budget | None = None,
) -> Axes:
    """Draw in red the cells that differ after cell 0 is changed, and beside that the probability that each does.

    The run is the first of 64 in which the damage lives longest. The probabilities are exact if half of the budget
    allows, and otherwise simulated.

    Parameters
    ----------
    rule
        A `Rule` or a `RandomRule`, a Wolfram code such as 110, or text such as "async:140 rate=1/3" or
        "110 update=0,1".
    ax
        The Matplotlib axis to draw on. By default a new figure is made.
    steps
        The last step, from 1 to 1000.
    p
        The initial measure: the probability of state 1 of two, a list with a probability for each state, or a `Markov`
        measure, with no parameter. By default it is the uniform Bernoulli measure.
    rng
        An integer seed or a NumPy generator, for the simulation. None is the seed 0.
    budget
        A `Budget` for the computation. The default is a few seconds of work.

    Returns
    -------
    matplotlib.axes.Axes
        The axis. The two pictures are among its `child_axes`.
    """
    question, seed, steps = ask_damage(rule, p), seed_of(rng), require_integer(steps, "steps", 1, 1000)
    if question.parameters:
        raise PreimageError(f"a picture needs a number for {question.parameters[0]}, not a parameter")
    if steps**2 * len(question.rule.window_with(0)) > _MOST_CELLS:
        raise PreimageError(f"the light cone of {steps} steps is past the limit of 2^22 cells in this picture")
    meter = Meter.for_search(budget or WorkBudget(_SECONDS), _SECONDS)
    run = longest_lived(question, steps, seed, meter.on_the_clock())
    mean, how = _mean(question, steps, seed, meter)
    ax = axis_for(ax, question.rule, "", "")
    ax.set_axis_off()
    left, right = (ax.inset_axes((start, 0, 0.44, 0.9)) for start in (0, 0.5))
    k = question.rule.states
    colours = ListedColormap([*(str(0.97 - 0.3 * state / (k - 1)) for state in range(k)), "C3"])
    _draw(left, question, [np.where(differs, k, cells) / k for cells, differs in run], colours)
    image = _draw(right, question, mean, "Reds")
    image.set_clim(0, max(float(row.max()) for row in mean[steps // 4 :]) or 1)
    ax.figure.colorbar(
        image, cax=ax.inset_axes((0.97, 0, 0.025, 0.9)), label="probability that it differs", extend="max"
    )
    left.set_title("one run", fontsize="medium")
    right.set_title(how, fontsize="medium")
    left.set_ylabel("step")
    right.tick_params(labelleft=False)
    return ax
