"""The axis of a plot, and what a question puts on it."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from preimage.blocks import Block, with_wildcards
from preimage.counting.counts import AnyQuestion
from preimage.counting.damage import DamageQuestion
from preimage.counting.grouped.blocks import GroupedQuestion
from preimage.counting.observed import Observed
from preimage.counting.sums import SumQuestion
from preimage.proofs.consequences.long_runs import enclosure_in, of_any_observable, of_any_sum
from preimage.report.tables import short_name
from preimage.rules.rule import name_of
from preimage.sequences.enclosure import Enclosure


def axis_for(ax: Axes | None, rule: object, across: str, up: str) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(layout="constrained")[1]
    ax.set(title=f"rule {short_name(name_of(rule))}", xlabel=across, ylabel=up)
    return ax


def _sum_label(summands: list[tuple[Fraction, Block]]) -> str:
    weights = ((weight, f"P({block})") for weight, block in summands)
    terms = (f"{'-' if w < 0 else '+'} {name if abs(w) == 1 else f'{abs(w)} {name}'}" for w, name in weights)
    return short_name(" ".join(terms).removeprefix("+ ")).replace("-", "\N{MINUS SIGN}")


def label_of(question: AnyQuestion, noun: str = "probability") -> str:
    """Return the label of an axis."""
    if isinstance(question, GroupedQuestion) and question.blocks:
        if not question.observable.is_a_set:
            return _sum_label([(weight, row) for weight, ((row,),) in question.observable.parts])
    elif isinstance(question, Observed):
        return short_name(question.observable.label)
    if isinstance(question, SumQuestion):
        return _sum_label([(weight, block) for weight, (block,) in question.weighted[::-1]])
    blocks = short_name(" or ".join(map(str, with_wildcards(question.blocks, question.rule.states))))
    return f"{noun} of {'ones' if (noun, blocks) == ('density', '1') else blocks}"


def span_of(question: AnyQuestion) -> tuple[float, float]:
    """Return the least and the greatest value that the question's terms can have. Either may be infinite."""
    if isinstance(question, DamageQuestion) and question.observable.front:
        return -math.inf, math.inf
    if isinstance(question, Observed):
        lower, upper = enclosure_in(of_any_observable(question)).pairs[0]
    else:
        lower, upper = (
            enclosure_in(of_any_sum(question)).pairs[0] if isinstance(question, SumQuestion) else Enclosure().pairs[0]
        )
    return float(lower), float(upper if upper > lower else lower + 1)


def draw_simulated(ax: Axes, across: ArrayLike, means: ArrayLike, errors: ArrayLike) -> None:
    """Draw simulated points, each with a bar of twice its standard error on either side."""
    label = "simulation, \N{PLUS-MINUS SIGN} 2 standard errors"
    ax.errorbar(across, means, np.multiply(2, errors), fmt="o", markersize=4, fillstyle="none", label=label)
