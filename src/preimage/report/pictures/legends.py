"""A legend that stands below its axis, so that it covers no data at any size."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from typing import TypeAlias

from matplotlib import rcParams
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.container import Container
from matplotlib.font_manager import FontProperties
from matplotlib.transforms import ScaledTranslation

Handle: TypeAlias = Artist | Container

_CLEARANCE = 3.3  # below the axis, for its ticks and its label, in heights of the font
_CHARACTER, _HANDLE = 0.58, 3  # the widths of an average letter and of a legend's sample, in the same unit
_MOST_COLUMNS, _MOST_ROOM = 5, 0.5  # `_MOST_ROOM` is the share of a panel's height that a legend may take


def place_legend(ax: Axes, entries: Sequence[tuple[Handle, str]] | None = None) -> None:
    """Draw a legend with as many columns as fit. By default the entries are whatever has a label."""
    if entries is None:
        entries = list(zip(*ax.get_legend_handles_labels(), strict=True))
    if not entries:
        return
    figure, subplot = ax.figure, ax.get_subplotspec()
    panel = subplot.get_position(figure.figure) if subplot else ax.get_position()
    width, size = panel.width * figure.bbox.width, FontProperties(size="small").get_size_in_points()
    characters = max(int((width * 72 / figure.dpi / size - _HANDLE) / _CHARACTER), 12)
    handles, labels = [each for each, _ in entries], [textwrap.fill(label, characters) for _, label in entries]
    below = ax.transAxes + ScaledTranslation(0, -_CLEARANCE * rcParams["font.size"] / 72, figure.dpi_scale_trans)
    spacing = {"handlelength": 1.8, "handletextpad": 0.5, "columnspacing": 1, "labelspacing": 0.3, "borderpad": 0}
    for columns in range(min(len(entries), _MOST_COLUMNS), 0, -1):
        legend = ax.legend(
            handles, labels, loc="upper center", bbox_to_anchor=(0.5, 0), bbox_transform=below,
            ncols=columns, fontsize=size, frameon=False, **spacing,
        )  # fmt: skip
        for text in legend.get_texts():
            text.set_parse_math(False)
        if (box := legend.get_window_extent()).width <= width:
            break
    if subplot and not figure.figure.get_layout_engine():  # nothing else makes room for the legend
        room = min(1.3 * box.height / figure.bbox.height, _MOST_ROOM * panel.height)
        ax.set_position((panel.x0, panel.y0 + room, ax.get_position().width, panel.height - room))
        ax.set_in_layout(True)
