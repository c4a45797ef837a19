"""The mean time to reach a closed class, against the number of cells."""

from __future__ import annotations

from collections.abc import Iterable

from matplotlib.axes import Axes
from matplotlib.ticker import LogFormatter, MaxNLocator

from preimage.blocks import BlockLike
from preimage.errors import PreimageError, brief
from preimage.keywords import Rng, seed_of
from preimage.lattices.chains.absorbing import absorption_by_length, has_parameters, question_of
from preimage.lattices.lattice import PERIODIC, BoundaryLike, ring_length
from preimage.measures.initial import InitialLike, nearly
from preimage.report.pictures.axes import axis_for, draw_simulated
from preimage.report.pictures.legends import place_legend
from preimage.results.estimate import RunsEstimate
from preimage.rules.hybrid import RunnableRuleLike, as_runnable_rule
from preimage.runtime.budget import Budget, WorkBudget

_ERROR = 0.005  # a relative standard error that is too small to see in a picture
_SECONDS_A_LENGTH, _MOST_LENGTHS = 0.25, 1000


def plot_absorption(
    rule: RunnableRuleLike,
    ax: Axes | None = None,
    *,
    lengths: Iterable[int] | None = None,
    cells: BlockLike | None = None,
    p: InitialLike = None,
    boundary: BoundaryLike = PERIODIC,
    log: bool = False,
    rng: Rng | None = None,
    budget: Budget | None = None,
) -> Axes:
    """Draw the mean time to reach a closed class against the length: exactly while that is quick, then by simulation.

    Parameters
    ----------
    rule
        A rule with no parameter, or its text, such as "170 update=random".
    ax
        The Matplotlib axis to draw on. By default a new figure is made.
    lengths
        The numbers of cells. By default they are 3 to 30.
    cells
        An initial configuration, which stands in the middle of zeros. With None the cells are drawn from `p`.
    p
        The Bernoulli measure that the configuration is drawn from. By default it is uniform.
    boundary
        "periodic", "symmetric", "reflect", a state, or a left and a right state.
    log
        Whether both axes are logarithmic, so that a power of the length is a straight line. If a time is 0, its axis is
        linear near 0.
    rng
        An integer seed or a NumPy generator, for the simulation. None is the seed 0.
    budget
        A `Budget`, which the lengths share evenly. The default is a quarter of a second of work for each.

    Returns
    -------
    matplotlib.axes.Axes
        The axis that was drawn on.
    """
    if not isinstance(lengths, Iterable | None) or isinstance(lengths, str):
        raise PreimageError(f"lengths must be several numbers, such as range(3, 31), not {brief(lengths)}")
    listed = sorted(set(map(ring_length, range(3, 31) if lengths is None else lengths)))
    if not 0 < len(listed) <= _MOST_LENGTHS:
        raise PreimageError(f"a plot takes 1 to {_MOST_LENGTHS} lengths, not {len(listed)}")
    rule, p = as_runnable_rule(rule), nearly(p)
    process, initial = question_of(rule, cells, listed[0], p, boundary)
    if has_parameters(process, initial):
        raise PreimageError("a plot of the mean time needs a number for each parameter")
    budget = budget or WorkBudget(_SECONDS_A_LENGTH * len(listed))
    found = absorption_by_length(rule, cells, listed, p, boundary, budget, seed_of(rng), _ERROR)
    times = {length: each.time for length, each in zip(listed, found, strict=True)}
    simulated = {length: time for length, time in times.items() if isinstance(time, RunsEstimate)}
    exact = {length: float(time) for length, time in times.items() if not isinstance(time, RunsEstimate)}
    ax = axis_for(ax, rule, "cells", f"mean time, in {'updates of one cell' if process.is_asynchronous else 'steps'}")
    if exact:
        ax.plot(list(exact), list(exact.values()), ".-", label="exact")
    if ended := {length: time for length, time in simulated.items() if not time.unfinished}:
        draw_simulated(
            ax, list(ended), [each.value for each in ended.values()], [each.error for each in ended.values()]
        )
    if bounds := {length: time.value for length, time in simulated.items() if time.unfinished}:
        ax.plot(list(bounds), list(bounds.values()), "^", label="lower bound on the time to be fixed")
    if log:
        drawn = [*exact.values(), *(each.value for each in simulated.values())]
        if all(drawn):
            ax.set(xscale="log", yscale="log")
        else:
            ax.set(xscale="log", yscale="symlog", ylim=(-0.3, 2 * max(1, *drawn)))
        ax.xaxis.set(major_formatter=LogFormatter(), minor_formatter=LogFormatter(minor_thresholds=(2, 0.5)))
    else:
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    place_legend(ax)
    return ax
