"""What is done to whole figures: several rules on one axis, and their points as a table."""

from __future__ import annotations

import io
import itertools
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colors import to_hex
from matplotlib.container import ErrorbarContainer
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from preimage.report.pictures.legends import Handle, place_legend
from preimage.report.tables import table_lines
from preimage.text.files import write_file

_MARKERS = "osD^vP"
_NARROW = 4.5


def style_for(width: float) -> AbstractContextManager[None]:
    """A panel of fewer inches than `_NARROW` gets the smaller type of a journal's column."""
    if width >= _NARROW:
        return nullcontext()
    return rc_context({"font.size": 8, "axes.titlesize": 8, "lines.linewidth": 1.1})


def rename(ax: Axes, name: str) -> None:
    """Put a name, if there is one, in the title in place of the rule. An automaton's title says more, and stays."""
    if name:
        match = re.fullmatch(r"rule .*?( on .*)?", title := ax.get_title())
        ax.title.set(text=name + (match[1] or "") if match else f"{name}\n{title}", parse_math=False)


def on_one_axis(ax: Axes, draws: Sequence[Callable[..., Axes]], names: Sequence[str], by_colour: bool) -> None:
    """Each rule gets a marker and, `by_colour`, a colour. The legend gives a curve that all rules have only once."""
    limits: list[float] = []
    rules: list[tuple[Handle, str]] = []
    curves: list[dict[str, Handle]] = []
    for number, (draw, name, marker) in enumerate(zip(draws, names, itertools.cycle(_MARKERS), strict=False)):
        lines, labelled = len(ax.lines), ax.get_legend_handles_labels()[0]
        colours = [to_hex(f"C{each}") for each in ([number] if by_colour else range(10))]
        ax.set_prop_cycle(color=colours)
        ax.set_autoscaley_on(True)
        draw(ax=ax)
        limits += ax.get_ylim()
        for line in ax.lines[lines:]:
            line.set(marker=marker, markersize=3.5, markevery=None if line.get_linestyle() == "None" else 0.15)
        title = name or ax.get_title()
        rules.append((Line2D([], [], color=colours[0] if by_colour else "k", marker=marker, ms=4, ls="none"), title))
        curves.append(
            {str(each.get_label()): each for each in ax.get_legend_handles_labels()[0] if each not in labelled}
        )
        for label, handle in curves[-1].items():
            handle.set_label(f"{title}: {label}")
    shared = {label: handle for label, handle in curves[0].items() if all(label in each for each in curves)}
    own = [
        (handle, str(handle.get_label())) for each in curves for label, handle in each.items() if label not in shared
    ]
    ax.set(title="", ylim=(min(limits), max(limits)))
    place_legend(ax, [*rules, *((_of_any_rule(handle, by_colour), label) for label, handle in shared.items()), *own])


def _of_any_rule(handle: Handle, by_colour: bool) -> Handle:
    """Return a legend's sample of the curve, without the colour and the marker that identify its rule."""
    if isinstance(handle, ErrorbarContainer):
        line = handle.lines[0]
        face = "none" if line.get_fillstyle() == "none" else line.get_markerfacecolor()
        return Line2D([], [], color="0.3", marker="o", ms=4, ls="none", mfc=face)
    if isinstance(handle, Line2D) and handle.get_linestyle() != "None":
        return Line2D([], [], color="0.3" if by_colour else handle.get_color(), ls=handle.get_linestyle())
    return handle


def _rows(ax: Axes) -> Iterator[list[object]]:
    """A label that starts with _ marks a further curve under the previous label."""
    label, with_errors = "", [each for each in ax.containers if isinstance(each, ErrorbarContainer)]
    for line in ax.lines:
        if all(line not in each.get_children() for each in with_errors):
            label = label if str(line.get_label()).startswith("_") else str(line.get_label())
            yield from ([label, x, y, ""] for x, y in np.asarray(line.get_xydata()).tolist())
    for each in with_errors:
        for (x, low), (_, high) in np.asarray(each.lines[2][0].get_segments()).tolist():
            yield [each.get_label(), x, round((low + high) / 2, 12), round((high - low) / 2, 12)]
    for mesh in ax.collections:
        if isinstance(mesh, QuadMesh):
            corners = np.asarray(mesh.get_coordinates())
            middles = ((corners[1:, 1:] + corners[:-1, :-1]) / 2).round(12).reshape(-1, 2).tolist()
            values = np.ravel(np.asarray(mesh.get_array())).tolist()
            yield from (["simulation", x, y, value] for (x, y), value in zip(middles, values, strict=True))


def data_lines(figure: Figure) -> Iterator[str]:
    """The last column is the half-height of an error bar, or the value in a plane."""
    rows = ([ax.get_title(), *row] for ax in figure.axes if ax.get_xlabel() for row in _rows(ax))
    return table_lines("csv", ["panel", "curve", "x", "y", "error or value"], rows)


def save_picture(figure: Figure, path: Path, dpi: int) -> None:
    picture = io.BytesIO()
    with rc_context({"pdf.fonttype": 42}):  # journals refuse fonts of Type 3
        figure.savefig(picture, format=path.suffix[1:].lower(), dpi=dpi)
    write_file(path, picture.getvalue())
