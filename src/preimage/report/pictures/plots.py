"""Plots on a Matplotlib axis. Each function draws on `ax`, or on a new figure, and returns the axis."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable, Sequence
from fractions import Fraction

import numpy as np
import sympy as sp
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from preimage.algebra.parameters import to_ratio
from preimage.aliases import Exact
from preimage.analysis.emulators import emulation
from preimage.analysis.formulas import density
from preimage.analysis.lines.line import region_of
from preimage.analysis.sweeping.ranges import Range
from preimage.analysis.sweeping.sweeps import Sweep
from preimage.counting.counts import AnyQuestion, ask_probability
from preimage.errors import BudgetExceeded, CutShort, PreimageError, require_integer
from preimage.keywords import Rng, blocks_of, seed_of
from preimage.lattices.field import space_with_basins
from preimage.lattices.graph import successors
from preimage.lattices.lattice import PERIODIC, BoundaryLike
from preimage.lattices.spaces import lattice_of
from preimage.measures.initial import InitialLike, MarkovMeasure
from preimage.observables.kinds import ObservableLike
from preimage.report.pictures.axes import axis_for, label_of, span_of
from preimage.report.pictures.basins import laid_out
from preimage.report.pictures.densities import BRIEFLY, values_of
from preimage.report.pictures.legends import place_legend
from preimage.report.pictures.phases import affordable_steps, draw_across, draw_along, looks
from preimage.report.tables import short_name
from preimage.rules.hybrid import LatticeRuleLike, LineRuleLike, as_line_rule
from preimage.rules.plane_rule import PlaneRule
from preimage.rules.rule import RuleLike, as_rule
from preimage.runtime.budget import Budget, Meter, WorkBudget
from preimage.text.decimals import rounded
from preimage.text.exact import to_fmpq

_MOST_BASINS = 30
_LATE = 2000  # steps
_ALONG_SECONDS, _ACROSS_SECONDS = 0.25, 0.03  # for each point of a line, and of a plane
_LONGEST_POINT = 1  # seconds of work, with no budget given; a slow rule gets fewer steps


def _height(value: sp.Expr) -> float:
    return float(rounded(value) or (value if value.is_Integer else "nan"))


def _full_range(question: AnyQuestion, symbol: sp.Symbol, parts: int) -> str:
    ends = region_of(question).interval(symbol)
    least, greatest = ends if ends and all(end.is_Rational for end in ends) else (sp.S.Zero, sp.S.One)
    step = (greatest - least) / parts
    if isinstance(question.initial, MarkovMeasure) and symbol in question.initial.symbols:
        least, greatest = least + step, greatest - step  # at an end, the chain may have several stationary laws
    return f"{symbol}={least}:{greatest}:{step}"


def _exact_curves(question: AnyQuestion, depths: list[int], meter: Meter) -> dict[int, Exact]:
    """Return the term at each depth. If the budget ends after the first term, the rest are left out with a warning."""
    curves: dict[int, Exact] = {}
    for n in sorted(depths):
        try:
            curves[n] = next(question.terms(range(n, n + 1), meter))
        except BudgetExceeded as stop:
            if not curves:
                raise
            warnings.warn(f"the curves from n = {n} on are left out, for want of {stop.reason}", CutShort, stacklevel=3)
            break
    return curves


def plot_response(
    rule: LineRuleLike,
    ax: Axes | None = None,
    *,
    blocks: ObservableLike | None = None,
    steps: int | Sequence[int] = (1, 2, 4, 8),
    budget: Budget | None = None,
    p: InitialLike = None,
    vary: str | Sequence[str] = (),
    order: int | None = None,
    rng: Rng | None = None,
) -> Axes:
    """Draw a block's probability against the initial probability of state 1, and its limit where that is known.

    The other states share the rest equally. If a probabilistic rule or the initial measure has a parameter, the curves
    run over that parameter instead. Where no limit is known, or `vary` or `order` is given, the plot adds a long
    simulation, and shows where a probabilistic rule is proved to die out or to be ergodic.

    Parameters
    ----------
    rule
        A `Rule` or a `RandomRule`, a Wolfram code such as 110, or text such as "async:140 rate=1/3" or
        "110 update=0,1".
    ax
        The Matplotlib axis to draw on. By default a new figure is made.
    blocks
        A block such as "101", a set of equally long blocks, a `BlockSum`, or an observable such as `Damage()`. By
        default it is the block 1, whose probability is the density.
    steps
        The steps that get an exact curve. One number stands for itself and the powers of 2 below it.
    budget
        A `Budget` for the whole plot. The exact curves may take half of it, and a small budget shortens the simulation.
    p
        The initial measure, as in `probability`. Leave it out, unless `p` or the rule holds the curve's parameter.
    vary
        The parameter's range, such as "a=0.5:0.8:0.01" (first, last, step). By default it takes all its values.
    order
        The order of local structure theory to add as an estimate. By default none is drawn.
    rng
        An integer seed or a NumPy generator, for the simulation. None is the seed 0.

    Returns
    -------
    matplotlib.axes.Axes
        The axis that was drawn on.
    """
    rule, block, seed = as_line_rule(rule), blocks_of(blocks), seed_of(rng)
    if parameters := ask_probability(rule).parameters:
        parameter = parameters[0]
        initial = p
        across = f"{parameters[0]} in the rule"
    elif p is not None and (parameters := ask_probability(rule, p=p).parameters):
        parameter, initial, across = parameters[0], p, f"{parameters[0]} in the initial measure"
    elif p is None:
        parameter = sp.Symbol("p")
        across = "initial density p"
        initial = [parameter if state == 1 else (1 - parameter) / (rule.states - 1) for state in range(rule.states)]
    else:
        raise PreimageError(
            "a response curve runs over a parameter: leave p out, or put one in it or in the rule, as in "
            "'markov:1-a,a;1/3,2/3' or 'async:140 rate=a'"
        )
    question = ask_probability(rule, block, initial)
    meter = Meter(budget, seconds=60)
    if len(question.parameters) > 1:
        raise PreimageError(f"a response curve runs over one parameter: give {question.parameters[-1]} a value")
    sweep = Sweep(rule, block, initial, vary or _full_range(question, parameter, 25))
    first, *_, last = sweep.ranges[0].values * 2
    grid = [sp.Rational(first + (last - first) * Fraction(i, 100)) for i in range(101)]
    if not isinstance(steps, Iterable):
        final = require_integer(steps, "steps", 1, 1000)
        steps = sorted({final, *(2**power for power in range(final.bit_length()))})
    depths = [require_integer(n, "steps", 0, 1000) for n in steps]
    curves = _exact_curves(question, depths, meter.within(meter.seconds / 2))
    ax = axis_for(ax, rule, across, label_of(question))
    for n, polynomial in curves.items():
        exact = to_ratio(polynomial, [parameter])  # evaluated exactly, since its coefficients cancel heavily
        heights = [float(exact.numerator(at) / exact.denominator(at)) for at in map(to_fmpq, grid)]
        ax.plot(np.array(grid, float), heights, label=f"n = {n}")
    is_timed = budget is not None and budget.seconds is not None
    each = WorkBudget(meter.seconds / 4, budget.memory) if budget and is_timed else budget or BRIEFLY
    found = density(rule, initial, blocks=block, budget=each)
    kinks = {bound.rhs for limit in found.cycle for bound in limit.atoms(sp.StrictLessThan)}
    inside = sorted({*grid, *(kink for kink in kinks if grid[0] < kink < grid[-1])} - set(found.limit_exceptions))
    for position, limit in enumerate(found.cycle):
        label = None if position else f"{'limits' if found.cycle[1:] else 'limit'} ({found.status})"
        ax.plot(np.array(inside, float), [_height(limit.subs(parameter, at)) for at in inside], "k--", label=label)
    if vary or order is not None or not (found.cycle or found.recurring):
        seconds = meter.seconds / 4 / len(sweep.points) if is_timed else _ALONG_SECONDS
        late = affordable_steps(sweep, _LATE, seconds if is_timed else _LONGEST_POINT)
        draw_along(ax, sweep, looks(sweep, late, seed, order, Budget(memory=each.memory), seconds), order)
    else:
        place_legend(ax)
    return ax


def plot_phase(
    rule: LineRuleLike,
    ax: Axes | None = None,
    *,
    vary: str | Sequence[str] = (),
    blocks: ObservableLike | None = None,
    p: InitialLike = None,
    steps: int = _LATE,
    order: int | None = None,
    rng: Rng | None = None,
    budget: Budget | None = None,
) -> Axes:
    """Draw a block's simulated probability after many steps, over one or two parameters.

    Hatching shows where the rule is proved to die out or to be ergodic.

    Parameters
    ----------
    rule
        A rule, usually a probabilistic one with parameters, such as "chances:0,a,a,b".
    ax
        The Matplotlib axis to draw on. By default a new figure is made.
    vary
        A range such as "a=0.5:0.8:0.01" (first, last, step), or a list of two. A parameter with no range runs over all
        its values.
    blocks
        A block such as "101", a set of equally long blocks, a `BlockSum`, or an observable such as `Damage()`. By
        default it is the block 1, whose probability is the density.
    p
        The initial measure, as in `probability`. It may hold a parameter.
    steps
        The number of steps that are simulated at each point.
    order
        The order of local structure theory to add as an estimate. By default none is drawn.
    rng
        An integer seed or a NumPy generator, for the simulation. None is the seed 0.
    budget
        A `Budget` for each point, not for the whole plot.

    Returns
    -------
    matplotlib.axes.Axes
        The axis that was drawn on.
    """
    rule, ranges = as_line_rule(rule), [vary] if isinstance(vary, str) else list(vary)
    block, seed = blocks_of(blocks), seed_of(rng)
    named = {Range.of(each).name for each in ranges}
    question = ask_probability(rule, block, p)
    ranges += [_full_range(question, parameter, 40) for parameter in question.parameters if parameter.name not in named]
    if not ranges:
        raise PreimageError(
            "a phase diagram needs a rule with a parameter or two, such as chances:0,a,a,b, or a range for p"
        )
    sweep = Sweep(rule, block, p, ranges)
    name = label_of(question)
    is_plane = len(sweep.names) == 2
    found = looks(sweep, steps, seed, order, budget, _ACROSS_SECONDS if is_plane else _ALONG_SECONDS)
    ax = axis_for(ax, rule, sweep.names[0], sweep.names[1] if is_plane else name)
    if is_plane:
        draw_across(ax, sweep, found, order, name, span_of(question))
    else:
        draw_along(ax, sweep, found, order)
    return ax


def plot_distance(
    rule: RuleLike,
    ax: Axes | None = None,
    *,
    target: RuleLike = "identity",
    steps: int = 20,
    budget: Budget | None = None,
) -> Axes:
    """Draw d_n, the distance of `emulation`, against time, on a logarithmic scale unless it reaches 0.

    Parameters
    ----------
    rule
        A `Rule`, a Wolfram code such as 110, or text such as "totalistic:777 states=3".
    ax
        The Matplotlib axis to draw on. By default a new figure is made.
    target
        The rule to be emulated, such as "identity", "zero", "shift:1" or a code. Unless the target names its number of
        states, it has as many as `rule`.
    steps
        The last step, from 1 to 1000.
    budget
        A `Budget` for the computation. The default is a few seconds of work.

    Returns
    -------
    matplotlib.axes.Axes
        The axis that was drawn on.
    """
    steps = require_integer(steps, "steps", 1, 1000)
    values, label = values_of(emulation(rule, target, budget=budget or BRIEFLY).distance, steps)
    ax = axis_for(ax, as_rule(rule), "step n", f"distance to {short_name(target)}")
    ax.plot([float(value) for value in values], "o-", markersize=4, label=label)
    ax.set_yscale("log" if all(values) else "linear")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    place_legend(ax)
    return ax


def plot_basins(
    rule: LatticeRuleLike | PlaneRule,
    length: int | tuple[int, int] = 10,
    ax: Axes | None = None,
    *,
    boundary: BoundaryLike = PERIODIC,
    budget: Budget | None = None,
) -> Axes:
    """Draw a basin for each attractor up to rotation: its cycle, with the trees that lead to it.

    Each ring is joined to its successor, so time runs inwards. At most 30 basins are drawn, the largest first.

    Parameters
    ----------
    rule
        A `Rule` or a `PlaneRule`, the text of either, a Wolfram code, or text such as "hybrid:90,150",
        "110 update=0,1" or "block:0,2,1,3".
    length
        The number of cells, or the rows and the columns of a grid. At most 2^18 configurations can be drawn.
    ax
        The Matplotlib axis to draw on. By default a new figure is made.
    boundary
        "periodic" for a ring or a torus, one fixed state such as 0, "symmetric" or "reflect", as in `count_on_ring`. A
        row may also have a left and a right state, such as (1, 0).
    budget
        A `Budget` of time and memory. By default the time is unlimited.

    Returns
    -------
    matplotlib.axes.Axes
        The axis that was drawn on.
    """
    lattice = lattice_of(rule, length, boundary)
    meter, following = Meter(budget), successors(lattice)
    attractors = sorted(space_with_basins(lattice, budget).attractors, key=lambda each: -(each.basin or 0))
    shown = attractors[:_MOST_BASINS]
    ax = axis_for(ax, lattice.rule, "", "")
    columns = math.ceil(math.sqrt(1.4 * len(shown))) if len(shown) > 3 else len(shown)
    points = min(4 + 18 / columns, 10, 7 * ax.bbox.width / ax.figure.dpi / columns)  # so that captions stay apart
    for position, attractor in enumerate(meter.ticking(shown)):
        basin = laid_out(following, int(str(attractor.ring), lattice.states))
        centre = np.array([2.3 * (position % columns), -2.7 * (position // columns)])
        edges = basin.edges * max((len(basin.edges) / (shown[0].basin or 1)) ** 0.2, 0.3) + centre
        trees, cycle = edges[basin.distances > 0], edges[basin.distances == 0]
        shade = basin.distances[basin.distances > 0] / max(basin.distances.max(), 1)
        width = min(12 / columns / len(edges) ** 0.4, 0.9)
        ax.add_collection(LineCollection(list(trees), colors=colormaps["viridis"](0.85 * shade), linewidths=width))
        ax.add_collection(LineCollection(list(cycle), colors="C3", linewidths=1))
        ax.scatter(trees[:, 0, 0], trees[:, 0, 1], s=(2.2 * width) ** 2, color="0.2", linewidths=0, zorder=3)
        ax.scatter(cycle[:, 0, 0], cycle[:, 0, 1], s=min(60 / len(cycle), 9), color="C3", linewidths=0, zorder=4)
        size = f"{attractor.copies} \N{MULTIPLICATION SIGN} {attractor.basin:,} rings"
        caption = f"period {attractor.period}\n{size if lattice.ring_rule else f'basin {attractor.basin:,}'}"
        ax.text(centre[0], centre[1] - 1.07, caption, ha="center", va="top", fontsize=points)
    left_out = f", the {len(shown)} largest of {len(attractors)} basins" if len(shown) < len(attractors) else ""
    bottom = -2.7 * ((len(shown) - 1) // columns) - 1.6
    ax.set(xlim=(-1.15, 2.3 * columns - 1.15), ylim=(bottom, 1.1), aspect="equal")
    ax.set_title(f"{ax.get_title()} on {lattice.name}{left_out}")
    ax.set_axis_off()
    return ax
