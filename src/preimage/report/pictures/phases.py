"""The long run across the values of a parameter or two: the estimate, and what is proved beside it."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from preimage.analysis.sweeping.points import Plan
from preimage.analysis.sweeping.sweeps import Sweep
from preimage.blocks import Array
from preimage.errors import PreimageError
from preimage.estimates.simulation import NO_FRONT, Estimation
from preimage.report.pictures.legends import place_legend
from preimage.results.estimate import Estimate
from preimage.runtime.budget import Budget, Meter

_THEORY_STEPS = 300  # at most: local structure is expensive, and has nearly settled by then
_PROVED = {"extinction": ("proved to die out", "////"), "ergodicity": ("proved ergodic", "\\\\\\\\")}


class Look(NamedTuple):
    """The results at one point. `proved` is the kind of a certificate, and `theory` is from local structure."""

    estimate: Estimate
    proved: str | None
    theory: float | None


def affordable_steps(sweep: Sweep, steps: int, seconds: float) -> int:
    """Return these steps, halved until a point's simulation takes at most the work of `seconds`."""
    question, meter = sweep.question_at(sweep.points[len(sweep.points) // 2]), Meter().portion(seconds)
    while steps > 1 and Estimation(question, steps, 0, meter).least_work > meter.work_left:
        steps //= 2
    return steps


def looks(sweep: Sweep, steps: int, seed: int, order: int | None, budget: Budget | None, seconds: float) -> list[Look]:
    """The seconds of the budget, or else `seconds`, are for each point."""
    if sweep.along:
        raise PreimageError(f"this plot runs over parameters, and {sweep.along[0]} is none")
    theory = None if order is None else (order, min(steps, _THEORY_STEPS))
    found = []
    for _, row in sweep.rows(Plan(budget or Budget(), seconds, steps, seed, theory, seeks_decay=True)):
        if not row.estimate:
            raise PreimageError(f"at some of the points {NO_FRONT}")
        assert row.long_run
        found.append(
            Look(row.estimate, next(iter(row.long_run.certificates), None), row.theory.value if row.theory else None)
        )
    return found


def _edges(values: Sequence[Fraction]) -> Array:
    """Each value is in the middle of its tile."""
    half = (values[1] - values[0]) / 2 if values[1:] else Fraction(1, 100)
    return np.array([*(value - half for value in values), values[-1] + half], float)


def draw_along(ax: Axes, sweep: Sweep, found: list[Look], order: int | None) -> None:
    """Hollow marks have not settled. A proof is for its own point, and is drawn as a strip around it."""
    values = np.array(sweep.ranges[0].values, float)
    means, errors = np.array([(look.estimate.value, 2 * look.estimate.error) for look in found]).T
    drifts = np.array([look.estimate.drifting or look.estimate.oscillating for look in found])
    label = f"simulation at n = {found[0].estimate.steps}, \N{PLUS-MINUS SIGN} 2 standard errors"
    for chosen, face, caption in ((~drifts, "0.2", label), (drifts, "white", "not settled by then")):
        if chosen.any():
            ax.errorbar(values[chosen], means[chosen], errors[chosen], fmt="o", ms=4, c="0.2", mfc=face, label=caption)
    edges = _edges(sweep.ranges[0].values)
    for kind, (caption, hatch) in _PROVED.items():
        runs = itertools.groupby(range(len(found)), lambda position: found[position].proved)
        for number, positions in enumerate([list(run) for proved, run in runs if proved == kind]):
            span = edges[positions[0]], edges[positions[-1] + 1]
            ax.axvspan(*span, fill=False, hatch=hatch, color="0.8", lw=0, zorder=0, label=None if number else caption)
    if order is not None:
        ax.plot(values, np.array([look.theory for look in found]), ":", label=f"local structure, order {order}")
    place_legend(ax)


def draw_across(
    ax: Axes, sweep: Sweep, found: list[Look], order: int | None, name: str, span: tuple[float, float]
) -> None:
    across, up = (np.array(each.values, float) for each in sweep.ranges)
    values = [look.estimate.value for look in found]
    least, most = span if math.isfinite(span[1]) else (min(values), max(values))
    edges = [_edges(each.values) for each in sweep.ranges]

    def grid(values: list[float] | list[bool]) -> Array:
        return np.reshape(values, (len(across), len(up))).T

    mesh = ax.pcolormesh(*edges, grid(values), cmap="YlOrRd", vmin=least, vmax=most)
    error = max(look.estimate.error for look in found)
    label = f"{name} at n = {found[0].estimate.steps}\nsimulated; errors up to {error:.1g}"
    ax.figure.colorbar(mesh, ax=ax).set_label(label, fontsize="small")
    handles: list[Patch | Line2D] = []
    for kind, (caption, hatch) in _PROVED.items():
        if (holds := grid([look.proved == kind for look in found])).any():
            ax.pcolor(*edges, np.ma.masked_equal(holds, False), facecolor="none", hatch=hatch, edgecolor="0.5", lw=0)
            handles.append(Patch(fill=False, hatch=hatch, edgecolor="0.5", label=caption))
    rows, columns = np.nonzero(grid([look.estimate.drifting and not look.proved for look in found]))
    if len(rows):
        handles += ax.plot(across[columns], up[rows], "k.", markersize=2, label="not settled by then")
    if order is not None and min(len(across), len(up)) > 1:
        theory = grid([look.theory or 0 for look in found])
        levels = [least + share * (most - least) for share in (0.01, 0.25, 0.5, 0.75)]
        if levels := [level for level in levels if theory.min() < level < theory.max()]:
            ax.clabel(ax.contour(across, up, theory, levels, colors="C0", linewidths=1), fontsize=7)
            handles.append(Line2D([], [], color="C0", linewidth=1, label=f"local structure, order {order}"))
    place_legend(ax, [(each, str(each.get_label())) for each in handles])
