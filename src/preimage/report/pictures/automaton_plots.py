"""Pictures of automata: a certificate's, an image's, and a rule's de Bruijn graph."""

from __future__ import annotations

import os
import textwrap

from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.patches import Circle, PathPatch, Polygon
from matplotlib.path import Path
from matplotlib.text import Text

from preimage.errors import PreimageError
from preimage.proofs.consequences.certificates import verify
from preimage.report.diagrams import START, Diagram, de_bruijn_diagram, diagram_of, image_diagram
from preimage.report.pictures.layouts import FONT, FONT_SIZE, LINE_HEIGHT, Arrow, Point, laid_out
from preimage.results.formula import Certificate
from preimage.rules.rule import RuleLike, as_rule
from preimage.runtime.budget import Budget
from preimage.structure.images import image

MOST_STATES, MOST_EDGES = 32, 160  # the largest automaton that is drawn
_MARGIN, _INNER_RIM = 4, 2.5  # points
_LARGEST_SCALE = 1.5
_ARROWS = "0.4"


class _Label(Text):
    """Text whose size is in the units of the layout, so that it keeps its room on a figure of any size."""

    def __init__(self, at: Point, text: str) -> None:
        super().__init__(*at, text, ha="center", va="center", family=FONT, size=FONT_SIZE, linespacing=LINE_HEIGHT)

    def draw(self, renderer: RendererBase) -> None:
        (left, _), (right, _) = self.get_transform().transform([(0, 0), (1, 0)])
        scale = (right - left) / renderer.points_to_pixels(1)
        self.set_fontsize(FONT_SIZE * min(scale, _LARGEST_SCALE))
        super().draw(renderer)


def _draw_arrow(ax: Axes, arrow: Arrow) -> None:
    codes = [Path.MOVETO, *[Path.CURVE4] * (len(arrow.spline) - 1)]
    ax.add_patch(PathPatch(Path(arrow.spline, codes), fill=False, color=_ARROWS, linewidth=0.7))
    end, tip = complex(*arrow.spline[-1]), complex(*arrow.tip)
    corners = (tip, end + 0.35j * (tip - end), end - 0.35j * (tip - end))
    ax.add_patch(Polygon([(each.real, each.imag) for each in corners], color=_ARROWS, linewidth=0))
    if arrow.label_at:
        ax.add_artist(_Label(arrow.label_at, arrow.label))


def _plot(diagram: Diagram, ax: Axes | None, title: str) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=(9, 6), layout="constrained")[1]
    ax.set_axis_off()
    ax.set_title(textwrap.fill(f"{title} reads {diagram.reads}", 76), fontsize="small")
    if not 0 < len(diagram.states) <= MOST_STATES or len(diagram.edges) > MOST_EDGES:
        ax.text(0.5, 0.5, diagram.summary, ha="center", transform=ax.transAxes)
        return ax
    layout = laid_out(diagram)
    for arrow in layout.arrows:
        _draw_arrow(ax, arrow)
    for state, centre in layout.centres.items():
        if state != START:
            ax.add_patch(Circle(centre, layout.radius, fill=False, linewidth=0.8))
        if state in diagram.accepting:
            ax.add_patch(Circle(centre, layout.radius - _INNER_RIM, fill=False, linewidth=0.8))
        ax.add_artist(_Label(centre, diagram.name(state)))
    width, height = layout.size
    ax.set(xlim=(-_MARGIN, width + _MARGIN), ylim=(-_MARGIN, height + _MARGIN), aspect="equal")
    return ax


def plot_proof(certificate: Certificate | str | os.PathLike[str], ax: Axes | None = None) -> Axes:
    """Draw the automaton of a certificate.

    A double circle accepts, `*` is any cell, and a move that is not drawn rejects. A large automaton gets a summary in
    words.

    Parameters
    ----------
    certificate
        A `Certificate`, or the path of a saved certificate, which is verified first.
    ax
        The Matplotlib axis to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axis that was drawn on.
    """
    return _plot(diagram_of(certificate if isinstance(certificate, Certificate) else verify(certificate)), ax, "It")


def plot_image(rule: RuleLike, ax: Axes | None = None, *, steps: int = 1, budget: Budget | None = None) -> Axes:
    """Draw the minimal automaton of the blocks that can occur after some steps.

    A large automaton gets a summary in words.

    Parameters
    ----------
    rule
        A `Rule`, a Wolfram code such as 110, or text such as "totalistic:777 states=3".
    ax
        The Matplotlib axis to draw on. By default a new figure is made.
    steps
        The number of steps, from 0.
    budget
        A `Budget` of time and memory. The default time is 60 s.

    Returns
    -------
    matplotlib.axes.Axes
        The axis that was drawn on.
    """
    rule = as_rule(rule)
    return _plot(image_diagram(image(rule, steps, budget=budget).moves), ax, f"Rule {rule}, n = {steps}: it")


def plot_de_bruijn(rule: RuleLike, ax: Axes | None = None) -> Axes:
    """Draw a rule's de Bruijn graph, whose paths that write a block are that block's preimages.

    Parameters
    ----------
    rule
        A `Rule`, a Wolfram code such as 110, or text such as "totalistic:777 states=3".
    ax
        The Matplotlib axis to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axis that was drawn on.

    Raises
    ------
    PreimageError
        If the graph is too large to draw.
    """
    rule = as_rule(rule)
    if len(rule.table) > MOST_EDGES or len(rule.table) // rule.states > MOST_STATES:
        raise PreimageError(f"a de Bruijn graph is drawn with up to {MOST_STATES} nodes and {MOST_EDGES} edges")
    return _plot(de_bruijn_diagram(rule), ax, f"The de Bruijn graph of rule {rule}")


def natural_size(ax: Axes) -> Point:
    """Return the figure size, in inches, at which the automaton's labels have their usual size and the title fits."""
    (_, width), (_, height) = ax.get_xlim(), ax.get_ylim()
    return max(width / 72, 5), height / 72 + 1
