"""Plots on a Matplotlib axis. Each function draws on `ax`, or on a new figure, and returns the axis."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from preimage.analysis.emulators import emulation
from preimage.analysis.formulas import density
from preimage.counting.counts import Question
from preimage.errors import whole
from preimage.report.pictures import MAX_CELLS, history, random_ring, short_name
from preimage.rules.block import BlockLike, as_block
from preimage.rules.measure import MeasureLike
from preimage.rules.rule import RuleLike, as_rule
from preimage.runtime.budget import Budget, Effort, Meter
from preimage.sequences.formula import Formula
from preimage.text.exact import Exact

_BRIEFLY = Effort(seconds=6)
_SIMULATED_CELLS = 100_000


def _axis(ax: Axes | None, rule: object, across: str, up: str) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots()[1]
    ax.set(title=f"rule {short_name(rule)}", xlabel=across, ylabel=up)
    return ax


def _values(formula: Formula, steps: int) -> tuple[list[Exact], str]:
    """Return the values up to `steps`, or as far as they are known, and what to call them."""
    if formula.status == "unknown":
        return list(formula.terms[: steps + 1]), "exact terms (no formula)"
    return [formula(n) for n in range(steps + 1)], f"formula ({formula.status})"


def plot_spacetime(
    rule: RuleLike,
    ax: Axes | None = None,
    *,
    steps: int = 60,
    width: int = 100,
    p: MeasureLike = None,
    seed: int = 0,
    start: BlockLike | None = None,
) -> Axes:
    """Draw a ring through time, downwards, from `start` or from `width` random cells. State 0 is white."""
    rule = as_rule(rule)
    ring = (
        random_ring(rule, width, p, seed) if start is None else np.array(list(as_block(start, rule.states)), np.uint8)
    )
    cells = history(rule, ring, steps)
    ax = _axis(ax, rule, "cell", "step")
    ax.imshow(cells, cmap="binary", vmin=0, vmax=rule.states - 1, interpolation="nearest")
    return ax


def plot_density(
    rule: RuleLike,
    ax: Axes | None = None,
    *,
    steps: int = 20,
    p: MeasureLike = None,
    seed: int = 0,
    budget: Budget | None = None,
) -> Axes:
    """Draw the exact density of ones against time, with a seeded simulation over it."""
    rule, steps = as_rule(rule), whole(steps, "steps", 1, 1000)
    width = min(_SIMULATED_CELLS, MAX_CELLS // (steps + 1))
    simulated = (history(rule, random_ring(rule, width, p, seed), steps) == 1).mean(axis=1)
    values, label = _values(density(rule, p, budget=budget or _BRIEFLY), steps)
    ax = _axis(ax, rule, "step n", "density of ones")
    ax.plot([float(value) for value in values], label=label)
    ax.plot(simulated, "o", markersize=4, fillstyle="none", label=f"simulation ({width:,} cells)")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.legend()
    return ax


def plot_response(
    rule: RuleLike,
    ax: Axes | None = None,
    *,
    block: BlockLike = "1",
    steps: Sequence[int] = (1, 2, 4, 8),
    budget: Budget | None = None,
) -> Axes:
    """Draw a block's probability against the initial chance p of state 1, and its limit where that is known.

    The other states share the chance 1 - p equally.
    """
    rule, p = as_rule(rule), sp.Symbol("p")
    chances = [p if state == 1 else (1 - p) / (rule.states - 1) for state in range(rule.states)]
    question, meter = Question.of(rule, block, chances), Meter(budget, seconds=60)
    grid = [sp.Rational(i, 100) for i in range(101)]
    depths = [whole(n, "steps", 0, 1000) for n in steps]
    curves = {n: next(question.terms(range(n, n + 1), meter)) for n in depths}
    ax = _axis(ax, rule, "initial density p", f"probability of {short_name(question.blocks[0])}")
    for n, polynomial in curves.items():
        exact = sp.Poly(polynomial, p)  # evaluated exactly, since its coefficients cancel heavily
        ax.plot(np.array(grid, float), [float(exact(at)) for at in grid], label=f"n = {n}")
    found = density(rule, chances, block=block, budget=budget or _BRIEFLY)
    inside = [at for at in grid if at not in found.limit_exceptions]
    for place, limit in enumerate(found.cycle):
        label = None if place else f"limit{'s' * (len(found.cycle) > 1)} ({found.status})"
        ax.plot(np.array(inside, float), [float(limit.subs(p, at)) for at in inside], "k--", label=label)
    ax.legend()
    return ax


def plot_distance(
    rule: RuleLike,
    ax: Axes | None = None,
    *,
    target: RuleLike = "identity",
    steps: int = 20,
    budget: Budget | None = None,
) -> Axes:
    """Draw d_n, the distance from emulating `target`, on a logarithmic scale unless it reaches 0."""
    steps = whole(steps, "steps", 1, 1000)
    values, label = _values(emulation(rule, target, budget=budget or _BRIEFLY).distance, steps)
    ax = _axis(ax, as_rule(rule), "step n", f"distance to {short_name(target)}")
    ax.plot([float(value) for value in values], "o-", markersize=4, label=label)
    ax.set_yscale("log" if all(values) else "linear")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.legend()
    return ax
